"""From a table to its conflicts, each with its items and a shortest input that reaches it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from heapq import heapify, heappop, heappush

from glrbool.grammar.model import Grammar
from glrbool.runtime.limits import checkpoint
from glrbool.tables.automaton import Item
from glrbool.tables.lookahead import Lookahead, Lookaheads
from glrbool.tables.table import Table

_LONGEST_EXAMPLE = 60  # terminals


@dataclass(frozen=True)
class Conflict:
    """A state in which a table offers more than one action. A GLR parser follows them all.

    On each of `lookaheads`, the parser in `state` can reduce every item in `reductions`. `shifts`
    holds the items that can shift on those look-aheads, and is empty for a reduce/reduce conflict.
    """

    state: int
    lookaheads: tuple[Lookahead, ...]
    reductions: tuple[Item, ...]
    shifts: tuple[Item, ...]
    _example: Callable[[], tuple[str, ...]] = field(compare=False, repr=False)

    @property
    def kind(self) -> str:
        """Either "shift/reduce" or "reduce/reduce"."""
        return "shift/reduce" if self.shifts else "reduce/reduce"

    @property
    def example(self) -> tuple[str, ...]:
        """A shortest sequence of terminals that takes the parser to the state.

        Only the first conjunct of each rule is considered. A very long sequence is cut at the
        front, and then starts with "...".
        """
        return self._example()


def find_conflicts(table: Table) -> Iterator[Conflict]:
    """Yield a table's conflicts in order of state. States are built only as they are reached."""
    inputs = _ShortestInputs(table)
    sets = Lookaheads(table.automaton.grammar, table.k) if table.k > 1 else None
    state = 0
    while state < len(table.automaton):
        checkpoint()
        if possible := _possible_conflicts(table, state):
            for (reductions, _), cases in _group_by_actions(table, state, possible, sets).items():
                shifts = tuple(dict.fromkeys(item for each in cases.values() for item in each))
                yield Conflict(state, tuple(cases), reductions, shifts, partial(inputs.to, state))
        state += 1


def _possible_conflicts(table: Table, state: int) -> dict[Lookahead, list[Item]]:
    """The look-aheads that may have several actions, each with the items that reduce on it.

    Only the first terminal is compared with the shifts here, so for k > 1 some of these look-aheads
    turn out to have no conflict. Accepting counts as a reduction at the end of the input.
    """
    automaton, transitions = table.automaton, table.transitions(state)
    complete = {Item(c, len(c.body)): each for c, each in table.reductions(state).items()}
    if state == table.transitions(0)[automaton.grammar.start]:
        complete[Item(automaton.start, 1)] = frozenset([()])
    reducing: dict[Lookahead, list[Item]] = {}
    for item, lookaheads in complete.items():
        for lookahead in lookaheads:
            reducing.setdefault(lookahead, []).append(item)
    return {
        lookahead: items
        for lookahead, items in reducing.items()
        if items[1:] or (lookahead and lookahead[0] in transitions)
    }


def _group_by_actions(
    table: Table, state: int, possible: dict[Lookahead, list[Item]], sets: Lookaheads | None
) -> dict[tuple[tuple[Item, ...], bool], dict[Lookahead, list[Item]]]:
    """Group a state's conflicting look-aheads, so that each group makes one `Conflict`.

    A group's key is the items that reduce, and whether any item shifts. Its value maps each
    look-ahead to the items that shift on it. `sets` is needed only for k > 1.
    """
    shifting: dict[Lookahead, list[Item]] = {}
    for item in table.automaton.items(state):
        if item.rest:
            shifting.setdefault(item.rest[:1], []).append(item)
    groups: dict[tuple[tuple[Item, ...], bool], dict[Lookahead, list[Item]]] = {}
    for lookahead, reductions in sorted(possible.items()):
        shifts = [
            item
            for item in shifting.get(lookahead[:1], ())
            if sets is None or lookahead in sets.first(item.rest, item.conjunct.head)
        ]
        if shifts or reductions[1:]:
            groups.setdefault((tuple(reductions), bool(shifts)), {})[lookahead] = shifts
    return groups


class _ShortestInputs:
    """The shortest input that leads to each state, by Dijkstra's algorithm.

    The search stops at the state that is asked for, and resumes at the next question. networkx
    would need the whole graph first, and a table may be far too large to build in full.
    """

    def __init__(self, table: Table) -> None:
        self._table = table
        self._found: dict[int, tuple[str, ...]] = {}
        self._costs = {0: 0}
        # Each entry is a cost, a state, the input up to its predecessor, and the symbol between.
        self._queue: list[tuple[int, int, tuple[str, ...], str]] = [(0, 0, (), "")]

    @cached_property
    def _words(self) -> dict[str, tuple[int, tuple[str, ...]]]:
        return _shortest_words(self._table.automaton.grammar)

    def to(self, goal: int) -> tuple[str, ...]:
        while goal not in self._found:
            checkpoint()
            cost, state, before, last = heappop(self._queue)
            if state in self._found:
                continue
            text = self._found[state] = _clipped(before + self._words[last][1] if last else ())
            for symbol, target in self._table.transitions(state).items():
                total = cost + self._words[symbol][0]
                if total < self._costs.get(target, total + 1):
                    self._costs[target] = total
                    heappush(self._queue, (total, target, text, symbol))
        return self._found[goal]


def _clipped(word: tuple[str, ...]) -> tuple[str, ...]:
    return word if len(word) <= _LONGEST_EXAMPLE else ("...", *word[-_LONGEST_EXAMPLE + 1 :])


def _shortest_words(grammar: Grammar) -> dict[str, tuple[int, tuple[str, ...]]]:
    """For each symbol, the length of a shortest word that it derives, and the clipped word.

    Only each rule's first conjunct is considered. A nonterminal that derives no word is shown by
    its name, and gets a large length so that other paths are preferred.
    """
    words: dict[str, tuple[int, tuple[str, ...]]] = {}
    conjuncts = [rule.positive[0] for rule in grammar.rules]
    missing = [set(conjunct.body) for conjunct in conjuncts]
    users: dict[str, list[int]] = {}
    for number, symbols in enumerate(missing):
        for symbol in symbols:
            users.setdefault(symbol, []).append(number)
    queue: list[tuple[int, str, tuple[str, ...]]] = [
        (0, c.head, ()) for c in conjuncts if not c.body
    ]
    queue += [(1, symbol, (grammar.spell(symbol),)) for symbol in grammar.terminals]
    heapify(queue)
    while queue:
        length, symbol, word = heappop(queue)
        if symbol in words:
            continue
        words[symbol] = (length, word)
        for number in users.get(symbol, ()):
            missing[number].remove(symbol)
            if not missing[number]:
                head, body = conjuncts[number]
                word = _clipped(tuple(terminal for part in body for terminal in words[part][1]))
                heappush(queue, (sum(words[part][0] for part in body), head, word))
    return {symbol: (_LONGEST_EXAMPLE, (symbol,)) for symbol in grammar.nonterminals} | words
