"""From alternatives whose names have been resolved to `Rule`s, with the helpers that they need."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import NamedTuple

from glrbool.diagnostics import Place
from glrbool.grammar.model import (
    ANY_CHARACTER,
    PRIME,
    Condition,
    Conjunct,
    Dependence,
    Form,
    Rule,
    Terminal,
)
from glrbool.grammar.terminals import may_be_empty, regex_terminal
from glrbool.linking import repetition
from glrbool.linking.byte_terminals import byte_condition, byte_terminal
from glrbool.linking.faults import Faults
from glrbool.runtime.limits import checkpoint

_FORMS: dict[str, Form] = {"?": "option", "*": "repetition", "+": "repetition"}
_ANY_TEXT = "(?s:.+)$"  # the `$` marks the pattern as a bound, which is no exact description


class PlacedTerm(NamedTuple):
    """A conjunct of resolved symbols. Its `place` names the file, unlike a draft's span."""

    symbols: Sequence[str]
    place: Place
    negated: bool = False


class Assembly:
    """The rules, helpers and terminals of the grammar that is being linked.

    A method that makes a symbol returns it. A helper is named by its notation, such as `Name*`, so
    equal groups share one helper.
    """

    def __init__(self, faults: Faults, reads_bytes: bool) -> None:
        self.rules: dict[str, dict[object, Rule]] = {}  # by head, then by `_identity`
        self.helpers: dict[str, list[Rule]] = {}
        self.fields: dict[str, tuple[str, str]] = {}  # of each helper `name:X`, its name and X
        self.forms: dict[str, Form] = {}
        self.conditions: dict[str, Condition] = {}
        self.terminals: dict[str, Terminal] = {}
        self.places: dict[str, Place] = {}
        self._faults = faults
        self._reads_bytes = reads_bytes
        self._size = 0

    def grow(self, amount: int, place: Place) -> None:
        """Count towards the limit `max_grammar`."""
        self._size += amount
        self._faults.enforce("max_grammar", self._size, "the size of the grammar", place)

    def terminal(self, terminal: Terminal, place: Place) -> str:
        """Add a terminal. A regex that can be empty becomes a helper, `/x*/ -> "" | /x*/′`."""
        symbol = terminal.spelling
        if symbol in self.places:
            return symbol
        self.places[symbol] = place
        if self._reads_bytes:
            terminal = byte_terminal(terminal, place, self._faults)
        if terminal.text or not may_be_empty(terminal):
            self.terminals[symbol] = terminal
        else:
            self._add_empty_or_terminal(terminal, place)
        return symbol

    def _add_empty_or_terminal(self, terminal: Terminal, place: Place) -> None:
        """Add a terminal that may match nothing, as a helper: `/x*/ -> "" | /x*/′`."""
        symbol = terminal.spelling
        self.terminals[symbol + PRIME], self.places[symbol + PRIME] = terminal, place
        self.forms[symbol] = "regex"
        self.helpers[symbol] = [
            Rule(symbol, (Conjunct(symbol, ()),), places=(place,), role="blank"),
            Rule(symbol, (Conjunct(symbol, (symbol + PRIME,)),), places=(place,)),
        ]

    def dependent(self, dependence: Dependence, place: Place) -> str:
        """Until its sequence is cut, all that is known of it is that it may match any text."""
        if dependence.item in self.fields:  # a template's argument, as in `repeat`
            name, inner = self.fields[dependence.item]
            return self.field(name, self.dependent(dependence._replace(item=inner), place), place)
        if dependence.kind == "count":
            dependence = dependence._replace(item=dependence.item or self._empty(place))
        symbol = str(dependence)
        if symbol not in self.places:
            self.places[symbol] = place
            terminal = Terminal(symbol, _ANY_TEXT, role="dependent", dependence=dependence)
            self._add_empty_or_terminal(terminal, place)
        return symbol

    def condition(self, condition: Condition) -> str:
        if self._reads_bytes:
            condition = byte_condition(condition, self._faults)
        return self.conditions.setdefault(condition.text, condition).text

    def not_before(self, terminals: Sequence[str], place: Place) -> str:
        terminals = [self._unnamed(each) or self._empty(place) for each in terminals]
        text = f"!({' | '.join(terminals)})" if terminals[1:] else f"!{terminals[0]}"
        # `/./s` asks for the end of the input, even where the input is cut into longer tokens.
        symbols = () if ANY_CHARACTER in terminals else tuple(terminals)
        return self.condition(Condition("next", symbols, True, text, place))

    def _unnamed(self, symbol: str) -> str:
        """A symbol without the field names on it."""
        while symbol in self.fields:
            symbol = self.fields[symbol][1]
        return symbol

    def _empty(self, place: Place) -> str:
        """A helper that matches the empty string, for where "" cannot stand as a symbol."""
        return self.group([[PlacedTerm((), place)]], place)

    def group(self, alternatives: Iterable[Sequence[PlacedTerm]], place: Place) -> str:
        rules = {_identity(rule): rule for rule in map(self._make_rule, alternatives)}
        symbol = f"({' | '.join(rule.text for rule in rules.values())})"
        return self._helper(symbol, "group", rules.values(), place)

    def field(self, name: str, symbol: str, place: Place) -> str:
        symbol = symbol or self._empty(place)
        rule = self._make_rule([PlacedTerm([symbol], place)])
        self.fields[f"{name}:{symbol}"] = name, symbol
        return self._helper(f"{name}:{symbol}", "group", [rule], place)

    def repeat(self, symbol: str, least: int, most: int | None, place: Place) -> str:
        if symbol in self.fields:  # `name:X*` reads as `name:(X*)`, which means the same
            name, inner = self.fields[symbol]
            return self.field(name, self.repeat(inner, least, most, place), place)
        symbol = symbol or self._empty(place)
        name = symbol + repetition.suffix(least, most)
        if name in self.helpers:
            return name
        item: tuple[str, ...] = (symbol,)
        if self.forms.get(symbol) == "group" and len(inner_rules := self.helpers[symbol]) == 1:
            body = inner_rules[0].positive[0].body
            # `(A B)*` becomes `H -> H A B`, which saves a reduction for each item.
            # A closer must not run on into the next item, so a group with `...` stays one.
            is_simple = body and inner_rules[0].is_plain and "..." not in map(self._unnamed, body)
            item = body if is_simple else item

        def written(part: repetition.Count) -> tuple[str, ...]:
            if part == repetition.ONE:
                return item if most in (None, 1) else (symbol,)
            return (name if part == (least, most) else self.repeat(symbol, *part, place),)

        rules = [
            self._make_rule([PlacedTerm([s for part in parts for s in written(part)], place)])
            for parts in repetition.alternatives(least, most)
        ]
        form = _FORMS.get(repetition.suffix(least, most), "group")
        return self._helper(name, form, rules, place)

    def _helper(self, name: str, form: Form, rules: Iterable[Rule], place: Place) -> str:
        if name not in self.helpers:
            self.helpers[name] = [_with_head(rule, name) for rule in rules]
            self.places[name] = place
            self.forms[name] = form
        return name

    def declare(self, head: str, place: Place, form: Form) -> None:
        self.rules[head], self.places[head], self.forms[head] = {}, place, form

    def rule(
        self, head: str, terms: Sequence[PlacedTerm], label: str | None = None, number: int = 0
    ) -> None:
        """Add an alternative, unless it is a duplicate. If `number` is 0, `in_use` assigns one."""
        rule = self._make_rule(terms, head, label, number)
        self.rules[head].setdefault(_identity(rule), rule)

    def _make_rule(
        self, terms: Sequence[PlacedTerm], head: str = "", label: str | None = None, number: int = 0
    ) -> Rule:
        checkpoint()
        signed: tuple[dict[Conjunct, Place], ...] = ({}, {})
        conditions = []
        for symbols, place, negated in terms:
            tests = [c for s in symbols if (c := self.conditions.get(s)) and c.test != "next"]
            if not tests:
                signed[negated].setdefault(Conjunct(head, tuple(filter(None, symbols))), place)
            elif symbols[1:]:
                message = f"{tests[0].text} is a condition, so it must be a whole conjunct"
                self._faults.error(place, message, f"write `... & {tests[0].text}`")
            else:
                text = "~ " * negated + tests[0].text
                conditions.append(replace(tests[0], negated=negated, text=text, place=place))
            self.grow(len(symbols), place)
        positive, negative = signed
        if not positive:
            place = terms[0].place
            if conditions:
                message = "a condition tests the text of other conjuncts, and here there is none"
                self._faults.error(place, message, f"write `X & {conditions[0].text}`")
            anything = self.repeat(self.terminal(regex_terminal(".", "s"), place), 0, None, place)
            positive[Conjunct(head, (anything,))] = place
        places = (*positive.values(), *negative.values())
        tested = tuple(dict.fromkeys(conditions))
        return Rule(head, tuple(positive), tuple(negative), label, places, "rule", number, tested)

    def in_use(self, numbered: int) -> tuple[list[Rule], dict[str, Terminal], dict[str, str]]:
        """The rules and the helpers that they use; their terminals; and the owner of each helper.

        The numbers up to `numbered` belong to the root file's alternatives. Other rules get later
        ones.
        """
        numbers = count(numbered + 1)
        rules = [
            rule if rule.number else replace(rule, number=next(numbers))
            for block in self.rules.values()
            for rule in block.values()
        ]
        terminals: dict[str, Terminal] = {}
        owners: dict[str, str] = {}
        for rule in rules:  # grows
            symbols = rule.symbols
            for symbol in symbols:  # the list grows by the item of each `X{name}`
                if (terminal := self.terminals.get(symbol)) and terminal.dependence:
                    symbols += filter(None, [terminal.dependence.item])
            looked_for = (self.conditions[s].symbols for s in symbols if s in self.conditions)
            for symbol in chain(symbols, *looked_for):
                if symbol in self.terminals:
                    terminals[symbol] = self.terminals[symbol]
                elif symbol in self.helpers and symbol not in owners:
                    owners[symbol] = owners.get(rule.head, rule.head)
                    rules += (replace(each, number=next(numbers)) for each in self.helpers[symbol])
        return rules, terminals, owners


def _identity(rule: Rule) -> object:
    """What makes two alternatives the same: their conjuncts in any order, and their label."""
    return (*map(frozenset, (rule.positive, rule.negative, rule.conditions)), rule.label)


def _with_head(rule: Rule, head: str) -> Rule:
    positive, negative = (
        tuple(Conjunct(head, conjunct.body) for conjunct in side)
        for side in (rule.positive, rule.negative)
    )
    return replace(rule, head=head, positive=positive, negative=negative)
