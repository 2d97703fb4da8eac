"""From what the core found out about a rejection to a `ParseError`."""

from functools import cache
from typing import NamedTuple

from glrbool.native.packing import unpacked
from glrbool.runtime.errors import ParseError
from glrbool.runtime.explain.expectation import Expectation
from glrbool.runtime.explain.messages import describe_forbidden, describe_unexpected
from glrbool.runtime.glr.graph import Failure
from glrbool.runtime.glr.nodes import Node
from glrbool.runtime.glr.program import Program
from glrbool.runtime.scan.cut import Cut, Terminals
from glrbool.runtime.scan.cut_scanner import CutScanner
from glrbool.runtime.scan.layout import LEVEL_FAULTS
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source

_NODE_SIZE = 5  # numbers, which core/core.h lists


class Rejection(NamedTuple):
    """The part of the core's `Outcome` that explains one."""

    position: int
    expected: tuple[int, ...]
    can_end: bool
    cause: tuple[int, ...]
    is_forbidden: bool
    nodes: bytes
    arcs: bytes
    shifted: tuple[int, ...]
    pieces: bytes
    links: bytes
    fault: int

    def error(self, program: Program, source: Source) -> ParseError:
        syntax, lexicon, numbers = program.syntax, program.lexicon, self.cause
        scanner: Scanner
        if source.words is not None or syntax.spec.cutting:
            scanner = CutScanner(lexicon, source, self._cut())
        else:
            scanner = Scanner(lexicon, source)
        cause = None
        if numbers:
            cause = Failure(numbers[0], numbers[1], numbers[2], tuple(map(bool, numbers[3:])))
        graph = _Graph(program, self.nodes, self.arcs)
        shifted = list(map(graph.node, self.shifted))
        expectation = Expectation(self.position, list(self.expected), self.can_end, shifted)
        if cause and self.is_forbidden:
            return describe_forbidden(syntax, scanner, expectation, cause).error(source)
        return describe_unexpected(syntax, scanner, expectation, cause).error(source)

    def _cut(self) -> Cut:
        pieces, links = unpacked(self.pieces), unpacked(self.links)

        @cache
        def members(look: int) -> Terminals:
            return frozenset(_chain(links, look))

        terminals = list(map(members, pieces[2::3].tolist()))
        fault = [LEVEL_FAULTS[self.fault - 1]] if self.fault else []
        return Cut(pieces[::3].tolist(), pieces[1::3].tolist(), terminals, fault)


class _Graph:
    """Only the nodes that a message looks at are made."""

    def __init__(self, program: Program, nodes: bytes, arcs: bytes) -> None:
        self._program = program
        self._nodes, self._arcs = unpacked(nodes), unpacked(arcs)
        self._made: dict[int, Node] = {}

    def _record(self, index: int) -> "memoryview[int]":
        return self._nodes[_NODE_SIZE * index : _NODE_SIZE * (index + 1)]

    def node(self, index: int) -> Node:
        if index not in self._made:
            number, symbol, position, _, _ = self._record(index)
            node = self._made[index] = _PackedNode.__new__(_PackedNode)
            node.state, node.position = self._program.state(number, symbol), position
            node.graph, node.index = self, index
        return self._made[index]

    def sources(self, index: int) -> set[Node]:
        *_, first, others = self._record(index)
        return set(map(self.node, [first, *_chain(self._arcs, others)] if first >= 0 else []))


class _PackedNode(Node):
    __slots__ = ("graph", "index")
    graph: _Graph
    index: int

    def __getattr__(self, name: str) -> set[Node]:
        if name != "below":
            raise AttributeError(name)
        self.below = self.graph.sources(self.index)
        return self.below


def _chain(links: "memoryview[int]", link: int) -> list[int]:
    members = []
    while link:
        members.append(links[2 * link])
        link = links[2 * link + 1]
    return members
