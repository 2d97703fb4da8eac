"""Precedence, step 3: rules go in, and alternatives with their phrases written in place come out.

    rules:         E -> E Op E | "-" E?      Op -> "+" | "*"
    alternatives:  E "+" E,   E "*" E,   "-",   "-" E

The *alternatives* of a rule partition its trees. In each alternative the phrases are spelled out,
it is known which symbols stand at the two edges, and each operator beside an operand has a single
level. An alternative remembers the rules that it was made of, so that step 5 can give its trees
their written shape again.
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
Shape = tuple[str, ...]  # the symbols of an alternative; a *position* is an index into these

# Spelling out multiplies the alternatives, so it has bounds. Past this many symbols, operators are
# split by level and not one by one, which resolves the same conflicts.
_MOST_OPERATOR_SYMBOLS = 400
# Past these two, a phrase is left as an operand in its own right, which may leave more ambiguity.
_MOST_SYMBOLS = 20_000  # made from one rule; a large grammar is allowed some more
_MOST_CLAUSES = 8  # optional clauses in one rule that each end in an operand


@dataclass(frozen=True, eq=False)
class Alternative:
    """Some of the trees of one rule, as a flat sequence of parts."""

    head: str
    # The rules that it was made of, as a tree in postorder. A step is the index of a rule, or LEAF
    # for the next symbol of `parts`. The last step is the rule of `head`.
    script: tuple[int, ...]
    parts: Parts
    named: tuple[bool, ...]  # for each part, whether it comes from a named rule that is no phrase
    shape_indices: tuple[int, ...]  # of all the parts but labels and those known to be empty

    @cached_property
    def shape(self) -> Shape:
        """The symbols that may take text. The head derives this sequence of whole symbols too."""
        return tuple(self.parts[index].symbol for index in self.shape_indices)

    def after(self, position: int) -> range:
        """The indices of the parts after a position of the shape."""
        return range(self.shape_indices[position] + 1, len(self.parts))

    def operator(self, position: int) -> int:
        """The level of the terminal that follows a position of the shape."""
        return sole_level(self.parts, FIRST_LEVEL, self.after(position))

    def level(self, operands: Container[str]) -> int:
        """The level of the whole alternative, which is weighed against an operator after it."""
        return sole_level(self.parts, LAST_LEVEL, self.deciding(len(self.shape) - 1, operands))

    def deciding(self, position: int, operands: Container[str]) -> list[int]:
        """The indices of the parts that give the level, if the alternative ends at `position`.

        The first part in the list that has a level decides. Labels come first, the innermost
        leading, since that is the reduction that yacc would weigh. Then come the terminals, from
        right to left. But between two operands, terminals from named rules come after those written
        in place: the sign in `E "*" Sign E` does not give the product its level.
        """
        labels = self.after(position) if position == len(self.shape) - 1 else ()
        backward = range(self.shape_indices[position], -1, -1)
        runs = groupby(backward, lambda index: self.parts[index].symbol in operands)
        return [*labels, *(i for _, run in runs for i in sorted(run, key=self.named.__getitem__))]

    def split(self, question: Question, indices: Iterable[int]) -> "list[Alternative]":
        cases = [parts for parts, _ in split(self.parts, question, indices)]
        return [replace(self, parts=parts) for parts in cases] if cases[1:] else [self]


_Spellings = dict[str, list[Alternative]]  # for each symbol, the ways to write it in place


def find_alternatives(grammar: Grammar, operands: Operands, levels: Levels) -> list[Alternative]:
    """The alternatives of each operand and each nonterminal that uses one, in written order."""
    written: _Spellings = {}
    for number, rule in enumerate(grammar.rules):
        written.setdefault(rule.head, []).append(_as_written(number, rule, levels))
    most = _MOST_SYMBOLS + 8 * sum(len(rule.positive[0].body) + 1 for rule in grammar.rules)
    spelled = _with_phrases(written, operands, set(), most)
    if complete := _complete_phrases(spelled, operands):
        spelled = _with_phrases(written, operands, complete, most)
    involved = _involved(grammar, operands.symbols)
    wrappers = {p: spelled[p] for p in operands.phrases if p not in complete and not spelled[p][1:]}
    operators = _operators(grammar, written, set(involved), wrappers, levels)
    found = [
        case
        for head in involved
        for whole in spelled.get(head, written[head])
        for each in _spell_out(whole, operators, _MOST_OPERATOR_SYMBOLS)
        for case in _by_edges(each, operands.symbols)
    ]
    shapes = {each.shape for each in found if each.head in operands.symbols}
    return [case for each in found for case in _by_levels(each, operands.symbols, shapes)]


def _make(head: str, script: Iterable[int], parts: Parts, named: Iterable[bool]) -> Alternative:
    shape_indices = tuple(index for index, part in enumerate(parts) if not part.is_empty)
    return Alternative(head, tuple(script), parts, tuple(named), shape_indices)


def _as_written(number: int, rule: Rule, levels: Levels) -> Alternative:
    body, label = levels.body(rule), levels.label(rule)
    parts = body if label == NO_LEVEL else (*body, Part("", ((EMPTY, label),)))
    named = (levels.is_named(part.symbol) for part in parts)
    return _make(rule.head, [LEAF] * len(body) + [number], parts, named)


def _with_phrases(
    written: _Spellings, operands: Operands, complete: set[str], most: int
) -> _Spellings:
    """The alternatives of the operands, with their phrases spelled out.

    A `complete` phrase is spelled out only where it is a rule's whole body. `most` bounds the
    symbols that one rule may grow to.
    """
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
    """The phrases that have conflicts of their own, which a longer alternative would hide.

    With `E -> Assign`, the `Assign` in `S -> Assign ";"` must still choose a reading of `a = b =
    c`. Spelled out as `E "=" E ";"`, it would no longer end in an operand.
    """
    others = operands.symbols.difference(operands.phrases)
    shapes = {each.shape for head in others for each in spelled[head]}
    found = set()
    for phrase in operands.phrases:
        own = [each.shape for each in spelled[phrase] if each.shape[1:] and each.shape in shapes]
        if all(any(shape[side] in operands.symbols for shape in own) for side in (0, -1)):
            found.add(phrase)
    return found


def _involved(grammar: Grammar, operands: frozenset[str]) -> list[str]:
    """The operands, the nonterminals that use one, and those that lead to these by unit rules."""
    found = [r.head for r in grammar.rules if not operands.isdisjoint(r.positive[0].body)]
    parents: dict[Shape, list[str]] = {}
    for rule in grammar.rules:
        parents.setdefault(rule.positive[0].body, []).append(rule.head)
    for symbol in found:  # grows
        found += parents.pop((symbol,), ())
    return list(filter(operands.union(found).__contains__, grammar.nonterminals))


def _operators(
    grammar: Grammar, written: _Spellings, involved: set[str], wrappers: _Spellings, levels: Levels
) -> _Spellings:
    """The spellings of small operator rules, such as `Op`, and of rules with one alternative.

    Levels are found without spelling these out. Doing so shows that `Prefix E` is the short form of
    `"-" E "!"`, and keeps the operators in their written order.
    """
    found = dict(wrappers)
    for head in levels.transparent:
        form, rules = grammar.form(head), grammar.nonterminals[head]
        if form in ("repetition", "regex") or any(levels.label(r) != NO_LEVEL for r in rules):
            continue
        ranked = any(last != NO_LEVEL for _, last in levels.whole(head).ends)
        if len(rules) == 1 or (ranked and head not in involved):
            cases = [c for w in written[head] for c in _spell_out(w, found, _MOST_OPERATOR_SYMBOLS)]
            if not grammar.is_spliced(head):
                cases = [replace(each, named=(True,) * len(each.parts)) for each in cases]
            found[head] = cases
    return found


def _spell_out(
    whole: Alternative, spellings: Mapping[str, list[Alternative]], most: int
) -> Iterator[Alternative]:
    """An alternative for each way to write the symbols of `whole` in place.

    If that would make more than `most` symbols, only the symbols at the edges and those with a
    single spelling are written out. If that is still too much, only the latter are, or else none.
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
    """Split an alternative until it is known whether it is empty, and which operand is at an edge.

    In `E "+" E Mark?`, the second operand is at the right edge only if `Mark?` is empty.
    """

    def cases(alternative: Alternative, direction: int) -> list[Alternative]:
        """Split by the nullable parts at one edge, as far as the innermost operand they hide."""
        indices = alternative.shape_indices[::direction]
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
    """Split an alternative until the levels beside its operands are known.

    Only operands at which one of `shapes` could start or end matter. The splits multiply, so
    besides the operands at the edges only one inner operand causes a split. A level that is left in
    doubt counts as no level.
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
                lacks_level = could_start and each.operator(position) == NO_LEVEL
                own_level = whole.deciding(last, operands) if lacks_level else []
                for one in each.split(LAST_LEVEL, deciding):
                    finer += one.split(LAST_LEVEL, own_level)
        if 0 < position < last and len(finer) > len(cases):
            return finer
        cases = finer
    return cases
