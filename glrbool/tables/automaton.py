"""From a grammar to its LR(0) automaton (Okhotin 2006, section 3), built on demand.

The automaton is that of ordinary LR parsing, with each *unsigned conjunct* in the place of a rule.
A conjunct is one sequence of symbols in a rule, and unsigned means that its `~` is ignored. So
`A -> B C & ~ D` contributes the items of `A -> B C` and of `A -> D`.
"""

from collections.abc import Callable, Hashable, Mapping
from threading import RLock
from typing import Any, NamedTuple

from glrbool.grammar.model import PRIME, Conjunct, Grammar
from glrbool.runtime.limits import Limits, checkpoint

_Kernel = tuple[int, ...]  # the sorted numbers of a state's kernel items


class Item(NamedTuple):
    """An LR(0) item: a conjunct, and the number of its symbols that are before the dot."""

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
    """The predicted part of a state. States that predict the same nonterminals share it."""

    predicted: tuple[str, ...]
    empty: tuple[Conjunct, ...]  # the predicted conjuncts that have no symbols
    moves: dict[str, _Kernel]  # for each symbol, the predicted items with the dot moved over it
    # The state that a symbol leads to if no kernel item moves over it. An entry is added only when
    # some state needs it, so that no unreachable state gets a number.
    targets: dict[str, int]


class Automaton:
    """The LR(0) automaton of `grammar`, which a table strategy is given.

    A state is an integer. States are numbered from 0 in the order in which they are found, and a
    state's successors are found when `transitions` is first called for it. So a parse builds only
    the states that it visits. An automaton is safe to share among threads.

    `start` is the added conjunct `S' -> S`, where S is the start symbol. State 0 holds its item
    `S' -> • S`, so the state that S leads to from state 0 is different from every other state.
    """

    def __init__(self, grammar: Grammar, limits: Limits = Limits()) -> None:
        self.grammar = grammar
        head = grammar.start + PRIME
        while head in grammar.terminals or head in grammar.nonterminals:  # the name is taken
            head += PRIME
        self.start = Conjunct(head, (grammar.start,))
        self._limits = limits
        self._lock = RLock()
        # What identifies each state: its kernel or, in a `SplitAutomaton`, its core and its tag.
        self._keys: list[Any] = []
        self._numbers: dict[Any, int] = {}
        self._transitions: dict[int, dict[str, int]] = {}
        self._prepare()

    def _prepare(self) -> None:
        """Number the items, and add state 0."""
        self._items: list[Item] = []  # numbered so that moving the dot adds one
        self._next_symbol: list[str] = []  # the symbol after each dot, or ""
        # For each nonterminal, the first symbol of each of its conjuncts, and the item after it.
        self._first_moves: dict[str, list[tuple[str, int]]] = {}
        for conjuncts in *self.grammar.conjuncts.values(), [self.start]:
            for conjunct in conjuncts:
                moves = self._first_moves.setdefault(conjunct.head, [])
                moves += [(symbol, len(self._items) + 1) for symbol in conjunct.body[:1]]
                self._items += [Item(conjunct, dot) for dot in range(len(conjunct.body) + 1)]
                self._next_symbol += [*conjunct.body, ""]
        self._closures: dict[frozenset[str], _Closure] = {}
        self._number((len(self._items) - 2,))

    def _number(self, key: Hashable) -> int:
        """The number of the state with this key, which is added if it is new."""
        number = self._numbers.get(key)
        if number is None:
            self._limits.enforce("max_states", len(self._keys) + 1, "the number of states")
            number = self._numbers[key] = len(self._keys)
            self._keys.append(key)
        return number

    def states(self) -> range:
        """Build every state, breadth first, and return the range of their numbers."""
        state = 0
        while len(self._transitions) < len(self._keys):
            self.transitions(state)
            state += 1
        return range(len(self._keys))

    def __len__(self) -> int:
        """How many states have been found so far."""
        return len(self._keys)

    def transitions(self, state: int) -> Mapping[str, int]:
        """A mapping from each symbol that can come next in `state` to the state after it."""
        if state not in self._transitions:
            checkpoint()
            with self._lock:
                self._transitions[state] = self._expand(state)
        return self._transitions[state]

    def _expand(self, state: int) -> dict[str, int]:
        kernel_moves: dict[str, list[int]] = {}
        for item in self._keys[state]:
            if symbol := self._next_symbol[item]:
                kernel_moves.setdefault(symbol, []).append(item + 1)
        _, _, moves, targets = self._closure(state)
        if len(targets) < len(moves):
            for symbol in sorted(
                moves.keys() - targets.keys() - kernel_moves.keys(), key=moves.__getitem__
            ):
                targets[symbol] = self._number(moves[symbol])
        transitions = targets.copy()
        for symbol, items in kernel_moves.items():
            transitions[symbol] = self._number(tuple(sorted([*items, *moves.get(symbol, ())])))
        return transitions

    def _closure(self, state: int) -> _Closure:
        first_moves = self._first_moves
        called = frozenset(
            filter(first_moves.__contains__, map(self._next_symbol.__getitem__, self._keys[state]))
        )
        closure = self._closures.get(called)
        if closure is None:
            predicted = sorted(called)
            seen = set(predicted)
            moves: dict[str, list[int]] = {}
            for head in predicted:  # the list grows during the loop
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
        """The state's kernel: the items whose dot was moved to enter the state."""
        return tuple(self._items[item] for item in self._keys[state])

    def predicted(self, state: int) -> tuple[str, ...]:
        """The nonterminals that the state's closure adds, with the dot before their conjuncts."""
        return self._closure(state).predicted

    def items(self, state: int) -> tuple[Item, ...]:
        """All of the state's items: first its kernel, then the items that its closure adds."""
        conjuncts = self.grammar.conjuncts
        predicted_items = (Item(c, 0) for head in self.predicted(state) for c in conjuncts[head])
        return (*self.kernel(state), *predicted_items)

    def completed(self, state: int) -> tuple[Conjunct, ...]:
        """The conjuncts that the state can reduce, because the dot is at their end.

        The added conjunct `start` is never among them.
        """
        complete = (item.conjunct for item in self.kernel(state) if not item.rest)
        return (*(c for c in complete if c != self.start), *self._closure(state).empty)

    def split(
        self, tag: Hashable, successors: Callable[[int, Any], Mapping[str, Hashable]]
    ) -> "SplitAutomaton":
        """An automaton that has several copies of these states, as canonical LR(1) does.

        Each of its states is a pair of a state of this automaton and a *tag*, which is any hashable
        value, such as the look-aheads of the state's items. `tag` is the tag of state 0.
        `successors(state, tag)` must map each symbol in `transitions(state)` to the next state's
        tag. The result's method `origin` gives the pair for a state.
        """
        return SplitAutomaton(self, tag, successors)


class SplitAutomaton(Automaton):
    """What `Automaton.split` returns. The states of the original automaton are its *cores*."""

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
        """Do nothing: the automaton of the cores has already numbered the items."""

    def origin(self, state: int) -> tuple[int, Any]:
        """The state of the original automaton that `state` is a copy of, and the copy's tag."""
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
