"""The `lalr-dp` table: LALR(1) by the relations of DeRemer and Pennello (1982).

This module shares no equation with the `lalr` table, so each can check the other. The relations
range over all conjuncts, positive and negative alike. "Nullable" means Nullable(G+): able to be
empty once the negations are left out.
"""

from collections.abc import Iterable, Mapping

from glrbool import hookimpl
from glrbool.plugin import Automaton, Conjunct, Lookahead, Table, checkpoint, components, nullable

Transition = tuple[int, str]  # a state and a nonterminal
Sets = Mapping[Transition, frozenset[Lookahead]]


def lalr_dp(automaton: Automaton, k: int) -> Table:
    grammar = automaton.grammar
    empty = nullable(grammar)
    delta = [automaton.transitions(state) for state in automaton.states()]
    transitions = [(p, head) for p in range(len(delta)) for head in automaton.predicted(p)]

    shifted: dict[int, frozenset[Lookahead]] = {
        state: frozenset((symbol,) for symbol in delta[state] if symbol in grammar.terminals)
        for state in {delta[p][head] for p, head in transitions}
    }
    shifted[delta[0][grammar.start]] |= {()}
    directly_read = {(p, head): shifted[delta[p][head]] for p, head in transitions}
    reads = {
        (p, head): [(delta[p][head], c) for c in automaton.predicted(delta[p][head]) if c in empty]
        for p, head in transitions
    }

    includes: dict[Transition, list[Transition]] = {transition: [] for transition in transitions}
    lookback: dict[tuple[int, Conjunct], list[Transition]] = {}
    for transition in transitions:
        checkpoint()
        for conjunct in grammar.conjuncts[transition[1]]:
            state, path = transition[0], []
            for symbol in conjunct.body:
                path.append((state, symbol))
                state = delta[state][symbol]
            lookback.setdefault((state, conjunct), []).append(transition)
            for step in reversed(path):
                if step in includes:
                    includes[step].append(transition)
                if step[1] not in empty:
                    break

    follow = _digraph(includes, _digraph(reads, directly_read))

    def lookaheads(state: int, conjunct: Conjunct) -> frozenset[Lookahead]:
        return _union(follow[transition] for transition in lookback[state, conjunct])

    return Table(automaton, lookaheads, title="LALR(1)")


def _union(sets: Iterable[frozenset[Lookahead]]) -> frozenset[Lookahead]:
    first, *others = {id(each): each for each in sets}.values()
    return first.union(*others) if others else first


def _digraph(relation: Mapping[Transition, list[Transition]], initial: Sets) -> Sets:
    """The least F with F(x) = initial(x) + the F(y) of every y that x is related to."""
    import networkx as nx

    graph: nx.DiGraph[Transition] = nx.DiGraph(relation)
    found = dict(initial)
    for component in components(graph):
        checkpoint()
        related = (y for x in component for y in (x, *relation[x]))
        found.update(dict.fromkeys(component, _union(found[y] for y in related)))
    return found


@hookimpl
def glrbool_tables() -> dict[str, object]:
    return {"lalr-dp": lalr_dp}
