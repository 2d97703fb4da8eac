"""The fewest terminals that close all that is open in a graph."""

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
    """Each terminal, and if its rule is a Boolean one the position at which that starts.

    Each conjunct is taken for a rule of its own, so the text may yet be rejected. There is none if
    finding it takes over `most` steps.
    """
    syntax, order, done = graph.syntax, count(), set[tuple[Node, int]]()
    queue: list[tuple[int, int, int, int, Node, Any]] = []  # the last is the path, as a chain

    def offer(size: int, conjunct: int, dot: int, node: Node, arcs: int, path: Any) -> None:
        rest = syntax.bodies[conjunct][dot:]
        if all(symbol in syntax.shortest for symbol in rest):
            size += sum(syntax.shortest[symbol][0] for symbol in rest)
            for origin in sorted(nodes_under(node, arcs), key=_canonical):
                start = origin.position if conjunct in syntax.in_boolean_rule else None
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
    """The top of a graph. Two that agree in it are taken to have the same future."""
    nodes = sorted((n for layer in graph.layers.values() for n in layer.values()), key=_canonical)
    seen = set(nodes)
    for node in nodes:  # grows
        if len(nodes) < most:
            nodes += sorted(node.below - seen, key=_canonical)
            seen |= node.below
    return tuple(node.state.row.kernel for node in nodes)


def _canonical(node: Node) -> tuple[int, tuple[int, ...]]:
    """States are numbered as input first needs them, so their numbers would not do."""
    return -node.position, node.state.row.kernel
