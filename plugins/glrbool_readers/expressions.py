"""The expressions that ABNF and W3C grammars share, and how they become `.bg` rules.

These grammars go character by character, so choices among single characters are merged into one
class: a terminal each would swell the table, and every look-ahead set with it.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from glrbool.plugin import Builder, CharacterSet, Term
from glrbool_readers.tokens import Span

_NO_CHARACTERS = CharacterSet()


class Expression(NamedTuple):
    """A "caseless" text ignores ASCII case. A "difference" is its first part less the others."""

    kind: Literal[
        "characters",
        "text",
        "caseless",
        "name",
        "prose",
        "sequence",
        "choice",
        "difference",
        "repeat",
    ]
    span: Span
    parts: "tuple[Expression, ...]" = ()
    text: str = ""
    characters: CharacterSet = _NO_CHARACTERS
    least: int = 0
    most: int | None = None

    def walk(self) -> "Iterator[Expression]":
        """This and all inside it, but for what is repeated zero times."""
        stack = [self]
        while stack:
            yield (expression := stack.pop())
            stack += expression.parts[::-1] if expression.most != 0 else ()


def joined(
    kind: Literal["sequence", "choice", "difference"], parts: list[Expression]
) -> Expression:
    span = (parts[0].span[0], parts[-1].span[1])
    return Expression(kind, span, tuple(parts)) if parts[1:] else parts[0]


def characters_of(expression: Expression) -> CharacterSet | None:
    """The characters of an expression that is always one character and names no rule."""
    kind, text = expression.kind, expression.text
    if kind == "characters":
        return expression.characters
    if kind in ("text", "caseless") and len(text) == 1:
        cases = {text, text.swapcase()} if kind == "caseless" and text.isascii() else {text}
        return CharacterSet.of((ord(case), ord(case)) for case in cases)
    if kind == "choice":
        parts = [each for each in map(characters_of, expression.parts) if each is not None]
        if len(parts) == len(expression.parts):
            return CharacterSet.of(pair for part in parts for pair in part.ranges)
    return None


def _class_pattern(characters: CharacterSet) -> str:
    def spell(code: int) -> str:
        character = chr(code)
        if character in "\\]^-[&~|":
            return "\\" + character
        return character if " " <= character <= "~" else ascii(character)[1:-1]

    ranges, others = characters.ranges, (~characters).ranges
    if not ranges or not others:
        return r"[\s\S]" if ranges else r"[^\s\S]"
    negated = ranges[0][0] == 0 and len(others) < len(ranges)
    pieces = (
        spell(low) + ("-" * (high > low + 1) + spell(high) if high > low else "")
        for low, high in (others if negated else ranges)
    )
    return f"[{'^' * negated}{''.join(pieces)}]"


class Emitter:
    def __init__(self, builder: Builder, names: Mapping[str, str]) -> None:
        self._builder = builder
        self._names = names

    def rule(self, name: str, span: Span, expression: Expression) -> None:
        for terms in self._alternatives(expression):
            self._builder.rule(self._names[name], span, terms)

    def _choices(self, expression: Expression) -> list[Expression]:
        if expression.kind != "choice":
            return [expression]
        parts = [each for part in expression.parts for each in self._choices(part)]
        singles = [part for part in parts if characters_of(part) is not None]
        if not singles[1:]:
            return parts
        characters = characters_of(joined("choice", singles)) or _NO_CHARACTERS
        together = Expression("characters", singles[0].span, characters=characters)
        others = [part for part in parts if characters_of(part) is None]
        others.insert(parts.index(singles[0]), together)
        return others

    def _alternatives(self, expression: Expression) -> list[list[Term]]:
        alternatives = []
        for choice in self._choices(expression):
            first, *others = choice.parts if choice.kind == "difference" else [choice]
            forbidden = [each for other in others for each in self._choices(other)]
            terms = [
                Term(self._symbols(each), each.span, each is not first)
                for each in (first, *forbidden)
            ]
            alternatives.append(terms)
        return alternatives

    def _symbols(self, expression: Expression) -> list[str]:
        builder, (kind, span, parts, text, *_) = self._builder, expression
        characters = characters_of(expression)
        if characters is not None:
            if len(characters) == 1:
                return [builder.literal("".join(characters), span)]
            return [builder.regex(_class_pattern(characters), span)]
        if kind == "caseless" and re.search("[iksIKS]|[^\0-\x7f]", text):
            # Unicode gives these letters more cases than ASCII does, such as the Kelvin sign.
            return [builder.regex(re.escape(text), span, "ai")]
        if kind in ("text", "caseless"):
            caseless = kind == "caseless" and text != text.swapcase()
            return [builder.literal(text, span, ignore_case=caseless)]
        if kind == "name":
            return [builder.name(self._names.get(text, text), span)]
        if kind == "prose":
            return [builder.reference(text, span)]
        if kind == "sequence":
            return [symbol for part in parts for symbol in self._symbols(part)]
        if kind == "repeat":
            return self._repeated(expression)
        return [builder.group(self._alternatives(expression), span)]

    def _repeated(self, expression: Expression) -> list[str]:
        builder, span = self._builder, expression.span
        if expression.most == 0:
            return []
        symbols = self._symbols(expression.parts[0])
        if expression.least == expression.most == 1:
            return symbols
        item = symbols[0] if len(symbols) == 1 else builder.group([[Term(symbols, span)]], span)
        return [builder.count(item, expression.least, expression.most, span)]
