"""Words a `ParseError`, once its place and cause are known."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import LONGEST_MARK, escape_bytes, frame, listing, quote
from glrbool.runtime.explain.dependent import wanted_at
from glrbool.runtime.explain.expectation import Expectation
from glrbool.runtime.explain.expecting import expected_words
from glrbool.runtime.explain.near_misses import context_notes, near_miss_notes
from glrbool.runtime.explain.unclosed import Unfinished, find_opener, find_unfinished
from glrbool.runtime.glr.graph import Failure
from glrbool.runtime.scan.cut_scanner import CutScanner
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import Syntax

_WORD_CHARACTERS = re.compile(r"\w+")


class Finding(NamedTuple):
    """The parts of an error, with offsets into the text that was parsed.

    The first mark is the place of the error.
    """

    message: str
    marks: Sequence[tuple[int, int, str]]
    notes: Sequence[str] = ()
    expected: tuple[str, ...] = ()
    unfinished: Unfinished | None = None

    def error(self, source: Source, original: Callable[[int], int] = lambda at: at) -> ParseError:
        """Build the error. If the text has been edited, `original` maps its offsets to `source`."""
        marks = [
            (min(original(start), len(source.text)), original(end - 1) + 1, label)
            for start, end, label in self.marks
        ]
        notes = list(self.notes)
        if self.unfinished and self.unfinished.name:
            offset, name, closer = self.unfinished
            line, column = source.locate(original(offset))
            place = f"offset {original(offset)}" if source.is_bytes else f"{line}:{column}"
            what = f"the {name.lstrip('_')} at {place}"
            notes.insert(0, f"note: {what} is never closed with {quote(closer)}")
        start = marks[0][0]
        report = frame(self.message, source, marks, notes)
        error = ParseError(report, escape_bytes(source, self.message), start, *source.locate(start))
        error.expected = self.expected
        return error


def _marks_over(text: str, start: int, end: int) -> list[tuple[int, int, str]]:
    if "\n" in text[start : end - 1] or end - start > LONGEST_MARK:
        return [(start, end, "from here"), (end - 1, end, "to here")]
    return [(start, end, "")]


def spellings_of(scanner: Scanner, expectation: Expectation) -> tuple[str, ...]:
    return tuple(
        sorted({scanner.lexicon.terminals[each].spelling for each in expectation.terminals})
    )


def _opener_marks(
    syntax: Syntax, scanner: Scanner, expectation: Expectation
) -> list[tuple[int, int, str]]:
    span = find_opener(syntax, scanner, expectation)
    return [(*span, "this is still open")] if span and not scanner.source.labels else []


def describe_forbidden(
    syntax: Syntax, scanner: Scanner, expectation: Expectation, failure: Failure
) -> Finding:
    """The error for a span that a negation or a condition rules out.

    `expectation` is the one at the start of the span.
    """
    rule = syntax.rules[failure.rule]
    index = failure.matched.index(True, len(rule.positive))
    text = scanner.between(failure.start, failure.end)
    message = f"{quote(text, 40)} is forbidden in {rule.owner} by `{rule.texts[index]}`"
    note = f"note: {rule.path}, line {rule.lines[index]}: {rule.owner} has `{rule.text}`"
    start = scanner.offset(failure.start)
    end = start + len(text)
    marks = _marks_over(scanner.text, start, end)
    if "\n" in text.rstrip():  # the last word read is what made the span forbidden
        last = re.search(r"(\w+|\S)\s*\Z", text[-LONGEST_MARK:])
        size, trail = (len(last[0]), len(last[0]) - len(last[1])) if last else (1, 0)
        marks = [(end - size, end - trail, "up to here"), (start, end, "from here")]
    elif re.fullmatch(r"\w+", text) and rule.texts[index].lstrip("~ ")[0] not in "@!":
        terminals, matches = syntax.spec.terminals, scanner.match_alone(failure.start)
        others = [t for t in expectation.terminals if not (terminals[t].length and t in matches)]
        if words := expected_words(syntax, expectation._replace(terminals=others)):
            message += f"; expected {listing(words)}"
        marks += _opener_marks(syntax, scanner, expectation)
    return Finding(message, marks, [note], spellings_of(scanner, expectation))


def describe_unexpected(
    syntax: Syntax, scanner: Scanner, expectation: Expectation, failure: Failure | None
) -> Finding:
    """The error for input that no rule can take.

    `failure` is a Boolean rule that would have let the parse go on, and gets a note. Either its
    positive conjuncts disagree, or it forbids a span that another parse got past.
    """
    position, matches = expectation.position, scanner.match_alone(expectation.position)
    expected = [terminal for terminal in expectation.terminals if terminal not in matches]
    expectation = expectation._replace(terminals=expected or expectation.terminals)
    start, end, found = _what_is_at(scanner, position)
    marks, spellings = _marks_over(scanner.text, start, end), spellings_of(scanner, expectation)
    if isinstance(scanner, CutScanner) and scanner.fault and start < end and not matches:
        return Finding(scanner.fault, marks, [], spellings)
    wanted = wanted_at(scanner, expectation)
    if cause := next((each for each in wanted if each.headline), None):
        closer = Unfinished(start, "", cause.insertion) if cause.is_closer else None
        marks = [(start, min(start + 1, end), ""), *cause.marks]
        marks += _opener_marks(syntax, scanner, expectation) if not cause.marks else []
        return Finding(cause.headline, marks, [], spellings, closer)
    is_text = start < end and scanner.source.words is None
    notes = context_notes(scanner, start, expected) if is_text else []
    unfinished = None if notes else find_unfinished(scanner, expectation)
    if notes and (word := _WORD_CHARACTERS.match(scanner.text, start)) and word.end() > end:
        # Otherwise the message could read: unexpected "v"; expected "v".
        marks, found = _marks_over(scanner.text, *word.span()), quote(word[0], 40)
    if not unfinished:
        fields = [mark for each in wanted[:1] for mark in each.marks if not scanner.source.labels]
        marks += fields or _opener_marks(syntax, scanner, expectation)
        if is_text and not notes:
            notes += near_miss_notes(scanner, position, end, expected)
    elif unfinished.offset < start:
        marks.append((unfinished.offset, unfinished.offset + len(unfinished.closer), "opened here"))
    words = expected_words(syntax, expectation)
    for spelling in {syntax.spec.terminals[each.terminal].spelling for each in wanted} & {*words}:
        own = (e.words for e in wanted if syntax.spec.terminals[e.terminal].spelling == spelling)
        words[words.index(spelling) : words.index(spelling) + 1] = own
    words = list(dict.fromkeys(words))
    message = f"unexpected {found}" + (f"; expected {listing(words)}" if words else "")
    if failure is None:
        if not words:
            notes.append("note: the grammar allows nothing here, not even the end of the input")
    elif all(failure.matched[: len(syntax.rules[failure.rule].positive)]):
        notes.append(_why_not(syntax, scanner, failure))
    else:
        text = quote(scanner.between(failure.start, failure.end), 40)
        notes.append(f"note: on {text}, {_disagreement(syntax, failure)}")
        if not words:
            message = f"{text} does not match {syntax.rules[failure.rule].owner}"
    return Finding(message, marks, notes, spellings, unfinished)


def _what_is_at(scanner: Scanner, position: int) -> tuple[int, int, str]:
    start, matches = scanner.offset(position), scanner.match_alone(position)
    if position == scanner.stop:
        return start, start, "end of input"
    if not isinstance(scanner, CutScanner):
        end = max([start + 1, *(span[0] for span in matches.values())])
    elif (end := scanner.text_end(0, position)) == start and scanner.source.labels:
        return start, end, scanner.source.labels[position]
    elif end == start and matches:
        return start, end, scanner.lexicon.terminals[min(matches)].display_name
    return start, end, quote(scanner.text[start:end], 40)


def _why_not(syntax: Syntax, scanner: Scanner, failure: Failure) -> str:
    """The note on a forbidden span that another parse got past."""
    rule = syntax.rules[failure.rule]
    index = failure.matched.index(True, len(rule.positive))
    text = quote(scanner.between(failure.start, failure.end), 40)
    return (
        f"note: {text} is not read as {rule.owner} here, because of `{rule.texts[index]}` "
        f"({rule.path}, line {rule.lines[index]})"
    )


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
