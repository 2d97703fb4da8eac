"""Testing a rule's conditions on a span of the input that is not empty."""

from collections.abc import Callable

from glrbool.runtime.errors import GlrboolError, LimitError
from glrbool.runtime.excerpts import quote
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.syntax import RuleSpec


def failed_condition(
    scanner: Scanner, rule: RuleSpec, start: int, end: int, text_end: int | Callable[[], int]
) -> int | None:
    """The index of the first condition that fails. Those after it are not tested.

    `text_end` is the offset at which the span's text ends, or a way to work that out.
    """
    for index, (test, negated, subject, terminals, in_place) in enumerate(rule.conditions):
        if test == "same":
            found = False
            for _, after in scanner.match_any(start, terminals).values():
                found |= after == end
        elif terminals:
            found = bool(scanner.match_any(start if test == "start" else end, terminals))
        elif test == "next":
            found = not scanner.is_at_end(end)
        else:
            text_end = text_end if isinstance(text_end, int) else text_end()
            text, offset = scanner.text, scanner.offset(start)
            if test == "named":
                found = _call(scanner, subject, text[offset:text_end], offset)
            elif in_place:
                found = bool(
                    scanner.lexicon.compiled(subject).fullmatch(text, offset, max(offset, text_end))
                )
            else:
                found = bool(scanner.lexicon.compiled(subject).fullmatch(text[offset:text_end]))
        if found == negated:
            return index
    return None


def _call(scanner: Scanner, name: str, text: str, offset: int) -> bool:
    function = scanner.lexicon.functions.get(name)
    if function is None:
        raise GlrboolError(
            f'the condition @{name} has no function; call with_conditions({{"{name}": function}})'
        )
    try:
        return bool(function(text))
    except LimitError:
        raise
    except Exception as error:
        line, column = scanner.source.locate(offset)
        place = f"{scanner.source.name}:{line}:{column}"
        error.add_note(f"in the condition @{name}, on {quote(text, 40)} at {place}")
        raise
