"""Notes on why an expected terminal does not match at an error, though the text starts like it."""

from collections.abc import Iterable, Iterator

from glrbool.runtime.excerpts import listing, quote
from glrbool.runtime.explain.lookarounds import without_lookarounds
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.syntax import TerminalSpec

_LONGEST_SHORTENED = 60  # characters of a token that are tried without the text after them


def _starting_here(scanner: Scanner, start: int, expected: Iterable[int]) -> list[TerminalSpec]:
    numbers = set(expected).intersection(scanner.lexicon.starting_with(scanner.text[start]))
    return [
        scanner.lexicon.terminals[number]
        for number in sorted(numbers - scanner.lexicon.dependent_terminals)
    ]


def _match_end(lexicon: Lexicon, terminal: TerminalSpec, text: str, start: int) -> int:
    found = lexicon.matcher(terminal)(text, start)
    return found.end() if found else start


def context_notes(scanner: Scanner, start: int, expected: Iterable[int]) -> list[str]:
    """A note for each terminal whose own text is there, but is ruled out by the text around it."""
    lexicon, text, notes = scanner.lexicon, scanner.text, []
    for terminal in _starting_here(scanner, start, expected):
        if _match_end(lexicon, terminal, text, start) > start:
            continue
        if (end := _end_without_context(lexicon, terminal, text, start)) == start:
            continue
        name, own = terminal.display_name, quote(text[start:end], 40)
        after = quote(text[end]) if end < len(text) else "the end of the input"
        if terminal.length:
            notes.append(f"note: %word keeps {name} from matching in front of {after}")
        elif terminal.token is not None:
            notes.append(f"note: {name} would match {own}, but not in front of {after}")
        else:
            notes.append(f"note: {name} would match {own}, but a look-around or anchor in it fails")
    return list(dict.fromkeys(notes))


def _end_without_context(lexicon: Lexicon, terminal: TerminalSpec, text: str, start: int) -> int:
    """Where a terminal's match would end if nothing around it mattered, or `start`."""
    if terminal.token is None:
        relaxed = without_lookarounds(terminal.pattern)
        found = relaxed and relaxed.match(text, start)
        return found.end() if found else start
    ends = range(min(len(text), start + _LONGEST_SHORTENED), start, -1)
    whole = (e for e in ends if _match_end(lexicon, terminal, text[start:e], 0) == e - start)
    return next(whole, start)


def near_miss_notes(
    scanner: Scanner, position: int, end: int, expected: list[int]
) -> Iterator[str]:
    """Notes on terminals that lose to a longer token, or of which only the start is there.

    The unexpected text runs from `position` to the offset `end`. If that text is a token in its
    own right, such as `else` where `end` is expected, a shared first letter explains nothing. A
    literal is then named only if the token is its beginning, as `=` is of `==`.
    """
    lexicon, text, start = scanner.lexicon, scanner.text, scanner.offset(position)
    present = [lexicon.terminals[each] for each in scanner.match_alone(position)]
    is_token = any(each.length or not each.single for each in present)
    outrun, broken = set[str](), set[str]()
    for terminal in _starting_here(scanner, start, expected):
        if _match_end(lexicon, terminal, text, start) > start:
            outrun.add(terminal.display_name)
        elif not is_token or (terminal.length and terminal.samples[0].startswith(text[start:end])):
            broken.add(terminal.display_name)
    if outrun:
        longer = quote(text[start:end], 40)
        yield f"note: {listing(sorted(outrun))} would fit, but the token is the longer {longer}"
    if broken:
        yield f"note: {listing(sorted(broken))} can start here, but the rest does not fit it"
