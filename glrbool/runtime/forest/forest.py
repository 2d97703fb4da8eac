"""All the trees of one input."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from glrbool.runtime.errors import AmbiguityError
from glrbool.runtime.forest.ambiguity import describe_ambiguity
from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.counting import TreeCounter
from glrbool.runtime.forest.derivations import Ambiguity, Derivations
from glrbool.runtime.forest.listing import Listing
from glrbool.runtime.forest.ropes import Value
from glrbool.runtime.forest.values import make_root
from glrbool.runtime.limits import Limits, deadline, working
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.syntax import Syntax
from glrbool.runtime.tree import Tree


class Others(NamedTuple):
    """What a forest needs in order to list or count the trees after its first.

    The functions are called only on demand, since each may parse the input again.
    """

    syntax: Syntax
    ambiguity: Ambiguity
    scanner: Callable[[], Scanner]
    chart: Callable[[], Chart]
    number: Callable[[], int | float]


class Forest:
    """The trees of an accepted input. `first` is the tree that `parse` returns.

    Only the first tree is built at once. The others are built when they are asked for.
    """

    def __init__(
        self,
        syntax: Syntax,
        scanner: Scanner,
        limits: Limits,
        value: Value,
        others: tuple[Ambiguity, Callable[[], Chart]] | None = None,
    ) -> None:
        def number() -> int | float:
            assert others is not None
            return TreeCounter(others[1](), limits).count(*_whole_span(syntax, scanner))

        rest = others and Others(syntax, others[0], lambda: scanner, others[1], number)
        self._hold(make_root(syntax, scanner, value), limits, rest)

    def _hold(self, first: Tree, limits: Limits, others: Others | None) -> None:
        self.first = first
        self._limits = limits
        self._others = others
        self._chart: Chart | None = None
        self._count: int | float | None = None if others else 1

    @classmethod
    def from_chart(cls, chart: Chart, scanner: Scanner, limits: Limits) -> "Forest":
        """The forest of an engine that has recorded the whole parse in `chart`."""
        derivations = Derivations(chart)
        value = derivations.first(*_whole_span(chart.syntax, scanner))
        others = (derivations.ambiguity, lambda: chart) if derivations.ambiguity else None
        return cls(chart.syntax, scanner, limits, value, others)

    @property
    def ambiguity(self) -> AmbiguityError | None:
        """An error that shows the shortest ambiguous span of the first tree, or None."""
        others = self._others
        return others and describe_ambiguity(others.syntax, others.scanner(), others.ambiguity)

    def count(self) -> int | float:
        """The exact number of trees, or `math.inf`."""
        if self._count is None:
            assert self._others is not None
            with working(self._limits, self.first._source.text):
                self._count = self._others.number()
        return self._count

    def __iter__(self) -> Iterator[Tree]:
        """The trees in order. If there are infinitely many, only those that go round no cycle."""
        yield self.first
        if self._others is None:
            return
        with working(self._limits, self.first._source.text):
            chart = self._chart = self._chart or self._others.chart()
            syntax, scanner = chart.syntax, chart.scanner
            values = Listing(chart).every(*_whole_span(syntax, scanner))
            next(values, None)  # `first`; none if precedence has left only trees with a cycle
        while True:
            with deadline(self._limits):
                value = next(values, None)
            if value is None:
                return
            yield make_root(syntax, scanner, value)

    def __repr__(self) -> str:
        return f"Forest({self.first!r}{', ...' if self._others else ''})"


def forest_of(first: Tree, limits: Limits, others: Others | None) -> Forest:
    """A forest for an engine that builds the first tree, and counts, by its own means.

    `Forest.__init__` cannot take these arguments, because its signature is public.
    """
    forest = Forest.__new__(Forest)
    forest._hold(first, limits, others)
    return forest


def _whole_span(syntax: Syntax, scanner: Scanner) -> tuple[int, int, int]:
    return syntax.spec.start, scanner.first, scanner.stop
