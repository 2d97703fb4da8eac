"""ABNF: RFC 5234, with the case-sensitive strings of RFC 7405."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress

from glrbool.plugin import Builder, CharacterSet
from glrbool_readers.expressions import Emitter, Expression, joined
from glrbool_readers.tokens import Cursor, Span, Token, Unreadable, bg_names, split_rules, stray

_TOKEN = re.compile(
    r"""
      (?P<space>[\s\ufeff]+|;[^\r\n]*)
    | (?P<defines>=/?)
    | (?P<name>[A-Za-z][A-Za-z0-9_-]*)
    | (?P<count>[0-9]*\*[0-9]*|[0-9]+)
    | (?P<string>(?:%[siSI])?"[^"\r\n]*")
    | (?P<number>%[bdxBDX][0-9A-Za-z.-]*)
    | (?P<prose><[^>]*>)
    | (?P<mark>[/()\[\]])
    """,
    re.VERBOSE,
)
_HINTS = {
    "|": "ABNF splits alternatives with `/`",
    "#": 'the list rule of HTTP is not ABNF; write item *("," item)',
    "'": "ABNF strings take double quotes",
    "%": 'a character is written as in %x41, and a string that minds case as in %s"Ab"',
    "<": "close the prose value with `>`",
    ":": "a rule is written `name = ...`",
}
_BASES = {"b": 2, "d": 10, "x": 16}
_STARTS = ("name", "count", "string", "number", "prose", "(", "[")
_CORE = {  # RFC 5234, Appendix B.1
    "ALPHA": "%x41-5A / %x61-7A",
    "BIT": '"0" / "1"',
    "CHAR": "%x01-7F",
    "CR": "%x0D",
    "CRLF": "CR LF",
    "CTL": "%x00-1F / %x7F",
    "DIGIT": "%x30-39",
    "DQUOTE": "%x22",
    "HEXDIG": "DIGIT / %x41-46 / %x61-66",
    "HTAB": "%x09",
    "LF": "%x0A",
    "LWSP": "*(WSP / CRLF WSP)",
    "OCTET": "%x00-FF",
    "SP": "%x20",
    "VCHAR": "%x21-7E",
    "WSP": "SP / HTAB",
}

_Rules = dict[str, tuple[Token, list[Expression]]]  # by the name in upper case


def read_abnf(builder: Builder) -> None:
    """A rule runs to the next `name =`, so it does not matter how the text is indented."""
    rules: _Rules = {}
    for name, defines, *body in split_rules(
        builder, list(_tokens(builder, builder.text)), "name ="
    ):
        key = name.text.upper()
        if defines.text == "=" and key in rules:
            builder.error(name.span, f"{name.text} is defined twice", "add alternatives with `=/`")
        elif (
            defines.text == "=/"
            and key not in rules
            and not _add_core(builder, rules, key, name.span)
        ):
            builder.error(
                name.span, f"`=/` adds to {name.text}, which has no rule yet", "write `=`"
            )
        rules.setdefault(key, (name, []))[1].append(_parse(Cursor(builder, body, defines)))
    keys = list(rules)
    for key in keys:  # grows by the core rules in use
        for use in _find(rules, key, "name"):
            if use.text.upper() not in rules and _add_core(
                builder, rules, use.text.upper(), use.span
            ):
                keys.append(use.text.upper())
    if not rules:
        return
    builder.ignore_case_in_names()
    fit = bg_names(name.text for name, _ in rules.values())
    spellings = {use.text for key in rules for use in _find(rules, key, "name")} | {
        *fit,
        builder.start or "",
    }
    names = {each: fit[rules[each.upper()][0].text] for each in spellings if each.upper() in rules}
    builder.start = builder.start and names.get(builder.start, builder.start)
    emitter = Emitter(builder, names)
    for name, definitions in rules.values():
        emitter.rule(name.text, name.span, joined("choice", definitions))


def _find(rules: _Rules, key: str, kind: str) -> list[Expression]:
    return [each for body in rules[key][1] for each in body.walk() if each.kind == kind]


def _add_core(builder: Builder, rules: _Rules, key: str, span: Span) -> bool:
    """A core rule has no text of its own here, so all of it is placed at its first use."""
    if key in _CORE:
        name = Token("name", key, span)
        tokens = [token._replace(span=span) for token in _tokens(builder, _CORE[key])]
        rules[key] = (name, [_parse(Cursor(builder, tokens, name))])
    return key in _CORE


def _tokens(builder: Builder, text: str) -> Iterator[Token]:
    offset = 0
    while offset < len(text):
        if found := _TOKEN.match(text, offset):
            kind = found[0] if found.lastgroup == "mark" else str(found.lastgroup)
            token = Token(kind, found[0], found.span())
        else:
            token = stray(builder, offset, _HINTS)
        if token.kind != "space":
            yield token
        offset = token.span[1]


def _parse(cursor: Cursor) -> Expression:
    with suppress(Unreadable):
        expression = _choice(cursor)
        if cursor.next.kind != "end":
            raise cursor.unexpected("an element, `/` or the next rule")
        return expression
    return Expression("text", cursor.last.span)


def _choice(cursor: Cursor) -> Expression:
    choices = []
    while True:
        sequence = [_repetition(cursor)]
        while cursor.next.kind in _STARTS:
            sequence.append(_repetition(cursor))
        choices.append(joined("sequence", sequence))
        if not cursor.take("/"):
            return joined("choice", choices)


def _repetition(cursor: Cursor) -> Expression:
    count = cursor.take("count")
    element = _element(cursor)
    if count is None:
        return element
    low, star, high = (part.lstrip("0")[:18] or part[:1] for part in count.text.partition("*"))
    least = int(low or 0)
    most = int(high) if high else None if star else least
    if most is not None and most < least:
        raise cursor.fail(
            count.span, f"{count.text} asks for more than it allows", "write least*most"
        )
    return Expression("repeat", cursor.since(count), (element,), least=least, most=most)


def _element(cursor: Cursor) -> Expression:
    token = cursor.take(*(kind for kind in _STARTS if kind != "count"))
    if token is None:
        raise cursor.unexpected("a name, a string, a number, `(` or `[`")
    kind, text, span = token
    if kind in "([":
        closer = ")" if kind == "(" else "]"
        cursor.enter(1)
        inner = _choice(cursor)
        if not cursor.take(closer):
            raise cursor.fail(span, f"this `{kind}` is never closed", f"add `{closer}`")
        cursor.enter(-1)
        return inner if kind == "(" else Expression("repeat", cursor.since(token), (inner,), most=1)
    if kind == "string":
        content = text.partition('"')[2][:-1]
        return Expression("text" if text[:2].lower() == "%s" else "caseless", span, text=content)
    if kind == "number":
        return _number(cursor, token)
    if kind == "prose":  # `<host, see RFC 3986>` stands for the rule host
        return Expression("prose", span, text=text[1:-1].partition(",")[0].strip())
    return Expression("name", span, text=text)


def _number(cursor: Cursor, token: Token) -> Expression:
    digits = token.text[2:]
    with suppress(ValueError):
        parts = digits.split("-" if "-" in digits else ".")
        codes = [int(part, _BASES[token.text[1].lower()]) for part in parts]
        if "-" not in digits and max(codes) <= sys.maxunicode:
            return Expression("text", token.span, text="".join(map(chr, codes)))
        low, high = codes
        if "-" in digits and low <= min(high, sys.maxunicode):
            return Expression(
                "characters",
                token.span,
                characters=CharacterSet.of([(low, min(high, sys.maxunicode))]),
            )
    help = "write %x41, %x41.42 or %x41-5A, with characters up to %x10FFFF"
    raise cursor.fail(token.span, f"{token.text} is not a character, a run or a range", help)
