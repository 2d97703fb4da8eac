"""All the trees of one input."""

from collections.abc import Callable, Iterator
from functools import cached_property

from glrbool.runtime.errors import AmbiguityError
from glrbool.runtime.forest.ambiguity import describe_ambiguity
from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.counting import TreeCounter
from glrbool.runtime.forest.derivations import Ambiguity, Derivations
from glrbool.runtime.forest.nodes import Value, make_root
from glrbool.runtime.limits import Limits, deadline
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.syntax import Syntax
from glrbool.runtime.tree import Tree


class Forest:
    """The trees of an accepted input. `first` is the one that `parse` gives.

    Only the first tree is made at once. The chart of the others is asked for if they are wanted.
    """

    def __init__(
        self,
        syntax: Syntax,
        scanner: Scanner,
        limits: Limits,
        value: Value,
        others: tuple[Ambiguity, Callable[[], Chart]] | None = None,
    ) -> None:
        self._syntax = syntax
        self._scanner = scanner
        self._span = (syntax.spec.start, scanner.first, scanner.stop)
        self._limits = limits
        self._others = others
        self.first = self._root(value)

    @classmethod
    def from_chart(cls, chart: Chart, scanner: Scanner, limits: Limits) -> "Forest":
        """The forest of an engine that has recorded all its facts."""
        derivations = Derivations(chart)
        value = derivations.first(chart.syntax.spec.start, scanner.first, scanner.stop)
        others = (derivations.ambiguity, lambda: chart) if derivations.ambiguity else None
        return cls(chart.syntax, scanner, limits, value, others)

    def _root(self, value: Value) -> Tree:
        return make_root(self._syntax, self._scanner, value)

    @cached_property
    def _chart(self) -> Chart:
        assert self._others is not None
        return self._others[1]()

    @property
    def ambiguity(self) -> AmbiguityError | None:
        """The shortest span of the first tree that has another reading, if one has."""
        return self._others and describe_ambiguity(self._syntax, self._scanner, self._others[0])

    def count(self) -> int | float:
        """The exact number of trees, or `math.inf`."""
        if self._others is None:
            return 1
        with deadline(self._limits):
            return TreeCounter(self._chart, self._limits).count(*self._span)

    def __iter__(self) -> Iterator[Tree]:
        """The trees in order. Of infinitely many, those that take no cycle."""
        yield self.first
        if self._others is None:
            return
        with deadline(self._limits):
            values = Derivations(self._chart).every(*self._span)
            next(values)
        while True:
            with deadline(self._limits):
                value = next(values, None)
            if value is None:
                return
            yield self._root(value)

    def __repr__(self) -> str:
        return f"Forest({self.first!r}{', ...' if self._others else ''})"
