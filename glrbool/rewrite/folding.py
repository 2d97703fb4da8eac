"""From a grammar to one whose negations cost the fast engine less. Trees and messages are kept.

1. A negative conjunct that is only a choice of terminals becomes a condition, and so leaves the
parse table.

    before:  Name -> /[a-z]+/ & ~ Keyword      Keyword -> "if" | "else"
    after:   Name -> /[a-z]+/, on condition that neither "if" nor "else" has the same span

2. If all that remains is a choice of terminals under conditions, as here, the rule gets its own
copy of each terminal. The conditions are that copy's *guard*: the plain LR loop tests them before
it shifts the terminal, and needs no graph.

3. `~ B` is replaced by the negations of B's alternatives, if one of those is an absorbing conjunct:
see `absorbing`.
"""

from dataclasses import replace
from typing import NamedTuple

from glrbool.grammar.analysis import terminal_choice, trimmed
from glrbool.grammar.model import PRIME, Condition, Conjunct, Grammar, Rule
from glrbool.regex.characters import union
from glrbool.regex.facts import characters_of, regex_facts
from glrbool.rewrite.absorbing import absorbs
from glrbool.runtime.limits import checkpoint

_MOST_COPIES = 64  # a rule gets no guard if that would copy more symbols than this


class Folding(NamedTuple):
    """A folded grammar, with what the engine and its messages must know about the changes."""

    grammar: Grammar
    written: dict[Rule, tuple[Conjunct, ...]]  # for a changed rule, its conjuncts as written
    guards: dict[str, Rule]  # for each copied terminal, the one rule that uses it
    absorbing: frozenset[Conjunct]  # negative conjuncts that absorb in every rule that has them


def unfolded(grammar: Grammar) -> Folding:
    """A grammar as it is, for the stages that take a `Folding`."""
    return Folding(grammar, {}, {}, frozenset())


def fold(grammar: Grammar) -> Folding:
    folding = unfolded(grammar)
    if not any(rule.negative or rule.conditions for rule in grammar.rules):
        return folding
    terminals, originals = dict(grammar.terminals), dict(grammar.originals)
    rules: list[Rule] = []
    absorbing: dict[Conjunct, bool] = {}
    for index, written in enumerate(grammar.rules):
        checkpoint()
        rule = _with_absorbing_exposed(grammar, _with_conditions(grammar, written), folding)
        alone = rule.conditions and len(rule.conjuncts) == 1
        choice = terminal_choice(grammar, rule.positive[0].body) if alone else []
        if 0 < len(choice) <= _MOST_COPIES and not _texts_may_differ(grammar, rule, choice):
            copies = {symbol: f"{symbol}{PRIME}{index}" for symbol in choice}
            guarded = _copied_unit(rule, rule.head, copies)
            folding.written[guarded], rule = rule.conjuncts, guarded
            for symbol, copy in copies.items():
                if symbol in grammar.terminals:
                    terminals[copy], folding.guards[copy] = terminals[symbol], rule
                else:
                    originals[copy] = grammar.spell(symbol)
                    rules += [
                        _copied_unit(each, copy, copies) for each in grammar.nonterminals[symbol]
                    ]
        for conjunct in rule.negative:
            absorbing[conjunct] = absorbing.get(conjunct, True) and absorbs(grammar, rule, conjunct)
        rules.append(rule)
    grammar = trimmed(replace(grammar, rules=tuple(rules), terminals=terminals))
    grammar = replace(grammar, terminals=terminals, originals=originals)
    return folding._replace(grammar=grammar, absorbing=frozenset(filter(absorbing.get, absorbing)))


def _texts_may_differ(grammar: Grammar, rule: Rule, choice: list[str]) -> bool:
    """Whether two terminals of `choice` may give a condition different texts for one span.

    With spaces ignored, `"a"` and `"a "` do. If either text passes, the rule holds and both are its
    trees. A guard sees one terminal at a time, and would drop the other tree.
    """
    if grammar.lexis.longest or not any(c.test in ("regex", "named") for c in rule.conditions):
        return False
    ignored = union(each.first_set for each in grammar.ignore)
    terminals = [grammar.terminals[each] for each in choice if each in grammar.terminals]
    return any(
        other is not longer and not other.first_set.isdisjoint(longer.first_set)
        for longer in terminals
        if not ignored.isdisjoint(characters_of(regex_facts(longer.pattern).taken_atoms))
        for other in terminals
    )


def _copied_unit(rule: Rule, head: str, copies: dict[str, str]) -> Rule:
    """A rule of one symbol, under a new head and with the copy of that symbol."""
    conjunct = Conjunct(head, (copies[rule.positive[0].body[0]],))
    return replace(rule, head=head, positive=(conjunct,))


def _with_conditions(grammar: Grammar, rule: Rule) -> Rule:
    """Turn each negative conjunct that is only a choice of terminals into a "same" condition."""
    count = len(rule.positive)
    kept, conditions = {}, []
    for conjunct, place in zip(rule.negative, rule.places[count:], strict=True):
        under = terminal_choice(grammar, conjunct.body)
        if terminals := tuple(filter(grammar.terminals.__contains__, under)):
            text = f"~ {grammar.spell(conjunct.text)}"
            conditions.append(Condition("same", terminals, True, text, place))
        else:
            kept[conjunct] = place
    if not conditions:
        return rule
    places, tests = (*rule.places[:count], *kept.values()), (*conditions, *rule.conditions)
    return replace(rule, negative=tuple(kept), places=places, conditions=tests)


def _with_absorbing_exposed(grammar: Grammar, rule: Rule, folding: Folding) -> Rule:
    """Replace `~ B` by the negations of B's alternatives, if one of them is absorbing."""
    negative: dict[Conjunct, int] = {}
    for index, conjunct in enumerate(rule.negative, len(rule.positive)):
        inner = grammar.nonterminals.get(conjunct.text, ())
        parts = [Conjunct(rule.head, each.positive[0].body) for each in inner]
        plain = all(each.is_plain for each in inner)
        if not (plain and any(absorbs(grammar, rule, part) for part in parts)):
            parts = [conjunct]
        negative.update(dict.fromkeys(parts, index))
    if tuple(negative) == rule.negative:
        return rule
    origins = [*range(len(rule.positive)), *negative.values()]
    places = tuple(rule.places[index] for index in origins)
    exposed = replace(rule, negative=tuple(negative), places=places)
    folding.written[exposed] = tuple(rule.conjuncts[index] for index in origins)
    return exposed
