"""Turns insertions and deletions of tokens into edits of the text, spaced as a person would."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from glrbool.runtime.repair.trials import Edit
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import WORD, Source, end_of_line

CLOSERS = ")]},;:"
_LONGEST_UNMATCHED = 200  # characters that no terminal matches, and that count as one token
_MARGINS_SOUGHT = 4000  # characters before a line that are searched for enclosing levels
_BLANKS = re.compile(r"[ \t]*")


class Editor:
    """Makes edits of one text.

    It finds tokens without parsing, as the longest match at each offset, so they are only a guess.
    """

    def __init__(self, lexicon: Lexicon, text: str, has_words: bool) -> None:
        self._text = text
        self._lexicon = lexicon
        self._has_words = has_words
        self._scanner = Scanner(lexicon, Source(text), len(text))
        cutting = lexicon.spec.cutting
        self.has_layout = bool(cutting and cutting.layout) and not has_words
        self._has_spaces = has_words or lexicon.skip(" ", 0) == 1
        self.ends = cache(self._find_ends)

    def _matches(self, offset: int) -> set[int]:
        return {end for end, _ in self._scanner.match_any(offset).values() if end > offset}

    def is_unmatched(self, offset: int) -> bool:
        return not self._has_words and not self._matches(offset)

    def _find_ends(self, offset: int) -> list[int]:
        """The offsets at which the token that starts at `offset` may end, likeliest first."""
        text = self._text
        if self._has_words or offset == len(text):
            return [word.end() if (word := WORD.match(text, offset)) else offset]
        if not (ends := self._matches(offset)):
            end, stop = offset + 1, min(len(text), offset + _LONGEST_UNMATCHED)
            while end < stop and self.skip(end) == end and not self._matches(end):
                end += 1
            ends = {end}
        if self._lexicon.spec.cutting:
            return [max(ends)]
        word = re.compile(r"\w+|.?", re.DOTALL).match(text, offset)
        others = [offset + 1, word.end() if word else offset]
        return list(dict.fromkeys([*sorted(ends, reverse=True), *others]))

    def skip(self, offset: int) -> int:
        """The offset after ignored text. For words and %indent, white space is skipped too."""
        skips_spaces = self._has_words or self.has_layout
        while True:
            offset = offset if self._has_words else self._lexicon.skip(self._text, offset)
            if not (skips_spaces and self._text[offset : offset + 1].isspace()):
                return offset
            offset += 1

    def past(self, offset: int, tokens: int) -> int:
        """The offset at which the next `tokens` tokens after `offset` end."""
        for _ in range(tokens):
            offset = self.ends(self.skip(offset))[0]
        return offset

    def joined(self, texts: Sequence[str]) -> str:
        text = ""
        for each in texts:
            text += " " * self._would_merge(text, each) + each
        return text

    def _would_merge(self, left: str, right: str) -> bool:
        left, right = left[-1:], right[:1]
        if not (self._has_spaces and left.strip() and right.strip()):
            return False
        is_apart = left in "([{." or right in CLOSERS + ".(["
        is_doubled = left == right and right not in CLOSERS + "("
        return self._has_words or not is_apart or is_doubled

    def edit(self, start: int, end: int, text: str) -> Edit:
        """Replace a span with `text`.

        A space is added where tokens would run together, and a deletion takes its trailing blanks
        along.
        """
        before, after = self._text[max(0, start - 1) : start], self._text[end : end + 1]
        if text:
            text = self.joined([before, text, after])[len(before) : -len(after) or None]
        elif self._has_spaces and not before.strip():
            end = _past_blanks(self._text, end)
        elif self._would_merge(before, after) and before not in CLOSERS:
            text = " "
        return Edit(start, end, text, start)

    def closings(self, opening: int, closer: str) -> Iterator[Edit]:
        """Insertions of `closer` where the string or comment at `opening` may be meant to end."""
        line_end = end_of_line(self._text, opening)
        line = self._text[opening : min(line_end, opening + _LONGEST_UNMATCHED)]
        stops = [opening + each.start() for each in re.finditer(r"[^\w\s]|(?<=\S)\s", line)]
        for end in [line_end, *stops[:0:-1][:8], *stops[1:9], len(self._text)]:
            yield Edit(end, end, closer, opening)

    def layouts(self, previous_end: int, offset: int) -> Iterator[Edit]:
        """Edits of the layout before the token at `offset`.

        If the token is inside a line, they break the line there. If it starts a line, they change
        its indentation, or join the line to the previous one.
        """
        text = self._text
        start = text.rfind("\n", 0, previous_end) + 1
        own = text[start : _past_blanks(text, start)]
        recent = text[text.rfind("\n", 0, max(0, start - _MARGINS_SOUGHT)) + 1 : start]
        earlier = re.findall(r"(?m)^[ \t]*(?=\S)", recent)
        outer = [each for each in reversed(earlier) if own.startswith(each)]
        margins = list(dict.fromkeys([own, own + ("\t" if "\t" in own else "    "), *outer, ""]))
        line_start = text.rfind("\n", 0, offset) + 1
        if text[line_start:offset].strip():
            line_break = "\r\n" if text[max(0, start - 2) : start] == "\r\n" else "\n"
            yield from (Edit(previous_end, offset, line_break + m, previous_end) for m in margins)
        else:
            yield from (Edit(line_start, offset, m, line_start) for m in margins)
            yield Edit(previous_end, offset, " ", previous_end)


def _past_blanks(text: str, offset: int) -> int:
    return found.end() if (found := _BLANKS.match(text, offset)) else offset
