"""From a text, a file or a bundled name to a `Grammar`, with everything that it imports.

Each file is read by the reader for its notation into a *draft*, which holds the rules as they are
written. The drafts are then linked into one grammar.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from importlib import resources
from pathlib import Path

from glrbool.diagnostics import Diagnostic, GrammarError, Place, blaming, suggest
from glrbool.grammar.model import Grammar
from glrbool.host.files import FileError, decode, read_file, real_path
from glrbool.host.imports import MissingImport, bundled_names, locate
from glrbool.host.registry import Registry
from glrbool.linking.builder import Builder
from glrbool.linking.draft import Draft
from glrbool.linking.faults import Faults
from glrbool.notation.reader import read_bg
from glrbool.runtime.errors import LimitError
from glrbool.runtime.limits import Limits, working
from glrbool.runtime.source import Source

Folders = Iterable[str | os.PathLike[str]]
# Where a grammar came from: a file, the name of a bundled grammar, or None for a string.
Origin = Path | str | None

_ADVICE = "save the grammar as UTF-8, or name its encoding with --encoding (encoding= in Python)"


def from_text(
    text: str,
    start: str | None,
    syntax: str,
    limits: Limits,
    plugins: Registry,
    folders: Folders = (),
) -> Grammar:
    if not isinstance(text, str):
        advice = ': decode it, as in data.decode("utf-8")' * isinstance(text, bytes | bytearray)
        raise TypeError(f"a grammar's text must be a string, not {type(text).__name__}{advice}")
    return Loader(limits, plugins, folders).load(Source(text, "<grammar>"), None, syntax, start)


def from_file(
    path: str | os.PathLike[str],
    start: str | None,
    syntax: str | None,
    encoding: str | None,
    limits: Limits,
    plugins: Registry,
    folders: Folders = (),
) -> Grammar:
    loader = Loader(limits, plugins, folders, encoding)
    try:
        text = decode(read_file(path, limits, "max_grammar"), str(path), encoding, _ADVICE)
    except FileError as error:
        found = Diagnostic("unreadable", "error", str(error), error.line, error.column)
        raise GrammarError([found]) from None
    return loader.load(Source(text, str(path)), Path(path), syntax, start)


def bundled(name: str, start: str | None, limits: Limits) -> Grammar:
    names = bundled_names()
    if name not in names:
        help = suggest(name, names) or f"the bundled grammars are {', '.join(names)}"
        message = f"no bundled grammar is called {name}"
        raise GrammarError([Diagnostic("unreadable", "error", message, 1, 1, help=help)])
    return Loader(limits, None).load(_bundled_source(name), name, None, start)


def _bundled_source(name: str) -> Source:
    file = resources.files("glrbool.grammars").joinpath(f"{name}.bg")
    return Source(file.read_text("utf-8"), file.name)


class Loader:
    """Reads one grammar and its imports. A new loader is needed for each grammar.

    `folders` are searched for imports. `unsaved` maps real paths to texts that are used in place of
    the files on disk, as an editor needs. Afterwards `drafts` holds the draft of every file that
    was read, by its `canonical_origin`, even if loading failed.
    """

    def __init__(
        self,
        limits: Limits,
        plugins: Registry | None,
        folders: Folders = (),
        encoding: str | None = None,
        unsaved: Mapping[Origin, str] | None = None,
    ) -> None:
        self._unsaved = unsaved or {}
        self._limits = limits
        self._plugins = plugins
        is_single = isinstance(folders, str | os.PathLike)
        self._folders = list(map(Path, [folders] if is_single else folders))  # type: ignore[arg-type]
        self._encoding = encoding
        self._faults = Faults(limits)
        self.drafts: dict[Origin, Draft] = {}
        self.syntaxes: dict[Origin, str] = {}  # the notation of each draft
        self.has_read_all = False  # true once every import has been tried
        self._characters = 0

    def load(
        self, source: Source, origin: Origin, syntax: str | None, start: str | None
    ) -> Grammar:
        """Read `source` and, depth first, the files that it imports. Then link them.

        If `syntax` is None, the notation is chosen by the file's extension.
        """
        with working(self._limits, source.text):
            syntax = syntax or self._syntax_of(origin)
            builder = self._read(source, origin, syntax, start)
            stack = [(builder.draft, origin, iter(builder.draft.imports))]
            while stack:
                draft, origin, rest = stack[-1]
                if (statement := next(rest, None)) is None:
                    stack.pop()
                    continue
                place = Place(draft.source, *statement.span)
                try:
                    found = self._locate(statement.path, origin)
                    if canonical_origin(found) not in self.drafts:
                        notation = self._syntax_of(found)
                        imported = self._read(self._source(found), found, notation, None).draft
                        imported.importer = draft
                        stack.append((imported, found, iter(imported.imports)))
                    else:
                        _refuse_cycle(
                            [each for each, _, _ in stack], self.drafts[canonical_origin(found)]
                        )
                    draft.imported.append(self.drafts[canonical_origin(found)])
                except MissingImport as missing:
                    self._faults.error(place, missing.args[0], missing.args[1], "bad-import")
            self.has_read_all = True
            if any(each.code == "bad-import" for each in self._faults.errors):
                # Stop here: linking would report each name from the missing file as undefined.
                self._faults.raise_any()
            return replace(builder.finish(), syntax=syntax)

    def _locate(self, name: str, importer: Origin) -> Path | str:
        if isinstance(importer, str):
            return locate(name, None, ())
        return locate(name, importer, self._folders, self._is_file)

    def _is_file(self, path: Path) -> bool:
        """An editor's file counts, even if it was never saved or has been deleted."""
        if os.path.isfile(path):
            return True
        return bool(self._unsaved) and "\0" not in str(path) and real_path(path) in self._unsaved

    def _source(self, origin: Path | str) -> Source:
        """An imported file's text: as UTF-8 if that is valid, and else in the loader's encoding."""
        if isinstance(origin, str):
            return _bundled_source(origin)
        if canonical_origin(origin) in self._unsaved:
            return Source(self._unsaved[canonical_origin(origin)], str(origin))
        try:
            data, name = read_file(origin, self._limits, "max_grammar"), str(origin)
            try:
                return Source(decode(data, name, None, _ADVICE), name)
            except FileError:
                return Source(decode(data, name, self._encoding, _ADVICE), name)
        except FileError as error:
            raise MissingImport(str(error), "") from None

    def _read(self, source: Source, origin: Origin, syntax: str, start: str | None) -> Builder:
        builder = self._builder(source, origin, start)
        reader = self._plugins.get("reader", syntax) if self._plugins else None
        self.drafts[canonical_origin(origin)] = builder.draft
        self.syntaxes[canonical_origin(origin)] = syntax
        if reader is None:
            read_bg(builder)
        else:
            with blaming("reader", syntax):
                try:
                    reader.read(builder)
                except RecursionError:
                    raise LimitError(f"{source.name} nests too deeply for Python's stack") from None
        return builder

    def _builder(self, source: Source, origin: Origin, start: str | None) -> Builder:
        self._characters += len(source.text)
        others = " and its importers" * bool(self.drafts)
        what = f"the number of characters in {source.name}{others}"
        self._limits.enforce("max_grammar", self._characters, what)
        return Builder(source, start, self._limits, self._faults, partial(self._open, origin))

    def _open(self, importer: Origin, name: str, place: Place) -> Builder | None:
        """A builder for a file that a reader asks for itself, or None after reporting an error."""
        try:
            found = self._locate(name, importer)
            return self._builder(self._source(found), found, None)
        except MissingImport as missing:
            self._faults.error(place, missing.args[0], missing.args[1], "bad-import")
            return None

    def _syntax_of(self, origin: Origin) -> str:
        suffix = origin.suffix.lower() if isinstance(origin, Path) else ".bg"
        if self._plugins is None or suffix == ".bg":
            return "bg"
        for plugin in self._plugins.plugins:
            for name, readers in plugin.offers.get("reader", {}).items():
                if any(suffix in reader.extensions for reader in readers):
                    return name
        return "bg"


def canonical_origin(origin: Origin) -> Origin:
    """The same value for all paths that lead to one file."""
    return real_path(origin) if isinstance(origin, Path) else origin


def _refuse_cycle(importers: list[Draft], draft: Draft) -> None:
    if draft in importers:
        names = [each.source.name for each in (*importers[importers.index(draft) :], draft)]
        raise MissingImport(
            f"files cannot import each other: {' imports '.join(names)}",
            "remove this import: a file already sees the rules of the one that imports it",
        )
