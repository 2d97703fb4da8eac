"""The body of an ANTLR rule, as expressions.

In a parser rule, the wildcard `.` is any token, and is stored as a "characters" expression. `~X`
is the "difference" of that wildcard and X.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

from glrbool_readers.antlr.characters import (
    BadCharacters,
    character_range,
    set_members,
    string_text,
)
from glrbool_readers.expressions import ANY_CHARACTER, REPEATS, Expression, characters_of, joined
from glrbool_readers.tokens import Cursor, Omissions, Span, Token

NO_MODES = "rewrite the lexer without modes, or give the parser your own lexer's tokens as Words"

_STARTS = ("name", "string", "set", "(", "~", ".", "code", "settings")


class Alternative(NamedTuple):
    body: Expression
    label: str | None
    is_right_associative: bool


@dataclass
class Commands:
    """What the commands after a lexer rule's `->` say."""

    is_skipped: bool = False  # by `skip`, or by a channel that the parser does not read
    type: str | None = None


class BodyReader:
    def __init__(
        self, cursor: Cursor, omissions: Omissions, in_lexer: bool, caseless: bool
    ) -> None:
        self.commands = Commands()
        self._cursor = cursor
        self._omissions = omissions
        self._in_lexer = in_lexer
        self._caseless = caseless

    def alternatives(self) -> list[Alternative]:
        found = [self._alternative()]
        while self._cursor.take("|"):
            found.append(self._alternative())
        return found

    def _alternative(self) -> Alternative:
        cursor, opener, is_right = self._cursor, self._cursor.last, False
        parts: list[Expression] = []
        while cursor.next.kind in _STARTS:
            if settings := cursor.take("settings"):
                is_right |= bool(re.search(r"assoc\s*=\s*right", settings.text)) and not parts
            elif code := cursor.take("code"):
                self._code(code)
            else:
                parts.append(self._element())
        while cursor.take("->", ","):
            self._command()
        label = self._name("a label").text if cursor.take("#") else None
        body = joined("sequence", parts) if parts else Expression("text", opener.span)
        return Alternative(body, label, is_right)

    def _name(self, wanted: str) -> Token:
        if name := self._cursor.take("name", "number"):
            return name
        raise self._cursor.unexpected(wanted)

    def _code(self, code: Token) -> None:
        if self._cursor.take("?"):
            help = (
                "say it with `&`, `~` or a condition in a .bg file; or remove it, and accept more"
            )
            message = "a predicate is code that decides the language, so it cannot be left out"
            self._cursor.builder.error(self._cursor.since(code), message, help, "unsupported")
        else:
            self._omissions.add("actions", code.span)

    def _command(self) -> None:
        cursor, argument = self._cursor, ""
        command = self._name("a lexer command")
        if cursor.take("("):
            argument = self._name("a name").text
            if not cursor.take(")"):
                raise cursor.unexpected("`)`")
        if command.text in ("skip", "channel"):
            self.commands.is_skipped |= argument not in ("0", "DEFAULT_TOKEN_CHANNEL")
        elif command.text == "type":
            self.commands.type = argument
        elif command.text in ("mode", "pushMode", "popMode", "more"):
            message = f"`{command.text}` belongs to lexer modes, which cannot be read"
            cursor.builder.error(cursor.since(command), message, NO_MODES, "unsupported")
        else:
            help = "the commands are skip, channel(...) and type(...)"
            raise cursor.fail(command.span, f"`{command.text}` is no lexer command", help)

    def _element(self) -> Expression:
        cursor, first, field = self._cursor, self._cursor.next, None
        element = self._atom()
        if element.kind == "name" and cursor.take("=", "+="):
            field, element = element.text, self._atom()
        while cursor.take("arguments"):
            self._omissions.add("the arguments of rules", cursor.last.span)
        cursor.take("settings")
        if operator := cursor.take(*REPEATS):
            least, most = REPEATS[operator.kind]
            lazy = cursor.take("?") is not None and self._in_lexer
            element = Expression(
                "repeat", cursor.since(first), (element,), least=least, most=most, lazy=lazy
            )
        if field is None or self._in_lexer:
            return element
        return Expression("field", cursor.since(first), (element,), field)

    def _atom(self) -> Expression:
        cursor = self._cursor
        token = cursor.take("name", "string", "set", "(", "~", ".")
        if token is None:
            raise cursor.unexpected("a name, a string, a set or `(`")
        try:
            if token.kind in ("(", "~"):
                cursor.enter(1)
                found = self._block(token) if token.kind == "(" else self._complement(token)
                cursor.enter(-1)
                return found
            return self._terminal(token)
        except BadCharacters as fault:
            raise cursor.fail(cursor.since(token), *fault.args) from None

    def _terminal(self, token: Token) -> Expression:
        cursor, (kind, text, span) = self._cursor, token
        if kind == "name":
            return Expression("end" if text == "EOF" else "name", span, text=text)
        if kind == ".":
            return Expression("characters", span, characters=ANY_CHARACTER)
        if kind == "set":
            found, spelled = set_members(text, self._caseless, lambda why: self._note(span, why))
            return Expression("characters", span, text=spelled, characters=found)
        text = string_text(text)
        if cursor.take(".."):
            if not (high := cursor.take("string")):
                raise cursor.unexpected("a character")
            found = character_range(text, string_text(high.text), self._caseless)
            return Expression("characters", cursor.since(token), characters=found)
        is_folded = self._caseless and text.lower() != text.upper()
        return Expression("folded" if is_folded else "text", span, text=text)

    def _note(self, span: Span, message: str) -> None:
        self._cursor.builder.note(span, message)

    def _block(self, opener: Token) -> Expression:
        cursor = self._cursor
        if cursor.next.text == "options":
            cursor.take("name")
            cursor.take("code")
        cursor.take(":")
        inner = joined("choice", [each.body for each in self.alternatives()])
        if not cursor.take(")"):
            raise cursor.fail(opener.span, "this `(` is never closed", "add `)`")
        return inner._replace(span=cursor.since(opener)) if inner.parts else inner

    def _complement(self, tilde: Token) -> Expression:
        inner, span = self._atom(), self._cursor.since(tilde)
        if not self._in_lexer:
            listed = inner.parts if inner.kind == "choice" else [inner]
            anything = Expression("characters", span, characters=ANY_CHARACTER)
            others = [each for each in listed if each.kind != "end"]
            return joined("difference", [anything, *others])._replace(span=span)
        if (found := characters_of(inner)) is None:
            message = "`~` takes single characters, ranges and sets"
            raise self._cursor.fail(span, message, "write out the characters, as in ~[ab]")
        spelled = f"^{inner.text}" if inner.kind == "characters" and inner.text[:1] == "\\" else ""
        return Expression("characters", span, text=spelled, characters=~found)
