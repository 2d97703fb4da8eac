"""Faults of grammars and of plugins."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.excerpts import frame, printable
from glrbool.runtime.source import Source

Severity = Literal["error", "warning"]


class Place(NamedTuple):
    """A stretch of a grammar's text."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        """The line of its start, from 1."""
        return self.source.locate(self.start)[0]

    @property
    def column(self) -> int:
        """The column of its start, from 1."""
        return self.source.locate(self.start)[1]

    @property
    def text(self) -> str:
        """What is written there."""
        return self.source.text[self.start : self.end]


class TemplateUse(Source):
    """A file as it is read for one use of a template in it. Pickles name this class."""

    def __init__(self, file: Source, at: Place) -> None:
        super().__init__(file.text, file.name)
        self.file = file
        # The use in an ordinary rule, which is the one that chose the arguments.
        self.at: Place = at.source.at if isinstance(at.source, TemplateUse) else at

    def __getstate__(self) -> dict[str, object]:
        return {**super().__getstate__(), "file": self.file, "at": self.at}

    def locate(self, offset: int) -> tuple[int, int]:
        return self.file.locate(offset)


@dataclass(frozen=True)
class Diagnostic:
    """One finding about a grammar. `marks` are labelled places, the finding's own first.

    `edits` are a fix that keeps the language, as `(start, end, replacement)`s in the file `path`.
    `witness` is an input that shows the fault. `%allow` hides it only if it is `allowable`.
    """

    code: str
    severity: Severity
    message: str
    line: int
    column: int
    symbols: Sequence[str] = ()
    help: str = ""
    marks: Sequence[tuple[Place, str]] = field(default=(), compare=False, repr=False)
    edits: Sequence[tuple[int, int, str]] = field(default=(), compare=False, repr=False)
    witness: str | None = field(default=None, compare=False, repr=False)
    allowable: bool = field(default=True, compare=False, repr=False)

    @classmethod
    def at(
        cls,
        place: Place,
        code: str,
        message: str,
        *,
        severity: Severity = "warning",
        symbols: Iterable[str] = (),
        help: str = "",
        label: str = "",
        related: Iterable[tuple[Place, str]] = (),
        edits: Iterable[tuple[int, int, str]] = (),
        witness: str | None = None,
        allowable: bool = True,
    ) -> "Diagnostic":
        """A finding at a place. `related` holds more places, each with its label."""
        marks = ((place, label), *related)
        if isinstance(place.source, TemplateUse):
            marks += ((place.source.at, "in this use of a template"),)
        return cls(
            code,
            severity,
            message,
            place.line,
            place.column,
            tuple(symbols),
            help,
            marks,
            tuple(sorted(edits)),
            witness,
            allowable,
        )

    @property
    def path(self) -> str:
        """The name of the file that holds the finding."""
        return self.marks[0][0].source.name if self.marks else ""

    def __str__(self) -> str:
        title = f"{self.severity}[{self.code}]: {self.message}"
        notes = [f"help: {self.help}"] if self.help else []
        if not self.marks:
            return "\n  = ".join(map(printable, [title, *notes]))
        files: dict[str, tuple[Source, list[tuple[int, int, str]]]] = {}
        for (source, start, end), label in self.marks:
            files.setdefault(source.name, (source, []))[1].append((start, end, label))
        (source, marks), *others = files.values()
        return frame(title, source, marks, notes, others)


class GrammarError(GlrboolError):
    """A grammar cannot be used. `diagnostics` holds every reason."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__("\n\n".join(map(str, self.diagnostics)))


class PluginError(GlrboolError):
    """A plugin is missing, broken, or asked for something that it does not do."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known word, or nothing if none is near."""
    folded = {name.casefold(): name for name in sorted(known, reverse=True)}
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.65)
    return f"did you mean `{folded[nearest[0]]}`?" if nearest else ""


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


@contextmanager
def blaming(kind: str, name: str) -> Iterator[None]:
    """Run a plugin's code, so that its faults carry its name."""
    try:
        yield
    except (GlrboolError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"the {kind} `{name}` failed with {describe(error)}") from error
