"""The `networkx` engine as a `Backend`: it runs a `Stack`, and reads a chart or a trace from it."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

from glrbool.engines.gss.stack import Action, Arc, Observer, Stack
from glrbool.engines.gss.trace import Step, Trace
from glrbool.grammar.feeding import fed_cycles
from glrbool.runtime.errors import ParseError
from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.forest import Forest
from glrbool.runtime.front import Backend
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import Limits
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.tables.table import Table


class NetworkxEngine:
    """`general` returns the `fast` engine, which explains rejections and makes repairs."""

    def __init__(
        self,
        program: Program,
        symbols: list[str],
        table: Table,
        limits: Limits,
        general: Callable[[], Backend],
    ) -> None:
        self._general = general
        self._table = table
        self._symbols = symbols
        self._program = program
        self._limits = limits
        self._has_fed_cycle = any(fed_cycles(table.automaton.grammar))

    def _stack(self, scanner: Scanner, observer: Observer | None = None) -> Stack:
        return Stack(self._program, scanner, observer, restarts_cycles=self._has_fed_cycle)

    def _scanner(self, source: Source) -> Scanner:
        return scanner_for(self._program.lexicon, source)

    @property
    def program(self) -> Program:
        return self._general().program

    def recognise(self, source: Source) -> bool:
        return self._stack(self._scanner(source)).run()

    def derive(self, source: Source) -> Forest | None:
        stack = self._stack(self._scanner(source))
        if not stack.run():
            return None
        return Forest.from_chart(_chart(stack), stack.scanner, self._limits)

    def explain(self, source: Source) -> ParseError:
        return self._general().explain(source)

    def trace(self, source: Source) -> Trace:
        steps = []
        scanner = self._scanner(source)
        text, offsets = _laid_out(scanner)

        def record(action: Action, arc: Arc, symbol: int, round: int) -> None:
            start, end = (offsets[vertex.position] for vertex in arc)
            steps.append(
                Step(action, self._symbols[symbol], start, end, round, arc[0][1], arc[1][1])
            )

        accepted = self._stack(scanner, record).run()
        return Trace(text, offsets[scanner.first], accepted, tuple(steps), self._table)


def _laid_out(scanner: Scanner) -> tuple[str, Sequence[int]]:
    """The text for a trace, in which each position has a distinct offset, and those offsets.

    An empty token that starts where the next token does is shown as a dot.
    """
    if not scanner.starts:
        return scanner.text, range(scanner.stop + 1)
    pieces = [scanner.text[: scanner.starts[0]]]
    pieces += [scanner.text[start:end] or "·" for start, end in pairwise(scanner.starts)]
    return "".join(pieces), list(accumulate(map(len, pieces)))


def _chart(stack: Stack) -> Chart:
    """A chart of the arcs from which the accepting arc is derived.

    Only those arcs are sure to be true. Under LALR(1), the stack may keep an arc that a negation
    should have forbidden, at a node where the look-ahead cannot follow that arc.
    """
    graph, syntax = stack.graph, stack.program.syntax
    chart = Chart(syntax, stack.scanner)
    arcs = [(stack.source, stack.goal)]
    seen = set(arcs)
    for origin, target in arcs:  # grows
        start, end, data = origin.position, target.position, graph.edges[origin, target]
        if start == end:
            continue
        if "text_end" in data:
            chart.add_token(data["symbol"], start, data["text_end"], end)
            continue
        for number in data["rules"]:
            chart.add_reduction(number, start, end)
            for conjunct in syntax.rules[number].positive:
                body, last = syntax.bodies[conjunct], origin
                for symbol in body:
                    last = stack.delta(last, symbol, end)
                here = {origin}
                for later in stack.predecessors(last, len(body) - 1)[::-1]:
                    found = [(u, v) for v in later for u in here if graph.has_edge(u, v)]
                    here = {v for _, v in found}
                    arcs += [arc for arc in found if arc not in seen]
                    seen.update(found)
    return chart
