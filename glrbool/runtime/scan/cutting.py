"""Cuts a text into tokens by the longest match, as `%longest` and `%indent` require.

All the grammar's terminals compete at each offset, whatever the parser expects there. The terminals
that tie for the longest match all belong to the token.
"""

import re
from typing import NamedTuple

from glrbool.runtime.limits import checkpoint, checkpoint_interval
from glrbool.runtime.scan.automata import Matcher
from glrbool.runtime.scan.cut import Cut, Terminals
from glrbool.runtime.scan.layout import Layout, ends_in_newline
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.syntax import CuttingSpec

_LINE_BREAK = re.compile(r"\r?\n([ \t]*)").match


class _Matchers(NamedTuple):
    """What to try at an offset that has a certain character."""

    singles: Terminals  # the terminals that match just that character
    # Each matcher with the terminals that it stands for. One matcher, paired with None, tries all
    # the longer literals at once.
    matchers: tuple[tuple[Matcher, Terminals | None], ...]
    skipper: Matcher | None


def cut_text(lexicon: Lexicon, spec: CuttingSpec, text: str) -> Cut:
    cutter = Cutter(lexicon, spec)
    cutter.cut_until(text, len(text))
    return cutter.cut


class Cutter:
    """Cuts a text a stretch at a time.

    Between two calls of `cut_until`, the caller may remove tokens from the end of `cut`, and change
    the text after the tokens that remain. Repairs rely on that.
    """

    def __init__(self, lexicon: Lexicon, spec: CuttingSpec) -> None:
        self.cut = Cut([], [], [], [])
        self._lexicon = lexicon
        self._layout = Layout(spec, self.cut) if spec.layout else None
        self._ends_in_newline = bool(spec.layout) and ends_in_newline(lexicon, spec)
        self.is_prefix = False  # whether more text may follow, so that the last line is not final
        # The literals that match a text. The key includes the next character, which %word looks at.
        self._literals: dict[str, Terminals] = {}

    @property
    def has_ended_line(self) -> bool:
        """Whether a line break that counts as layout follows the last non-empty token."""
        return self._layout is not None and self._layout.level is not None

    def cut_until(self, text: str, limit: int) -> bool:
        """Add tokens until one reaches the offset `limit`. Returns whether the cut is complete.

        The last token already in the cut must not be empty.
        """
        lexicon, layout, literals = self._lexicon, self._layout, self._literals
        cut_matchers, size = lexicon.cut_matchers, len(text)
        cut = starts, lengths, tokens, fault = self.cut
        fault.clear()
        offset = starts[-1] + lengths[-1] if starts else 0
        offset, checked = layout.resume(text, offset) if layout else offset, 0
        while True:
            if offset >= checked:
                if offset >= size:
                    break
                if offset >= limit and tokens and offset == starts[-1] + lengths[-1]:
                    return False
                checkpoint()
                checked = min(size, limit, offset + checkpoint_interval(size))
            try:
                tied, matchers, skipper = cut_matchers[text[offset]]
            except KeyError:
                tied, matchers, skipper = cut_matchers[text[offset]] = _matchers_at(
                    lexicon, text[offset]
                )
            best = offset + 1 if tied else offset
            for matcher, own in matchers:
                found = matcher(text, offset)
                if found and (end := found.end()) >= best and end > offset:
                    if own is None and not (own := literals.get(key := text[offset : end + 1])):
                        own = literals[key] = _literals_at(lexicon, text, offset, end)
                    tied = own if end > best else tied | own
                    best = end
            if skipper and (found := skipper(text, offset)) and (end := found.end()) > best:
                at_margin = layout and layout.level is not None
                offset = layout.skip(text, offset, end) if layout and at_margin else end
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
            layout.finish(self.is_prefix or self._ends_in_newline)
        return True


def _matchers_at(lexicon: Lexicon, character: str) -> _Matchers:
    singles, literals = [], {}
    others: dict[object, tuple[Matcher, list[int]]] = {}
    for number in lexicon.starting_with(character):
        terminal = lexicon.terminals[number]
        if terminal.steps:  # `=name` takes a token as it is, and has no say in the cut
            continue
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
    return _Matchers(frozenset(singles), tuple(matchers), lexicon.skipper(character))


def _literals_at(lexicon: Lexicon, text: str, start: int, end: int) -> Terminals:
    numbers = lexicon.starting_with(text[start])
    terminals = ((number, lexicon.terminals[number]) for number in numbers)
    return frozenset(
        number
        for number, terminal in terminals
        if terminal.length == end - start and lexicon.matcher(terminal)(text, start)
    )
