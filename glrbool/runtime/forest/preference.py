"""From a goal that has several choices to the choice of its first tree. See readings.py.

Mostly the rule and the outline decide. Where variants of a rule tie on both, the first trees of
their parts are worked out and compared.

If precedence has copied the symbols of a cycle, a part may have only trees that go round that
cycle, and the choice must then be taken back. listing.py does that, at a greater cost.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.choices import (
    FRAGMENT,
    UNENCLOSED,
    Choice,
    Goal,
    choices_of,
    excluded_from,
    inner_goal,
)
from glrbool.runtime.forest.greedy import divisions_of, next_boundaries
from glrbool.runtime.forest.listing import Listing
from glrbool.runtime.forest.readings import (
    NO_RULE,
    OrderedTree,
    bodies_of,
    has_fragment,
    readings_of,
    splits_of_reading,
    written_rules,
)
from glrbool.runtime.limits import checkpoint


class _Contender(NamedTuple):
    """The first reading of one variant."""

    choice: Choice
    outline: tuple[int, ...]
    parts: list[Goal]  # the nonterminals
    cut: int | None  # where the last item starts, if the rule adds an item to a repetition


class Preference:
    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._syntax = chart.syntax
        self._is_plain: dict[int, bool] = {}
        self._last_items: dict[Goal, int] = {}  # where each repetition's last item starts
        self._trees: dict[Goal, OrderedTree] = {}
        self._winners: dict[Goal, Choice] = {}

    @cached_property
    def _listing(self) -> Listing | None:
        """A listing, if the grammar has copies on a cycle."""
        originals = self._syntax.spec.originals
        has_copies = any(originals[each] not in (each, FRAGMENT) for each in self._syntax.cyclic)
        return Listing(self._chart) if has_copies else None

    def is_plain(self, symbol: int) -> bool:
        """Whether `choices_of` gives a symbol's choices in the order of their trees."""
        if symbol not in self._is_plain:
            syntax = self._syntax
            rules, orders = syntax.spec.choices[symbol], syntax.spec.orders
            self._is_plain[symbol] = not (
                self._listing
                or symbol in syntax.cyclic
                or symbol in syntax.repetitions
                or any(orders[one] == orders[other] for one, other in pairwise(rules))
                or any(has_fragment(syntax, bodies_of(syntax, rule)) for rule in rules)
            )
        return self._is_plain[symbol]

    def first_choice(self, goal: Goal) -> Choice:
        if self._listing:
            if choice := self._listing.first_choice(goal):
                return choice
            # Precedence has left only trees that go round a written cycle.
            excluded = excluded_from(self._chart, goal, copies_too=False)
            return next(choices_of(self._chart, *goal[:3], excluded))
        if goal not in self._winners:
            contenders = self._contenders(goal)
            if not contenders[1:]:
                return contenders[0].choice
            self._compare(goal, contenders)
        return self._winners[goal]

    def _contenders(self, goal: Goal) -> list[_Contender]:
        """The first readings of those variants of the first rule that have the first outline."""
        symbol, start, end, _ = goal
        has_items = symbol in self._syntax.repetitions and start < end
        cut = self._last_item(goal) if has_items else None
        excluded = excluded_from(self._chart, goal)
        for variants in written_rules(self._chart, symbol, start, end):
            found = [c for rule in variants if (c := self._contender(goal, rule, cut, excluded))]
            if found and found[0].cut is not None:
                return found  # The earlier items count before the outline of the last.
            if found:
                least = min(each.outline for each in found)
                return [each for each in found if each.outline == least]
        return []

    def _contender(
        self, goal: Goal, rule: int, cut: int | None, excluded: set[int] | None
    ) -> _Contender | None:
        chart, syntax = self._chart, self._syntax
        _, start, end, _ = goal
        bodies, parts, first = bodies_of(syntax, rule), [], start
        if cut is not None and syntax.rules[rule].repeats:
            if cut not in chart.ends(bodies[0][0], start):
                return None
            bodies, parts, first = [bodies[0][1:]], [(bodies[0][0], start, cut, UNENCLOSED)], cut
        elif cut not in (None, start):
            return None
        reading = next(
            readings_of(chart, bodies, first, end, excluded if first == start else None), None
        )
        if reading is None:
            return None
        splits, repeats = splits_of_reading(syntax, reading.stretches, bodies, first), bool(parts)
        parts += (
            inner_goal(chart, goal, *each[:3])
            for each in reading.stretches
            if each.rule == NO_RULE and each.symbol >= syntax.first_nonterminal
        )
        choice = rule, ((start, *splits[0]),) if repeats else splits
        return _Contender(choice, reading.outline, parts, cut if repeats else None)

    def _last_item(self, goal: Goal) -> int:
        """The position at which the last item starts, in the first tree of a repetition."""
        if goal not in self._last_items:
            later = next_boundaries(self._chart, goal, longest_only=True)
            division = next(divisions_of(goal, later))
            while division.earlier:
                for symbol in division.symbols:
                    part = (symbol, goal[1], division.end, UNENCLOSED)
                    self._last_items[goal if part[2] == goal[2] else part] = division.earlier.end
                division = division.earlier
        return self._last_items[goal]

    def _compare(self, root: Goal, contenders: list[_Contender]) -> None:
        """Work out the first tree of a goal, and of each goal that its contenders have."""
        trees = self._trees
        stack: list[tuple[Goal, list[_Contender] | None]] = [(root, None)]
        while stack:
            checkpoint()
            goal, known = stack.pop()
            if goal in trees:
                continue
            if known is not None:
                found = ((self._tree(each, goal[1]), each.choice) for each in known)
                trees[goal], self._winners[goal] = min(found, key=lambda pair: pair[0])
            elif goal[:3] in self._chart.values:  # every parse has it, so it decides nothing
                trees[goal] = OrderedTree((), ())
            else:
                known = contenders if goal is root else self._contenders(goal)
                stack.append((goal, known))
                stack += [(part, None) for each in known for part in each.parts]

    def _tree(self, contender: _Contender, start: int) -> OrderedTree:
        (rule, _), outline, goals, cut = contender
        parts = [self._trees[goal] for goal in goals]
        order = self._syntax.spec.orders[rule]
        if cut is None:
            return OrderedTree((order, *outline), parts)
        item = OrderedTree((order, *outline), parts[1:])
        return OrderedTree((order,), (parts[0], item), cut if cut > start else 0)
