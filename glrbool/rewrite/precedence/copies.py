"""Precedence, step 5: the bars go in, and blocks of rules that obey them come out.

A symbol is copied for each set of bars that reaches it. A bar passes down its spine, from an
alternative to the operand at that edge. Then each alternative is put together again from the
rules that it was made of, with copies of its phrases and operators.
"""

from typing import NamedTuple

from glrbool.grammar.model import Grammar
from glrbool.rewrite.precedence.alternatives import LEAF
from glrbool.rewrite.precedence.conflicts import ALL, LEFT, RIGHT, Bar, Bars, Conflicts, bits
from glrbool.rewrite.precedence.ladder import Block, Choice, Name
from glrbool.rewrite.precedence.levels import Levels, Part
from glrbool.runtime.limits import checkpoint


class _Copy(NamedTuple):
    symbol: str
    place: str  # the symbol that it stands for, through units
    roots: int  # the alternatives that it keeps
    left: Bars = ()
    right: Bars = ()


class Copies:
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
        self._barred: set[Name] = set()  # the copies that do more than to leave out the empty tree
        self._places: dict[tuple[str, str], str] = {}
        self._below: dict[tuple[int, int], int] = {}
        self._leaves: dict[tuple[int, int], Name] = {}

    def blocks(self) -> dict[Name, Block]:
        """The rules of each copy. The one that bars nothing goes by the name of its symbol."""
        kept: dict[Name, dict[int, dict[int, Name]]] = {}
        for name, copy in self._queue:  # grows
            checkpoint()
            if isinstance(copy, _Copy):
                self._blocks[name] = Block(copy.symbol, [], True)
                found = ((n, self._operands(copy, n)) for n in self._conflicts.own[copy.symbol])
                kept[name] = {n: operands for n, operands in found if operands is not None}
        # A rule stays as written unless a bar tells its alternatives apart. If one does, it is
        # divided in every copy, so that the copies can share their rules.
        divided = {
            rule
            for name, alternatives in kept.items()
            for rule in self._uneven(name, alternatives, self._barred)
            if name in self._barred or isinstance(name, str)
        }
        done = len(self._queue)
        for name, alternatives in kept.items():
            checkpoint()
            choices, uneven = self._blocks[name].choices, self._uneven(name, alternatives, set())
            for number, operands in alternatives.items():
                rule = self._alternatives[number].script[-1]
                if rule in divided or rule in uneven:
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
        if key not in self._names:
            self._names[key] = len(self._names)
            self._queue.append((self._names[key], key))
        return self._names[key]

    def _operands(self, copy: _Copy, number: int) -> dict[int, Name] | None:
        """The copies in one alternative, by position. None if the alternative is barred."""
        conflicts, alternative = self._conflicts, self._alternatives[number]
        if number in conflicts.units:
            symbol = conflicts.units[number]
            roots = copy.roots & self._with_text(alternative.parts[alternative.solid[0]])
            place = self._place(copy.place, symbol)
            return {0: self._copy(symbol, place, roots, copy.left, copy.right)}
        if not copy.roots >> number & 1:
            return None
        own, last = conflicts.bars(copy.place, number), len(alternative.shape) - 1
        operands = {}
        for position, symbol in enumerate(alternative.shape):
            part = alternative.parts[alternative.solid[position]]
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
        """The roots that a part allows, as far as that is a matter of being empty."""
        return ALL if part.may_be_empty else ~self._empty

    def _place(self, place: str, symbol: str) -> str:
        """What a symbol stands for, if that makes a difference to it."""
        if (place, symbol) not in self._places:
            bars, roots = self._conflicts.bars, bits(self._conflicts.roots(symbol))
            alike = all(bars(place, number) == bars(symbol, number) for number in roots)
            self._places[place, symbol] = symbol if alike else place
        return self._places[place, symbol]

    def _copy(self, symbol: str, place: str, roots: int, left: Bars, right: Bars) -> Name:
        """The copy for some bars, less what they bar in vain.

        A looser infix operator can be on the spine only at the root, so of the bars on both sides
        only the roots are left. That is why n levels of them make n copies, and not n squared.
        """
        asked = symbol, place, roots, left, right, None
        if asked not in self._names:
            roots &= self._conflicts.roots(symbol)
            for bar in left + right:
                roots &= ~(bar.always & bar.roots)
            needed = self._needed(left, LEFT, roots), self._needed(right, RIGHT, roots)
            name = self._names[asked] = self._name(_Copy(symbol, place, roots, *needed))
            lost = self._conflicts.roots(symbol) & ~roots
            if lost & ~self._empty or any(needed) or place != symbol:
                self._barred.add(name)
        return self._names[asked]

    def _needed(self, bars: Bars, side: int, roots: int) -> Bars:
        """The bars, cut down to the alternatives that a spine can come to from these roots."""
        plain, others = 0, set()
        for bar in bars:
            met = 0
            seen = fresh = roots & bar.roots
            while fresh:
                below = self._next_down(fresh, side)
                met |= below & bar.always
                fresh = below & ~bar.always & ~seen
                seen |= fresh
            sometimes = bar.sometimes & seen
            holds_for = roots & bar.roots if roots & ~bar.roots else ALL
            if not sometimes and holds_for == ALL:
                plain |= met
            elif met or sometimes:
                others.add(Bar(met, sometimes, bar.fitting if sometimes else 0, holds_for))
        return (*([Bar(plain)] if plain else []), *sorted(others))

    def _next_down(self, alternatives: int, side: int) -> int:
        """What may come right below some alternatives on a spine, given their own bars."""
        if (alternatives, side) not in self._below:
            found = 0
            for number in bits(alternatives):
                if (1 << number, side) not in self._below:
                    self._below[1 << number, side] = self._operand_roots(number, side)
                found |= self._below[1 << number, side]
            self._below[alternatives, side] = found
        return self._below[alternatives, side]

    def _operand_roots(self, number: int, side: int) -> int:
        head, shape = self._alternatives[number].head, self._alternatives[number].shape
        if not shape or shape[side] not in self._conflicts.operands:
            return 0
        roots = self._conflicts.roots(shape[side])
        # Any other place takes all that the head takes, and so has these bars at least.
        left, right = self._conflicts.bars(head, number).get(side % len(shape), ((), ()))
        for bar in left + right:
            roots &= ~(bar.always & bar.roots)
        return roots

    def _uneven(self, name: Name, kept: dict[int, dict[int, Name]], barred: set[Name]) -> set[int]:
        """The rules of a copy that have lost some alternatives, or have a `barred` operand."""
        checkpoint()
        present, absent, changed = set(), set(), set()
        for number in self._conflicts.own[self._blocks[name].symbol]:
            rule = self._alternatives[number].script[-1]
            if number not in kept:
                absent.add(rule)
            elif barred.isdisjoint(kept[number].values()):
                present.add(rule)
            else:
                changed.add(rule)
        return changed | (present & absent)

    def _body(self, number: int, operands: dict[int, Name]) -> tuple[Name, ...]:
        """The body of an alternative's own rule, with a copy of each phrase in it."""
        alternative = self._alternatives[number]
        copies = {alternative.solid[position]: name for position, name in operands.items()}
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
        is_whole = len(part.ends) == len(self._levels.whole(part.symbol).ends)
        return part.symbol if is_whole else self._name(part)

    def _choices(self, part: Part) -> list[Choice]:
        return [
            Choice(number, number, tuple(map(self._part, body)))
            for number in self._numbers[part.symbol]
            for body in self._levels.bodies(part, self._grammar.rules[number])
        ]


def _passed_down(bars: Bars, number: int, own: Bars, roots: int) -> tuple[Bars, int]:
    """The bars and the roots of the operand at the edge of an alternative that is under `bars`."""
    for bar in bars:
        if bar.roots >> number & 1:
            own += (bar if bar.roots == ALL else bar._replace(roots=ALL),)
            if bar.sometimes >> number & 1:
                roots &= ~bar.fitting
    return own, roots
