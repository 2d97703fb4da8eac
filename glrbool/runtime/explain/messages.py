"""The wording of a `ParseError`, once its place and cause are known."""

from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import LONGEST_MARK, frame, listing, quote
from glrbool.runtime.glr.graph import Failure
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
    note = (
        f"note: {syntax.spec.path}, line {rule.lines[index]}: "
        f"{rule.owner} has `{' & '.join(rule.texts)}`"
    )
    return error_at(scanner, (failure.start, failure.start + len(text)), message, [note], expected)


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
    notes = []
    if position == scanner.stop:
        end, found = position, "end of input"
    elif scanner.words is not None:
        end = scanner.words[position][0]
        found = quote(scanner.text[position:end], 40)
    else:
        end = max((span[0] for span in matches.values()), default=position + 1)
        found = quote(scanner.text[position:end], 40)
        begun = set(scanner.lexicon.starting_with(scanner.text[position])).intersection(expected)
        if broken := sorted({terminals[t].display_name for t in begun - matches.keys()}):
            notes.append(f"note: {listing(broken)} can start here, but the rest does not fit it")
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
    return error_at(scanner, (position, end), message, notes, expected)


def _disagreement(syntax: Syntax, failure: Failure) -> str:
    rule = syntax.rules[failure.rule]
    verdicts = list(zip(rule.texts[: len(rule.positive)], failure.matched, strict=False))
    hits = [f"`{text}`" for text, matched in verdicts if matched]
    misses = [f"`{text}`" for text, matched in verdicts if not matched]
    line = rule.lines[failure.matched.index(False)]
    return (
        f"{listing(hits, 'and')} {'match' if hits[1:] else 'matches'} and "
        f"{listing(misses, 'and')} {'do' if misses[1:] else 'does'} not "
        f"(rule {rule.owner}, {syntax.spec.path}, line {line})"
    )
