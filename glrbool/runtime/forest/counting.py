"""Counts the trees in a chart without listing them, in O(n³) multiplications.

A *part* is a symbol or a run of symbols, and a count is cached for each part and span. To count a
run, one symbol is split off whichever end has fewer possible spans. The shorter runs that remain
are shared between spans.
"""

import math
from collections.abc import Generator
from operator import mul

from glrbool.runtime.forest.chart import Chart, common
from glrbool.runtime.limits import Limits, checkpoint

# A generator that yields each (part, start, end) whose count it needs, is sent that count, and
# returns its own. `TreeCounter.count` runs these on a stack, which avoids recursion.
_Counting = Generator[tuple[int, int, int], int, int]


def check_digits(count: int, limits: Limits) -> int:
    """Return `count`, or raise `LimitError` if it has more than `max_digits` digits."""
    if count.bit_length() > 3 * limits.max_digits:
        digits = int(math.log10(count)) + 1
        limits.enforce("max_digits", digits, "the number of digits in the count")
    return count


class TreeCounter:
    def __init__(self, chart: Chart, limits: Limits) -> None:
        self._chart = chart
        self._syntax = chart.syntax
        self._limits = limits
        self._width = chart.scanner.stop + 2
        self._counts: dict[int, int] = {}  # by (part * width + start) * width + end
        self._runs: dict[int, tuple[int, ...]] = {}
        self._numbers: dict[tuple[int, ...], int] = {}

    def count(self, symbol: int, start: int, end: int) -> int | float:
        """The number of trees of a symbol over a span, or `math.inf`.

        Only parts that some tree uses are visited. So if a part is reached again while it is being
        counted, a tree can go round that cycle any number of times.
        """
        width, counts = self._width, self._counts
        stack = [(-1, self._ask(symbol, start, end))]
        entered = set()
        answer: int = None  # type: ignore[assignment]  # a new generator must be sent None
        while stack:
            try:
                part, start, end = stack[-1][1].send(answer)
            except StopIteration as done:
                answer = counts[stack.pop()[0]] = check_digits(done.value, self._limits)
                continue
            key = (part * width + start) * width + end
            if key in counts:
                answer = counts[key]
            elif part < self._syntax.first_nonterminal:
                answer = 1
            elif key in entered:
                return math.inf
            else:
                checkpoint()
                entered.add(key)
                count = self._count_run if part in self._runs else self._count_symbol
                stack.append((key, count(part, start, end)))
                answer = None  # type: ignore[assignment]
        return answer

    def _ask(self, part: int, start: int, end: int) -> _Counting:
        return (yield part, start, end)

    def _part(self, symbols: tuple[int, ...]) -> int:
        if len(symbols) == 1:
            return symbols[0]
        if symbols not in self._numbers:
            number = self._numbers[symbols] = self._syntax.size + len(self._numbers)
            self._runs[number] = symbols
        return self._numbers[symbols]

    def _count_symbol(self, symbol: int, start: int, end: int) -> _Counting:
        chart, syntax = self._chart, self._syntax
        if (symbol, start, end) in chart.values:  # the plain loop stores None for 1
            return int(chart.values[symbol, start, end] or 1)
        chart.record_postponed(start, end)
        total = 0
        for number in syntax.spec.choices[symbol]:
            if not chart.allows(number, start, end):
                continue
            product = 1
            for conjunct in syntax.rules[number].positive:
                body = syntax.bodies[conjunct]
                if not body:
                    product = product if start == end else 0
                elif len(body) == 1 and end not in chart.ends(body[0], start):
                    product = 0
                elif chart.ends(body[0], start) and chart.starts(body[-1], end):
                    product *= yield self._part(body), start, end
                else:
                    product = 0
            total += product
        return total

    def _count_run(self, part: int, start: int, end: int) -> _Counting:
        run, width, known = self._runs[part], self._width, self._counts.get
        ends, starts = self._chart.ends(run[0], start), self._chart.starts(run[-1], end)
        peel_left = len(ends) <= len(starts)
        if run[-1] in self._syntax.after_prefix:
            middles = self._chart.ends_of_prefix(run, start, end)
        elif len(run) == 2:
            middles = list(common(ends, starts))
        else:
            middles = [m for m in (ends if peel_left else starts) if start <= m <= end]
        cut = 1 if peel_left else len(run) - 1
        left, right = self._part(run[:cut]), self._part(run[cut:])
        left_key, right_key = (left * width + start) * width, right * width * width + end
        lefts = [known(left_key + middle, -1) for middle in middles]
        rights = [known(right_key + middle * width, -1) for middle in middles]
        if -1 in lefts or -1 in rights:
            # Count the rest of the run before the symbol that was split off. If the rest has no
            # tree, no tree uses that symbol here, so it must not be visited.
            for index, middle in enumerate(middles):
                if not peel_left and lefts[index] < 0:
                    lefts[index] = yield left, start, middle
                if rights[index] < 0 and lefts[index]:
                    rights[index] = yield right, middle, end
                if lefts[index] < 0 and rights[index]:
                    lefts[index] = yield left, start, middle
        total: int = sum(map(mul, lefts, rights))
        return total
