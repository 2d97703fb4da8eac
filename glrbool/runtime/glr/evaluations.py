"""What a parse computes besides its verdict: the first tree, or the number of trees."""

import math
from collections.abc import Sequence
from typing import Protocol

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.counting import TreeCounter, check_digits
from glrbool.runtime.forest.derivations import Ambiguity, Derivations
from glrbool.runtime.forest.ropes import Value
from glrbool.runtime.glr.loop import Recorder, Stack
from glrbool.runtime.limits import Limits

Arcs = Sequence[tuple[int, int, int]]  # each is (symbol, start, end)


class Evaluation(Protocol):
    @property
    def recorder(self) -> Recorder | None:
        """What computes the values in the plain loop. None if the loop is to build trees itself."""

    def values(self, chart: Chart, arcs: Arcs) -> list[Value]:
        """The value of each arc. Every parse of the input runs through all these arcs."""


class FirstTree:
    """Computes the first tree, and notices on the way whether there are others."""

    recorder = None
    ambiguity: Ambiguity | None = None  # the smallest span of the tree that has two readings

    def values(self, chart: Chart, arcs: Arcs) -> list[Value]:
        derivations = Derivations(chart, self.ambiguity)
        values = [derivations.first(*arc) for arc in arcs]
        self.ambiguity = derivations.ambiguity
        return values


class TreeCount:
    """Computes the number of trees. A value is a count, with None for 1.

    Once any count is infinite, so is the result, and the remaining values are not computed.
    """

    def __init__(self, limits: Limits) -> None:
        self.is_infinite = False
        self._limits = limits

    @property
    def recorder(self) -> Recorder:
        return self

    def values(self, chart: Chart, arcs: Arcs) -> list[Value]:
        counter = TreeCounter(chart, self._limits)
        counts: list[Value] = []
        for arc in arcs:
            count = 1 if self.is_infinite else counter.count(*arc)
            self.is_infinite |= count == math.inf
            counts.append(None if count == 1 or self.is_infinite else count)
        return counts

    def add_token(self, terminal: int, start: int, text_end: int, end: int) -> None:
        pass

    def add_move(self, rule: int, top: Stack, origin: Stack) -> int | None:
        product = None
        while top is not origin:
            _, _, count, top = top
            if count is not None:
                product = count if product is None else check_digits(product * count, self._limits)
        return product
