"""`Repair`, the result of `repair`."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from glrbool.runtime.errors import ParseError
from glrbool.runtime.tree import Tree


class Offsets:
    """Maps offsets in an edited text back to offsets in the original."""

    def __init__(self, edits: Iterable[tuple[int, int, str]] = ()) -> None:
        self._starts = [0]  # where each edit starts in the edited text
        # Each edit's span in the original, and its end in the edited text.
        self._edits = [(0, 0, 0)]
        for start, end, replacement in edits:
            self.add(start, end, len(replacement))

    def add(self, start: int, end: int, length: int) -> None:
        """Record that `length` characters replace a span, which lies after all earlier edits."""
        _, old_end, new_end = self._edits[-1]
        self._starts.append(start + new_end - old_end)
        self._edits.append((start, end, self._starts[-1] + length))

    def original(self, offset: int) -> int:
        start, end, new_end = self._edits[max(0, bisect_right(self._starts, offset) - 1)]
        return start if offset < new_end else offset + end - new_end


@dataclass(frozen=True)
class Repair:
    """The errors of an input, and an edit `(start, end, replacement)` for each.

    `text` is the input with the edits applied, and `tree` is the first tree of `text`. If the
    repair gave up, `tree` is None and the last error says so.

    Under `%bytes`, `text` and the replacements are `bytes`, so that `text` can be parsed again.
    """

    errors: list[ParseError]
    # `Any` stands for `bytes`, so that type checkers ask no test of code that repairs only text.
    edits: list[tuple[int, int, str | Any]]
    text: str | Any
    tree: Tree | None

    def original(self, offset: int) -> int:
        """Map an offset in `text` to the input. Inserted text maps to the start of its edit."""
        return self._offsets.original(offset)

    @cached_property
    def _offsets(self) -> Offsets:
        return Offsets(self.edits)


def in_bytes(repair: Repair) -> Repair:
    """The repair of an input of bytes, as users get it."""
    edits = [(start, end, text.encode("latin-1")) for start, end, text in repair.edits]
    return replace(repair, edits=edits, text=repair.text.encode("latin-1"))
