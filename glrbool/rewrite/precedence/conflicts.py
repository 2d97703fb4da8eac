"""Precedence, step 4: alternatives go in, and the restrictions on their operands come out.

The *right spine* of a tree is its root, the root's last operand, that operand's last operand, and
so on down. The left spine follows first operands. Where yacc chooses between finishing an
alternative and reading on, it chooses between two trees, and the loser can be recognised by what
stands on a spine:

    loser              winner             what is wrong with the loser
    (x - a) * b        x - (a * b)        `x - a` is on the right spine before a tighter operator
    if (if a) else b   if (if a else b)   the short `if` is on the right spine before an `else`

So `E "*" E` gets a *restriction*: the right spine of its first operand may not have `E "-" E`.

Unlike yacc, this step excludes a tree only if the winner is a tree of the grammar too. The winner
is a rotation of the loser, so that is a matter of shapes: each subtree must fit the place to which
the rotation moves it. The winner makes the same moves as the loser up to the conflict, and a better
move there, so no text loses all its trees. The exceptions are a tie under `%nonassoc`, and a winner
that another conjunct refutes.

Alternatives are numbered, and a set of them is an int with a bit for each.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from glrbool.grammar.model import Grammar
from glrbool.rewrite.precedence.alternatives import Alternative, Shape
from glrbool.rewrite.precedence.levels import NO_LEVEL
from glrbool.runtime.limits import checkpoint

ALL = -1  # the set of all alternatives
LEFT, RIGHT = 0, -1  # a side is also the index of that side's edge in a shape


class Restriction(NamedTuple):
    """Alternatives that may not stand on one spine of an operand."""

    always: int  # these are excluded outright
    sometimes: int = 0  # these are excluded if their own operand on that spine is one of `fitting`
    fitting: int = 0
    roots: int = ALL  # the restriction applies only if the operand has one of these at its root


Restrictions = tuple[Restriction, ...]


def bits(members: int) -> Iterator[int]:
    """The numbers in a set, in rising order."""
    while members:
        lowest = members & -members
        yield lowest.bit_length() - 1
        members ^= lowest


def _set_of(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in numbers)


class Conflicts:
    """The restrictions of each alternative, worked out on demand."""

    def __init__(
        self,
        grammar: Grammar,
        operands: frozenset[str],
        alternatives: list[Alternative],
    ) -> None:
        self._precedence = grammar.precedence
        self.deciding: set[int] = set()  # the levels that have decided a conflict so far
        self.operands = operands
        self.alternatives = alternatives
        self.own: dict[str, list[int]] = {}  # the numbers of each nonterminal's alternatives
        for number, each in enumerate(alternatives):
            self.own.setdefault(each.head, []).append(number)
        # The unit alternatives, such as `E -> Term`, each with its one symbol. A unit does not
        # count as a node of a spine: it only lets one symbol stand for another.
        self.units = {
            number: each.shape[0]
            for number, each in enumerate(alternatives)
            if len(each.shape) == 1 and each.shape[0] in self.own
        }
        self._roots: dict[str, int] = {}
        self._shapes: dict[str, frozenset[Shape]] = {}
        self._fitting: dict[tuple[str, Shape, str, Shape], int] = {}
        self._losers: dict[tuple[int, str, int], int] = {}
        self._extensible: dict[Shape, list[int]] = {}
        self._restrictions: dict[tuple[str, int], dict[int, tuple[Restrictions, Restrictions]]] = {}
        # The alternatives that can be nodes of a spine.
        self._inner = [
            number
            for number, each in enumerate(alternatives)
            if each.head in operands and each.shape and number not in self.units
        ]
        self._levels = [each.level(operands) if each.shape else NO_LEVEL for each in alternatives]
        self._with_shape: dict[Shape, list[int]] = {}
        # For each side and operand, the alternatives that have that operand at that edge.
        self._open: dict[int, dict[str, list[int]]] = {LEFT: {}, RIGHT: {}}
        for number in self._inner:
            shape = alternatives[number].shape
            self._with_shape.setdefault(shape, []).append(number)
            for side, by_operand in self._open.items():
                if shape[side] in operands:
                    by_operand.setdefault(shape[side], []).append(number)
        self._operators = {n: self._operator(n, 0) for ns in self._open[LEFT].values() for n in ns}
        self._yielding = self._yielding_clauses()

    def roots(self, symbol: str) -> int:
        """The alternatives that can be at the root of a symbol's trees, below any units."""
        if symbol not in self._roots:
            heads, seen, found = [symbol], {symbol}, 0
            for head in heads:  # grows
                for number in self.own[head]:
                    if number not in self.units:
                        found |= 1 << number
                    elif self.units[number] not in seen:
                        seen.add(self.units[number])
                        heads.append(self.units[number])
            self._roots[symbol] = found
        return self._roots[symbol]

    def _shapes_of(self, symbol: str) -> frozenset[Shape]:
        """The shapes that can be at the root of a symbol's trees."""
        if symbol not in self._shapes:
            roots = bits(self.roots(symbol))
            self._shapes[symbol] = frozenset(self.alternatives[n].shape for n in roots)
        return self._shapes[symbol]

    def _fit(self, symbol: str, before: Shape, place: str, after: Shape) -> int:
        """The roots of `symbol` whose shape, between `before` and `after`, fits `place`."""
        key = symbol, before, place, after
        if key not in self._fitting:
            shapes = self._shapes_of(place)
            self._fitting[key] = _set_of(
                number
                for number in bits(self.roots(symbol))
                if before + self.alternatives[number].shape + after in shapes
            )
        return self._fitting[key]

    def _operator(self, number: int, position: int) -> int:
        """The level with which an alternative extends the operand at `position`.

        That is the level of the next terminal, or else the level of the whole alternative.
        """
        level = self.alternatives[number].operator(position)
        return self._levels[number] if level == NO_LEVEL else level

    def _level_if_ended(self, number: int, position: int) -> int:
        """The level that an alternative would have if it ended at `position`.

        That is the level of the operand's alternatives with that shorter shape, if they agree on
        one.
        """
        whole = self.alternatives[number]
        if position == len(whole.shape) - 1 and whole.head in self.operands:
            return self._levels[number]
        found = set()
        for other in self._with_shape.get(whole.shape[: position + 1], ()):
            short = self.alternatives[other]
            pairs = zip(whole.shape_indices, short.shape_indices, strict=False)
            if not any(set(whole.parts[i].ends).isdisjoint(short.parts[j].ends) for i, j in pairs):
                found.add(self._levels[other])
        return found.pop() if len(found) == 1 else NO_LEVEL

    def _loses(self, move: Literal["finish", "read"], ending: int, operator: int) -> bool:
        """Whether a move loses the conflict between an alternative and the operator after it.

        `ending` is the level of the alternative that could end. "finish" is yacc's reduce, and
        "read" is its shift.
        """
        if NO_LEVEL in (ending, operator):
            return False
        if ending != operator:
            loses = (ending < operator) == (move == "finish")
        else:
            associativity = self._precedence[operator].associativity
            loses = associativity in ("nonassoc", "right" if move == "finish" else "left")
        if loses:
            self.deciding |= {ending, operator}
        return loses

    def restrictions(self, place: str, number: int) -> dict[int, tuple[Restrictions, Restrictions]]:
        """The restrictions on the left and right spines of an alternative's operands, by position.

        `place` is the symbol that the alternative stands for: its head, or a symbol that leads to
        its head by unit alternatives.
        """
        if (place, number) not in self._restrictions:
            checkpoint()
            found = self._restrictions[place, number] = {}
            for position, symbol in enumerate(self.alternatives[number].shape):
                if symbol in self.operands and number not in self.units:
                    left, right = (
                        tuple(
                            restriction
                            for restriction in restrictions
                            if restriction.roots and restriction.always | restriction.sometimes
                        )
                        for restrictions in (
                            self._on_left(place, number, position),
                            self._on_right(place, number, position),
                        )
                    )
                    if left or right:
                        found[position] = left, right
        return self._restrictions[place, number]

    def _on_left(self, place: str, number: int, position: int) -> Iterator[Restriction]:
        """The restriction on an operand's left spine, which excludes `x * (a - b)`.

        It names the operators before which this alternative should have finished.
        """
        shape = self.alternatives[number].shape
        ended, rest = shape[: position + 1], shape[position + 1 :]
        if position and ended in self._with_shape:
            level = self._level_if_ended(number, position)
            roots = self._fit(shape[position], (), place, rest)
            yield self._excluding(LEFT, ended, level)._replace(roots=roots)

    def _on_right(self, place: str, number: int, position: int) -> Iterator[Restriction]:
        """The restrictions on an operand's right spine. Each comment shows the excluded tree."""
        alternative = self.alternatives[number]
        shape = alternative.shape
        before, begun, rest = shape[:position], shape[position:], shape[position + 1 :]
        if rest and begun in self._with_shape:  # (x - a) * b
            roots = self._fit(shape[position], before, place, ())
            level = self._operator(number, position)
            yield self._excluding(RIGHT, begun, level)._replace(roots=roots)
        # if (if a) else b
        if before and rest and shape[: position + 1] in self._shapes_of(place):
            level = alternative.operator(position)
            takers = self._extensible_by(rest)
            yield Restriction(
                _set_of(n for n in takers if self._loses("finish", self._levels[n], level))
            )
        if before and not rest:  # if (if a else b), where the levels give `else` to the outer `if`
            for clause, holders in self._yielding.items():
                if shape + clause in self._shapes_of(place):
                    yield Restriction(holders)

    def _excluding(self, side: int, shape: Shape, level: int) -> Restriction:
        """Exclude the alternatives that lose to `shape`, whose level is `level`, on one spine.

        In the winning tree, such an alternative has `shape` as its operand on that `side`. The
        operand that it has in the losing tree becomes an operand of `shape`, and so must fit there.
        """
        if level == NO_LEVEL:
            return Restriction(0)
        own_operand = shape[RIGHT if side == LEFT else LEFT]
        always = sometimes = fitting = 0
        for their_operand in self._open[side]:
            if shape in self._shapes_of(their_operand):
                fit = self._fit(their_operand, (), own_operand, ())
                if fit == self.roots(their_operand):
                    always |= self._losing(side, their_operand, level)
                else:
                    sometimes |= self._losing(side, their_operand, level)
                    fitting |= fit
        return Restriction(always, sometimes, fitting)

    def _losing(self, side: int, operand: str, level: int) -> int:
        """The alternatives with `operand` at one edge that lose a conflict against `level`."""
        if (side, operand, level) not in self._losers:
            self._losers[side, operand, level] = _set_of(
                number
                for number in self._open[side][operand]
                if (
                    self._loses("read", level, self._operators[number])
                    if side == LEFT
                    else self._loses("finish", self._levels[number], level)
                )
            )
        return self._losers[side, operand, level]

    def _extensible_by(self, clause: Shape) -> list[int]:
        """The alternatives that also have a longer form, with `clause` added at the end."""
        if clause not in self._extensible:
            self._extensible[clause] = [
                number
                for number in self._inner
                if (each := self.alternatives[number]).shape + clause in self._shapes_of(each.head)
            ]
        return self._extensible[clause]

    def _yielding_clauses(self) -> dict[Shape, int]:
        """For each clause, the long forms that must leave it to an outer alternative that fits."""
        found: dict[Shape, int] = {}
        for number in self._inner:
            checkpoint()
            long = self.alternatives[number]
            for position in range(1, len(long.shape) - 1):
                short, clause = long.shape[: position + 1], long.shape[position + 1 :]
                if short[-1] in self.operands and short in self._shapes_of(long.head):
                    levels = self._level_if_ended(number, position), long.operator(position)
                    if self._loses("read", *levels) and not self._loses("finish", *levels):
                        found[clause] = found.get(clause, 0) | 1 << number
        return found
