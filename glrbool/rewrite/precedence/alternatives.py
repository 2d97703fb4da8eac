"""Precedence, step 3: rules go in, and come out as if their indirections were written in place.

A rule becomes *alternatives* that partition its trees. In each, phrases are spelled out, it is
known which symbols stand at the edges, and the operators beside an operand have one level. Each
remembers the rules that it was made of, so that trees can keep their shape.
"""

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, product

from glrbool.grammar.model import Grammar, Rule
from glrbool.rewrite.precedence.levels import (
    EMPTY,
    FIRST_LEVEL,
    HAS_TEXT,
    LAST_LEVEL,
    NO_LEVEL,
    Levels,
    Part,
    Parts,
    Question,
    sole_level,
    split,
)
from glrbool.rewrite.precedence.operands import Operands
from glrbool.runtime.limits import checkpoint

LEAF = -1
Shape = tuple[str, ...]

# Spelling out multiplies, so it has bounds. Past this one, operators are split by level and not one
# by one, which settles the same.
_MOST_OPERATOR_SYMBOLS = 400
# Past these, a phrase is left as an operand in its own right, which may leave more ambiguity.
_MOST_SYMBOLS = 20_000  # from one rule, and some more for the size of the grammar
_MOST_CLAUSES = 8  # optional ones, that each end in an operand


@dataclass(frozen=True, eq=False)
class Alternative:
    head: str
    script: tuple[int, ...]  # its tree in postorder: a rule's index, or LEAF for the next symbol
    parts: Parts
    named: tuple[bool, ...]  # whether each part is from a rule of its own that is no phrase
    solid: tuple[int, ...]  # the indices of the parts, less labels and those empty at an edge

    @cached_property
    def shape(self) -> Shape:
        """The solid symbols. The head derives this string, whichever parts of them are meant."""
        return tuple(self.parts[index].symbol for index in self.solid)

    def after(self, position: int) -> range:
        """The indices of the parts after a position of the shape."""
        return range(self.solid[position] + 1, len(self.parts))

    def operator(self, position: int) -> int:
        """The level of the terminal that follows a position of the shape."""
        return sole_level(self.parts, FIRST_LEVEL, self.after(position))

    def level(self, operands: Container[str]) -> int:
        return sole_level(self.parts, LAST_LEVEL, self.deciding(len(self.shape) - 1, operands))

    def deciding(self, position: int, operands: Container[str]) -> list[int]:
        """The parts that give the level if it ends at a position: the first that has one does.

        Labels lead, the innermost first, since yacc would weigh that reduction. Then come the
        terminals from the last. But between two operands, those from rules of their own come
        after the others: the sign in `E "*" Sign E` does not give the product its level.
        """
        labels = self.after(position) if position == len(self.shape) - 1 else ()
        backward = range(self.solid[position], -1, -1)
        runs = groupby(backward, lambda index: self.parts[index].symbol in operands)
        return [*labels, *(i for _, run in runs for i in sorted(run, key=self.named.__getitem__))]

    def split(self, question: Question, indices: Iterable[int]) -> "list[Alternative]":
        cases = [parts for parts, _ in split(self.parts, question, indices)]
        return [replace(self, parts=parts) for parts in cases] if cases[1:] else [self]


_Spellings = dict[str, list[Alternative]]


def find_alternatives(grammar: Grammar, operands: Operands, levels: Levels) -> list[Alternative]:
    """The alternatives of every nonterminal that has to do with an operand, in written order."""
    written: _Spellings = {}
    for number, rule in enumerate(grammar.rules):
        written.setdefault(rule.head, []).append(_as_written(number, rule, levels))
    most = _MOST_SYMBOLS + 8 * sum(len(rule.positive[0].body) + 1 for rule in grammar.rules)
    spelled = _with_phrases(written, operands, set(), most)
    if complete := _complete_phrases(spelled, operands):
        spelled = _with_phrases(written, operands, complete, most)
    concerned = _concerned(grammar, operands.symbols)
    wrappers = {p: spelled[p] for p in operands.phrases if p not in complete and not spelled[p][1:]}
    operators = _operators(grammar, written, set(concerned), wrappers, levels)
    found = [
        case
        for head in concerned
        for whole in spelled.get(head, written[head])
        for each in _spell_out(whole, operators, _MOST_OPERATOR_SYMBOLS)
        for case in _by_edges(each, operands.symbols)
    ]
    shapes = {each.shape for each in found if each.head in operands.symbols}
    return [case for each in found for case in _by_levels(each, operands.symbols, shapes)]


def _make(head: str, script: Iterable[int], parts: Parts, named: Iterable[bool]) -> Alternative:
    solid = tuple(index for index, part in enumerate(parts) if not part.is_empty)
    return Alternative(head, tuple(script), parts, tuple(named), solid)


def _as_written(number: int, rule: Rule, levels: Levels) -> Alternative:
    body, label = levels.body(rule), levels.label(rule)
    parts = body if label == NO_LEVEL else (*body, Part("", ((EMPTY, label),)))
    named = (levels.is_named(part.symbol) for part in parts)
    return _make(rule.head, [LEAF] * len(body) + [number], parts, named)


def _with_phrases(
    written: _Spellings, operands: Operands, complete: set[str], most: int
) -> _Spellings:
    """The rules of the operands. A `complete` phrase is spelled out only as a whole rule."""
    anywhere: _Spellings = {}
    alone: _Spellings = {}
    found: _Spellings = {}
    others = operands.symbols.difference(operands.phrases)
    for head in *operands.phrases, *filter(others.__contains__, written):
        found[head] = [
            case
            for each in written[head]
            for case in _spell_out(each, anywhere if each.shape[1:] else alone, most)
        ]
        if head not in others:
            alone[head] = found[head]
            if head not in complete:
                anywhere[head] = found[head]
    return found


def _complete_phrases(spelled: _Spellings, operands: Operands) -> set[str]:
    """The phrases with conflicts of their own, which would not be seen in a longer alternative.

    With `E -> Assign`, the phrase in `S -> Assign ";"` must still choose a reading of `a = b = c`.
    """
    others = operands.symbols.difference(operands.phrases)
    shapes = {each.shape for head in others for each in spelled[head]}
    found = set()
    for phrase in operands.phrases:
        own = [each.shape for each in spelled[phrase] if each.shape[1:] and each.shape in shapes]
        if all(any(shape[side] in operands.symbols for shape in own) for side in (0, -1)):
            found.add(phrase)
    return found


def _concerned(grammar: Grammar, operands: frozenset[str]) -> list[str]:
    """The nonterminals that use an operand, and those that can be nothing but one of these."""
    found = [r.head for r in grammar.rules if not operands.isdisjoint(r.positive[0].body)]
    parents: dict[Shape, list[str]] = {}
    for rule in grammar.rules:
        parents.setdefault(rule.positive[0].body, []).append(rule.head)
    for symbol in found:  # grows
        found += parents.pop((symbol,), ())
    return list(filter(operands.union(found).__contains__, grammar.nonterminals))


def _operators(
    grammar: Grammar, written: _Spellings, concerned: set[str], wrappers: _Spellings, levels: Levels
) -> _Spellings:
    """The rules for a few operators, and those with one alternative, spelled out.

    A level is found without this. It lets `Prefix E` be known for the short form of `"-" E "!"`,
    and keeps the operators in their written order.
    """
    found = dict(wrappers)
    for head in levels.transparent:
        form, rules = grammar.form(head), grammar.nonterminals[head]
        if form in ("repetition", "regex") or any(levels.label(r) != NO_LEVEL for r in rules):
            continue
        ranked = any(last != NO_LEVEL for _, last in levels.whole(head).ends)
        if len(rules) == 1 or (ranked and head not in concerned):
            cases = [c for w in written[head] for c in _spell_out(w, found, _MOST_OPERATOR_SYMBOLS)]
            if not grammar.is_spliced(head):
                cases = [replace(each, named=(True,) * len(each.parts)) for each in cases]
            found[head] = cases
    return found


def _spell_out(
    whole: Alternative, spellings: Mapping[str, list[Alternative]], most: int
) -> Iterator[Alternative]:
    """An alternative for each way to write its symbols in place.

    If that is too much, only those at the edges are, or those with one spelling.
    """
    leaves = [index for index, part in enumerate(whole.parts) if part.symbol]
    every = {i: spellings[symbol] for i in leaves if (symbol := whole.parts[i].symbol) in spellings}
    single = {index: each for index, each in every.items() if not each[1:]}
    at_edges = {index: each for index, each in every.items() if not leaves[0] < index < leaves[-1]}

    def fits(options: dict[int, list[Alternative]]) -> bool:
        length = sum(max(len(each.script) for each in inner) for inner in options.values())
        counts = sorted(map(len, options.values()))
        size = math.prod(counts) * (len(whole.script) + length)
        return size <= most and math.prod(counts[:-1]) < 2**_MOST_CLAUSES

    options = next(filter(fits, [every, single | at_edges, single]), None)
    if not options:
        yield whole
        return
    columns = [
        options.get(index) or [_make("", [LEAF], (part,), [whole.named[index]])]
        for index, part in enumerate(whole.parts)
    ]
    for chosen in product(*columns):
        checkpoint()
        scripts = (chosen[index].script for index in leaves)
        yield _make(
            whole.head,
            [each for step in whole.script for each in (next(scripts) if step == LEAF else [step])],
            tuple(part for each in chosen for part in each.parts),
            (named for each in chosen for named in each.named),
        )


def _by_edges(whole: Alternative, operands: Container[str]) -> list[Alternative]:
    """Split where it depends on empty parts whether an operand is at an edge, or there is text."""

    def cases(alternative: Alternative, direction: int) -> list[Alternative]:
        """By the parts from one edge that may be empty, up to the last operand behind them."""
        indices = alternative.solid[::direction]
        parts = [alternative.parts[index] for index in indices]
        run = next((n for n, part in enumerate(parts) if not part.may_be_empty), None)
        if run is not None:
            behind = [n for n in range(run + 1) if parts[n].symbol in operands]
            run = behind[-1] if 0 < len(behind) <= _MOST_CLAUSES else 0
        found = alternative.split(HAS_TEXT, indices[:run])[::direction]  # long parts first
        return [_make(a.head, a.script, a.parts, a.named) for a in found] if found[1:] else found

    return [case for each in cases(whole, 1) for case in cases(each, -1)]


def _by_levels(
    whole: Alternative, operands: Container[str], shapes: set[Shape]
) -> list[Alternative]:
    """Split by the levels on both sides of each operand where an alternative could start or end.

    The splits multiply, so after the edges only one more operand gets its own. Where a level is
    left in doubt, it counts as none.
    """
    shape, last = whole.shape, len(whole.shape) - 1
    cases = [whole]
    for position in sorted(range(len(shape)), key=lambda position: 0 < position < last):
        if shape[position] not in operands:
            continue
        could_start = position < last and shape[position:] in shapes
        could_end = position > 0 and shape[: position + 1] in shapes
        following = whole.after(position) if position < last and (could_start or could_end) else ()
        deciding = whole.deciding(position, operands) if could_end else []
        finer: list[Alternative] = []
        for case in cases:
            checkpoint()
            for each in case.split(FIRST_LEVEL, following):
                borrows = could_start and each.operator(position) == NO_LEVEL
                lending = whole.deciding(last, operands) if borrows else []
                for one in each.split(LAST_LEVEL, deciding):
                    finer += one.split(LAST_LEVEL, lending)
        if 0 < position < last and len(finer) > len(cases):
            return finer
        cases = finer
    return cases
