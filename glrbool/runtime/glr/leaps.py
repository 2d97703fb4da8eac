"""Leaping up a right recursion, as Leo (1991) does for Earley's algorithm.

Where the look-ahead cannot tell that a right-recursive list goes on, each item would reduce the
whole list so far, which takes quadratic time. But suppose that a new arc can only complete one
conjunct, from one origin. Then its only effect is one more arc, which starts further down the
stack. So the last arc of such a sequence is remembered, and later phases add that arc directly.
"""

from functools import partial

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.glr.loop import Stack
from glrbool.runtime.glr.nodes import Entry, Node
from glrbool.runtime.limits import checkpoint

Reduction = tuple[Node, int]  # an origin, and the symbol of an arc from it to the top layer


class Leaps:
    def __init__(self) -> None:
        # Maps (id of an origin, symbol) to (that origin, the last arc's origin, the last arc's
        # symbol). An `Entry` is represented by its stack, because several nodes may wrap one stack
        # in turn. The value holds the origin so that its id cannot be reused.
        self._known: dict[tuple[int, int], tuple[Node | Stack, Node | Stack, int]] = {}

    def land(
        self, start: Reduction, end: int, chart: Chart | None, values: Chart | None
    ) -> Reduction:
        """The last arc of the sequence that begins with the arc `start`.

        The arcs in between are added to `chart` only if a tree over this span is read.
        """
        passed = []
        last = start
        while True:
            origin, symbol = last
            anchor = origin.stack if type(origin) is Entry else origin
            if known := self._known.get((id(anchor), symbol)):
                _, anchor, symbol = known
                last = (anchor if isinstance(anchor, Node) else Entry(anchor, values), symbol)
                break
            if (following := _next_arc(last)) is None:
                break
            passed.append((anchor, symbol))
            last = following
        self._known.update(((id(c), s), (c, anchor, symbol)) for c, s in passed)
        if chart is not None and last is not start:
            chart.postpone(last[0].position, end, partial(_record, chart, start, end))
        return last


def _next_arc(arc: Reduction) -> Reduction | None:
    """The one arc that follows from `arc`, or None if `arc` may have any other effect."""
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
