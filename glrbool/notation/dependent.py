"""Reading `=name`, `X{name}` and `@name(field, ...)`: the terminals that use an earlier field."""

import re

from glrbool.grammar.model import Dependence
from glrbool.linking.builder import Builder, Span
from glrbool.notation.lexer import Lexeme

_COUNT = re.compile(
    r"\{\s*(?P<field>[^\s:+]+?)\s*(?::\s*(?P<base>\w*))?\s*(?P<addend>[-+]\s*[0-9]{1,15})?\s*\}"
)
_BASES = ("hex", "be", "le")


def read_same(builder: Builder, mark: Lexeme, rest: list[Lexeme]) -> tuple[str, Span]:
    """`=name`. The lexer makes the mark only before a name. `rest` has the next lexeme last."""
    name = rest.pop()
    span = (mark.span[0], name.span[1])
    return builder._dependent(Dependence("same", (name.text,)), span), span


def read_count(builder: Builder, item: str, count: Lexeme, span: Span) -> str:
    """`{name}`, `{name:hex}` or `{name:be+4}`, after the symbol `item`."""
    found = _COUNT.fullmatch(count.text)
    if not found or found["base"] not in (None, *_BASES):
        builder.error(
            count.span,
            f"`{count.text}` is not a count",
            "write {name} for decimal digits, or {name:hex}, {name:be} or {name:le}; "
            "a constant may follow, as in {name:be-4}",
        )
        return item
    addend = int("".join((found["addend"] or "0").split()))
    base = found["base"] or "decimal"
    return builder._dependent(Dependence("count", (found["field"],), item, base, addend), span)


def read_scanner(
    builder: Builder, name: Lexeme, start: int, rest: list[Lexeme]
) -> tuple[str, Span]:
    """`@name(field, ...)`, from its `(` on."""
    taken = [rest.pop()]
    while rest and taken[-1].kind != ")":
        taken.append(rest.pop())
    span = (start, taken[-1].span[1])
    kinds = " ".join(each.kind for each in taken)
    if not re.fullmatch(r"\((?: name(?: , name)*)? \)", kinds):
        help = f"write @{name.text}(field, ...), or @{name.text}() if it uses none"
        builder.error(span, "a scanner takes the names of fields, with commas between them", help)
        return "", span
    fields = tuple(each.text for each in taken if each.kind == "name")
    return builder._dependent(Dependence("scanner", fields, argument=name.text), span), span
