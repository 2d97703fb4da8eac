"""From the chart of a repetition to its items, each as long as the rest allows.

`X*` is `H -> "" | H X`, so a tree is taken apart from its last item, while the order is stated
from the first. A pass back from the end finds the boundaries from which the rest can be finished,
and keeps the longest item from each. Following those from the start gives the first tree.
"""

from collections.abc import Callable

from glrbool.runtime.forest.chart import Chart, common
from glrbool.runtime.limits import checkpoint

Boundary = tuple[int, int]  # a repetition, and where its items so far end


def greedy_items(
    chart: Chart, start: int, last: Boundary, is_one_item: Callable[[int, int], bool]
) -> dict[Boundary, int]:
    """For each boundary of the first tree, where the item before it starts.

    The path to a boundary is the best to it, so each entry is right for that shorter span too.
    `is_one_item` says whether all the text up to a boundary can be a single item.
    """
    syntax = chart.syntax
    origin = (-1, start)
    onward: dict[Boundary, Boundary] = {}
    work = [last]
    while work:
        checkpoint()
        symbol, end = boundary = work.pop()
        # All parses run through a value of the plain loop, so what is inside it is settled.
        settled = (symbol, start, end) in chart.values
        chart.catch_up(start, end)
        before = [origin] if settled or is_one_item(symbol, end) else []
        for number in syntax.spec.choices[symbol]:
            if syntax.rules[number].repeats and not settled:
                earlier, *item = syntax.bodies[syntax.rules[number].positive[0]]
                cuts = common(chart.origins(item, start, end), chart.ends(earlier, start))
                before += [(earlier, cut) for cut in cuts if start < cut < end]
        for each in before:
            if each not in onward and each != origin:
                work.append(each)
            if each not in onward or onward[each][1] < end:
                onward[each] = boundary
    items = {}
    boundary = origin
    while boundary in onward:
        items[onward[boundary]] = boundary[1]
        boundary = onward[boundary]
    return items
