"""The `html` format: self-contained pages for trees, forests, tables, traces and diagnostics."""

import json
import re
from collections.abc import Iterable, Iterator
from html import escape
from importlib import resources
from itertools import islice
from typing import Any

from glrbool import Forest, Trace, Tree
from glrbool.plugin import Grid, Report, Table, printable, quote
from glrbool_formats import common
from glrbool_formats.names import readable

_MAX_DEPTH = 100  # browsers stop nesting elements at a few hundred
_UNPRINTABLE = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_NOTEBOOK_LINES = 2000
_NOTEBOOK_STYLE = """
.glrbool { font-family: monospace; max-height: 40em; overflow: auto; }
.glrbool .tree div, .glrbool summary { white-space: pre; }
.glrbool summary { cursor: pointer; display: list-item; font-weight: 600; }
.glrbool details > :not(summary) { margin-left: .3em; padding-left: 1.1em;
  border-left: 1px solid #8886; }
"""


def as_html(value: Any) -> str | None:
    if isinstance(value, Tree):
        return _page(f"Tree of {value.name}", _views([value]))
    if isinstance(value, Forest):
        summary, trees = common.first_trees(value)
        return _page(summary, _views(trees))
    if isinstance(value, Table):
        return _table(value)
    if isinstance(value, Report):
        return _page(value.summary, (line for grid in value.grids for line in _grid(grid)))
    if common.is_diagnostics(value):
        findings = (
            f'<div class="conflict">{_block(str(each).splitlines())}</div>' for each in value
        )
        return _page(common.counted(len(value), "finding"), findings)
    return _trace(value) if isinstance(value, Trace) else None


def _text(text: str) -> str:
    return escape(printable(text))


def _asset(name: str) -> str:
    return resources.files("glrbool_formats").joinpath(name).read_text("utf-8")


def _page(heading: str, body: Iterable[str]) -> str:
    lines = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(heading)}</title>\n<style>\n{_asset('page.css')}</style>",
        f"<h1>{_text(heading)}</h1>",
        *common.with_checkpoints(body),
        "</html>",
    ]
    # In ASCII, the page survives whatever encoding its output is redirected with.
    return "\n".join(lines).encode("ascii", "xmlcharrefreplace").decode()


def _views(trees: Iterable[Tree]) -> Iterator[str]:
    """Each tree with its input text beside it.

    A character that cannot be shown is replaced by exactly one other character, so that the
    offsets of the nodes still index the text on the page.
    """
    for tree in trees:
        text = _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", tree.text.replace("\r\n", "\u200b\n"))
        yield '<div class="view">'
        yield from _tree(common.outline(tree), tree.start)
        yield f'<div class="source">{escape(text)}</div></div>'
    yield f"<script>\n{_asset('tree.js')}</script>"


def _tree(lines: Iterable[common.Line], origin: int) -> Iterator[str]:
    """An outline as nested `<details>` elements. Spans are written relative to `origin`."""
    nested = 0
    yield '<section class="tree">'
    for depth, text, opens, span in lines:
        closing = "</details>" * (nested - depth)
        nested = min(nested, depth)
        data = f' data-span="{span[0] - origin} {span[1] - origin}"' if span else ""
        if opens and depth < _MAX_DEPTH:
            nested += 1
            yield f"{closing}<details open><summary{data}>{_text(text)}</summary>"
        else:
            yield f"{closing}<div{data}>{f'[{depth}] ' * (depth > _MAX_DEPTH)}{_text(text)}</div>"
    yield "</details>" * nested + "</section>"


def as_notebook(value: Any) -> str | None:
    """An HTML fragment for a notebook. It has no script, and its style affects only itself."""
    if not isinstance(value, Tree):
        return None
    lines = list(islice(common.outline(value), _NOTEBOOK_LINES + 1))
    if lines[_NOTEBOOK_LINES:]:
        lines[-1] = common.Line(0, f'... after {_NOTEBOOK_LINES:,} lines; see render(tree, "html")')
    body = "\n".join(_tree(lines, value.start))
    return f'<div class="glrbool"><style>{_NOTEBOOK_STYLE}</style>{body}</div>'


def _grid(grid: Grid) -> Iterator[str]:
    yield f"<h2>{_text(grid.title)}</h2>\n<table>"
    yield "<tr>" + "".join(f"<th>{_text(cell)}</th>" for cell in grid.header)
    for row in grid.rows:
        yield "<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in row)
    yield "</table>"


def _block(lines: Iterable[object]) -> str:
    return "<pre>" + "\n".join(_text(str(line)) for line in lines) + "</pre>"


def _table(table: Table) -> str:
    conflicts, shown = list(table.conflicts()), readable(table)
    body = ["<h2>Conflicts</h2>"] if conflicts else []
    for conflict in conflicts:
        link = f'<a href="#s{conflict.state}">state {conflict.state}</a>'
        lines = map(shown, common.conflict_lines(conflict, table.k))
        body.append(f'<div class="conflict">{link}{_block(lines)}</div>')
    body.append("<h2>States</h2>\n<table><tr><th>state<th>items<th>moves")
    for state in common.with_checkpoints(table.states()):
        items = _block(map(shown, table.automaton.kernel(state)))
        moves = _block(map(shown, common.state_moves(table, state)))
        body.append(f'<tr id="s{state}"><th>{state}<td>{items}<td>{moves}')
    return _page(common.table_summary(table, len(conflicts)), [*body, "</table>"])


def _trace(trace: Trace) -> str:
    shown = readable(trace.table)
    positions = sorted({trace.start, *(step.end for step in trace.steps)})
    ends = [*positions[1:], len(trace.text)]
    states = sorted({0, *(step.target for step in trace.steps)})
    data = {
        "accepted": trace.accepted,
        "before": quote(trace.text[: trace.start])[1:-1],
        "columns": [
            [start, printable(trace.text[start:end])]
            for start, end in zip(positions, ends, strict=True)
        ],
        "steps": [
            step._replace(symbol=printable(shown(step.symbol)))
            for step in common.with_checkpoints(trace.steps)
        ],
        "items": {
            state: [printable(shown(item)) for item in trace.table.automaton.items(state)]
            for state in common.with_checkpoints(states)
        },
    }
    # With `<` escaped, nothing in the data can end its element or start a comment.
    embedded = json.dumps(data).replace("<", "\\u003c")
    body = [
        _asset("trace.html"),
        f'<script id="data" type="application/json">{embedded}</script>',
        f"<script>\n{_asset('trace.js')}</script>",
    ]
    verdict = "accepted" if trace.accepted else "rejected"
    return _page(f"Trace of {quote(trace.text, 60)}: {verdict}", body)
