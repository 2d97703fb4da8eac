"""A program from the compact strings in a generated module. A row is decoded when first needed."""

from collections.abc import Sequence
from functools import cache

from glrbool.runtime.glr.program import Paths, Program, Row
from glrbool.runtime.syntax import END, Syntax, SyntaxSpec


def load_program(
    spec: SyntaxSpec, k: int, rows: Sequence[str], lookaheads: Sequence[str]
) -> Program:
    def lists(text: str) -> list[tuple[int, ...]]:
        return [tuple(map(int, part.split())) for part in text.split(";")] if text else []

    @cache
    def paths(number: int) -> Paths:
        return frozenset(() if path == (END,) else path for path in lists(lookaheads[number]))

    def row(state: int) -> Row:
        symbols, targets, kernel, conjuncts, sets = lists(rows[state])
        reductions = dict(zip(conjuncts, map(paths, sets), strict=True))
        return Row(dict(zip(symbols, targets, strict=True)), kernel, reductions)

    return Program(Syntax(spec), row, k)
