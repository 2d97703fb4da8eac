"""Runs a grammar's `%accept` and `%reject` examples."""

from collections.abc import Iterable, Iterator

from glrbool.diagnostics import Diagnostic
from glrbool.grammar.model import Example
from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import quote
from glrbool.runtime.front import Front


def failed_examples(
    parser: Front, examples: Iterable[Example], *, as_words: bool = False
) -> Iterator[Diagnostic]:
    """A diagnostic for each example that fails. `as_words` splits each text at white space."""
    for text, accepted, place in examples:
        given, label = text.split() if as_words else text, ""
        if parser.accepts(given) == accepted:
            continue
        try:
            parser.parse(given)
        except ParseError as error:
            label = f"at {error.line}:{error.column}, {error.message}"
        should, does = ("accepted", "rejected") if accepted else ("rejected", "accepted")
        message = f"{quote(text, 60)} should be {should}, and is {does}"
        yield Diagnostic.at(place, "failed-example", message, severity="error", label=label)
