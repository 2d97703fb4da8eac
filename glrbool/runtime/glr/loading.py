"""Turns a `StoredProgram` into a `Program` that can run, and a spec into its `Lexicon`.

A %token that is not regular is matched by a parser of its own. That parser needs the whole engine,
which `scan/` cannot import, so `make_lexicon` passes it in.
"""

import re
from functools import cache

from glrbool.runtime.glr.driver import Driver
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.program import Paths, Program, Row
from glrbool.runtime.scan.automata import Matcher, ending_at
from glrbool.runtime.scan.lexicon import Functions, Lexicon
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import END, StoredProgram, Syntax, SyntaxSpec


def make_lexicon(spec: SyntaxSpec, functions: Functions) -> Lexicon:
    def token_parser(stored: StoredProgram) -> Matcher:
        program = load_program(stored, functions)

        def match(text: str, offset: int) -> re.Match[str] | None:
            source = Source(text)
            source.is_bytes = spec.reads_bytes
            scanner = Scanner(program.lexicon, source, offset)
            return ending_at(text, Driver(Graph(program, scanner)).longest_prefix())

        return match

    return Lexicon(spec, functions, token_parser)


def load_program(stored: StoredProgram, functions: Functions) -> Program:
    """A program that decodes each row of the stored table when the row is first needed."""
    spec, k, rows, lookaheads = stored

    def lists(text: str) -> list[tuple[int, ...]]:
        return [tuple(map(int, part.split())) for part in text.split(";")] if text else []

    @cache
    def paths(number: int) -> Paths:
        return frozenset(() if path == (END,) else path for path in lists(lookaheads[number]))

    def row(state: int) -> Row:
        symbols, targets, kernel, conjuncts, sets = lists(rows[state])
        reductions = dict(zip(conjuncts, map(paths, sets), strict=True))
        return Row(dict(zip(symbols, targets, strict=True)), kernel, reductions)

    return Program(Syntax(spec), make_lexicon(spec, functions), row, k)
