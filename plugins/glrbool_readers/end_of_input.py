"""From rules with a token for the end of the input, as ANTLR and Bison have, to rules without one.

That token takes no text, and may be matched many times. So where it is used, all after it is empty
too, and the sequence is cut short there: `x (";" | EOF)` is `x ";" | x !/./s`.
"""

from collections.abc import Mapping

from glrbool_readers.expressions import Expression, joined, vanishes, vanishing


class EndOfInput:
    def __init__(self, bodies: Mapping[str, Expression], start: str | None) -> None:
        self._bodies = bodies
        self._has_ends = any(e.kind == "end" for body in bodies.values() for e in body.walk())
        self._empty = vanishing(bodies) if self._has_ends else set()
        self._empty_at_end = vanishing(bodies, at_end=True) if self._has_ends else set()
        users = [start] if start and start in bodies else list(bodies)
        self._used: set[str] = set()
        for name in users:  # grows
            fresh = {e.text for e in bodies[name].walk() if e.kind == "name"} & bodies.keys()
            users += fresh - self._used
            self._used |= fresh

    def removed_from(self, name: str, alternative: Expression) -> list[Expression]:
        """At least one alternative. A rule that no other uses ends the input anyway."""
        if not self._has_ends:
            return [alternative]
        found = self._sequence(alternative, is_root=name not in self._used)
        return found or [Expression("characters", alternative.span)]

    def _sequence(self, expression: Expression, *, is_root: bool = False) -> list[Expression]:
        """The readings in which an end follows some text of the expression's own, or none comes."""
        parts = expression.parts if expression.kind == "sequence" else (expression,)
        kept = [self._part(part) for part in parts]
        found = []
        for cut in range(len(parts), -1, -1):
            before = [part for part in kept[:cut] if part]
            if cut < len(parts) and not vanishes(parts[cut], self._empty_at_end, True):
                break
            if len(before) < cut or (cut < len(parts) and vanishes(parts[cut], self._empty)):
                continue
            whole = joined("sequence", before) if before else Expression("text", expression.span)
            if cut == len(parts) or is_root:
                found.append(whole)
            elif before:
                may_be_empty = vanishes(whole, self._empty)
                found.append(Expression("last", whole.span, (whole,), least=not may_be_empty))
        return found

    def _part(self, part: Expression) -> Expression | None:
        """None if it is nothing but ends."""
        if part.kind in ("end", "difference") or not part.parts:
            return None if part.kind == "end" else part
        inner = part.parts if part.kind != "sequence" else (part,)
        if not (ways := [way for each in inner for way in self._sequence(each)]):
            is_optional = part.kind == "repeat" and not part.least
            return Expression("text", part.span) if is_optional else None
        choice = joined("choice", ways)._replace(span=part.span) if ways[1:] else ways[0]
        return choice if part.kind in ("choice", "sequence") else part._replace(parts=(choice,))
