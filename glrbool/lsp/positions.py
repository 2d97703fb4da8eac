"""Converts between offsets in a text and the protocol's (line, column) positions."""

import re
from bisect import bisect_right

Position = tuple[int, int]  # a line and a column
Range = tuple[Position, Position]

_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    """The positions of one text. Lines and columns are counted from 0.

    A line ends at LF, CR or CRLF, and nowhere else. A column counts code units of `encoding`, which
    is the position encoding that was agreed with the client.
    """

    def __init__(self, text: str, encoding: str) -> None:
        self._text = text
        self._codec, self._width = _UNITS[encoding]
        self._starts = [0, *(found.end() for found in re.finditer(r"\r\n?|\n", text))]

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._width

    def of(self, offset: int) -> Position:
        """The position of an offset. An offset inside a CRLF counts as the end of its line."""
        if offset and self._text.startswith("\r\n", offset - 1):
            offset -= 1
        line = bisect_right(self._starts, offset) - 1
        return line, self._units(self._text[self._starts[line] : offset])

    def range(self, start: int, end: int) -> Range:
        return self.of(start), self.of(end)

    def offset(self, line: int, column: int) -> int:
        """The offset of a position. A column past the end of its line means that line's end."""
        offset = self._starts[line] if line < len(self._starts) else len(self._text)
        while column > 0 and self._text[offset : offset + 1] not in ("", "\r", "\n"):
            column -= self._units(self._text[offset])
            offset += 1
        return offset
