"""Decides when to sweep: to remove the stacks of rules that have already failed.

A sweep (see liveness.py) costs time, so sweeps are spaced to keep their total cost a fraction of
the parse. Most dead stacks started recently, while a search down to the root costs as much as the
input is deeply nested. So sweeps come in levels. Each level looks back further than the one before,
and has a schedule of its own. Time is measured in `Graph.arcs`.
"""

import math
from typing import NamedTuple

from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import Liveness

_FIRST_SWEEP = 200  # the least work between two sweeps, since each has a fixed cost
_LEAST_BACKOFF = 2  # work before the next sweep, as a multiple of the last sweep's cost
_SHORTEST_REACH = 128  # positions that level 0 looks back; each level multiplies it by 16


class _Schedule(NamedTuple):
    due: int
    break_even: int  # when the work since the last sweep will equal that sweep's cost
    # Grows while the level's sweeps find nothing to remove.
    backoff: int


class Sweeper:
    """Sweeps one graph. It keeps every stack of a rule that starts before `cutoff`."""

    def __init__(self, graph: Graph, cutoff: int = 0) -> None:
        self._graph = graph
        self._cutoff = cutoff
        self._absorbed = len(graph.absorbed)
        self._levels = [_Schedule(2 * graph.arcs + _FIRST_SWEEP, 0, _LEAST_BACKOFF)]
        self._due = self._levels[0].due if graph.syntax.has_parallel_conjuncts else math.inf

    def sweep_if_due(self) -> None:
        graph = self._graph
        # A rule has just failed for good, so a sweep is likely to remove something.
        if len(graph.absorbed) > self._absorbed:
            self._absorbed = len(graph.absorbed)
            self._levels[0] = self._levels[0]._replace(due=self._levels[0].break_even)
            self._due = min(self._due, self._levels[0].due)
        if graph.arcs > self._due:
            self._sweep()

    def _sweep(self) -> None:
        """Run the sweep of the highest level that is due. Only the last level reaches the root."""
        graph, levels = self._graph, self._levels
        while graph.position - _SHORTEST_REACH * 16 ** (len(levels) - 1) > self._cutoff:
            levels.append(levels[-1])
        level = max((n for n, each in enumerate(levels) if each.due < graph.arcs), default=0)
        liveness = Liveness(graph, max(self._cutoff, graph.position - _SHORTEST_REACH * 16**level))
        backoff = _LEAST_BACKOFF if liveness.sweep() else levels[level].backoff * 4
        break_even = graph.arcs + liveness.cost
        levels[level] = _Schedule(graph.arcs + backoff * liveness.cost, break_even, backoff)
        for index, each in enumerate(levels[: level + 1]):
            levels[index] = each._replace(due=max(each.due, graph.arcs + _FIRST_SWEEP))
        self._due = min(each.due for each in levels)
