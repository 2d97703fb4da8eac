"""`Table`, which is an automaton with look-aheads for its reductions, and how one is built."""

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
    """A parse table, which is what a table strategy returns.

    A table is read through its methods, so a state and its look-aheads need not be computed until a
    parse reaches the state. The arguments are:

    - `automaton`: the automaton that the strategy was given, or the result of its `split`.
    - `lookaheads`: a function from a state and a conjunct that ends there to the look-aheads on
      which the conjunct is reduced. It must give every look-ahead that can follow the conjunct in
      that state, for negative conjuncts too. Extra look-aheads are safe, and only cost time.
    - `k`: the length of the look-aheads.
    - `title`: the name of the class of grammars whose tables have no conflict, such as "LALR(1)".
    - `details`: a function that returns a `Report` on how the look-aheads were computed.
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
        self.strategy = "this"  # `build_table` replaces this with the strategy's name
        self._lookaheads = lookaheads
        self._details = details
        self._reductions: dict[int, dict[Conjunct, frozenset[Lookahead]]] = {}
        self._checked: dict[frozenset[Lookahead], frozenset[Lookahead]] = {}

    def states(self) -> range:
        """Build every state, and return the range of their numbers."""
        with blaming("table", self.strategy):
            return self.automaton.states()

    def transitions(self, state: int) -> Mapping[str, int]:
        """A mapping from each symbol that can come next in `state` to the state after it."""
        with blaming("table", self.strategy):
            return self.automaton.transitions(state)

    def reductions(self, state: int) -> Mapping[Conjunct, frozenset[Lookahead]]:
        """A mapping from each conjunct that ends in `state` to the look-aheads that reduce it."""
        if state not in self._reductions:
            with blaming("table", self.strategy):
                self._reductions[state] = {
                    conjunct: self._check(frozenset(self._lookaheads(state, conjunct)), conjunct)
                    for conjunct in self.automaton.completed(state)
                }
        return self._reductions[state]

    def _check(self, lookaheads: frozenset[Lookahead], conjunct: Conjunct) -> frozenset[Lookahead]:
        """Raise `PluginError` if a look-ahead is malformed. Equal sets are checked only once."""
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
        """Yield a `Conflict` for each place where a state offers several actions.

        A conflict is not an error: a GLR parser follows all the actions.
        """
        from glrbool.tables.conflicts import find_conflicts

        return find_conflicts(self)

    def details(self) -> Report:
        """The strategy's report on how it built the table. Raises `PluginError` if it has none."""
        if self._details is None:
            raise PluginError(f"the table `{self.strategy}` has no details to show; `lalr` has")
        with blaming("table", self.strategy):
            return self._details()


# A table strategy is a function from the LR(0) automaton and k to a table.
Strategy = Callable[[Automaton, int], Table]


def build_table(name: str, strategy: Strategy, grammar: Grammar, k: int, limits: Limits) -> Table:
    """Run the strategy called `name`, and check that its table is for this grammar and this k."""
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
