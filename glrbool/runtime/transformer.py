"""Turning a tree into a value, from the leaves up."""

import inspect
import keyword
from collections.abc import Callable
from typing import Any, NamedTuple

from glrbool.runtime.adoption import adopted
from glrbool.runtime.excerpts import listing, quote_input
from glrbool.runtime.tree import Tree


class Method(NamedTuple):
    name: str
    function: Callable[..., Any]
    signature: inspect.Signature | None
    takes_node: bool


class Transformer:
    """Subclass this, with a method for each label or rule that should become a value.

    A method gets the node's transformed children as positional arguments. If the alternative has
    fields, the method gets only the fields, as keyword arguments. A keyword-only parameter `node`
    gets the `Tree` itself. A node with no method stays a `Tree`.

    In the name of a method or an argument, a hyphen becomes `_`, and a Python keyword takes a final
    `_`.
    """

    def transform(self, tree: Tree) -> Any:
        """The value of the tree's root. A shared subtree is transformed once."""
        tree = adopted(tree)
        if not isinstance(tree, Tree):
            raise TypeError(f"transform takes a Tree, not this {type(tree).__name__}")
        methods: dict[tuple[str, str | None], Method | None] = {}
        values: dict[int, Any] = {}

        def value(child: Any) -> Any:
            return values.get(id(child), child)

        stack = [(tree, False)]
        while stack:
            node, ready = stack.pop()
            if id(node) in values:
                continue
            if not ready:
                stack.append((node, True))
                stack += [(c, False) for c in reversed(_inputs(node)) if isinstance(c, Tree)]
                continue
            kind = node._kind[:2]
            if kind not in methods:
                methods[kind] = _find_method(self, node.label) or _find_method(self, node.name)
            method = methods[kind]
            values[id(node)] = _apply(method, node, value) if method else _rebuilt(node, value)
        return values[id(tree)]


def _inputs(node: Tree) -> tuple[Any, ...]:
    """The nodes to transform before this one: its children, and fields in later conjuncts."""
    return node.children + tuple(node._later_fields())


def _rebuilt(node: Tree, value: Callable[[Any], Any]) -> Tree:
    """A copy of a node that has no method, with its `_inputs` replaced by their values."""
    first = tuple(map(value, node.children))
    if not (named := set(map(id, node._later_fields()))):
        return node._with_children(first)
    later = (tuple(value(c) if id(c) in named else c for c in each) for each in node.conjuncts[1:])
    return Tree(node._source, node.start, node.end, node._kind, (first, *later))


def _apply(method: Method, node: Tree, value: Callable[[Any], Any]) -> Any:
    keywords: dict[str, Any] = {"node": node} if method.takes_node else {}
    fields = node.fields
    for name, child in fields.items():
        keywords[_spelled(name)] = list(map(value, child)) if type(child) is list else value(child)
    arguments = () if fields else tuple(map(value, node.children))
    try:
        return method.function(*arguments, **keywords)
    except Exception as error:
        rule = f"{node.name} => {node.label}" if node.label else node.name
        if type(error) is TypeError and not _fits(method, arguments, keywords):
            given = f"its {len(arguments)} {'child' if len(arguments) == 1 else 'children'}"
            if fields:
                given = f"its fields by keyword: {listing(list(map(_spelled, fields)), 'and')}"
            error.args = (
                f"{method.name}{method.signature} does not fit {rule}, which gives {given}",
            )
        source, place = node._source, f"line {node.line}, column {node.column}"
        place = f"offset {node.start}" if source.is_bytes else place
        error.add_note(f"while transforming {rule} {quote_input(source, node.text, 40)} at {place}")
        raise


def _fits(method: Method, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> bool:
    try:
        if method.signature:
            method.signature.bind(*arguments, **keywords)
    except TypeError:
        return False
    return True


def _spelled(name: str) -> str:
    return name.replace("-", "_") + "_" * keyword.iskeyword(name)


def _find_method(transformer: Transformer, name: str | None) -> Method | None:
    if name is None:
        return None
    name = name.replace("-", "_")
    spellings = [name] if not hasattr(Transformer, name) else []
    if keyword.iskeyword(name) or not spellings:
        spellings.append(name + "_")
    for spelling in spellings:
        if callable(function := getattr(transformer, spelling, None)):
            try:
                signature = inspect.signature(function)
            except (TypeError, ValueError):  # some built-ins have none
                return Method(spelling, function, None, False)
            node = signature.parameters.get("node")
            takes_node = node is not None and node.kind is node.KEYWORD_ONLY
            return Method(spelling, function, signature, takes_node)
    return None
