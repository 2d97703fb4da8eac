"""The notation of XML 1.0, section 6. `A - B` is `A & ~ B`, and binds tighter than a sequence."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress

from glrbool.plugin import Builder, CharacterSet
from glrbool_readers.expressions import (
    Emitter,
    Expression,
    characters_of,
    joined,
)
from glrbool_readers.tokens import Cursor, Token, Unreadable, bg_names, split_rules, stray

_NAME = r"[^\W\d]\w*(?:[.-]\w+)*"
_TOKEN = re.compile(
    rf"""
      (?P<space>[\s\ufeff]+|/\*.*?\*/|\[\s*(?i:wfc|vc|nsc)\s*:[^\]]*\])
    | (?P<defines>::=)
    | (?P<name>{_NAME})
    | (?P<code>\#x[0-9a-fA-F]+)
    | (?P<string>"[^"\n]*"|'[^'\n]*')
    | (?P<class>\[[^\]\n]*\])
    | (?P<mark>[-|()?*+])
    """,
    re.VERBOSE | re.DOTALL,
)
_NUMBER = re.compile(rf"\[\d+[a-z]*\](\s*){_NAME}\s*::=")
_MEMBER = re.compile(r"(#x[0-9a-fA-F]+|.)(?:-(#x[0-9a-fA-F]+|.))?")
_HINTS = {
    "/": "a comment is closed by `*/`, and alternatives are split by `|`",
    "[": "close the class with `]` on the same line",
    "#": "a character is written #x and then hexadecimal digits",
    "=": "a rule is written `Name ::= ...`",
    ":": "a rule is written `Name ::= ...`",
}
_REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_STARTS = ("name", "code", "string", "class", "(")


def read_w3c(builder: Builder) -> None:
    blocks = split_rules(builder, list(_tokens(builder)), "Name ::=")
    rules: dict[str, tuple[Token, Expression]] = {}
    excluded = CharacterSet()
    for name, defines, *body in sorted(blocks, key=lambda block: block[0].text != "Char"):
        expression = Expression("text", name.span)
        with suppress(Unreadable):
            expression = _Parser(Cursor(builder, body, defines), excluded).rule()
        if name.text in rules:
            builder.error(name.span, f"{name.text} is defined twice", "join the two with `|`")
        rules[name.text] = (name, expression)
        # In XML, [^...] means any other Char. That holds where Char is defined as it is there.
        if name.text == "Char" and (allowed := characters_of(expression)):
            is_xmls = any(low <= 0x20 and high == 0xD7FF for low, high in allowed.ranges)
            excluded = ~allowed if is_xmls else CharacterSet()
    emitter = Emitter(builder, bg_names(rules))
    for name, expression in sorted(rules.values(), key=lambda rule: rule[0].span):
        emitter.rule(name.text, name.span, expression)


def _tokens(builder: Builder) -> Iterator[Token]:
    text, offset = builder.text, 0
    defined = set(re.findall(rf"(?<![\w.-])({_NAME})\s*::=", text))
    numbered, line_begins = False, True
    while offset < len(text):
        found = _TOKEN.match(text, offset)
        if found is None:
            token = stray(builder, offset, _HINTS)
        else:
            kind = found[0] if found.lastgroup == "mark" else str(found.lastgroup)
            token = Token(kind, found[0], found.span())
        number = _NUMBER.match(text, offset)  # else it is a class that ends the rule before
        if number and (numbered or line_begins) and ("\n" not in number[1] or not offset):
            numbered = True
        elif (
            token.kind == "name"
            and token.text not in defined
            and (left := token.text.partition("-")[0]) in defined
        ):
            token = Token("name", left, (offset, offset + len(left)))  # a difference with no spaces
            yield token
        elif token.kind != "space":
            yield token
        line_begins = token.kind == "space" and (line_begins or "\n" in token.text)
        offset = token.span[1]


class _Parser:
    def __init__(self, cursor: Cursor, excluded: CharacterSet) -> None:
        self._cursor = cursor
        self._excluded = excluded

    def rule(self) -> Expression:
        expression = self._choice()
        if self._cursor.next.kind != "end":
            raise self._cursor.unexpected("an expression, `|` or the next rule")
        return expression

    def _choice(self) -> Expression:
        cursor, choices = self._cursor, []
        while True:
            sequence: list[Expression] = []
            while not sequence or cursor.next.kind in _STARTS:
                operands = [self._repeated()]
                while cursor.take("-"):
                    operands.append(self._repeated())
                sequence.append(joined("difference", operands))
            choices.append(joined("sequence", sequence))
            if not cursor.take("|"):
                return joined("choice", choices)

    def _repeated(self) -> Expression:
        cursor = self._cursor
        first, expression, levels = cursor.next, self._primary(), 0
        while operator := cursor.take(*_REPEATS):
            least, most = _REPEATS[operator.kind]
            expression = Expression(
                "repeat", cursor.since(first), (expression,), least=least, most=most
            )
            cursor.enter(1)
            levels += 1
        cursor.enter(-levels)
        return expression

    def _primary(self) -> Expression:
        cursor = self._cursor
        token = cursor.take(*_STARTS)
        if token is None:
            raise cursor.unexpected("a name, a string, a character or `(`")
        kind, text, span = token
        if kind == "(":
            cursor.enter(1)
            inner = self._choice()
            if not cursor.take(")"):
                raise cursor.fail(span, "this `(` is never closed", "add `)`")
            cursor.enter(-1)
            return inner._replace(span=cursor.since(token)) if inner.parts else inner
        if kind in ("name", "string"):
            return (
                Expression("name", span, text=text)
                if kind == "name"
                else Expression("text", span, text=text[1:-1])
            )
        negated = text.startswith("[^") and len(text) > 3
        members = _MEMBER.findall(text if kind == "code" else text[1 + negated : -1])
        ranges = [(_code(low), _code(high or low)) for low, high in members]
        if not ranges or not all(low <= high <= sys.maxunicode for low, high in ranges):
            help = "a range runs from low to high, and no character is above #x10FFFF"
            raise cursor.fail(span, f"{text} holds no valid range of characters", help)
        found = CharacterSet.of(ranges)
        return Expression(
            "characters", span, characters=~(found | self._excluded) if negated else found
        )


def _code(text: str) -> int:
    return int(text[2:], 16) if text[1:] else ord(text)
