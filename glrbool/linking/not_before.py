"""From `!t` as a symbol in a sequence to a condition on the symbols before it.

    before:  S -> A B !"x" C
    after:   S -> A H C        H -> B, on condition that "x" does not come next

A condition never holds on an empty span, so the helper reaches back to the nearest symbol that
cannot be empty. It takes no more symbols than that, to disturb the order of trees and the table's
states as little as possible.
"""

from collections.abc import Mapping
from dataclasses import replace

from glrbool.dependent.elements import dependence_of
from glrbool.grammar.analysis import empty_rules, terminal_choice
from glrbool.grammar.model import Condition, Conjunct, Grammar, Rule
from glrbool.grammar.scopes import scopes
from glrbool.linking.faults import Faults


def attach_not_before(
    grammar: Grammar, conditions: Mapping[str, Condition], faults: Faults
) -> Grammar:
    looks = {text: each for text, each in conditions.items() if each.test == "next"}
    if not looks:
        return grammar
    # The analyses need a rule for each `!t`. It stands in as one that matches the empty string
    # and uses the terminals that the look-ahead names.
    stand_ins = (
        Rule(text, (Conjunct(text, ()),), conditions=(replace(each, test="end"),))
        for text, each in looks.items()
    )
    empty = _checked_empty(grammar.with_rules([*grammar.rules, *stand_ins]), looks, faults)
    helpers, places, forms = dict(grammar.helpers), dict(grammar.places), dict(grammar.forms)
    made = []

    def attached(rule: Rule, conjunct: Conjunct) -> Conjunct:
        body: list[str] = []
        place = rule.places[rule.conjuncts.index(conjunct)]
        for symbol in conjunct.body:
            if symbol in looks:
                non_nullable = (i for i, each in enumerate(body) if each not in empty)
                cut = max([int(grammar.is_repeating(rule)), *non_nullable])
                name = " ".join([*body[cut:], symbol])
                if name not in helpers:
                    helpers[name], places[name] = grammar.owner(rule.head), place
                    forms[name] = "group"
                    positive = (Conjunct(name, tuple(body[cut:])),)
                    made.append(Rule(name, positive, places=(place,), conditions=(looks[symbol],)))
                body[cut:] = [name]
            else:
                body.append(symbol)
        return Conjunct(rule.head, tuple(body))

    rules = [
        replace(
            rule,
            positive=tuple(attached(rule, conjunct) for conjunct in rule.positive),
            negative=tuple(attached(rule, conjunct) for conjunct in rule.negative),
        )
        for rule in grammar.rules
    ]
    rules += (replace(rule, number=number) for number, rule in enumerate(made, len(rules) + 1))
    return replace(grammar, rules=tuple(rules), helpers=helpers, places=places, forms=forms)


def _checked_empty(grammar: Grammar, looks: Mapping[str, Condition], faults: Faults) -> set[str]:
    """Report each misplaced `!`, and return the symbols that can be empty in either scope."""
    anywhere: set[str] = set()
    misplaced = {}
    for scope in scopes(grammar):
        empty = {rule.head for rule in empty_rules(scope)}
        anywhere |= empty
        for rule in scope.rules:
            for conjunct, place in zip(rule.conjuncts, rule.places, strict=False):
                for index, symbol in enumerate(conjunct.body):
                    # Whether a dependent terminal can be empty is checked when its sequence is cut.
                    before = conjunct.body[:index]
                    depends = any(dependence_of(scope, s.rpartition(":")[2]) for s in before)
                    if symbol in looks and empty.issuperset(before) and not depends:
                        misplaced[place] = (
                            f"all that comes before {symbol} can be empty",
                            "put it after something that takes text; for *not*, write `A & ~ B`",
                        )
        for look in (each for text, each in looks.items() if text in scope.nonterminals):
            for symbol in (each for each in look.symbols if not terminal_choice(scope, [each])):
                misplaced[look.place] = (
                    f"`!` looks at one terminal that takes text, and {symbol} is not that",
                    "give it literals, regexes, %tokens, or rules that only choose among those",
                )
    for place, (message, help) in misplaced.items():
        faults.error(place, message, help, "bad-lookahead")
    return anywhere
