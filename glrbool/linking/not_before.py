"""From `!t` as a symbol of a sequence to a condition on the symbols before it.

`A B !"x" C` becomes `A H C`, with the helper `H -> B` under the condition. It takes no more
symbols than it must to have some text, which keeps the order of trees and the table's states.
"""

from collections.abc import Mapping
from dataclasses import replace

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
    # Until they are attached, they stand in as helpers that match nothing and use their terminals.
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
                solid = (i for i, each in enumerate(body) if each not in empty)
                cut = max([int(grammar.is_repeating(rule)), *solid])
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
    """The symbols that can be empty, inside tokens or outside. Each misplaced look is reported."""
    anywhere: set[str] = set()
    misplaced = {}
    for scope in scopes(grammar):
        empty = {rule.head for rule in empty_rules(scope)}
        anywhere |= empty
        for rule in scope.rules:
            for conjunct, place in zip(rule.conjuncts, rule.places, strict=False):
                for index, symbol in enumerate(conjunct.body):
                    if symbol in looks and empty.issuperset(conjunct.body[:index]):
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
