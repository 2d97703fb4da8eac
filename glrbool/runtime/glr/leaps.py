"""Leaping up a right recursion, as Leo (1991) does for Earley's algorithm.

Where the look-ahead cannot tell that a right-recursive list goes on, each item would reduce the
whole list so far. But if an arc can only complete one conjunct, from one origin, then all that
comes of it is the next arc down. So the last arc of such a chain is remembered and made at once.
"""

from functools import partial

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.glr.loop import Stack
from glrbool.runtime.glr.nodes import Entry, Node
from glrbool.runtime.limits import checkpoint

Reduction = tuple[Node, int]  # an origin, and the symbol of an arc from it to the top layer


class Leaps:
    def __init__(self) -> None:
        # An entry is known by its stack, which outlives its node. Keeping it keeps its id unique.
        self._known: dict[tuple[int, int], tuple[Node | Stack, Node | Stack, int]] = {}

    def land(
        self, start: Reduction, end: int, chart: Chart | None, values: Chart | None
    ) -> Reduction:
        """The last arc of the chain. The chart gets the others only if a tree asks for them."""
        passed = []
        last = start
        while True:
            origin, symbol = last
            core = origin.stack if type(origin) is Entry else origin
            if known := self._known.get((id(core), symbol)):
                _, core, symbol = known
                last = (core if isinstance(core, Node) else Entry(core, values), symbol)
                break
            if (following := _next_arc(last)) is None:
                break
            passed.append((core, symbol))
            last = following
        self._known.update(((id(c), s), (c, core, symbol)) for c, s in passed)
        if chart is not None and last is not start:
            chart.postpone(last[0].position, end, partial(_record, chart, start, end))
        return last


def _next_arc(arc: Reduction) -> Reduction | None:
    checkpoint()
    origin, symbol = arc
    leap_rule = (origin.state.successors.get(symbol) or origin.state.after(symbol)).leap_rule
    if leap_rule is None:
        return None
    head, length = leap_rule
    for _ in range(length - 1):
        if len(origin.below) != 1:
            return None
        (origin,) = origin.below
    return origin, head


def _record(chart: Chart, arc: Reduction | None, end: int) -> None:
    while arc is not None:
        chart.add(arc[1], arc[0].position, end)
        arc = _next_arc(arc)
