"""From a pattern to an automaton that finds the same match as `re`.

The pattern is compiled to numbered instructions, as for a Pike VM. A *thread* is the number of an
instruction that is waiting for the next character, and a state is a tuple of threads. The threads
are in the order in which `re` would try them by backtracking. So when one thread reaches the end of
the pattern, the threads after it are dropped: `re` would never get to them.
"""

import re
from typing import NamedTuple

from glrbool.regex.characters import CharacterSet
from glrbool.regex.facts import regex_facts
from glrbool.regex.pieces import Atom, Piece

Threads = tuple[int, ...]

_MATCH = -1  # in place of an instruction's number: the end of the pattern
_MAX_INSTRUCTIONS = 5_000


class Unsupported(Exception):
    """A regex or a rule cannot be made into an automaton, so the caller must match it otherwise."""


class _Instruction(NamedTuple):
    """One instruction of a compiled pattern.

    If it has `characters`, the next character must be one of them. That character is consumed,
    unless `looks` is set. If it has no `characters`, each of `targets` is tried in order.
    """

    targets: list[int]
    characters: CharacterSet | None = None
    looks: bool = False
    at_end: bool = False  # whether a look-ahead succeeds at the end of the input
    test: re.Pattern[str] | None = None  # an anchor or a look-behind that must match here


class RegexAutomaton:
    """The automaton of one pattern. `start` is its first state, and `advance` gives the others.

    `sets` holds every set of characters that the automaton tests. The options are:

    - `in_full`: keep every thread, so that every possible end of a match is found, as
      `re.fullmatch` needs.
    - `only_ascii`: be right about ASCII characters only, which is much quicker to set up.
    - `looks_behind`: support anchors and look-behinds of one character. The caller must then pass
      the previous character to `advance`.

    The constructor raises `Unsupported` for a pattern that is too large, or that needs more than
    these instructions, such as a back-reference.
    """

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
        self._instructions: list[_Instruction] = []
        self._behind: list[CharacterSet] = []
        self.start: Threads = (self._compile(regex_facts(pattern).root, _MATCH),)
        self.sets = [
            each.characters for each in self._instructions if each.characters
        ] + self._behind

    def seen_from_behind(self, character: str) -> tuple[bool | None, ...]:
        """A key that is equal for two characters if `advance` treats them alike as `before`.

        The empty string stands for the start of the input.
        """
        return tuple(character in each if character else None for each in self._behind)

    def advance(self, threads: Threads, character: str, before: str = "") -> tuple[bool, Threads]:
        """Read one character. Return whether a match ends just before it, and the next state.

        An empty `character` is the end of the input. `before` is the previous character, and is
        empty at the start of the input.
        """
        next_threads: dict[int, None] = {}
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
            targets, characters, looks, at_end, test = self._instructions[number]
            if test and not test.match(before + character, len(before)):
                continue
            if characters is None or (character in characters if character else at_end):
                if characters is None or looks:
                    stack += targets[::-1]
                else:
                    next_threads[targets[0]] = None
        return _MATCH in seen, tuple(sorted(next_threads) if self._in_full else next_threads)

    def _characters(self, atom: Atom) -> CharacterSet:
        return atom.ascii_characters if self._only_ascii else atom.characters

    def _add(self, instruction: _Instruction) -> int:
        if len(self._instructions) > _MAX_INSTRUCTIONS:
            raise Unsupported
        self._instructions.append(instruction)
        return len(self._instructions) - 1

    def _compile(self, piece: Piece, after: int) -> int:
        """Add the instructions for a piece, and return the number of the first.

        `after` is the instruction to go on with when the piece has matched.
        """
        if piece.kind == "atom" and piece.atom:
            return self._add(_Instruction([after], self._characters(piece.atom)))
        if piece.kind in ("sequence", "group"):
            for part in reversed(piece.parts):
                after = self._compile(part, after)
            return after
        if piece.kind == "choice":
            return self._add(_Instruction([self._compile(part, after) for part in piece.parts]))
        if piece.kind == "repeat":
            return self._repeat(piece, after)
        if piece.border and self._looks_behind:
            self._behind.append(self._characters(piece.border.atom))
            return self._add(_Instruction([after], test=re.compile(piece.border.pattern)))
        # The only other piece that is supported is a look-ahead of one character.
        inner = [each for each in piece.walk() if each.kind != "sequence"][1:]
        if piece.kind in ("ahead", "not-ahead") and len(inner) == 1 and inner[0].kind == "atom":
            assert inner[0].atom is not None
            characters, negated = self._characters(inner[0].atom), piece.kind == "not-ahead"
            return self._add(
                _Instruction([after], ~characters if negated else characters, True, negated)
            )
        raise Unsupported

    def _repeat(self, piece: Piece, after: int) -> int:
        (body,) = piece.parts
        # `re` has special rules for an iteration that matches nothing, which threads do not follow.
        if piece.most != 1 and _may_be_empty(body):
            raise Unsupported
        order, rest = -1 if piece.lazy else 1, after
        if piece.most is None:
            rest = self._add(loop := _Instruction([]))
            loop.targets.extend([self._compile(body, rest), after][::order])
        for _ in range((piece.most or 0) - piece.least):
            rest = self._add(_Instruction([self._compile(body, rest), after][::order]))
        for _ in range(piece.least):
            rest = self._compile(body, rest)
        return rest


def _may_be_empty(piece: Piece) -> bool:
    if piece.kind == "choice":
        return any(map(_may_be_empty, piece.parts))
    optional = piece.looks or (piece.kind == "repeat" and not piece.least)
    return optional or (piece.kind != "atom" and all(map(_may_be_empty, piece.parts)))
