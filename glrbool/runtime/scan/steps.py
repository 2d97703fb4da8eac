"""From the steps of a dependent terminal to a function that matches it. See `Step`.

Steps run from left to right, and each adds the span of its text to a list. A field is an index
into that list. An end of `NO_MATCH` means that a step failed, and a step's match may be empty.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from glrbool.runtime.errors import GlrboolError, LimitError
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.automata import Matcher
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import EMPTY_FIELD, Step, Steps, SyntaxSpec, TerminalSpec

NO_MATCH = -1

Spans = list[tuple[int, int]]
StepMatcher = Callable[[str, int, Spans], int]  # from the text, an offset and the spans, to an end

_DIGITS = {"decimal": (re.compile("[0-9]+"), 10), "hex": (re.compile("[0-9A-Fa-f]+"), 16)}
_ASCII_CATEGORY = re.compile(r"a:.*\\[dswDSW]")
_MOST_DIGITS = 40  # a number with more is larger than any input, even after its addend
_TRIES_BETWEEN_CHECKS = 1024


class TerminalMatchers(Protocol):
    """The part of a `Lexicon` that steps use."""

    @property
    def functions(self) -> Mapping[str, Callable[..., Any]]: ...

    @property
    def spec(self) -> SyntaxSpec: ...

    def compiled(self, pattern: str) -> re.Pattern[str]: ...

    def matcher(self, terminal: TerminalSpec) -> Matcher: ...

    def skip(self, text: str, offset: int) -> int: ...


def scanner_key(name: str) -> str:
    """The key of a scanner among a grammar's functions. A condition's key is just its name."""
    return f"{name}()"


def field_text(text: str, spans: Spans, field: int) -> str:
    return "" if field == EMPTY_FIELD else text[spans[field][0] : spans[field][1]]


def number_in(field: str, base: str) -> int | None:
    """The number that a field spells, or None. One of very many digits comes out as 10 ** 40."""
    if base in _DIGITS:
        pattern, radix = _DIGITS[base]
        if not pattern.fullmatch(field):
            return None
        digits = field.lstrip("0") or "0"
        return int(digits, radix) if len(digits) <= _MOST_DIGITS else 10**_MOST_DIGITS
    try:
        data = field.encode("latin-1")
    except UnicodeEncodeError:
        return None
    digits_of_256 = (data if base == "be" else data[::-1]).lstrip(b"\0")
    if len(digits_of_256) > _MOST_DIGITS:
        return 10**_MOST_DIGITS  # type: ignore[no-any-return]
    return int.from_bytes(digits_of_256) if data else None


class DependentMatcher:
    """Matches one dependent terminal."""

    def __init__(self, terminals: TerminalMatchers, steps: Steps) -> None:
        self._replay = _sequence(terminals, steps[:-1])
        self._step = steps[-1]
        self._last = step_matcher(terminals, steps[-1])

    def fields(self, text: str, origin: int) -> Spans | None:
        """The spans of the steps before the last, from the start of the terminal's prefix."""
        spans: Spans = []
        return None if self._replay(text, origin, spans) == NO_MATCH else spans

    def may_take_text(self, text: str, origin: int) -> bool:
        """False only if the fields leave no match but the empty one."""
        spans, step = self.fields(text, origin), self._step
        if spans is None or step.kind in ("until", "scanner"):
            return True
        field = field_text(text, spans, step.fields[0])
        if step.kind == "same":
            return bool(field)
        number = number_in(field, step.argument)
        return number is None or number + step.addend != 0

    def end(self, text: str, origin: int, start: int) -> int:
        spans: Spans = []
        if self._replay(text, origin, spans) == NO_MATCH:
            return NO_MATCH
        return self._last(text, start, spans)


def _sequence(terminals: TerminalMatchers, steps: Steps) -> StepMatcher:
    """Runs steps in turn, and leaves their spans on the list."""
    parts = [
        (step_matcher(terminals, step), step.in_ordinary_rule, step.in_ordinary_rule or step.skips)
        for step in steps
    ]
    skip = terminals.skip

    def run(text: str, offset: int, spans: Spans) -> int:
        skips = False
        for match, skips_before, skips_after in parts:
            start = skip(text, offset) if skips or skips_before else offset
            offset = match(text, start, spans)
            if offset == NO_MATCH:
                break
            spans.append((start, offset))
            skips = skips_after
        return offset

    return run


def _alternative(terminals: TerminalMatchers, steps: Steps) -> StepMatcher:
    """Runs the steps of a closer, an item or a token. It skips nothing, and leaves no spans."""
    matchers = [step_matcher(terminals, step) for step in steps]

    def run(text: str, offset: int, earlier: Spans) -> int:
        spans = earlier.copy()
        for match in matchers:
            end = match(text, offset, spans)
            if end == NO_MATCH:
                return end
            spans.append((offset, end))
            offset = end
        return offset

    return run


def step_matcher(terminals: TerminalMatchers, step: Step) -> StepMatcher:
    return _MAKERS[step.kind](terminals, step)


def _terminal(terminals: TerminalMatchers, step: Step) -> StepMatcher:
    matcher = terminals.matcher(step.terminals[0])

    def match(text: str, offset: int, spans: Spans) -> int:
        found = matcher(text, offset)
        return end if found and (end := found.end()) > offset else NO_MATCH

    return match


def _not(terminals: TerminalMatchers, step: Step) -> StepMatcher:
    forbidden = [_terminal(terminals, step._replace(terminals=(t,))) for t in step.terminals]

    def match(text: str, offset: int, spans: Spans) -> int:
        if not forbidden:
            return offset if offset == len(text) else NO_MATCH
        is_clear = all(each(text, offset, spans) == NO_MATCH for each in forbidden)
        return offset if is_clear else NO_MATCH

    return match


def _same(terminals: TerminalMatchers, step: Step) -> StepMatcher:
    (field,) = step.fields

    def match(text: str, offset: int, spans: Spans) -> int:
        start, end = (0, 0) if field == EMPTY_FIELD else spans[field]
        after = offset + end - start
        return (
            after if after <= len(text) and text.startswith(text[start:end], offset) else NO_MATCH
        )

    return match


def _count(terminals: TerminalMatchers, step: Step) -> StepMatcher:
    items = [_alternative(terminals, each) for each in step.choices]
    first = step.choices[0][0] if step.choices else None
    run = None  # matches many items at once, if each is one character
    if first and first.kind == "terminal" and first.terminals[0].single:
        run = terminals.compiled(f"(?:{first.terminals[0].first_pattern})*+").match

    def match(text: str, offset: int, spans: Spans) -> int:
        number = number_in(field_text(text, spans, step.fields[0]), step.argument)
        if number is None or not 0 <= (number := number + step.addend) <= len(text) - offset:
            return NO_MATCH
        if not items:
            return offset + number
        if run:
            found = run(text, offset, offset + number)
            return offset + number if found and found.end() == offset + number else NO_MATCH
        for left in range(number):
            if not left % _TRIES_BETWEEN_CHECKS:
                checkpoint()
            if (end := items[0](text, offset, spans)) <= offset:
                return NO_MATCH
            offset = end
        return offset

    return match


def opening_text(steps: Steps, text: str, spans: Spans) -> str:
    """The text that every match of a closer starts with: its leading literals and fields."""
    pieces = []
    for step in steps:
        if step.kind == "terminal" and step.terminals[0].literal:
            pieces.append(step.terminals[0].literal)
        elif step.kind == "same" and step.fields[0] < len(spans):
            pieces.append(field_text(text, spans, step.fields[0]))
        else:
            break
    return "".join(pieces)


def _until(terminals: TerminalMatchers, step: Step) -> StepMatcher:
    closers = [_alternative(terminals, each) for each in step.choices]

    def first_characters(steps: Steps, opening: str) -> str:
        if not opening and steps and steps[0].kind == "terminal":
            # A search for `(?a:[\W])` passes over é: `re` skips ahead by a pattern's first class,
            # and reads that class without its own flags. It does not skip by a repeated class.
            pattern = str(steps[0].terminals[0].first_pattern)
            return f"(?:{pattern}){{1}}" if _ASCII_CATEGORY.search(pattern) else pattern
        return re.escape(opening[:1])

    def match(text: str, offset: int, spans: Spans) -> int:
        # One search serves all the closers, since a search for each could run far past the end.
        openings = [opening_text(each, text, spans) for each in step.choices]
        search = None
        if openings[1:] or not openings[0]:
            search = re.compile("|".join(map(first_characters, step.choices, openings))).search
        tries = 0
        while offset <= len(text):
            if search is None:
                offset = text.find(openings[0], offset)
            else:
                offset = found.start() if (found := search(text, offset)) else NO_MATCH
            if offset == NO_MATCH:
                break
            for closer in closers:
                if closer(text, offset, spans) != NO_MATCH:
                    return offset
            offset, tries = offset + 1, tries + 1
            if not tries % _TRIES_BETWEEN_CHECKS:
                checkpoint()
        return NO_MATCH

    return match


def _scanner(terminals: TerminalMatchers, step: Step) -> StepMatcher:
    name = step.argument

    def where(text: str, offset: int) -> str:
        if terminals.spec.reads_bytes:
            return f"offset {offset}"
        return "line {}, column {}".format(*Source(text).locate(offset))

    def match(text: str, offset: int, spans: Spans) -> int:
        function = terminals.functions.get(scanner_key(name))
        if function is None:
            raise GlrboolError(
                f'the scanner @{name} has no function; call with_scanners({{"{name}": function}})'
            )
        try:
            end = function(text, offset, *(field_text(text, spans, each) for each in step.fields))
        except LimitError:
            raise
        except Exception as error:
            error.add_note(f"in the scanner @{name}, at {where(text, offset)}")
            raise
        if end is None:
            return NO_MATCH
        if isinstance(end, bool) or not isinstance(end, int) or not offset <= end <= len(text):
            raise GlrboolError(
                f"the scanner @{name} returned {end!r:.40} at {where(text, offset)}; it must "
                f"return None, or the end of its match: an offset from {offset} to {len(text)}"
            )
        if end == offset and step.needs_text:
            raise GlrboolError(
                f"the scanner @{name} matched no text at {where(text, offset)}, where it may be "
                "all that its sequence matches; put something that takes text before it, or "
                "return None there and make it optional with `?`"
            )
        return int(end)

    return match


def _longest(terminals: TerminalMatchers, step: Step) -> StepMatcher:
    alternatives = [_alternative(terminals, each) for each in step.choices]
    return lambda text, offset, spans: max([each(text, offset, spans) for each in alternatives])


_MAKERS: dict[str, Callable[[TerminalMatchers, Step], StepMatcher]] = {
    "terminal": _terminal,
    "not": _not,
    "same": _same,
    "count": _count,
    "until": _until,
    "scanner": _scanner,
    "longest": _longest,
}
