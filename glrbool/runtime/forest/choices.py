"""From a chart to the choices for a goal: a rule, and a split of each of its positive conjuncts.

A *goal* is `(symbol, start, end, enclosing)`: a symbol to derive over a span. If the symbol is on a
cycle, `enclosing` has the symbols that already enclose the goal over that same span. Its tree must
not use them, or copies of them, over the whole span again. That keeps the listed trees finite.
"""

from collections.abc import Iterator, Sequence

from glrbool.runtime.forest.chart import Chart, Cuts
from glrbool.runtime.limits import checkpoint

Goal = tuple[int, int, int, frozenset[int]]
Choice = tuple[int, tuple[Cuts, ...]]  # a rule, and a split of each positive conjunct
Body = tuple[int, ...]

UNENCLOSED: frozenset[int] = frozenset()
FRAGMENT = -1  # in `SyntaxSpec.originals`


def choices_of(
    chart: Chart, symbol: int, start: int, end: int, excluded: set[int] | None = None
) -> Iterator[Choice]:
    """The choices for a span, without those in which an `excluded` symbol covers all of it."""
    syntax = chart.syntax
    chart.record_postponed(start, end)
    for number in syntax.spec.choices[symbol]:
        rule = syntax.rules[number]
        if not excluded and start < end and len(rule.texts) == 1:
            for cuts in chart.splits(syntax.bodies[rule.positive[0]], start, end):
                yield number, (cuts,)
        elif chart.allows(number, start, end):
            bodies = [syntax.bodies[conjunct] for conjunct in rule.positive]
            for splits in splits_of_each(chart, bodies, start, end, excluded):
                yield number, splits


def splits_of_each(
    chart: Chart, bodies: Sequence[Body], start: int, end: int, excluded: set[int] | None
) -> Iterator[tuple[Cuts, ...]]:
    """Every combination of one split of each body. The splits are generated lazily."""

    def splits(body: Body) -> Iterator[Cuts]:
        found = chart.splits(body, start, end)
        return (cuts for cuts in found if not (excluded and _covers(body, cuts, excluded)))

    chosen: list[Cuts] = []
    stack = [splits(bodies[0])]
    while stack:
        cuts = next(stack[-1], None)
        if cuts is None:
            if len(chosen) < len(stack):  # this body has no split at all
                return
            stack.pop()
            continue
        chosen[len(stack) - 1 :] = [cuts]
        if len(stack) == len(bodies):
            yield tuple(chosen)
        else:
            stack.append(splits(bodies[len(stack)]))


def _covers(body: Body, cuts: Cuts, symbols: set[int]) -> bool:
    """Whether, in this split of `body`, one of `symbols` takes the whole span."""
    spans = zip(body, cuts, cuts[1:], strict=False)
    return any(symbol in symbols and (i, j) == (cuts[0], cuts[-1]) for symbol, i, j in spans)


def inner_goal(chart: Chart, goal: Goal, part: int, left: int, right: int) -> Goal:
    """The goal for one symbol of a choice for `goal`."""
    symbol, start, end, enclosing = goal
    ranks = chart.syntax.spec.ranks
    if left == start and right == end and ranks[part] == ranks[symbol]:
        return part, left, right, enclosing | {symbol}
    return part, left, right, UNENCLOSED


def excluded_from(chart: Chart, goal: Goal, *, copies_too: bool = True) -> set[int] | None:
    """The symbols that could cover the goal's whole span only by going round a cycle.

    Without `copies_too`, only a symbol inside that very symbol counts as a cycle.
    """
    symbol, start, end, enclosing = goal
    syntax = chart.syntax
    if symbol not in syntax.cyclic:
        return None
    ranks, originals = syntax.spec.ranks, syntax.spec.originals
    excluded = {other for other in syntax.cyclic if ranks[other] == ranks[symbol]}
    around = {each for each in (symbol, *enclosing) if originals[each] != FRAGMENT}
    written = {originals[each] for each in around if copies_too}
    untried = {each for each in excluded - around if originals[each] not in written}
    # A symbol that does not match the span stays excluded, and is not worth trying.
    chart.record_postponed(start, end)
    untried = {each for each in untried if end in chart.ends(each, start)}
    while freed := {s for s in untried if any(choices_of(chart, s, start, end, excluded))}:
        checkpoint()
        excluded -= freed
        untried -= freed
    return excluded
