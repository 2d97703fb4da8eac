"""An automaton with a look-ahead set for each reduction."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from glrbool.diagnostics import PluginError, blaming
from glrbool.grammar.model import Conjunct, Grammar
from glrbool.runtime.limits import Limits
from glrbool.tables.automaton import Automaton
from glrbool.tables.lookahead import Lookahead
from glrbool.tables.report import Report

if TYPE_CHECKING:
    from glrbool.tables.conflicts import Conflict


class Table:
    """What a strategy returns. It answers by method, so that states can be built on demand.

    `lookaheads(state, conjunct)` must give every look-ahead that can follow the conjunct in that
    state, whether its sign is positive or negative. More is safe, and only costs time.
    `title` names the class of grammars that have no conflict, and `details` shows the working.
    """

    def __init__(
        self,
        automaton: Automaton,
        lookaheads: Callable[[int, Conjunct], Iterable[Lookahead]],
        *,
        k: int = 1,
        title: str = "",
        details: Callable[[], Report] | None = None,
    ) -> None:
        self.automaton = automaton
        self.k = k
        self.title = title
        self.strategy = "this"  # the core puts the strategy's name here
        self._lookaheads = lookaheads
        self._details = details
        self._reductions: dict[int, dict[Conjunct, frozenset[Lookahead]]] = {}
        self._checked: dict[frozenset[Lookahead], frozenset[Lookahead]] = {}

    def states(self) -> range:
        """Every state, which builds them all."""
        with blaming("table", self.strategy):
            return self.automaton.states()

    def transitions(self, state: int) -> Mapping[str, int]:
        """The state that each symbol leads to."""
        with blaming("table", self.strategy):
            return self.automaton.transitions(state)

    def reductions(self, state: int) -> Mapping[Conjunct, frozenset[Lookahead]]:
        """The reduction function: each conjunct that ends in a state, with its look-aheads."""
        if state not in self._reductions:
            with blaming("table", self.strategy):
                self._reductions[state] = {
                    conjunct: self._check(frozenset(self._lookaheads(state, conjunct)), conjunct)
                    for conjunct in self.automaton.completed(state)
                }
        return self._reductions[state]

    def _check(self, lookaheads: frozenset[Lookahead], conjunct: Conjunct) -> frozenset[Lookahead]:
        if lookaheads not in self._checked:
            terminals = self.automaton.grammar.terminals
            malformed = [
                each
                for each in lookaheads
                if not isinstance(each, tuple)
                or len(each) > self.k
                or not all(map(terminals.__contains__, each))
            ]
            if malformed:
                raise PluginError(
                    f"the table `{self.strategy}` gives {min(map(repr, malformed))} as a "
                    f"look-ahead of {conjunct}; a look-ahead is a tuple of at most {self.k} of the "
                    "grammar's terminals, and () is the end of the input"
                )
            self._checked[lookaheads] = lookaheads
        return self._checked[lookaheads]

    def conflicts(self) -> "Iterator[Conflict]":
        """The places where a state has several moves, all of which GLR follows."""
        from glrbool.tables.conflicts import find_conflicts

        return find_conflicts(self)

    def details(self) -> Report:
        """The strategy's own account of how it got the table."""
        if self._details is None:
            raise PluginError(f"the table `{self.strategy}` has no details to show; `lalr` has")
        with blaming("table", self.strategy):
            return self._details()


Strategy = Callable[[Automaton, int], Table]


def build_table(name: str, strategy: Strategy, grammar: Grammar, k: int, limits: Limits) -> Table:
    """Run a strategy, and check that it gave what was asked for."""
    with blaming("table", name):
        table = strategy(Automaton(grammar, limits), k)
    if not isinstance(table, Table) or not isinstance(table.automaton, Automaton):
        raise PluginError(f"the table `{name}` must return Table(automaton, lookaheads)")
    if table.automaton.grammar is not grammar:
        raise PluginError(f"the table `{name}` is for another grammar than it was given")
    if table.k != k:
        message = f"the table `{name}` has k = {table.k}; for k = {k}, use `slr`"
        raise PluginError(message)._blaming("table", "k")
    table.strategy, table.title = name, table.title or name
    return table
