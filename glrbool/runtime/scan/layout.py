"""Adds the tokens of `%indent` to a cut, from the line breaks and indentation of the text.

A level is the white space at the start of a line. Levels are compared as strings, so the width of a
tab never matters.
"""

from glrbool.runtime.scan.cut import Cut, Terminals
from glrbool.runtime.syntax import CuttingSpec

_WRONG_LEVEL = "the indentation of this line matches no enclosing level"
LEVEL_FAULTS = (_WRONG_LEVEL, f"{_WRONG_LEVEL}; a tab and spaces are never the same")


class Layout:
    """The state of the indentation while a text is cut.

    Layout tokens are empty. Newline and Dedent stand where the previous token ends, and Indent
    stands where the next token starts.
    """

    def __init__(self, spec: CuttingSpec, cut: Cut) -> None:
        self._newline, self._indent, self._dedent = map(frozenset, spec.layout)
        self._opening, self._closing = frozenset(spec.opening), frozenset(spec.closing)
        self._cut = cut
        self._levels = [""]
        self._depth = 0  # of brackets
        self.brackets = self._opening | self._closing
        self.level: str | None = None  # the current line's level, until its first token is taken
        # For each token that changed the state: its index, and the levels and depth after it.
        self._history = [(-1, [""], 0)]

    def resume(self, text: str, offset: int) -> int:
        """Restore the state after the cut's last token, and return the offset to continue from."""
        while self._history[-1][0] >= len(self._cut.starts):
            self._history.pop()
        _, self._levels, self._depth = self._history[-1]
        self.level = None if offset else text[: len(text) - len(text.lstrip(" \t"))]
        return offset or len(self.level or "")

    def break_line(self, level: str) -> None:
        if not self._depth:
            if self.level is None:
                self._close(self._newline)
            self.level = level

    def take(self, offset: int, terminals: Terminals) -> bool:
        """Handle a line's first token, or a bracket. Returns False if the indentation is wrong."""
        level, levels = self.level, self._levels
        if level is not None and level not in levels:
            if not level.startswith(levels[-1]):
                self._cut.add(offset, 1, frozenset())
                self._cut.fault.append(LEVEL_FAULTS[len(set(level).union(*levels)) > 1])
                return False
            levels = [*levels, level]
            self._cut.add(offset, 0, self._indent)
        while level is not None and levels[-1] != level:
            levels = levels[:-1]
            self._close(self._dedent)
        self.level, self._levels = None, levels
        self._depth += bool(terminals & self._opening)
        self._depth -= bool(self._depth and terminals & self._closing)
        self._history.append((len(self._cut.starts), levels, self._depth))
        return True

    def finish(self) -> None:
        """End the last line, and close every level that is still open."""
        if self.level is None:
            self._close(self._newline)
        for _ in self._levels[1:]:
            self._close(self._dedent)

    def _close(self, terminals: Terminals) -> None:
        self._cut.add(self._cut.starts[-1] + self._cut.lengths[-1], 0, terminals)
