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
from glrbool.host.loading import Loader, Origin
from glrbool.host.registry import Registry
from glrbool.linking.draft import Span
from glrbool.linking.names import neighbours
from glrbool.lsp.mentions import Mention, find_mentions, outline
from glrbool.parser import Parser
from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import Limits, deadline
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
        """Diagnostics for the examples that fail. They are run only if the grammar has no error.

        The function of a `@name` may be in the user's own program, so a missing one is not
        reported.
        """
        if grammar.examples and not any(each.severity == "error" for each in found):
            try:
                parser = Parser(grammar, limits=self._limits, disable=self._plugins.disabled)
                return list(failed_examples(parser, grammar.examples))
            except GrammarError as error:
                return [each for each in error.diagnostics if each.code != "missing-condition"]
        return []

    def fix_for(self, found: Diagnostic) -> Sequence[tuple[int, int, str]]:
        """A diagnostic's edits, if they are in this file and do not change the language."""

        def load(text: str) -> Grammar:
            loader = Loader(self._limits, self._plugins, unsaved=self._unsaved)
            return loader.load(Source(text, str(self.path)), self.path, None, None)

        if self._grammar and found.edits and found.path == str(self.path):
            with suppress(ValueError, GlrboolError), deadline(self._limits):
                mended(self._grammar, found, load, self._plugins, self._limits)
                return found.edits
        return ()

    def import_of(self, found: Diagnostic) -> Span:
        """The span of the `%import` that leads to the file in which a diagnostic lies."""
        if self._root is None:
            return (0, 0)
        for written, draft in zip(self._root.imports, self._root.imported, strict=False):
            if any(each.source.name == found.path for each in draft.files()):
                return written.span
        return (0, 0)

    def visible_names(self) -> dict[str, str]:
        """The names of the rules that this file can use, each with the file that defines it."""
        drafts = [self._root, *neighbours(self._root)] if self._root else []
        found = {name: each.source.name for each in drafts[::-1] for name in each.definitions}
        return found | {block.name.text: str(self.path) for block in outline(self.text)[0]}

    @cached_property
    def mentions(self) -> list[Mention]:
        """Every mention of a rule, in this file and in the files that it imports."""
        return list(find_mentions(self._drafts))


def _as_findings(error: GlrboolError) -> list[Diagnostic]:
    if isinstance(error, GrammarError):
        return error.diagnostics
    return [Diagnostic("not-checked", "warning", str(error), 1, 1)]
