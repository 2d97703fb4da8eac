"""Turns a table whose rows are built on demand into a `StoredProgram` that holds every row."""

from collections.abc import Callable, Iterator

from glrbool.runtime.glr.program import Paths, Row
from glrbool.runtime.syntax import StoredProgram, SyntaxSpec


def every_row(row: Callable[[int], Row]) -> Iterator[Row]:
    """The rows of all states, in the order of their numbers.

    A state is numbered when the first row that leads to it is built, so the number of states is
    known only at the end.
    """
    state, known = 0, 1
    while state < known:
        yield (made := row(state))
        state, known = state + 1, max(known, 1 + max(made.transitions.values(), default=0))


def store_program(spec: SyntaxSpec, row: Callable[[int], Row], k: int) -> StoredProgram:
    rows: list[str] = []
    lookaheads: dict[Paths, int] = {}
    for transitions, kernel, reductions in every_row(row):
        pooled = {
            c: lookaheads.setdefault(paths, len(lookaheads)) for c, paths in reductions.items()
        }
        parts = (*_columns(transitions), kernel, *_columns(pooled))
        rows.append(";".join(" ".join(map(str, part)) for part in parts))
    paths = [
        ";".join(" ".join(map(str, path)) or "0" for path in sorted(each)) for each in lookaheads
    ]
    return StoredProgram(spec, k, tuple(rows), tuple(paths))


def _columns(mapping: dict[int, int]) -> tuple[list[int], list[int]]:
    keys = sorted(mapping)
    return keys, [mapping[key] for key in keys]
