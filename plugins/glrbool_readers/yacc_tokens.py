"""Cutting a Bison file into tokens. A block of code, with its braces, is a single token."""

import re
from collections.abc import Iterator

from glrbool.plugin import Builder
from glrbool_readers.tokens import Token, token_at

_TOKEN = re.compile(
    r"""
      (?P<space>[\s\ufeff,]+|/\*.*?\*/|//[^\n]*|\[\s*[A-Za-z_.][\w.-]*\s*\]|^\#line[^\n]*)
    | (?P<section>%%)
    | (?P<code>%\{|%\?\s*\{|\{)
    | (?P<directive>%[A-Za-z][\w-]*)
    | (?P<string>_\("(?:[^"\\\n]|\\.)*"\)|"(?:[^"\\\n]|\\.)*")
    | (?P<character>'(?:[^'\\\n]|\\.)+')
    | (?P<name>[A-Za-z_.][\w.-]*)
    | (?P<number>0[xX][0-9a-fA-F]+|[0-9]+)
    | (?P<tag><)
    | (?P<defines>:)
    | (?P<mark>[|;=])
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_IN_CODE = re.compile(
    r"""/\*.*?(?:\*/|\Z)|//[^\n]*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.[^'\n]*)'|%\}|[{}]""",
    re.DOTALL,
)
_IN_TAG = re.compile(r"->|[<>]")
_ESCAPE = re.compile(
    r"\\(?:([0-7]{1,3})|x([0-9a-fA-F]{1,5})|u([0-9a-fA-F]{4})|U(000[0-9a-fA-F]{5})|(.))", re.DOTALL
)
_HINTS = {"/": "a comment is closed by `*/`", "}": "this `}` closes no action"}


def yacc_tokens(builder: Builder) -> Iterator[Token]:
    """The tokens before the second `%%`, and then that `%%` if there is one."""
    text, offset, sections = builder.text, 0, 0
    while offset < len(text) and sections < 2:
        token = token_at(builder, _TOKEN, text, offset, _HINTS)
        if token.kind in ("code", "tag"):
            token = token._replace(span=(offset, _end_of_code(builder, token)))
        sections += token.kind == "section"
        if token.kind not in ("space", "tag", "stray"):
            yield token
        offset = token.span[1]


def _end_of_code(builder: Builder, opener: Token) -> int:
    """The offset just after what closes a `{`, `%{` or `<`. Strings and comments close nothing."""
    depth, prologue = 1, opener.text == "%{"
    for found in (_IN_TAG if opener.text == "<" else _IN_CODE).finditer(
        builder.text, opener.span[1]
    ):
        if prologue:  # its braces need not balance
            depth -= found[0] == "%}"
        else:
            depth += (found[0] in ("{", "<")) - (found[0] in ("}", "%}", ">"))
        if not depth:
            return found.end()
    closer = "%}" if prologue else ">" if opener.text == "<" else "}"
    builder.error(opener.span, f"this `{opener.text}` is never closed", f"add `{closer}`")
    return len(builder.text)


def unquoted(token: Token) -> str:
    """The text of a C string or character."""

    def meaning(found: re.Match[str]) -> str:
        if found[5]:
            return dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True)).get(found[5], found[5])
        return chr(int(found[found.lastindex or 0], 8 if found[1] else 16))

    return _ESCAPE.sub(meaning, token.text[3:-2] if token.text[0] == "_" else token.text[1:-1])
