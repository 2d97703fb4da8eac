"""From a chart to the first tree of a span, and to the smallest ambiguity in that tree.

An earlier rule comes first, and then a longer first child. For most symbols, the chart gives the
choices in that order. For the others, preference.py finds the first.
"""

from itertools import islice
from typing import NamedTuple

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.choices import UNENCLOSED, Choice, Goal, choices_of, inner_goal
from glrbool.runtime.forest.preference import Preference
from glrbool.runtime.forest.ropes import Value
from glrbool.runtime.forest.values import make_value
from glrbool.runtime.limits import checkpoint


class Ambiguity(NamedTuple):
    """Two choices for one span. The order of the fields sorts shortest first, then leftmost."""

    length: int
    start: int
    symbol: int
    choices: tuple[Choice, ...]


class Derivations:
    def __init__(self, chart: Chart, ambiguity: Ambiguity | None = None) -> None:
        self.ambiguity = ambiguity  # the smallest ambiguity in the first trees built so far
        self._chart = chart
        self._syntax = chart.syntax
        self._values: dict[Goal, Value] = {}
        self._preference = Preference(chart)

    def first(self, symbol: int, start: int, end: int) -> Value:
        chart, values, root = self._chart, self._values, (symbol, start, end, UNENCLOSED)
        first_nonterminal = self._syntax.first_nonterminal
        stack: list[tuple[Goal, Choice | None, list[Goal]]] = [(root, None, [])]
        while stack:
            goal, choice, parts = stack.pop()
            if choice is not None:
                values[goal] = self._make(goal, choice, [values[part] for part in parts])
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
        return values[root]

    def _first_choice(self, goal: Goal) -> Choice:
        symbol, start, end, _ = goal
        choices = tuple(islice(choices_of(self._chart, symbol, start, end), 2))
        if len(choices) > 1:
            ambiguity = Ambiguity(end - start, start, symbol, choices)
            self.ambiguity = ambiguity if self.ambiguity is None else min(self.ambiguity, ambiguity)
            if not self._preference.is_plain(symbol):
                return self._preference.first_choice(goal)
        return choices[0]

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
        parts = []
        for conjunct, cuts in zip(syntax.rules[choice[0]].positive, choice[1], strict=True):
            for index, part in enumerate(syntax.bodies[conjunct]):
                parts.append((part, cuts[index], cuts[index + 1], UNENCLOSED))
        if goal[0] in syntax.cyclic:
            return [inner_goal(self._chart, goal, *part[:3]) for part in parts]
        return parts
