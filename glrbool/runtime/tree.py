"""The trees and tokens that a parse returns.

The conjuncts of a rule share subtrees, and a tree may be as deep as the input is long. So code that
walks a tree must visit a shared node only once, and must not recurse.
"""

from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any, cast

from glrbool.runtime.excerpts import quote_input
from glrbool.runtime.source import Source

# What sort of node a tree is: `(name, label)`, or `(name, label, fields)` if it has fields. Each
# field is `(name, whether it is a list, indices of its children)`. The indices count through the
# children of all the conjuncts.
Kind = tuple[Any, ...]
Shape = tuple[tuple[str, bool], ...]  # each field's name, and whether the field is a list


def with_fields(kind: Kind, shape: Shape, names: Sequence[tuple[str, ...]]) -> Kind:
    """Add fields to `kind`, given the field names that each child of the node has."""
    indices: dict[str, list[int]] = {name: [] for name, _ in shape}
    for index, own in enumerate(names):
        for name in own:
            indices[name].append(index)
    fields = tuple((name, several, tuple(indices[name])) for name, several in shape)
    return (*kind, fields) if fields else kind


def fields_of(kind: Kind) -> tuple[tuple[str, bool, tuple[int, ...]], ...]:
    return kind[2] if len(kind) > 2 else ()


class Span:
    """A stretch of the input, with no ignored text at its ends."""

    __slots__ = ("_length", "_source", "start")
    _length: int  # stored in place of the end, since Python shares small integers
    _source: Source
    start: int

    @property
    def end(self) -> int:
        """The offset after the last character."""
        return self.start + self._length

    @property
    def text(self) -> str:
        """The part of the input from `start` to `end`."""
        return self._source.text[self.start : self.start + self._length]

    def __bytes__(self) -> bytes:
        """The bytes from `start` to `end`, for a grammar with `%bytes`."""
        if not self._source.is_bytes:
            raise TypeError(
                "only a grammar with %bytes gives nodes of bytes: write node.text.encode() for text"
            )
        return self.text.encode("latin-1")

    @property
    def line(self) -> int:
        """The line on which the span starts, counted from 1."""
        return self._source.locate(self.start)[0]

    @property
    def column(self) -> int:
        """The column in which the span starts, counted from 1."""
        return self._source.locate(self.start)[1]


class Token(Span):
    """The text that one terminal matched."""

    __slots__ = ()
    __match_args__ = ("text",)

    def __init__(self, source: Source, start: int, end: int) -> None:
        self._source = source
        self.start = start
        self._length = end - start

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Token):
            return NotImplemented
        return self.start == other.start and self.text == other.text

    def __hash__(self) -> int:
        return hash((self.start, self.text))

    def __reduce__(self) -> tuple[Any, ...]:
        return Token, (self._source, self.start, self.end)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Token({quote_input(self._source, self.text, 60)}, {self.start}..{self.end})"


class PlacedToken(Token):
    """An empty token, such as `Indent`, that keeps its offset if it stands between two texts."""

    __slots__ = ()


class GapToken(Token):
    """The value of a gap, which only skips ignored text. Finished trees hold no such token."""

    __slots__ = ()


class Tree(Span):
    """One rule applied to a span, with a parse of each of the rule's positive conjuncts."""

    # Making nodes is most of the cost of a parse. So nodes are small, and the plain loop fills the
    # slots directly, without calling `__init__`. `_parts` is one of: a tuple of children, an only
    # child, a list with a tuple for each conjunct, or an object whose `unfold` makes the children
    # when they are first needed. `unfold` may add the fields to `_kind`, and may leave a list of
    # the first conjunct's tuple and a function that gives the later ones. No field is in those.
    __slots__ = ("_hash", "_kind", "_parts")
    __match_args__ = ("name", "children")
    _hash: int
    _kind: Kind
    _parts: Any

    def __init__(
        self,
        source: Source,
        start: int,
        end: int,
        kind: Kind,
        conjuncts: "tuple[tuple[Tree | Token, ...], ...]",
    ) -> None:
        self._source = source
        self.start = start
        self._length = end - start
        self._kind = kind
        self._parts = list(conjuncts) if len(conjuncts) > 1 else conjuncts[0]

    @property
    def name(self) -> str:
        """The name of the rule that made this node."""
        return cast(str, self._kind[0])

    @property
    def label(self) -> str | None:
        """The `=> label` of the alternative that made this node, or None."""
        return cast("str | None", self._kind[1])

    @property
    def children(self) -> "tuple[Tree | Token, ...]":
        """The nodes and tokens of the rule's first conjunct."""
        parts = self._parts
        if type(parts) is tuple:
            return parts
        if type(parts) is Token or type(parts) is Tree:
            return (parts,)
        if type(parts) is not list:
            parts = (parts,) if isinstance(parts, Span) else parts.unfold(self)
        return parts if type(parts) is tuple else parts[0]

    @property
    def conjuncts(self) -> "tuple[tuple[Tree | Token, ...], ...]":
        """The children of each positive conjunct. `children` is the first."""
        children = self.children
        if type(parts := self._parts) is not list:
            return (children,)
        if type(parts[1]) is not tuple:
            parts = self._parts = [children, *parts[1]()]
        return tuple(parts)

    @property
    def fields(self) -> dict[str, Any]:
        """The children by field name: a list if there can be several, else the child or None."""
        fields = self._fields()
        return {name: self._picked(several, own) for name, several, own in fields} if fields else {}

    def __getitem__(self, name: str) -> Any:
        """The entry of `fields` with this name."""
        for own, several, indices in self._fields():
            if own == name:
                return self._picked(several, indices)
        if not isinstance(name, str):
            raise TypeError(f"a tree is indexed by a field's name; write tree.children[{name!r}]")
        raise KeyError(f"{self.name} has no field {name}, but {', '.join(self.fields) or 'none'}")

    __iter__ = None  # without this, Python would try to iterate through `__getitem__`

    def _fields(self) -> tuple[tuple[str, bool, tuple[int, ...]], ...]:
        """The fields in `_kind`, which has them for certain only once the node is unfolded."""
        if type(self._parts) is not tuple:
            _ = self.children
        return fields_of(self._kind)

    def _picked(self, several: bool, indices: Sequence[int]) -> Any:
        """The children at some ascending indices: a list if `several`, else the child or None."""
        children = self.children
        if not indices or indices[-1] < len(children):
            found = [children[index] for index in indices]
        else:
            found = list(map(self._child, indices))
        return found if several else found[0] if found else None

    def _child(self, index: int) -> Any:
        """The child at an index that counts through all the conjuncts."""
        for conjunct in self.conjuncts:
            if index < len(conjunct):
                break
            index -= len(conjunct)
        return conjunct[index]

    def _later_fields(self) -> list[Any]:
        """The children of later conjuncts that are in a field."""
        count = len(self.children)
        if type(self._parts) is not list or len(self._kind) == 2:
            return []
        indices = {index for *_, own in self._kind[2] for index in own if index >= count}
        return list(map(self._child, sorted(indices)))

    def _with_children(self, children: tuple[Any, ...]) -> "Tree":
        """A copy with other children in its first conjunct. Later conjuncts are not unfolded."""
        _ = self.children
        twin = Tree(self._source, self.start, self.end, self._kind, (children,))
        if type(parts := self._parts) is list:
            twin._parts = [children, *parts[1:]]
        return twin

    def subtrees(self) -> "Iterator[Tree]":
        """Every tree under any conjunct, once each, children first. This tree comes last."""
        seen = {id(self)}
        stack = [(self, _branches(self))]
        while stack:
            for child in stack[-1][1]:
                if id(child) not in seen:
                    seen.add(id(child))
                    stack.append((child, _branches(child)))
                    break
            else:
                yield stack.pop()[0]

    def ignored(self) -> list[Token]:
        """The pieces of ignored text in this node's span, or in the whole input for a root."""
        source = self._source
        spans = (
            span for gap in _spans_between_tokens(self) for span in source.ignored_between(*gap)
        )
        return [Token(source, start, end) for start, end in spans]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        seen = set()
        pairs = [(self, other)]
        while pairs:
            left, right = pairs.pop()
            if left is right or (id(left), id(right)) in seen:
                continue
            seen.add((id(left), id(right)))
            if _shallow_value(left) != _shallow_value(right):
                return False
            pairs += zip(_branches(left), _branches(right), strict=True)
        return True

    def __hash__(self) -> int:
        stack = [self]
        while not hasattr(self, "_hash"):
            waiting = [child for child in _branches(stack[-1]) if not hasattr(child, "_hash")]
            if waiting:
                stack += waiting
            else:
                tree = stack.pop()
                tree._hash = hash(
                    (_shallow_value(tree), *(child._hash for child in _branches(tree)))
                )
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        splits = ((gap, self._source.ignored_between(*gap)) for gap in _spans_between_tokens(self))
        return _from_rows, (_rows(self), {gap: spans for gap, spans in splits if spans != [gap]})

    def _repr_html_(self) -> str | None:
        """The display in notebooks. In a generated module it works only if glrbool is installed."""
        try:
            return cast(str, import_module("glrbool").render(self, "notebook"))
        except ImportError:
            return None

    def __repr__(self) -> str:
        label = f" => {self.label}" if self.label else ""
        text = quote_input(self._source, self.text, 60)
        return f"Tree({self.name}{label}, {text}, {self.start}..{self.end})"


def field_indices(tree: Tree) -> dict[str, Any]:
    """Like `tree.fields`, but with each child's index, counted through all the conjuncts."""
    fields = tree._fields()
    return {name: list(own) if several else next(iter(own), None) for name, several, own in fields}


def _branches(tree: Tree) -> Iterator[Tree]:
    return (child for conjunct in tree.conjuncts for child in conjunct if isinstance(child, Tree))


def _spans_between_tokens(root: Tree) -> Iterator[tuple[int, int]]:
    """The spans between the tree's tokens.

    A value that a `Transformer` left in the tree has no span, so the text next to it is left out.
    """
    source = root._source
    start, end = (0, len(source.text)) if source.whole else (root.start, root.end)
    stack: list[object] = [Token(source, end, end), root]
    known = True
    while stack:
        node = stack.pop()
        if not isinstance(node, Span):
            known = False
        elif node._length or not stack:
            if known and start < node.start:
                yield start, node.start
            start, known = node.start if isinstance(node, Tree) else node.end, True
            stack += reversed(node.children) if isinstance(node, Tree) else ()


def _shallow_value(tree: Tree) -> tuple[object, ...]:
    """What equality compares in one node. Each subtree is replaced by the placeholder `Tree`."""
    shape = tuple(
        tuple(Tree if isinstance(child, Tree) else child for child in conjunct)
        for conjunct in tree.conjuncts
    )
    return tree._kind, tree.start, tree.end, shape


def _rows(root: Tree) -> list[tuple[Any, ...]]:
    """Flatten a tree for pickling: one row for each node, children before parents.

    A row refers to a subtree by the number of its row, and holds any other child in a 1-tuple.
    """
    numbers: dict[int, int] = {}
    rows: list[tuple[Any, ...]] = []
    for tree in root.subtrees():
        links = [
            [numbers[id(child)] if isinstance(child, Tree) else (child,) for child in conjunct]
            for conjunct in tree.conjuncts
        ]
        numbers[id(tree)] = len(rows)
        rows.append((tree._source, tree.start, tree.end, tree._kind, links))
    return rows


def _from_rows(rows: list[tuple[Any, ...]], splits: dict[Any, Any] | None = None) -> Tree:
    """The inverse of `_rows`. Pickles refer to this function, so its name must not change."""
    if splits:
        for source in {row[0] for row in rows}:
            source.splits = {**source.splits, **splits}
    trees: list[Tree] = []
    for source, start, end, kind, links in rows:
        conjuncts = tuple(
            tuple(trees[link] if isinstance(link, int) else link[0] for link in conjunct)
            for conjunct in links
        )
        trees.append(Tree(source, start, end, kind, conjuncts))
    return trees[-1]
