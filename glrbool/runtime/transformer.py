"""Turning a tree into a value, from the leaves up."""

import keyword
from collections.abc import Callable
from typing import Any

from glrbool.runtime.tree import Kind, Tree, adopted


class Transformer:
    """Subclass it, with a method for each label or rule that should become a value.

    A method gets the transformed children as arguments. A hyphen in a name is `_` in its
    method, and a Python keyword takes a final `_`. A node with no method stays a `Tree`.
    """

    def transform(self, tree: Tree) -> Any:
        """The value of the tree's root. A shared subtree is transformed once."""
        tree = adopted(tree)
        if not isinstance(tree, Tree):
            raise TypeError(f"transform takes a Tree, not this {type(tree).__name__}")
        methods: dict[Kind, Callable[..., Any] | None] = {}
        values: dict[int, Any] = {}
        stack = [(tree, False)]
        while stack:
            node, ready = stack.pop()
            if id(node) in values:
                continue
            if not ready:
                stack.append((node, True))
                stack += [(c, False) for c in reversed(node.children) if isinstance(c, Tree)]
                continue
            children = tuple(values[id(c)] if isinstance(c, Tree) else c for c in node.children)
            kind = node._kind
            if kind not in methods:
                methods[kind] = _find_method(self, node.label) or _find_method(self, node.name)
            if method := methods[kind]:
                values[id(node)] = method(*children)
            else:
                conjuncts = (children, *node.conjuncts[1:])
                values[id(node)] = Tree(node._source, node.start, node.end, kind, conjuncts)
        return values[id(tree)]


def _find_method(transformer: Transformer, name: str | None) -> Callable[..., Any] | None:
    if name is None:
        return None
    name = name.replace("-", "_")
    spellings = [name] if not hasattr(Transformer, name) else []
    if keyword.iskeyword(name) or not spellings:
        spellings.append(name + "_")
    methods = (getattr(transformer, spelling, None) for spelling in spellings)
    return next((method for method in methods if callable(method)), None)
