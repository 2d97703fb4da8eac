"""How faults in grammars and in plugins are reported: diagnostics, their places, and errors."""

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
    """A span of a grammar's text: the characters of `source` from offset `start` up to `end`."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        """The number of the line on which the span starts, counted from 1."""
        return self.source.locate(self.start)[0]

    @property
    def column(self) -> int:
        """The column at which the span starts, counted from 1."""
        return self.source.locate(self.start)[1]

    @property
    def text(self) -> str:
        """The text of the span."""
        return self.source.text[self.start : self.end]


class TemplateUse(Source):
    """The source of the rules that one use of a template expands to.

    It has the text of `file`, where the template is defined, and also remembers the use in `at`. So
    a diagnostic inside a template can point at both. Pickles name this class.
    """

    def __init__(self, file: Source, at: Place) -> None:
        super().__init__(file.text, file.name)
        self.file = file
        # If templates are nested, keep the outermost use, since that one chose the arguments.
        self.at: Place = at.source.at if isinstance(at.source, TemplateUse) else at

    def __getstate__(self) -> dict[str, object]:
        return {**super().__getstate__(), "file": self.file, "at": self.at}

    def locate(self, offset: int) -> tuple[int, int]:
        return self.file.locate(offset)


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning about a grammar. `str()` shows it with an excerpt of the grammar.

    A check usually makes one with `Diagnostic.at`. The attributes are:

    - `code`: the name of the kind of fault, such as "negatively-fed-cycle".
    - `severity`: "error" or "warning".
    - `message`: what is wrong.
    - `line`, `column`: where the fault is in the file `path`, both counted from 1.
    - `symbols`: the symbols of the grammar that the fault concerns.
    - `help`: how to correct the fault, or "".
    - `marks`: `(place, label)` pairs for the excerpt. The first is the fault's own place.
    - `edits`: a fix that does not change the language, as `(start, end, replacement)` triples with
      offsets into the file `path`.
    - `witness`: an input that shows the fault, or None.
    - `allowable`: whether `%allow` can hide the diagnostic.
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
        """Make a diagnostic whose line, column and marks come from `place`.

        `label` is shown under that place in the excerpt, and `related` holds further
        `(place, label)` pairs. The other arguments become the attributes of the same names.
        """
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
        """The name of the file that has the fault, or "" if the diagnostic has no marks."""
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
    """A grammar cannot be read or used. `diagnostics` lists a `Diagnostic` for each reason."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__("\n\n".join(map(str, self.diagnostics)))


class PluginError(GlrboolError):
    """A plugin is missing or broken, or was asked to do something that it does not support."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A hint of the form "did you mean `x`?" for a misspelt word, or "" if no word is close."""
    folded = {name.casefold(): name for name in sorted(known, reverse=True)}
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.65)
    return f"did you mean `{folded[nearest[0]]}`?" if nearest else ""


def describe(error: BaseException) -> str:
    """An exception's type and message, as on the last line of a traceback."""
    return f"{type(error).__name__}: {error}"


@contextmanager
def blaming(kind: str, name: str) -> Iterator[None]:
    """Turn an exception from a plugin's code into a `PluginError` that names the culprit.

    `kind` and `name` say what is running, as in "the table `lalr` failed with ...". glrbool's own
    errors and `MemoryError` pass through unchanged.
    """
    try:
        yield
    except (GlrboolError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"the {kind} `{name}` failed with {describe(error)}") from error
