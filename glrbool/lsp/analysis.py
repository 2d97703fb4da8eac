"""What is known of one file and its imports: its findings, and what each name stands for.

All of it works on text that is half typed, since the reader goes on after a fault.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from importlib import resources
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, get_args

from glrbool.diagnostics import Diagnostic, GrammarError, Place
from glrbool.grammar.builder import Builder
from glrbool.grammar.draft import Draft, Reference, Span
from glrbool.grammar.faults import Faults
from glrbool.grammar.model import Associativity, Grammar
from glrbool.grammar.names import Names, neighbours
from glrbool.host.checking import run_checks
from glrbool.host.files import decode, read_file
from glrbool.host.loading import Loader, Origin
from glrbool.host.registry import Registry
from glrbool.notation.lexer import Lexeme
from glrbool.notation.splitting import Block, split
from glrbool.parser import Parser
from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import Limits, deadline
from glrbool.runtime.source import Source
from glrbool.tools.examples import failed_examples
from glrbool.tools.fixing import mended


class Symbol(NamedTuple):
    """A rule, by its file and its name there."""

    path: Path
    name: str


class Mention(NamedTuple):
    path: Path
    place: Place
    symbol: Symbol
    is_head: bool
    is_editable: bool


class _Forgiving(Faults):
    def add(self, error: Diagnostic) -> None:
        pass


def real(path: Path | str) -> Path:
    return Path(os.path.realpath(path))


def outline(text: str) -> tuple[list[Block], list[list[Lexeme]]]:
    """The rules and directives of a text, whatever faults it has."""
    return split(Builder(Source(text), None, Limits(), _Forgiving(Limits())))


class Analysis:
    """`unsaved` has the texts of the open files, by their real paths."""

    def __init__(
        self,
        path: Path,
        text: str,
        unsaved: Mapping[Origin, str],
        plugins: Registry,
        limits: Limits,
    ) -> None:
        self.path, self.text, self._unsaved = path, text, unsaved
        self._plugins, self._limits, self._names = plugins, limits, Names()
        self._grammar: Grammar | None = None
        self._faults: list[Diagnostic] = []
        loader = Loader(limits, plugins, unsaved=unsaved)
        try:
            self._grammar = loader.load(Source(text, str(path)), path, None, None)
        except GlrboolError as error:
            self._faults = _as_findings(error)
        self._origins = {draft: origin for origin, draft in loader.drafts.items()}
        self._root = loader.drafts.get(path)

    @cached_property
    def findings(self) -> list[Diagnostic]:
        found = list(self._faults)
        if grammar := self._grammar:
            try:
                with deadline(self._limits):
                    found += run_checks(grammar, self._plugins, blocking_only=False)
                    found += self._failed_examples(grammar, found)
            except GlrboolError as error:
                found += _as_findings(error)
        return found

    def _failed_examples(self, grammar: Grammar, found: list[Diagnostic]) -> list[Diagnostic]:
        """A condition's function may be in the user's own program, so its lack is no fault."""
        if grammar.examples and not any(each.severity == "error" for each in found):
            try:
                parser = Parser(grammar, limits=self._limits, disable=self._plugins.disabled)
                return list(failed_examples(parser, grammar.examples))
            except GrammarError as error:
                return [each for each in error.diagnostics if each.code != "missing-condition"]
        return []

    def fix_for(self, found: Diagnostic) -> Sequence[tuple[int, int, str]]:
        """A finding's edits, if they are in this file and are seen to keep the language."""

        def load(text: str) -> Grammar:
            loader = Loader(self._limits, self._plugins, unsaved=self._unsaved)
            return loader.load(Source(text, str(self.path)), self.path, None, None)

        if self._grammar and found.edits and found.path == str(self.path):
            with suppress(ValueError, GlrboolError), deadline(self._limits):
                mended(self._grammar, found, load, self._plugins, self._limits)
                return found.edits
        return ()

    def import_of(self, found: Diagnostic) -> Span:
        """Where this file imports the one that holds a finding."""
        root = self._root
        for written, draft in zip(root.imports, root.imported, strict=False) if root else ():
            if any(each.source.name == found.path for each in draft.files()):
                return written.span
        return (0, 0)

    def visible_names(self) -> dict[str, str]:
        """Each with the name of its file."""
        drafts = [self._root, *neighbours(self._root)] if self._root else []
        found = {name: each.source.name for each in drafts[::-1] for name in each.definitions}
        return found | {block.name.text: str(self.path) for block in outline(self.text)[0]}

    @cached_property
    def mentions(self) -> list[Mention]:
        """Of rules, in this file and in all that it imports."""
        found = []
        for draft, origin in self._origins.items():
            is_bg = not isinstance(origin, Path) or origin.suffix in (".bg", "")
            for name, span, is_head in _lexed(draft) if is_bg else _reported(draft):
                target = self._names.find(draft, name)
                if target and target.draft in self._origins:
                    place, symbol = (
                        Place(draft.source, *span),
                        Symbol(self._file(target.draft), target.name),
                    )
                    is_own, is_editable = target.draft is draft, is_bg and isinstance(origin, Path)
                    found.append(
                        Mention(self._file(draft), place, symbol, is_head and is_own, is_editable)
                    )
        return found

    def _file(self, draft: Draft) -> Path:
        origin = self._origins[draft]
        is_file = isinstance(origin, Path)
        return real(
            str(origin if is_file else resources.files("glrbool.grammars") / f"{origin}.bg")
        )


def _as_findings(error: GlrboolError) -> list[Diagnostic]:
    if isinstance(error, GrammarError):
        return error.diagnostics
    return [Diagnostic("not-checked", "warning", str(error), 1, 1)]


def _lexed(draft: Draft) -> Iterator[tuple[str, Span, bool]]:
    """The names that are not of fields, labels, conditions, parameters or checks."""
    blocks, directives = outline(draft.source.text)
    labels = {each.label for rule in draft.definitions.values() for each in rule.alternatives}
    tokens = {name for d in draft.directives if d.name == "%token" for name, _ in d.arguments}
    for block in blocks:
        yield block.name.text, block.name.span, True
        kinds, parameters = (
            ["", *(e.kind for e in block.body), ""],
            {p.text for p in block.parameters},
        )
        for before, each, after in zip(kinds, block.body, kinds[2:], strict=False):
            is_other = before in ("=>", "@") or after == ":" or each.text in parameters
            yield from [(each.text, each.span, False)] * (each.kind == "name" and not is_other)
    for directive, *arguments in directives:
        is_level = directive.text[1:] in get_args(Associativity)
        for each in arguments[directive.text == "%allow" :]:
            if each.kind == "name" and not (is_level and each.text in labels - tokens):
                yield each.text, each.span, directive.text == "%indent"


def _reported(draft: Draft) -> Iterator[tuple[str, Span, bool]]:
    """What the reader of another notation has reported."""
    yield from ((name, each.span, True) for name, each in draft.definitions.items())
    for name in filter(draft.is_name, draft.spans):
        yield from ((name, span, False) for span in draft.spans[name])
    for part in draft.parts.values():
        if isinstance(part, Reference):
            yield part.name, part.span, False


def importers(folders: list[Path], most: int) -> Iterator[tuple[Path, str]]:
    """The `.bg` files under some folders that import anything, of the first `most` folders."""
    for folder, inner, files in islice(chain.from_iterable(map(os.walk, folders)), most):
        inner[:] = sorted(each for each in inner if each[0] != "." and each != "node_modules")
        for path in (real(Path(folder, name)) for name in sorted(files) if name.endswith(".bg")):
            with suppress(GlrboolError):
                data = read_file(path, Limits(), "max_grammar") if path.is_file() else b""
                if "%import" in (text := decode(data, str(path), None, "")):
                    yield path, text
