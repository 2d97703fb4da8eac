"""Rewriting negation so that the fast engine does less for it. Trees and messages stay the same.

A *guard* is a negative conjunct that is only a choice of terminals, beside a positive one that is
too: `/[a-z]+/ & ~ Keyword`. The scanner can decide it, so it leaves the table.

A negation of a rule is opened up where that shows an absorbing conjunct.
"""

from dataclasses import replace
from typing import NamedTuple

from glrbool.grammar.analysis import trimmed
from glrbool.grammar.model import PRIME, Conjunct, Grammar, Rule
from glrbool.rewrite.absorbing import absorbs

_MOST_COPIES = 64  # symbols that a guarded conjunct may be copied with


class Folding(NamedTuple):
    grammar: Grammar
    written: dict[Rule, tuple[Conjunct, ...]]  # what each conjunct of a changed rule stands for
    guards: dict[Rule, list[list[str]]]  # the terminals of each guard of a rule
    guarded: dict[str, list[str]]  # a copied terminal, and all the terminals that forbid it
    absorbing: frozenset[Conjunct]


def unfolded(grammar: Grammar) -> Folding:
    return Folding(grammar, {}, {}, {}, frozenset())


def fold(grammar: Grammar) -> Folding:
    if not any(rule.negative for rule in grammar.rules):
        return unfolded(grammar)
    folding = Folding(grammar, {}, {}, {}, frozenset())
    terminals, originals = dict(grammar.terminals), dict(grammar.originals)
    rules: list[Rule] = []
    absorbing: dict[Conjunct, bool] = {}
    for index, rule in enumerate(grammar.rules):
        sides = [_choice(grammar, c) for c in rule.conjuncts] if rule.negative else [[]]
        if len(rule.positive) == 1 and all(sides) and len(sides[0]) <= _MOST_COPIES:
            copies = {symbol: f"{symbol}{PRIME}{index}" for symbol in sides[0]}
            guards = [[s for s in side if s in grammar.terminals] for side in sides[1:]]
            for symbol, copy in copies.items():
                if symbol in grammar.terminals:
                    terminals[copy] = terminals[symbol]
                    folding.guarded[copy] = [terminal for guard in guards for terminal in guard]
                else:
                    originals[copy] = grammar.spell(symbol)
                    rules += [_unit(each, copy, copies) for each in grammar.nonterminals[symbol]]
            folded = _unit(rule, rule.head, copies)
            folding.guards[folded], folding.written[folded] = guards, rule.conjuncts
        else:
            folded = _exposed(grammar, rule, folding)
            for conjunct in folded.negative:
                absorbing[conjunct] = absorbing.get(conjunct, True) and absorbs(
                    grammar, rule, conjunct
                )
        rules.append(folded)
    if folding.written:
        grammar = trimmed(replace(grammar, rules=tuple(rules), terminals=terminals))
        grammar = replace(grammar, terminals=terminals, originals=originals)
    return folding._replace(grammar=grammar, absorbing=frozenset(filter(absorbing.get, absorbing)))


def _unit(rule: Rule, head: str, copies: dict[str, str]) -> Rule:
    conjunct = Conjunct(head, (copies[rule.positive[0].body[0]],))
    return replace(rule, head=head, positive=(conjunct,), negative=())


def _choice(grammar: Grammar, conjunct: Conjunct) -> list[str]:
    """The symbols under a conjunct that can only be one terminal; else none."""
    symbols = list(conjunct.body) if len(conjunct.body) == 1 else []
    seen = set(symbols)
    for symbol in symbols:  # grows
        for rule in grammar.nonterminals.get(symbol, ()):
            if not rule.is_unit:
                return []
            if (inner := rule.positive[0].body[0]) not in seen:
                seen.add(inner)
                symbols.append(inner)
    return symbols


def _exposed(grammar: Grammar, rule: Rule, folding: Folding) -> Rule:
    """Replace `~ B` by the negations of B's alternatives, where that shows an absorbing one."""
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
