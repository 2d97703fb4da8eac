"""The `text` format: indented trees and aligned tables, for reading in a terminal."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from glrbool import Forest, Trace, Tree
from glrbool.plugin import Grid, Report, Table, columns, printable, quote
from glrbool_formats import common
from glrbool_formats.names import readable

# Deeper lines show their depth as a number. Indenting them would make the output quadratic in size.
_MAX_DEPTH = 60


def as_text(value: Any) -> str | None:
    if isinstance(value, Tree):
        lines: Iterator[str] = _tree(value)
    elif isinstance(value, Forest):
        lines = _forest(value)
    elif isinstance(value, Table):
        lines = map(readable(value), _table(value))
    elif isinstance(value, Trace):
        lines = _trace(value)
    elif isinstance(value, Report):
        lines = _report(value)
    elif common.is_diagnostics(value):
        return "\n\n".join(map(str, value))
    else:
        return None
    return "\n".join(map(printable, common.with_checkpoints(lines)))


def _tree(tree: Tree) -> Iterator[str]:
    for depth, text, *_ in common.outline(tree):
        yield "  " * depth + text if depth <= _MAX_DEPTH else f"{'  ' * _MAX_DEPTH}[{depth}] {text}"


def _forest(forest: Forest) -> Iterator[str]:
    summary, trees = common.first_trees(forest)
    yield summary
    for tree in trees:
        yield ""
        yield from _tree(tree)


def _table(table: Table) -> Iterator[str]:
    conflicts = list(table.conflicts())
    for state in table.states():
        yield f"state {state}"
        yield from (f"  {item}" for item in table.automaton.kernel(state))
        yield from (f"    {move}" for move in common.state_moves(table, state))
        yield ""
    for conflict in conflicts:
        yield from common.conflict_lines(conflict, table.k)
        yield ""
    yield common.table_summary(table, len(conflicts))


def _trace(trace: Trace) -> Iterator[str]:
    shown = readable(trace.table)
    rows = [
        [
            str(step.round or ""),
            step.action,
            shown(step.symbol),
            f"{step.start}..{step.end}",
            f"{step.source} -> {step.target}",
            quote(trace.text[step.start : min(step.end, step.start + 200)], 30),
        ]
        for step in common.with_checkpoints(trace.steps)
    ]
    yield from _grid(Grid("", ["round", "action", "symbol", "span", "states", "text"], rows))
    yield "accepted" if trace.accepted else "rejected"


def _report(report: Report) -> Iterator[str]:
    for grid in report.grids:
        yield from _grid(grid)
        yield ""
    yield report.summary


def _grid(grid: Grid) -> Iterator[str]:
    rows = [
        [printable(cell) for cell in row]
        for row in common.with_checkpoints([grid.header, *grid.rows])
    ]
    widths = [max(map(columns, column)) for column in zip_longest(*rows, fillvalue="")]
    if grid.title:
        yield grid.title
    for row in rows:
        cells = (
            cell + " " * (width - columns(cell)) for cell, width in zip(row, widths, strict=False)
        )
        yield ("  " * bool(grid.title) + "  ".join(cells)).rstrip()
