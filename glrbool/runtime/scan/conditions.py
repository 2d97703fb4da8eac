"""Tests the conditions of a rule on a non-empty span of the input."""

from collections.abc import Callable

from glrbool.runtime.errors import GlrboolError, LimitError
from glrbool.runtime.excerpts import quote
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import ConditionSpec, RuleSpec


def failed_condition(
    scanner: Scanner, rule: RuleSpec, start: int, end: int, text_end: int | Callable[[], int]
) -> int | None:
    """The index of the rule's first condition that fails on a span, or None if all of them hold.

    Conditions after a failed one are not tested. `start` and `end` are positions. `text_end` is the
    offset at which the span's text ends, or a function that computes it if it is needed.
    """
    for index, condition in enumerate(rule.conditions):
        test, negated, _, terminals, _ = condition
        if test == "same":
            found = False
            for _, after in scanner.match_any(start, terminals).values():
                found |= after == end
        elif test == "regex" or test == "named":
            first = _after_gap(scanner, start, terminals) if terminals else start
            if first == end:
                return index
            text_end = text_end if isinstance(text_end, int) else text_end()
            offset = scanner.offset(first)
            found = is_true_of(scanner.lexicon, condition, scanner.source, offset, text_end)
        elif terminals:
            found = bool(scanner.match_any(start if test == "start" else end, terminals))
        else:
            found = not scanner.is_at_end(end)
        if found == negated:
            return index
    return None


def _after_gap(scanner: Scanner, start: int, terminals: tuple[int, ...]) -> int:
    """The position at which a span's text starts, which is after a leading gap if it has one.

    `terminals` are all those that may come first in the span.
    """
    matches = scanner.match_any(start, terminals)
    if [scanner.lexicon.terminals[each].role for each in matches] != ["gap"]:
        return start
    return max(after for _, after in matches.values())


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
    try:
        return bool(function(text))
    except LimitError:
        raise
    except Exception as error:
        error.add_note(f"in the condition @{name}, on {quote(text, 40)} at {source.where(start)}")
        raise
