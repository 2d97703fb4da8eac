"""The scanner for a text that has been cut into tokens. Its positions are indices of tokens."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from glrbool.runtime.scan.cut import Cut, Terminals, cut_words
from glrbool.runtime.scan.cutting import cut_text
from glrbool.runtime.scan.lexicon import Candidate, Lexicon
from glrbool.runtime.scan.scanner import UNRESOLVED, Ahead, Matches, Scanner
from glrbool.runtime.source import Source
from glrbool.runtime.tree import PlacedToken, Token


class CutScanner(Scanner):
    def __init__(self, lexicon: Lexicon, source: Source, cut: Cut) -> None:
        self.lexicon = lexicon
        self.source = source
        self.text = source.text
        self.first, self.stop = 0, len(cut.starts)
        self.starts = [*cut.starts, len(self.text)]
        self.lengths = cut.lengths
        self.has_empty_tokens = 0 in cut.lengths
        self.fault = "".join(cut.fault)
        self._terminals = cut.terminals
        self._dependent = lexicon.dependent_terminals  # each `=name`, which any token may match

    @cached_property
    def aheads(self) -> Sequence[Ahead]:  # type: ignore[override]
        known = {each: self._ahead(each) for each in set(self._terminals)}
        return list(map(known.__getitem__, self._terminals))

    def _ahead(self, terminals: Terminals) -> Ahead:
        """A token's terminals, without those whose guards fail.

        The result is 0 if a guard cannot be decided from the set of terminals alone.
        """
        spec, kept = self.lexicon.spec, list(self._dependent if terminals else ())
        for number in terminals:
            guard = spec.terminals[number].guard
            conditions = () if guard is None else spec.rules[guard].conditions
            for condition in conditions:
                if condition.test != "same":
                    return 0
                if not terminals.isdisjoint(condition.terminals):
                    break
            else:
                kept.append(number)
        return kept[0] if len(kept) == 1 else frozenset(kept)

    def offset(self, position: int) -> int:
        return self.starts[min(position, self.stop)]

    def is_at_end(self, position: int) -> bool:
        return not any(self.lengths[each] for each in range(position, self.stop))

    def between(self, start: int, end: int) -> str:
        return self.text[self.starts[start] : self.text_end(0, end - 1)] if start < end else ""

    def token(self, terminal: int, position: int, end: int) -> Token:
        start = self.starts[position]
        return (Token if start < end else PlacedToken)(self.source, start, end)

    def match(self, candidates: Iterable[Candidate], position: int) -> Matches:
        return self.match_any(position)

    def match_any(self, position: int, among: tuple[int, ...] | None = None) -> Matches:
        if position >= self.stop:
            return {}
        found = self._terminals[position]
        span = (self.text_end(0, position), position + 1)
        if among is not None:
            return dict.fromkeys(sorted(found.intersection(among)), span)
        unresolved = dict.fromkeys(self._dependent if found else (), UNRESOLVED)
        return dict.fromkeys(sorted(found), span) | unresolved

    def field_word(self, terminal: int, origin: int) -> str:
        """What an `=name` must match. Each step before its last stands for one token."""
        (field,) = self.lexicon.terminals[terminal].steps[-1].fields
        return self._word(origin + field)

    def _word(self, position: int) -> str:
        if position >= self.stop:
            return ""
        if self.source.labels:
            return self.source.labels[position]
        return self.text[self.starts[position] : self.starts[position] + self.lengths[position]]

    def match_dependent(self, terminal: int, origin: int, position: int) -> tuple[int, int] | None:
        if not (word := self._word(position)) or word != self.field_word(terminal, origin):
            return None
        return self.starts[position] + self.lengths[position], position + 1

    def may_take_text(self, terminal: int, origin: int, position: int) -> bool:
        return True

    def text_end(self, terminal: int, position: int, origin: int = 0) -> int:
        return self.starts[position] + self.lengths[position]


def scanner_for(lexicon: Lexicon, source: Source) -> Scanner:
    """The kind of scanner that this grammar and this input need."""
    if source.words is not None:
        return CutScanner(lexicon, source, cut_words(lexicon, source))
    source.splitter = lexicon.split_ignored
    if cutting := lexicon.spec.cutting:
        return CutScanner(lexicon, source, cut_text(lexicon, cutting, source.text))
    return Scanner(lexicon, source)
