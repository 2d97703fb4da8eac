"""Writing a parser as one module: the runtime's own source, then the grammar's numbered data."""

from importlib import metadata

from glrbool.emit.bundling import joined_runtime
from glrbool.runtime.glr.program import Paths, Program
from glrbool.runtime.syntax import SyntaxSpec

_ROOTS = ["front", "fast", "transformer", "glr.stored"]

_HEADER = '''"""A parser made by glrbool {version}. Do not edit it: run `glrbool generate` again.

It needs only the standard library of Python 3.11 or later. Call `parse`, `accepts` or `forest`
with a string or a list of words. `with_limits(Limits(...))` has the three under other limits.
"""
'''

_FOOTER = """

def with_limits(limits: Limits) -> Front:
    return Front(FastEngine(_PROGRAM, limits), limits)


_PROGRAM = load_program(_SPEC, _K, _ROWS, _LOOKAHEADS)
_DEFAULT = with_limits(Limits())
parse, accepts, forest = _DEFAULT.parse, _DEFAULT.accepts, _DEFAULT.forest

__all__ = [
    "AmbiguityError", "Forest", "GlrboolError", "LimitError", "Limits", "ParseError", "Token",
    "Transformer", "Tree", "accepts", "forest", "parse", "with_limits",
]
"""


def generate(program: Program) -> str:
    """All of the grammar's text goes through `ascii`, so it can only be data."""
    rows: list[str] = []
    lookaheads: dict[Paths, int] = {}
    known = 1
    while len(rows) < known:
        transitions, kernel, reductions = program.row(len(rows))
        known = max(known, 1 + max(transitions.values(), default=0))
        pooled = {
            c: lookaheads.setdefault(paths, len(lookaheads)) for c, paths in reductions.items()
        }
        parts = (*_columns(transitions), kernel, *_columns(pooled))
        rows.append(";".join(" ".join(map(str, part)) for part in parts))
    paths = [
        ";".join(" ".join(map(str, path)) or "0" for path in sorted(each)) for each in lookaheads
    ]
    # Only the file's own name goes in, so that the bytes do not depend on where it was run from.
    spec = program.syntax.spec
    spec = spec._replace(path=spec.path.replace("\\", "/").rpartition("/")[2])
    data = [_spec(spec), f"_K = {program.k}", _lines("_ROWS", rows), _lines("_LOOKAHEADS", paths)]
    header = _HEADER.format(version=metadata.version("glrbool"))
    return "\n".join([header, joined_runtime(_ROOTS), "", *data]) + "\n" + _FOOTER


def _columns(mapping: dict[int, int]) -> tuple[list[int], list[int]]:
    keys = sorted(mapping)
    return keys, [mapping[key] for key in keys]


def _lines(name: str, values: list[str]) -> str:
    return "\n".join([f"{name} = (", *(f"    {value!a}," for value in values), ")"])


def _spec(spec: SyntaxSpec) -> str:
    lines = ["_SPEC = SyntaxSpec("]
    for field, value in spec._asdict().items():
        if field in ("terminals", "rules"):
            lines += [f"    {field}=(", *(f"        {each!a}," for each in value), "    ),"]
        else:
            lines.append(f"    {field}={value!a},")
    return "\n".join([*lines, ")"])
