"""Adds the tokens of `%indent` to a cut, from the line breaks and indentation of the text.

A level is the white space at the start of a line. Levels are compared as strings, so the width of a
tab never matters. docs/notation.md gives the rules.
"""

import re
from weakref import WeakKeyDictionary

from glrbool.runtime.scan.cut import Cut, Terminals
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.syntax import CuttingSpec, SyntaxSpec

_WRONG_LEVEL = "the indentation of this line matches no enclosing level"
LEVEL_FAULTS = (_WRONG_LEVEL, f"{_WRONG_LEVEL}; a tab and spaces are never the same")
_MARGIN = re.compile(r"[ \t]*")

# What the last token of a symbol's text may be, leaving Dedents aside. A symbol has a bit for each.
_NO_TOKEN, _NEWLINE_TOKEN, _OTHER_TOKEN = 1, 2, 4
_ENDS_IN_NEWLINE: WeakKeyDictionary[Lexicon, bool] = WeakKeyDictionary()


def ends_in_newline(lexicon: Lexicon, cutting: CuttingSpec) -> bool:
    """Whether a text of the start symbol can end in Newline, or in Newline and Dedents."""
    if lexicon not in _ENDS_IN_NEWLINE:
        last = _last_tokens(lexicon.spec, cutting)
        _ENDS_IN_NEWLINE[lexicon] = bool(last[lexicon.spec.start] & _NEWLINE_TOKEN)
    return _ENDS_IN_NEWLINE[lexicon]


def _last_tokens(spec: SyntaxSpec, cutting: CuttingSpec) -> list[int]:
    """The bits of each symbol, as a least fixed point. Negations and conditions are left out."""
    newlines, _, dedents = cutting.layout
    last = [
        _NEWLINE_TOKEN if number in newlines else _NO_TOKEN if number in dedents else _OTHER_TOKEN
        for number in range(len(spec.terminals))
    ] + [0] * (len(spec.names) - len(spec.terminals))
    has_grown = True
    while has_grown:
        has_grown = False
        for rule in reversed(spec.rules):
            common = _NO_TOKEN | _NEWLINE_TOKEN | _OTHER_TOKEN
            for conjunct in rule.positive:
                bits = _NO_TOKEN
                for own in map(last.__getitem__, spec.conjuncts[conjunct][1]):
                    bits = bits and own & ~_NO_TOKEN | (bits if own & _NO_TOKEN else 0)
                common &= bits
            has_grown |= bool(common & ~last[rule.head])
            last[rule.head] |= common
    return last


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

    def skip(self, text: str, start: int, end: int) -> int:
        """Pass a piece of ignored text before a line's first token. Returns the next offset.

        If the piece ends in a line break or a form feed, and perhaps blanks, the margin starts
        afresh there. But a piece that starts with a backslash continues its line.
        """
        kept = text[start:end].rstrip(" \t")
        if not kept.endswith(("\n", "\f")) or kept[0] == "\\":
            return end
        margin = _MARGIN.match(text, start + len(kept))
        assert margin is not None
        self.level = margin[0]
        return margin.end()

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

    def finish(self, with_newline: bool) -> None:
        """End the last line, with or without its Newline, and close every open level."""
        if self.level is None:
            self._close(self._newline)
        if self._cut.starts and not with_newline:
            del self._cut.starts[-1], self._cut.lengths[-1], self._cut.terminals[-1]
        for _ in self._levels[1:]:
            self._close(self._dedent)

    def _close(self, terminals: Terminals) -> None:
        self._cut.add(self._cut.starts[-1] + self._cut.lengths[-1], 0, terminals)
