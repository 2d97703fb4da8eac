"""From a text to its tokens, each with every terminal that matches it.

`%longest` cuts at the longest match, `%indent` adds tokens for layout, and words come already cut.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.automata import Matcher
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import CuttingSpec

Terminals = frozenset[int]

_WRONG_LEVEL = "the indentation of this line matches no enclosing level"
LEVEL_FAULTS = (_WRONG_LEVEL, f"{_WRONG_LEVEL}; a tab and spaces are never the same")

_NO_TERMINALS: Terminals = frozenset()
_BETWEEN_CHECKS = 4096  # characters between two looks at the clock
_LINE_BREAK = re.compile(r"\r?\n([ \t]*)").match


class Cut(NamedTuple):
    """A token that no terminal matches ends a cut. `fault` says why, if that is not its text."""

    starts: list[int]
    lengths: list[int]
    terminals: list[Terminals]
    fault: list[str]

    def add(self, start: int, length: int, terminals: Terminals) -> None:
        self.starts.append(start)
        self.lengths.append(length)
        self.terminals.append(terminals)


class _Contest(NamedTuple):
    """The rivals that may start with one character."""

    singles: Terminals  # those that match just that character
    matchers: tuple[tuple[Matcher, Terminals | None], ...]  # None stands for the longer literals
    skipper: Matcher | None


def cut_words(lexicon: Lexicon, source: Source) -> Cut:
    spans = source.words or []
    words = source.labels or [source.text[start:end] for start, end in spans]
    lengths = [end - start for start, end in spans]
    return Cut([start for start, _ in spans], lengths, list(map(word_matcher(lexicon), words)), [])


def word_matcher(lexicon: Lexicon) -> Callable[[str], Terminals]:
    named: dict[str, list[int]] = {}
    for number, terminal in enumerate(lexicon.terminals):
        named.setdefault(terminal.spelling, []).extend([number] * (terminal.role == "layout"))

    @cache
    def matching(word: str) -> Terminals:
        checkpoint()
        found = list(named.get(word, ()))
        for number in lexicon.starting_with(word[0]) if word else ():
            terminal = lexicon.terminals[number]
            if terminal.token is not None:
                match = lexicon.matcher(terminal)(word, 0)
                found += [number] * bool(match and match.end() == len(word))
            elif terminal.role != "gap" and lexicon.compiled(terminal.pattern).fullmatch(word):
                found.append(number)
        return frozenset(found)

    return matching


def cut_text(lexicon: Lexicon, spec: CuttingSpec, text: str) -> Cut:
    cutter = Cutter(lexicon, spec)
    cutter.cut_on(text, len(text))
    return cutter.cut


class Cutter:
    """Cuts a text a stretch at a time. Tokens may be taken back, and what follows changed."""

    def __init__(self, lexicon: Lexicon, spec: CuttingSpec) -> None:
        self.cut = Cut([], [], [], [])
        self._lexicon = lexicon
        self._layout = _Layout(spec, self.cut) if spec.layout else None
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


class _Layout:
    """Puts Newline and Dedent where the last token ends, and Indent where the next starts."""

    def __init__(self, spec: CuttingSpec, cut: Cut) -> None:
        self._newline, self._indent, self._dedent = map(frozenset, spec.layout)
        self._opening, self._closing = frozenset(spec.opening), frozenset(spec.closing)
        self._cut = cut
        self._levels = [""]
        self._depth = 0  # of brackets
        self.brackets = self._opening | self._closing
        self.level: str | None = None  # of the line, until it has a token
        self._history = [(-1, [""], 0)]  # the levels and the depth after each token that set them

    def resume(self, text: str, offset: int) -> int:
        """Go back to how things stood after the last token, and give the offset to go on from."""
        while self._history[-1][0] >= len(self._cut.starts):
            self._history.pop()
        _, self._levels, self._depth = self._history[-1]
        self.level = None if offset else text[: len(text) - len(text.lstrip(" \t"))]
        return offset or len(self.level or "")

    def break_line(self, level: str) -> None:
        if not self._depth:
            if self.level is None:
                self._close(self._newline)
            self.level = level

    def take(self, offset: int, terminals: Terminals) -> bool:
        """Note a line's first token, or a bracket. False if the line's level is wrong."""
        level, levels = self.level, self._levels
        if level is not None and level not in levels:
            if not level.startswith(levels[-1]):
                self._cut.add(offset, 1, _NO_TERMINALS)
                self._cut.fault.append(LEVEL_FAULTS[len(set(level).union(*levels)) > 1])
                return False
            levels = [*levels, level]
            self._cut.add(offset, 0, self._indent)
        while level is not None and levels[-1] != level:
            levels = levels[:-1]
            self._close(self._dedent)
        self.level, self._levels = None, levels
        self._depth += bool(terminals & self._opening)
        self._depth -= bool(self._depth and terminals & self._closing)
        self._history.append((len(self._cut.starts), levels, self._depth))
        return True

    def finish(self) -> None:
        if self.level is None:
            self._close(self._newline)
        for _ in self._levels[1:]:
            self._close(self._dedent)

    def _close(self, terminals: Terminals) -> None:
        self._cut.add(self._cut.starts[-1] + self._cut.lengths[-1], 0, terminals)
