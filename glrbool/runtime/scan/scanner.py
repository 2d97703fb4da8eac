"""Matching terminals at a position of the input, and skipping what is ignored after them.

A position is an offset that was reached after skipping. Positions are what stacks, charts and
conjuncts compare; only tokens know where their own text ends.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from glrbool.runtime.scan.lexicon import Candidate, Lexicon
from glrbool.runtime.source import Source
from glrbool.runtime.tree import GapToken, Token, Tree

Matches = dict[int, tuple[int, int]]  # terminal: the end of its text, and the next position
Ahead = int | frozenset[int]  # the terminal that matches here, or the several that do


class Scanner:
    """A lexicon applied to one input, whose positions run from `first` to `stop`."""

    # Where the text has been cut, these have an entry for each token. See `CutScanner`.
    starts: Sequence[int] = ()
    lengths: Sequence[int] = ()
    aheads: Sequence[Ahead] = ()
    # The latest `?Name` node that its child replaced. A root is made last, and is put back.
    last_collapsed: Tree | None = None

    def __init__(self, lexicon: Lexicon, source: Source, start: int = 0) -> None:
        self.lexicon = lexicon
        self.source = source
        self.text = source.text
        self.first = lexicon.skip(self.text, start)
        self.stop = len(self.text)

    @cached_property
    def padded(self) -> str:
        """The text and one more character, so that the plain loop may look at the end."""
        return self.text + "\0"

    def offset(self, position: int) -> int:
        """Where the text of a position begins."""
        return min(position, self.stop)

    def is_at_end(self, position: int) -> bool:
        """Whether no text is left."""
        return position >= self.stop

    def between(self, start: int, end: int) -> str:
        """The text between two positions, for a message: without white space skipped at its end."""
        text = self.text[start:end]
        kept = text.rstrip()
        return kept if kept and self.lexicon.skip(self.text, start + len(kept)) == end else text

    def is_in_step(self, start: int, end: int) -> bool:
        """Whether taking one character at a time, and skipping after each, leads to `end`."""
        while start < end:
            start = self.lexicon.skip(self.text, start + 1)
        return start == end

    def token(self, terminal: int, position: int, end: int) -> Token:
        """The token of a terminal whose text ends at the offset `end`."""
        return (Token if position < end else GapToken)(self.source, position, end)

    def match(self, candidates: Iterable[Candidate], position: int) -> Matches:
        """Try terminals that may start with the character at `position`. No match is empty."""
        matches = {}
        text, lexicon = self.text, self.lexicon
        for number, matcher in candidates:
            end = position + 1
            if matcher is not None:
                found = matcher(text, position)
                if found is None or (end := found.end()) == position:
                    continue
            if not lexicon.ignore or not lexicon.terminals[number].skips:
                matches[number] = (end, end)
            elif lexicon.terminals[number].role == "gap":
                matches[number] = (position, end)
            else:
                matches[number] = (end, lexicon.skip(text, end))
        return matches

    def match_any(self, position: int, among: tuple[int, ...] | None = None) -> Matches:
        """Try all terminals, or those `among` some."""
        if position >= self.stop:
            return {}
        lexicon, character = self.lexicon, self.text[position]
        if among is None:
            return self.match(map(lexicon.candidate, lexicon.starting_with(character)), position)
        return self.match(lexicon.candidates(character, among), position)

    def text_end(self, terminal: int, position: int) -> int:
        """Where the text of a terminal that was shifted ends."""
        return self.match([self.lexicon.candidate(terminal)], position)[terminal][0]

    def paths(self, position: int, k: int) -> frozenset[tuple[int, ...]]:
        """The look-ahead: each run of k terminals from here, and each shorter one to the end."""
        found: set[tuple[int, ...]] = set()
        runs: list[tuple[tuple[int, ...], int]] = [((), position)]
        while runs:
            path, position = runs.pop()
            if len(path) == k or position == self.stop:
                found.add(path)
            else:
                runs += [((*path, t), after) for t, (_, after) in self.match_any(position).items()]
        return frozenset(found)
