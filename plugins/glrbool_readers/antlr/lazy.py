"""Lexer rules with non-greedy loops or `EOF`, as rules and regexes that a `%token` can hold.

ANTLR takes a rule's longest match. But from a non-greedy loop to the end of the token, it takes the
first match in order of preference, as `re` does. So that stretch becomes one regex, unless it is
recursive.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cache

from glrbool.plugin import checkpoint
from glrbool_readers.expressions import (
    ANY_CHARACTER,
    REPEATS,
    Expression,
    characters_of,
    class_pattern,
    joined,
    vanishes,
    vanishing,
)

_MOST_ALTERNATIVES = 64  # into which one rule is spread
_SUFFIXES = {count: suffix for suffix, count in REPEATS.items()}


class LazyRules:
    """`greedy` collects the rules that are used as `_any_Name`: with no loop that stops early."""

    def __init__(self, bodies: Mapping[str, Expression]) -> None:
        self.greedy: dict[str, Expression] = {}
        self._bodies = bodies
        self._under = cache(self._find_under)
        self._is_settled = cache(self._find_settled)
        self._empty = vanishing(bodies, at_end=True)
        self._room = 0

    def body_of(self, name: str) -> Expression:
        body = self._bodies[name]
        self._room = _MOST_ALTERNATIVES
        found = self._spread([], [body])
        return joined("choice", found) if found else Expression("characters", body.span)

    def _find_under(self, name: str) -> set[str]:
        """The rules that a rule uses, at any depth."""
        found, work = set[str](), [name]
        while work:
            fresh = set(self._names([self._bodies[work.pop()]])) - found
            found |= fresh
            work += fresh
        return found

    def _names(self, parts: Iterable[Expression]) -> list[str]:
        used = (each.text for part in parts for each in part.walk() if each.kind == "name")
        return [name for name in used if name in self._bodies]

    def _recurs(self, parts: Iterable[Expression]) -> bool:
        return any(name in self._under(name) for name in self._under_all(parts))

    def _find_settled(self, name: str) -> bool:
        """Whether a use of a rule means the same whatever follows it."""
        body = self._bodies[name]
        if any(each.lazy and name in self._under_all([each]) for each in body.walk()):
            return True  # it nests, and ends where its brackets balance
        bodies = (self._bodies[each] for each in (name, *self._under(name)))
        return not any(each.lazy or each.kind == "end" for body in bodies for each in body.walk())

    def _under_all(self, parts: Iterable[Expression]) -> set[str]:
        return {each for name in self._names(parts) for each in (name, *self._under(name))}

    def _is_plain(self, part: Expression) -> bool:
        special = any(each.lazy or each.kind == "end" for each in part.walk())
        return not special and all(map(self._is_settled, self._names([part])))

    def _spread(self, before: list[Expression], rest: list[Expression]) -> list[Expression]:
        """The alternatives for a sequence that ends a token. What comes `before` is plain."""
        checkpoint()
        while rest and self._is_plain(rest[0]):
            before, rest = [*before, rest[0]], rest[1:]
        if not rest:
            return [joined("sequence", before)] if before else []
        head, *after = rest
        if head.kind == "end":
            if not before or not all(vanishes(each, self._empty, at_end=True) for each in after):
                return []
            return [
                Expression("last", head.span, tuple(before), least=any(map(_takes_text, before)))
            ]
        if head.kind == "sequence":
            return self._spread(before, [*head.parts, *after])
        if head.kind == "name" and head.text not in self._under(head.text):
            return self._spread(before, [_placed(self._bodies[head.text], head), *after])
        is_option = head.kind == "repeat" and head.most == 1 and not head.lazy
        if (head.kind == "choice" or is_option) and self._room > 0:
            ways = [[part] for part in head.parts] + ([[]] if is_option else [])
            self._room -= len(ways)
            return [each for way in ways for each in self._spread(before, [*way, *after])]
        if not self._recurs(rest):
            return [self._with_regex(before, rest)]
        if head.lazy and self._recurs([head]) and after and not self._recurs(after):
            return self._nesting(before, head, after)
        return [joined("sequence", [*before, self._shortest(joined("sequence", rest))])]

    def _with_regex(self, before: list[Expression], rest: list[Expression]) -> Expression:
        """The regex takes in what has one length, or all if `EOF` could leave it with no text."""
        bodies = [*rest, *map(self._bodies.__getitem__, self._under_all(rest))]
        takes_all = any(each.kind == "end" for body in bodies for each in body.walk())
        while before and not self._recurs(before[-1:]) and (takes_all or not before[-1].parts):
            if before[-1].kind == "name" and not takes_all:
                break
            before, rest = before[:-1], [before[-1], *rest]
        regex = Expression("regex", joined("sequence", rest).span, text=self._pattern(*rest))
        return joined("sequence", [*before, regex])

    def _nesting(
        self, before: list[Expression], loop: Expression, after: list[Expression]
    ) -> list[Expression]:
        """For `'/*' (COMMENT | .)*? '*/'`: plain text runs up to where a comment opens or closes.

        If the comments inside do not close, ANTLR falls back to reading them as plain text.
        """
        ways = loop.parts[0].parts if loop.parts[0].kind == "choice" else loop.parts
        nested = [way for way in ways if self._recurs([way])]
        if not (plain := [way for way in ways if way not in nested]):
            return self._spread([*before, loop._replace(lazy=False)], after)
        other = joined("choice", plain)
        stops = "|".join(filter(None, [self._pattern(*after), *map(self._opening, nested)]))
        run = Expression("regex", loop.span, text=f"(?:(?!{stops}){self._pattern(other)})+")
        items = loop._replace(parts=(joined("choice", [*nested, run]),), lazy=False)
        closing = Expression("regex", after[-1].span, text=self._pattern(*after))
        flat = self._with_regex(before, [loop._replace(parts=(other,)), *after])
        return [joined("sequence", [*before, items, closing]), flat]

    def _opening(self, part: Expression) -> str:
        """A pattern for what comes before the recursion in a part, if that is plain to see."""
        body = self._bodies[part.text] if part.kind == "name" else part
        parts = body.parts if body.kind == "sequence" else ()
        return self._pattern(*parts[: [*map(self._recurs, zip(parts)), True].index(True)])

    def _shortest(self, expression: Expression) -> Expression:
        """For a non-greedy loop inside a recursion, as in Lua's long strings."""
        whole = self._without_laziness(expression)
        anything = Expression("characters", whole.span, characters=ANY_CHARACTER)
        longer = (whole, anything, Expression("repeat", whole.span, (anything,)))
        return Expression("difference", whole.span, (whole, joined("sequence", list(longer))))

    def _without_laziness(self, expression: Expression) -> Expression:
        if expression.kind == "end":
            return Expression("characters", expression.span)
        if expression.kind == "name" and not self._is_plain(expression):
            if expression.text not in self.greedy:
                self.greedy[expression.text] = expression
                self.greedy[expression.text] = self._without_laziness(self._bodies[expression.text])
            return expression._replace(text=f"_any_{expression.text}")
        parts = tuple(map(self._without_laziness, expression.parts))
        return expression._replace(parts=parts, lazy=False)

    def _pattern(self, *parts: Expression) -> str:
        return "".join(map(self._one_pattern, parts))

    def _one_pattern(self, expression: Expression) -> str:
        """It is under the flag `s`."""
        kind, _, parts, text, *_ = expression
        checkpoint()
        if (characters := characters_of(expression)) is not None and len(characters) != 1:
            return "." if characters == ANY_CHARACTER else class_pattern(expression)
        if kind == "name":
            return self._one_pattern(self._bodies[text]) if text in self._bodies else "(?!)"
        if kind == "choice":
            return f"(?:{'|'.join(map(self._one_pattern, parts))})"
        if kind == "repeat":
            item = self._one_pattern(parts[0])
            is_atom = characters_of(parts[0]) is not None or parts[0].kind == "choice"
            suffix = _SUFFIXES[expression.least, expression.most] + "?" * expression.lazy
            return (item if is_atom else f"(?:{item})") + suffix
        if kind in ("sequence", "end"):
            return self._pattern(*parts) if parts else "(?!.)"
        text = text if characters is None else "".join(characters)
        escaped = "".join(re.escape(c) if c.isprintable() else ascii(c)[1:-1] for c in text)
        return f"(?i:{escaped})" if kind == "folded" else escaped


def _placed(body: Expression, use: Expression) -> Expression:
    """A rule's body may be in another file, so it takes the place of its use."""
    return body._replace(span=use.span, parts=tuple(_placed(part, use) for part in body.parts))


def _takes_text(part: Expression) -> bool:
    """True only if it surely does."""
    if part.kind == "repeat":
        return bool(part.least) and _takes_text(part.parts[0])
    return characters_of(part) is not None or (part.kind in ("text", "folded") and bool(part.text))
