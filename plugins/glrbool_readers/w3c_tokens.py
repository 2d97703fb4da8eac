"""Cutting a file in the W3C's notation into tokens, and leaving out its production numbers."""

import re
from collections.abc import Iterator

from glrbool.plugin import Builder
from glrbool_readers.tokens import Omissions, Token, token_at

_NAME = r"[^\W\d]\w*+(?:[.-]\w++)*+"
_COMMENT = r"/\*.*?\*/|\(\*.*?\*\)|(?://|\#(?![xX0-9]))[^\n]*"
_TOKEN = re.compile(
    rf"""
      (?P<space>[\s\ufeff]+|{_COMMENT})
    | (?P<constraint>\[\s*(?i:wfc|vc|nsc|con|xgc|gn|ws)\s*:[^\]]*\w[^\]]*\])
    | (?P<defines>::=)
    | (?P<name>{_NAME})
    | (?P<directive>@(?:terminals|pass)\b)
    | (?P<code>\#x[0-9a-fA-F]+)
    | (?P<string>"[^"\n]*"|'[^'\n]*')
    | (?P<link>\[https?://[^\]\s]*\]\w*)
    | (?P<class>\[[^\]\n]*\])
    | (?P<mark>[-|()?*+])
    """,
    re.VERBOSE | re.DOTALL,
)
_HINTS = {
    "/": "a comment is closed by `*/`, and alternatives are split by `|`",
    "[": "close the class with `]` on the same line",
    "#": "a character is written #x and then hexadecimal digits",
    "=": "a rule is written `Name ::= ...`",
    ":": "a rule is written `Name ::= ...`",
    "<": "a name has no angle brackets, and a string has quotes",
    "@": "the directives are @terminals and @pass",
}
_ISO_RULE = re.compile(r"(?m)^[ \t]*([^\W\d][\w -]*=)")
_REX_SECTION = re.compile(r"(?m)^[ \t]*(<\?(?:TOKENS|ENCORE)\?>)")
_ONLY_W3C = "only the W3C's EBNF is read"


def is_another_notation(builder: Builder) -> bool:
    """Whether the file is in ISO 14977 or REx notation. If so, this reports one error."""
    text = builder.text
    if found := _REX_SECTION.search(text):
        name, help = "REx", "write @terminals for <?TOKENS?>, and `A - B` for its exclusions"
    elif not re.search(r"(?m)^[^\n\"'(/#]*::=", text) and (found := _ISO_RULE.search(text)):
        name, help = "ISO 14977", "write `a = b, {c}, [d];` as `a ::= b c* d?`"
        if not re.search(r"(?m)[;.][ \t\r]*(?:\(\*|$)", text):
            return False
    else:
        return False
    message = f"this file is in {name} notation, and {_ONLY_W3C}"
    builder.error(found.span(1), message, help, "unsupported")
    return True


def w3c_tokens(builder: Builder) -> list[Token]:
    omissions, tokens = Omissions(builder), []
    for token in _scanned(builder):
        if token.kind == "space" and re.match(r"/\*\s*ws\s*:", token.text):
            omissions.add("the rules for white space; see %ignore and %lexical", token.span)
        if token.kind not in ("space", "constraint"):
            tokens.append(token)
    omissions.report()
    return [
        token
        for index, token in enumerate(tokens)
        if not _is_production_number(builder, tokens, index)
    ]


def _scanned(builder: Builder) -> Iterator[Token]:
    text, offset = builder.text, 0
    defined = set(re.findall(rf"(?<![\w.-])({_NAME})\s*::=", text))
    while offset < len(text):
        token = token_at(builder, _TOKEN, text, offset, _HINTS)
        left = token.text.partition("-")[0]
        if token.kind == "name" and token.text not in defined and left in defined:
            token = Token("name", left, (offset, offset + len(left)))  # a difference with no spaces
        yield token
        offset = token.span[1]


def _is_production_number(builder: Builder, tokens: list[Token], index: int) -> bool:
    """Whether a token such as `[12]` is the number of the rule after it.

    The token could also be a character class that ends the previous rule. Line breaks, indentation
    and whether the first rule has a number decide between the two.
    """
    text, (kind, written, (start, end)) = builder.text, tokens[index]
    following = [each.kind for each in tokens[index + 1 : index + 3]]
    if kind != "class" or following != ["name", "defines"]:
        return False
    if not index or tokens[index - 1].text == "@terminals":
        return True
    head = tokens[index + 1].span[0]
    begins_line = "\n" in text[tokens[index - 1].span[1] : start]
    has_own_line = begins_line and "\n" in text[end:head]
    if begins_line and not has_own_line:
        return True
    if tokens[index - 1].kind in ("defines", "|", "-") or not re.fullmatch(r"\[[\w. ]+\]", written):
        return False
    is_numbered = tokens[0].kind == "class"
    if not has_own_line:
        return is_numbered and "\n" not in text[end:head] and bool(re.search("[0-9]", written))
    if is_numbered:
        return True
    is_outdented = start - text.rfind("\n", 0, start) <= head - text.rfind("\n", 0, head)
    if is_outdented:
        help = "if it is a class, indent it"
        builder.note((start, end), f"{written} is taken for the number of the next rule", help)
    return is_outdented
