"""From a grammar's terminals to the functions that match them."""

import re
from collections.abc import Callable

from glrbool.runtime.syntax import SyntaxSpec, TerminalSpec

Matcher = Callable[[str, int], re.Match[str] | None]
Candidate = tuple[int, Matcher | None]  # None: it matches just the character that is there


class Lexicon:
    """A grammar's terminals, found by their first character and compiled when first needed."""

    def __init__(self, spec: SyntaxSpec) -> None:
        self.terminals = spec.terminals
        self.ignore = spec.ignore
        self.skippers: dict[str, Matcher | None] = {}
        self._candidates: dict[str, tuple[int, ...]] = {}
        self._patterns: dict[str, re.Pattern[str]] = {}
        self._literals: dict[str, list[int]] = {}
        self._regexes: list[int] = []
        for number, terminal in enumerate(spec.terminals[1:], 1):
            if terminal.literal:
                self._literals.setdefault(terminal.literal[0], []).append(number)
            else:
                self._regexes.append(number)

    def compiled(self, pattern: str) -> re.Pattern[str]:
        if pattern not in self._patterns:
            self._patterns[pattern] = re.compile(pattern)
        return self._patterns[pattern]

    def _opens(self, terminal: TerminalSpec, character: str) -> bool:
        return self.compiled(terminal.first_pattern).match(character) is not None

    def starting_with(self, character: str) -> tuple[int, ...]:
        if character not in self._candidates:
            regexes = (n for n in self._regexes if self._opens(self.terminals[n], character))
            self._candidates[character] = (*self._literals.get(character, ()), *regexes)
        return self._candidates[character]

    def candidate(self, number: int) -> Candidate:
        terminal = self.terminals[number]
        return number, None if terminal.single else self.compiled(terminal.pattern).match

    def skipper(self, character: str) -> Matcher | None:
        """What skips one piece of ignored text that starts with a character: the longest."""
        if character not in self.skippers:
            matchers: list[Matcher] = [
                self.compiled(each.pattern).match
                for each in self.ignore
                if self._opens(each, character)
            ]

            def longest(text: str, offset: int) -> re.Match[str] | None:
                found = (match for matcher in matchers if (match := matcher(text, offset)))
                return max(found, key=re.Match.end, default=None)

            self.skippers[character] = longest if matchers[1:] else next(iter(matchers), None)
        return self.skippers[character]
