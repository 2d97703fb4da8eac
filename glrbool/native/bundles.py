"""Unfolds a node of the core's flat tree whose children include bundles.

A *bundle* is a run of children that many nodes have in common, and that the flat tree stores once:
see core/trees/tree.h. Such a node is treated as a deferred node of runtime/forest/deferring.py, so
a conjunct's bundles are opened only when that conjunct is looked at.
"""

from typing import Any

from glrbool.native.packing import unpacked
from glrbool.native.syntax_table import SyntaxTable
from glrbool.runtime.forest.deferring import Deferred
from glrbool.runtime.forest.ropes import FieldNames, Named, Rope
from glrbool.runtime.tree import Span, Tree

_Part = tuple[FieldNames, Any]  # a child or a bundle, with the fields that it belongs to


def unfold_bundled(table: SyntaxTable, folded: Any, number: int, tree: Tree) -> object:
    """Give `tree`, a node of the rule `number`, the children that `folded` holds."""
    rule, conjuncts = table.rules[number], _contents(table, folded)
    assert rule.kind

    def rope(index: int) -> Rope:
        children, stack = [], conjuncts[index][::-1]
        while stack:
            names, child = stack.pop()
            if isinstance(child, Span):
                children.append(Named(names, child) if names else child)
            else:
                (parts,) = _contents(table, child)
                stack += [(tuple({*names, *own}), each) for own, each in reversed(parts)]
        return tuple(children)

    return Deferred(rule.kind, rule.node_spec, len(conjuncts), rope).unfold(tree)


def _contents(table: SyntaxTable, folded: Any) -> list[list[_Part]]:
    """The parts of each conjunct of a node, or of the one conjunct of a bundle."""
    parts, data = folded.contents()
    pairs = unpacked(data)
    names: dict[int, FieldNames] = {}
    for index, field in zip(pairs[::2], pairs[1::2], strict=True):
        names[index] = (*names.get(index, ()), table.fields[field])
    conjuncts, count = [], 0
    for children in parts if type(parts) is list else [parts]:
        conjuncts.append([(names.get(n, ()), child) for n, child in enumerate(children, count)])
        count += len(children)
    return conjuncts
