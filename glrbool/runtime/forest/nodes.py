"""Making the value of a rule from the values of its symbols.

A value is a token, a tree, or a rope: a tuple of values that waits to be spliced into a parent.
Ropes are never changed, so stacks and conjuncts can share them, and a list of n items costs O(n)
whichever way its rule recurses.
"""

from collections.abc import Sequence
from typing import Any

from glrbool.runtime.source import Source
from glrbool.runtime.syntax import RuleSpec, Syntax
from glrbool.runtime.tree import Kind, Token, Tree

Value = Any
Children = tuple[Tree | Token, ...]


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


def settle(children: Children, start: int) -> Children:
    """Put each empty child at the end of the child before it, or else at its parent's start.

    An empty node could stand anywhere in a run of ignored text. This keeps it in its parent.
    """
    placed = []
    for child in children:
        if child._length:
            start = child.start + child._length
        elif child.start != start:
            child = _moved(child, start)
        placed.append(child)
    return tuple(placed)


def _moved(empty: Tree | Token, offset: int) -> Tree | Token:
    source = empty._source
    token = Token(source, offset, offset)
    copies: dict[int, Tree | Token] = {}
    for tree in empty.subtrees() if isinstance(empty, Tree) else ():
        conjuncts = tuple(tuple(copies.get(id(c), token) for c in each) for each in tree.conjuncts)
        copies[id(tree)] = Tree(source, offset, offset, tree._kind, conjuncts)
    return copies.get(id(empty), token)


def make_value(
    source: Source, rule: RuleSpec, start: int, conjuncts: Sequence[tuple[Value, ...]]
) -> Value:
    if rule.blank:
        return Token(source, start, start)
    if rule.kind is None:
        rope = tuple(filter(None, conjuncts[0]))  # ropes of empty ropes can be exponential
        return rope[0] if len(rope) == 1 else rope
    return _make_tree(source, rule.kind, start, conjuncts)


def make_root(syntax: Syntax, source: Source, start: int, value: Value) -> Tree:
    """The tree for a value of the start symbol, which is kept even if it is an `_inlined` rule."""
    symbol = syntax.spec.start
    if symbol in syntax.spliced:
        return _make_tree(source, (syntax.spec.names[symbol], None), start, [(value,)])
    root: Tree = value
    return root


def _make_tree(source: Source, kind: Kind, start: int, ropes: Sequence[tuple[Value, ...]]) -> Tree:
    end = start
    conjuncts = []
    for rope in ropes:
        children = settle(flatten(rope), start)
        conjuncts.append(children)
        if children:
            end = max(end, children[-1].end)
    return Tree(source, start, end, kind, tuple(conjuncts))
