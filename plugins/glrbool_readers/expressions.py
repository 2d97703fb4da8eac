"""`Expression`, the form into which every reader parses a rule's body, and tests on one."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from glrbool.plugin import CharacterSet, checkpoint
from glrbool_readers.tokens import Span

NO_CHARACTERS = CharacterSet()
ANY_CHARACTER = ~NO_CHARACTERS
REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}


class Expression(NamedTuple):
    """A rule's body, or a part of one. The meaning depends on `kind`:

    - "characters": one of `characters`. If set, `text` is the body of an equal regex class.
    - "text", "caseless", "folded": the literal `text`. "caseless" ignores the case of ASCII
      letters, and "folded" ignores the case of any letter.
    - "regex": the pattern `text`.
    - "name": the rule `text`. "prose" is the same, for a rule that another file defines.
    - "sequence", "choice": of the `parts`.
    - "difference": what the first part matches and no other part does.
    - "repeat": its one part, from `least` to `most` times. `lazy` is ANTLR's non-greedy loop.
    - "field": its one part, as the field `text`.
    - "end": the end of the input. It must be rewritten to "last" before it reaches an `Emitter`.
    - "last": the `parts`, which must take some text and end the input. `least` is 1 if the parts
      cannot be empty anyway.
    """

    kind: Literal[
        "characters", "text", "caseless", "folded", "regex", "name", "prose", "end",
        "sequence", "choice", "difference", "repeat", "field", "last",
    ]  # fmt: skip
    span: Span
    parts: "tuple[Expression, ...]" = ()
    text: str = ""
    characters: CharacterSet = NO_CHARACTERS
    least: int = 0
    most: int | None = None
    lazy: bool = False

    def walk(self) -> "Iterator[Expression]":
        """This expression and all those inside it, except inside a repetition of zero times."""
        stack = [self]
        while stack:
            yield (expression := stack.pop())
            stack += expression.parts[::-1] if expression.most != 0 else ()


def joined(
    kind: Literal["sequence", "choice", "difference"], parts: list[Expression]
) -> Expression:
    """The parts as one expression of the given kind. A single part is returned as it is."""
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


def is_nullable(expression: Expression, names: set[str], at_end: bool = False) -> bool:
    """Whether an expression can match the empty string, given the `names` of the rules that can.

    The end token counts as empty only if `at_end`.
    """
    kind, _, parts, text, *_ = expression
    if kind in ("name", "end", "text"):
        return text in names if kind == "name" else at_end if kind == "end" else not text
    if kind == "repeat" and not expression.least:
        return True
    each = [is_nullable(part, names, at_end) for part in parts]
    if kind == "difference":
        return each[0] and not any(each[1:])
    return any(each) if kind == "choice" else kind in ("sequence", "repeat", "field") and all(each)


def nullable_rules(bodies: Mapping[str, Expression], at_end: bool = False) -> set[str]:
    """The names of the rules that can match the empty string."""
    names: set[str] = set()
    while fresh := {n for n in bodies.keys() - names if is_nullable(bodies[n], names, at_end)}:
        checkpoint()
        names |= fresh
    return names


def class_body(characters: CharacterSet) -> str:
    """The text between the brackets of a regex class for these characters."""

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
    """A regex class for an expression that is always one character."""
    if expression.kind == "characters" and expression.text:
        return f"[{expression.text}]"
    characters = characters_of(expression) or NO_CHARACTERS
    ranges, others = characters.ranges, (~characters).ranges
    if not ranges or not others:
        return r"[\s\S]" if ranges else r"[^\s\S]"
    negated = ranges[0][0] == 0 and len(others) < len(ranges)
    return f"[{'^' * negated}{class_body(~characters if negated else characters)}]"
