"""From a program, whose rows come on demand, to plain data that holds them all."""

from collections.abc import Callable, Iterator

from glrbool.runtime.glr.program import Paths, Row
from glrbool.runtime.syntax import StoredProgram, SyntaxSpec


def every_row(row: Callable[[int], Row]) -> Iterator[Row]:
    """Each in its order. A state gets its number when the first row that leads to it is made."""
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
