"""The interface of a plugin's engine: the input that it gets, and the steps that it yields."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from typing import NamedTuple, Protocol

from glrbool.diagnostics import Diagnostic, GrammarError
from glrbool.grammar.model import Grammar, Rule
from glrbool.runtime.scan.scanner import Scanner
from glrbool.tables.report import Report


class Match(NamedTuple):
    """A terminal matched from the position `start` to `next`. Its text ends at the offset `end`."""

    terminal: str
    start: int
    end: int
    next: int


class Input:
    """One input, whose positions run from `start` to `stop`. Ignored text is already skipped."""

    def __init__(self, scanner: Scanner, symbols: list[str], literals: Container[str] = ()) -> None:
        self._literals = literals
        self._scanner = scanner
        self._symbols = symbols
        self.start = scanner.first
        self.stop = scanner.stop

    def matches(self, position: int) -> list[Match]:
        """Every terminal that matches at a position."""
        found = self._scanner.match_any(position).items()
        return [Match(self._symbols[terminal], position, *span) for terminal, span in found]

    def tokens(self) -> Iterator[Match]:
        """The longest match at each position. In a tie a literal wins, then the earliest terminal.

        If nothing matches at some position, the last token has the terminal "", which no grammar
        has.
        """
        position = self.start
        while position < self.stop:
            matches = self.matches(position) or [Match("", position, position, self.stop)]
            token = max(matches, key=lambda match: (match.end, match.terminal in self._literals))
            yield token
            position = token.next


class Engine(Protocol):
    """A parsing method, set up for one grammar."""

    @property
    def table(self) -> Report:
        """What `glrbool table` prints."""

    def parse(self, input: Input) -> Iterable[Match | Rule]:
        """The tree in postfix order: each rule after the symbols of its positive conjuncts.

        To reject the input, stop early.
        """


EngineFactory = Callable[[Grammar, Mapping[str, str]], Engine]


def require_context_free(grammar: Grammar, engine: str) -> None:
    """Raise a `GrammarError` that shows each rule with `&` or `~`."""
    faults = [
        Diagnostic.at(
            rule.place,
            "not-context-free",
            f"`{rule.text}` in {grammar.owner(rule.head)} is not context-free",
            severity="error",
            symbols=[grammar.owner(rule.head)],
            help=f"the engine `{engine}` takes no `&` or `~`; use the `fast` engine",
        )
        for rule in grammar.rules
        if rule.conjuncts[1:]
    ]
    if faults:
        raise GrammarError(faults)
