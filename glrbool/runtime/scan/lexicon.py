"""Turns a grammar's terminals into the functions that match them."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from glrbool.runtime.scan.automata import Matcher, automaton_matcher, ending_at
from glrbool.runtime.scan.samples import MOST_SAMPLES, guess_samples
from glrbool.runtime.scan.steps import DependentMatcher, opening_text, step_matcher
from glrbool.runtime.syntax import (
    AutomatonSpec,
    Step,
    StoredProgram,
    SyntaxSpec,
    TerminalSpec,
    after_prefix,
)

# A terminal and its matcher. The matcher is None for a gap, for a dependent terminal, and if the
# first character is the whole match.
Candidate = tuple[int, Matcher | None]
Functions = Mapping[str, Callable[..., Any]]  # the function of each named condition and scanner


class Lexicon:
    """A grammar's terminals, indexed by first character. Each is compiled when it is first needed.

    `token_parser` makes the matcher for a %token that needs a parser instead of an automaton.
    """

    def __init__(
        self,
        spec: SyntaxSpec,
        functions: Functions,
        token_parser: Callable[[StoredProgram], Matcher],
    ) -> None:
        self.spec = spec
        self.terminals = spec.terminals
        self.ignore = spec.ignore
        self.functions = functions
        self.skippers: dict[str, Matcher | None] = {}
        # For each of those characters that can start only one pattern, and that one `is_run`.
        self.runs: dict[str, str] = {}
        self.cut_matchers: dict[str, Any] = {}  # the cache of cutting.py, by first character
        self._token_parser = token_parser
        self._candidates: dict[str, tuple[int, ...]] = {}
        self._among: dict[tuple[str, tuple[int, ...]], tuple[Candidate, ...]] = {}
        self._patterns: dict[str, re.Pattern[str]] = {}
        self._tokens: dict[str, Matcher] = {}
        self._dependent: dict[int, DependentMatcher] = {}
        self.dependent_terminals = frozenset(n for n, t in enumerate(spec.terminals) if t.steps)
        # By conjunct `Prefix X`, its dependent terminal, if ignored text may follow that.
        held = after_prefix(spec) if spec.ignore else {}
        self.skipping_after_prefix = {
            number: held[body[1]]
            for number, (_, body) in enumerate(spec.conjuncts if held else ())
            if len(body) == 2 and body[1] in held and spec.terminals[held[body[1]]].skips
        }
        self._samples: dict[str, list[str]] = {}
        self._literals: dict[str, list[int]] = {}
        self._regexes: list[int] = []
        for number, terminal in enumerate(spec.terminals[1:], 1):
            if terminal.literal:
                self._literals.setdefault(terminal.literal[0], []).append(number)
            elif terminal.role != "layout":
                self._regexes.append(number)

    def compiled(self, pattern: str) -> re.Pattern[str]:
        if pattern not in self._patterns:
            self._patterns[pattern] = re.compile(pattern)
        return self._patterns[pattern]

    def matcher(self, terminal: TerminalSpec) -> Matcher:
        """The function that matches a terminal. Callers must treat an empty match as no match."""
        if terminal.role == "gap":
            return lambda text, offset: ending_at(text, self.skip(text, offset))
        if terminal.token is None:
            return self.compiled(terminal.pattern).match
        if terminal.spelling not in self._tokens:
            self._tokens[terminal.spelling] = self._token_matcher(terminal.token)
        return self._tokens[terminal.spelling]

    def _token_matcher(self, token: AutomatonSpec | StoredProgram | Step) -> Matcher:
        if isinstance(token, AutomatonSpec):
            return automaton_matcher(token)
        if isinstance(token, StoredProgram):
            return self._token_parser(token)
        match = step_matcher(self, token)
        openings = tuple(opening_text(each, "", []) for each in token.choices)
        return lambda text, offset: (  # most tries fail at once, and `startswith` says so cheaply
            ending_at(text, max(offset, match(text, offset, [])))
            if text.startswith(openings, offset)
            else None
        )

    def dependent(self, number: int) -> DependentMatcher:
        """What matches a dependent terminal, given where its prefix starts."""
        if number not in self._dependent:
            self._dependent[number] = DependentMatcher(self, self.terminals[number].steps)
        return self._dependent[number]

    def samples(self, terminal: TerminalSpec) -> list[str]:
        """A few short texts that a terminal matches. There may be none."""
        if terminal.spelling not in self._samples:
            match = self.matcher(terminal)
            self._samples[terminal.spelling] = [
                text
                for text in guess_samples(terminal)
                if not self.spec.reads_bytes or max(text, default="") <= "\xff"
                if terminal.length or ((found := match(text, 0)) and found.end() == len(text))
            ][:MOST_SAMPLES]
        return self._samples[terminal.spelling]

    def opens(self, terminal: TerminalSpec, character: str) -> bool:
        """Whether a match of `terminal` may start with `character`."""
        return self.compiled(terminal.first_pattern).match(character) is not None

    def starting_with(self, character: str) -> tuple[int, ...]:
        if character not in self._candidates:
            regexes = (n for n in self._regexes if self.opens(self.terminals[n], character))
            self._candidates[character] = (*self._literals.get(character, ()), *regexes)
        return self._candidates[character]

    def candidate(self, number: int) -> Candidate:
        terminal = self.terminals[number]
        has_matcher = not terminal.single and terminal.role not in ("gap", "dependent")
        return number, self.matcher(terminal) if has_matcher else None

    def candidates(self, character: str, among: tuple[int, ...]) -> tuple[Candidate, ...]:
        """The terminals in `among` that may start with `character`, with their matchers."""
        if (character, among) not in self._among:
            numbers = sorted(set(self.starting_with(character)).intersection(among))
            self._among[character, among] = tuple(map(self.candidate, numbers))
        return self._among[character, among]

    def skipper(self, character: str) -> Matcher | None:
        """A matcher for the longest piece of ignored text that starts with `character`, or None."""
        if character not in self.skippers:
            opening = [each for each in self.ignore if self.opens(each, character)]
            matchers = list(map(self.matcher, opening))
            if len(opening) == 1 and opening[0].is_run:
                self.runs[character] = opening[0].pattern

            def longest(text: str, offset: int) -> re.Match[str] | None:
                found = (match for matcher in matchers if (match := matcher(text, offset)))
                return max(found, key=re.Match.end, default=None)

            self.skippers[character] = longest if matchers[1:] else next(iter(matchers), None)
        return self.skippers[character]

    def piece_end(self, text: str, offset: int) -> int:
        """The end of the longest single match of `%ignore` at `offset`, or `offset`."""
        skipper = self.skipper(text[offset]) if offset < len(text) else None
        found = skipper and skipper(text, offset)
        return found.end() if found else offset

    def skip(self, text: str, offset: int) -> int:
        """The offset after all the ignored text that starts at `offset`."""
        while self.ignore and (end := self.piece_end(text, offset)) > offset:
            offset = end
        return offset

    def split_ignored(self, text: str, start: int, end: int) -> list[tuple[int, int]]:
        """The spans of the pieces of ignored text between two tokens.

        Characters that no %ignore matches there are line breaks and indentation, and are left out.
        """
        pieces = []
        while start < end:
            after = min(end, self.piece_end(text, start))
            if after > start:
                pieces.append((start, after))
            start = max(after, start + 1)
        return pieces
