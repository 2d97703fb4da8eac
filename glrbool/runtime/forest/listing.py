"""From a chart to all its trees that go round no cycle, lazily and in order. See readings.py.

Each tree is made from the one before it, like the next number on an odometer: the last part that
has another tree moves on to it, and the parts after that one go back to their first trees. Where
variants of a rule tie on their outlines, each has an odometer of its own, and the least shows.

Trees may be deep, so the methods that recurse are generators. Such a method yields a call, and
`_evaluated` sends the result back.
"""

from collections.abc import Generator, Iterator, Sequence
from functools import cache, partial
from heapq import merge
from itertools import groupby, islice
from typing import Any, NamedTuple

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.choices import UNENCLOSED, Choice, Goal, excluded_from, inner_goal
from glrbool.runtime.forest.greedy import Division, NextBoundaries, divisions_of, next_boundaries
from glrbool.runtime.forest.readings import (
    NO_RULE,
    OrderedTree,
    Stretch,
    bodies_of,
    readings_of,
    splits_of_reading,
    written_rules,
)
from glrbool.runtime.forest.ropes import Value
from glrbool.runtime.forest.values import make_value
from glrbool.runtime.limits import checkpoint


class _Wanted(NamedTuple):
    """The trees of a goal, or of a piece of it."""

    goal: Goal
    division: Division | None = None  # of a repetition: only the trees with these items
    item: tuple[int, int] | None = None  # only the last item, by this rule and from this position


class _Plan(NamedTuple):
    """One reading of something wanted. `key` and `cut` are as in `OrderedTree`."""

    key: tuple[int, ...]
    stretches: tuple[Stretch, ...]
    parts: list[_Wanted]  # one for each stretch that is a nonterminal and has no rule
    cut: int = 0


_Ties = Iterator[list[_Plan]]  # the plans in order, with those that tie in one list


class _Odometer(OrderedTree):
    """A plan, with a tree for each of its parts."""

    __slots__ = ("plan",)
    parts: "Sequence[_Listed]"

    def __init__(self, plan: _Plan, parts: "Sequence[_Listed]") -> None:
        self.key, self.parts, self.cut, self.plan = plan.key, parts, plan.cut, plan


class _Listed(_Odometer):
    """A tree, with all that is needed to make the next."""

    __slots__ = ("is_last", "later", "passed", "rivals", "values", "wanted")
    wanted: _Wanted
    values: list[Value]  # one, except for an item, which has one for each of its symbols
    rivals: list[_Odometer]  # of the other plans that tie with this one
    passed: int  # the lists of ties up to and including this one
    later: _Ties | None  # the rest of them; None in a first tree, which many trees may share
    is_last: bool  # True once it is known that no tree comes next


_Call = Generator[Any, Any, _Listed | None]


def _evaluated(call: _Call) -> _Listed | None:
    stack, result = [call], None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as done:
            stack.pop()
            result = done.value
    return result


class Listing:
    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._syntax = chart.syntax
        self._firsts: dict[_Wanted, _Listed | None] = {}
        self._excluded = cache(partial(excluded_from, chart))
        self._boundaries: dict[Goal, NextBoundaries] = {}

    def every(self, symbol: int, start: int, end: int) -> Iterator[Value]:
        """Each tree shares what it can with the tree before it."""
        current = _evaluated(self._first(_Wanted((symbol, start, end, UNENCLOSED))))
        while current:
            yield current.values[0]
            current = _evaluated(self._next(current))

    def first_choice(self, goal: Goal) -> Choice | None:
        """The choice of a goal's first tree, or None if all its trees go round a cycle."""
        tree = _evaluated(self._first(_Wanted(goal)))
        if tree is None:
            return None
        syntax, (*inner, whole), wanted = self._syntax, tree.plan.stretches, tree.plan.parts
        bodies = bodies_of(syntax, whole.rule)
        if not (wanted and wanted[-1].item):
            return whole.rule, splits_of_reading(syntax, inner, bodies, whole.start)
        item = tree.parts[-1].plan.stretches
        (cuts,) = splits_of_reading(syntax, item, [bodies[0][1:]], inner[0].end)
        return whole.rule, ((whole.start, *cuts),)

    def _known(self, wanted: _Wanted) -> tuple[dict[Any, _Listed | None], object]:
        """Where the first tree is kept. Divisions are too many to keep all of theirs for ever."""
        return (wanted.division.known, wanted.goal) if wanted.division else (self._firsts, wanted)

    def _first(self, wanted: _Wanted) -> _Call:
        known, key = self._known(wanted)
        if key not in known and not wanted.item and wanted.goal[:3] in self._chart.values:
            # Every parse has this value of the plain loop, so its inside decides nothing.
            known[key] = tree = self._least(wanted, [_Odometer(_Plan((), (), []), [])], 0, None)
            tree.values, tree.is_last = [self._chart.values[wanted.goal[:3]]], True
        elif key not in known:
            known[key] = found = yield from self._begin(wanted, self._ties(wanted), 0)
            if found:
                found.later = None
        return known[key]

    def _begin(self, wanted: _Wanted, ties: _Ties, passed: int) -> _Call:
        """The first tree from the next list of ties that has any."""
        for plans in ties:
            checkpoint()
            passed += 1
            odometers = []
            for plan in plans:
                parts = []
                for part in plan.parts:
                    known, key = self._known(part)
                    if not (tree := known[key] if key in known else (yield self._first(part))):
                        break
                    parts.append(tree)
                else:
                    odometers.append(_Odometer(plan, parts))
            if odometers:
                return self._least(wanted, odometers, passed, ties)
        return None

    def _next(self, current: _Listed) -> _Call:
        checkpoint()
        wanted, plan, parts, odometers = current.wanted, current.plan, current.parts, current.rivals
        for index in reversed(range(len(parts))):
            if not parts[index].is_last and (moved := (yield self._next(parts[index]))):
                firsts = (known[key] for known, key in map(self._known, plan.parts[index + 1 :]))
                turned = _Odometer(plan, [*parts[:index], moved, *filter(None, firsts)])
                odometers = [*odometers, turned]
                break
        if odometers:
            return self._least(wanted, odometers, current.passed, current.later)
        ties = current.later or islice(self._ties(wanted), current.passed, None)
        found = yield from self._begin(wanted, ties, current.passed)
        current.is_last = found is None
        return found

    def _least(
        self, wanted: _Wanted, odometers: list[_Odometer], passed: int, later: _Ties | None
    ) -> _Listed:
        least = min(odometers)
        tree = _Listed(least.plan, least.parts)
        tree.wanted, tree.passed, tree.later, tree.is_last = wanted, passed, later, False
        tree.rivals = [each for each in odometers if each is not least]
        tree.values = self._values(least)
        return tree

    def _values(self, odometer: _Odometer) -> list[Value]:
        chart, syntax, parts = self._chart, self._syntax, iter(odometer.parts)
        values: list[Value] = []
        for symbol, start, end, rule in odometer.plan.stretches:
            if rule != NO_RULE:
                conjuncts = []
                for body in reversed(bodies_of(syntax, rule)):
                    conjuncts.append(tuple(values[len(values) - len(body) :]))
                    del values[len(values) - len(body) :]
                values.append(make_value(chart.scanner, syntax.rules[rule], start, conjuncts[::-1]))
            elif symbol < syntax.first_nonterminal:
                values.append(chart.token(symbol, start, end))
            else:
                values += next(parts).values
        return values

    def _ties(self, wanted: _Wanted) -> _Ties:
        goal = symbol, start, end, _ = wanted.goal
        if wanted.item:
            rule, cut = wanted.item
            excluded = self._excluded(goal) if cut == start else None
            return ([plan] for plan in self._plans(goal, rule, excluded, cut))
        if wanted.division:
            return self._with_division(goal, wanted.division)
        if symbol not in self._syntax.repetitions or start == end:
            return self._by_rule(goal)
        if goal not in self._boundaries:
            self._boundaries[goal] = next_boundaries(self._chart, goal, longest_only=False)
        divisions = divisions_of(goal, self._boundaries[goal])
        return (plans for each in divisions for plans in self._with_division(goal, each))

    def _by_rule(self, goal: Goal) -> _Ties:
        excluded = self._excluded(goal)
        for variants in written_rules(self._chart, *goal[:3]):
            yield from self._merged(goal, variants, excluded)

    def _merged(self, goal: Goal, variants: list[int], excluded: set[int] | None) -> _Ties:
        if not variants[1:]:
            return ([plan] for plan in self._plans(goal, variants[0], excluded))
        each = (self._plans(goal, rule, excluded) for rule in variants)
        merged = merge(*each, key=lambda plan: plan.key)
        return (list(plans) for _, plans in groupby(merged, lambda plan: plan.key))

    def _with_division(self, goal: Goal, division: Division) -> _Ties:
        """The plans for a repetition whose items are those of `division`."""
        syntax, earlier = self._syntax, division.earlier
        symbol, start, end, _ = goal
        assert earlier is not None
        cut = earlier.end
        for variants in written_rules(self._chart, symbol, start, end):
            if not syntax.rules[variants[0]].repeats:
                if cut == start:
                    yield from self._merged(goal, variants, self._excluded(goal))
                continue
            plans = []
            for rule in variants:
                head = bodies_of(syntax, rule)[0][0]
                if head in (earlier.symbols if cut > start else syntax.nullable):
                    before = _Wanted(
                        (head, start, cut, UNENCLOSED), earlier if cut > start else None
                    )
                    stretches = (
                        Stretch(head, start, cut),
                        Stretch(symbol, cut, end),  # stands for all the symbols of the item
                        Stretch(symbol, start, end, rule),
                    )
                    parts = [before, _Wanted(goal, None, (rule, cut))]
                    key = (syntax.spec.orders[rule],)
                    plans.append(_Plan(key, stretches, parts, cut if cut > start else 0))
            yield plans

    def _plans(
        self, goal: Goal, rule: int, excluded: set[int] | None, cut: int | None = None
    ) -> Iterator[_Plan]:
        """The plans by one rule or, with a `cut`, those for the last item that it adds."""
        chart, syntax = self._chart, self._syntax
        symbol, start, end, _ = goal
        bodies, whole = bodies_of(syntax, rule), [Stretch(symbol, start, end, rule)]
        if cut is not None:
            bodies, whole, start = [bodies[0][1:]], [], cut
        for outline, stretches in readings_of(chart, bodies, start, end, excluded):
            parts = [
                _Wanted(inner_goal(chart, goal, *each[:3]))
                for each in stretches
                if each.rule == NO_RULE and each.symbol >= syntax.first_nonterminal
            ]
            yield _Plan((syntax.spec.orders[rule], *outline), (*stretches, *whole), parts)
