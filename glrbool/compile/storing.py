"""From a program, whose rows come on demand, to plain data that holds them all."""

from collections.abc import Callable

from glrbool.runtime.glr.program import Paths, Row
from glrbool.runtime.syntax import StoredProgram, SyntaxSpec


def store_program(spec: SyntaxSpec, row: Callable[[int], Row], k: int) -> StoredProgram:
    rows: list[str] = []
    lookaheads: dict[Paths, int] = {}
    known = 1
    while len(rows) < known:
        transitions, kernel, reductions = row(len(rows))
        known = max(known, 1 + max(transitions.values(), default=0))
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
