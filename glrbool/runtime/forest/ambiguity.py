"""Builds the `AmbiguityError` for a span, with two of the span's readings side by side."""

from itertools import zip_longest

from glrbool.runtime.errors import AmbiguityError
from glrbool.runtime.excerpts import columns, frame, printable, quote_input
from glrbool.runtime.forest.choices import Choice
from glrbool.runtime.forest.derivations import Ambiguity
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.syntax import Syntax, node_name

_READING_ROWS = 12


def describe_ambiguity(syntax: Syntax, scanner: Scanner, ambiguity: Ambiguity) -> AmbiguityError:
    source, start = scanner.source, scanner.offset(ambiguity.start)
    text = scanner.between(ambiguity.start, ambiguity.start + ambiguity.length)
    owner = syntax.rules[ambiguity.choices[0][0]].owner
    quoted = quote_input(source, text, 40)
    message = f"the input is ambiguous: {owner} can read {quoted} in more than one way"
    left, right = (_reading(syntax, scanner, choice) for choice in ambiguity.choices)
    width = max(map(columns, left))
    rows = [
        f"    {one}{' ' * (width - columns(one))}  |  {other}".rstrip()
        for one, other in zip_longest(left, right, fillvalue="")
    ]
    report = "\n".join([frame(message, source, [(start, start + len(text), "")]), "", *rows])
    error = AmbiguityError(report, message, start, *source.locate(start))
    error.rule, error.end = owner, start + len(text)
    return error


def _reading(syntax: Syntax, scanner: Scanner, choice: Choice) -> list[str]:
    """The lines that show one reading: its rule, and then the text that each symbol takes."""
    rule = syntax.rules[choice[0]]
    name = _as_written(syntax, rule.head)
    label = f" => {rule.kind[1]}" if rule.kind and rule.kind[1] else ""
    is_own = node_name(name) == rule.owner
    title = f"{name} -> {rule.text}{label}" if is_own else f"{name} in {rule.owner}"
    parts = [
        (
            printable(_as_written(syntax, symbol)),
            quote_input(scanner.source, scanner.between(start, end), 24),
        )
        for conjunct, cuts in zip(rule.positive, choice[1], strict=True)
        for symbol, start, end in zip(syntax.bodies[conjunct], cuts, cuts[1:], strict=False)
    ]
    width = max((len(symbol) for symbol, _ in parts), default=0)
    rows = [f"  {s}" if s == text else f"  {s:{width}}  {text}" for s, text in parts]
    if len(rows) > _READING_ROWS:
        rows[_READING_ROWS:] = ["  ..."]
    return [f"{printable(title)}  (line {rule.lines[0]})", *(rows or ["  nothing"])]


def _as_written(syntax: Syntax, symbol: int) -> str:
    """A symbol's name, without the mark of a helper that a rewriting has made."""
    return syntax.spec.names[symbol].removesuffix("\N{PRIME}")
