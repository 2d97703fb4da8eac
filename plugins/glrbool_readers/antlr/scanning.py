"""Cutting a `.g4` file into statements. A block of code, with its braces, is a single token."""

import re
from collections.abc import Iterator

from glrbool.plugin import Builder
from glrbool_readers.tokens import Token, token_at

_TOKEN = re.compile(
    r"""
      (?P<space>[\s\ufeff]+|/\*.*?(?:\*/|\Z)|//[^\r\n]*)
    | (?P<name>[^\W\d]\w*)
    | (?P<number>[0-9]+)
    | (?P<string>'(?:[^'\\\r\n]|\\.)*')
    | (?P<set>\[(?:[^\]\\]|\\.)*\])
    | (?P<code>\{)
    | (?P<settings><[^<>]*>)
    | (?P<mark>->|\+=|\.\.|::|[:;|()?*+~.,=\#@])
    """,
    re.VERBOSE | re.DOTALL,
)
_IN_CODE = re.compile(
    r"""/\*.*?\*/|//[^\n]*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\\.|[][{}]""", re.DOTALL
)
_HINTS = {
    '"': "ANTLR's strings take single quotes",
    "[": "close the set with `]`",
    "^": "this looks like ANTLR 3, and only ANTLR 4 is read",
    "!": "this looks like ANTLR 3, and only ANTLR 4 is read",
}


def statements(builder: Builder) -> Iterator[list[Token]]:
    """The tokens of each statement, including its `;`. The last statement may lack the `;`."""
    text, offset = builder.text, 0
    tokens: list[Token] = []
    takes_sets = False  # only in a lexer rule's body; elsewhere brackets hold arguments
    while offset < len(text):
        token = token_at(builder, _TOKEN, text, offset, _HINTS)
        if token.kind == "code" or (token.kind == "set" and not takes_sets):
            kind, end = token.kind.replace("set", "arguments"), _end_of_code(builder, offset)
            token = Token(kind, text[offset:end], (offset, end))
        if token.kind == ":":
            names = [each.text for each in tokens if each.kind == "name" and each.text != "options"]
            takes_sets = "".join(names[-1:])[:1].isupper()
        if token.kind != "space":
            tokens.append(token)
        offset = token.span[1]
        if token.kind == ";":
            yield tokens
            tokens, takes_sets = [], False
    if tokens:
        yield tokens


def _end_of_code(builder: Builder, start: int) -> int:
    """The offset just after what closes the `{` or `[` at `start`."""
    opener, depth = builder.text[start], 0
    closer = "}" if opener == "{" else "]"
    for found in _IN_CODE.finditer(builder.text, start):
        depth += (found[0] == opener) - (found[0] == closer)
        if not depth:
            return found.end()
    builder.error((start, start + 1), f"this `{opener}` is never closed", f"add `{closer}`")
    return len(builder.text)
