"""The fast engine: the plain loop where it can, the graph where it must, and back again."""

from itertools import pairwise
from typing import Any

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.values import Value
from glrbool.runtime.glr.evaluations import Reading
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.loop import Floor, Recorder, Stack, run_plain
from glrbool.runtime.glr.nodes import Entry, Node
from glrbool.runtime.glr.sweeps import Sweeper
from glrbool.runtime.scan.scanner import Matches
from glrbool.runtime.syntax import END


class Driver:
    """Runs one graph. With a `reading`, it works out the start symbol's value as it goes.

    Whenever the top of the graph narrows to one path, every parse runs through that path's arcs.
    Their values are final then. If there is no fork below, the chart so far can be dropped.
    """

    def __init__(self, graph: Graph, reading: Reading | None = None) -> None:
        self.graph = graph
        self.value: Value = None  # of the start symbol, once the input is accepted
        self._reading = reading
        self._sweeper = Sweeper(graph)
        self._floors: list[int] = []  # the positions of the forks that a stack may stand on
        if reading:
            graph.chart = Chart(graph.syntax, graph.scanner)

    def run(self, limit: int | None = None) -> bool:
        """Parse, or only finish the layers before `limit`. Says whether the input was accepted."""
        graph, scanner, reading = self.graph, self.graph.scanner, self._reading
        limit = scanner.stop + 1 if limit is None else limit
        recorder: Recorder | None = reading.recorder if reading else graph.chart
        build = reading is not None and recorder is None
        while graph.layers and min(graph.layers) < limit:
            stack = self._single_stack()
            if stack is not None:
                stack, accepted = run_plain(stack, scanner, limit, build, recorder)
                if accepted:
                    self.value = stack[2]
                    graph.layers, graph.position, graph.can_end = {}, scanner.stop, True
                    return True
                if reading and not self._floors:
                    graph.chart = Chart(graph.syntax, scanner)
                graph.restart(stack, graph.chart if reading else None)
                if stack[1] >= limit:
                    break
            self._step()
        if graph.accepted:
            (self.value,) = self._values([(graph.syntax.spec.start, scanner.first, scanner.stop)])
        return graph.accepted

    def longest_prefix(self) -> int:
        """The last position up to which the start symbol matches; the first if there is none."""
        graph, longest = self.graph, self.graph.scanner.first
        while graph.layers:
            self._step(graph.scan(min(graph.layers)) | {END: (0, 0)})
            longest = graph.position if graph.can_end else longest
        return longest

    def _step(self, supposed: Matches | None = None) -> None:
        self.graph.step(supposed)
        self._sweeper.sweep_if_due()

    def _single_stack(self) -> Stack | None:
        """The top of the graph as a stack of the plain loop, if it is one."""
        if len(self.graph.layers) != 1:
            return None
        (layer,) = self.graph.layers.values()
        if len(layer) != 1:
            return None
        (node,) = layer.values()
        terminals = self.graph.syntax.spec.terminals
        if type(node) is not Entry and terminals[node.state.symbol].guard is not None:
            return None  # the loop tests a guard as it shifts, and the graph as it reduces
        path: list[Node] = []
        while type(node) is not Entry and len(node.below) == 1:
            path.append(node)
            (node,) = node.below
        if type(node) is not Entry and not path:
            return None
        path.reverse()
        stack = self._stand_on(node)
        if self._reading is None or not path:
            for each in path:
                stack = (each.state.view, each.position, None, stack)
            return stack
        spans = pairwise([node, *path])
        values = self._values([(to.state.symbol, at.position, to.position) for at, to in spans])
        for each, value in zip(path, values, strict=True):
            stack = (each.state.view, each.position, value, stack)
        return stack

    def _stand_on(self, node: Node) -> Stack:
        """The stack for the end of a path. Afterwards `_floors` is empty if it has no floor."""
        floors = self._floors
        while floors and floors[-1] >= node.position:
            floors.pop()
        if type(node) is not Entry:
            floors.append(node.position)
            return (node.state.view, node.position, None, Floor(node))
        below: Any = node.stack
        while type(below) is tuple and below[1] == node.position:
            below = below[3]
        if type(below) is Floor:
            floors.append(node.position)
        return node.stack

    def _values(self, arcs: list[tuple[int, int, int]]) -> list[Value]:
        if self._reading is None or self.graph.chart is None:
            return [None] * len(arcs)
        return self._reading.values(self.graph.chart, arcs)
