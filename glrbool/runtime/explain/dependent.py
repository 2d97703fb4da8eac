"""Says what a dependent terminal wanted at an error: the text of its field, its count, or a closer.

`expected =tag` would not help the reader of a message. The stack knows where the field starts, so
the message can say `expected "item"`, and a repair can insert that text.
"""

from typing import NamedTuple

from glrbool.runtime.excerpts import listing, quote_input
from glrbool.runtime.explain.expectation import Expectation
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.cut_scanner import CutScanner
from glrbool.runtime.scan.samples import LONGEST_SAMPLE, sample_of_steps
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.scan.steps import Spans, field_text, number_in
from glrbool.runtime.syntax import EMPTY_FIELD, Step, TerminalSpec

_MOST_FIELDS = 3  # that are shown for one terminal, where the parse is ambiguous
_LONGEST_NUMBER = 40  # digits that are shown

_BASES = {
    "decimal": "a decimal number",
    "hex": "a hexadecimal number",
    "be": "bytes",
    "le": "bytes",
}


class Wanted(NamedTuple):
    """What one dependent terminal would have matched, for one place of its fields."""

    terminal: int
    words: str  # for the list after "expected"
    insertion: str = ""  # a text that would help it to match, if one is known
    marks: tuple[tuple[int, int, str], ...] = ()
    headline: str = ""  # the whole message, if "unexpected ..." would point away from the cause
    is_closer: bool = False  # whether `insertion` is a closer, which may belong further on


def wanted_at(scanner: Scanner, expectation: Expectation) -> list[Wanted]:
    """What each expected dependent terminal wants, the latest field first."""
    origins: dict[int, set[int]] = {}
    for node, terminal in expectation.arcs():
        if terminal in scanner.lexicon.dependent_terminals:
            has_prefix = scanner.lexicon.terminals[terminal].has_prefix
            starts = (each.position for each in (node.below if has_prefix else [node]))
            origins.setdefault(terminal, set()).update(starts)
    found = (
        wanted_from(scanner, terminal, origin, expectation.position)
        for terminal in sorted(origins)
        for origin in sorted(origins[terminal], reverse=True)[:_MOST_FIELDS]
    )
    return list(dict.fromkeys(found))


def wanted_from(scanner: Scanner, number: int, origin: int, position: int) -> Wanted:
    """What a dependent terminal wants at `position`, if its prefix starts at `origin`."""
    terminal = scanner.lexicon.terminals[number]
    step = terminal.steps[-1]
    if isinstance(scanner, CutScanner):
        word, field = (
            scanner.field_word(number, origin),
            min(origin + step.fields[0], scanner.stop - 1),
        )
        return _repeating(
            scanner, number, word, (scanner.offset(field), scanner.text_end(0, field))
        )
    spans = scanner.lexicon.dependent(number).fields(scanner.text, origin)
    if spans is None or step.kind == "scanner":
        return Wanted(number, terminal.spelling)
    if step.kind == "same":
        span = spans[step.fields[0]]
        return _repeating(scanner, number, scanner.text[slice(*span)], span)
    if step.kind == "count":
        return _counted(scanner, number, spans, position)
    return _closed(scanner, number, spans, position)


def _repeating(scanner: Scanner, number: int, text: str, span: tuple[int, int]) -> Wanted:
    return Wanted(
        number, quote_input(scanner.source, text, 40), text, ((*span, "this must be repeated"),)
    )


def _closed(scanner: Scanner, number: int, spans: Spans, position: int) -> Wanted:
    step, text = scanner.lexicon.terminals[number].steps[-1], scanner.text
    fields = [text[start:end] for start, end in spans]
    closers = sorted(
        {sample_of_steps(each, fields) for each in step.choices}, key=lambda c: (len(c), c)
    )
    words = listing([quote_input(scanner.source, each, 40) for each in closers[:_MOST_FIELDS]])
    used = {f for each in step.within() for f in each.fields if EMPTY_FIELD < f < len(spans)}
    marks = tuple((*spans[field], "the closer must repeat this") for field in sorted(used))
    if scanner.match_dependent(number, spans[0][0] if spans else position, position):
        return Wanted(number, words, closers[0], marks)
    headline = f"the text that starts here is never closed; expected {words}"
    return Wanted(number, words, closers[0], marks, headline, is_closer=True)


def _counted(scanner: Scanner, number: int, spans: Spans, position: int) -> Wanted:
    terminal = scanner.lexicon.terminals[number]
    step, left = terminal.steps[-1], scanner.stop - position
    field = field_text(scanner.text, spans, step.fields[0])
    marks = ((*spans[step.fields[0]], "this is the count"),)
    value = number_in(field, step.argument)
    if value is None:
        fault = f"the count {quote_input(scanner.source, field, 40)} is not {_BASES[step.argument]}"
        return Wanted(number, terminal.spelling, "", marks, fault)
    if value + step.addend < 0:
        fault = f"the count is {value}, but it must be at least {-step.addend}"
        return Wanted(number, terminal.spelling, "", marks, fault)
    count = value + step.addend
    shown = f"{count}" if value < 10**_LONGEST_NUMBER else f"more than 10^{_LONGEST_NUMBER}"
    unit = "byte" if scanner.source.is_bytes else "character"
    item = _item(step)
    if item is None:
        words, present = f"{shown} {unit}{'s' * (count != 1)}", left
    else:
        words, present = (
            f"{shown} of {item.display_name}",
            _items_at(scanner, item, position, count),
        )
    missing = count - present
    filler = sample_of_steps(step.choices[0], [field] * len(spans)) if step.choices else "a"
    insertion = filler * missing if 0 < missing <= LONGEST_SAMPLE else ""
    if missing <= 0:
        return Wanted(number, words, insertion, marks)
    there = f"{present} {'is' if present == 1 else 'are'} {'there' if item else 'left'}"
    there = f"only {there}" if present else f"none is {'there' if item else 'left'}"
    return Wanted(number, words, insertion, marks, f"expected {words}, but {there}")


def _item(count: Step) -> TerminalSpec | None:
    """The terminal that a count repeats. It is None for any character, or for a dependent item."""
    first = count.choices[0][0] if count.choices else None
    return first.terminals[0] if first and first.kind == "terminal" else None


def _items_at(scanner: Scanner, item: TerminalSpec, offset: int, most: int) -> int:
    match, number = scanner.lexicon.matcher(item), 0
    while number < most and (found := match(scanner.text, offset)) and found.end() > offset:
        checkpoint()
        offset, number = found.end(), number + 1
    return number
