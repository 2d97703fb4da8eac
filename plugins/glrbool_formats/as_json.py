"""The `json` format: one line, in ASCII. docs/formats.md has the keys."""

import math
from collections.abc import Iterator
from json import dumps
from typing import Any

from glrbool import Diagnostic, Forest, Token, Trace, Tree
from glrbool.plugin import Report, Table, checkpoint, digits, field_indices
from glrbool_formats import common


def as_json(value: Any) -> str | None:
    if isinstance(value, Tree):
        return "".join(_tree(value))
    if isinstance(value, Forest):
        count = value.count()
        trees = ", ".join("".join(_tree(tree)) for tree in common.first_trees(value)[1])
        number = '"infinite"' if count == math.inf else digits(int(count))
        return f'{{"count": {number}, "trees": [{trees}]}}'
    if isinstance(value, Table):
        return _table(value)
    if isinstance(value, Trace):
        steps = ", ".join(dumps(step._asdict()) for step in common.with_checkpoints(value.steps))
        return f'{{"accepted": {dumps(value.accepted)}, "steps": [{steps}]}}'
    if isinstance(value, Report):
        return dumps(value.data)
    return dumps([_diagnostic(each) for each in value]) if common.is_diagnostics(value) else None


def _tree(root: Tree) -> Iterator[str]:
    """A tree as JSON, in pieces. `json.dumps` recurses, so it would fail on a deep tree.

    The stack holds nodes and punctuation. Punctuation is `bytes`, to tell it from the strings
    that a `Transformer` may have left in the tree.
    """
    repeated = common.shared_subtrees(root)
    numbers: dict[int, int] = {}
    stack: list[Any] = [root]
    while stack:
        checkpoint()
        node = stack.pop()
        if isinstance(node, bytes):
            yield node.decode()
        elif isinstance(node, Token):
            yield f'{{"text": {dumps(node.text)}, {_place(node)}}}'
        elif not isinstance(node, Tree):
            yield dumps(node, default=repr)
        elif id(node) in numbers:
            yield f'{{"ref": {numbers[id(node)]}}}'
        else:
            yield f'{{"name": {dumps(node.name)}, "label": {dumps(node.label)}, {_place(node)}, '
            if id(node) in repeated:
                yield f'"id": {numbers.setdefault(id(node), len(numbers) + 1)}, '
            if fields := field_indices(node):
                yield f'"fields": {dumps(fields)}, '
            first, *others = node.conjuncts
            pieces = [b'"children": ', *_array(first)]
            for index, conjunct in enumerate(others):
                pieces += [b", " if index else b', "and": [', *_array(conjunct)]
            stack += [b"]}" if others else b"}", *reversed(pieces)]


def _array(children: tuple[object, ...]) -> list[object]:
    pieces = [piece for child in children for piece in (b", ", child)]
    return [b"[", *pieces[1:], b"]"]


def _place(node: Tree | Token) -> str:
    return f'"start": {node.start}, "end": {node.end}, "line": {node.line}, "column": {node.column}'


def _table(table: Table) -> str:
    states = ", ".join(
        dumps(
            {
                "items": [str(item) for item in table.automaton.kernel(state)],
                "goto": common.sorted_transitions(table, state),
                "reduce": [
                    {"head": head, "body": body, "lookaheads": sorted(lookaheads)}
                    for (head, body), lookaheads in table.reductions(state).items()
                ],
            }
        )
        for state in common.with_checkpoints(table.states())
    )
    conflicts = [
        {
            "state": conflict.state,
            "kind": conflict.kind,
            "lookaheads": conflict.lookaheads,
            "reduce": [str(item) for item in conflict.reductions],
            "shift": [str(item) for item in conflict.shifts],
            "example": conflict.example,
        }
        for conflict in table.conflicts()
    ]
    head = f'"table": {dumps(table.strategy)}, "k": {table.k}'
    return f'{{{head}, "states": [{states}], "conflicts": {dumps(conflicts)}}}'


def _diagnostic(diagnostic: Diagnostic) -> dict[str, object]:
    keys = "code severity message path line column symbols help edits witness"
    return {key: getattr(diagnostic, key) for key in keys.split()}
