"""The matrices and sets of Anzai's method, laid out for `glrbool table --details`."""

from collections.abc import Sequence

from glrbool.plugin import Automaton, Grid, Report, checkpoint
from glrbool_lalr.equations import Equations
from glrbool_lalr.matrices import Matrix
from glrbool_lalr.vectors import vector_automaton

_MAX_COLUMNS = 24  # columns of a matrix that is printed in full


def report(equations: Equations) -> Report:
    nonterminals = list(equations.nonterminals)
    omega = [f"(I{state}, {symbol})" for state, symbol in equations.omega]
    reductions = [f"(I{state}, {conjunct})" for state, conjunct in equations.reductions]
    data: dict[str, object] = {}
    grids = []

    def matrix(key: str, title: str, value: Matrix, rows: list[str], columns: list[str]) -> None:
        entries = []
        for ones in value.rows:
            checkpoint()
            entries.append([columns[column] for column in sorted(set(ones))])
        data[key] = named = dict(zip(rows, entries, strict=True))
        if len(columns) > _MAX_COLUMNS:
            lines = [[name, " ".join(row)] for name, row in named.items()]
            grids.append(Grid(title, ["", "columns that hold 1"], lines))
        else:
            lines = [
                [name, *("1" if c in row else "." for c in columns)] for name, row in named.items()
            ]
            grids.append(Grid(title, ["", *columns], lines))

    def spell(value: int) -> list[str]:
        checkpoint()
        return ["".join(each) or "$" for each in sorted(equations.decode(value))]

    def vector(key: str, title: str, values: Sequence[int], rows: list[str]) -> None:
        sets = list(map(spell, values))
        data[key] = named = dict(zip(rows, sets, strict=True))
        grids.append(Grid(title, ["", key], [[name, " ".join(s)] for name, s in named.items()]))

    matrix("gamma", "Γ: X may begin with Y", equations.gamma, nonterminals, nonterminals)
    vector("first", "First = Γ*d", equations.first, nonterminals)
    matrix("theta", "Θ: direct inclusion", equations.theta, omega, omega)
    vector("d", "d: what directly follows", equations.d, omega)
    vector("follow", "Follow = Θ*d", equations.follow, omega)
    matrix("delta", "Δ: look-back", equations.delta, reductions, omega)
    vector("lookaheads", "Look-aheads = ΔΘ*d", equations.v, reductions)
    if len(equations.omega) <= _MAX_COLUMNS:
        grids.insert(0, _state_vectors(equations.automaton))
    return Report(
        "LALR(1) by Anzai's method. In is state n, and $ the end of the input.", data, grids
    )


def _state_vectors(automaton: Automaton) -> Grid:
    """The bit vector of each state (section 5), under the state's number in the parse table."""
    positions, vectors, transitions = vector_automaton(automaton.grammar)
    vector_state = {0: 0}
    for state in automaton.states():
        for symbol, target in automaton.transitions(state).items():
            vector_state[target] = transitions[vector_state[state]][symbol]
    rows = [
        [position, *(".1"[vectors[vector_state[state]] >> bit & 1] for state in automaton.states())]
        for bit, position in enumerate(positions)
    ]
    return Grid("States as bit vectors", ["", *(f"I{s}" for s in automaton.states())], rows)
