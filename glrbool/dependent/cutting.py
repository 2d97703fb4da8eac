"""Cuts each sequence so that a helper starts at a field and ends with the terminal that uses it.

In the stack, paths with different fields share a node. After the cut, the field is always at the
start of the symbol just before the dependent terminal T, which is called its *prefix*:

    One -> n:Size ":" /./s{n} ","        One -> H ","
                                         H   -> P T | P Blank & (T is empty here)
                                         P   -> Size ":"

Each arc of P has one origin, so the engines can work out T's one match for that arc. They take no
terminal to be empty, so an empty match is a second rule, which a condition guards. P belongs to
this H alone and is never empty.

If T needs a later field than the one at the origin, as when the stretches of two fields cross, its
steps match the terminals from the origin up to that field again. A field's text must follow from
its start, so a sequence is first written out once for each reading of a field such as `/=*/`.

`...` with no field in its closer needs no prefix. Nor does its empty match need a condition, since
the closer, which comes next, then has to match at the same place.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from glrbool.dependent.elements import (
    DependenceError,
    Element,
    ElementReader,
    Reading,
    dependence_of,
    is_look_helper,
    readings,
)
from glrbool.dependent.helpers import Cell, Helpers
from glrbool.dependent.steps import MOST_WAYS, Chosen, StepWriter, too_many_ways
from glrbool.diagnostics import Diagnostic, GrammarError, Place
from glrbool.grammar.analysis import empty_rules
from glrbool.grammar.model import Condition, Conjunct, Grammar, Rule
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import Test

_EMPTY = Reading((), "")  # of a dependent terminal
_WITH_TEXT = Reading((), "...")


def has_dependent_terminals(grammar: Grammar) -> bool:
    return any(terminal.dependence for terminal in grammar.terminals.values())


def cut_at_fields(grammar: Grammar) -> Grammar:
    """The grammar's tokens must already be terminals. Raises `GrammarError` with every fault."""
    if not has_dependent_terminals(grammar):
        return grammar
    return _GrammarCutter(grammar).result()


class _GrammarCutter:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.helpers = Helpers(grammar)
        self._reader = ElementReader(grammar)
        self._faults: dict[Diagnostic, None] = {}

    @cached_property
    def nullable(self) -> set[str]:
        return {rule.head for rule in empty_rules(self.grammar)}

    def result(self) -> Grammar:
        """Only the helpers that a cut sequence still uses are read, since a closer is opened up."""
        grammar = self.grammar
        done: dict[str, list[Rule]] = {}
        heads = [head for head in grammar.nonterminals if head not in grammar.helpers]
        uses = dict.fromkeys((head, head in grammar.lexis.lexical) for head in heads)
        work = list(uses)
        for head, lexical in work:  # the list grows during the loop
            checkpoint()
            rules = grammar.nonterminals.get(head) or self.helpers.rules[head]
            done[head] = [self._rule(rule, lexical) for rule in rules]
            for symbol in (s for rule in done[head] for s in rule.symbols):
                if symbol not in self.helpers.terminals:
                    name = self.helpers.spell(symbol)
                    is_helper = name in self.helpers.owners
                    use = (symbol, lexical if is_helper else name in grammar.lexis.lexical)
                    work += [use] * (use not in uses)
                    uses[use] = None
        if self._faults:
            raise GrammarError(list(self._faults))
        own = {head: iter(rules) for head, rules in done.items()}
        kept = [next(own[rule.head]) for rule in grammar.rules if rule.head in own]
        return self.helpers.grammar_with([*kept, *(r for rest in own.values() for r in rest)])

    def _rule(self, rule: Rule, lexical: bool) -> Rule:
        if not any(self._depends(each.body) for each in rule.conjuncts):
            return rule
        conjuncts: list[list[Cell]] = []
        for index, place in enumerate(rule.places):
            try:
                elements = self._reader.conjunct(rule, index)
                self._require_uncut_text(elements, lexical)
                self.helpers.serve(rule.head, place)
                conjuncts.append(self._cells(elements))
            except DependenceError as fault:
                at = _place_of(fault.symbol, place)
                found = Diagnostic.at(
                    at, "bad-dependence", fault.message, severity="error", help=fault.help
                )
                self._faults[found] = None
                conjuncts.append([])
        count = len(rule.positive)
        bodies = [Conjunct(rule.head, tuple(cell.symbol for cell in each)) for each in conjuncts]
        fields = tuple(tuple(cell.names for cell in each) for each in conjuncts[:count])
        return replace(
            rule,
            positive=tuple(bodies[:count]),
            negative=tuple(bodies[count:]),
            fields=fields if any(map(any, fields)) else (),
        )

    def _depends(self, body: Sequence[str]) -> bool:
        grammar = self.grammar
        return any(
            self._depends(grammar.nonterminals[symbol][0].positive[0].body)
            if grammar.form(symbol) == "field" or is_look_helper(grammar, symbol)
            else dependence_of(grammar, symbol)
            for symbol in body
        )

    def _require_uncut_text(self, elements: list[Element], lexical: bool) -> None:
        """All the forms but `=name` take characters as they come, so nothing may be skipped."""
        lexis = self.grammar.lexis
        for each in (inner for element in elements for inner in element.within()):
            if not each.dependence or each.dependence.kind == "same":
                continue
            if lexis.longest:
                cause = "%indent" if lexis.layout else "%longest"
                raise DependenceError(
                    each.symbol,
                    f"{each.symbol} reads characters, but {cause} has cut the text into tokens",
                    "move it, with its fields and its closer, into a rule that is a %token",
                )
            if self.grammar.ignore and not lexical:
                raise DependenceError(
                    each.symbol,
                    f"{each.symbol} reads every character, but %ignore skips some in this rule",
                    "list the rule under %lexical, or make it a %token",
                )

    def _cells(self, elements: list[Element]) -> list[Cell]:
        """The cut sequence. What differs between its variants becomes a group."""
        variants = list(islice(self._variants(elements, 0, {}), MOST_WAYS + 1))
        if len(variants) > MOST_WAYS:
            raise too_many_ways(next(each.symbol for each in elements if each.dependence))
        ways = [_SequenceCutter(self, *each).cells() for each in variants]
        shared = min(map(len, ways))
        head = next((i for i in range(shared) if len({way[i] for way in ways}) > 1), shared)
        if len(ways) == 1:
            return ways[0]
        ends = range(1, shared - head + 1)
        tail = next((i - 1 for i in ends if len({way[-i] for way in ways}) > 1), shared - head)
        middle = self.helpers.group([way[head : len(way) - tail] for way in ways])
        return [*ways[0][:head], middle, *ways[0][len(ways[0]) - tail :]]

    def _variants(
        self, elements: list[Element], start: int, chosen: Chosen
    ) -> Iterator[tuple[list[Element], Chosen]]:
        """Open each closer that uses a field, and then settle each reading that steps rely on."""
        for index, each in enumerate(elements if not chosen else ()):
            if each.alternatives and any(inner.dependence for inner in each.within()):
                for alternative in each.alternatives:
                    for inner in alternative:
                        inner.names = tuple(dict.fromkeys([*each.names, *inner.names]))
                    opened = [*elements[:index], *alternative, *elements[index + 1 :]]
                    yield from self._variants(opened, 0, {})
                return
        between = _between_crossing_fields(elements)
        for index, each in enumerate(elements[start:], start):
            if each.dependence:
                own = [f for f in each.fields if is_blank(f, chosen)]
                if own and each.dependence.kind == "count":
                    return  # an empty field is no number
                ways = self._ways_of_dependent(elements[:index], each, chosen)
            else:
                is_relied_on = not each.look and (each.is_field or index in between)
                ways = readings(self.grammar, each.symbol) if is_relied_on else []
            for way in ways:
                yield from self._variants(elements, index + 1, {**chosen, each: way})
            if ways:
                return
        yield elements, chosen

    def _ways_of_dependent(
        self, before: list[Element], element: Element, chosen: Chosen
    ) -> list[Reading]:
        """Its empty match is a variant of its own if it cannot be a second rule of a prefix."""
        assert element.dependence is not None
        if element.dependence.kind == "same":
            return [_EMPTY] if is_blank(element.fields[0], chosen) else []
        if fields_with_text(element, before, chosen):
            return []
        has_prefix = any(self.takes_text(each, chosen) for each in before)
        if element.is_field or not (has_prefix or element.dependence.kind == "until"):
            return [_WITH_TEXT, _EMPTY]
        return []

    def takes_text(self, element: Element, chosen: Chosen) -> bool:
        """Whether an element is sure not to be empty."""
        if element in chosen:
            return bool(chosen[element].terminal)
        return not element.look and element.symbol not in self.nullable


def is_blank(element: Element, chosen: Chosen) -> bool:
    return element in chosen and not chosen[element].terminal


def fields_with_text(user: Element, before: list[Element], chosen: Chosen) -> list[int]:
    """The indices of the fields that a dependent terminal reads, less those that are empty."""
    used = {field for each in user.within() for field in each.fields}
    return [i for i, each in enumerate(before) if each in used and not is_blank(each, chosen)]


def _between_crossing_fields(elements: list[Element]) -> set[int]:
    stretches = [
        (field, use)
        for use, each in enumerate(elements)
        for field in fields_with_text(each, elements[:use], {})
    ]
    return {
        index
        for first, use in stretches
        for second, later_use in stretches
        if second < use <= later_use
        for index in range(first + 1, second)
    }


class _Stretch(NamedTuple):
    """A cell of the sequence so far, with the first element that it covers."""

    cell: Cell
    first: int
    takes_text: bool


class _SequenceCutter:
    """Cuts one variant of a sequence, from left to right."""

    def __init__(self, cutter: _GrammarCutter, elements: list[Element], chosen: Chosen) -> None:
        self._cutter, self._helpers = cutter, cutter.helpers
        self._elements, self._chosen = elements, chosen
        self._writer = StepWriter(cutter.grammar, chosen)
        self._done: list[_Stretch] = []
        self._at_start: list[Condition] = []  # tests of what is empty at the start of the sequence

    def cells(self) -> list[Cell]:
        for index, element in enumerate(self._elements):
            if element.look:
                self._test_end(element.look, element.symbol)
            elif element.dependence:
                self._add_dependent(index, element)
            else:
                symbol = element.symbol
                if element in self._chosen:
                    symbol = self._helpers.restricted(symbol, self._chosen[element])
                self._add(index, Cell(symbol, element.names))
        cells = [each.cell for each in self._done]
        return [self._helpers.group([cells], *self._at_start)] if self._at_start else cells

    def _add(self, index: int, cell: Cell) -> None:
        takes_text = self._cutter.takes_text(self._elements[index], self._chosen)
        self._done.append(_Stretch(cell, index, takes_text))

    def _last_with_text(self) -> int | None:
        return max((i for i, each in enumerate(self._done) if each.takes_text), default=None)

    def _test_end(self, condition: Condition, symbol: str) -> None:
        """A condition needs a span with text, so its helper starts at the last cell with some."""
        if (cut := self._last_with_text()) is None:
            raise DependenceError(
                symbol,
                f"all that comes before {symbol} can be empty",
                "put it after something that takes text",
            )
        cell = self._helpers.group([[each.cell for each in self._done[cut:]]], condition)
        self._done[cut:] = [_Stretch(cell, self._done[cut].first, True)]

    def _add_dependent(self, index: int, element: Element) -> None:
        assert element.dependence is not None
        kind, helpers = element.dependence.kind, self._helpers
        fields = fields_with_text(element, self._elements[:index], self._chosen)
        blank = Cell(self._like_field(element, helpers.blank()), element.names)
        if kind == "same" and not fields:
            self._add(index, blank)
        elif fields:
            cut = max(i for i, each in enumerate(self._done) if each.first <= fields[0])
            self._add_with_prefix(element, cut, range(self._done[cut].first, fields[-1] + 1), blank)
        elif element in self._chosen:
            self._add_settled(index, element, blank)
        elif kind == "until":
            alone = Cell(self._terminal(element, range(0), has_prefix=False), element.names)
            self._add(index, helpers.group([[alone], [blank]]))
        else:
            self._add_with_prefix(element, self._last_with_text() or 0, range(0), blank)

    def _add_with_prefix(self, element: Element, cut: int, replayed: range, blank: Cell) -> None:
        helpers = self._helpers
        terminal = self._terminal(element, replayed, has_prefix=True)
        last = Cell(self._like_field(element, terminal), element.names)
        empty = (blank, self._is_empty(terminal, "empty_end")) if _may_be_empty(element) else None
        cell = helpers.after_prefix([each.cell for each in self._done[cut:]], last, empty)
        self._done[cut:] = [_Stretch(cell, self._done[cut].first, True)]

    def _add_settled(self, index: int, element: Element, blank: Cell) -> None:
        """Add a terminal that uses no field with text. The variant says whether it is empty."""
        assert element.dependence is not None
        before, after = self._elements[:index], self._elements[index + 1 :]
        has_text_before = self._last_with_text() is not None
        is_at_start = all(is_blank(each, self._chosen) for each in before)
        may_be_empty = (
            element.dependence.kind == "until"
            or has_text_before
            or (is_at_start and any(self._cutter.takes_text(each, {}) for each in after))
        )
        terminal = self._terminal(element, range(0), has_prefix=False, needs_text=not may_be_empty)
        if not is_blank(element, self._chosen):
            self._add(index, Cell(terminal, element.names))
        elif not may_be_empty:
            self._add(index, Cell(self._helpers.nothing(), ()))
        else:
            self._add(index, blank)
            if element.dependence.kind == "until":
                return
            if has_text_before:
                self._test_end(self._is_empty(terminal, "empty_end"), element.symbol)
            else:
                self._at_start.append(self._is_empty(terminal, "empty_start"))

    def _is_empty(self, terminal: str, test: Test) -> Condition:
        return Condition(test, (terminal,), False, "", self._helpers.place)

    def _terminal(
        self, element: Element, replayed: range, *, has_prefix: bool, needs_text: bool = False
    ) -> str:
        """The terminal for an element. Its steps first match the `replayed` elements again."""
        again = [self._elements[index] for index in replayed if not self._elements[index].look]
        for each in again:
            if not each.dependence and each not in self._chosen:
                raise DependenceError(
                    element.symbol,
                    f"{element.symbol} cannot find its field, because {each.symbol} stands between "
                    "two fields whose uses cross",
                    "put only terminals and %tokens between such fields; "
                    "or use each field in a conjunct of its own",
                )
        blanks = [each for each in self._chosen if is_blank(each, self._chosen)]
        ((steps, slots),) = self._writer.sequences([*blanks, *again], {})
        last = self._writer.dependent(element, slots, len(steps))._replace(needs_text=needs_text)
        return self._helpers.dependent(element.symbol, (*steps, last), has_prefix)

    def _like_field(self, element: Element, symbol: str) -> str:
        """`=name` gives a node if its field does."""
        while element.dependence and element.dependence.kind == "same":
            element = element.fields[0]
        rules = () if element.dependence else self._chosen[element].rules
        return self._helpers.in_node_of(rules, symbol)


def _may_be_empty(element: Element) -> bool:
    """`=name` is empty only if its field is, and a terminal that was settled has some text."""
    while element.dependence and element.dependence.kind == "same":
        element = element.fields[0]
    return element.dependence is not None


def _place_of(symbol: str, conjunct: Place) -> Place:
    """Where a symbol is written in a conjunct, if it is spelled the same there."""
    offset = conjunct.text.find(symbol)
    start = conjunct.start + offset
    return conjunct if offset < 0 else Place(conjunct.source, start, start + len(symbol))
