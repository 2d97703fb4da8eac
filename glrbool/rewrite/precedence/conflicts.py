"""Precedence, step 4: alternatives go in, and what each one bars from its operands comes out.

The *right spine* of a tree is its root, that root's last operand, and so on down; the left spine
likewise. Where yacc weighs finishing an alternative against reading on, one of two trees loses:

    (x - a) * b        x - (a * b)        `x - a` is on the right spine before an operator
    i (i a) e b        i (i a e b)        the short form is on the right spine before a clause

Unlike yacc, this bars a tree only if the winner, the same text turned the other way, is a tree of
the grammar too. That is a matter of shapes: each piece must fit where the turn would put it. The
winner makes the same moves up to that place, and a better one there, so no text loses all its
trees. The exceptions are a tie under `%nonassoc`, and a winner that another conjunct refutes.

Sets of alternatives are ints, with a bit for each.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from glrbool.grammar.model import Grammar
from glrbool.rewrite.precedence.alternatives import Alternative, Shape
from glrbool.rewrite.precedence.levels import NO_LEVEL
from glrbool.runtime.limits import checkpoint

ALL = -1
LEFT, RIGHT = 0, -1  # a side is also the index of that side's edge in a shape


class Bar(NamedTuple):
    """Alternatives that may not stand on one spine of an operand."""

    always: int
    sometimes: int = 0  # barred if their own operand on that spine is one of `fitting`
    fitting: int = 0
    roots: int = ALL  # the bar holds for the trees with one of these at the root


Bars = tuple[Bar, ...]


def bits(members: int) -> Iterator[int]:
    while members:
        lowest = members & -members
        yield lowest.bit_length() - 1
        members ^= lowest


def _set_of(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in numbers)


class Conflicts:
    def __init__(
        self,
        grammar: Grammar,
        operands: frozenset[str],
        alternatives: list[Alternative],
    ) -> None:
        self._precedence = grammar.precedence
        self.deciding: set[int] = set()  # the levels that have made a move lose so far
        self.operands = operands
        self.alternatives = alternatives
        self.own: dict[str, list[int]] = {}
        for number, each in enumerate(alternatives):
            self.own.setdefault(each.head, []).append(number)
        # A unit alternative is no node of a spine. It lets one symbol stand for another.
        self.units = {
            number: each.shape[0]
            for number, each in enumerate(alternatives)
            if len(each.shape) == 1 and each.shape[0] in self.own
        }
        self._roots: dict[str, int] = {}
        self._shapes: dict[str, frozenset[Shape]] = {}
        self._fitting: dict[tuple[str, Shape, str, Shape], int] = {}
        self._losers: dict[tuple[int, str, int], int] = {}
        self._lengthened: dict[Shape, list[int]] = {}
        self._bars: dict[tuple[str, int], dict[int, tuple[Bars, Bars]]] = {}
        self._inner = [
            number
            for number, each in enumerate(alternatives)
            if each.head in operands and each.shape and number not in self.units
        ]
        self._levels = [each.level(operands) if each.shape else NO_LEVEL for each in alternatives]
        self._with_shape: dict[Shape, list[int]] = {}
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

    def _takes(self, symbol: str) -> frozenset[Shape]:
        if symbol not in self._shapes:
            roots = bits(self.roots(symbol))
            self._shapes[symbol] = frozenset(self.alternatives[n].shape for n in roots)
        return self._shapes[symbol]

    def _fit(self, symbol: str, before: Shape, place: str, after: Shape) -> int:
        """The roots of `symbol` that `place` takes too, with some symbols put around them."""
        key = symbol, before, place, after
        if key not in self._fitting:
            shapes = self._takes(place)
            self._fitting[key] = _set_of(
                number
                for number in bits(self.roots(symbol))
                if before + self.alternatives[number].shape + after in shapes
            )
        return self._fitting[key]

    def _operator(self, number: int, position: int) -> int:
        """The level at which an alternative extends an operand: its operator's, else its own."""
        level = self.alternatives[number].operator(position)
        return self._levels[number] if level == NO_LEVEL else level

    def _level_if_ended(self, number: int, position: int) -> int:
        """The level of the operand's alternative that is this one, up to a position."""
        whole = self.alternatives[number]
        if position == len(whole.shape) - 1 and whole.head in self.operands:
            return self._levels[number]
        found = set()
        for other in self._with_shape.get(whole.shape[: position + 1], ()):
            short = self.alternatives[other]
            pairs = zip(whole.solid, short.solid, strict=False)
            if not any(set(whole.parts[i].ends).isdisjoint(short.parts[j].ends) for i, j in pairs):
                found.add(self._levels[other])
        return found.pop() if len(found) == 1 else NO_LEVEL

    def _loses(self, move: Literal["finish", "read"], ending: int, operator: int) -> bool:
        """Whether a move loses, between an alternative that could end and the operator after it."""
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

    def bars(self, place: str, number: int) -> dict[int, tuple[Bars, Bars]]:
        """What an alternative bars from the two spines of the operand at each position.

        `place` is the symbol that it stands for: its head, or one that has that head as a unit.
        """
        if (place, number) not in self._bars:
            checkpoint()
            found = self._bars[place, number] = {}
            for position, symbol in enumerate(self.alternatives[number].shape):
                if symbol in self.operands and number not in self.units:
                    left, right = (
                        tuple(bar for bar in bars if bar.roots and bar.always | bar.sometimes)
                        for bars in (
                            self._on_left(place, number, position),
                            self._on_right(place, number, position),
                        )
                    )
                    if left or right:
                        found[position] = left, right
        return self._bars[place, number]

    def _on_left(self, place: str, number: int, position: int) -> Iterator[Bar]:
        """Against `x * (a - b)`: operators that should have let this alternative finish."""
        shape = self.alternatives[number].shape
        ended, rest = shape[: position + 1], shape[position + 1 :]
        if position and ended in self._with_shape:
            level = self._level_if_ended(number, position)
            roots = self._fit(shape[position], (), place, rest)
            yield self._against(LEFT, ended, level)._replace(roots=roots)

    def _on_right(self, place: str, number: int, position: int) -> Iterator[Bar]:
        alternative = self.alternatives[number]
        shape = alternative.shape
        before, begun, rest = shape[:position], shape[position:], shape[position + 1 :]
        if rest and begun in self._with_shape:  # against `(x - a) * b`
            roots = self._fit(shape[position], before, place, ())
            level = self._operator(number, position)
            yield self._against(RIGHT, begun, level)._replace(roots=roots)
        if before and rest and shape[: position + 1] in self._takes(place):  # `i (i a) e b`
            level = alternative.operator(position)
            takers = self._could_take(rest)
            yield Bar(_set_of(n for n in takers if self._loses("finish", self._levels[n], level)))
        if before and not rest:  # against `i (i a e b)`
            for clause, holders in self._yielding.items():
                if shape + clause in self._takes(place):
                    yield Bar(holders)

    def _against(self, side: int, shape: Shape, level: int) -> Bar:
        """The alternatives, open on one side, that should have had a shape as that operand.

        The operand that they have now would become the shape's own, so it must fit there.
        """
        if level == NO_LEVEL:
            return Bar(0)
        mine = shape[RIGHT if side == LEFT else LEFT]
        always = sometimes = fitting = 0
        for theirs in self._open[side]:
            if shape in self._takes(theirs):
                fit = self._fit(theirs, (), mine, ())
                if fit == self.roots(theirs):
                    always |= self._losing(side, theirs, level)
                else:
                    sometimes |= self._losing(side, theirs, level)
                    fitting |= fit
        return Bar(always, sometimes, fitting)

    def _losing(self, side: int, operand: str, level: int) -> int:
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

    def _could_take(self, clause: Shape) -> list[int]:
        """The alternatives that have a longer form, with a clause added."""
        if clause not in self._lengthened:
            self._lengthened[clause] = [
                number
                for number in self._inner
                if (each := self.alternatives[number]).shape + clause in self._takes(each.head)
            ]
        return self._lengthened[clause]

    def _yielding_clauses(self) -> dict[Shape, int]:
        """The long forms that leave their clause to an outer alternative, if one can take it."""
        found: dict[Shape, int] = {}
        for number in self._inner:
            checkpoint()
            long = self.alternatives[number]
            for position in range(1, len(long.shape) - 1):
                short, clause = long.shape[: position + 1], long.shape[position + 1 :]
                if short[-1] in self.operands and short in self._takes(long.head):
                    levels = self._level_if_ended(number, position), long.operator(position)
                    if self._loses("read", *levels) and not self._loses("finish", *levels):
                        found[clause] = found.get(clause, 0) | 1 << number
        return found
