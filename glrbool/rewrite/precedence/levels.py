"""Precedence, step 2: a symbol goes in, and the levels that its trees can have come out.

A tree shows two levels to its neighbours, its *ends*. The first is the level of its first terminal.
The last is the level of its label, or else of its last terminal that has one. A *part* is the set
of a symbol's trees that have certain ends:

    Op -> "+" | "-" | "*"      %left "+" "-"    %left "*"

    Part("Op", ((0, 0),))          the trees of "+" and "-"
    Part("Op", ((0, 0), (1, 1)))   all the trees of Op

Every split in this module is a partition, so no tree is lost or doubled.

Levels are seen through rules, but not through operands or other recursive rules: the operators
inside a block or a type say nothing about the alternative that holds it.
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
    """The trees of `symbol` that have one of `ends`."""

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
    """Something to ask of each part of a sequence in turn, until the answer is not `undecided`."""

    answer: Callable[[Ends], int]
    undecided: int


HAS_TEXT = Question(lambda ends: ends[0] != EMPTY, False)
FIRST_LEVEL = Question(lambda ends: ends[0], EMPTY)
LAST_LEVEL = Question(lambda ends: ends[1], NO_LEVEL)


def split(parts: Parts, question: Question, indices: Iterable[int]) -> Iterator[tuple[Parts, int]]:
    """Partition the trees of a sequence by their answer to a question, and give each case's answer.

    The parts at `indices` are asked in that order. Those after the part that answers are not split,
    so the number of cases is a sum over the parts and not a product.
    """
    for index in indices:
        groups: dict[int, list[Ends]] = {}
        for ends in parts[index].ends:
            groups.setdefault(question.answer(ends), []).append(ends)
        before, symbol, after = parts[:index], parts[index].symbol, parts[index + 1 :]
        for answer, group in groups.items():
            parts = (*before, Part(symbol, tuple(group)), *after)
            if answer != question.undecided:
                yield parts, answer
        if question.undecided not in groups:
            return
        parts = (*before, Part(symbol, tuple(groups[question.undecided])), *after)
    yield parts, question.undecided


def sole_level(parts: Parts, question: Question, indices: Iterable[int]) -> int:
    """The level that all the trees of a sequence give as their answer, or else `NO_LEVEL`."""
    answer, *others = {answer for _, answer in split(parts, question, indices)}
    return NO_LEVEL if others else max(answer, NO_LEVEL)


def ranks_of(grammar: Grammar) -> dict[str, int]:
    """The level of each terminal and label that has one."""
    return {m: rank for rank, level in enumerate(grammar.precedence) for m in level.members}


class Levels:
    """The ends of the trees of each symbol of a grammar."""

    def __init__(self, grammar: Grammar, operands: frozenset[str]) -> None:
        self._grammar = grammar
        self._ranks = ranks = ranks_of(grammar)
        self._empty = nullable(grammar)
        self._wholes: dict[str, Part] = {}
        # The nonterminals that levels are seen through, each after those that it uses.
        self.transparent: list[str] = []
        self._opaque = set(operands)  # the others: operands and recursive rules
        self._leaving_nodes = set(operands)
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
                self._leaving_nodes.update(component)
            elif form == "regex" and (level := self._regex_level(symbol)) != NO_LEVEL:
                self._wholes[symbol] = Part(symbol, ((level, level),))
            else:
                self._look_through(symbol)
                self.transparent.append(symbol)
                if not grammar.is_spliced(symbol) or not self._leaving_nodes.isdisjoint(
                    uses[symbol]
                ):
                    self._leaving_nodes.add(symbol)

    def _regex_level(self, symbol: str) -> int:
        """The level of the helper for a regex such as `/x*/`, which is that of its terminal."""
        terminal = self._grammar.nonterminals[symbol][-1].positive[0].text
        return self._ranks.get(self._grammar.spell(terminal), NO_LEVEL)

    def _look_through(self, symbol: str) -> None:
        """Find the ends of a transparent symbol from those of the symbols in its rules."""
        known: tuple[Ends, ...] | None = None
        self._wholes[symbol] = Part(symbol, ())
        while known != (known := self._wholes[symbol].ends):  # a repetition uses itself
            rules = self._grammar.nonterminals[symbol]
            found = (ends for rule in rules for ends in self._ends(rule, self.body(rule)))
            self._wholes[symbol] = Part(symbol, tuple(dict.fromkeys((*known, *found))))
            if self._grammar.form(symbol) != "repetition":
                break

    def whole(self, symbol: str) -> Part:
        """The part that has all the trees of a symbol."""
        if symbol not in self._wholes:
            empty = [(EMPTY, NO_LEVEL)] if symbol in self._empty else []
            self._wholes[symbol] = Part(symbol, (*empty, (self._opening(symbol), NO_LEVEL)))
        return self._wholes[symbol]

    def _opening(self, symbol: str) -> int:
        """The level that all the first terminals of a symbol share, or else `NO_LEVEL`."""
        grammar, found = self._grammar, set()
        heads, seen = [symbol], {symbol}
        for head in heads:  # grows
            for rule in grammar.nonterminals[head]:
                non_empty = next((s for s in rule.positive[0].body if s not in self._empty), "")
                if non_empty in grammar.terminals:
                    found.add(self._ranks.get(grammar.spell(non_empty), NO_LEVEL))
            if NO_LEVEL in found or len(found) > 1:
                return NO_LEVEL
            heads += (inner for inner in self._starts[head] if inner not in seen)
            seen.update(self._starts[head])
        return found.pop() if found else NO_LEVEL

    def is_named(self, symbol: str) -> bool:
        """Whether a symbol is a rule that leaves a node in the tree, or uses such a rule."""
        return symbol in self._leaving_nodes

    def label(self, rule: Rule) -> int:
        """The level of a rule's label, or `NO_LEVEL`."""
        return self._ranks.get(rule.label or "", NO_LEVEL)

    def body(self, rule: Rule) -> Parts:
        """A rule's first conjunct, with all the trees of each symbol."""
        return tuple(map(self.whole, rule.positive[0].body))

    def _ends(self, rule: Rule, body: Parts) -> Iterable[Ends]:
        """The ends of the trees that a rule makes from these parts."""
        found: Iterable[Ends] = [(EMPTY, NO_LEVEL)]
        for part in body:
            found = _followed_by(found, part.ends)
        if rule.head in self._opaque:
            *_, non_empty = self.whole(rule.head).ends
            return {(EMPTY, NO_LEVEL) if first == EMPTY else non_empty for first, _ in found}
        if (label := self.label(rule)) == NO_LEVEL:
            return found
        return [(label if first == NO_LEVEL else first, label) for first, _ in found]

    def bodies(self, part: Part, rule: Rule) -> list[Parts]:
        """The bodies by which one of a symbol's rules makes exactly the trees that are in `part`.

        The rule's body is split only as far as is needed to tell those trees from the others.
        """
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
    """The ends of a tree from `left` followed by a tree from `right`.

    Pairs that can add nothing new are skipped, so the time follows the size of the result.
    """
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
