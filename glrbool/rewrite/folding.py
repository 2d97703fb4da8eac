"""Rewriting negation so that the fast engine does less for it. Trees and messages stay the same.

A *guard* is a negative conjunct that is only a choice of terminals, beside a positive one that is
too: `/[a-z]+/ & ~ Keyword`. The scanner can decide it, so it leaves the table.

An *absorbing* conjunct ends in a repetition that takes every character that the rule can span:
`Char* & ~ Char* "?>" Char*`. Once its front has matched, the rule fails on every longer span.
"""

from dataclasses import replace
from typing import NamedTuple

from glrbool.grammar.analysis import reachable, trimmed
from glrbool.grammar.model import PRIME, Conjunct, Grammar, Rule
from glrbool.regex.facts import regex_facts, union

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
    absorbs: dict[Conjunct, bool] = {}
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
                absorbs[conjunct] = absorbs.get(conjunct, True) and _absorbs(
                    grammar, rule, conjunct
                )
        rules.append(folded)
    if folding.written:
        grammar = trimmed(replace(grammar, rules=tuple(rules), terminals=terminals))
        grammar = replace(grammar, terminals=terminals, originals=originals)
    return folding._replace(grammar=grammar, absorbing=frozenset(filter(absorbs.get, absorbs)))


def _unit(rule: Rule, head: str, copies: dict[str, str]) -> Rule:
    conjunct = Conjunct(head, (copies[rule.positive[0].body[0]],))
    return replace(rule, head=head, positive=(conjunct,), negative=())


def _is_unit(rule: Rule) -> bool:
    return len(rule.conjuncts) == 1 and len(rule.positive[0].body) == 1


def _choice(grammar: Grammar, conjunct: Conjunct) -> list[str]:
    """The symbols under a conjunct that can only be one terminal; else none."""
    symbols = list(conjunct.body) if len(conjunct.body) == 1 else []
    seen = set(symbols)
    for symbol in symbols:  # grows
        for rule in grammar.nonterminals.get(symbol, ()):
            if not _is_unit(rule):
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
        plain = all(len(each.conjuncts) == 1 for each in inner)
        if not (plain and any(_absorbs(grammar, rule, part) for part in parts)):
            parts = [conjunct]
        negative.update(dict.fromkeys(parts, index))
    if tuple(negative) == rule.negative:
        return rule
    origins = [*range(len(rule.positive)), *negative.values()]
    places = tuple(rule.places[index] for index in origins)
    exposed = replace(rule, negative=tuple(negative), places=places)
    folding.written[exposed] = tuple(rule.conjuncts[index] for index in origins)
    return exposed


def _absorbs(grammar: Grammar, rule: Rule, conjunct: Conjunct) -> bool:
    # With ignored text, two conjuncts may cut the same span in ways that never meet again.
    if grammar.ignore or len(conjunct.body) < 2:
        return False
    taken = _repeated_characters(grammar, conjunct.body[-1])
    return bool(taken) and any(not _alphabet(grammar, each) & ~taken for each in rule.positive)


def _repeated_characters(grammar: Grammar, symbol: str) -> int:
    """Characters such that the symbol derives every string of them."""
    seen = set()
    while True:
        rules = grammar.nonterminals.get(symbol, ())
        if len(rules) != 1 or not _is_unit(rules[0]) or symbol in seen:
            break
        seen.add(symbol)
        symbol = rules[0].positive[0].body[0]
    bodies = [rule.positive[0].body for rule in rules if len(rule.conjuncts) == 1]
    if () not in bodies:
        return 0
    steps = [b for b in bodies if len(b) == 2 and b.count(symbol) == 1]
    symbols = [body[1 - body.index(symbol)] for body in steps]
    seen = set(symbols)
    characters = 0
    for each in symbols:  # grows
        if each in grammar.terminals and regex_facts(grammar.terminals[each].pattern).single:
            characters |= grammar.terminals[each].first_characters
        units = {r.positive[0].body[0] for r in grammar.nonterminals.get(each, ()) if _is_unit(r)}
        symbols += units - seen
        seen |= units
    return characters


def _alphabet(grammar: Grammar, conjunct: Conjunct) -> int:
    used = reachable(grammar, conjunct.body) & grammar.terminals.keys()
    return union(
        [a for symbol in used for a in regex_facts(grammar.terminals[symbol].pattern).taken_atoms]
    )
