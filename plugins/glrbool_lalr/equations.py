"""First = Γ*d, Follow = Θ*d and the look-aheads ΔΘ*d (Anzai 1991, sections 4, 6 and 7).

In goes the LR(0) automaton, and out comes the set of look-aheads for each reduction. A set of
terminals is an integer: bit 0 is the end of the input, and bit n is the n-th terminal.

The paper is about context-free grammars. Here every sum over rules is taken over all conjuncts,
positive and negative alike. A nonterminal counts as ε-generating if it is in Nullable(G+): if it
can be empty once the negations are left out. docs/architecture.md says why that is sound.
"""

from collections.abc import Iterable
from operator import itemgetter

from glrbool.plugin import Automaton, Conjunct, Lookahead, checkpoint, nullable
from glrbool_lalr.matrices import Matrix, bits, total

_END = 1  # the set that holds just the end of the input


class Equations:
    """The paper's matrices and vectors for one automaton, solved by the constructor."""

    def __init__(self, automaton: Automaton) -> None:
        self.automaton = automaton
        self.grammar = grammar = automaton.grammar
        self.nonterminals = {symbol: row for row, symbol in enumerate(grammar.nonterminals)}
        self._nullable = nullable(grammar)
        self._lookahead_of_bit: list[Lookahead] = [(), *((symbol,) for symbol in grammar.terminals)]
        self._decoded: dict[int, frozenset[Lookahead]] = {}
        self._goto = [automaton.transitions(state) for state in automaton.states()]

        self._first = {symbol: 2 << index for index, symbol in enumerate(grammar.terminals)}
        self.gamma, d = self._first_equations()
        self.first = self.gamma.star @ d  # (4.6)
        self._first.update(zip(self.nonterminals, self.first, strict=True))

        # Ω, the nonterminal transitions, and the index of each: by nonterminal, then by state.
        self.omega = [(i, x) for i in range(len(self._goto)) for x in automaton.predicted(i)]
        self._columns: dict[str, dict[int, int]] = {symbol: {} for symbol in self.nonterminals}
        for column, (state, symbol) in enumerate(self.omega):
            self._columns[symbol][state] = column
        self.theta, self.delta, self.reductions = self._embed()
        self.d = self._directly_following()
        self.follow = self.theta.star @ self.d  # (6.14)
        self.v = self.delta @ self.follow  # (7.7)

    def lookaheads(self, state: int, conjunct: Conjunct) -> frozenset[Lookahead]:
        return self.decode(self.v[self.reductions[state, conjunct]])

    def decode(self, value: int) -> frozenset[Lookahead]:
        """The look-aheads that the bits of a set stand for."""
        if value not in self._decoded:
            self._decoded[value] = frozenset(self._lookahead_of_bit[bit] for bit in bits(value))
        return self._decoded[value]

    def _leading(self, symbols: Iterable[str]) -> Iterable[str]:
        """The symbols up to and including the first that cannot be empty."""
        for symbol in symbols:
            yield symbol
            if symbol not in self._nullable:
                return

    def _first_equations(self) -> tuple[Matrix, list[int]]:
        """Γ and d of (4.5)."""
        rows, d = [], []
        for conjuncts in self.grammar.conjuncts.values():
            leading = {symbol for conjunct in conjuncts for symbol in self._leading(conjunct.body)}
            rows.append(sorted(self.nonterminals[s] for s in leading if s in self.nonterminals))
            d.append(total(self._first.get(symbol, 0) for symbol in leading))
        return Matrix(rows), d

    def _directly_following(self) -> list[int]:
        """The d of (6.10). It depends only on Trans(I, X), which is the kernel of Goto(I, X)."""
        targets = [self._goto[state][symbol] for state, symbol in self.omega]
        sums = {
            target: total(
                self._first[symbol]
                for item in self.automaton.kernel(target)
                for symbol in self._leading(item.rest)
            )
            for target in set(targets)
        }
        sums[self._goto[0][self.grammar.start]] |= _END
        return [sums[target] for target in targets]

    def _embed(self) -> tuple[Matrix, Matrix, dict[tuple[int, Conjunct], int]]:
        """Θ and Δ, and the row of Δ for each reduction.

        Both come from the paper's embedding (Propositions 6.2 and 7.1): each conjunct of a
        nonterminal X is followed through the automaton, from every state that has a transition
        on X. All those states are advanced together, one symbol at a time.
        """
        goto = self._goto
        theta: list[list[int]] = [[] for _ in self.omega]
        delta: dict[tuple[int, Conjunct], list[int]] = {}
        for head, conjuncts in self.grammar.conjuncts.items():
            columns = list(self._columns[head].values())
            origins = list(self._columns[head])
            first_moves = [goto[state] for state in origins]
            for conjunct in conjuncts:
                checkpoint()
                body, states = conjunct.body, origins
                last_non_nullable = len(body) - len(list(self._leading(reversed(body))))
                for index, symbol in enumerate(body):
                    if index >= last_non_nullable and symbol in self._columns:
                        rows = self._columns[symbol]
                        for state, column in zip(states, columns, strict=True):
                            theta[rows[state]].append(column)
                    moves = first_moves if index == 0 else map(goto.__getitem__, states)
                    states = list(map(itemgetter(symbol), moves))
                if len(set(states)) == 1:
                    delta[states[0], conjunct] = columns
                else:
                    for state, column in zip(states, columns, strict=True):
                        delta.setdefault((state, conjunct), []).append(column)
        rows_of = {reduction: row for row, reduction in enumerate(delta)}
        return Matrix(theta), Matrix(list(delta.values())), rows_of
