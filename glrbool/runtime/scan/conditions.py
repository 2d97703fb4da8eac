"""Tests the conditions of a rule on a non-empty span of the input."""

from collections.abc import Callable, Sequence

from glrbool.runtime.errors import GlrboolError, LimitError
from glrbool.runtime.excerpts import quote_input
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import ConditionSpec, RuleSpec

_Offsets = tuple[int, int]  # the offsets of a span's text, without ignored text at its ends


def failed_condition(
    scanner: Scanner,
    rule: RuleSpec,
    start: int,
    end: int,
    text: int | _Offsets | Callable[[int | None], Sequence[_Offsets]],
) -> int | None:
    """The index of the rule's first condition that fails on a span, or None if all of them hold.

    Conditions after a failed one are not tested. `start` and `end` are positions. `text` is the
    span's text, or only the offset at which that ends. It may also be a function from the result of
    `_text_start` to the text of each reading of the span. Then one reading must pass every
    condition. If none does, the result is for the reading that got furthest.
    """
    for index, condition in enumerate(rule.conditions):
        test, negated, _, terminals, _ = condition
        if test == "same":
            found = False
            for _, after in scanner.match_any(start, terminals).values():
                found |= after == end
        elif test == "regex" or test == "named":
            if scanner.starts:
                text = _text_of_tokens(scanner, start, end)
            elif not isinstance(text, tuple):
                first = _text_start(scanner, start, terminals) if terminals else start
                if isinstance(text, int):
                    assert first is not None  # a rule with such a doubt `needs_graph`
                    text = first, text
                elif len(texts := text(first)) == 1:
                    (text,) = texts
                else:
                    return _furthest_failure(scanner, rule, start, end, texts)
            if text[0] == end and not scanner.starts:  # the span is only a gap
                return index
            found = is_true_of(scanner.lexicon, condition, scanner.source, *text)
        elif test == "empty_end" or test == "empty_start":
            at = end if test == "empty_end" else start
            found = scanner.match_dependent(terminals[0], start, at) == (at, at)
        elif terminals:
            found = bool(scanner.match_any(start if test == "start" else end, terminals))
        else:
            found = not scanner.is_at_end(end)
        if found == negated:
            return index
    return None


def _furthest_failure(
    scanner: Scanner, rule: RuleSpec, start: int, end: int, texts: Sequence[_Offsets]
) -> int | None:
    furthest = 0
    for text in texts:
        if (failed := failed_condition(scanner, rule, start, end, text)) is None:
            return None
        furthest = max(furthest, failed)
    return furthest


def _text_of_tokens(scanner: Scanner, start: int, end: int) -> _Offsets:
    """The offsets of a span of a cut text, without the empty tokens at its ends."""
    starts, lengths, last = scanner.starts, scanner.lengths, end - 1
    while start < last and not lengths[start]:
        start += 1
    while start < last and not lengths[last]:
        last -= 1
    return starts[start], starts[last] + lengths[last]


def _text_start(scanner: Scanner, start: int, terminals: tuple[int, ...]) -> int | None:
    """The position at which a span's text starts, which is after a leading gap if it has one.

    `terminals` are all those that may come first in the span. If both a gap and another of them
    match, the start depends on the reading, and the result is None.
    """
    matches = scanner.match_any(start, terminals)
    gaps = [after for text_end, after in matches.values() if text_end == start]
    return start if not gaps else gaps[0] if len(gaps) == len(matches) else None


def is_true_of(
    lexicon: Lexicon, condition: ConditionSpec, source: Source, start: int, end: int
) -> bool:
    """Whether a condition's regex or function is true of the text between two offsets."""
    if condition.test == "named":
        return _call(lexicon, condition.subject, source, start, end)
    pattern = lexicon.compiled(condition.subject)
    if condition.in_place:
        return bool(pattern.fullmatch(source.text, start, max(start, end)))
    return bool(pattern.fullmatch(source.text[start:end]))


def _call(lexicon: Lexicon, name: str, source: Source, start: int, end: int) -> bool:
    function, text = lexicon.functions.get(name), source.text[start:end]
    if function is None:
        raise GlrboolError(
            f'the condition @{name} has no function; call with_conditions({{"{name}": function}})'
        )
    checkpoint()  # a function may take any time
    try:
        return bool(function(text))
    except LimitError:
        raise
    except Exception as error:
        quoted = quote_input(source, text, 40)
        error.add_note(f"in the condition @{name}, on {quoted} at {source.where(start)}")
        raise
