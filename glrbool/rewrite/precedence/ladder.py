"""Precedence, step 6: the copies' blocks go in, and a small grammar with their trees comes out.

Copies that derive nothing are dropped, and copies with the same rules are merged. A copy that has
all the rules of another gets a *step* down to it, a unit rule that leaves no node, in place of
those rules. For infix operators, the result is the ladder that one would write by hand.

    before:  E -> E "+" E#2 | E#2 "*" E#3 | "n"      E#2 -> E#2 "*" E#3 | "n"
    after:   E -> E "+" E#2 | E#2
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from glrbool.grammar.analysis import grounded
from glrbool.grammar.model import Conjunct, Grammar, Rule
from glrbool.runtime.limits import checkpoint

Name = str | int  # a symbol of the grammar, or a copy that has no name yet


class Choice(NamedTuple):
    """One rule of a copy."""

    order: int  # its place in the written order, among the choices of all the symbol's copies
    rule: int  # the index of the written rule
    body: tuple[Name, ...]  # in place of the rule's first conjunct


class Block(NamedTuple):
    """The rules of one copy of `symbol`. Only those that `may_step` take part in the ladder."""

    symbol: str
    choices: list[Choice]
    may_step: bool


_Rules = dict[tuple[int, tuple[str, ...]], int]  # from a choice's rule and body to its order


def renamed(rule: Rule, head: str, first: tuple[str, ...]) -> Rule:
    """A rule under another head, and with another first conjunct."""
    positive = (Conjunct(head, first), *(Conjunct(head, c.body) for c in rule.positive[1:]))
    negative = tuple(Conjunct(head, conjunct.body) for conjunct in rule.negative)
    return replace(rule, head=head, positive=positive, negative=negative)


def build_ladder(grammar: Grammar, blocks: dict[Name, Block]) -> Grammar:
    """The grammar with the blocks' rules. The rules of a symbol's copies are in written order."""
    blocks = _used(_productive(blocks))
    names = _merge(grammar, blocks)
    copies: dict[str, dict[str, _Rules]] = {}
    stepping = set()
    for key, (symbol, choices, may_step) in blocks.items():
        checkpoint()
        siblings = copies.setdefault(symbol, {})
        if names[key] not in siblings:
            siblings[names[key]] = {
                (rule, tuple(names.get(each) or str(each) for each in body)): order
                for order, rule, body in choices
            }
            if may_step and grammar.form(symbol) != "repetition":
                stepping.add(names[key])
    rules: list[Rule] = []
    originals = dict(grammar.originals)
    for symbol, written in grammar.nonterminals.items():
        siblings = copies.get(symbol, {})
        originals |= {name: grammar.spell(symbol) for name in siblings if name != symbol}
        steps = _steps({name: own for name, own in siblings.items() if name in stepping})
        found = [
            (order, renamed(grammar.rules[rule], name, body))
            for name, own in siblings.items()
            for (rule, body), order in own.items()
            if name not in steps or (rule, body) not in siblings[steps[name]]
        ]
        rules += () if symbol in siblings else written
        rules += (rule for _, rule in sorted(found, key=lambda pair: pair[0]))
        # A symbol that has lost all its rules gets `A -> A`, which derives nothing.
        steps |= {name: name for name, own in siblings.items() if not own}
        places = (grammar.places.get(grammar.spell(symbol), written[0].place),)
        rules += (
            Rule(name, (Conjunct(name, (lower,)),), places=places, role="step")
            for name, lower in steps.items()
        )
    return replace(grammar, rules=tuple(rules), precedence=(), originals=originals)


def _productive(blocks: dict[Name, Block]) -> dict[Name, Block]:
    """The blocks without the copies that derive nothing, in which an error would be found late."""
    implications: list[tuple[Name, set[Name]]] = [
        (name, {each for each in choice.body if isinstance(each, int)})
        for name, block in blocks.items()
        for choice in block.choices
    ]
    unproductive = {name for name in blocks if isinstance(name, int)} - grounded(implications)
    return {
        name: block._replace(choices=[c for c in block.choices if unproductive.isdisjoint(c.body)])
        for name, block in blocks.items()
        if name not in unproductive
    }


def _used(blocks: dict[Name, Block]) -> dict[Name, Block]:
    """The blocks without the copies that no rule uses, so that no step leads to such a copy."""
    found: list[Name] = [name for name in blocks if isinstance(name, str)]
    seen = set(found)
    for name in found:  # grows
        checkpoint()
        bodies = (choice.body for choice in blocks[name].choices)
        fresh = {each for body in bodies for each in body if isinstance(each, int)} - seen
        found += fresh
        seen |= fresh
    return {name: block for name, block in blocks.items() if name in seen}


def _merge(grammar: Grammar, blocks: dict[Name, Block]) -> dict[Name, str]:
    """Name the copies `E#2`, `E#3` and so on. Copies with equivalent rules get the same name."""
    classes = _classes(blocks)
    names = {classes[name]: name for name in blocks if isinstance(name, str)}
    counts: Counter[str] = Counter()
    for name, (symbol, _, _) in blocks.items():
        while classes[name] not in names:
            counts[symbol] += 1
            if (fresh := f"{symbol}#{counts[symbol] + 1}") not in grammar.nonterminals:
                names[classes[name]] = fresh
    return {name: names[each] for name, each in classes.items()}


def _classes(blocks: dict[Name, Block]) -> dict[Name, Name]:
    """The equivalence class of each copy, by partition refinement as for a minimal automaton.

    All the copies of a symbol start in one class. A class is split when its members' rules differ,
    with each symbol in a body read as its class.
    """
    numbers: dict[str, int] = {}  # classes are ints, so none equals a symbol that has no block
    classes: dict[Name, Name] = {
        name: numbers.setdefault(block.symbol, len(numbers)) for name, block in blocks.items()
    }
    sizes = Counter(classes.values())
    users: dict[Name, list[Name]] = {}
    for name, block in blocks.items():
        for each in {each for choice in block.choices for each in choice.body}:
            users.setdefault(each, []).append(name)
    changed = set(blocks)
    while changed:
        groups: dict[Name, dict[object, list[Name]]] = {}
        for name in changed:
            checkpoint()
            rules = tuple((c.rule, *map(classes.get, c.body, c.body)) for c in blocks[name].choices)
            groups.setdefault(classes[name], {}).setdefault(rules, []).append(name)
        changed = set()
        for old, by_rules in groups.items():
            # A changed copy uses a new class, so it differs from those that have not changed.
            leaving = sorted(by_rules.values(), key=len)
            if sum(map(len, leaving)) == sizes[old]:
                leaving.pop()
            for group in leaving:
                classes.update(dict.fromkeys(group, len(sizes)))
                sizes[len(sizes)] = len(group)
                sizes[old] -= len(group)
                changed.update(user for name in group for user in users.get(name, ()))
    return classes


def _steps(copies: dict[str, _Rules]) -> dict[str, str]:
    """For each copy, the largest other copy whose rules are a proper subset of its own."""
    # A copy is listed under its rarest rule, so that it is tried only where it is likely to fit.
    uses = Counter(rule for rules in copies.values() for rule in rules)
    listed: dict[object, list[str]] = {}
    for name, rules in copies.items():
        if rules:
            listed.setdefault(min(rules, key=uses.__getitem__), []).append(name)
    steps = {}
    for name, rules in copies.items():
        checkpoint()
        others = [other for rule in rules for other in listed.get(rule, ())]
        for other in sorted(others, key=lambda other: -len(copies[other])):
            if copies[other].keys() < rules.keys():
                steps[name] = other
                break
    return steps
