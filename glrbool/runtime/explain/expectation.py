"""What may come next at a place, and the walk from there to the rules that are open around it."""

from collections.abc import Iterator
from typing import NamedTuple

from glrbool.runtime.glr.nodes import Node
from glrbool.runtime.syntax import END, Syntax


class Expectation(NamedTuple):
    """`shifted` has the nodes that the terminals would make, and may have those of others."""

    position: int
    terminals: list[int]
    can_end: bool
    shifted: list[Node]

    def arcs(self) -> Iterator[tuple[Node, int]]:
        """Each node that would shift one of the terminals, with that terminal."""
        wanted = set(self.terminals)
        for top in self.shifted:
            if top.state.symbol in wanted:
                yield from ((node, top.state.symbol) for node in top.below)


class OpenItem(NamedTuple):
    """A positive conjunct that has come up to `node`, where it awaits its symbol `dot`."""

    conjunct: int
    dot: int
    node: Node


def awaiting(syntax: Syntax, node: Node, symbol: int) -> Iterator[OpenItem]:
    """The items of a node that a symbol would carry on."""
    if symbol == END:
        return
    for item in node.state.after(symbol).row.kernel:
        conjunct, dot = syntax.items[item]
        if syntax.rules_with[conjunct] or syntax.spec.conjuncts[conjunct][0] == END:
            yield OpenItem(conjunct, dot - 1, node)


def nodes_under(node: Node, arcs: int) -> set[Node]:
    nodes = {node}
    for _ in range(arcs):
        nodes = set().union(*(each.below for each in nodes))
    return nodes
