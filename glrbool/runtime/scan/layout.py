"""From the line breaks and margins of a text to the tokens of `%indent`."""

from glrbool.runtime.scan.cut import Cut, Terminals
from glrbool.runtime.syntax import CuttingSpec

_WRONG_LEVEL = "the indentation of this line matches no enclosing level"
LEVEL_FAULTS = (_WRONG_LEVEL, f"{_WRONG_LEVEL}; a tab and spaces are never the same")


class Layout:
    """Puts Newline and Dedent where the last token ends, and Indent where the next starts."""

    def __init__(self, spec: CuttingSpec, cut: Cut) -> None:
        self._newline, self._indent, self._dedent = map(frozenset, spec.layout)
        self._opening, self._closing = frozenset(spec.opening), frozenset(spec.closing)
        self._cut = cut
        self._levels = [""]
        self._depth = 0  # of brackets
        self.brackets = self._opening | self._closing
        self.level: str | None = None  # of the line, until it has a token
        self._history = [(-1, [""], 0)]  # the levels and the depth after each token that set them

    def resume(self, text: str, offset: int) -> int:
        """Go back to how things stood after the last token, and give the offset to go on from."""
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
        """Note a line's first token, or a bracket. False if the line's level is wrong."""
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
        if self.level is None:
            self._close(self._newline)
        for _ in self._levels[1:]:
            self._close(self._dedent)

    def _close(self, terminals: Terminals) -> None:
        self._cut.add(self._cut.starts[-1] + self._cut.lengths[-1], 0, terminals)
