"""From what the core found out about a rejection to a `ParseError`."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple, cast

from glrbool.native.layout import CUT_TOKEN, LINK, REPORTED_NODE, CutFault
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
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source

_FAULT_MESSAGES = dict(zip((CutFault.WRONG_LEVEL, CutFault.MIXED_LEVEL), LEVEL_FAULTS, strict=True))


class Rejection(NamedTuple):
    """The fields of the core's `Outcome` that explain a rejection. core/core.h describes them."""

    position: int
    expected: tuple[int, ...]
    can_end: bool
    cause: tuple[int, ...]
    is_forbidden: bool
    nodes: bytes
    arcs: bytes
    shifted: tuple[int, ...]
    tokens: bytes
    links: bytes
    fault: int

    def error(self, program: Program, source: Source) -> ParseError:
        syntax, lexicon, numbers = program.syntax, program.lexicon, self.cause
        scanner: Scanner
        if source.words is not None or syntax.spec.cutting:
            scanner = _PackedScanner(lexicon, source, self)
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


class _PackedScanner(CutScanner):
    """The core's cut of a text. A message reads few tokens, so they are left packed."""

    def __init__(self, lexicon: Lexicon, source: Source, rejection: Rejection) -> None:
        fault = [_FAULT_MESSAGES[rejection.fault]] if rejection.fault != CutFault.NO_FAULT else []
        super().__init__(lexicon, source, Cut([], [], [], fault))
        tokens, links = unpacked(rejection.tokens), _Links(rejection.links)
        starts = array("i", CUT_TOKEN.column(tokens, "start").tobytes())
        self.stop = len(starts)
        starts.append(len(source.text))
        self.starts, self.lengths = starts, CUT_TOKEN.column(tokens, "length")
        looks = CUT_TOKEN.column(tokens, "terminals")
        self._terminals = cast(list[Terminals], _Looks(looks, links, lexicon.dependent_terminals))


class _Looks:
    """By token, the set of the terminals that match it. The core's looks add the dependent ones."""

    def __init__(self, looks: Sequence[int], links: "_Links", dependent: Terminals) -> None:
        self._looks, self._links, self._dependent = looks, links, dependent

    def __getitem__(self, position: int) -> Terminals:
        return frozenset(self._links.members(self._looks[position])) - self._dependent


class _Links:
    """Linked lists of numbers, stored in one array of `Link` records."""

    def __init__(self, data: bytes) -> None:
        self._member = LINK.column(unpacked(data), "member")
        self._rest = LINK.column(unpacked(data), "rest")

    def members(self, link: int) -> list[int]:
        members = []
        while link:
            members.append(self._member[link])
            link = self._rest[link]
        return members


class _Graph:
    """The core's graph as Python nodes. Only the nodes that a message looks at are made."""

    def __init__(self, program: Program, nodes: bytes, arcs: bytes) -> None:
        self._program = program
        self._nodes, self._arcs = unpacked(nodes), _Links(arcs)
        self._made: dict[int, Node] = {}

    def _field(self, index: int, name: str) -> int:
        return REPORTED_NODE.column(self._nodes, name)[index]

    def node(self, index: int) -> Node:
        if index not in self._made:
            node = self._made[index] = _PackedNode.__new__(_PackedNode)
            state, symbol = self._field(index, "state"), self._field(index, "symbol")
            node.state = self._program.state(state, symbol)
            node.position = self._field(index, "position")
            node.graph, node.index = self, index
        return self._made[index]

    def sources(self, index: int) -> set[Node]:
        first, others = self._field(index, "source"), self._field(index, "extra_arcs")
        return set(map(self.node, [first, *self._arcs.members(others)] if first >= 0 else []))


class _PackedNode(Node):
    """A node whose arcs are read from the core's graph when they are first asked for."""

    __slots__ = ("graph", "index")
    graph: _Graph
    index: int

    def __getattr__(self, name: str) -> set[Node]:
        if name != "below":
            raise AttributeError(name)
        self.below = self.graph.sources(self.index)
        return self.below
