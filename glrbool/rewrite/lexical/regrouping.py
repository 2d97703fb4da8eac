"""Groups that let the rewriting of `%lexical` keep fields and greedy repetitions as they are."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from glrbool.grammar.analysis import nullable
from glrbool.grammar.model import PRIME, Condition, Conjunct, Grammar, Rule

ITEM = f"{PRIME}item"  # ends the name of each group that `empty_items_apart` makes


def fields_apart(grammar: Grammar) -> Grammar:
    """Each named symbol that may get a gap beside it becomes a group, which keeps its names."""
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
    """Each `H -> H X` where X may be empty becomes a rule for an X with text, and one for the rest.

    Only the first is in a tree, and must keep its form. The second makes the count infinite.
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
