"""Two passes that add groups, so that rewriting `%lexical` keeps fields and greedy repetitions.

That rewriting inserts gaps into sequences and wraps symbols in helpers. These passes run first, and
put what must stay together into groups of its own.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from glrbool.grammar.analysis import nullable
from glrbool.grammar.model import PRIME, Condition, Conjunct, Grammar, Rule

ITEM = f"{PRIME}item"  # ends the name of each group that `empty_items_apart` makes


def fields_apart(grammar: Grammar) -> Grammar:
    """Move each field of a lexical rule or a helper into a group of its own.

        before:  A -> "(" x:B ")"
        after:   A -> "(" G ")"      G -> x:B

    `Rule.fields` goes by position, so a gap that is inserted into `A` would shift the names.
    """
    helpers, forms, groups = dict(grammar.helpers), dict(grammar.forms), []

    def grouped(rule: Rule, names: tuple[str, ...], symbol: str) -> str:
        name = ":".join([*names, symbol]) + PRIME
        if names and name not in helpers:
            helpers[name], forms[name] = grammar.owner(rule.head), "group"
            body = (Conjunct(name, (symbol,)),)
            groups.append(Rule(name, body, places=(rule.place,), fields=((names,),)))
        return name if names else symbol

    def apart(rule: Rule) -> Rule:
        head = grammar.spell(rule.head)
        if not rule.fields or not (head in grammar.helpers or head in grammar.lexis.lexical):
            return rule
        positive = (
            Conjunct(rule.head, tuple(map(partial(grouped, rule), names, conjunct.body)))
            for names, conjunct in zip(rule.fields, rule.positive, strict=True)
        )
        return replace(rule, positive=tuple(positive), fields=())

    rules = list(map(apart, grammar.rules))
    return replace(grammar, rules=(*rules, *groups), helpers=helpers, forms=forms)


def empty_items_apart(grammar: Grammar) -> Grammar:
    """Split the recursive rule of each repetition whose item can be empty.

        before:  H -> H X
        after:   H -> H (X & text) | H (X & empty)

    A listed tree only ever uses the first rule, which must keep the form `H -> H X` for the
    repetition to stay greedy. The second is a cycle, and is kept because it makes the count of
    trees infinite.
    """
    helpers, forms, groups = dict(grammar.helpers), dict(grammar.forms), []
    originals, empty = dict(grammar.originals), nullable(grammar)

    def apart(rule: Rule) -> Iterator[Rule]:
        earlier, item = rule.positive[0].body[:1], rule.positive[0].body[1:]
        if not (grammar.is_repeating(rule) and empty.issuperset(item)):
            yield rule
            return
        has_text = Condition("regex", ("(?s:.*)",), False, "", rule.place)
        for kind, bodies, conditions in ("text", [item], (has_text,)), ("empty", [item, ()], ()):
            name = f"({' '.join(item)} & {kind}){ITEM}"
            if name not in originals:
                spelling = originals[name] = f"({' '.join(map(grammar.spell, item))})"
                helpers.setdefault(spelling, grammar.owner(rule.head))
                forms[spelling] = "group"
                positive = tuple(Conjunct(name, body) for body in bodies)
                places = (rule.place,) * len(bodies)
                groups.append(Rule(name, positive, places=places, conditions=conditions))
            yield replace(rule, positive=(Conjunct(rule.head, (*earlier, name)),))

    rules = (*(each for rule in grammar.rules for each in apart(rule)), *groups)
    return replace(grammar, rules=rules, originals=originals, helpers=helpers, forms=forms)
