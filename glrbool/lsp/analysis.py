"""From the text of one file to its diagnostics, and to the rule that each name refers to.

All of this works on text that is half typed, because the reader carries on after an error.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from glrbool.diagnostics import Diagnostic, GrammarError
from glrbool.grammar.model import Grammar
from glrbool.host.checking import run_checks
from glrbool.host.files import real_path
from glrbool.host.loading import Loader, Origin
from glrbool.host.registry import Registry
from glrbool.linking.draft import Span
from glrbool.linking.names import neighbours
from glrbool.lsp.mentions import Mention, find_mentions, outline, path_of_origin
from glrbool.parser import Parser
from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import Limits
from glrbool.runtime.source import Source
from glrbool.tools.examples import failed_examples
from glrbool.tools.fixing import mended


class Analysis:
    """One version of a file, read together with its imports.

    `unsaved` holds the editor's text of each open file, by real path.
    """

    def __init__(
        self,
        path: Path,
        text: str,
        unsaved: Mapping[Origin, str],
        plugins: Registry,
        limits: Limits,
    ) -> None:
        self.path = path
        self.text = text
        self._unsaved = unsaved
        self._plugins = plugins
        self._limits = limits
        self._grammar: Grammar | None = None
        self._faults: list[Diagnostic] = []
        loader = Loader(limits, plugins, unsaved=unsaved)
        try:
            self._grammar = loader.load(Source(text, str(path)), path, None, None)
        except GlrboolError as error:
            self._faults = _as_findings(error)
        self._drafts = loader.drafts
        self.is_complete = loader.has_read_all  # if not, `mentions` may lack some
        self._syntaxes = loader.syntaxes
        self._root = loader.drafts.get(real_path(path))

    @cached_property
    def check_findings(self) -> list[Diagnostic]:
        """The errors from reading the grammar or, if there are none, what the checks find."""
        if self._grammar is None:
            return self._faults
        try:
            return run_checks(self._grammar, self._plugins, blocking_only=False)
        except GlrboolError as error:
            return _as_findings(error)

    @cached_property
    def findings(self) -> list[Diagnostic]:
        """`check_findings` and, if none of them is an error, the examples that fail."""
        found, grammar = list(self.check_findings), self._grammar
        is_usable = not any(e.severity == "error" or e.code == "not-checked" for e in found)
        if grammar and grammar.examples and is_usable:
            try:
                parser = Parser(grammar, limits=self._limits, disable=self._plugins.disabled)
                for each in failed_examples(parser, grammar.examples):
                    found.append(each)  # one at a time, so that a timeout keeps the earlier ones
            except GlrboolError as error:
                # The function of a `@name` may be in the user's program, so its lack is no fault.
                found += (e for e in _as_findings(error) if not e.code.startswith("missing-"))
        return found

    def fix_for(self, found: Diagnostic) -> Sequence[tuple[int, int, str]]:
        """A diagnostic's edits, if they are in this file and do not change the language."""

        def load(text: str) -> Grammar:
            loader = Loader(self._limits, self._plugins, unsaved=self._unsaved)
            return loader.load(Source(text, str(self.path)), self.path, None, None)

        if self._grammar and found.edits and found.path == str(self.path):
            with suppress(ValueError, GlrboolError):
                mended(self._grammar, found, load, self._plugins, self._limits)
                return found.edits
        return ()

    def import_of(self, found: Diagnostic) -> Span:
        """The span of the `%import` that leads to the file in which a diagnostic lies."""
        if self._root is None:
            return (0, 0)
        failed = {
            each.marks[0][0].start
            for each in self._faults
            if each.code == "bad-import" and each.path == str(self.path)
        }
        succeeded = [each for each in self._root.imports if each.span[0] not in failed]
        for written, draft in zip(succeeded, self._root.imported, strict=False):
            if any(each.source.name == found.path for each in draft.files()):
                return written.span
        return (0, 0)

    def path_of(self, source: Source) -> Path:
        """The real path of a source's file. The name of a bundled grammar's source is no path."""
        origins = (origin for origin, d in self._drafts.items() if d.source.name == source.name)
        return path_of_origin(next(origins, Path(source.name)))

    def visible_names(self) -> dict[str, str]:
        """The names of the rules that this file can use, each with the file that defines it."""
        drafts = [self._root, *neighbours(self._root)] if self._root else []
        found = {name: each.source.name for each in drafts[::-1] for name in each.definitions}
        return found | {block.name.text: str(self.path) for block in outline(self.text)[0]}

    @cached_property
    def mentions(self) -> list[Mention]:
        """Every mention of a rule, in this file and in the files that it imports."""
        return list(find_mentions(self._drafts, self._syntaxes))


def _as_findings(error: GlrboolError) -> list[Diagnostic]:
    if isinstance(error, GrammarError):
        return error.diagnostics
    return [Diagnostic("not-checked", "warning", str(error), 1, 1)]
