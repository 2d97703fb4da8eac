"""Matching terminals at a position of the input, and skipping what is ignored after them.

A position is an offset that was reached after skipping. Positions are what stacks, charts and
conjuncts compare; only tokens know where their own text ends.
"""

from collections.abc import Iterable

from glrbool.runtime.scan.lexicon import Candidate, Lexicon
from glrbool.runtime.source import Source

Matches = dict[int, tuple[int, int]]  # terminal: the end of its text, and the next position


class Scanner:
    """A lexicon applied to one input, whose positions run from `first` to `stop`."""

    def __init__(self, lexicon: Lexicon, source: Source) -> None:
        self.lexicon = lexicon
        self.source = source
        self.text = source.text
        self.padded = source.text + "\0"  # so that the plain loop may look at the end
        self.words: dict[int, tuple[int, int]] | None = None
        self.stop = len(self.text)
        if source.words is None:
            self.first = self.skip(0)
        else:
            self.stop += bool(source.words)  # past the start of a last word that is empty
            starts = [*(start for start, _ in source.words), self.stop]
            self.first = starts[0]
            self.words = {
                start: (end, after)
                for (start, end), after in zip(source.words, starts[1:], strict=True)
            }

    def skip(self, offset: int) -> int:
        if self.lexicon.ignore:
            while skipper := self.lexicon.skipper(self.padded[offset]):
                found = skipper(self.text, offset)
                if found is None or found.end() == offset:
                    break
                offset = found.end()
        return offset

    def between(self, start: int, end: int) -> str:
        """The text between two positions, for a message: without white space skipped at its end."""
        text = self.text[start:end]
        if self.words is not None:
            return text.rstrip()
        stripped = text.rstrip()
        return stripped if stripped and self.skip(start + len(stripped)) == end else text

    def match(self, candidates: Iterable[Candidate], position: int) -> Matches:
        """Try terminals that may start with the character at `position`. No match is empty."""
        matches = {}
        if self.words is not None:
            end, after = self.words[position]
            word = self.text[position:end]
            for number, _ in candidates:
                pattern = self.lexicon.terminals[number].pattern
                if word and self.lexicon.compiled(pattern).fullmatch(word):
                    matches[number] = (end, after)
            return matches
        for number, matcher in candidates:
            if matcher is None:
                end = position + 1
            elif (found := matcher(self.text, position)) is None or (
                end := found.end()
            ) == position:
                continue
            matches[number] = (end, self.skip(end))
        return matches

    def match_any(self, position: int, among: Iterable[int] | None = None) -> Matches:
        """Try all terminals, or those `among` some."""
        if position >= self.stop:
            return {}
        numbers: Iterable[int] = self.lexicon.starting_with(self.padded[position])
        if among is not None:
            numbers = sorted(set(numbers).intersection(among))
        return self.match(map(self.lexicon.candidate, numbers), position)

    def covers(self, terminals: Iterable[int], start: int, end: int) -> bool:
        """Whether one of the terminals leads from position `start` to position `end`."""
        return any(after == end for _, after in self.match_any(start, terminals).values())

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
