"""From a text to its tokens, each with every terminal that matches it.

`%longest` cuts at the longest match, `%indent` adds tokens for layout, and words come already cut.
"""

import re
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
    named: dict[str, list[int]] = {}
    for number, terminal in enumerate(lexicon.terminals):
        named.setdefault(terminal.spelling, []).extend([number] * (terminal.role == "layout"))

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

    known = {word: matching(word) for word in dict.fromkeys(words)}
    lengths = [end - start for start, end in spans]
    return Cut([start for start, _ in spans], lengths, list(map(known.__getitem__, words)), [])


def cut_text(lexicon: Lexicon, spec: CuttingSpec, text: str) -> Cut:
    cut = starts, lengths, tokens, _ = Cut([], [], [], [])
    layout = _Layout(spec, cut, text) if spec.layout else None
    contests = lexicon.contests
    literals: dict[str, Terminals] = {}  # by their text and the character after it
    offset, horizon, size = layout.start if layout else 0, 0, len(text)
    while True:
        if offset >= horizon:
            if offset >= size:
                break
            checkpoint()
            horizon = min(size, offset + _BETWEEN_CHECKS)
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
                return cut
        if not tied:
            cut.add(offset, 1, tied)
            return cut
        starts.append(offset)
        lengths.append(best - offset)
        tokens.append(tied)
        offset = best
    if layout:
        layout.finish()
    return cut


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

    def __init__(self, spec: CuttingSpec, cut: Cut, text: str) -> None:
        self._newline, self._indent, self._dedent = map(frozenset, spec.layout)
        self._opening, self._closing = frozenset(spec.opening), frozenset(spec.closing)
        self._cut = cut
        self._levels = [""]
        self._depth = 0  # of brackets
        self.brackets = self._opening | self._closing
        self.start = len(text) - len(text.lstrip(" \t"))
        self.level: str | None = text[: self.start]  # of the line, until it has a token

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
            levels.append(level)
            self._cut.add(offset, 0, self._indent)
        while level is not None and levels[-1] != level:
            levels.pop()
            self._close(self._dedent)
        self.level = None
        self._depth += bool(terminals & self._opening)
        self._depth -= bool(self._depth and terminals & self._closing)
        return True

    def finish(self) -> None:
        if self.level is None:
            self._close(self._newline)
        for _ in self._levels[1:]:
            self._close(self._dedent)

    def _close(self, terminals: Terminals) -> None:
        self._cut.add(self._cut.starts[-1] + self._cut.lengths[-1], 0, terminals)
