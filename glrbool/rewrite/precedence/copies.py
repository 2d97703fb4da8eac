"""Precedence, step 5: the restrictions go in, and blocks of rules that obey them come out.

A nonterminal is copied for each set of restrictions that reaches it. With `%left "+"` and then
`%left "*"`:

    before:  E -> E "*" E
    after:   E -> E1 "*" E2       E1 is E without `E "+" E`, and E2 has neither operator

A restriction passes down its spine, from an alternative to the operand at that edge. Each
alternative is then put together again from the rules that it was made of, with copies of its
phrases and operators, so that its trees keep their written shape.
"""

from typing import NamedTuple

from glrbool.grammar.model import Grammar
from glrbool.rewrite.precedence.alternatives import LEAF
from glrbool.rewrite.precedence.conflicts import (
    ALL,
    LEFT,
    RIGHT,
    Conflicts,
    Restriction,
    Restrictions,
    bits,
)
from glrbool.rewrite.precedence.ladder import Block, Choice, Name
from glrbool.rewrite.precedence.levels import Levels, Part
from glrbool.runtime.limits import checkpoint


class _Copy(NamedTuple):
    """The trees of `symbol` that obey some restrictions on their left and right spines."""

    symbol: str
    place: str  # the symbol that it stands for: itself, or one that leads to it by unit rules
    roots: int  # the alternatives that may be at the root
    left: Restrictions = ()
    right: Restrictions = ()


class Copies:
    """Makes the copies that the unrestricted nonterminals lead to, from a work list."""

    def __init__(self, grammar: Grammar, levels: Levels, conflicts: Conflicts) -> None:
        self._grammar = grammar
        self._levels = levels
        self._conflicts = conflicts
        self._alternatives = conflicts.alternatives
        self._empty = sum(1 << n for n, each in enumerate(self._alternatives) if not each.shape)
        self._numbers: dict[str, list[int]] = {}
        for number, rule in enumerate(grammar.rules):
            self._numbers.setdefault(rule.head, []).append(number)
        self._queue: list[tuple[Name, _Copy | Part]] = [
            (symbol, _Copy(symbol, symbol, conflicts.roots(symbol))) for symbol in conflicts.own
        ]
        self._names: dict[object, Name] = {key: name for name, key in self._queue}
        self._blocks: dict[Name, Block] = {}
        # The copies that differ from their symbol by more than leaving out the empty tree.
        self._restricted: set[Name] = set()
        self._places: dict[tuple[str, str], str] = {}
        self._below: dict[tuple[int, int], int] = {}
        self._leaves: dict[tuple[int, int], Name] = {}

    def blocks(self) -> dict[Name, Block]:
        """The rules of each copy. A copy without restrictions has the name of its symbol."""
        kept: dict[Name, dict[int, dict[int, Name]]] = {}
        for name, copy in self._queue:  # grows
            checkpoint()
            if isinstance(copy, _Copy):
                self._blocks[name] = Block(copy.symbol, [], True)
                found = ((n, self._operands(copy, n)) for n in self._conflicts.own[copy.symbol])
                kept[name] = {n: operands for n, operands in found if operands is not None}
        # A rule stays as written unless a restriction tells its alternatives apart. Then the rule
        # is divided in every copy, so that the copies can share their rules.
        divided = {
            rule
            for name, alternatives in kept.items()
            for rule in self._partly_kept(name, alternatives, self._restricted)
            if name in self._restricted or isinstance(name, str)
        }
        done = len(self._queue)
        for name, alternatives in kept.items():
            checkpoint()
            choices, partly_kept = (
                self._blocks[name].choices,
                self._partly_kept(name, alternatives, set()),
            )
            for number, operands in alternatives.items():
                rule = self._alternatives[number].script[-1]
                if rule in divided or rule in partly_kept:
                    choices.append(Choice(number, rule, self._body(number, operands)))
                elif not choices or choices[-1].rule != rule:
                    choices.append(Choice(number, rule, self._grammar.rules[rule].positive[0].body))
        while done < len(self._queue):
            name, part = self._queue[done]
            assert isinstance(part, Part)
            self._blocks[name] = Block(part.symbol, self._choices(part), False)
            done += 1
        return self._blocks

    def _name(self, key: _Copy | Part) -> Name:
        """The name of a copy or a part. A new one is queued, so that its block gets made."""
        if key not in self._names:
            self._names[key] = len(self._names)
            self._queue.append((self._names[key], key))
        return self._names[key]

    def _operands(self, copy: _Copy, number: int) -> dict[int, Name] | None:
        """The copy for each operand of an alternative in `copy`. None if `copy` excludes it."""
        conflicts, alternative = self._conflicts, self._alternatives[number]
        if number in conflicts.units:
            symbol = conflicts.units[number]
            roots = copy.roots & self._with_text(alternative.parts[alternative.shape_indices[0]])
            place = self._place(copy.place, symbol)
            return {0: self._copy(symbol, place, roots, copy.left, copy.right)}
        if not copy.roots >> number & 1:
            return None
        own, last = conflicts.restrictions(copy.place, number), len(alternative.shape) - 1
        operands = {}
        for position, symbol in enumerate(alternative.shape):
            part = alternative.parts[alternative.shape_indices[position]]
            if symbol not in conflicts.operands or part.is_empty:
                continue
            roots = self._with_text(part)
            left, right = own.get(position, ((), ()))
            if position == 0 and copy.left:
                left, roots = _passed_down(copy.left, number, left, roots)
            if position == last and copy.right:
                right, roots = _passed_down(copy.right, number, right, roots)
            operands[position] = self._copy(symbol, symbol, roots, left, right)
        return operands

    def _with_text(self, part: Part) -> int:
        """The roots that a part allows: all, or all but the empty ones if it must have text."""
        return ALL if part.may_be_empty else ~self._empty

    def _place(self, place: str, symbol: str) -> str:
        """`place` if standing for it changes the restrictions in `symbol`, and else `symbol`."""
        if (place, symbol) not in self._places:
            restrictions, roots = self._conflicts.restrictions, bits(self._conflicts.roots(symbol))
            alike = all(
                restrictions(place, number) == restrictions(symbol, number) for number in roots
            )
            self._places[place, symbol] = symbol if alike else place
        return self._places[place, symbol]

    def _copy(
        self, symbol: str, place: str, roots: int, left: Restrictions, right: Restrictions
    ) -> Name:
        """The name of the copy of `symbol` that obeys some restrictions.

        Whatever the restrictions exclude that could not occur anyway is dropped first, so that
        requests with the same effect share a copy. In `E "*" E`, a `+` can be on an operand's spine
        only if a `+` is at the operand's root, so nothing remains of the restrictions but a smaller
        set of roots. That is why n levels of infix operators make n copies, and not n squared.
        """
        asked = symbol, place, roots, left, right, None
        if asked not in self._names:
            roots &= self._conflicts.roots(symbol)
            for restriction in left + right:
                roots &= ~(restriction.always & restriction.roots)
            needed = self._needed(left, LEFT, roots), self._needed(right, RIGHT, roots)
            name = self._names[asked] = self._name(_Copy(symbol, place, roots, *needed))
            lost = self._conflicts.roots(symbol) & ~roots
            if lost & ~self._empty or any(needed) or place != symbol:
                self._restricted.add(name)
        return self._names[asked]

    def _needed(self, restrictions: Restrictions, side: int, roots: int) -> Restrictions:
        """The restrictions, cut down to the alternatives that a spine can reach from `roots`."""
        plain, others = 0, set()
        for restriction in restrictions:
            met = 0
            seen = fresh = roots & restriction.roots
            while fresh:
                below = self._next_down(fresh, side)
                met |= below & restriction.always
                fresh = below & ~restriction.always & ~seen
                seen |= fresh
            sometimes = restriction.sometimes & seen
            holds_for = roots & restriction.roots if roots & ~restriction.roots else ALL
            if not sometimes and holds_for == ALL:
                plain |= met
            elif met or sometimes:
                others.add(
                    Restriction(met, sometimes, restriction.fitting if sometimes else 0, holds_for)
                )
        return (*([Restriction(plain)] if plain else []), *sorted(others))

    def _next_down(self, alternatives: int, side: int) -> int:
        """The alternatives that may stand directly below any of `alternatives` on a spine."""
        if (alternatives, side) not in self._below:
            found = 0
            for number in bits(alternatives):
                if (1 << number, side) not in self._below:
                    self._below[1 << number, side] = self._operand_roots(number, side)
                found |= self._below[1 << number, side]
            self._below[alternatives, side] = found
        return self._below[alternatives, side]

    def _operand_roots(self, number: int, side: int) -> int:
        """The alternatives that may be at the root of the operand at one edge of an alternative."""
        head, shape = self._alternatives[number].head, self._alternatives[number].shape
        if not shape or shape[side] not in self._conflicts.operands:
            return 0
        roots = self._conflicts.roots(shape[side])
        # Any other place has all the shapes of the head, and so has at least these restrictions.
        left, right = self._conflicts.restrictions(head, number).get(side % len(shape), ((), ()))
        for restriction in left + right:
            roots &= ~(restriction.always & restriction.roots)
        return roots

    def _partly_kept(
        self, name: Name, kept: dict[int, dict[int, Name]], restricted: set[Name]
    ) -> set[int]:
        """The rules of a copy that keep only some alternatives, or have a `restricted` operand."""
        checkpoint()
        present, absent, changed = set(), set(), set()
        for number in self._conflicts.own[self._blocks[name].symbol]:
            rule = self._alternatives[number].script[-1]
            if number not in kept:
                absent.add(rule)
            elif restricted.isdisjoint(kept[number].values()):
                present.add(rule)
            else:
                changed.add(rule)
        return changed | (present & absent)

    def _body(self, number: int, operands: dict[int, Name]) -> tuple[Name, ...]:
        """The body of an alternative's own rule, with a copy of each phrase in it."""
        alternative = self._alternatives[number]
        copies = {alternative.shape_indices[position]: name for position, name in operands.items()}
        indices = (index for index, part in enumerate(alternative.parts) if part.symbol)
        stack: list[Name] = []
        for step in alternative.script[:-1]:
            if step == LEAF:
                index = next(indices)
                stack.append(copies[index] if index in copies else self._leaf(number, index))
                continue
            rule = self._grammar.rules[step]
            start = len(stack) - len(rule.positive[0].body)
            choice = Choice(step, step, tuple(stack[start:]))
            name = self._names.setdefault(choice, len(self._names))
            self._blocks[name] = Block(rule.head, [choice], False)
            stack[start:] = [name]
        return tuple(stack)

    def _leaf(self, number: int, index: int) -> Name:
        if (number, index) not in self._leaves:
            self._leaves[number, index] = self._part(self._alternatives[number].parts[index])
        return self._leaves[number, index]

    def _part(self, part: Part) -> Name:
        """The name for a part's trees: its symbol if it has them all, and otherwise a copy."""
        is_whole = len(part.ends) == len(self._levels.whole(part.symbol).ends)
        return part.symbol if is_whole else self._name(part)

    def _choices(self, part: Part) -> list[Choice]:
        return [
            Choice(number, number, tuple(map(self._part, body)))
            for number in self._numbers[part.symbol]
            for body in self._levels.bodies(part, self._grammar.rules[number])
        ]


def _passed_down(
    restrictions: Restrictions, number: int, own: Restrictions, roots: int
) -> tuple[Restrictions, int]:
    """Pass the restrictions on an alternative's spine down to its operand at that edge.

    `own` and `roots` are what the alternative itself asks of the operand. Both are returned,
    tightened.
    """
    for restriction in restrictions:
        if restriction.roots >> number & 1:
            own += (restriction if restriction.roots == ALL else restriction._replace(roots=ALL),)
            if restriction.sometimes >> number & 1:
                roots &= ~restriction.fitting
    return own, roots
