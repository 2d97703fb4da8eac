"""From `.bg` text to its lexemes. Text that is no lexeme is reported, and lexing goes on."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from glrbool.linking.builder import Builder, Span
from glrbool.runtime.excerpts import quote
from glrbool.runtime.source import looks_like_utf16

_TOKEN = re.compile(
    r"""
      (?P<space>[^\S\r\n]+|\#[^\r\n]*|\A\ufeff)
    | (?P<newline>[\r\n]+)
    | (?P<name>[^\W\d]\w*(?:-\w+)*)
    | (?P<count>\{[ \t]*(?:[0-9]+[ \t]*(?:,[ \t]*[0-9]*)?|,[ \t]*[0-9]+)[ \t]*\})
    | (?P<field_count>(?<=\S)\{[ \t]*[^\W\d][^{}\r\n]*\})
    | (?P<arrow>->|→|::=)
    | (?P<mark>=>|[|&~¬()?*+;!@,>]|<(?!-)|\.\.\.|(?<!\w)=(?=[^\W\d])
              |(?<=[^\s]):(?!\s|=(?![^\W\d])|\Z))
    | (?P<literal>(?:"(?:[^"\\\r\n]|\\[^\r\n])*"|'(?:[^'\\\r\n]|\\[^\r\n])*')(?:i(?!\w))?)
    | (?P<regex>/(?:\\[^\r\n]|\[\^?+\]?+(?:\\[^\r\n]|[^\]\\\r\n])*\]|[^/\\\[\r\n])+/[a-z]*
               |/(?:\\[^\r\n]|[^/\\\r\n])+/[a-z]*)
    | (?P<directive>%\w*)
    """,
    re.VERBOSE,
)
_COPY_NUMBER = re.compile(r"(?:\.[0-9]+\b)?")  # the `.2` of `Name.2`
_NAME_REST = re.compile(r"\w*(?:-\w+)*")
_ESCAPE = re.compile(r"\\(x.{0,2}|u.{0,4}|U.{0,8}|N\{[^}]*\}|[0-7]{1,3}|.)")
_SIMPLE_ESCAPES = dict(zip("\\'\"abfnrtv", "\\'\"\a\b\f\n\r\t\v", strict=True))

_CURLY_QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"
# Common mistakes that start no lexeme: a pattern for the text to skip, a message, and a help text.
_STRAYS = [
    (
        rf"[{_CURLY_QUOTES}][^{_CURLY_QUOTES}\r\n]*[{_CURLY_QUOTES}]?",
        "these are curly quotes",
        'use straight ones: "text"',
    ),
    (r"[\"'][^\r\n]*", "this literal is never closed", "close it on the same line"),
    (r"//[^\r\n]*", "`//` is neither a regex nor a comment", "a comment starts with `#`"),
    (r"/[^\r\n]*", "this regex is never closed", "end it with `/`; alternatives are split by `|`"),
    (
        r"\[[^\]\r\n]*\]",
        "brackets mean nothing here",
        "write /[a-z]/ for a class, ( ... )? for an option",
    ),
    (
        r"\{[^}\r\n]*\}",
        "braces mean nothing here",
        "write ( ... )* for a repetition, or X{2,5} or X{field} for a count",
    ),
    (
        r"-",
        "`-` means nothing here",
        "write `->` after a rule's name, and `A & ~ B` for a difference",
    ),
    (r"\d+", "a number means nothing here", "put text in quotes"),
]


class Lexeme(NamedTuple):
    """A piece of `.bg` text.

    `kind` is "name", "arrow", "literal", "regex", "count", "directive", "newline" or "end". A
    punctuation mark is its own kind, such as "|". A "stray" is text that has already been reported
    as an error.
    """

    kind: str
    text: str
    span: Span


def lexemes(builder: Builder) -> Iterator[Lexeme]:
    """The lexemes of the builder's text, without blanks and comments. The last is an "end"."""
    text, offset = builder.text, 0
    if looks_like_utf16(text):
        help = "save it as UTF-8, or name its encoding with --encoding utf-16-le or utf-16-be"
        builder.error(
            (0, 1), "this looks like UTF-16 without a byte-order mark", help, "unreadable"
        )
        text = ""
    while offset < len(text):
        found = _TOKEN.match(text, offset)
        if found is None:
            lexeme = _stray(builder, offset)
        else:
            kind, end = str(found.lastgroup), found.end()
            if kind == "space":
                offset = end
                continue
            if kind == "name":
                end = _past_combining_marks(text, end)
                end = copy.end() if (copy := _COPY_NUMBER.match(text, end)) else end
            lexeme = Lexeme(kind, text[offset:end], (offset, end))
            if kind == "mark":
                lexeme = lexeme._replace(kind=lexeme.text.replace("¬", "~"))
            elif lexeme.text == "ε":
                lexeme = Lexeme("literal", '""', lexeme.span)
        yield lexeme
        offset = lexeme.span[1]
        offset += text.startswith(" ", offset)  # a single space is too common for the regex
    yield Lexeme("end", "", (len(text.rstrip()),) * 2)


def _past_combining_marks(text: str, end: int) -> int:
    """The end of a name that may go on at `end` with a combining mark or a joiner.

    Many scripts write words with such characters, and the word class of `re` leaves them out.
    """
    while text[end : end + 1] > "\x7f" and (
        ("a" + text[end]).isidentifier() or text[end] in "\u200c\u200d"
    ):
        rest = _NAME_REST.match(text, end + 1)
        end = rest.end() if rest else end + 1
    return end


def _stray(builder: Builder, offset: int) -> Lexeme:
    """Report the text at `offset`, which starts no lexeme, and return a lexeme that covers it."""
    text = builder.text
    if arrow := re.compile(r":=|[:=]|<-").match(text, offset):
        builder.error(arrow.span(), f"`{arrow[0]}` does not start a rule", "did you mean `->`?")
        return Lexeme("arrow", arrow[0], arrow.span())
    for pattern, message, help in _STRAYS:
        if found := re.compile(pattern).match(text, offset):
            builder.error(found.span(), message, help)
            return Lexeme("stray", found[0], found.span())
    character, span = text[offset], (offset, offset + 1)
    name = "" if character.isascii() else f" ({unicodedata.name(character, 'unnamed').lower()})"
    help = "remove it, or put it in quotes if it is text to match"
    builder.error(span, f"{quote(character)}{name} means nothing here", help)
    return Lexeme("stray", character, span)


def unquote(builder: Builder, literal: Lexeme) -> str:
    """The text between a literal's quotes, with Python's escapes decoded."""

    def meaning(found: re.Match[str]) -> str:
        escape = found[1]
        digits = {"x": 2, "u": 4, "U": 8}.get(escape[0])
        try:
            if digits and re.fullmatch(f"[0-9a-fA-F]{{{digits}}}", escape[1:]):
                return chr(int(escape[1:], 16))
            if escape.startswith("N{"):
                return unicodedata.lookup(escape[2:-1])
            return _SIMPLE_ESCAPES.get(escape) or chr(int(escape, 8))
        except (ValueError, KeyError, OverflowError):
            start = literal.span[0] + 1
            builder.error(
                (start + found.start(), start + found.end()),
                f"`{found[0]}` is not an escape",
                "write `\\\\` for a backslash, or use a /regex/",
            )
            return found[0]

    return _ESCAPE.sub(meaning, literal.text.removesuffix("i")[1:-1])
