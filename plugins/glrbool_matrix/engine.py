"""The parser that runs on the matrices: the paper's "segmented transition matrix processor".

It reads the input's tokens, and yields each token and each finished rule in post-order, from which
glrbool builds the tree. It stops at the first token for which the matrix has no move.
"""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any, ClassVar

from glrbool import Diagnostic, Grammar, GrammarError, PluginError
from glrbool.plugin import Input, Match, Report, Rule, listing, require_context_free
from glrbool_matrix.matrices import Conflict, Matrix
from glrbool_matrix.operators import END, OperatorGrammar, Star
from glrbool_matrix.report import report
from glrbool_matrix.search import Roots, best_partition, candidates

_MOST_CONFLICTS = 10
_VERBS = {"reduce": "finish", "extend": "go on with", "push": "begin", "switch": "switch to"}


class MatrixEngine:
    """Parses with one matrix for the start symbol, and one for each root of a partition.

    The option `partition` lists the roots, with commas between them. Without the option, the
    partition with the fewest cells is chosen.
    """

    classes: ClassVar[dict[str, dict[str, str]]] = {
        "T-grammar": {"partition": ""},
        "T-grammar once partitioned": {},
    }

    def __init__(self, grammar: Grammar, options: Mapping[str, str]) -> None:
        if unknown := sorted(options.keys() - {"partition"}):
            raise PluginError(f"the engine `matrix` has no option `{unknown[0]}`, only `partition`")
        require_context_free(grammar, "matrix")
        self._operators = operators = OperatorGrammar(grammar)
        named = options.get("partition")
        roots = best_partition(operators) if named is None else self._named_roots(named)
        self._matrices = {part.root: Matrix(operators, part) for part in operators.partition(roots)}
        conflicts = {c.rules: c for m in self._matrices.values() for c in reversed(m.conflicts)}
        if conflicts:
            raise GrammarError(map(self._explain, list(conflicts.values())[:_MOST_CONFLICTS]))

    def _named_roots(self, text: str) -> Roots:
        roots = tuple(dict.fromkeys(text.replace(",", " ").split()))
        allowed = candidates(self._operators)
        for root in roots:
            if root not in allowed:
                choices = listing(allowed, most=40) or "no rule of this grammar"
                raise PluginError(f"`{root}` cannot start a matrix; a partition may name {choices}")
        return roots

    def _explain(self, conflict: Conflict) -> Diagnostic:
        top, terminal, operand = conflict.place
        before = " ".join([*top, *filter(None, [operand])])
        one, other = (
            f"end {move.target}" if move.kind == "return" else f"{_VERBS[move.kind]} `{rule}`"
            for move, rule in zip(conflict.moves, conflict.rules, strict=True)
        )
        message = (
            f"{f'after {before}' if before else 'at the start'}, on the look-ahead {terminal}, "
            f"it could {one} or {other} (Condition {2 if operand else 1})"
        )
        return self._operators.fault(
            conflict.rules[0], message, "rewrite one of the two", conflict.rules[1]
        )

    def parse(self, input: Input) -> Iterator[Match | Rule]:
        moves = self._matrices[self._operators.grammar.start].moves
        suspended = []  # the matrices to come back to
        stack: list[Star] = [()]
        operand: str | None = None  # the paper's E: the nonterminal that was just finished
        for token in chain(input.tokens(), [Match(END, input.stop, input.stop, input.stop)]):
            while True:
                move = moves.get((stack[-1], token.terminal, operand))
                if move is None:
                    return
                kind, units = move.kind, move.units
                target: Any = move.target
                yield from units
                if kind == "reduce":
                    yield target
                    stack.pop()
                    operand = target.head
                elif kind == "switch":
                    suspended.append(moves)
                    stack.append(())
                    moves = self._matrices[target].moves
                elif kind == "return":
                    if not suspended:
                        return
                    stack.pop()
                    moves, operand = suspended.pop(), target
                else:
                    if kind == "extend":
                        stack.pop()
                    stack.append(target)
                    operand = None
                    break
            yield token

    @property
    def table(self) -> Report:
        whole = Matrix(self._operators, self._operators.partition(())[0])
        return report(list(self._matrices.values()), whole)
