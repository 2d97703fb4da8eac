"""The order of trees, which is stated for the written grammar, on the chart of a rewritten one.

Two trees of one symbol and span are compared by these, in turn:

1. in a repetition, the lengths of the items, from the left;
2. the rule, in the written order;
3. the *outline*: where each of the rule's symbols ends, the longer first;
4. the trees of those symbols, from the left.

Each item of a repetition counts as a node of its own, and earlier items are compared first.

Rewriting may have divided a rule into *variants*, and moved some of its symbols into *fragments*:
see compile/tree_order.py. A *reading* is a choice for a rule with its fragments written in place.
Readings of two variants may have the same outline, and then only step 4 tells them apart.
"""

from collections.abc import Collection, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, groupby
from typing import NamedTuple

from glrbool.runtime.forest.chart import Chart, Cuts, common
from glrbool.runtime.forest.choices import FRAGMENT, Body, splits_of_each
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import Syntax

NO_RULE = -1


class Stretch(NamedTuple):
    """A symbol over a span. A fragment has the `rule` by which it is made of those before it."""

    symbol: int
    start: int
    end: int
    rule: int = NO_RULE


class Reading(NamedTuple):
    outline: tuple[int, ...]  # the ends are negated, so that the least outline comes first
    stretches: tuple[Stretch, ...]  # in postorder


class _Unread(NamedTuple):
    """Symbols that are still to be laid over a span."""

    body: Body
    start: int
    end: int


class OrderedTree:
    """What a tree is compared by. `parts` has the trees of the nonterminals in its reading.

    `key` is the order of its rule, and then its outline. For `H -> H X`, it is only the former, and
    the parts are the earlier items and the last. If there are earlier items, they end at `cut`.
    """

    __slots__ = ("cut", "key", "parts")

    def __init__(self, key: tuple[int, ...], parts: "Sequence[OrderedTree]", cut: int = 0) -> None:
        self.key = key
        self.parts = parts
        self.cut = cut

    def _item_ends(self) -> list[int]:
        ends, tree = [], self
        while tree.cut:
            ends.append(-tree.cut)
            tree = tree.parts[0]
        return ends[::-1]

    def __lt__(self, other: "OrderedTree") -> bool:
        stack, seen = [(self, other, False)], set()
        while stack:
            checkpoint()
            left, right, has_equal_items = stack.pop()
            if left is right or (left, right) in seen:
                continue
            seen.add((left, right))
            if not has_equal_items and (ends := left._item_ends()) != right._item_ends():
                return ends < right._item_ends()
            if left.key != right.key:
                return left.key < right.key
            pairs = list(enumerate(zip(left.parts, right.parts, strict=False)))
            stack += [(*pair, bool(left.cut) and not index) for index, pair in reversed(pairs)]
        return False


def written_rules(chart: Chart, symbol: int, start: int, end: int) -> Iterator[list[int]]:
    """The variants of each written rule of a symbol that may hold on a span, in order."""
    spec = chart.syntax.spec
    chart.record_postponed(start, end)
    allowed = (number for number in spec.choices[symbol] if chart.allows(number, start, end))
    return (list(variants) for _, variants in groupby(allowed, spec.orders.__getitem__))


def has_fragment(syntax: Syntax, bodies: Sequence[Body]) -> bool:
    originals = syntax.spec.originals
    return any(originals[symbol] == FRAGMENT for body in bodies for symbol in body)


def bodies_of(syntax: Syntax, rule: int) -> list[Body]:
    return [syntax.bodies[conjunct] for conjunct in syntax.rules[rule].positive]


def readings_of(
    chart: Chart, bodies: Sequence[Body], start: int, end: int, excluded: set[int] | None
) -> Iterator[Reading]:
    """The readings of some conjuncts over one span, lazily and by outline.

    No `excluded` symbol covers the whole span.
    """
    if has_fragment(chart.syntax, bodies):
        yield from _through_fragments(chart, bodies, start, end, excluded or set())
        return
    for splits in splits_of_each(chart, bodies, start, end, excluded):
        stretches = tuple(
            Stretch(*each)
            for body, cuts in zip(bodies, splits, strict=True)
            for each in zip(body, cuts, cuts[1:], strict=False)
        )
        ends = (-each.end for each in stretches if not _is_gap(chart.syntax, each.symbol))
        yield Reading(tuple(ends), stretches)


def _is_gap(syntax: Syntax, symbol: int) -> bool:
    """A gap is no written symbol, so it has no part in an outline."""
    return symbol < syntax.first_nonterminal and syntax.spec.terminals[symbol].role == "gap"


def _through_fragments(
    chart: Chart, bodies: Sequence[Body], start: int, end: int, excluded: set[int]
) -> Iterator[Reading]:
    """A best-first search that lays one symbol at a time, from the left.

    An outline sorts before every longer one that it begins, so readings are finished in order.
    """
    syntax, serial = chart.syntax, count()
    heap: list[tuple[Reading, int, tuple[_Unread | Stretch, ...]]] = []

    def push(reading: Reading, *todo: _Unread | Stretch) -> None:
        heappush(heap, (reading, next(serial), todo))

    push(Reading((), ()), *(_Unread(body, start, end) for body in bodies))
    while heap:
        checkpoint()
        reading, _, todo = heappop(heap)
        if not todo:
            yield reading
        elif isinstance(todo[0], Stretch):  # a fragment whose symbols have been laid
            push(Reading(reading.outline, (*reading.stretches, todo[0])), *todo[1:])
        elif not todo[0].body:
            if todo[0].start == todo[0].end:
                push(reading, *todo[1:])
        else:
            body, left, stop = todo[0]
            symbol = body[0]
            if len(body) == 2 and body[1] in syntax.after_prefix:
                cuts: Collection[int] = chart.ends_of_prefix(body, left, stop)
            else:
                cuts = common(chart.ends(symbol, left), chart.origins(body[1:], left, stop))
            for right in cuts:
                if symbol in excluded and (left, right) == (start, end):
                    continue
                rest = _Unread(body[1:], right, stop), *todo[1:]
                # Every parse runs through a value of the plain loop, so its inside decides nothing.
                if (
                    syntax.spec.originals[symbol] != FRAGMENT
                    or (symbol, left, right) in chart.values
                ):
                    outline = reading.outline + (() if _is_gap(syntax, symbol) else (-right,))
                    push(
                        Reading(outline, (*reading.stretches, Stretch(symbol, left, right))), *rest
                    )
                    continue
                for rule in next(written_rules(chart, symbol, left, right), ()):
                    inner = (_Unread(each, left, right) for each in bodies_of(syntax, rule))
                    push(reading, *inner, Stretch(symbol, left, right, rule), *rest)


def splits_of_reading(
    syntax: Syntax, stretches: Sequence[Stretch], bodies: Sequence[Body], start: int
) -> tuple[Cuts, ...]:
    """The split of each conjunct in a reading of them, with each fragment as one symbol again."""
    ends: list[int] = []
    for stretch in stretches:
        if stretch.rule != NO_RULE:
            del ends[len(ends) - sum(map(len, bodies_of(syntax, stretch.rule))) :]
        ends.append(stretch.end)
    rest = iter(ends)
    return tuple((start, *(next(rest) for _ in body)) for body in bodies)
