"""ABNF: RFC 5234, with the case-sensitive strings of RFC 7405 and the lists of RFC 9110."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from glrbool.plugin import Builder, CharacterSet
from glrbool_readers.emitter import Emitter
from glrbool_readers.expressions import Expression, joined
from glrbool_readers.tokens import Cursor, Span, Token, Unreadable, bg_names, split_rules, token_at

_TOKEN = re.compile(
    r"""
      (?P<space>[\s\ufeff]+|;[^\r\n]*)
    | (?P<defines>=/?)
    | (?P<name>[A-Za-z][A-Za-z0-9_-]*)
    | (?P<count>[0-9]*[*\#][0-9]*|[0-9]+)
    | (?P<string>(?:%[siSI])?"[^"\r\n]*")
    | (?P<number>%[bdxBDX][0-9A-Za-z_.-]*)
    | (?P<prose><[^>\r\n]*>)
    | (?P<mark>[/()\[\]])
    """,
    re.VERBOSE,
)
_HINTS = {
    "|": "ABNF splits alternatives with `/`",
    "'": "ABNF strings take double quotes",
    "%": 'a character is written as in %x41, and a string that minds case as in %s"Ab"',
    "<": "close the prose with `>` on the same line",
    ":": "a rule is written `name = ...`",
}
_PAGE_BREAK = re.compile(  # an RFC's footer, or its header
    r"(?m)^(?:[^\n;=]*  \[Page [0-9ivx]+\]|[ \f]*(?:RFC [0-9]+|Internet-Draft)  [^\n=]*[0-9]{4})"
    r"(?=[ \t\r\f]*$)"
)
_CITES = r"(?i:as|defined|specified|see|from|in|per|section|rfc ?[0-9]*)\b"
_NAMED_IN_PROSE = re.compile(rf"\s*(?!{_CITES})([A-Za-z][\w-]*+)\s*(?:$|[,;]|{_CITES})")
_BASES = {"b": (2, "[01]+"), "d": (10, "[0-9]+"), "x": (16, "[0-9A-Fa-f]+")}
_BLANKS = CharacterSet.of([(0x09, 0x09), (0x20, 0x20)])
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


@dataclass
class _Rule:
    name: Token
    bodies: list[Expression] = field(default_factory=list)
    definition: list[str] | None = None  # the tokens after `=`; None if the rule has only `=/`


_Rules = dict[str, _Rule]  # by the name in upper case


def read_abnf(builder: Builder) -> None:
    """A rule runs to the next `name =`, so it does not matter how the text is indented."""
    text = _PAGE_BREAK.sub(lambda found: " " * len(found[0]), builder.text)
    rules: _Rules = {}
    for name, defines, *body in split_rules(builder, list(_tokens(builder, text)), "name ="):
        rule = rules.setdefault(name.text.upper(), _Rule(name))
        words = [token.text for token in body]
        if defines.text == "=/" or rule.definition is None:
            rule.bodies.append(_parse(Cursor(builder, body, defines)))
        elif words != rule.definition:  # an RFC may print a rule again in an appendix
            builder.error(name.span, f"{name.text} is defined twice", "add alternatives with `=/`")
        rule.definition = words if defines.text == "=" else rule.definition
    keys = list(rules)
    for key in keys:  # grows by the core rules in use
        _resolve(builder, rules, rules[key])
        keys += list(rules)[len(keys) :]
    builder.ignore_case_in_names()
    bg_name = bg_names(rule.name.text for rule in rules.values())
    if rule_to_start := rules.get((builder.start or "").upper()):
        builder.start = bg_name[rule_to_start.name.text]
    emitter = Emitter(builder, bg_name)
    for rule in rules.values():
        if rule.definition is None:
            builder.extend(bg_name[rule.name.text], rule.name.span)
        emitter.rule(rule.name.text, rule.name.span, joined("choice", rule.bodies))


def _resolve(builder: Builder, rules: _Rules, rule: _Rule) -> None:
    """Resolve each name and each `<prose>` in a rule, and add the core rules that it uses.

    A name of this file's rules gets that rule's spelling. Anything else becomes a "prose"
    expression, which refers to a rule of another file.
    """
    own = rule.name.text

    def resolved(expression: Expression, is_whole: bool = False) -> Expression:
        kind, span, parts, text, *_ = expression
        if kind not in ("name", "prose"):
            inner = tuple(map(resolved, parts)) if expression.most != 0 else ()
            return expression._replace(parts=inner)
        name = text if kind == "name" else _name_in_prose(text, own if is_whole else None)
        key = name.upper()
        if kind == "prose" and key == own.upper() and key in _CORE:
            return resolved(_core(builder, key, span))
        if key in _CORE and key not in rules:
            rules[key] = _Rule(Token("name", key, span), [_core(builder, key, span)], [])
        is_bracketed = key in rules and text == rules[key].name.text != own
        if key in rules and (kind == "name" or key in _CORE or is_bracketed):
            return Expression("name", span, text=rules[key].name.text)
        return Expression("prose", span, text=name)

    if rule.definition is None and own.upper() in _CORE:
        rule.definition = []
        rule.bodies.insert(0, _core(builder, own.upper(), rule.name.span))
    rule.bodies = [resolved(body, is_whole=True) for body in rule.bodies]


def _name_in_prose(prose: str, rule: str | None) -> str:
    """The name of the rule that a piece of prose stands for, or else the prose itself.

    `<host, see RFC 3986>` stands for host. So does the prose in `host = <see RFC 3986>`: `rule` is
    given when the prose is that rule's whole body.
    """
    if named := _NAMED_IN_PROSE.match(prose):
        return named[1]
    cites = rf"^\s*{_CITES}|(?<![\w-]){re.escape(rule or '')}(?:,|$)"
    return rule if rule and re.search(cites, prose) else prose


def _core(builder: Builder, key: str, span: Span) -> Expression:
    """The body of a core rule. The file has no text for it, so every part gets the use's span."""
    tokens = [token._replace(span=span) for token in _tokens(builder, _CORE[key])]
    return _parse(Cursor(builder, tokens, tokens[0]))


def _tokens(builder: Builder, text: str) -> Iterator[Token]:
    offset = 0
    while offset < len(text):
        token = token_at(builder, _TOKEN, text, offset, _HINTS)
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
    sign = "#" if "#" in count.text else "*"
    low, star, high = (part.lstrip("0")[:18] or part[:1] for part in count.text.partition(sign))
    least = int(low or 0)
    most = int(high) if high else None if star else least
    if most is not None and most < least:
        raise cursor.fail(
            count.span, f"{count.text} asks for more than it allows", f"write least{sign}most"
        )
    repeat = Expression("repeat", cursor.since(count), (element,), least=least, most=most)
    return _comma_list(repeat) if sign == "#" and most != 0 else repeat


def _comma_list(repeat: Expression) -> Expression:
    """The list `1#item`: the repetition with commas between the items.

    This is the form that a sender must write (RFC 9110, section 5.6.1.1).
    """
    span, (item,) = repeat.span, repeat.parts
    blanks = Expression("repeat", span, (Expression("characters", span, characters=_BLANKS),))
    another = Expression(
        "sequence", span, (blanks, Expression("text", span, text=","), blanks, item)
    )
    more = Expression(
        "repeat",
        span,
        (another,),
        least=max(repeat.least - 1, 0),
        most=repeat.most and repeat.most - 1,
    )
    items = Expression("sequence", span, (item, more))
    return items if repeat.least else Expression("repeat", span, (items,), most=1)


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
    if kind == "prose":
        return Expression("prose", span, text=text[1:-1])
    return Expression("name", span, text=text)


def _number(cursor: Cursor, token: Token) -> Expression:
    digits = token.text[2:]
    base, numeral = _BASES[token.text[1].lower()]
    if re.fullmatch(rf"{numeral}(?:-{numeral}|(?:\.{numeral})*)", digits):
        codes = [int(part.lstrip("0")[:32] or "0", base) for part in re.split("[-.]", digits)]
        if "-" not in digits and max(codes) <= sys.maxunicode:
            return Expression("text", token.span, text="".join(map(chr, codes)))
        low, high = codes[0], codes[-1]
        if "-" in digits and low <= min(high, sys.maxunicode):
            return Expression(
                "characters",
                token.span,
                characters=CharacterSet.of([(low, min(high, sys.maxunicode))]),
            )
    help = "write %x41, %x41.42 or %x41-5A, with characters up to %x10FFFF"
    raise cursor.fail(token.span, f"{token.text} is not a character, a run or a range", help)
