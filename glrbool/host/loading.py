"""Reading a grammar from text, from a file, or from those that are bundled."""

import os
from importlib import resources
from pathlib import Path

from glrbool.diagnostics import Diagnostic, GrammarError, blaming, suggest
from glrbool.grammar.builder import Builder, Reader
from glrbool.grammar.model import Grammar
from glrbool.host.files import FileError, decode, read_file
from glrbool.host.registry import Registry
from glrbool.notation.reader import read_bg
from glrbool.runtime.errors import LimitError
from glrbool.runtime.limits import Limits, working
from glrbool.runtime.source import Source

_ADVICE = "save the grammar as UTF-8, or name its encoding with --encoding (encoding= in Python)"


def from_text(
    text: str,
    start: str | None,
    syntax: str,
    limits: Limits,
    plugins: Registry,
    name: str = "<grammar>",
) -> Grammar:
    if not isinstance(text, str):
        advice = ': decode it, as in data.decode("utf-8")' * isinstance(text, bytes | bytearray)
        raise TypeError(f"a grammar's text must be a string, not {type(text).__name__}{advice}")
    return _read(Source(text, name), start, syntax, plugins.get("reader", syntax), limits)


def _read(
    source: Source, start: str | None, syntax: str, reader: Reader | None, limits: Limits
) -> Grammar:
    limits.enforce("max_grammar", len(source.text), f"the number of characters in {source.name}")
    builder = Builder(source, start, limits)
    with working(limits, source.text):
        if reader is None:
            read_bg(builder)
        else:
            with blaming("reader", syntax):
                try:
                    reader.read(builder)
                except RecursionError:
                    raise LimitError(f"{source.name} nests too deeply for Python's stack") from None
        return builder.finish()


def from_file(
    path: str | os.PathLike[str],
    start: str | None,
    syntax: str | None,
    encoding: str | None,
    limits: Limits,
    plugins: Registry,
) -> Grammar:
    try:
        text = decode(read_file(path, limits, "max_grammar"), str(path), encoding, _ADVICE)
    except FileError as error:
        found = Diagnostic("unreadable", "error", str(error), error.line, error.column)
        raise GrammarError([found]) from None
    return from_text(
        text, start, syntax or _syntax_of(Path(path), plugins), limits, plugins, str(path)
    )


def _syntax_of(path: Path, plugins: Registry) -> str:
    for plugin in plugins.plugins if path.suffix != ".bg" else ():
        for name, reader in plugin.offers.get("reader", {}).items():
            if path.suffix.lower() in reader.extensions:
                return name
    return "bg"


def bundled_names() -> list[str]:
    files = resources.files("glrbool.grammars").iterdir()
    return sorted(file.name.removesuffix(".bg") for file in files if file.name.endswith(".bg"))


def bundled(name: str, start: str | None, limits: Limits) -> Grammar:
    names = bundled_names()
    if name not in names:
        help = suggest(name, names) or f"the bundled grammars are {', '.join(names)}"
        message = f"no bundled grammar is called {name}"
        raise GrammarError([Diagnostic("unreadable", "error", message, 1, 1, help=help)])
    text = resources.files("glrbool.grammars").joinpath(f"{name}.bg").read_text("utf-8")
    return _read(Source(text, f"{name}.bg"), start, "bg", None, limits)
