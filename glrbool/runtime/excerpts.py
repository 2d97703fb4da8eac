"""Shows users' text safely in messages: quoted, escaped, or as an excerpt with marks."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from glrbool.runtime.source import Source

Marks = Sequence[tuple[int, int, str]]  # each a start, an end and a label

_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}
LONGEST_MARK = 60
_CONTEXT = 60  # characters of a long line that are shown on each side of a mark
_DUMP_WIDTH = 16  # bytes in each row of a hex dump
_HIGH_BYTES = {code: f"\\x{code:02x}" for code in range(0x80, 0x100)}
NEW_LINE = "\n    "  # starts an indented continuation line inside a note


def printable(text: str) -> str:
    """Escape the characters that are invisible or that would control a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else _ESCAPES.get(c) or ascii(c)[1:-1] for c in text)


def quote(text: str, longest: int | None = None) -> str:
    """Spell text as a `.bg` literal. The middle of a text longer than `longest` is left out."""
    if longest is not None and len(text) > longest:
        return f"{quote(text[: longest * 2 // 3])}...{quote(text[-(longest // 3) :])}"
    return '"' + printable(text.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def escape_bytes(source: Source, message: str) -> str:
    r"""A message about `source`. If that is bytes, the byte E9 is shown as `\xe9`, and not as é."""
    return message.translate(_HIGH_BYTES) if source.is_bytes else message


def quote_input(source: Source, text: str, longest: int | None = None) -> str:
    """The same as `quote`, for a part of `source`."""
    return escape_bytes(source, quote(text, longest))


def columns(text: str) -> int:
    """How many terminal cells printable text takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def listing(items: Sequence[str], word: str = "or", most: int = 12) -> str:
    """Join items as a sentence does: `a, b or c`."""
    if len(items) > most:
        return f"{', '.join(items[:most])} {word} {len(items) - most} more"
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def frame(
    title: str,
    source: Source,
    marks: Marks,
    notes: Iterable[str] = (),
    elsewhere: Sequence[tuple[Source, Marks]] = (),
) -> str:
    """A message, then the source lines with their marks underlined, then the notes.

    The first mark is the message's place. `elsewhere` has the marks in other files. An input of
    bytes has a hex dump in place of lines.
    """
    if source.is_bytes:
        gutter = " " * len(f"{len(source.text):08x}")
        lines = [escape_bytes(source, title), *_marked_dump(source, marks, gutter)]
        return _with_notes(lines, (escape_bytes(source, each) for each in notes), gutter)
    files = [(source, marks), *elsewhere]
    last_line = max(file.locate(start)[0] for file, own in files for start, _, _ in own)
    gutter = " " * len(str(last_line))
    lines = [title]
    for number, (file, own) in enumerate(files):
        lines += _marked_lines(file, own, gutter, is_first=not number)
    return _with_notes(lines, notes, gutter)


def _with_notes(lines: list[str], notes: Iterable[str], gutter: str) -> str:
    for first, *rest in (note.split(NEW_LINE) for note in notes):
        lines += [f" {gutter} = {first}", *(f" {gutter}       {line}" for line in rest)]
    return "\n".join(map(printable, lines))


def _marked_dump(source: Source, marks: Marks, gutter: str) -> Iterator[str]:
    """The row in which each mark starts, and the row before the first mark's, as context."""
    yield f"{gutter} --> {source.where(marks[0][0])}"
    yield f" {gutter} |"
    context = marks[0][0] // _DUMP_WIDTH - 1
    for row in sorted({context, *(start // _DUMP_WIDTH for start, _, _ in marks)} - {-1}):
        left = row * _DUMP_WIDTH
        text = source.text[left : left + _DUMP_WIDTH]
        digits = text.encode("latin-1").hex(" ").ljust(3 * _DUMP_WIDTH)
        legible = "".join(c if " " <= c <= "~" else "." for c in text)
        yield f" {left:0{len(gutter)}x} | {digits} {legible}".rstrip()
        for index, (start, end, label) in enumerate(marks):
            if start // _DUMP_WIDTH == row:
                size = max(1, min(end, left + len(text)) - start)
                underline = ("-" if index else "^") * (3 * size - 1)
                yield f" {gutter} | {'   ' * (start - left)}{underline} {label}".rstrip()


def _marked_lines(source: Source, marks: Marks, gutter: str, is_first: bool) -> Iterator[str]:
    places = [source.locate(start) for start, _, _ in marks]
    yield f"{gutter} {'-->' if is_first else ':::'} {source.where(marks[0][0])}"
    yield f" {gutter} |"
    quoted = None
    for index in sorted(range(len(marks)), key=places.__getitem__):
        start, end, label = marks[index]
        line, column = places[index]
        before, marked, after = _cut_line(source.text, start - column + 1, start, end)
        if quoted != (line, before + marked + after):
            quoted = (line, before + marked + after)
            yield f" {line:>{len(gutter)}} | {quoted[1]}".rstrip()
        underline = ("^" if is_first and not index else "-") * max(1, columns(marked))
        yield f" {gutter} | {' ' * columns(before)}{underline} {label}".rstrip()


def _cut_line(text: str, line_start: int, start: int, end: int) -> tuple[str, str, str]:
    """A mark's line in three parts: before, under and after the mark. Long parts are shortened."""
    line_end = text.find("\n", start)
    if line_end < 0:
        line_end = len(text)
    elif line_end > start + 1 and text[line_end - 1] == "\r":
        line_end -= 1
    end = min(end, line_end, start + LONGEST_MARK)
    left, right = max(line_start, start - _CONTEXT), min(line_end, end + _CONTEXT)
    before, marked, after = (
        printable(part.replace("\t", "    "))
        for part in (text[left:start], text[start:end], text[end:right])
    )
    return "..." * (left > line_start) + before, marked, after + "..." * (right < line_end)
