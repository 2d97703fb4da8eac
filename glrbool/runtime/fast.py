"""The `fast` engine in Python, as a `Backend`. Its parts are in `glr/`."""

import math

from glrbool.runtime.errors import ParseError
from glrbool.runtime.explain.rejection import explain_rejection
from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.forest import Forest, Others, forest_of
from glrbool.runtime.forest.values import make_root
from glrbool.runtime.glr.driver import Driver
from glrbool.runtime.glr.evaluations import FirstTree, TreeCount
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import Limits
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source


class FastEngine:
    def __init__(self, program: Program, limits: Limits) -> None:
        self.program = program
        self.limits = limits

    def recognise(self, source: Source) -> bool:
        return Driver(Graph(self.program, scanner_for(self.program.lexicon, source))).run()

    def derive(self, source: Source) -> Forest | None:
        scanner = scanner_for(self.program.lexicon, source)
        driver = Driver(Graph(self.program, scanner), evaluation := FirstTree())
        if not driver.run():
            return None
        syntax, others = self.program.syntax, None
        if evaluation.ambiguity:
            others = Others(
                syntax,
                evaluation.ambiguity,
                lambda: scanner,
                lambda: self._chart(scanner),
                lambda: self._count(scanner),
            )
        return forest_of(make_root(syntax, scanner, driver.value), self.limits, others)

    def _chart(self, scanner: Scanner) -> Chart:
        chart = Chart(self.program.syntax, scanner)
        Driver(Graph(self.program, scanner, chart)).run()
        return chart

    def _count(self, scanner: Scanner) -> int | float:
        driver = Driver(Graph(self.program, scanner), counted := TreeCount(self.limits))
        driver.run()
        return math.inf if counted.is_infinite else driver.value or 1

    def explain(self, source: Source) -> ParseError:
        return explain_rejection(self.program, scanner_for(self.program.lexicon, source))
