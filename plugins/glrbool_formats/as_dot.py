"""The `dot` format, for Graphviz: trees, forests, automata and stacks."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

from glrbool import Forest, Token, Trace, Tree
from glrbool.plugin import Table, printable
from glrbool_formats import common
from glrbool_formats.names import readable

if TYPE_CHECKING:
    import networkx as nx

_LONGEST_LINE = 200  # Graphviz refuses very long strings
_MOST_LINES = 30


def as_dot(value: Any) -> str | None:
    import networkx as nx

    if isinstance(value, Tree):
        lines = _trees([value])
    elif isinstance(value, Forest):
        summary, trees = common.first_trees(value)
        lines = iter([f"label={_label(summary)}", *common.with_checkpoints(_trees(trees))])
    elif isinstance(value, Table):
        lines = _automaton(value)
    elif isinstance(value, Trace):
        lines = _stack(value.stack(), readable(value.table))
    elif isinstance(value, nx.DiGraph):
        lines = _stack(value, str)
    else:
        return None
    return "\n".join(["digraph {", *(f"  {line};" for line in common.with_checkpoints(lines)), "}"])


def _label(*lines: str, end: str = "") -> str:
    """The lines as one quoted DOT string, escaped so that Graphviz shows them literally.

    `end` is put after each line: `\\l` aligns the line to the left.
    """
    shown = [*lines[:_MOST_LINES], *["..."] * (len(lines) > _MOST_LINES)]
    texts = (
        printable(line[:_LONGEST_LINE]) + "..." * (len(line) > _LONGEST_LINE) for line in shown
    )
    escaped = (t.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for t in texts)
    return '"' + "".join(text + end for text in escaped) + '"'


def _trees(roots: list[Tree]) -> Iterator[str]:
    """The DOT statements for one tree, or for several trees merged into one graph.

    Nodes of different trees are merged if they have the same title and span. A merged node whose
    children differ between the trees gets a point below it for each set of children.
    """
    names: dict[object, str] = {}
    readings: dict[str, dict[tuple[tuple[str, ...], ...], None]] = {}
    ids: dict[int, str] = {}
    # Two nodes of one tree may agree in name and span, and must not be drawn as one.
    merge = bool(roots[1:])
    yield "ordering=out"
    for root in roots:
        for tree in common.with_checkpoints(root.subtrees()):
            for node in (
                *(c for each in tree.conjuncts for c in each if not isinstance(c, Tree)),
                tree,
            ):
                text = common.title(node) if isinstance(node, Tree) else common.quoted(node, 60)
                spanned = merge and isinstance(node, Tree | Token)
                key = (text, node.start, node.end) if spanned else id(node)
                if key not in names:
                    names[key] = f"n{len(names)}"
                    shape = "ellipse" if isinstance(node, Tree) else "box"
                    yield f"{names[key]} [label={_label(text)}, shape={shape}]"
                ids[id(node)] = names[key]
            reading = tuple(tuple(ids[id(child)] for child in each) for each in tree.conjuncts)
            readings.setdefault(ids[id(tree)], {})[reading] = None
    for name, options in readings.items():
        for index, conjuncts in enumerate(options):
            parent = name
            if len(options) > 1:
                parent = f"{name}r{index}"
                yield f"{parent} [shape=point]"
                yield f"{name} -> {parent} [style=dashed, arrowhead=none]"
            for number, children in enumerate(conjuncts, 1):
                holder = parent
                if conjuncts[1:]:
                    holder = f"{parent}c{number}"
                    yield f"{holder} [label={_label(f'conjunct {number}')}, shape=plaintext]"
                    yield f"{parent} -> {holder} [style=bold, arrowhead=none]"
                yield from (f"{holder} -> {child}" for child in children)


def _automaton(table: Table) -> Iterator[str]:
    conflicted = {conflict.state for conflict in table.conflicts()}
    shown = readable(table)
    yield "rankdir=LR"
    yield "node [shape=box]"
    for state in table.states():
        heading = f"state {state}" + " (conflict)" * (state in conflicted)
        label = _label(heading, *map(shown, table.automaton.kernel(state)), end="\\l")
        yield f"s{state} [label={label}, peripheries={1 + (state in conflicted)}]"
        for symbol, target in common.sorted_transitions(table, state).items():
            yield f"s{state} -> s{target} [label={_label(shown(symbol))}]"


def _stack(graph: "nx.DiGraph[tuple[int, int]]", shown: Callable[[str], str]) -> Iterator[str]:
    names = {node: f"v{index}" for index, node in enumerate(sorted(graph))}
    yield "rankdir=LR"
    for position, layer in groupby(names, key=lambda node: node[0]):
        nodes = "; ".join(f"{names[n]} [label={_label(str(n[1]))}, shape=circle]" for n in layer)
        yield f'subgraph cluster_{position} {{ label="at {position}"; color=gray; {nodes} }}'
    for source, target in sorted(graph.edges):
        symbol = graph.edges[source, target]["symbol"]
        yield f"{names[source]} -> {names[target]} [label={_label(shown(symbol))}]"
