"""What may come next at a position, and helpers that walk from there to the open rules."""

from collections.abc import Iterator
from typing import NamedTuple

from glrbool.runtime.glr.nodes import Node
from glrbool.runtime.syntax import END, Syntax


class Expectation(NamedTuple):
    """The terminals that may come next at `position`, and whether the input may end there.

    `shifted` has the nodes that shifting those terminals would make. It may also have nodes for
    other terminals, which `arcs` leaves out.
    """

    position: int
    terminals: list[int]
    can_end: bool
    shifted: list[Node]

    def arcs(self) -> Iterator[tuple[Node, int]]:
        """Each node that would shift one of the terminals, paired with that terminal."""
        wanted = set(self.terminals)
        for top in self.shifted:
            if top.state.symbol in wanted:
                yield from ((node, top.state.symbol) for node in top.below)


class OpenItem(NamedTuple):
    """A positive conjunct that is matched up to `node`, and waits for its symbol number `dot`."""

    conjunct: int
    dot: int
    node: Node


def awaiting(syntax: Syntax, node: Node, symbol: int) -> Iterator[OpenItem]:
    """The items of `node` that wait for `symbol`, other than those of negative conjuncts."""
    if symbol == END:
        return
    for item in node.state.after(symbol).row.kernel:
        conjunct, dot = syntax.items[item]
        if syntax.rules_with[conjunct] or syntax.spec.conjuncts[conjunct][0] == END:
            yield OpenItem(conjunct, dot - 1, node)


def nodes_under(node: Node, arcs: int) -> set[Node]:
    """The nodes that lie exactly `arcs` arcs below `node`."""
    nodes = {node}
    for _ in range(arcs):
        nodes = set().union(*(each.below for each in nodes))
    return nodes
