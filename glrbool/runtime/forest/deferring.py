"""Nodes whose ropes are flattened only when their children are looked at.

Conjuncts share ropes. In `L -> "a" | L "a" & "a"* "a"`, the rope for `"a"*` in each `L` extends the
rope in the `L` before it. Together the ropes take linear space, but flattening each takes quadratic
time and space. So once a parse has flattened several children for each position of its input, it
*defers* its further nodes: each keeps its ropes, and needs only their `Extent` to know its span.
"""

from collections.abc import Callable
from typing import NamedTuple

from glrbool.runtime.forest.ropes import (
    Children,
    FieldNames,
    Named,
    Rope,
    Value,
    flatten_named,
    place_empty_children,
)
from glrbool.runtime.syntax import NodeSpec
from glrbool.runtime.tree import GapToken, Kind, Tree, with_fields


class Extent(NamedTuple):
    """How many children a rope has, and where their text lies. `end` is 0 if they have none."""

    size: int
    start: int
    end: int


def extent_of(rope: Rope, known: dict[int, tuple[Extent, Value]]) -> Extent:
    """A rope's extent. Only the parts that are not in `known` are visited, and are then added.

    `known` is keyed by `id`, and holds each part so that its id cannot be reused.
    """
    stack: list[Value] = [rope]
    while stack:
        part = stack[-1]
        inner = (part.value,) if type(part) is Named else part
        if new := [each for each in inner if isinstance(each, tuple) and id(each) not in known]:
            stack += new
            continue
        size = start = end = 0
        for each in inner:
            if isinstance(each, tuple):
                own = known[id(each)][0]
            else:
                own = Extent(type(each) is not GapToken, each.start, each._length and each.end)
            size, start, end = size + own.size, start if end else own.start, own.end or end
        known[id(stack.pop())] = Extent(size, start, end), part
    return known[id(rope)][0]


class Deferred(NamedTuple):
    """The `_parts` of a deferred node. `rope` gives the rope of each of its `conjuncts` by index.

    Each conjunct has text, so the places of its empty children do not depend on the node.
    """

    kind: Kind  # without fields
    node_spec: NodeSpec | None
    conjuncts: int
    rope: Callable[[int], Rope]

    def unfold(self, tree: Tree) -> object:
        """Give `tree` its children and its fields. Later conjuncts without fields wait."""
        node_spec = self.node_spec
        names: list[FieldNames] = []
        count = self.conjuncts if node_spec and node_spec.has_later_fields else 1
        parts: list[object] = [self._children(index, names) for index in range(count)]
        if count < self.conjuncts:
            parts.append(self._later)
        tree._kind = with_fields(self.kind, node_spec.shape, names) if node_spec else self.kind
        tree._parts = unfolded = parts if parts[1:] else parts[0]
        return unfolded

    def _children(self, index: int, names: list[FieldNames]) -> Children:
        return place_empty_children(flatten_named(self.rope(index), names), 0)[0]

    def _later(self) -> list[Children]:
        return [self._children(index, []) for index in range(1, self.conjuncts)]
