"""The methods that a `Parser` and a generated module share: `parse`, `accepts` and the others."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from functools import cached_property
from typing import Literal, Protocol

from glrbool.runtime.errors import AmbiguityWarning, ParseError
from glrbool.runtime.forest.forest import Forest
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import Limits, working
from glrbool.runtime.repair.prefixes import expected_after
from glrbool.runtime.repair.repairing import repaired
from glrbool.runtime.repair.result import Repair, in_bytes
from glrbool.runtime.source import Bytes, Source, Words
from glrbool.runtime.tree import Tree

Text = str | Iterable[str] | Words | Source | Bytes


def _checked_input(given: Text) -> Text:
    """Refuse what Python can iterate over, but what no caller means as a list of words."""
    if isinstance(given, str | list | tuple):
        return given
    kind = type(given).__name__
    if isinstance(given, os.PathLike):
        raise TypeError(f"input must be text, not a {kind}: read it, as in path.read_text()")
    if hasattr(given, "readline"):
        raise TypeError(f"input must be text, not a file ({kind}): read it, as in file.read()")
    if isinstance(given, Mapping | Set):
        raise TypeError(f"input must be text, a list of words or Words, not a {kind}")
    if not isinstance(given, Iterator):
        return given
    words = list(given)
    lines = [each for each in words if isinstance(each, str) and each.endswith("\n")]
    if "".join(lines).strip() and lines[: len(words) - 1] == words[:-1]:
        raise TypeError(
            f'this {kind} yields lines, not words: join them, as in "".join(lines), '
            "or pass a list if each line is meant as one word"
        )
    return words


class Backend(Protocol):
    """What every engine implements. All engines give the same verdicts, trees and errors."""

    @property
    def program(self) -> Program:
        """The `fast` engine's program, which `expected` and `repair` use with any engine."""

    def recognise(self, source: Source) -> bool:
        """Whether the input is in the language."""

    def derive(self, source: Source) -> Forest | None:
        """The input's trees.

        For a rejected input, an engine either returns None or raises the error of `explain`.
        """

    def explain(self, source: Source) -> ParseError:
        """The error for an input that is not in the language."""


class Front:
    """The methods that users call, on top of any engine."""

    limits: Limits

    def __init__(self, backend: Backend, limits: Limits) -> None:
        self._backend = backend
        self.limits = limits

    @cached_property
    def _reads_bytes(self) -> bool:
        return self._backend.program.syntax.spec.reads_bytes

    def _admit(self, input: Text) -> Source:
        source = Source.of_bytes(input) if self._reads_bytes else Source.of(_checked_input(input))
        self.limits.enforce("max_input", len(source.text), "the number of characters in the input")
        return source

    def accepts(self, input: Text) -> bool:
        """Whether the input is in the language. No tree is built."""
        source = self._admit(input)
        with working(self.limits, source.text):
            return self._backend.recognise(source)

    def forest(self, input: Text) -> Forest:
        """All the trees of the input. Raises `ParseError` if there is none."""
        source = self._admit(input)
        with working(self.limits, source.text):
            forest = self._backend.derive(source)
            if forest is None:
                raise self._backend.explain(source)
            forest._limits = self.limits  # which may have been set since the engine was made
            return forest

    def parse(self, input: Text, *, ambiguity: Literal["first", "warn", "error"] = "first") -> Tree:
        """The first tree of the input. `ambiguity` says what to do if it has another."""
        if ambiguity not in ("first", "warn", "error"):
            raise ValueError(f'ambiguity must be "first", "warn" or "error", not {ambiguity!r}')
        forest = self.forest(input)
        if ambiguity != "first" and (error := forest.ambiguity):
            if ambiguity == "error":
                raise error
            warnings.warn(str(error), AmbiguityWarning, stacklevel=2)
        return forest.first

    def expected(self, prefix: Text) -> tuple[str, ...]:
        """The terminals that may come next. Raises `ParseError` if the prefix is already wrong."""
        source = self._admit(prefix)
        with working(self.limits, source.text):
            terminals = expected_after(self._backend.program, source)
            if terminals is None and not self._backend.recognise(source):
                raise self._backend.explain(source)
            return terminals or ()

    def repair(self, input: Text) -> Repair:
        """Every error in the input, the edits that fix them, and the tree of the fixed text."""
        source = self._admit(input)
        with working(self.limits, source.text):
            repair = repaired(self._backend.program, source, self._first_tree)
        return in_bytes(repair) if source.is_bytes else repair

    def _first_tree(self, source: Source) -> Tree | None:
        try:
            forest = self._backend.derive(source)
        except ParseError:
            return None
        return None if forest is None else forest.first
