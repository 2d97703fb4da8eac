"""The LR(0) automaton with states as bit vectors (Anzai 1991, section 5).

Each nonterminal X has a small automaton: one initial position, and a chain of positions for each
of its conjuncts. A state of the LR(0) automaton is a vector with one bit for each position in all
these small automata. Only `glrbool table --details` uses the vectors.
"""

from typing import NamedTuple

from glrbool import Grammar
from glrbool.plugin import checkpoint
from glrbool_lalr.matrices import Matrix, bits, total


class VectorAutomaton(NamedTuple):
    positions: list[str]
    states: list[int]
    transitions: list[dict[str, int]]


def vector_automaton(grammar: Grammar) -> VectorAutomaton:
    index = {symbol: row for row, symbol in enumerate(grammar.nonterminals)}
    # Position n is the initial one of nonterminal n. The next two belong to S' -> S.
    positions = [f"{symbol} -> •" for symbol in index]
    positions += [f"• {grammar.start}", f"{grammar.start} •"]
    derivative: list[dict[str, int]] = [{} for _ in positions]  # row i of ∂s G, for each s
    derivative[len(index)][grammar.start] = 1 << len(index) + 1
    for head, conjuncts in grammar.conjuncts.items():
        for _, body in conjuncts:
            row = derivative[index[head]]
            for dot, symbol in enumerate(body, 1):
                row[symbol] = row.get(symbol, 0) | 1 << len(positions)
                positions.append(" ".join([head, "->", *body[:dot], "•", *body[dot:]]))
                derivative.append(row := {})

    h = Matrix(
        [[index[symbol] for symbol in row if symbol in index] for row in derivative]
    )  # (5.14)
    d = [1 << row for row in index.values()]  # (5.15)
    gamma = Matrix(h.rows[: len(index)])  # Γ' = DH (5.18)
    called = h @ (gamma.star @ d)  # HΓ'*D

    def closure(vector: int) -> int:  # (5.17)
        return vector | total(called[position] for position in bits(vector))

    states = [closure(1 << len(index))]  # (5.21)
    numbers = {states[0]: 0}
    transitions = []
    for state in states:  # grows
        checkpoint()
        moved: dict[str, int] = {}  # (5.20)
        for position in bits(state):
            for symbol, successors in derivative[position].items():
                moved[symbol] = moved.get(symbol, 0) | successors
        targets = {symbol: closure(vector) for symbol, vector in moved.items()}  # (5.19)
        for target in targets.values():
            if numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
        transitions.append({symbol: numbers[target] for symbol, target in targets.items()})
    return VectorAutomaton(positions, states, transitions)
