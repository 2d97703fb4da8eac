"""From rules with a token for the end of the input, as ANTLR and Bison have, to rules without one.

The end token takes no text, and may be matched many times. Wherever the token is used, everything
after it must be empty too, so the sequence is cut off there and ends in the test `!/./s`. For
example, `x (";" | EOF)` becomes `x ";" | x !/./s`.
"""

from collections.abc import Mapping

from glrbool_readers.expressions import Expression, is_nullable, joined, nullable_rules


class EndOfInput:
    def __init__(self, bodies: Mapping[str, Expression], start: str | None) -> None:
        self._bodies = bodies
        self._has_ends = any(e.kind == "end" for body in bodies.values() for e in body.walk())
        self._empty = nullable_rules(bodies) if self._has_ends else set()
        self._empty_at_end = nullable_rules(bodies, at_end=True) if self._has_ends else set()
        users = [start] if start and start in bodies else list(bodies)
        self._used: set[str] = set()
        for name in users:  # grows
            fresh = {e.text for e in bodies[name].walk() if e.kind == "name"} & bodies.keys()
            users += fresh - self._used
            self._used |= fresh

    def removed_from(self, name: str, alternative: Expression) -> list[Expression]:
        """The alternatives, at least one, that replace an alternative of the rule `name`.

        A rule that no other rule uses always ends the input, so it needs no test for the end.
        """
        if not self._has_ends:
            return [alternative]
        found = self._sequence(alternative, is_root=name not in self._used)
        return found or [Expression("characters", alternative.span)]

    def _sequence(self, expression: Expression, *, is_root: bool = False) -> list[Expression]:
        """The alternatives for a sequence: one with no end token, and one for each cut at one.

        A cut needs some of the sequence before it, to carry the test. A cut at the very start is
        left to the enclosing sequence, unless `is_root`.
        """
        parts = expression.parts if expression.kind == "sequence" else (expression,)
        kept = [self._part(part) for part in parts]
        found = []
        for cut in range(len(parts), -1, -1):
            before = [part for part in kept[:cut] if part]
            if cut < len(parts) and not is_nullable(parts[cut], self._empty_at_end, True):
                break
            if len(before) < cut or (cut < len(parts) and is_nullable(parts[cut], self._empty)):
                continue
            whole = joined("sequence", before) if before else Expression("text", expression.span)
            if cut == len(parts) or is_root:
                found.append(whole)
            elif before:
                may_be_empty = is_nullable(whole, self._empty)
                found.append(Expression("last", whole.span, (whole,), least=not may_be_empty))
        return found

    def _part(self, part: Expression) -> Expression | None:
        """One part of a sequence without its end tokens, or None if nothing else is in it."""
        if part.kind in ("end", "difference") or not part.parts:
            return None if part.kind == "end" else part
        inner = part.parts if part.kind != "sequence" else (part,)
        if not (ways := [way for each in inner for way in self._sequence(each)]):
            is_optional = part.kind == "repeat" and not part.least
            return Expression("text", part.span) if is_optional else None
        choice = joined("choice", ways)._replace(span=part.span) if ways[1:] else ways[0]
        return choice if part.kind in ("choice", "sequence") else part._replace(parts=(choice,))
