"""Divides a repetition into items, each as long as the remaining items allow.

`X*` is the rule `H -> "" | H X`, so its tree is taken apart starting from the last item. But the
order of trees prefers a long first item. So a pass backward from the end finds each boundary from
which the rest can be completed, and keeps the longest item that starts there. Following those items
from the start gives the first tree.
"""

from collections.abc import Callable

from glrbool.runtime.forest.chart import Chart, common
from glrbool.runtime.limits import checkpoint

Boundary = tuple[int, int]  # a repetition's symbol, and the position where its items so far end


def greedy_items(
    chart: Chart, start: int, last: Boundary, is_one_item: Callable[[int, int], bool]
) -> dict[Boundary, int]:
    """For each boundary in the first tree, the position at which the item before it starts.

    The path to each of these boundaries is also the best path to it, so an entry holds for the
    shorter repetition that ends there too. `is_one_item(symbol, end)` says whether all the text
    from `start` to `end` can be a single item.
    """
    syntax = chart.syntax
    origin = (-1, start)
    onward: dict[Boundary, Boundary] = {}
    work = [last]
    while work:
        checkpoint()
        symbol, end = boundary = work.pop()
        # Every parse runs through a value that the plain loop made, so the items inside that value
        # are already decided.
        settled = (symbol, start, end) in chart.values
        chart.record_postponed(start, end)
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
