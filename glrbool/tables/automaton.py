"""The LR(0) automaton over unsigned conjuncts (Okhotin 2006, section 3), built on demand."""

from collections.abc import Callable, Hashable, Mapping
from threading import RLock
from typing import Any, NamedTuple

from glrbool.grammar.model import PRIME, Conjunct, Grammar
from glrbool.runtime.limits import Limits, checkpoint

_Kernel = tuple[int, ...]


class Item(NamedTuple):
    """A dotted conjunct."""

    conjunct: Conjunct
    dot: int

    @property
    def rest(self) -> tuple[str, ...]:
        """The symbols after the dot."""
        return self.conjunct.body[self.dot :]

    def __str__(self) -> str:
        head, body = self.conjunct
        return " ".join([head, "->", *body[: self.dot], "\N{BULLET}", *self.rest])


class _Closure(NamedTuple):
    """What all states that predict the same nonterminals have in common."""

    predicted: tuple[str, ...]
    empty: tuple[Conjunct, ...]
    moves: dict[str, _Kernel]
    targets: dict[str, int]  # of the moves that some state has taken with no kernel item beside


class Automaton:
    """States are numbered from 0 as they are found. `states()` finds them all, breadth first.

    State 0 holds the item S' -> • S, which keeps its successor by S apart from every other state.
    """

    def __init__(self, grammar: Grammar, limits: Limits = Limits()) -> None:
        self.grammar = grammar
        head = grammar.start + PRIME
        while head in grammar.terminals or head in grammar.nonterminals:  # as for a `%token`
            head += PRIME
        self.start = Conjunct(head, (grammar.start,))
        self._limits = limits
        self._lock = RLock()
        self._keys: list[Any] = []
        self._numbers: dict[Any, int] = {}
        self._transitions: dict[int, dict[str, int]] = {}
        self._prepare()

    def _prepare(self) -> None:
        self._items: list[Item] = []  # numbered so that moving the dot adds one
        self._next: list[str] = []  # the symbol after each dot, or ""
        self._first_moves: dict[str, list[tuple[str, int]]] = {}
        for conjuncts in *self.grammar.conjuncts.values(), [self.start]:
            for conjunct in conjuncts:
                moves = self._first_moves.setdefault(conjunct.head, [])
                moves += [(symbol, len(self._items) + 1) for symbol in conjunct.body[:1]]
                self._items += [Item(conjunct, dot) for dot in range(len(conjunct.body) + 1)]
                self._next += [*conjunct.body, ""]
        self._closures: dict[frozenset[str], _Closure] = {}
        self._number((len(self._items) - 2,))

    def _number(self, key: Hashable) -> int:
        number = self._numbers.get(key)
        if number is None:
            self._limits.enforce("max_states", len(self._keys) + 1, "the number of states")
            number = self._numbers[key] = len(self._keys)
            self._keys.append(key)
        return number

    def states(self) -> range:
        """Every state, which builds them all."""
        state = 0
        while len(self._transitions) < len(self._keys):
            self.transitions(state)
            state += 1
        return range(len(self._keys))

    def __len__(self) -> int:
        """How many states have been found so far."""
        return len(self._keys)

    def transitions(self, state: int) -> Mapping[str, int]:
        """The state that each symbol leads to."""
        if state not in self._transitions:
            checkpoint()
            with self._lock:
                self._transitions[state] = self._expand(state)
        return self._transitions[state]

    def _expand(self, state: int) -> dict[str, int]:
        own: dict[str, list[int]] = {}
        for item in self._keys[state]:
            if symbol := self._next[item]:
                own.setdefault(symbol, []).append(item + 1)
        _, _, moves, targets = self._closure(state)
        if len(targets) < len(moves):
            for symbol in sorted(moves.keys() - targets.keys() - own.keys(), key=moves.__getitem__):
                targets[symbol] = self._number(moves[symbol])
        transitions = targets.copy()
        for symbol, items in own.items():
            transitions[symbol] = self._number(tuple(sorted([*items, *moves.get(symbol, ())])))
        return transitions

    def _closure(self, state: int) -> _Closure:
        first_moves = self._first_moves
        called = frozenset(
            filter(first_moves.__contains__, map(self._next.__getitem__, self._keys[state]))
        )
        closure = self._closures.get(called)
        if closure is None:
            predicted = sorted(called)
            seen = set(predicted)
            moves: dict[str, list[int]] = {}
            for head in predicted:  # grows
                for symbol, item in first_moves[head]:
                    if symbol in moves:
                        moves[symbol].append(item)
                        continue
                    moves[symbol] = [item]
                    if symbol in first_moves and symbol not in seen:
                        seen.add(symbol)
                        predicted.append(symbol)
            conjuncts = self.grammar.conjuncts
            empty = (h for h in predicted if len(first_moves[h]) < len(conjuncts[h]))
            closure = self._closures[called] = _Closure(
                tuple(predicted),
                tuple(Conjunct(head, ()) for head in empty),
                {symbol: tuple(sorted(items)) for symbol, items in moves.items()},
                {},
            )
        return closure

    def kernel(self, state: int) -> tuple[Item, ...]:
        """The items that the state was entered with."""
        return tuple(self._items[item] for item in self._keys[state])

    def predicted(self, state: int) -> tuple[str, ...]:
        """The nonterminals whose conjuncts begin in the state."""
        return self._closure(state).predicted

    def items(self, state: int) -> tuple[Item, ...]:
        """The kernel, then the rest of its closure."""
        conjuncts = self.grammar.conjuncts
        begun = (Item(c, 0) for head in self.predicted(state) for c in conjuncts[head])
        return (*self.kernel(state), *begun)

    def completed(self, state: int) -> tuple[Conjunct, ...]:
        """The conjuncts that the state can reduce."""
        ended = (item.conjunct for item in self.kernel(state) if not item.rest)
        return (*(c for c in ended if c != self.start), *self._closure(state).empty)

    def split(
        self, tag: Hashable, successors: Callable[[int, Any], Mapping[str, Hashable]]
    ) -> "SplitAutomaton":
        """A finer automaton, whose states are pairs of one of these states and a tag.

        `tag` is the initial state's. `successors(state, tag)` gives the tag after each symbol.
        """
        return SplitAutomaton(self, tag, successors)


class SplitAutomaton(Automaton):
    def __init__(
        self,
        cores: Automaton,
        tag: Hashable,
        successors: Callable[[int, Any], Mapping[str, Hashable]],
    ) -> None:
        self._cores = cores
        self._successors = successors
        super().__init__(cores.grammar, cores._limits)
        self._number((0, tag))

    def _prepare(self) -> None:
        """The items are those of the cores."""

    def origin(self, state: int) -> tuple[int, Any]:
        """The state that this one was split from, and its tag."""
        core, tag = self._keys[state]
        return core, tag

    def _expand(self, state: int) -> dict[str, int]:
        core, tag = self._keys[state]
        tags = self._successors(core, tag)
        moves = self._cores.transitions(core).items()
        return {symbol: self._number((target, tags[symbol])) for symbol, target in moves}

    def _closure(self, state: int) -> _Closure:
        return self._cores._closure(self._keys[state][0])

    def kernel(self, state: int) -> tuple[Item, ...]:
        return self._cores.kernel(self._keys[state][0])
