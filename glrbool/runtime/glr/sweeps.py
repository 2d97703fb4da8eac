"""Dropping dead stacks, rarely enough that all sweeps cost a share of the parse.

Most stacks die young, and a search to the root costs as much as the input is deep. So there are
sweeps of several reaches, each on a schedule of its own.
"""

import math
from typing import NamedTuple

from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import Liveness

_FIRST_SWEEP = 200  # arcs of work before a sweep is worth its setting up
_PATIENCE = 2  # the least ratio of work between sweeps to the cost of the last one
_NEAREST = 128  # positions in the shortest reach; each of the others is 16 times longer


class _Schedule(NamedTuple):
    due: int
    paid: int  # when the work since the last sweep will have matched its cost
    patience: int


class Sweeper:
    """No sweep drops a stack for a rule that starts before `horizon`."""

    def __init__(self, graph: Graph, horizon: int = 0) -> None:
        self._graph = graph
        self._horizon = horizon
        self._absorbed = len(graph.absorbed)
        self._levels = [_Schedule(2 * graph.arcs + _FIRST_SWEEP, 0, _PATIENCE)]
        self._due = self._levels[0].due if graph.syntax.has_parallel_conjuncts else math.inf

    def sweep_if_due(self) -> None:
        graph = self._graph
        if len(graph.absorbed) > self._absorbed:  # then a sweep is likely to find something
            self._absorbed = len(graph.absorbed)
            self._levels[0] = self._levels[0]._replace(due=self._levels[0].paid)
            self._due = min(self._due, self._levels[0].due)
        if graph.arcs > self._due:
            self._sweep()

    def _sweep(self) -> None:
        """Make the longest sweep that is due. Only the last level reaches the root."""
        graph, levels = self._graph, self._levels
        while graph.position - _NEAREST * 16 ** (len(levels) - 1) > self._horizon:
            levels.append(levels[-1])
        level = max((n for n, each in enumerate(levels) if each.due < graph.arcs), default=0)
        liveness = Liveness(graph, max(self._horizon, graph.position - _NEAREST * 16**level))
        patience = _PATIENCE if liveness.sweep() else levels[level].patience * 4
        paid = graph.arcs + liveness.cost
        levels[level] = _Schedule(graph.arcs + patience * liveness.cost, paid, patience)
        for index, each in enumerate(levels[: level + 1]):
            levels[index] = each._replace(due=max(each.due, graph.arcs + _FIRST_SWEEP))
        self._due = min(each.due for each in levels)
