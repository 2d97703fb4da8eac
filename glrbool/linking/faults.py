"""Collecting what is wrong with a grammar's files, so that the user gets all of it at once."""

from collections.abc import Iterable

from glrbool.diagnostics import Diagnostic, GrammarError, Place
from glrbool.runtime.limits import Limits

_MOST_ERRORS = 100


class Faults:
    """The errors and notes of all the files of one grammar."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.errors: list[Diagnostic] = []
        self.notes: list[Diagnostic] = []

    def error(
        self,
        place: Place,
        message: str,
        help: str = "",
        code: str = "syntax",
        related: Iterable[tuple[Place, str]] = (),
    ) -> None:
        self.add(Diagnostic.at(place, code, message, severity="error", help=help, related=related))

    def add(self, error: Diagnostic) -> None:
        """Record an error unless it is a duplicate. Raises `GrammarError` once there are many."""
        if not any(each == error and each.path == error.path for each in self.errors):
            self.errors.append(error)
        if len(self.errors) >= _MOST_ERRORS:
            self.raise_any()

    def note(self, place: Place, message: str, help: str = "") -> None:
        """Record that a reader left something out of the grammar. This is not an error."""
        self.notes.append(Diagnostic.at(place, "dropped", message, help=help))

    def raise_any(self) -> None:
        if self.errors:
            raise GrammarError(sorted(self.errors, key=lambda e: (e.path, e.line, e.column)))

    def enforce(self, limit: str, amount: int, what: str, place: Place) -> None:
        """Raise `LimitError`, with a place, if an amount is over one of the `Limits`."""
        if amount > getattr(self.limits, limit):
            self.limits.enforce(limit, amount, f"{place.source.where(place.start)}: {what}")
