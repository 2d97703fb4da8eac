"""From a text to its tokens, by the longest match, as `%longest` and `%indent` ask."""

import re
from typing import NamedTuple

from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.automata import Matcher
from glrbool.runtime.scan.cut import Cut, Terminals
from glrbool.runtime.scan.layout import Layout
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.syntax import CuttingSpec

_BETWEEN_CHECKS = 4096  # characters between two looks at the clock
_LINE_BREAK = re.compile(r"\r?\n([ \t]*)").match


class _Contest(NamedTuple):
    """The rivals that may start with one character."""

    singles: Terminals  # those that match just that character
    matchers: tuple[tuple[Matcher, Terminals | None], ...]  # None stands for the longer literals
    skipper: Matcher | None


def cut_text(lexicon: Lexicon, spec: CuttingSpec, text: str) -> Cut:
    cutter = Cutter(lexicon, spec)
    cutter.cut_on(text, len(text))
    return cutter.cut


class Cutter:
    """Cuts a text a stretch at a time. Tokens may be taken back, and what follows changed."""

    def __init__(self, lexicon: Lexicon, spec: CuttingSpec) -> None:
        self.cut = Cut([], [], [], [])
        self._lexicon = lexicon
        self._layout = Layout(spec, self.cut) if spec.layout else None
        self._literals: dict[str, Terminals] = {}  # by their text and the character after it

    @property
    def has_ended_line(self) -> bool:
        """Whether a line break that is layout has come after the last token with text."""
        return self._layout is not None and self._layout.level is not None

    def cut_on(self, text: str, limit: int) -> bool:
        """Add the tokens up to one that reaches `limit`, and say whether the cut has ended.

        The last token so far must have some text.
        """
        lexicon, layout, literals = self._lexicon, self._layout, self._literals
        contests, size = lexicon.contests, len(text)
        cut = starts, lengths, tokens, fault = self.cut
        fault.clear()
        offset = starts[-1] + lengths[-1] if starts else 0
        offset, horizon = layout.resume(text, offset) if layout else offset, 0
        while True:
            if offset >= horizon:
                if offset >= size:
                    break
                if offset >= limit and tokens and offset == starts[-1] + lengths[-1]:
                    return False
                checkpoint()
                horizon = min(size, limit, offset + _BETWEEN_CHECKS)
            try:
                tied, matchers, skipper = contests[text[offset]]
            except KeyError:
                tied, matchers, skipper = contests[text[offset]] = _contest(lexicon, text[offset])
            best = offset + 1 if tied else offset
            for matcher, own in matchers:
                found = matcher(text, offset)
                if found and (end := found.end()) >= best and end > offset:
                    if own is None and not (own := literals.get(key := text[offset : end + 1])):
                        own = literals[key] = _literals_at(lexicon, text, offset, end)
                    tied = own if end > best else tied | own
                    best = end
            if skipper and (found := skipper(text, offset)) and (end := found.end()) > best:
                offset = end
                continue
            if layout:
                if not tied and (found := _LINE_BREAK(text, offset)):
                    layout.break_line(found[1])
                    offset = found.end()
                    continue
                matters = layout.level is not None or not tied.isdisjoint(layout.brackets)
                if matters and not layout.take(offset, tied):
                    return True
            if not tied:
                cut.add(offset, 1, tied)
                return True
            starts.append(offset)
            lengths.append(best - offset)
            tokens.append(tied)
            offset = best
        if layout:
            layout.finish()
        return True


def _contest(lexicon: Lexicon, character: str) -> _Contest:
    singles, literals = [], {}
    others: dict[object, tuple[Matcher, list[int]]] = {}
    for number in lexicon.starting_with(character):
        terminal = lexicon.terminals[number]
        if terminal.single:
            singles.append(number)
        elif terminal.length:
            folds = terminal.pattern.startswith("(?i)")
            literals[f"(?{'i' * folds}:{terminal.pattern[4 * folds :]})"] = -terminal.length
        else:
            key = terminal.spelling if terminal.token else terminal.pattern
            others.setdefault(key, (lexicon.matcher(terminal), []))[1].append(number)
    matchers: list[tuple[Matcher, Terminals | None]] = [
        (matcher, frozenset(numbers)) for matcher, numbers in others.values()
    ]
    if literals:
        longest_first = "|".join(sorted(literals, key=literals.__getitem__))
        matchers.append((lexicon.compiled(longest_first).match, None))
    return _Contest(frozenset(singles), tuple(matchers), lexicon.skipper(character))


def _literals_at(lexicon: Lexicon, text: str, start: int, end: int) -> Terminals:
    numbers = lexicon.starting_with(text[start])
    terminals = ((number, lexicon.terminals[number]) for number in numbers)
    return frozenset(
        number
        for number, terminal in terminals
        if terminal.length == end - start and lexicon.matcher(terminal)(text, start)
    )
