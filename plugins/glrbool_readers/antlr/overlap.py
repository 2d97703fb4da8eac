"""Tests whether two lexer rules can match the same text.

The answer may be a wrong yes, which only adds a needless negation to the grammar. It is never a
wrong no.
"""

from collections.abc import Mapping
from typing import NamedTuple

from glrbool.plugin import CharacterSet, checkpoint
from glrbool_readers.expressions import ANY_CHARACTER, Expression, characters_of

_MOST_POSITIONS = 2000


class _Ends(NamedTuple):
    """The positions at which a match of an expression can start and end."""

    first: frozenset[int]
    last: frozenset[int]
    may_be_empty: bool


class PositionAutomaton:
    """A rule's position automaton (Glushkov 1961).

    A recursive use of a rule, or a use beyond `_MOST_POSITIONS`, is taken to match any text.
    """

    def __init__(self, body: Expression, rules: Mapping[str, Expression]) -> None:
        self._rules = rules
        self._entered: set[str] = set()
        self._sets: list[CharacterSet] = []
        self._follow: list[set[int]] = []
        self._ends = self._add(body)

    def overlaps(self, other: "PositionAutomaton") -> bool:
        work = [(one, two) for one in self._ends.first for two in other._ends.first]
        seen = set(work)
        while work:
            one, two = work.pop()
            if self._sets[one].isdisjoint(other._sets[two]):
                continue
            if one in self._ends.last and two in other._ends.last:
                return True
            checkpoint()
            fresh = {(a, b) for a in self._follow[one] for b in other._follow[two]} - seen
            seen |= fresh
            work += fresh
        return False

    def _position(self, characters: CharacterSet) -> _Ends:
        self._sets.append(characters)
        self._follow.append(set())
        own = frozenset([len(self._sets) - 1])
        return _Ends(own, own, False)

    def _link(self, before: _Ends, after: _Ends) -> _Ends:
        """Concatenate two expressions: `after` may start wherever `before` ends."""
        for position in before.last:
            self._follow[position] |= after.first
        return _Ends(
            before.first | after.first if before.may_be_empty else before.first,
            before.last | after.last if after.may_be_empty else after.last,
            before.may_be_empty and after.may_be_empty,
        )

    def _add(self, expression: Expression) -> _Ends:
        kind, _, parts, text, *_ = expression
        if (characters := characters_of(expression)) is not None:
            return self._position(characters)
        if kind == "name":
            return self._rule(text)
        if kind == "choice":
            firsts, lasts, empties = zip(*map(self._add, parts), strict=True)
            return _Ends(frozenset().union(*firsts), frozenset().union(*lasts), any(empties))
        if kind == "repeat":
            ends = self._add(parts[0])
            if expression.most is None:
                self._link(ends, ends)
            return ends._replace(may_be_empty=ends.may_be_empty or not expression.least)
        if kind in ("text", "folded"):
            parts = tuple(expression._replace(text=character) for character in text)
        ends = _Ends(frozenset(), frozenset(), True)
        for part in parts:
            ends = self._link(ends, self._add(part))
        return ends

    def _rule(self, name: str) -> _Ends:
        if name in self._entered or name not in self._rules or len(self._sets) > _MOST_POSITIONS:
            anything = self._position(ANY_CHARACTER)
            return self._link(anything, anything)._replace(may_be_empty=True)
        self._entered.add(name)
        ends = self._add(self._rules[name])
        self._entered.remove(name)
        return ends
