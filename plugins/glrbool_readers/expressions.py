"""The expressions that the readers share, and how they become `.bg` rules.

Where a grammar goes character by character, choices among single characters are merged into one
class: a terminal each would swell the table, and every look-ahead set with it.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from glrbool.plugin import Builder, CharacterSet, Term, checkpoint
from glrbool_readers.tokens import Span, bg_names

_NO_CHARACTERS = CharacterSet()


class Expression(NamedTuple):
    """A "caseless" text ignores ASCII case, and a "folded" one any case.

    A "difference" is its first part less the others. "characters" may have the body of a class as
    their text. "end" is the end of the input, which no emitter takes. It takes "last", whose parts
    end the input. Unless its `least` is 1 they may be empty, and then do not count.
    """

    kind: Literal[
        "characters", "text", "caseless", "folded", "regex", "name", "prose", "end",
        "sequence", "choice", "difference", "repeat", "field", "last",
    ]  # fmt: skip
    span: Span
    parts: "tuple[Expression, ...]" = ()
    text: str = ""
    characters: CharacterSet = _NO_CHARACTERS
    least: int = 0
    most: int | None = None
    lazy: bool = False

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
    if kind in ("text", "caseless", "folded") and len(text) == 1:
        folds = kind == "folded" or (kind == "caseless" and text.isascii())
        cases = {text, text.lower(), text.upper()} if folds else {text}
        return CharacterSet.of((ord(case), ord(case)) for case in cases if len(case) == 1)
    if kind == "choice":
        parts = [each for each in map(characters_of, expression.parts) if each is not None]
        if len(parts) == len(expression.parts):
            return CharacterSet.of(pair for part in parts for pair in part.ranges)
    return None


def vanishes(expression: Expression, names: set[str], at_end: bool = False) -> bool:
    """Whether it can take no text, given the rules that can."""
    kind, _, parts, text, *_ = expression
    if kind in ("name", "end", "text"):
        return text in names if kind == "name" else at_end if kind == "end" else not text
    if kind == "repeat" and not expression.least:
        return True
    each = [vanishes(part, names, at_end) for part in parts]
    if kind == "difference":
        return each[0] and not any(each[1:])
    return any(each) if kind == "choice" else kind in ("sequence", "repeat", "field") and all(each)


def vanishing(bodies: Mapping[str, Expression], at_end: bool = False) -> set[str]:
    """The rules that can take no text."""
    names: set[str] = set()
    while fresh := {n for n in bodies.keys() - names if vanishes(bodies[n], names, at_end)}:
        checkpoint()
        names |= fresh
    return names


def class_body(characters: CharacterSet) -> str:
    def spell(code: int) -> str:
        character = chr(code)
        if character in "\\]^-[&~|":
            return "\\" + character
        return character if " " <= character <= "~" else ascii(character)[1:-1]

    return "".join(
        spell(low) + ("-" * (high > low + 1) + spell(high) if high > low else "")
        for low, high in characters.ranges
    )


def class_pattern(expression: Expression) -> str:
    """For an expression that is always one character."""
    if expression.kind == "characters" and expression.text:
        return f"[{expression.text}]"
    characters = characters_of(expression) or _NO_CHARACTERS
    ranges, others = characters.ranges, (~characters).ranges
    if not ranges or not others:
        return r"[\s\S]" if ranges else r"[^\s\S]"
    negated = ranges[0][0] == 0 and len(others) < len(ranges)
    return f"[{'^' * negated}{class_body(~characters if negated else characters)}]"


class Emitter:
    """`names` has those that change. Without `merges`, single characters stay apart."""

    def __init__(self, builder: Builder, names: Mapping[str, str], *, merges: bool = True) -> None:
        self._builder = builder
        self._names = names
        self._merges = merges

    def rule(self, name: str, span: Span, expression: Expression, label: str | None = None) -> None:
        for terms in self._alternatives(expression):
            self._builder.rule(self._names.get(name, name), span, terms, label)

    def _choices(self, expression: Expression) -> list[Expression]:
        if expression.kind != "choice":
            return [expression]
        parts = [each for part in expression.parts for each in self._choices(part)]
        singles = [part for part in parts if _can_merge(part)]
        if not singles[1:] or not self._merges:
            return parts
        characters = characters_of(joined("choice", singles)) or _NO_CHARACTERS
        together = Expression("characters", singles[0].span, characters=characters)
        others = [part for part in parts if not _can_merge(part)]
        others.insert(parts.index(singles[0]), together)
        return others

    def _alternatives(self, expression: Expression) -> list[list[Term]]:
        alternatives = []
        for choice in self._choices(expression):
            first, *others = choice.parts if choice.kind == "difference" else [choice]
            forbidden = [each for other in others for each in self._choices(other)]
            terms = [
                Term(self.symbols(each), each.span, each is not first)
                for each in (first, *forbidden)
            ]
            alternatives.append(terms)
        return alternatives

    def symbols(self, expression: Expression) -> list[str]:
        builder, (kind, span, parts, text, *_) = self._builder, expression
        if kind == "folded":
            return [builder.literal(text, span, ignore_case=True)]
        if kind == "regex":
            return [builder.regex(text, span, "s")]
        characters = characters_of(expression)
        if characters is not None and (
            kind != "choice" or (self._merges and all(map(_can_merge, parts)))
        ):
            if len(characters) == 1:
                return [builder.literal("".join(characters), span)]
            return [builder.regex(class_pattern(expression), span)]
        if kind == "caseless" and re.search("[iksIKS]|[^\0-\x7f]", text):
            # Unicode gives these letters more cases than ASCII does, such as the Kelvin sign.
            return [builder.regex(re.escape(text), span, "ai")]
        if kind in ("text", "caseless"):
            caseless = kind == "caseless" and text != text.swapcase()
            return [builder.literal(text, span, ignore_case=caseless)]
        if kind == "name":
            return [builder.name(self._names.get(text, text), span)]
        if kind == "prose":
            return [builder.reference(bg_names([text])[text], span)]
        if kind == "sequence":
            return [symbol for part in parts for symbol in self.symbols(part)]
        if kind == "repeat":
            return self._repeated(expression)
        if kind == "field":
            return [builder.field(text, self._one(self.symbols(parts[0]), span), span)]
        if kind == "last":
            return self._last(expression)
        return [builder.group(self._alternatives(expression), span)]

    def _one(self, symbols: list[str], span: Span) -> str:
        return (
            symbols[0] if len(symbols) == 1 else self._builder.group([[Term(symbols, span)]], span)
        )

    def _last(self, expression: Expression) -> list[str]:
        builder, span = self._builder, expression.span
        symbols = [symbol for part in expression.parts for symbol in self.symbols(part)]
        if not expression.least:
            some_text = Term([builder.condition(".+", span, "s")], span)
            symbols = [builder.group([[Term(symbols, span), some_text]], span)]
        return [*symbols, builder.not_before([builder.regex(".", span, "s")], span)]

    def _repeated(self, expression: Expression) -> list[str]:
        builder, span = self._builder, expression.span
        if expression.most == 0:
            return []
        symbols = self.symbols(expression.parts[0])
        if expression.least == expression.most == 1:
            return symbols
        return [builder.count(self._one(symbols, span), expression.least, expression.most, span)]


def _can_merge(expression: Expression) -> bool:
    """A class that names categories would become hundreds of ranges."""
    names_categories = expression.kind == "characters" and expression.text
    return not names_categories and characters_of(expression) is not None
