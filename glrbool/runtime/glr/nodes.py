"""The nodes of the graph-structured stack, including those that wrap the plain loop's stack."""

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.glr.loop import ForkMarker, Stack
from glrbool.runtime.glr.program import State


class Node:
    """A state at a position. `below` holds the nodes from which an arc leads to this one."""

    __slots__ = ("below", "position", "state")

    def __init__(self, state: State, position: int, below: "set[Node]") -> None:
        self.state = state
        self.position = position
        self.below = below


class Entry(Node):
    """An entry of the plain loop's stack, wrapped as a node.

    `below` is computed when it is first read. So switching to the graph takes constant time,
    however deep the stack is.
    """

    __slots__ = ("chart", "stack")

    def __init__(self, stack: Stack, chart: Chart | None) -> None:
        self.state = stack[0][None]
        self.position = stack[1]
        self.stack = stack
        self.chart = chart  # receives the entry's value when the graph walks over the entry

    def __eq__(self, other: object) -> bool:
        """Wrappers of one stack are the same node. A leap may wrap a stack a second time."""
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
            self.below = {rest[3].node if type(rest[3]) is ForkMarker else Entry(rest, self.chart)}
        if rest is not None and self.chart is not None and rest[1] < position:
            self.chart.add_value(self.state.symbol, rest[1], position, value)
        return self.below
