"""Divides a repetition into items, in every way, the ways with longer early items first.

`X*` is the rule `H -> "" | H X`, so its tree is taken apart starting from the last item. But the
order of trees prefers a long first item. So a pass backward from the end finds each boundary from
which the rest can be completed, with the items that start there. A pass forward then follows them.

Precedence may have made copies of `H`, so a boundary can be reached by several symbols at once.
"""

from collections.abc import Iterator
from typing import Any

from glrbool.runtime.forest.chart import Chart, common
from glrbool.runtime.forest.choices import UNENCLOSED, Goal, excluded_from, splits_of_each
from glrbool.runtime.forest.readings import bodies_of
from glrbool.runtime.limits import checkpoint

Boundary = tuple[int, int]  # a repetition's symbol, and the position where its items so far end
NextBoundaries = dict[Boundary, list[Boundary]]

_NO_ITEMS = -1  # the symbol of the boundary at the start


class Division:
    """A way to divide the text up to `end` into items, and the `symbols` that can do so."""

    __slots__ = ("earlier", "end", "known", "symbols")

    def __init__(self, end: int, symbols: set[int], earlier: "Division | None") -> None:
        self.end = end
        self.symbols = symbols
        self.earlier = earlier  # without the last item; None if there is no item
        self.known: dict[Goal, Any] = {}  # lent to listing.py, so that its entries die with this


def next_boundaries(chart: Chart, goal: Goal, *, longest_only: bool) -> NextBoundaries:
    """For each boundary that leads to the goal's end, the boundaries one item later."""
    syntax, start = chart.syntax, goal[1]
    origin = (_NO_ITEMS, start)
    found: NextBoundaries = {}
    work = [(goal[0], goal[2])]
    while work:
        checkpoint()
        symbol, end = boundary = work.pop()
        # Every parse runs through a value that the plain loop made, so the items inside that value
        # are already decided.
        settled = (symbol, start, end) in chart.values
        chart.record_postponed(start, end)
        part = goal if end == goal[2] else (symbol, start, end, UNENCLOSED)
        before = [origin] if settled or _is_one_item(chart, part) else []
        for number in syntax.spec.choices[symbol]:
            if syntax.rules[number].repeats and not settled:
                earlier, *item = syntax.bodies[syntax.rules[number].positive[0]]
                cuts = common(chart.origins(item, start, end), chart.ends(earlier, start))
                before += [(earlier, cut) for cut in cuts if start < cut < end]
        for each in before:
            if each not in found and each != origin:
                work.append(each)
            later = found.get(each)
            if later is None or (longest_only and later[0][1] < end):
                found[each] = [boundary]
            elif not longest_only or later[0][1] == end:
                later.append(boundary)
    return found


def _is_one_item(chart: Chart, goal: Goal) -> bool:
    symbol, start, end, _ = goal
    syntax, excluded = chart.syntax, excluded_from(chart, goal)
    for number in syntax.spec.choices[symbol]:
        (body,), repeats = bodies_of(syntax, number), syntax.rules[number].repeats
        can_start = not repeats or body[0] in syntax.nullable
        if can_start and any(splits_of_each(chart, [body[repeats:]], start, end, excluded)):
            return True
    return False


def divisions_of(goal: Goal, later: NextBoundaries) -> Iterator[Division]:
    """The divisions of the goal's span, in order.

    A part of the first division is also the first for its own shorter span: a better one there
    would make a better whole.
    """
    stack = [Division(goal[1], {_NO_ITEMS}, None)]
    while stack:
        checkpoint()
        division = stack.pop()
        if division.end == goal[2]:
            yield division
        ends: dict[int, set[int]] = {}
        for own in division.symbols:
            for symbol, end in later.get((own, division.end), ()):
                ends.setdefault(end, set()).add(symbol)
        stack += (Division(end, ends[end], division) for end in sorted(ends))
