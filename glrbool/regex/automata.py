"""From a pattern to an automaton that finds the one match that `re` gives.

States are found on demand, as ordered lists of threads. An earlier thread is one that
`re` would try first, so when a thread matches, those after it are dropped.
"""

import re
from typing import NamedTuple

from glrbool.regex.characters import CharacterSet
from glrbool.regex.facts import regex_facts
from glrbool.regex.pieces import Atom, Piece

Threads = tuple[int, ...]

_MATCH = -1
_MOST_STEPS = 5_000


class Unsupported(Exception):
    """No automaton is known for a regex, or for a rule."""


class _Step(NamedTuple):
    """Take one of `characters`, or with `looks` only test it. With none, try each target."""

    targets: list[int]
    characters: CharacterSet | None = None
    looks: bool = False
    at_end: bool = False  # whether the test passes at the end of the input
    test: re.Pattern[str] | None = None  # must match between the characters on its two sides


class RegexAutomaton:
    """With `in_full` no thread is dropped, as for `fullmatch`. `sets` are those that it tests."""

    def __init__(
        self,
        pattern: str,
        *,
        in_full: bool = False,
        only_ascii: bool = False,
        looks_behind: bool = False,
    ) -> None:
        self._only_ascii = only_ascii
        self._in_full = in_full
        self._looks_behind = looks_behind
        self._steps: list[_Step] = []
        self._behind: list[CharacterSet] = []
        self.start: Threads = (self._compile(regex_facts(pattern).root, _MATCH),)
        self.sets = [each.characters for each in self._steps if each.characters] + self._behind

    def seen_from_behind(self, character: str) -> tuple[bool | None, ...]:
        """All that `advance` can tell of the character before. "" is the start of the input."""
        return tuple(character in each if character else None for each in self._behind)

    def advance(self, threads: Threads, character: str, before: str = "") -> tuple[bool, Threads]:
        """Whether a match ends before a character, and the threads after it. "" ends the input."""
        onward: dict[int, None] = {}
        seen = set()
        stack = list(threads[::-1])
        while stack:
            number = stack.pop()
            if number in seen:
                continue
            seen.add(number)
            if number == _MATCH:
                if not self._in_full:
                    break
                continue
            targets, characters, looks, at_end, test = self._steps[number]
            if test and not test.match(before + character, len(before)):
                continue
            if characters is None or (character in characters if character else at_end):
                if characters is None or looks:
                    stack += targets[::-1]
                else:
                    onward[targets[0]] = None
        return _MATCH in seen, tuple(sorted(onward) if self._in_full else onward)

    def _characters(self, atom: Atom) -> CharacterSet:
        return atom.ascii_characters if self._only_ascii else atom.characters

    def _add(self, step: _Step) -> int:
        if len(self._steps) > _MOST_STEPS:
            raise Unsupported
        self._steps.append(step)
        return len(self._steps) - 1

    def _compile(self, piece: Piece, after: int) -> int:
        """The first step of a piece, given the step that follows it."""
        if piece.kind == "atom" and piece.atom:
            return self._add(_Step([after], self._characters(piece.atom)))
        if piece.kind in ("sequence", "group"):
            for part in reversed(piece.parts):
                after = self._compile(part, after)
            return after
        if piece.kind == "choice":
            return self._add(_Step([self._compile(part, after) for part in piece.parts]))
        if piece.kind == "repeat":
            return self._repeat(piece, after)
        if piece.border and self._looks_behind:
            self._behind.append(self._characters(piece.border.atom))
            return self._add(_Step([after], test=re.compile(piece.border.pattern)))
        inner = [each for each in piece.walk() if each.kind != "sequence"][1:]
        if piece.kind in ("ahead", "not-ahead") and len(inner) == 1 and inner[0].kind == "atom":
            assert inner[0].atom is not None
            characters, negated = self._characters(inner[0].atom), piece.kind == "not-ahead"
            return self._add(_Step([after], ~characters if negated else characters, True, negated))
        raise Unsupported

    def _repeat(self, piece: Piece, after: int) -> int:
        (body,) = piece.parts
        if piece.most != 1 and _may_be_empty(body):  # `re` has rules of its own for empty turns
            raise Unsupported
        order, rest = -1 if piece.lazy else 1, after
        if piece.most is None:
            rest = self._add(loop := _Step([]))
            loop.targets.extend([self._compile(body, rest), after][::order])
        for _ in range((piece.most or 0) - piece.least):
            rest = self._add(_Step([self._compile(body, rest), after][::order]))
        for _ in range(piece.least):
            rest = self._compile(body, rest)
        return rest


def _may_be_empty(piece: Piece) -> bool:
    if piece.kind == "choice":
        return any(map(_may_be_empty, piece.parts))
    optional = piece.looks or (piece.kind == "repeat" and not piece.least)
    return optional or (piece.kind != "atom" and all(map(_may_be_empty, piece.parts)))
