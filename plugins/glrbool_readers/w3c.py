"""The notation of XML 1.0, section 6. `A - B` is `A & ~ B`, and binds tighter than a sequence.

A grammar is matched character by character, unless it has `@terminals` or `@pass`, as the RDF
specifications do. Its lexical rules then become tokens under `%longest`.
"""

import re
import sys
from contextlib import suppress
from typing import NamedTuple

from glrbool.plugin import Builder, CharacterSet
from glrbool_readers.emitter import Emitter
from glrbool_readers.expressions import REPEATS, Expression, characters_of, joined, nullable_rules
from glrbool_readers.tokens import Cursor, Span, Token, Unreadable, bg_names, split_rules
from glrbool_readers.w3c_tokens import is_another_notation, w3c_tokens

_MEMBER = re.compile(r"(#x[0-9a-fA-F]+|.)(?:-(#x[0-9a-fA-F]+|.))?")
# The notation has no escapes, but `@pass [ \t\r\n]+` is how that directive is written.
_PASS_MEMBER = re.compile(_MEMBER.pattern.replace("|.", r"|\\[tnrf]|."))
_ESCAPES = {r"\t": "\t", r"\n": "\n", r"\r": "\r", r"\f": "\f"}
_STARTS = ("name", "code", "string", "class", "link", "(")
_PASS = "@pass"


class _Rule(NamedTuple):
    span: Span
    body: Expression


def read_w3c(builder: Builder) -> None:
    if is_another_notation(builder):
        return
    tokens = w3c_tokens(builder)
    divider = next((token.span for token in tokens if token.text == "@terminals"), None)
    rules = _rules(builder, _with_pass_as_a_rule(tokens))
    if divider:
        lexical = {name for name, rule in rules.items() if rule.span > divider or name == _PASS}
    else:
        lexical = {name for name in rules if _PASS in rules and (name.isupper() or name == _PASS)}
    names = bg_names(rules)
    names[_PASS] = bg_names([*names.values(), "_pass"])["_pass"]
    above = [name for name in rules if name not in lexical]
    builder.start = builder.start and names.get(builder.start, builder.start)
    reads_tokens = bool(lexical and above) and builder.start not in map(names.get, lexical)
    optional = lexical & nullable_rules({name: rule.body for name, rule in rules.items()})
    for name in [*above, *(name for name in rules if name in lexical)]:
        span, body = rules[name]
        is_of_tokens = reads_tokens and name not in lexical
        body = _with_options(body, optional) if is_of_tokens else body
        Emitter(builder, names, merges=not is_of_tokens).rule(name, span, body)
    if reads_tokens:
        used = {e.text for name in above for e in rules[name].body.walk() if e.kind == "name"}
        declared = [(names[name], rules[name].span) for name in rules if name in used & lexical]
        span = divider or rules[_PASS].span
        builder.directive("%longest", span)
        builder.directive("%token", span, declared)
        if _PASS in rules:
            builder.directive("%ignore", span, [(names[_PASS], rules[_PASS].span)])
        else:
            builder.ignore(builder.regex(r"[ \t\r\n]+", span))


def _with_pass_as_a_rule(tokens: list[Token]) -> list[Token]:
    """Drops `@terminals`, and turns `@pass ...` into the rule `@pass ::= ...`."""
    found = []
    for token, after in zip(tokens, [*tokens[1:], None], strict=False):
        if token.kind != "directive":
            found.append(token)
        elif token.text == _PASS:
            found.append(token._replace(kind="name"))
            if not after or after.kind != "defines":
                found.append(token._replace(kind="defines"))
    return found


def _rules(builder: Builder, tokens: list[Token]) -> dict[str, _Rule]:
    blocks = split_rules(builder, tokens, "Name ::=")
    rules: dict[str, _Rule] = {}
    excluded = CharacterSet()
    for name, defines, *body in sorted(blocks, key=lambda block: block[0].text != "Char"):
        expression = Expression("text", name.span)
        with suppress(Unreadable):
            expression = _Parser(Cursor(builder, body, defines), name.text, excluded).rule()
        if name.text in rules:
            builder.error(name.span, f"{name.text} is defined twice", "join the two with `|`")
        rules[name.text] = _Rule(name.span, expression)
        # In XML, [^...] matches only a Char. Do the same if Char is defined as in XML.
        if name.text == "Char" and (allowed := characters_of(expression)):
            is_xmls = any(low <= 0x20 and high == 0xD7FF for low, high in allowed.ranges)
            excluded = ~allowed if is_xmls else CharacterSet()
    return dict(sorted(rules.items(), key=lambda item: item[1].span))


def _with_options(expression: Expression, names: set[str]) -> Expression:
    """Makes each use of the tokens `names` optional.

    The rules of those tokens can match the empty string, but a `%token` never does.
    """
    if expression.kind == "name" and expression.text in names:
        return Expression("repeat", expression.span, (expression,), most=1)
    if expression.kind == "repeat" and expression.parts[0].text in names:
        is_name = expression.parts[0].kind == "name"
        return expression._replace(least=0) if is_name else expression
    return expression._replace(parts=tuple(_with_options(part, names) for part in expression.parts))


class _Parser:
    def __init__(self, cursor: Cursor, head: str, excluded: CharacterSet) -> None:
        self._cursor = cursor
        self._head = head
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
        while operator := cursor.take(*REPEATS):
            least, most = REPEATS[operator.kind]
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
        if kind == "name":
            return Expression("name", span, text=text)
        if kind == "string":
            return Expression("text", span, text=text[1:-1])
        if kind == "link":  # [http://www.w3.org/TR/REC-xml#NT-Char]XML
            anchor = re.search(r"#(?:NT-|prod-(?:\w+-)?|doc-(?:\w+-)?)?([^\]]+)\]", text)
            return Expression("prose", span, text=anchor[1] if anchor else self._head)
        negated = text.startswith("[^") and len(text) > 3
        body = text if kind == "code" else text[1 + negated : -1]
        members = (_PASS_MEMBER if self._head == _PASS else _MEMBER).findall(body)
        ranges = [(_code(low), _code(high or low)) for low, high in members]
        if not ranges or not all(low <= high <= sys.maxunicode for low, high in ranges):
            help = "a range runs from low to high, and no character is above #x10FFFF"
            raise cursor.fail(span, f"{text} holds no valid range of characters", help)
        found = CharacterSet.of(ranges)
        return Expression(
            "characters", span, characters=~(found | self._excluded) if negated else found
        )


def _code(text: str) -> int:
    return int(text[2:], 16) if text[2:] else ord(_ESCAPES.get(text, text))
