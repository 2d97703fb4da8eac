"""The check for conjuncts that plainly cannot hold together. It reports only what it can prove."""

import math
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

from glrbool import Diagnostic, Grammar
from glrbool.plugin import Conjunct, Lookaheads, Rule, checkpoint, cycles, link_graph, links

_MOST_WORDS = 512
_LONGEST_WORD = 200

Words = frozenset[tuple[str, ...]]  # a finite language; each word is a sequence of literals


def contradiction(grammar: Grammar) -> Iterator[Diagnostic]:
    facts = _Facts(grammar)
    for rule in grammar.rules:
        if rule.conjuncts[1:] and (reason := facts.why_impossible(rule)):
            owner = grammar.owner(rule.head)
            yield Diagnostic.at(
                rule.place,
                "contradiction",
                f"this alternative of {owner} can never match: {reason}",
                symbols=[owner],
                help="change a conjunct or remove the alternative; `|` is for either one",
            )


class _Facts:
    """What is known about a grammar's symbols: first characters, lengths and finite languages."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar

    def why_impossible(self, rule: Rule) -> str:
        """The reason why an alternative can never match, or "" if none is found."""
        for conjunct in rule.positive:
            if conjunct in rule.negative:
                return f"`{conjunct.text}` is both required and forbidden"
        if self._grammar.lexis:  # under token directives, a match depends on the text around it
            return ""
        for one, other in combinations(rule.positive, 2):
            if reason := self._why_disjoint(one, other) or self._why_disjoint(other, one):
                return f"`{one.text}` and `{other.text}` {reason}"
        forbidden = set[tuple[str, ...]]().union(
            *(self._words(c.body) or () for c in rule.negative)
        )
        for conjunct in rule.positive:
            if (words := self._words(conjunct.body)) and words <= forbidden:
                return f"all that `{conjunct.text}` matches is forbidden"
        return ""

    def _why_disjoint(self, one: Conjunct, other: Conjunct) -> str:
        """The reason why two conjuncts never match the same text, or "" if none is found."""
        terminals = self._grammar.terminals
        starts, other_starts = self._lookaheads.first(one.body), self._lookaheads.first(other.body)
        if starts and other_starts and () not in starts & other_starts:
            mine, theirs = (
                [terminals[s[0]].first_set for s in each if s] for each in (starts, other_starts)
            )
            if all(left.isdisjoint(right) for left in mine for right in theirs):
                return "never start with the same character"
        if self._grammar.ignore:  # with ignored text, different terminals can cover the same span
            return ""
        if self._lengths(one.body)[0] > self._lengths(other.body)[1]:
            return "never have the same length"
        words, others = self._words(one.body), self._words(other.body)
        if words and others and words.isdisjoint(others):
            return "have no text in common"
        regex = terminals.get(other.text)
        if not (words and regex and regex.self_contained):
            return ""
        shared = any(re.fullmatch(regex.pattern, "".join(word)) for word in words)
        return "" if shared else "have no text in common"

    @cached_property
    def _lookaheads(self) -> Lookaheads:
        return Lookaheads(self._grammar, 1)

    @cached_property
    def _bottom_up(self) -> list[str]:
        """The nonterminals that are not recursive, each after the nonterminals that it uses."""
        import networkx as nx

        uses = link_graph(self._grammar, links(self._grammar, (), left=False, right=False))
        uses.remove_nodes_from([symbol for members in cycles(uses) for symbol in members])
        return list(nx.topological_sort(uses))[::-1]

    @cached_property
    def _bounds(self) -> dict[str, tuple[float, float]]:
        """The least and greatest length of each terminal and non-recursive nonterminal."""
        bounds: dict[str, tuple[float, float]] = {}
        for symbol, terminal in self._grammar.terminals.items():
            bounds[symbol] = (float(terminal.lengths[0]), float(terminal.lengths[1] or math.inf))
        for head in self._bottom_up:
            spans = [
                _sum(rule.positive[0].body, bounds) for rule in self._grammar.nonterminals[head]
            ]
            bounds[head] = (min(low for low, _ in spans), max(high for _, high in spans))
        return bounds

    def _lengths(self, body: tuple[str, ...]) -> tuple[float, float]:
        return _sum(body, self._bounds)

    @cached_property
    def _languages(self) -> dict[str, Words]:
        """The exact language of each symbol that is built from a few literals, without `&`."""
        terminals = self._grammar.terminals.items()
        found: dict[str, Words] = {s: frozenset([(t.literal,)]) for s, t in terminals if t.literal}
        for head in self._bottom_up:
            rules = self._grammar.nonterminals[head]
            parts = [_product(r.positive[0].body, found) if r.is_plain else None for r in rules]
            if None not in parts:
                found[head] = frozenset(word for part in parts for word in part or ())
        return found

    def _words(self, body: tuple[str, ...]) -> Words | None:
        words = _product(body, self._languages)
        if words is None or self._grammar.ignore:
            return words
        return frozenset(("".join(word),) for word in words)


def _sum(body: tuple[str, ...], bounds: dict[str, tuple[float, float]]) -> tuple[float, float]:
    spans = [bounds.get(symbol, (0, math.inf)) for symbol in body]
    return sum(low for low, _ in spans), sum(high for _, high in spans)


def _product(body: tuple[str, ...], languages: dict[str, Words]) -> Words | None:
    """The language of a sequence, or None if a symbol's is unknown or the result is too large."""
    words: Words = frozenset([()])
    for symbol in body:
        checkpoint()
        if symbol not in languages or len(words) * len(languages[symbol]) > _MOST_WORDS:
            return None
        words = frozenset(word + more for word in words for more in languages[symbol])
        if max(map(len, words)) > _LONGEST_WORD:
            return None
    return words
