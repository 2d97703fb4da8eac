"""The input of a parse: its text, its name, and the line and column of each offset."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, cast

Splitter = Callable[[str, int, int], list[tuple[int, int]]]
Bytes = bytes | bytearray | memoryview

WORD = re.compile(r"\S+")
_LINE_BREAK_CHARACTER = re.compile(r"[\r\n]")
_LINE_INDEX_STEP = 256  # characters between two entries of the index that `locate` uses


class Words:
    """Input from a lexer of your own: a text, and `(word, start, end)` for each of its tokens.

    A terminal must match a whole `word`. Trees and errors show the word's span of the text, which
    may be empty.
    """

    def __init__(self, text: str, words: Iterable[tuple[str, int, int]]) -> None:
        if not isinstance(text, str):
            raise TypeError(f"the text must be a string, not {type(text).__name__}: decode it")
        self.text = text
        self.words = list(words)
        previous, size = 0, str.__len__(text)
        for index, each in enumerate(self.words):
            match each:
                case str(), int(start), int(end):
                    if not previous <= start <= end <= size:
                        raise ValueError(
                            f"word {index}, {each!r}, must lie in order within offsets "
                            f"{previous} to {size}"
                        )
                    previous = end
                case _:
                    raise TypeError(f"word {index} must be (word, start, end), not {each!r}")

    def __repr__(self) -> str:
        return f"Words({self.text!r}, {self.words!r})"


class Source:
    """The text of a grammar or of an input. For input given as words, `words` has their spans."""

    # What terminals match for each word, if not the word's own text.
    labels: list[str] | None = None
    is_bytes = False  # whether the input was bytes, each of which is one character of `text`
    whole = False  # true in the copy of the source that a tree's root holds
    # `splitter` divides the text between two tokens into pieces of ignored text. It cannot be
    # pickled, so an unpickled tree has its results in `splits` instead.
    splitter: Splitter | None = None
    splits: Mapping[tuple[int, int], list[tuple[int, int]]] = MappingProxyType({})

    def __init__(
        self, text: str, name: str = "<input>", words: list[tuple[int, int]] | None = None
    ) -> None:
        # A subclass of `str` could change what its methods say, or hold the tree that holds it.
        self.text = str.__str__(text) if isinstance(text, str) else text
        self.name = name
        self.words = words

    def __getstate__(self) -> dict[str, object]:
        state = {"text": self.text, "name": self.name, "words": self.words, "whole": self.whole}
        return {**state, "is_bytes": True} if self.is_bytes else {**state}

    def with_text(self, text: str, words: list[tuple[int, int]] | None = None) -> "Source":
        """A source of the same name and kind, with another text."""
        source = Source(text, self.name, words)
        source.is_bytes = self.is_bytes
        return source

    def ignored_between(self, start: int, end: int) -> list[tuple[int, int]]:
        if self.splitter is not None:
            return self.splitter(self.text, start, end)
        return self.splits.get((start, end), [(start, end)])

    @classmethod
    def of_bytes(cls, given: object, name: str = "<input>") -> "Source":
        """Wrap what a caller passed to the parser of a grammar with `%bytes`."""
        if isinstance(given, Source) and given.is_bytes:
            return given
        if not isinstance(given, bytes | bytearray | memoryview):
            advice = "pass the data itself, as bytes, a bytearray or a memoryview"
            if isinstance(given, str):
                advice = 'open the file with "rb", or encode the text, as in text.encode("utf-8")'
            raise TypeError(
                f"the grammar has %bytes, so input must be bytes, not {type(given).__name__}: "
                + advice
            )
        with memoryview(given) as view:
            if view.itemsize != 1:
                raise TypeError(
                    f"this memoryview has items of {view.itemsize} bytes: pass view.tobytes()"
                )
            source = cls(str(view if view.c_contiguous else view.tobytes(), "latin-1"), name)
        source.is_bytes = True
        return source

    @classmethod
    def of(cls, given: "str | Iterable[str] | Words | Source | Bytes") -> "Source":
        """Wrap what a caller passed. A list of words is joined with one space between words."""
        if isinstance(given, Source):
            return given
        if isinstance(given, str):
            return cls(given)
        if type(given).__name__ == "Words":  # a generated module has a class of its own
            # Its attributes may have been changed since they were checked, so check a copy.
            lexed = Words(cast(Words, given).text, cast(Words, given).words)
            source = cls(lexed.text, words=[(start, end) for _, start, end in lexed.words])
            source.labels = [str.__str__(word) for word, _, _ in lexed.words]
            return source
        if isinstance(given, bytes | bytearray | memoryview):
            raise TypeError('input must be text, not bytes: decode it, as in data.decode("utf-8")')
        words: list[Any] = list(given) if isinstance(given, Iterable) else [given]
        if any(isinstance(word, bytes) for word in words):
            raise TypeError(
                'each word must be text, not bytes: decode it, as in word.decode("utf-8")'
            )
        if not all(isinstance(word, str) for word in words):
            raise TypeError(
                f"input must be text, a list of words or Words, not this {type(given).__name__}"
            )
        spans, start = [], 0
        for word in map(str.__str__, words):
            spans.append((start, start + len(word)))
            start += len(word) + 1
        return cls(" ".join(words), words=spans)

    @cached_property
    def _line_index(self) -> list[tuple[int, int]]:
        """For offsets at regular steps, the number of the line and the offset of its start.

        An entry for each line could take many times the memory of the text.
        """
        text, index = self.text, [(1, 0)]
        for end in range(_LINE_INDEX_STEP, len(text) + 1, _LINE_INDEX_STEP):
            line, start = index[-1][0], end - _LINE_INDEX_STEP
            breaks = text.count("\n", start, end)
            index.append((line + breaks, text.rfind("\n", start, end) + 1) if breaks else index[-1])
        return index

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both from 1."""
        text = self.text
        entry = min(offset, len(text)) // _LINE_INDEX_STEP
        (line, line_start), start = self._line_index[entry], entry * _LINE_INDEX_STEP
        if breaks := text.count("\n", start, offset):
            line_start = text.rfind("\n", start, offset) + 1
        return line + breaks, offset - line_start + 1

    def where(self, offset: int) -> str:
        """An offset as `name:line:column`. Bytes have no lines, so there it stays an offset."""
        if self.is_bytes:
            return f"{self.name}, offset {offset} ({offset:#x})"
        return "{}:{}:{}".format(self.name, *self.locate(offset))


def split_words(text: str, name: str, meaning: Callable[[str], str] | None) -> Source:
    """Split a text into words at white space. `meaning` maps a word to what terminals match."""
    source = Source(text, name, [word.span() for word in WORD.finditer(text)])
    if meaning:
        source.labels = list(map(meaning, WORD.findall(text)))
    return source


def end_of_line(text: str, offset: int) -> int:
    found = _LINE_BREAK_CHARACTER.search(text, offset)
    return found.start() if found else len(text)


def looks_like_utf16(text: str) -> bool:
    """Whether text that was decoded as UTF-8 has the zero bytes of UTF-16 without a BOM."""
    return len(text) > 1 and text[:400].count("\0") * 3 > len(text[:400])
