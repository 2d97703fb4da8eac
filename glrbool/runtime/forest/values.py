"""Makes the value of a rule from the values of its symbols.

A value is a token, a tree, or a rope of values that will be spliced into a parent: see ropes.py.
"""

from collections.abc import Sequence
from copy import copy

from glrbool.runtime.forest.deferring import Deferred, extent_of
from glrbool.runtime.forest.ropes import (
    FieldNames,
    Named,
    Rope,
    Value,
    flatten,
    flatten_named,
    place_empty_children,
)
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import RuleSpec, Syntax
from glrbool.runtime.tree import Kind, Shape, Token, Tree, with_fields

# How many children of a long conjunct a parse may flatten for each position, before it defers.
_CHILDREN_PER_POSITION = 4
_LONG = 16  # children


def make_value(scanner: Scanner, rule: RuleSpec, position: int, conjuncts: Sequence[Rope]) -> Value:
    """The value of a rule from `position`, given the values of each positive conjunct's symbols."""
    source, start = scanner.source, scanner.offset(position)
    if rule.blank:
        return Token(source, start, start)
    if (held := scanner.lexicon.skipping_after_prefix) and rule.positive[0] in held:
        prefix, last = conjuncts[0]
        conjuncts = [(prefix, _ending_as_matched(scanner, held[rule.positive[0]], position, last))]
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
    if scanner.extents is not None and (tree := _deferred_tree(scanner, rule, conjuncts)):
        return tree
    if node_spec is None:
        return _make_tree(scanner, rule.kind, start, conjuncts)
    tree = _make_named_tree(scanner, rule.kind, node_spec.shape, start, conjuncts)
    if node_spec.collapses and len(tree.children) == 1:
        scanner.last_collapsed = tree
        return tree.children[0]
    return tree


def _deferred_tree(scanner: Scanner, rule: RuleSpec, ropes: Sequence[Rope]) -> Value:
    """The rule's value without flattening its ropes, or None if they are short or have no text."""
    assert rule.kind and scanner.extents is not None
    extents = [extent_of(rope, scanner.extents) for rope in ropes]
    if not all(each.end for each in extents) or all(each.size < _LONG for each in extents):
        return None
    start, end = min(each.start for each in extents), max(each.end for each in extents)
    tree = Tree(scanner.source, start, end, rule.kind, ((),))
    tree._parts = Deferred(rule.kind, rule.node_spec, len(ropes), ropes.__getitem__)
    if rule.node_spec and rule.node_spec.collapses and extents[0].size == 1:
        scanner.last_collapsed = tree
        return place_empty_children(flatten_named(ropes[0], []), start)[0][0]
    return tree


def _ending_as_matched(scanner: Scanner, terminal: int, origin: int, value: Value) -> Value:
    """The value of an `=name`, made to end where the match for this origin's field does.

    The chart knows only the next position, which the fields "a" and "a " may both lead to.
    """
    if type(value) is tuple:
        return tuple(_ending_as_matched(scanner, terminal, origin, each) for each in value)
    if type(value) is Named:
        return value._replace(value=_ending_as_matched(scanner, terminal, origin, value.value))
    if scanner.starts or (end := scanner.text_end(terminal, value.start, origin)) == value.end:
        return value
    token = Token(scanner.source, value.start, end)
    is_node = isinstance(value, Tree)
    return Tree(scanner.source, value.start, end, value._kind, ((token,),)) if is_node else token


def whole_source(source: Source) -> Source:
    """A copy of `source` for the root of a tree, so that `Tree.ignored` covers the whole input."""
    twin = copy(source)
    twin.whole, twin.splitter = True, source.splitter
    return twin


def make_root(syntax: Syntax, scanner: Scanner, value: Value) -> Tree:
    """The root for the start symbol's value, which must be the last value that was made.

    The root is a node even if the start symbol is `_inlined`, or is a `?Name` with one child.
    """
    if syntax.spec.root:
        start = scanner.offset(scanner.first)
        tree = _make_named_tree(scanner, *syntax.spec.root, start, [(value,)])
    else:
        only = flatten((value,))[0]  # a lexical start symbol has a gap after it
        last = scanner.last_collapsed
        only = last if last and last.children[0] is only else only
        assert isinstance(only, Tree)
        tree = only._with_children(only.children)
    tree._source = whole_source(scanner.source)
    return tree


def _make_named_tree(
    scanner: Scanner, kind: Kind, shape: Shape, start: int, ropes: Sequence[Rope]
) -> Tree:
    if shape:
        names: list[FieldNames] = []
        ropes = [flatten_named(rope, names) for rope in ropes]
        kind = with_fields(kind, shape, names)
    return _make_tree(scanner, kind, start, ropes)


def _make_tree(scanner: Scanner, kind: Kind, start: int, ropes: Sequence[Rope]) -> Tree:
    end = 0
    conjuncts, starts = [], []
    for rope in ropes:
        children, first = place_empty_children(flatten(rope), start)
        conjuncts.append(children)
        starts.append(first)
        end = max(end, children[-1].end if children else first)
        if len(children) >= _LONG and scanner.extents is None:
            scanner.flattened += len(children)
            if scanner.flattened > _CHILDREN_PER_POSITION * scanner.stop:
                scanner.extents = {}
    return Tree(scanner.source, min(starts), end, kind, tuple(conjuncts))
