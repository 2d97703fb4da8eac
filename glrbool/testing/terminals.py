"""What terminals match and what is skipped, straight from the docs and apart from the scanners."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from glrbool.grammar.model import Grammar, Terminal

_NEWLINE, _INDENT, _DEDENT = range(3)  # their places in `%indent`


class Piece(NamedTuple):
    """One token of a cut text, with the terminals that match it."""

    terminals: set[str]
    start: int
    end: int


class Matching:
    """`longest` gives the end of a token's or an ignored rule's longest text from an offset."""

    def __init__(self, grammar: Grammar, text: str, longest: Callable[[str, int], int]) -> None:
        self._grammar = grammar
        self._lexis = grammar.lexis
        self._text = text
        self._longest = longest

    def end(self, symbol: str, start: int, tight: bool = False) -> int:
        """Where a terminal's text ends; `start` if it does not match."""
        if symbol in self._lexis.layout:
            return start
        if symbol in self._grammar.nonterminals:
            return self._longest(symbol, start)
        return self._pattern_end(self._grammar.terminals[symbol], start, tight)

    def _pattern_end(self, terminal: Terminal, start: int, tight: bool) -> int:
        caseless, word = self._lexis.caseless, self._lexis.word
        is_listed = caseless is not None and (not caseless or terminal.spelling in caseless)
        flags = re.IGNORECASE if terminal.text and is_listed else 0
        if not (found := re.compile(terminal.pattern, flags).match(self._text, start)):
            return start
        if terminal.text and word and not tight:
            edge = terminal.text[-1], self._text[found.end() : found.end() + 1]
            if all(re.match(word.pattern, character) for character in edge):
                return start
        return found.end()

    def _ignored_end(self, offset: int) -> int:
        ends = [self._pattern_end(each, offset, False) for each in self._grammar.ignore]
        ends += [self._longest(name, offset) for name in self._lexis.ignored]
        return max(ends, default=offset)

    def skip(self, offset: int) -> int:
        """The position after ignored text. In a cut text there is none."""
        while not self._lexis.longest and (end := self._ignored_end(offset)) > offset:
            offset = end
        return offset

    def cut(self, rivals: Collection[str]) -> list[Piece]:
        """The tokens under `%longest`, with those of `%indent`."""
        text, has_layout = self._text, bool(self._lexis.layout)
        brackets = [each.spelling for each in self._lexis.brackets]
        pieces: list[Piece] = []
        levels, depth = [""], 0
        margin = self._margin(0) if has_layout else None  # of a line that has no token so far
        offset = len(margin or "")
        while offset < len(text):
            ends = {each: self.end(each, offset) for each in rivals}
            end = max(ends.values(), default=offset)
            if self._ignored_end(offset) > end:
                offset = self._ignored_end(offset)
            elif end == offset and has_layout and text.startswith(("\n", "\r\n"), offset):
                offset = text.index("\n", offset) + 1
                if not depth:
                    if margin is None:
                        pieces.append(self._closing(_NEWLINE, pieces))
                    margin = self._margin(offset)
                offset += len(self._margin(offset))
            else:
                if margin is not None:
                    pieces += self._opening(margin, levels, offset, pieces)
                    margin = None
                tied = {each for each in rivals if ends[each] == end > offset}
                pieces.append(Piece(tied, offset, offset := max(end, offset + 1)))
                if not tied.isdisjoint(brackets[::2]):
                    depth += 1
                if not tied.isdisjoint(brackets[1::2]):
                    depth = max(0, depth - 1)
        if has_layout and margin is None:
            pieces.append(self._closing(_NEWLINE, pieces))
        return pieces + [self._closing(_DEDENT, pieces) for _ in levels[1:]]

    def _margin(self, offset: int) -> str:
        rest = self._text[offset:]
        return rest[: len(rest) - len(rest.lstrip(" \t"))]

    def _closing(self, index: int, pieces: list[Piece]) -> Piece:
        return Piece({self._lexis.layout[index]}, pieces[-1].end, pieces[-1].end)

    def _opening(
        self, margin: str, levels: list[str], offset: int, pieces: list[Piece]
    ) -> list[Piece]:
        """What comes before a line's first token. It brings `levels` up to date."""
        if margin in levels:
            closed = levels[levels.index(margin) + 1 :]
            del levels[levels.index(margin) + 1 :]
            return [self._closing(_DEDENT, pieces) for _ in closed]
        if not margin.startswith(levels[-1]):
            return [Piece(set(), offset, offset)]
        levels.append(margin)
        return [Piece({self._lexis.layout[_INDENT]}, offset, offset)]
