"""Writes a parser as one Python module: the runtime's source, followed by the grammar's data."""

from importlib import metadata

from glrbool.compile.storing import store_program
from glrbool.emit.bundling import joined_runtime
from glrbool.runtime.glr.program import Program
from glrbool.runtime.syntax import SyntaxSpec

_ROOTS = ["front", "fast", "transformer", "glr.loading"]

_BYTES_NOTE = "\nThe grammar has `%bytes`, so pass bytes in place of a string or a list of words.\n"

_HEADER = '''"""A parser made by glrbool {version}. Do not edit it: run `glrbool generate` again.
{bytes_note}
It needs only the standard library of Python 3.11 or later. Call `parse`, `accepts`, `forest`,
`expected` or `repair` with a string or a list of words. `with_limits(Limits(...))` has them under
other limits, and `with_conditions({{name: function}})` has them for a grammar with `@name`.
`with_scanners({{name: function}}, conditions=...)` has them for one with `@name(field)`.
"""
'''

_FOOTER = """

class _GeneratedParser(Front):
    # It pickles as its arguments, so that its methods can be sent to another process.
    def __init__(self, conditions: Functions, limits: Limits, scanners: Functions) -> None:
        self._conditions, self._scanners = dict(conditions), dict(scanners)
        functions = self._conditions | {scanner_key(name): f for name, f in scanners.items()}
        program = load_program(_STORED, functions) if functions else _PROGRAM
        super().__init__(FastEngine(program, limits), limits)

    def __reduce__(self) -> tuple[Any, ...]:
        return with_scanners, (self._scanners, self.limits, self._conditions)


def with_limits(limits: Limits) -> Front:
    return _GeneratedParser({}, limits, {})


def with_conditions(conditions: Functions, limits: Limits = Limits()) -> Front:
    return _GeneratedParser(conditions, limits, {})


def with_scanners(
    scanners: Functions, limits: Limits = Limits(), conditions: Functions | None = None
) -> Front:
    return _GeneratedParser(conditions or {}, limits, scanners)


_STORED = StoredProgram(_SPEC, _K, _ROWS, _LOOKAHEADS)
_PROGRAM = load_program(_STORED, {})
_DEFAULT = with_limits(Limits())
parse, accepts, forest = _DEFAULT.parse, _DEFAULT.accepts, _DEFAULT.forest
expected, repair = _DEFAULT.expected, _DEFAULT.repair

__all__ = [
    "AmbiguityError", "AmbiguityWarning", "Forest", "GlrboolError", "LimitError", "Limits",
    "ParseError", "Repair", "Token", "Transformer", "Tree", "Words", "accepts", "expected",
    "forest", "parse", "repair", "with_conditions", "with_limits", "with_scanners",
]
"""


def generate(program: Program) -> str:
    """The module's text. The grammar's text all goes through `ascii`, so it cannot become code."""
    spec, k, rows, lookaheads = store_program(
        _without_folders(program.syntax.spec), program.row, program.k
    )
    data = [_spec(spec), f"_K = {k}", _lines("_ROWS", rows), _lines("_LOOKAHEADS", lookaheads)]
    header = _HEADER.format(
        version=metadata.version("glrbool"), bytes_note=_BYTES_NOTE * spec.reads_bytes
    )
    return "\n".join([header, joined_runtime(_ROOTS), "", *data]) + "\n" + _FOOTER


def _without_folders(spec: SyntaxSpec) -> SyntaxSpec:
    """Keep only the name of each grammar file, so that the output is the same from any folder."""
    rules = (r._replace(path=r.path.replace("\\", "/").rpartition("/")[2]) for r in spec.rules)
    return spec._replace(rules=tuple(rules))


def _lines(name: str, values: tuple[str, ...]) -> str:
    return "\n".join([f"{name} = (", *(f"    {value!a}," for value in values), ")"])


def _spec(spec: SyntaxSpec) -> str:
    lines = ["_SPEC = SyntaxSpec("]
    for field, value in spec._asdict().items():
        if field in ("terminals", "rules"):
            lines += [f"    {field}=(", *(f"        {each!a}," for each in value), "    ),"]
        else:
            lines.append(f"    {field}={value!a},")
    return "\n".join([*lines, ")"])
