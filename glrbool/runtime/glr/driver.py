"""Runs one parse, switching between the plain loop and the graph.

The plain loop (loop.py) is an ordinary LR parser, and runs while the table offers a single move.
The graph (graph.py) is a graph-structured stack, and takes over at a choice. The driver returns to
the loop as soon as the top of the graph is a single path again (McPeak and Necula 2004).
"""

from itertools import pairwise
from typing import Any

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.ropes import Value
from glrbool.runtime.glr.evaluations import Evaluation
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.loop import ForkMarker, Recorder, Stack, run_plain
from glrbool.runtime.glr.nodes import Entry, Node
from glrbool.runtime.glr.sweeps import Sweeper
from glrbool.runtime.scan.scanner import Matches
from glrbool.runtime.syntax import END


class Driver:
    """Advances a graph over its input. With an `evaluation`, it also computes the result's value.

    When the top of the graph narrows to one path, every parse runs through that path's arcs, so
    their values are final and can be computed. If no fork lies below the path, the chart collected
    so far is not needed again, and is dropped.
    """

    def __init__(self, graph: Graph, evaluation: Evaluation | None = None) -> None:
        self.graph = graph
        self.value: Value = None  # of the start symbol, once the input is accepted
        self._evaluation = evaluation
        self._sweeper = Sweeper(graph)
        # The positions of the forks of the graph that may lie under the loop's stack, in order.
        self._fork_positions: list[int] = []
        if evaluation:
            graph.chart = Chart(graph.syntax, graph.scanner)

    def run(self, limit: int | None = None) -> bool:
        """Parse the input, or only the layers before `limit`. Returns whether it was accepted."""
        graph, scanner, evaluation = self.graph, self.graph.scanner, self._evaluation
        limit = scanner.stop + 1 if limit is None else limit
        recorder: Recorder | None = evaluation.recorder if evaluation else graph.chart
        build = evaluation is not None and recorder is None
        while graph.layers and min(graph.layers) < limit:
            stack = self._single_stack()
            if stack is not None:
                stack, accepted = run_plain(stack, scanner, limit, build, recorder)
                if accepted:
                    self.value = stack[2]
                    graph.layers, graph.position, graph.can_end = {}, scanner.stop, True
                    return True
                if evaluation and not self._fork_positions:
                    graph.chart = Chart(graph.syntax, scanner)
                graph.restart(stack, graph.chart if evaluation else None)
                if stack[1] >= limit:
                    break
            self._step()
        if graph.accepted:
            (self.value,) = self._values([(graph.syntax.spec.start, scanner.first, scanner.stop)])
        return graph.accepted

    def longest_prefix(self) -> int:
        """The end of the longest prefix that the start symbol matches, or `scanner.first`."""
        graph, longest = self.graph, self.graph.scanner.first
        while graph.layers:
            self._step(graph.scan(min(graph.layers)) | {END: (0, 0)})
            longest = graph.position if graph.can_end else longest
        return longest

    def _step(self, supposed: Matches | None = None) -> None:
        self.graph.step(supposed)
        self._sweeper.sweep_if_due()

    def _single_stack(self) -> Stack | None:
        """The top of the graph as a stack for the plain loop, or None unless it is one path."""
        if len(self.graph.layers) != 1:
            return None
        (layer,) = self.graph.layers.values()
        if len(layer) != 1:
            return None
        (node,) = layer.values()
        terminals = self.graph.syntax.spec.terminals
        if type(node) is not Entry and terminals[node.state.symbol].guard is not None:
            # The graph tests a guard when it reduces, but the loop does so before it shifts. The
            # loop would therefore never test the guard of this terminal, which is already shifted.
            return None
        path: list[Node] = []
        while type(node) is not Entry and len(node.below) == 1:
            path.append(node)
            (node,) = node.below
        if type(node) is not Entry and not path:
            return None
        path.reverse()
        stack = self._stack_for(node)
        if self._evaluation is None or not path:
            for each in path:
                stack = (each.state.view, each.position, None, stack)
            return stack
        spans = pairwise([node, *path])
        values = self._values([(to.state.symbol, at.position, to.position) for at, to in spans])
        for each, value in zip(path, values, strict=True):
            stack = (each.state.view, each.position, value, stack)
        return stack

    def _stack_for(self, node: Node) -> Stack:
        """The stack whose top entry is `node`, the lowest node of a single path.

        Afterwards, `_fork_positions` is empty if no fork lies under that stack.
        """
        forks = self._fork_positions
        while forks and forks[-1] >= node.position:
            forks.pop()
        if type(node) is not Entry:
            forks.append(node.position)
            return (node.state.view, node.position, None, ForkMarker(node))
        below: Any = node.stack
        while type(below) is tuple and below[1] == node.position:
            below = below[3]
        if type(below) is ForkMarker:
            forks.append(node.position)
        return node.stack

    def _values(self, arcs: list[tuple[int, int, int]]) -> list[Value]:
        if self._evaluation is None or self.graph.chart is None:
            return [None] * len(arcs)
        return self._evaluation.values(self.graph.chart, arcs)
