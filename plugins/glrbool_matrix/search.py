"""Chooses the partition that has the fewest cells and no conflict. The paper gives no method."""

from collections.abc import Iterable
from functools import cache
from itertools import combinations

from glrbool.plugin import checkpoint
from glrbool_matrix.matrices import Matrix
from glrbool_matrix.operators import OperatorGrammar

Roots = tuple[str, ...]

_EXHAUSTIVE = 10  # with at most this many possible roots, every partition is tried


def candidates(operators: OperatorGrammar) -> list[str]:
    """The nonterminals that can be roots: the user's own, except the start symbol."""
    grammar = operators.grammar
    return [s for s in operators.rules if s != grammar.start and s not in grammar.helpers]


def best_partition(operators: OperatorGrammar) -> Roots:
    """The roots of the best partition found, or none if every partition tried has a conflict.

    With many candidates the search is greedy: it adds or removes one root while that helps.
    """
    names = candidates(operators)

    @cache
    def cells(roots: Roots) -> int:
        checkpoint()
        return sum(part.cells for part in operators.partition(roots))

    @cache
    def conflicts(roots: Roots) -> int:
        return sum(len(Matrix(operators, part).conflicts) for part in operators.partition(roots))

    def first_without_conflicts(options: Iterable[Roots]) -> Roots | None:
        return next((roots for roots in sorted(options, key=cells) if not conflicts(roots)), None)

    if len(names) <= _EXHAUSTIVE:
        return (
            first_without_conflicts(
                c for size in range(len(names) + 1) for c in combinations(names, size)
            )
            or ()
        )
    best: Roots = ()
    while True:
        near = [best, *(tuple(s for s in names if (s in best) != (s == name)) for name in names)]
        better = first_without_conflicts(near)
        better = min(near, key=conflicts) if better is None else better
        if better == best:
            return () if conflicts(best) else best
        best = better
