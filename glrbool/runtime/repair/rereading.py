"""Scanners whose text can be replaced after some point, without scanning it all again.

A repair tries many edits, so the cost of each must not grow with the text before the edit.
"""

from bisect import bisect_left
from functools import cache, partial

from glrbool.runtime.scan.cut import Cut, word_matcher
from glrbool.runtime.scan.cut_scanner import CutScanner
from glrbool.runtime.scan.cutting import Cutter
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.scanner import Ahead, Scanner
from glrbool.runtime.source import WORD, Source, split_words


class Rereader(Scanner):
    """The rereader for text that is not cut into tokens, and the interface of all rereaders."""

    def reread(self, text: str, position: int) -> None:
        """Switch to `text`, which is unchanged up to the start of the token at `position`."""
        self.source, self.text = self.source.with_text(text), text
        self.first, self.stop = self.lexicon.skip(text, 0), len(text)
        self.__dict__.pop("padded", None)
        self.__dict__.pop("_gap", None)

    def read_to(self, offset: int) -> int:
        """Scan up to `offset`, and return the first position at or after it.

        At the end of the text the result is `stop + 1`, so that a parse up to it includes the last
        phase.
        """
        return offset + (offset >= self.stop)

    def open_end(self) -> int:
        """The position at which more text would start, if the text were continued."""
        return self.stop

    def has_text(self, position: int) -> bool:
        """Whether the token at `position` is non-empty, or `position` is the end of the input."""
        return True

    def text_for_parser(self, text: str) -> Source:
        """`text` as the same kind of input as the original: plain text, or words."""
        return self.source.with_text(text)


class _WordCutter:
    """Does the job of `Cutter` for words that white space separates."""

    has_ended_line = is_prefix = False

    def __init__(self, lexicon: Lexicon, labels: dict[str, str]) -> None:
        self.cut = Cut([], [], [], [])
        self._matching = word_matcher(lexicon)
        self._labels = labels

    def cut_until(self, text: str, limit: int) -> bool:
        cut = self.cut
        for word in WORD.finditer(text, cut.starts[-1] + cut.lengths[-1] if cut.starts else 0):
            cut.add(word.start(), len(word[0]), self._matching(self._labels.get(word[0], word[0])))
            if word.end() >= limit:
                return False
        return True


class CutRereader(CutScanner, Rereader):
    """The rereader for a cut text, which it cuts only as far as it is asked to.

    A token that no terminal matches stands for the part that is not cut yet.
    """

    def __init__(self, lexicon: Lexicon, source: Source) -> None:
        self._cutter: Cutter | _WordCutter
        spans, spec = source.words, lexicon.spec.cutting
        written = (source.text[start:end] for start, end in spans or ())
        self._labels = dict(zip(written, source.labels or (), strict=False))
        if spans is None and spec:
            self._cutter = Cutter(lexicon, spec)
        else:
            self._cutter = _WordCutter(lexicon, self._labels)
        super().__init__(lexicon, source, self._cutter.cut)
        self.starts = self._cutter.cut.starts
        self._aheads: list[Ahead] = []
        self.aheads = self._aheads
        self._known_ahead = cache(self._ahead)
        self._has_ended = False
        self._unchanged = 0  # the number of tokens that no change of the text has touched

    def reread(self, text: str, position: int) -> None:
        self.source = self.source.with_text(text, self.source.words and [])
        self.text, self._has_ended = text, False
        self._take_back(min(position, self._unchanged, self.stop))
        self._unchanged = position

    def _take_back(self, count: int) -> None:
        starts, lengths, terminals, _ = self._cutter.cut
        while count and not (lengths[count - 1] and terminals[count - 1]):
            count -= 1
        del starts[count:], lengths[count:], terminals[count:], self._aheads[count:]
        self.stop = count

    def read_to(self, offset: int) -> int:
        cut = self._cutter.cut
        if not self._has_ended and (self.stop < 3 or cut.starts[self.stop - 3] < offset):
            self._take_back(self.stop)
            cut_until = partial(self._cutter.cut_until, self.text)
            self._has_ended = cut_until(offset) or cut_until(0) or cut_until(0)
            if not self._has_ended:
                cut.add(cut.starts[-1] + cut.lengths[-1], 1, frozenset())
            self._aheads += map(self._known_ahead, cut.terminals[len(self._aheads) :])
            self.stop, self.fault = len(cut.starts), "".join(cut.fault)
            cut.starts.append(len(self.text))
        return self.stop + 1 if offset >= len(self.text) else bisect_left(cut.starts, offset)

    def open_end(self) -> int:
        """The position before the layout tokens that the end of the text causes.

        More text could continue the last line, or stay at its level. So the final Newline counts
        only if the text has the line break, and the final Dedents never count.
        """
        self._cutter.is_prefix = True
        self.read_to(len(self.text))
        self._cutter.is_prefix = False
        position = self.stop
        while position and not self.lengths[position - 1]:
            position -= 1
        return position + (position < self.stop and self._cutter.has_ended_line)

    def has_text(self, position: int) -> bool:
        return position == self.stop or self.lengths[position] > 0

    def text_for_parser(self, text: str) -> Source:
        if self.source.words is None:
            return super().text_for_parser(text)
        known = self._labels
        return split_words(text, self.source.name, (lambda w: known.get(w, w)) if known else None)


def rereader_for(lexicon: Lexicon, source: Source) -> Rereader:
    is_cut = source.words is not None or lexicon.spec.cutting
    return CutRereader(lexicon, source) if is_cut else Rereader(lexicon, source)
