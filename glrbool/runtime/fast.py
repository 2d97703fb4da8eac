"""The `fast` engine behind the protocol of all engines."""

from glrbool.runtime.errors import ParseError
from glrbool.runtime.explain.rejection import explain_rejection
from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.forest import Forest
from glrbool.runtime.glr.driver import Driver
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import Limits, working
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
        driver = Driver(Graph(self.program, scanner), build=True)
        if not driver.run():
            return None
        whole = driver.whole_chart
        others = (
            (driver.ambiguity, lambda: whole or self._chart(scanner)) if driver.ambiguity else None
        )
        return Forest(self.program.syntax, scanner, self.limits, driver.value, others)

    def _chart(self, scanner: Scanner) -> Chart:
        chart = Chart(self.program.syntax, scanner)
        with working(self.limits, scanner.source.text):
            Driver(Graph(self.program, scanner, chart)).run()
        return chart

    def explain(self, source: Source) -> ParseError:
        return explain_rejection(self.program, scanner_for(self.program.lexicon, source))
