"""Matches terminals at a position of the input, and skips the ignored text after them.

An *offset* is any index into the text. A *position* is an offset that is reached after skipping.
Stacks, charts and conjuncts compare positions. The offset at which a token's own text ends is kept
only with the token.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from glrbool.runtime.scan.lexicon import Candidate, Lexicon
from glrbool.runtime.scan.steps import NO_MATCH
from glrbool.runtime.source import Source
from glrbool.runtime.tree import GapToken, Token, Tree

# Maps a terminal to the offset where its text ends, and the next position.
Matches = dict[int, tuple[int, int]]
Ahead = int | frozenset[int]  # a look-ahead: the terminal that matches, or a set if several do

# In `Matches`, what a dependent terminal has wherever its first character fits. Its real match
# depends on the stack, and is found when it is shifted. Until then it counts as a look-ahead, which
# is safe: a look-ahead that is too wide only allows reductions that lead nowhere.
UNRESOLVED = (-1, -1)


class Scanner:
    """A lexicon applied to one input, whose positions run from `first` to `stop`."""

    # A `CutScanner` has an entry for each token in these. For text that is not cut they are empty.
    starts: Sequence[int] = ()
    lengths: Sequence[int] = ()
    aheads: Sequence[Ahead] = ()
    has_empty_tokens = False  # whether one of `lengths` is 0
    # The latest `?Name` node that was replaced by its only child. The root is the last node to be
    # made, and must stay a node, so `make_root` restores it from here.
    last_collapsed: Tree | None = None
    # For forest/deferring.py: the number of children that were flattened from long ropes, and once
    # that is too many, the extent of each rope that is known.
    flattened = 0
    extents: dict[int, Any] | None = None
    _gap = (0, 0, 0)  # the start and end of a piece of ignored text, and the end of its stretch

    def __init__(self, lexicon: Lexicon, source: Source, start: int = 0) -> None:
        self.lexicon = lexicon
        self.source = source
        self.text = source.text
        self.first = lexicon.skip(self.text, start)
        self.stop = len(self.text)

    @cached_property
    def padded(self) -> str:
        """The text with one more character, so that the plain loop can index it at its end."""
        return self.text + "\0"

    def offset(self, position: int) -> int:
        """The offset in the text that corresponds to a position."""
        return min(position, self.stop)

    def is_at_end(self, position: int) -> bool:
        """Whether no text is left."""
        return position >= self.stop

    def between(self, start: int, end: int) -> str:
        """The text between two positions, for a message, without skipped white space at its end."""
        text = self.text[start:end]
        kept = text.rstrip()
        return kept if kept and self.lexicon.skip(self.text, start + len(kept)) == end else text

    def reaches_by_characters(self, start: int, end: int) -> bool:
        """Whether taking single characters from `start`, and skipping after each, hits `end`."""
        while start < end:
            start = self.lexicon.skip(self.text, start + 1)
        return start == end

    def token(self, terminal: int, position: int, end: int) -> Token:
        """The token for a match that starts at `position` and whose text ends at `end`."""
        return (Token if position < end else GapToken)(self.source, position, end)

    def match(self, candidates: Iterable[Candidate], position: int) -> Matches:
        """The candidates that match at `position`. An empty match does not count."""
        matches = {}
        text, lexicon = self.text, self.lexicon
        for number, matcher in candidates:
            end = position + 1
            if matcher is not None:
                found = matcher(text, position)
                if found is None or (end := found.end()) == position:
                    continue
            elif number in lexicon.dependent_terminals:
                matches[number] = UNRESOLVED
                continue
            if not lexicon.ignore or not lexicon.terminals[number].skips:
                matches[number] = (end, end)
            elif lexicon.terminals[number].role == "gap":
                if (end := self._gap_end(position)) > position:
                    matches[number] = (position, end)
            else:
                matches[number] = (end, lexicon.skip(text, end))
        return matches

    def _gap_end(self, offset: int) -> int:
        """The same as `Lexicon.skip`.

        A lexical rule may try a gap at each offset of a long stretch of ignored text. So the latest
        stretch is remembered, and is read only once more, piece by piece, as the offsets rise.
        """
        lexicon, text = self.lexicon, self.text
        piece, after, end = self._gap
        if piece <= offset < end:
            while after <= offset:
                piece, after = after, lexicon.piece_end(text, after)
            self._gap = piece, after, end
            run = lexicon.skipper(text[offset]) and lexicon.runs.get(text[offset])
            if piece == offset or (run and run == lexicon.runs.get(text[piece])):
                return end
        if (end := lexicon.skip(text, offset)) > offset:
            self._gap = offset, offset, end
        return end

    def match_any(self, position: int, among: tuple[int, ...] | None = None) -> Matches:
        """The terminals that match at `position`: of all the grammar's, or of those in `among`."""
        if position >= self.stop:
            return {}
        lexicon, character = self.lexicon, self.text[position]
        if among is None:
            return self.match(map(lexicon.candidate, lexicon.starting_with(character)), position)
        return self.match(lexicon.candidates(character, among), position)

    def match_alone(self, position: int) -> Matches:
        """The terminals that match at a position whatever the stack is: all but dependent ones."""
        return {t: span for t, span in self.match_any(position).items() if span != UNRESOLVED}

    def text_end(self, terminal: int, position: int, origin: int = 0) -> int:
        """The offset at which a terminal's text ends, given that it matches at `position`.

        For a dependent terminal, that also depends on the `origin` of its prefix.
        """
        if terminal in self.lexicon.dependent_terminals:
            return self.lexicon.dependent(terminal).end(self.text, origin, position)
        return self.match([self.lexicon.candidate(terminal)], position)[terminal][0]

    def match_dependent(self, terminal: int, origin: int, position: int) -> tuple[int, int] | None:
        """The end of a dependent terminal's text and the next position, or None.

        `origin` is where its prefix starts. After an empty match, the next position is `position`.
        """
        lexicon = self.lexicon
        end = lexicon.dependent(terminal).end(self.text, origin, position)
        if end == NO_MATCH:
            return None
        if end == position or not (lexicon.ignore and lexicon.terminals[terminal].skips):
            return end, end
        return end, lexicon.skip(self.text, end)

    def may_take_text(self, terminal: int, origin: int, position: int) -> bool:
        """Whether an error at `position` may be a dependent terminal's, since it is not empty."""
        return self.lexicon.dependent(terminal).may_take_text(self.text, origin)

    def paths(self, position: int, k: int) -> frozenset[tuple[int, ...]]:
        """The look-ahead: each run of k terminals from here, and each shorter run to the end."""
        found: set[tuple[int, ...]] = set()
        runs: list[tuple[tuple[int, ...], int]] = [((), position)]
        while runs:
            path, position = runs.pop()
            if len(path) == k or position == self.stop:
                found.add(path)
            else:
                runs += [((*path, t), after) for t, (_, after) in self.match_any(position).items()]
        return frozenset(found)
