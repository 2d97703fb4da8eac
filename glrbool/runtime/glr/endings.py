"""From a span's positions to the offset at which its text ends, for conditions to test.

A span ends after skipping, so only its last token knows where its text does. Nearly always the
tokens that land on one position agree. If not, the earliest counts that a reading of the span has.
"""

from collections.abc import Callable, Container, Hashable, Iterable
from typing import Generic, NamedTuple, TypeVar

from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.scanner import Scanner

_Vertex = TypeVar("_Vertex", bound=Hashable)


class Endings(NamedTuple, Generic[_Vertex]):
    """One reduction phase of either engine's graph."""

    program: Program
    scanner: Scanner
    shifts: list[tuple[int, _Vertex]]  # each terminal that landed in the top layer, and its source
    locate: Callable[[_Vertex], tuple[int, int]]  # a position and the number of a state
    below: Callable[[_Vertex], Iterable[_Vertex]]
    held: Container[tuple[int, int]]  # the Boolean rules that hold up to here, with their starts

    def text_end(self, conjunct: int, start: int) -> int:
        by_end: dict[int, list[tuple[int, _Vertex]]] = {}
        for terminal, source in self.shifts:
            end = self.scanner.text_end(terminal, self.locate(source)[0])
            by_end.setdefault(end, []).append((terminal, source))
        *earlier, last = sorted(by_end)
        return next((e for e in earlier if self._complete(by_end[e], conjunct, start)), last)

    def _complete(self, arcs: list[tuple[int, _Vertex]], wanted: int, start: int) -> bool:
        """Whether reductions of first conjuncts lead from one of the arcs to the wanted one."""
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
