"""The wording of a `ParseError`, once its place and cause are known."""

from collections.abc import Iterator

from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import LONGEST_MARK, frame, listing, quote
from glrbool.runtime.glr.graph import Failure
from glrbool.runtime.scan.cut_scanner import CutScanner
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.syntax import Syntax


def error_at(
    scanner: Scanner,
    span: tuple[int, int],
    message: str,
    notes: list[str],
    expected: list[int],
) -> ParseError:
    source = scanner.source
    start = min(span[0], len(source.text))
    marks = [(start, span[1], "")]
    if "\n" in source.text[start : span[1] - 1] or span[1] - start > LONGEST_MARK:
        marks = [(start, span[1], "from here"), (span[1] - 1, span[1], "to here")]
    report = frame(message, source, marks, notes)
    error = ParseError(report, message, start, *source.locate(start))
    error.expected = tuple(sorted({scanner.lexicon.terminals[t].spelling for t in expected}))
    return error


def describe_forbidden(
    syntax: Syntax, scanner: Scanner, failure: Failure, expected: list[int]
) -> ParseError:
    rule = syntax.rules[failure.rule]
    index = failure.matched.index(True, len(rule.positive))
    text = scanner.between(failure.start, failure.end)
    message = f"{quote(text, 40)} is forbidden in {rule.owner} by `{rule.texts[index]}`"
    note = f"note: {rule.path}, line {rule.lines[index]}: {rule.owner} has `{rule.text}`"
    start = scanner.offset(failure.start)
    return error_at(scanner, (start, start + len(text)), message, [note], expected)


def describe_unexpected(
    syntax: Syntax,
    scanner: Scanner,
    position: int,
    expected: list[int],
    can_end: bool,
    mismatch: Failure | None,
) -> ParseError:
    terminals, matches = syntax.spec.terminals, scanner.match_any(position)
    expected = [terminal for terminal in expected if terminal not in matches] or expected
    notes: list[str] = []
    start = scanner.offset(position)
    if position == scanner.stop:
        end, found = start, "end of input"
    else:
        cut = isinstance(scanner, CutScanner)
        ends = (span[0] for span in matches.values())
        end = scanner.text_end(0, position) if cut else max([start + 1, *ends])
        found = quote(scanner.text[start:end], 40)
        if isinstance(scanner, CutScanner) and scanner.fault and not matches:
            return error_at(scanner, (start, end), scanner.fault, [], expected)
        if labels := scanner.source.labels:
            found = labels[position] if start == end else found
        elif start == end and matches:
            found = terminals[min(matches)].display_name
        if start < end and scanner.source.words is None:
            notes += _near_misses(scanner, start, end, set(expected) - matches.keys())
    names = sorted({terminals[terminal].display_name for terminal in expected})
    names += ["the end of the input"] * can_end
    message = f"unexpected {found}" + (f"; expected {listing(names)}" if names else "")
    if mismatch is not None:
        text = quote(scanner.between(mismatch.start, mismatch.end), 40)
        notes.append(f"note: on {text}, {_disagreement(syntax, mismatch)}")
        if not names:
            message = f"{text} does not match {syntax.rules[mismatch.rule].owner}"
    elif not names:
        notes.append("note: the grammar allows nothing here, not even the end of the input")
    return error_at(scanner, (start, end), message, notes, expected)


def _near_misses(scanner: Scanner, start: int, end: int, expected: set[int]) -> Iterator[str]:
    """Notes on the expected terminals that begin as the text does."""
    lexicon, outrun, broken = scanner.lexicon, set[str](), set[str]()
    for number in expected.intersection(lexicon.starting_with(scanner.text[start])):
        found = lexicon.matcher(lexicon.terminals[number])(scanner.text, start)
        (outrun if found and found.end() > start else broken).add(
            lexicon.terminals[number].display_name
        )
    if outrun:
        longer = quote(scanner.text[start:end], 40)
        yield f"note: {listing(sorted(outrun))} would fit, but the token is the longer {longer}"
    if broken:
        yield f"note: {listing(sorted(broken))} can start here, but the rest does not fit it"


def _disagreement(syntax: Syntax, failure: Failure) -> str:
    rule = syntax.rules[failure.rule]
    verdicts = list(zip(rule.texts[: len(rule.positive)], failure.matched, strict=False))
    hits = [f"`{text}`" for text, matched in verdicts if matched]
    misses = [f"`{text}`" for text, matched in verdicts if not matched]
    line = rule.lines[failure.matched.index(False)]
    return (
        f"{listing(hits, 'and')} {'match' if hits[1:] else 'matches'} and "
        f"{listing(misses, 'and')} {'do' if misses[1:] else 'does'} not "
        f"(rule {rule.owner}, {rule.path}, line {line})"
    )
