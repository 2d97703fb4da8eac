"""From one part of an operator grammar to its transition matrix.

A move is chosen by the prefix on top of the stack, the next terminal, and E: the nonterminal that
was just finished, or None. Two different moves for the same three are a conflict. A conflict
breaks the paper's Condition 1 if E is None, and its Condition 2 otherwise.
"""

from typing import Literal, NamedTuple

from glrbool.plugin import Rule, checkpoint
from glrbool_matrix.operators import OperatorGrammar, Part, Star, body

Place = tuple[Star, str, str | None]  # the top of the stack, the next terminal, and E


class Move(NamedTuple):
    """One step of the parser.

    The matrix skips unit rules, so a move first reports `units`: the unit rules that lead from E
    up to the nonterminal that the move needs. Then, by `kind`:

    - "reduce" pops the stack, and sets E to the head of the rule `target`.
    - "extend" reads the terminal, and replaces the top of the stack with the prefix `target`.
    - "push" reads the terminal, and pushes the prefix `target`.
    - "switch" goes to the matrix of the root `target`, and "return" comes back from that matrix.
    """

    kind: Literal["reduce", "extend", "push", "switch", "return"]
    target: Rule | Star | str
    units: tuple[Rule, ...] = ()


class Conflict(NamedTuple):
    place: Place
    moves: tuple[Move, Move]
    rules: tuple[Rule, Rule]  # the rule that calls for each move


class Matrix:
    def __init__(self, grammar: OperatorGrammar, part: Part) -> None:
        self.part = part
        self.moves: dict[Place, Move] = {}
        self.conflicts: list[Conflict] = []
        self._grammar = grammar
        self._reasons: dict[Place, Rule] = {}
        self._awaited: set[tuple[Star, str]] = set()
        for rules in part.rules.values():
            for rule in rules:
                if not grammar.is_unit(rule):
                    self._enter_rule(rule)
        for rule in part.rules[part.root][:1]:
            self._enter_beginnings((), part.root)
            for terminal in sorted(part.exits):
                self._enter((), terminal, part.root, Move("return", part.root), rule)

    def _enter(
        self, top: Star, terminal: str, operand: str | None, move: Move, reason: Rule
    ) -> None:
        """Enter a move for E = `operand`, and for each nonterminal that unit rules lead to."""
        chains: list[tuple[str | None, tuple[Rule, ...]]] = [(operand, ())]
        for e, units in chains:  # grows
            place, entered = (top, terminal, e), move._replace(units=units)
            present = self.moves.setdefault(place, entered)
            first_reason = self._reasons.setdefault(place, reason)
            if present != entered:
                self.conflicts.append(Conflict(place, (present, entered), (first_reason, reason)))
            for rule in filter(self._grammar.is_unit, self.part.rules.get(e or "", ())):
                chains.append((body(rule)[0], (rule, *units)))

    def _enter_rule(self, rule: Rule) -> None:
        checkpoint()
        top: Star = ()
        operand = None
        for index, symbol in enumerate(body(rule)):
            if symbol in self._grammar.rules:
                operand = symbol
                if top:
                    self._enter_beginnings(top, symbol)
                continue
            star = body(rule)[: index + 1]
            if top:  # (3.18) and (3.21)
                self._enter(top, symbol, operand, Move("extend", star), rule)
            top, operand = star, None
        for terminal in sorted(self.part.following[rule.head]):  # (3.17) and (3.20)
            self._enter(top, terminal, operand, Move("reduce", rule), rule)

    def _enter_beginnings(self, top: Star, awaited: str) -> None:
        """Enter the moves that begin the nonterminal `awaited` while `top` is on the stack.

        These are the pushes of (3.19) and (3.22), and the switches of section 4.
        """
        for corner in self._grammar.left_corners(awaited, self.part.rules):
            if (top, corner) in self._awaited:
                continue
            self._awaited.add((top, corner))
            if corner in self.part.calls:
                for terminal in self._grammar.first_terminals[corner]:
                    self._enter(
                        top, terminal, None, Move("switch", corner), self._grammar.rules[corner][0]
                    )
            for rule in self.part.rules.get(corner, ()):
                if not self._grammar.is_unit(rule):
                    first = body(rule)[0]
                    operand = first if first in self._grammar.rules else None
                    star = body(rule)[: 2 if operand else 1]
                    self._enter(top, star[-1], operand, Move("push", star), rule)
