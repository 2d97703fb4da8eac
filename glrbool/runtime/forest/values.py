"""Makes the value of a rule from the values of its symbols.

A value is a token, a tree, or a *rope*: a nested tuple of values that will be spliced into a
parent's children. In a grammar with fields, a value in a rope may be wrapped in `Named`.

Ropes are never changed, so stacks and conjuncts can share them. A list of n items costs O(n),
whether its rule is left-recursive or right-recursive.
"""

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple

from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import RuleSpec, Syntax
from glrbool.runtime.tree import GapToken, Kind, PlacedToken, Shape, Token, Tree, with_fields

Value = Any
Children = tuple[Tree | Token, ...]


class Named(NamedTuple):
    names: tuple[str, ...]  # the fields that every child in `value` belongs to
    value: Value


def flatten(rope: tuple[Value, ...]) -> Children:
    children = []
    stack = list(rope)
    while stack:
        value = stack.pop()
        if type(value) is tuple:
            stack += value
        else:
            children.append(value)
    children.reverse()
    return tuple(children)


def place_empty_children(children: Children, start: int) -> tuple[Children, int]:
    """Move each empty child to the end of the child before it, or else to its parent's start.

    An empty node could stand anywhere in a run of ignored text, and this keeps it inside its
    parent. Gap tokens are dropped. Returns the children and the parent's start, which lies after
    any leading gap.
    """
    placed: list[Tree | Token] = []
    offset = None
    for child in children:
        if child._length or _is_placed(child):
            if offset is None:
                start = child.start
                placed = [_moved(each, start) for each in placed]
            offset = child.start + child._length
            placed.append(child)
        elif type(child) is not GapToken:
            placed.append(child if offset is None else _moved(child, offset))
    return tuple(placed if offset is not None else [_moved(each, start) for each in placed]), start


def _is_placed(empty: Tree | Token) -> bool:
    """Whether an empty node is or contains a `PlacedToken`, and so must not be moved."""
    if not isinstance(empty, Tree):
        return type(empty) is PlacedToken
    if len(children := empty.children) < 2 and not (children and isinstance(children[0], Tree)):
        return bool(children) and type(children[0]) is PlacedToken
    return any(type(leaf) is PlacedToken for tree in empty.subtrees() for leaf in tree.children)


def _moved(empty: Tree | Token, offset: int) -> Tree | Token:
    """An empty node or token at `offset`. Values may be shared, so it is copied if it must move."""
    if empty.start == offset:
        return empty
    source = empty._source
    token = Token(source, offset, offset)
    if not isinstance(empty, Tree):
        return token
    copies: dict[int, Tree | Token] = {}
    for tree in empty.subtrees():
        conjuncts = tuple(tuple(copies.get(id(c), token) for c in each) for each in tree.conjuncts)
        copies[id(tree)] = Tree(source, offset, offset, tree._kind, conjuncts)
    return copies[id(empty)]


def make_value(
    scanner: Scanner, rule: RuleSpec, position: int, conjuncts: Sequence[tuple[Value, ...]]
) -> Value:
    """The value of a rule from `position`, given the values of each positive conjunct's symbols."""
    source, start = scanner.source, scanner.offset(position)
    if rule.blank:
        return Token(source, start, start)
    node_spec = rule.node_spec
    if node_spec and node_spec.names:
        conjuncts = [
            tuple(Named(own, v) if own and v else v for own, v in zip(names, values, strict=True))
            for names, values in zip(node_spec.names, conjuncts, strict=False)
        ]
    if rule.kind is None:
        # Empty ropes are dropped, since nesting them can make `flatten` take exponential time.
        rope = tuple(filter(None, conjuncts[0]))
        return rope[0] if len(rope) == 1 else rope
    if node_spec is None:
        return _make_tree(source, rule.kind, start, conjuncts)
    tree = _make_named_tree(source, rule.kind, node_spec.shape, start, conjuncts)
    if node_spec.collapses and len(tree.children) == 1:
        scanner.last_collapsed = tree
        return tree.children[0]
    return tree


def whole_source(source: Source) -> Source:
    """A copy of `source` for the root of a tree, so that `Tree.ignored` covers the whole input."""
    twin = copy(source)
    twin.whole, twin.splitter = True, source.splitter
    return twin


def make_root(syntax: Syntax, scanner: Scanner, value: Value) -> Tree:
    """The root for the start symbol's value, which must be the last value that was made.

    The root is a node even if the start symbol is `_inlined`, or is a `?Name` with one child.
    """
    source = whole_source(scanner.source)
    if syntax.spec.root:
        start = scanner.offset(scanner.first)
        return _make_named_tree(source, *syntax.spec.root, start, [(value,)])
    tree = flatten((value,))[0]  # a lexical start symbol has a gap after it
    if scanner.last_collapsed and scanner.last_collapsed.children[0] is tree:
        tree = scanner.last_collapsed
    assert isinstance(tree, Tree)
    return Tree(source, tree.start, tree.end, tree._kind, tree.conjuncts)


def _make_named_tree(
    source: Source, kind: Kind, shape: Shape, start: int, ropes: Sequence[tuple[Value, ...]]
) -> Tree:
    if not shape:
        return _make_tree(source, kind, start, ropes)
    names: list[tuple[str, ...]] = []
    conjuncts = []
    for rope in ropes:
        children = []
        stack: list[tuple[tuple[str, ...], Value]] = [((), rope)]
        while stack:
            own, value = stack.pop()
            if type(value) is tuple:
                stack += [(own, each) for each in reversed(value)]
            elif type(value) is Named:
                stack.append(((*own, *(n for n in value.names if n not in own)), value.value))
            else:
                children.append(value)
                if type(value) is not GapToken:
                    names.append(own)
        conjuncts.append(tuple(children))
    return _make_tree(source, with_fields(kind, shape, names), start, conjuncts)


def _make_tree(source: Source, kind: Kind, start: int, ropes: Sequence[tuple[Value, ...]]) -> Tree:
    end = start
    conjuncts, starts = [], []
    for rope in ropes:
        children, first = place_empty_children(flatten(rope), start)
        conjuncts.append(children)
        starts.append(first)
        if children:
            end = max(end, children[-1].end)
    start = min(starts)
    return Tree(source, start, end, kind, tuple(conjuncts))
