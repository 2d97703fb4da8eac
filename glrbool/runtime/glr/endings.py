"""Finds the offset at which a span's text ends, so that a condition can test that text.

A span ends at a position, which lies after any skipped text. Only the span's last token knows where
the text itself ends. Usually all the tokens that lead to one position end at the same offset. They
can differ: with spaces ignored, both `"a"` and `"a "` lead from the start of `a b` to the `b`. Then
the answer is the earliest end that some parse of the span has.
"""

from collections.abc import Callable, Container, Hashable, Iterable
from typing import Generic, NamedTuple, TypeVar

from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.scanner import Scanner

_Vertex = TypeVar("_Vertex", bound=Hashable)


class Endings(NamedTuple, Generic[_Vertex]):
    """A view of one reduction phase, which the graph of either engine can supply."""

    program: Program
    scanner: Scanner
    # Each terminal shifted into the top layer, with the node that it was shifted from.
    shifts: list[tuple[int, _Vertex]]
    locate: Callable[[_Vertex], tuple[int, int]]  # a node's position and state number
    below: Callable[[_Vertex], Iterable[_Vertex]]
    # (rule, start) of the Boolean rules that hold up to the top layer.
    held: Container[tuple[int, int]]

    def text_end(self, conjunct: int, start: int) -> int:
        """The offset at which the text ends, for `conjunct` from `start` to the top layer."""
        by_end: dict[int, list[tuple[int, _Vertex]]] = {}
        for terminal, source in self.shifts:
            end = self.scanner.text_end(terminal, self.locate(source)[0])
            by_end.setdefault(end, []).append((terminal, source))
        *earlier, last = sorted(by_end)
        return next((e for e in earlier if self._complete(by_end[e], conjunct, start)), last)

    def _complete(self, arcs: list[tuple[int, _Vertex]], wanted: int, start: int) -> bool:
        """Whether one of `arcs` can be the last token of the conjunct `wanted` from `start`.

        The search repeats the phase's reductions, following only the first conjunct of each rule.
        """
        syntax, row = self.program.syntax, self.program.row
        seen = set(arcs)
        for symbol, source in arcs:  # grows
            checkpoint()
            for item in row(row(self.locate(source)[1]).transitions[symbol]).kernel:
                conjunct, dot = syntax.items[item]
                origins = {source} if syntax.derives_empty(syntax.bodies[conjunct][dot:]) else set()
                for _ in range(dot - 1):
                    origins = {lower for origin in origins for lower in self.below(origin)}
                for origin in origins:
                    position = self.locate(origin)[0]
                    if (conjunct, position) == (wanted, start):
                        return True
                    if position < start:
                        continue
                    for number in syntax.rules_with[conjunct]:
                        rule, arc = syntax.rules[number], (syntax.rules[number].head, origin)
                        holds = not rule.boolean or (number, position) in self.held
                        if holds and rule.positive[0] == conjunct and arc not in seen:
                            seen.add(arc)
                            arcs.append(arc)
        return False
