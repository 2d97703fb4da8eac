"""Finds the fewest terminals that would complete the input from a graph."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any

from glrbool.runtime.explain.expectation import awaiting, nodes_under
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.nodes import Node
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import END


def completion(graph: Graph, most: int) -> Iterator[tuple[int, int | None]]:
    """Yield each terminal, with the start position of its rule where its text may depend on that.

    That is so in a Boolean rule, and for a dependent terminal.

    Each conjunct is treated as a rule of its own, so the completed text may still be rejected.
    Nothing is yielded if the search takes more than `most` steps.
    """
    syntax, order, done = graph.syntax, count(), set[tuple[Node, int]]()
    # The last item is the path so far, as a linked list.
    queue: list[tuple[int, int, int, int, Node, Any]] = []

    def offer(size: int, conjunct: int, dot: int, node: Node, arcs: int, path: Any) -> None:
        rest = syntax.bodies[conjunct][dot:]
        if all(symbol in syntax.shortest for symbol in rest):
            size += sum(syntax.shortest[symbol][0] for symbol in rest)
            for origin in sorted(nodes_under(node, arcs), key=_canonical):
                depends = any(map(syntax.after_prefix.__contains__, rest))
                start = origin.position if depends or conjunct in syntax.in_boolean_rule else None
                step = (rest, start, path)
                heappush(queue, (size, -origin.position, conjunct, next(order), origin, step))

    for node in sorted(graph.layers[min(graph.layers)].values(), key=_canonical):
        for conjunct, dot in map(syntax.items.__getitem__, node.state.row.kernel):
            if syntax.rules_with[conjunct] or syntax.spec.conjuncts[conjunct][0] == END:
                offer(0, conjunct, dot, node, dot, None)
    while queue and len(done) < most:
        checkpoint()
        size, _, conjunct, _, node, path = heappop(queue)
        head = syntax.spec.conjuncts[conjunct][0]
        if head == END:
            steps = []
            while path:
                *step, path = path
                steps.append(step)
            for rest, start in reversed(steps):
                yield from ((terminal, start) for terminal in syntax.shortest_terminals(rest))
            return
        if (node, head) not in done:
            done.add((node, head))
            for conjunct, dot, _ in awaiting(syntax, node, head):
                offer(size, conjunct, dot + 1, node, dot, path)


def outline(graph: Graph, most: int) -> tuple[tuple[int, ...], ...]:
    """A summary of the top of a graph. Graphs with equal outlines are taken to parse alike."""
    nodes = sorted((n for layer in graph.layers.values() for n in layer.values()), key=_canonical)
    seen = set(nodes)
    for node in nodes:  # grows
        if len(nodes) < most:
            nodes += sorted(node.below - seen, key=_canonical)
            seen |= node.below
    return tuple(node.state.row.kernel for node in nodes)


def _canonical(node: Node) -> tuple[int, tuple[int, ...]]:
    """A sort key that is the same on every run.

    The numbers of states are not, since states are numbered in the order that input first needs
    them.
    """
    return -node.position, node.state.row.kernel
