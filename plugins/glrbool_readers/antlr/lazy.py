"""Lexer rules with non-greedy loops or `EOF`, as rules and regexes that a `%token` can hold.

ANTLR takes a rule's longest match. But from a non-greedy loop to the end of the token, it takes the
first match in order of preference, as `re` does. So that stretch becomes one regex:
`'/*' .*? '*/'` becomes a regex with the same non-greedy loop. A recursive stretch cannot be a
regex, and is written with rules instead (see `_nesting` and `_shortest`).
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
    is_nullable,
    joined,
    nullable_rules,
)

_MOST_ALTERNATIVES = 64  # the most that `_distribute` makes from one rule
_SUFFIXES = {count: suffix for suffix, count in REPEATS.items()}


class LazyRules:
    """Rewrites the bodies of lexer rules.

    A rewritten body may use `_any_Name`: the rule `Name` with all its loops made greedy. `greedy`
    collects the bodies of those rules by `Name`, for the caller to emit.
    """

    def __init__(self, bodies: Mapping[str, Expression]) -> None:
        self.greedy: dict[str, Expression] = {}
        self._bodies = bodies
        self._reachable = cache(self._find_reachable)
        self._is_self_contained = cache(self._find_self_contained)
        self._empty = nullable_rules(bodies, at_end=True)
        self._alternatives_left = 0

    def body_of(self, name: str) -> Expression:
        """A body that matches the same tokens, with no non-greedy loop and no `EOF`."""
        body = self._bodies[name]
        self._alternatives_left = _MOST_ALTERNATIVES
        found = self._distribute([], [body])
        return joined("choice", found) if found else Expression("characters", body.span)

    def _find_reachable(self, name: str) -> set[str]:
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

    def _is_recursive(self, parts: Iterable[Expression]) -> bool:
        return any(name in self._reachable(name) for name in self._reachable_from(parts))

    def _find_self_contained(self, name: str) -> bool:
        """Whether a use of a rule means the same whatever follows it."""
        body = self._bodies[name]
        if any(each.lazy and name in self._reachable_from([each]) for each in body.walk()):
            return True  # it nests, and ends where its brackets balance
        bodies = (self._bodies[each] for each in (name, *self._reachable(name)))
        return not any(each.lazy or each.kind == "end" for body in bodies for each in body.walk())

    def _reachable_from(self, parts: Iterable[Expression]) -> set[str]:
        return {each for name in self._names(parts) for each in (name, *self._reachable(name))}

    def _needs_no_rewriting(self, part: Expression) -> bool:
        special = any(each.lazy or each.kind == "end" for each in part.walk())
        return not special and all(map(self._is_self_contained, self._names([part])))

    def _distribute(self, before: list[Expression], rest: list[Expression]) -> list[Expression]:
        """The rewritten alternatives for the sequence `before + rest`, which ends a token.

        `before` needs no rewriting. Choices and rules at the start of `rest` are multiplied out,
        until `rest` starts with a non-greedy loop or with `EOF`.
        """
        checkpoint()
        while rest and self._needs_no_rewriting(rest[0]):
            before, rest = [*before, rest[0]], rest[1:]
        if not rest:
            return [joined("sequence", before)] if before else []
        head, *after = rest
        if head.kind == "end":
            if not before or not all(is_nullable(each, self._empty, at_end=True) for each in after):
                return []
            return [
                Expression("last", head.span, tuple(before), least=any(map(_takes_text, before)))
            ]
        if head.kind == "sequence":
            return self._distribute(before, [*head.parts, *after])
        if head.kind == "name" and head.text not in self._reachable(head.text):
            return self._distribute(before, [_with_span_of(self._bodies[head.text], head), *after])
        is_option = head.kind == "repeat" and head.most == 1 and not head.lazy
        if (head.kind == "choice" or is_option) and self._alternatives_left > 0:
            ways = [[part] for part in head.parts] + ([[]] if is_option else [])
            self._alternatives_left -= len(ways)
            return [each for way in ways for each in self._distribute(before, [*way, *after])]
        if not self._is_recursive(rest):
            return [self._with_regex(before, rest)]
        if head.lazy and self._is_recursive([head]) and after and not self._is_recursive(after):
            return self._nesting(before, head, after)
        return [joined("sequence", [*before, self._shortest(joined("sequence", rest))])]

    def _with_regex(self, before: list[Expression], rest: list[Expression]) -> Expression:
        """`before`, followed by one regex for `rest`.

        The literals and characters at the end of `before` join the regex, since they match in one
        way only. If `rest` has an `EOF`, the regex could be left with no text, so every
        non-recursive part at the end of `before` joins it.
        """
        bodies = [*rest, *map(self._bodies.__getitem__, self._reachable_from(rest))]
        takes_all = any(each.kind == "end" for body in bodies for each in body.walk())
        while (
            before and not self._is_recursive(before[-1:]) and (takes_all or not before[-1].parts)
        ):
            if before[-1].kind == "name" and not takes_all:
                break
            before, rest = before[:-1], [before[-1], *rest]
        regex = Expression("regex", joined("sequence", rest).span, text=self._pattern(*rest))
        return joined("sequence", [*before, regex])

    def _nesting(
        self, before: list[Expression], loop: Expression, after: list[Expression]
    ) -> list[Expression]:
        """The alternatives for a non-greedy loop that nests, as in `'/*' (COMMENT | .)*? '*/'`.

        In the first, a run of plain text stops wherever a comment opens or closes. The second
        reads inner comments as plain text, which ANTLR falls back to if they do not close.
        """
        ways = loop.parts[0].parts if loop.parts[0].kind == "choice" else loop.parts
        nested = [way for way in ways if self._is_recursive([way])]
        if not (plain := [way for way in ways if way not in nested]):
            return self._distribute([*before, loop._replace(lazy=False)], after)
        other = joined("choice", plain)
        stops = "|".join(filter(None, [self._pattern(*after), *map(self._opening, nested)]))
        run = Expression("regex", loop.span, text=f"(?:(?!{stops}){self._pattern(other)})+")
        items = loop._replace(parts=(joined("choice", [*nested, run]),), lazy=False)
        closing = Expression("regex", after[-1].span, text=self._pattern(*after))
        flat = self._with_regex(before, [loop._replace(parts=(other,)), *after])
        return [joined("sequence", [*before, items, closing]), flat]

    def _opening(self, part: Expression) -> str:
        """A pattern for what comes before the recursion in a part, or "" if it is no sequence."""
        body = self._bodies[part.text] if part.kind == "name" else part
        parts = body.parts if body.kind == "sequence" else ()
        return self._pattern(*parts[: [*map(self._is_recursive, zip(parts)), True].index(True)])

    def _shortest(self, expression: Expression) -> Expression:
        """The matches of an expression that have no shorter match as a prefix.

        This stands for a non-greedy loop inside a recursion, as in Lua's long strings.
        """
        whole = self._without_laziness(expression)
        anything = Expression("characters", whole.span, characters=ANY_CHARACTER)
        longer = (whole, anything, Expression("repeat", whole.span, (anything,)))
        return Expression("difference", whole.span, (whole, joined("sequence", list(longer))))

    def _without_laziness(self, expression: Expression) -> Expression:
        if expression.kind == "end":
            return Expression("characters", expression.span)
        if expression.kind == "name" and not self._needs_no_rewriting(expression):
            if expression.text not in self.greedy:
                self.greedy[expression.text] = expression
                self.greedy[expression.text] = self._without_laziness(self._bodies[expression.text])
            return expression._replace(text=f"_any_{expression.text}")
        parts = tuple(map(self._without_laziness, expression.parts))
        return expression._replace(parts=parts, lazy=False)

    def _pattern(self, *parts: Expression) -> str:
        return "".join(map(self._one_pattern, parts))

    def _one_pattern(self, expression: Expression) -> str:
        """A regex for a non-recursive expression, to be compiled with the flag `s`."""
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


def _with_span_of(body: Expression, use: Expression) -> Expression:
    """A rule's body with the span of its use, since the body's own spans may be in another file."""
    return body._replace(
        span=use.span, parts=tuple(_with_span_of(part, use) for part in body.parts)
    )


def _takes_text(part: Expression) -> bool:
    """True only if a part can never match the empty string. False may mean "unknown"."""
    if part.kind == "repeat":
        return bool(part.least) and _takes_text(part.parts[0])
    return characters_of(part) is not None or (part.kind in ("text", "folded") and bool(part.text))
