"""The fast engine: the plain loop where it can, the graph where it must, and back again."""

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.derivations import Ambiguity, Derivations
from glrbool.runtime.forest.nodes import Value
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import Liveness
from glrbool.runtime.glr.loop import Stack, run_plain
from glrbool.runtime.glr.vertices import Entry, Node
from glrbool.runtime.scan.scanner import Matches
from glrbool.runtime.syntax import END

_FIRST_SWEEP = 200  # arcs of work before a sweep is worth its setting up
_PATIENCE = 2  # the least ratio of work between sweeps to the cost of the last one


class Driver:
    """Runs one graph. With `build`, it makes the first tree as it goes.

    Whenever the graph narrows to one stack, every parse runs through that stack's arcs. Their
    first trees are final then, and the chart of that stretch can be dropped.
    """

    def __init__(self, graph: Graph, *, build: bool = False) -> None:
        self.graph = graph
        self.build = build
        if build:
            graph.chart = Chart(graph.syntax, graph.scanner)
        self.value: Value = None  # of the start symbol, once the input is accepted
        self.ambiguity: Ambiguity | None = None  # the smallest span of that value with two readings
        self.whole_chart: Chart | None = None  # if one stretch of the graph saw every reduction
        self._next_sweep = graph.arcs + _FIRST_SWEEP
        self._sweep_paid = 0  # when the work since the last sweep will have matched its cost
        self._patience = _PATIENCE

    def run(self, limit: int | None = None) -> bool:
        """Parse, or only finish the layers before `limit`. Says whether the input was accepted."""
        graph, scanner = self.graph, self.graph.scanner
        limit = scanner.stop + 1 if limit is None else limit
        while graph.layers and min(graph.layers) < limit:
            stack = self._single_stack()
            if stack is not None:
                recording = None if self.build else graph.chart
                stack, accepted = run_plain(stack, scanner, limit, self.build, recording)
                if accepted:
                    self.value = stack[2]
                    return True
                if self.build:
                    graph.chart = Chart(graph.syntax, scanner)
                graph.restart(stack, graph.chart if self.build else None)
                if stack[1] >= limit:
                    break
            self._step()
        if graph.accepted and self.build and graph.chart is not None:
            (self.value,) = self._values([(graph.syntax.spec.start, scanner.first, scanner.stop)])
            if all(symbol < graph.syntax.first_nonterminal for symbol, _, _ in graph.chart.values):
                self.whole_chart = graph.chart
        return graph.accepted

    def longest_prefix(self) -> int:
        """The last position up to which the start symbol matches; the first if there is none."""
        graph, longest = self.graph, self.graph.scanner.first
        while graph.layers:
            self._step(graph.scan(min(graph.layers)) | {END: (0, 0)})
            longest = graph.position if graph.can_end else longest
        return longest

    def _step(self, supposed: Matches | None = None) -> None:
        graph = self.graph
        absorbed = len(graph.absorbed)
        graph.step(supposed)
        if len(graph.absorbed) > absorbed:  # then a sweep is likely to find something
            self._next_sweep = self._sweep_paid
        if graph.arcs > self._next_sweep and graph.syntax.has_parallel_conjuncts:
            self._sweep()

    def _sweep(self) -> None:
        """Drop dead stacks, rarely enough that all sweeps cost a share of the parse."""
        liveness = Liveness(self.graph)
        self._patience = _PATIENCE if liveness.sweep() else self._patience * 4
        self._sweep_paid = self.graph.arcs + liveness.cost
        wait = self._patience * liveness.cost
        self._next_sweep = self.graph.arcs + max(_FIRST_SWEEP, wait)

    def _single_stack(self) -> Stack | None:
        """The graph as a stack of the plain loop, if it is one."""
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
        while type(node) is not Entry:
            if node.has_several_stacks or len(node.below) != 1:
                for each in path:
                    each.has_several_stacks = True
                return None
            path.append(node)
            (node,) = node.below
        path.reverse()
        stack = node.stack
        values = [None] * len(path)
        if self.build and path:
            starts = [node.position, *(each.position for each in path)]
            spans = zip(path, starts, strict=False)
            values = self._values([(to.state.symbol, start, to.position) for to, start in spans])
        for each, value in zip(path, values, strict=True):
            stack = (each.state.view, each.position, value, stack)
        return stack

    def _values(self, arcs: list[tuple[int, int, int]]) -> list[Value]:
        assert self.graph.chart is not None
        derivations = Derivations(self.graph.chart, self.ambiguity)
        values = [derivations.first(*arc) for arc in arcs]
        self.ambiguity = derivations.ambiguity
        return values
