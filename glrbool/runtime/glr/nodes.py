"""The nodes of the fast engine's graph, some of which stand for entries of the plain loop."""

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.glr.loop import Floor, Stack
from glrbool.runtime.glr.program import State


class Node:
    """A state at a position. `below` holds the sources of the arcs into it."""

    __slots__ = ("below", "position", "state")

    def __init__(self, state: State, position: int, below: "set[Node]") -> None:
        self.state = state
        self.position = position
        self.below = below


class Entry(Node):
    """An entry of the plain loop's stack, seen as a node. Those under it are wrapped on demand."""

    __slots__ = ("chart", "stack")

    def __init__(self, stack: Stack, chart: Chart | None) -> None:
        self.state = stack[0][None]
        self.position = stack[1]
        self.stack = stack
        self.chart = chart  # told of each value that the graph may use

    def __eq__(self, other: object) -> bool:
        """A leap wraps an entry anew, and that must not make a second node of it."""
        return isinstance(other, Entry) and self.stack is other.stack

    def __hash__(self) -> int:
        return id(self.stack)

    def __getattr__(self, name: str) -> set[Node]:
        if name != "below":
            raise AttributeError(name)
        _, position, value, rest = self.stack
        if rest is None:
            self.below = set()
        else:
            self.below = {rest[3].node if type(rest[3]) is Floor else Entry(rest, self.chart)}
        if rest is not None and self.chart is not None and rest[1] < position:
            self.chart.add_value(self.state.symbol, rest[1], position, value)
        return self.below
