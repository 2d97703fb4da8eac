"""Runs a grammar's `%accept` and `%reject` examples."""

from collections.abc import Iterable, Iterator

from glrbool.diagnostics import Diagnostic
from glrbool.grammar.model import Example
from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import quote
from glrbool.runtime.front import Front, Text


def failed_examples(
    parser: Front, examples: Iterable[Example], *, as_words: bool = False
) -> Iterator[Diagnostic]:
    """A diagnostic for each example that fails. `as_words` splits each text at white space."""
    for text, accepted, place in examples:
        given: Text = text.split() if as_words else text
        given, label = text.encode("latin-1") if parser._reads_bytes else given, ""
        if parser.accepts(given) == accepted:
            continue
        try:
            parser.parse(given)
        except ParseError as error:
            at = f"offset {error.offset}" if parser._reads_bytes else f"{error.line}:{error.column}"
            label = f"at {at}, {error.message}"
        should, does = ("accepted", "rejected") if accepted else ("rejected", "accepted")
        message = f"{quote(text, 60)} should be {should}, and is {does}"
        yield Diagnostic.at(place, "failed-example", message, severity="error", label=label)
