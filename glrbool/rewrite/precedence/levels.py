"""Precedence, step 2: a symbol goes in, and the levels that its trees can have come out.

A tree has two *ends*: the level of its first terminal, and that of its label or else of its last
terminal that has one. A *part* is the trees of a symbol with certain ends, such as `Op` where it is
an additive operator. Every split here is a partition, so no tree is lost or doubled.

Levels are seen through rules, but not through operands or other recursion: the operators inside a
block or a type say nothing about the alternative that holds it.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from glrbool.grammar.analysis import components, link_graph, links, nullable
from glrbool.grammar.model import Grammar, Rule
from glrbool.runtime.limits import checkpoint

NO_LEVEL = -1  # levels count from 0, the loosest
EMPTY = -2  # in place of the level of the first terminal, if there is no terminal

Ends = tuple[int, int]


class Part(NamedTuple):
    symbol: str  # "" for a label, which counts as a terminal that takes no text
    ends: tuple[Ends, ...]  # in the order in which they are written

    @property
    def is_empty(self) -> bool:
        return all(first == EMPTY for first, _ in self.ends)

    @property
    def may_be_empty(self) -> bool:
        return any(first == EMPTY for first, _ in self.ends)


Parts = tuple[Part, ...]


class Question(NamedTuple):
    """Something to ask of one part after another, until the answer is not `silence`."""

    answer: Callable[[Ends], int]
    silence: int


HAS_TEXT = Question(lambda ends: ends[0] != EMPTY, False)
FIRST_LEVEL = Question(lambda ends: ends[0], EMPTY)
LAST_LEVEL = Question(lambda ends: ends[1], NO_LEVEL)


def split(parts: Parts, question: Question, indices: Iterable[int]) -> Iterator[tuple[Parts, int]]:
    """Partition a sequence by the first answer among some of its parts.

    The parts after the one that answers stay whole, so the cases add up and do not multiply.
    """
    for index in indices:
        groups: dict[int, list[Ends]] = {}
        for ends in parts[index].ends:
            groups.setdefault(question.answer(ends), []).append(ends)
        before, symbol, after = parts[:index], parts[index].symbol, parts[index + 1 :]
        for answer, group in groups.items():
            parts = (*before, Part(symbol, tuple(group)), *after)
            if answer != question.silence:
                yield parts, answer
        if question.silence not in groups:
            return
        parts = (*before, Part(symbol, tuple(groups[question.silence])), *after)
    yield parts, question.silence


def sole_level(parts: Parts, question: Question, indices: Iterable[int]) -> int:
    """The level that all the trees of a sequence agree on, if they do."""
    answer, *others = {answer for _, answer in split(parts, question, indices)}
    return NO_LEVEL if others else max(answer, NO_LEVEL)


def ranks_of(grammar: Grammar) -> dict[str, int]:
    return {m: rank for rank, level in enumerate(grammar.precedence) for m in level.members}


class Levels:
    def __init__(self, grammar: Grammar, operands: frozenset[str]) -> None:
        self._grammar = grammar
        self._ranks = ranks = ranks_of(grammar)
        self._empty = nullable(grammar)
        self._wholes: dict[str, Part] = {}
        self.transparent: list[str] = []  # the symbols that levels are seen through, inner first
        self._opaque = set(operands)
        self._named = set(operands)
        self._starts = link_graph(grammar, links(grammar, self._empty, right=False))
        uses = link_graph(grammar, links(grammar, (), left=False, right=False))
        uses.remove_nodes_from(operands)
        for symbol in grammar.terminals:
            level = ranks.get(grammar.spell(symbol), NO_LEVEL)
            self._wholes[symbol] = Part(symbol, ((level, level),))
        for component in components(uses):
            checkpoint()
            symbol, form = component[0], grammar.form(component[0])
            if component[1:] or (uses.has_edge(symbol, symbol) and form != "repetition"):
                self._opaque.update(component)
                self._named.update(component)
            elif form == "regex" and (level := ranks.get(grammar.spell(symbol), NO_LEVEL)) >= 0:
                self._wholes[symbol] = Part(symbol, ((level, level),))
            else:
                self._look_through(symbol)
                self.transparent.append(symbol)
                if not grammar.is_spliced(symbol) or not self._named.isdisjoint(uses[symbol]):
                    self._named.add(symbol)

    def _look_through(self, symbol: str) -> None:
        known: tuple[Ends, ...] | None = None
        self._wholes[symbol] = Part(symbol, ())
        while known != (known := self._wholes[symbol].ends):  # a repetition feeds itself
            rules = self._grammar.nonterminals[symbol]
            found = (ends for rule in rules for ends in self._ends(rule, self.body(rule)))
            self._wholes[symbol] = Part(symbol, tuple(dict.fromkeys((*known, *found))))
            if self._grammar.form(symbol) != "repetition":
                break

    def whole(self, symbol: str) -> Part:
        """All the trees of a symbol."""
        if symbol not in self._wholes:
            empty = [(EMPTY, NO_LEVEL)] if symbol in self._empty else []
            self._wholes[symbol] = Part(symbol, (*empty, (self._opening(symbol), NO_LEVEL)))
        return self._wholes[symbol]

    def _opening(self, symbol: str) -> int:
        """The level of the terminals that a symbol can start with, if they have but one."""
        grammar, found = self._grammar, set()
        heads, seen = [symbol], {symbol}
        for head in heads:  # grows
            for rule in grammar.nonterminals[head]:
                solid = next((s for s in rule.positive[0].body if s not in self._empty), "")
                if solid in grammar.terminals:
                    found.add(self._ranks.get(grammar.spell(solid), NO_LEVEL))
            if NO_LEVEL in found or len(found) > 1:
                return NO_LEVEL
            heads += (inner for inner in self._starts[head] if inner not in seen)
            seen.update(self._starts[head])
        return found.pop() if found else NO_LEVEL

    def is_named(self, symbol: str) -> bool:
        """Whether a symbol is, or holds, a rule that leaves a node."""
        return symbol in self._named

    def label(self, rule: Rule) -> int:
        return self._ranks.get(rule.label or "", NO_LEVEL)

    def body(self, rule: Rule) -> Parts:
        return tuple(map(self.whole, rule.positive[0].body))

    def _ends(self, rule: Rule, body: Parts) -> Iterable[Ends]:
        """The ends of the trees that a rule makes from these parts."""
        found: Iterable[Ends] = [(EMPTY, NO_LEVEL)]
        for part in body:
            found = _followed_by(found, part.ends)
        if rule.head in self._opaque:
            *_, solid = self.whole(rule.head).ends
            return {(EMPTY, NO_LEVEL) if first == EMPTY else solid for first, _ in found}
        if (label := self.label(rule)) == NO_LEVEL:
            return found
        return [(label if first == NO_LEVEL else first, label) for first, _ in found]

    def bodies(self, part: Part, rule: Rule) -> list[Parts]:
        """The cases of one of a symbol's rules that make up a part of it, split if they must be."""
        wanted = set(part.ends)
        body = self.body(rule)
        forward = range(len(body))
        cases = [body]
        for question, indices in (
            (HAS_TEXT, forward),
            (FIRST_LEVEL, forward),
            (LAST_LEVEL, forward[::-1]),
        ):
            kept = []
            for case in cases:
                checkpoint()
                ends = self._ends(rule, case)
                if wanted.issuperset(ends):
                    kept.append(case)
                elif not wanted.isdisjoint(ends):
                    kept += (each for each, _ in split(case, question, indices))
            cases = kept
        return [case for case in cases if wanted.issuperset(self._ends(rule, case))]


def _followed_by(left: Iterable[Ends], right: tuple[Ends, ...]) -> list[Ends]:
    """The ends of one tree after another, in time for the result."""
    lasts = dict.fromkeys(last for _, last in right)
    found: dict[Ends, None] = {}
    firsts = set()
    for first, last in left:
        if first == EMPTY:
            found.update({(f, last if each == NO_LEVEL else each): None for f, each in right})
        elif first not in firsts:
            firsts.add(first)
            found.update({(first, last if each == NO_LEVEL else each): None for each in lasts})
        elif NO_LEVEL in lasts:
            found[first, last] = None
    return list(found)
