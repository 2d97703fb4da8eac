"""Scanners whose text can be changed after some point, at a cost that does not grow with it."""

from bisect import bisect_left
from functools import cache, partial

from glrbool.runtime.scan.cut import Cut, word_matcher
from glrbool.runtime.scan.cut_scanner import CutScanner
from glrbool.runtime.scan.cutting import Cutter
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.scanner import Ahead, Scanner
from glrbool.runtime.source import WORD, Source, split_words


class Rereader(Scanner):
    """Of text that is not cut."""

    def reread(self, text: str, position: int) -> None:
        """Take a text in which all up to the start of the token at a position is as it was."""
        self.source, self.text = Source(text, self.source.name), text
        self.first, self.stop = self.lexicon.skip(text, 0), len(text)
        self.__dict__.pop("padded", None)

    def read_to(self, offset: int) -> int:
        """Make ready the first position from an offset on, and give it. The end is past `stop`."""
        return offset + (offset >= self.stop)

    def open_end(self) -> int:
        """The position at which more text would start."""
        return self.stop

    def has_text(self, position: int) -> bool:
        return True

    def text_for_parser(self, text: str) -> Source:
        return Source(text, self.source.name)


class _WordCutter:
    has_ended_line = False

    def __init__(self, lexicon: Lexicon, meanings: dict[str, str]) -> None:
        self.cut = Cut([], [], [], [])
        self._matching = word_matcher(lexicon)
        self._meanings = meanings

    def cut_on(self, text: str, limit: int) -> bool:
        cut = self.cut
        for word in WORD.finditer(text, cut.starts[-1] + cut.lengths[-1] if cut.starts else 0):
            cut.add(
                word.start(), len(word[0]), self._matching(self._meanings.get(word[0], word[0]))
            )
            if word.end() >= limit:
                return False
        return True


class CutRereader(CutScanner, Rereader):
    """Where it has not cut yet, it has a token that nothing matches."""

    def __init__(self, lexicon: Lexicon, source: Source) -> None:
        self._cutter: Cutter | _WordCutter
        spans, spec = source.words, lexicon.spec.cutting
        written = (source.text[start:end] for start, end in spans or ())
        self._meanings = dict(zip(written, source.labels or (), strict=False))
        if spans is None and spec:
            self._cutter = Cutter(lexicon, spec)
        else:
            self._cutter = _WordCutter(lexicon, self._meanings)
        super().__init__(lexicon, source, self._cutter.cut)
        self.starts = self._cutter.cut.starts
        self._aheads: list[Ahead] = []
        self.aheads = self._aheads
        self._known_ahead = cache(self._ahead)
        self._has_ended = False
        self._sound = 0  # the tokens that no change of the text has touched

    def reread(self, text: str, position: int) -> None:
        self.source = Source(text, self.source.name, self.source.words and [])
        self.text, self._has_ended = text, False
        self._take_back(min(position, self._sound, self.stop))
        self._sound = position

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
            cut_on = partial(self._cutter.cut_on, self.text)
            self._has_ended = cut_on(offset) or cut_on(0) or cut_on(0)
            if not self._has_ended:
                cut.add(cut.starts[-1] + cut.lengths[-1], 1, frozenset())
            self._aheads += map(self._known_ahead, cut.terminals[len(self._aheads) :])
            self.stop, self.fault = len(cut.starts), "".join(cut.fault)
            cut.starts.append(len(self.text))
        return self.stop + 1 if offset >= len(self.text) else bisect_left(cut.starts, offset)

    def open_end(self) -> int:
        """Layout closes the last line and all levels. Only a line that has ended counts here."""
        self.read_to(len(self.text))
        position = self.stop
        while position and not self.lengths[position - 1]:
            position -= 1
        return position + (position < self.stop and self._cutter.has_ended_line)

    def has_text(self, position: int) -> bool:
        return position == self.stop or self.lengths[position] > 0

    def text_for_parser(self, text: str) -> Source:
        if self.source.words is None:
            return super().text_for_parser(text)
        known = self._meanings
        return split_words(text, self.source.name, (lambda w: known.get(w, w)) if known else None)


def rereader_for(lexicon: Lexicon, source: Source) -> Rereader:
    is_cut = source.words is not None or lexicon.spec.cutting
    return CutRereader(lexicon, source) if is_cut else Rereader(lexicon, source)
