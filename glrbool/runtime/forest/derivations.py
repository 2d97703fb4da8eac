"""Reads trees from a chart, in the documented order.

An earlier rule comes first, and then a longer first child. A repetition is the exception: its first
reading is the one whose earlier items are longest (see greedy.py).

A *goal* is `(symbol, start, end, enclosing)`: a symbol to derive over a span. If the symbol is on a
cycle, `enclosing` has the symbols that already enclose the goal over that same span. Its tree must
not use them over the whole span again, which keeps the number of listed trees finite.
"""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from glrbool.runtime.forest.chart import Chart, Cuts
from glrbool.runtime.forest.greedy import greedy_items
from glrbool.runtime.forest.ropes import Value
from glrbool.runtime.forest.values import make_value
from glrbool.runtime.limits import checkpoint

Goal = tuple[int, int, int, frozenset[int]]
Choice = tuple[int, tuple[Cuts, ...]]  # a rule, and a split of each positive conjunct

_UNENCLOSED: frozenset[int] = frozenset()


class Ambiguity(NamedTuple):
    """Two choices for one span. The order of the fields sorts shortest first, then leftmost."""

    length: int
    start: int
    symbol: int
    choices: tuple[Choice, ...]


class Derivation(NamedTuple):
    """One tree of a goal, with the index of its `choice` and the derivation of each child.

    In a goal's first tree `parts` is None, since every child is then a first tree too.
    """

    goal: Goal
    value: Value
    has_next: bool
    choice: int = 0
    parts: "list[Derivation] | None" = None


class Derivations:
    def __init__(self, chart: Chart, ambiguity: Ambiguity | None = None) -> None:
        self.ambiguity = ambiguity  # the smallest ambiguity in the first trees built so far
        self._chart = chart
        self._syntax = chart.syntax
        self._values: dict[Goal, Value] = {}
        self._has_next: set[Goal] = set()
        self._last_items: dict[Goal, int] = {}  # where each repetition's last item starts
        self._listed: dict[Goal, tuple[list[Choice], Iterator[Choice]]] = {}

    def first(self, symbol: int, start: int, end: int) -> Value:
        return self._first((symbol, start, end, _UNENCLOSED)).value

    def every(self, symbol: int, start: int, end: int) -> Iterator[Value]:
        """Every tree that goes round no cycle. Each shares what it can with the tree before it."""
        current = self._first((symbol, start, end, _UNENCLOSED))
        yield current.value
        while current.has_next:
            current = self._next(current)
            yield current.value

    def _first(self, root: Goal) -> Derivation:
        chart, values, has_next = self._chart, self._values, self._has_next
        first_nonterminal = self._syntax.first_nonterminal
        stack: list[tuple[Goal, Choice | None, list[Goal]]] = [(root, None, [])]
        while stack:
            goal, choice, parts = stack.pop()
            if choice is not None:
                values[goal] = self._make(goal, choice, [values[part] for part in parts])
                if has_next and not has_next.isdisjoint(parts):
                    has_next.add(goal)
            elif goal in values:
                continue
            elif goal[0] < first_nonterminal:
                values[goal] = chart.token(*goal[:3])
            elif chart.values and goal[:3] in chart.values:
                values[goal] = chart.values[goal[:3]]
            else:
                checkpoint()
                choice = self._first_choice(goal)
                parts = self._parts(goal, choice)
                stack.append((goal, choice, parts))
                stack += [(part, None, parts) for part in parts]
        return Derivation(root, values[root], root in has_next)

    def _first_choice(self, goal: Goal) -> Choice:
        symbol, start, end, _ = goal
        choices = tuple(islice(self._choices(symbol, start, end, None), 2))
        if len(choices) > 1:
            ambiguity = Ambiguity(end - start, start, symbol, choices)
            self.ambiguity = ambiguity if self.ambiguity is None else min(self.ambiguity, ambiguity)
            if symbol in self._syntax.cyclic or symbol in self._syntax.repetitions:
                choices = tuple(islice(self._ordered_choices(goal), 2))
            if len(choices) > 1:
                self._has_next.add(goal)
        return choices[0]

    def _next(self, current: Derivation) -> Derivation:
        """The tree after `current`.

        It advances like an odometer: the last child that has a next tree moves on to it, and the
        children after that one go back to their first trees.
        """
        path = []
        while True:
            checkpoint()
            choice = self._choice(current.goal, current.choice)
            assert choice is not None
            parts = current.parts or [self._first(g) for g in self._parts(current.goal, choice)]
            moving = max((i for i, part in enumerate(parts) if part.has_next), default=None)
            if moving is None:
                break
            path.append((current, parts, moving))
            current = parts[moving]
        current = self._derive(current.goal, current.choice + 1, [])
        for parent, parts, moving in reversed(path):
            current = self._derive(parent.goal, parent.choice, [*parts[:moving], current])
        return current

    def _derive(self, goal: Goal, number: int, parts: list[Derivation]) -> Derivation:
        """The tree with the choice `number`, whose first children are `parts`.

        Each remaining child gets its first tree.
        """
        choice = self._choice(goal, number)
        assert choice is not None
        parts += map(self._first, self._parts(goal, choice)[len(parts) :])
        value = self._make(goal, choice, [part.value for part in parts])
        has_next = any(p.has_next for p in parts) or self._choice(goal, number + 1) is not None
        return Derivation(goal, value, has_next, number, parts)

    def _choice(self, goal: Goal, number: int) -> Choice | None:
        if goal not in self._listed:
            self._listed[goal] = ([], self._ordered_choices(goal))
        listed, rest = self._listed[goal]
        listed += islice(rest, max(0, number + 1 - len(listed)))
        return listed[number] if number < len(listed) else None

    def _make(self, goal: Goal, choice: Choice, values: list[Value]) -> Value:
        number, splits = choice
        if len(splits) == 1:
            conjuncts = [tuple(values)]
        else:
            rest = iter(values)
            conjuncts = [tuple(islice(rest, len(cuts) - 1)) for cuts in splits]
        return make_value(self._chart.scanner, self._syntax.rules[number], goal[1], conjuncts)

    def _parts(self, goal: Goal, choice: Choice) -> list[Goal]:
        syntax = self._syntax
        symbol, start, end, enclosing = goal
        parts = []
        for conjunct, cuts in zip(syntax.rules[choice[0]].positive, choice[1], strict=True):
            for index, part in enumerate(syntax.bodies[conjunct]):
                parts.append((part, cuts[index], cuts[index + 1], _UNENCLOSED))
        if symbol in syntax.cyclic:
            ranks = syntax.spec.ranks
            for index, (part, left, right, _) in enumerate(parts):
                if (left, right) == (start, end) and ranks[part] == ranks[symbol]:
                    parts[index] = (part, left, right, enclosing | {symbol})
        return parts

    def _ordered_choices(self, goal: Goal) -> Iterator[Choice]:
        """The choices that lead to a tree without going round a cycle, in order."""
        symbol, start, end, _ = goal
        excluded = self._excluded(goal)
        choices = self._choices(symbol, start, end, excluded)
        if symbol not in self._syntax.repetitions or start == end:
            return choices
        cut = self._last_item(goal)
        rules = self._syntax.rules
        others = (c for c in choices if c[1][0][rules[c[0]].repeats] != cut)
        return chain(self._with_last_item(goal, cut, excluded), others)

    def _excluded(self, goal: Goal) -> set[int] | None:
        """The symbols that could cover the goal's whole span only by going round a cycle."""
        symbol, start, end, enclosing = goal
        if symbol not in self._syntax.cyclic:
            return None
        ranks = self._syntax.spec.ranks
        excluded = {other for other in self._syntax.cyclic if ranks[other] == ranks[symbol]}
        untried = excluded - enclosing - {symbol}
        while freed := {s for s in untried if any(self._choices(s, start, end, excluded))}:
            checkpoint()
            excluded -= freed
            untried -= freed
        return excluded

    def _last_item(self, goal: Goal) -> int:
        """The position at which the last item starts, in the first tree of a repetition."""
        symbol, start, end, _ = goal

        def up_to(symbol: int, cut: int) -> Goal:
            return goal if cut == end else (symbol, start, cut, _UNENCLOSED)

        def is_one_item(symbol: int, cut: int) -> bool:
            part = up_to(symbol, cut)
            return any(self._with_last_item(part, start, self._excluded(part)))

        if goal not in self._last_items:
            items = greedy_items(self._chart, start, (symbol, end), is_one_item)
            self._last_items.update((up_to(*boundary), cut) for boundary, cut in items.items())
        return self._last_items[goal]

    def _with_last_item(self, goal: Goal, cut: int, excluded: set[int] | None) -> Iterator[Choice]:
        """The choices of a repetition whose last item starts at `cut`."""
        symbol, start, end, _ = goal
        for number in self._syntax.spec.choices[symbol]:
            rule = self._syntax.rules[number]
            body = self._syntax.bodies[rule.positive[0]]
            if cut in (self._chart.ends(body[0], start) if rule.repeats else (start,)):
                for cuts in self._chart.splits(body[rule.repeats :], cut, end):
                    cuts = (start, *cuts) if rule.repeats else cuts
                    if not (excluded and _covers(body, cuts, excluded)):
                        yield number, (cuts,)

    def _choices(
        self, symbol: int, start: int, end: int, excluded: set[int] | None
    ) -> Iterator[Choice]:
        """The choices for a span, without those in which an `excluded` symbol covers all of it."""
        chart, syntax = self._chart, self._syntax
        chart.record_postponed(start, end)
        for number in syntax.spec.choices[symbol]:
            rule = syntax.rules[number]
            if excluded is None and start < end and len(rule.texts) == 1:
                for cuts in chart.splits(syntax.bodies[rule.positive[0]], start, end):
                    yield number, (cuts,)
            elif chart.allows(number, start, end):
                for splits in self._product(rule.positive, start, end, excluded or set()):
                    yield number, splits

    def _product(
        self, conjuncts: tuple[int, ...], start: int, end: int, excluded: set[int]
    ) -> Iterator[tuple[Cuts, ...]]:
        """Every combination of one split of each conjunct. The splits are generated lazily."""

        def splits(index: int) -> Iterator[Cuts]:
            body = self._syntax.bodies[conjuncts[index]]
            found = self._chart.splits(body, start, end)
            return (cuts for cuts in found if not (excluded and _covers(body, cuts, excluded)))

        chosen: list[Cuts] = []
        stack = [splits(0)]
        while stack:
            cuts = next(stack[-1], None)
            if cuts is None:
                if len(chosen) < len(stack):  # this conjunct has no split at all
                    return
                stack.pop()
                continue
            chosen[len(stack) - 1 :] = [cuts]
            if len(stack) == len(conjuncts):
                yield tuple(chosen)
            else:
                stack.append(splits(len(stack)))


def _covers(body: tuple[int, ...], cuts: Cuts, symbols: set[int]) -> bool:
    """Whether, in this split of `body`, one of `symbols` takes the whole span."""
    spans = zip(body, cuts, cuts[1:], strict=False)
    return any(symbol in symbols and (i, j) == (cuts[0], cuts[-1]) for symbol, i, j in spans)
