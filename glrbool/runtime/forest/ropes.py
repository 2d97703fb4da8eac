"""Ropes, and how a rope becomes the children of a node.

A *rope* is a nested tuple of tokens and trees that will be spliced into a parent's children. In a
grammar with fields, a part of a rope may be wrapped in `Named`.

Ropes are never changed, so stacks and conjuncts can share them. A list of n items costs O(n),
whether its rule is left-recursive or right-recursive.
"""

from typing import Any, NamedTuple

from glrbool.runtime.tree import GapToken, PlacedToken, Token, Tree

Value = Any  # a token, a tree, a rope or a `Named`
Rope = tuple[Value, ...]
Children = tuple[Tree | Token, ...]
FieldNames = tuple[str, ...]


class Named(NamedTuple):
    names: FieldNames  # the fields that every child in `value` belongs to
    value: Value


def flatten(rope: Rope) -> Children:
    """The children in a rope that has no `Named`."""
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


def flatten_named(rope: Rope, names: list[FieldNames]) -> Children:
    """The children in any rope. The field names of each, except for gaps, are added to `names`."""
    children = []
    stack: list[tuple[FieldNames, Value]] = [((), rope)]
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
    return tuple(children)


def place_empty_children(children: Children, start: int) -> tuple[Children, int]:
    """Give each empty child its offset, and drop gap tokens. Also returns the parent's start.

    An empty child could stand anywhere in a run of ignored text. Before the first child that has
    text, it moves to that child's start, and after the last one, to that child's end. So the
    parent's span has no ignored text at its ends. Between the two, a `PlacedToken` keeps its
    offset, and any other empty child moves to the end of the child before it.

    If no child has text, they all stand at `start`.
    """
    placed: list[Tree | Token] = []
    end = offset = None  # of the latest text, and of the latest child after that
    for child in children:
        if child._length:
            if end is None:
                start = child.start
                if placed:
                    placed = [_moved(each, start) for each in placed]
            end = offset = child.start + child._length
            placed.append(child)
        elif type(child) is not GapToken:
            if offset is not None and child.start != offset:
                offset = child.start if _is_placed(child) else offset
                child = _moved(child, offset)
            placed.append(child)
    if end is None or offset != end:
        for index in reversed(range(len(placed))):
            if placed[index]._length:
                break
            placed[index] = _moved(placed[index], start if end is None else end)
    return tuple(placed), start


def _is_placed(empty: Tree | Token) -> bool:
    """Whether an empty node is or contains a `PlacedToken`."""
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
    if not isinstance(empty, Tree):
        return type(empty)(source, offset, offset)
    copies: dict[int, Tree | Token] = {}
    for tree in empty.subtrees():
        conjuncts = tuple(
            tuple(copies[id(c)] if isinstance(c, Tree) else _moved(c, offset) for c in each)
            for each in tree.conjuncts
        )
        copies[id(tree)] = Tree(source, offset, offset, tree._kind, conjuncts)
    return copies[id(empty)]
