"""From the matrices to what `glrbool table` prints."""

from glrbool.plugin import Grid, Report
from glrbool_matrix.matrices import Matrix, Move
from glrbool_matrix.operators import END, Star

_LETTERS = {"reduce": "r", "extend": "e", "push": "p", "switch": "s", "return": "b"}


def report(matrices: list[Matrix], whole: Matrix) -> Report:
    """`whole` is the one matrix that the grammar would have without a partition."""
    cells = sum(matrix.part.cells for matrix in matrices)
    stored = sum(len(matrix.moves) for matrix in matrices)
    summary = (
        f"{cells} cells in {len(matrices)} {'matrices' if matrices[1:] else 'matrix'}, "
        f"against {whole.part.cells} unpartitioned ({_change(cells, whole.part.cells)}). "
        f"Only moves are stored: {stored}, "
        f"against {len(whole.moves)} ({_change(stored, len(whole.moves))}). "
        "By E, a cell may (p)ush, (e)xtend, (r)educe, (s)witch or go (b)ack."
    )
    data = {
        "matrices": list(map(_data, matrices)),
        "cells": cells,
        "cells_unpartitioned": whole.part.cells,
        "stored_moves": stored,
        "stored_moves_unpartitioned": len(whole.moves),
    }
    return Report(summary, data, list(map(_grid, matrices)))


def _data(matrix: Matrix) -> dict[str, object]:
    part = matrix.part
    return {
        "root": part.root,
        "rows": list(map(_starred, part.rows)),
        "columns": part.columns,
        "cells": part.cells,
        "moves": [
            {"row": _starred(top), "column": terminal, "e": e, "move": _spell(move)}
            for (top, terminal, e), move in matrix.moves.items()
        ],
    }


def _grid(matrix: Matrix) -> Grid:
    part = matrix.part
    letters: dict[tuple[Star, str], set[str]] = {}
    for (top, terminal, _), move in matrix.moves.items():
        letters.setdefault((top, terminal), set()).add(_LETTERS[move.kind])
    lines = [
        [_starred(top), *("".join(sorted(letters.get((top, c), "."))) for c in part.columns)]
        for top in part.rows
    ]
    title = f"Matrix of {part.root}: {len(part.rows)} x {len(part.columns)}"
    return Grid(title, ["", *part.columns], lines)


def _change(partitioned: int, whole: int) -> str:
    """A partition can also cost: switches are moves, and two parts may repeat a rule."""
    saved = (whole - partitioned) / whole if whole else 0
    return f"{abs(saved):.0%} {'more' if saved < 0 else 'saved'}"


def _starred(star: Star) -> str:
    return f"[{' '.join(star) or END}]"


def _spell(move: Move) -> str:
    return f"{move.kind} {_starred(move.target) if isinstance(move.target, tuple) else move.target}"
