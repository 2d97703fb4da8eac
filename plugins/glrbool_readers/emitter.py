"""From expressions to calls on a `Builder`.

Where a grammar goes character by character, choices among single characters are merged into one
class: `"a" / "b"` becomes `/[ab]/`. A terminal for each character would make the table and every
look-ahead set much larger.
"""

import re
from collections.abc import Mapping

from glrbool.plugin import Builder, Term
from glrbool_readers.expressions import (
    NO_CHARACTERS,
    Expression,
    characters_of,
    class_pattern,
    joined,
)
from glrbool_readers.tokens import Span, bg_names


class Emitter:
    """Adds expressions to a `Builder` as rules.

    `names` maps a rule's name to its `.bg` name, and need only hold the names that change. If
    `merges` is false, choices among single characters are not merged into a class.
    """

    def __init__(self, builder: Builder, names: Mapping[str, str], *, merges: bool = True) -> None:
        self._builder = builder
        self._names = names
        self._merges = merges

    def rule(self, name: str, span: Span, expression: Expression, label: str | None = None) -> None:
        for terms in self._alternatives(expression):
            self._builder.rule(self._names.get(name, name), span, terms, label)

    def _choices(self, expression: Expression) -> list[Expression]:
        """The alternatives of a choice, with nested choices flattened and characters merged."""
        if expression.kind != "choice":
            return [expression]
        parts = [each for part in expression.parts for each in self._choices(part)]
        singles = [part for part in parts if _can_merge(part)]
        if not singles[1:] or not self._merges:
            return parts
        characters = characters_of(joined("choice", singles)) or NO_CHARACTERS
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
        """The sequence of `.bg` symbols that an expression stands for."""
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
        """A sequence as a single symbol, in a group if need be."""
        return (
            symbols[0] if len(symbols) == 1 else self._builder.group([[Term(symbols, span)]], span)
        )

    def _last(self, expression: Expression) -> list[str]:
        """`X !/./s`. If X may be empty, `(X & @/.+/s) !/./s`, since `!` needs text before it."""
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
    """Whether an expression is one character, and can join others in a class.

    A class with a Unicode category stays apart, since merging would spell out hundreds of ranges.
    """
    names_categories = expression.kind == "characters" and expression.text
    return not names_categories and characters_of(expression) is not None
