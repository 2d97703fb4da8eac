"""A text with a name, and the lines and columns of its offsets."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property


class Source:
    """A grammar or an input. If it is made of words, `words` has the span of each."""

    def __init__(
        self, text: str, name: str = "<input>", words: list[tuple[int, int]] | None = None
    ) -> None:
        self.text = text
        self.name = name
        self.words = words

    @classmethod
    def of(cls, given: "str | Iterable[str] | Source") -> "Source":
        """Wrap what a caller passed. Offsets in a list of words count one space between them."""
        if isinstance(given, Source):
            return given
        if isinstance(given, str):
            return cls(given)
        if isinstance(given, bytes | bytearray | memoryview):
            raise TypeError('input must be text, not bytes: decode it, as in data.decode("utf-8")')
        words = list(given) if isinstance(given, Iterable) else [given]
        if any(isinstance(word, bytes) for word in words):
            raise TypeError(
                'each word must be text, not bytes: decode it, as in word.decode("utf-8")'
            )
        if not all(isinstance(word, str) for word in words):
            raise TypeError(
                f"input must be a string or a list of strings, not this {type(given).__name__}"
            )
        spans, start = [], 0
        for word in words:
            spans.append((start, start + len(word)))
            start += len(word) + 1
        return cls(" ".join(words), words=spans)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both from 1."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1


def looks_like_utf16(text: str) -> bool:
    """Whether text decoded as UTF-8 has the zero bytes of UTF-16 without its mark."""
    return len(text) > 1 and text[:400].count("\0") * 3 > len(text[:400])
