"""The helper rules and terminals that the cutting of sequences adds to a grammar."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from glrbool.dependent.elements import Names, Reading, readings
from glrbool.diagnostics import Place
from glrbool.grammar.model import PRIME, Condition, Conjunct, Form, Grammar, Rule, Terminal
from glrbool.regex.facts import regex_facts
from glrbool.runtime.syntax import EMPTY_FIELD, Step, Steps, node_name

PREFIX = f"{PRIME}prefix"  # ends the name of each helper that stands before a dependent terminal

_ANY_CHARACTER = "(?s:.)"


def is_cut_from_a_sequence(grammar: Grammar, symbol: str) -> bool:
    """Whether a symbol is a helper for some symbols of a rule that has a dependent terminal."""
    return re.fullmatch(rf"(?s)\(.*\){PRIME}", grammar.spell(symbol)) is not None


class Cell(NamedTuple):
    """A symbol of a rewritten sequence, with the fields that its children have in the tree."""

    symbol: str
    names: Names = ()


class Helpers:
    """Methods that make a symbol return it. Asking twice for the same one gives the same symbol.

    That keeps alternatives with a common beginning free of conflicts.
    """

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self.rules: dict[str, list[Rule]] = {}
        self.terminals = dict(grammar.terminals)
        self.owners = dict(grammar.helpers)
        self._originals = dict(grammar.originals)
        self._forms = dict(grammar.forms)
        self._places = dict(grammar.places)
        self._made: dict[object, str] = {}
        self._written: dict[str, str] = {}  # how a group reads in the sequence around it
        self.serve(grammar.start, grammar.places[grammar.start])

    def serve(self, head: str, place: Place) -> None:
        """Say which rule and which conjunct the next helpers are for."""
        name = self.spell(head)
        self._owner, self.place = self.owners.get(name, name), place

    def spell(self, symbol: str) -> str:
        terminal = self.terminals.get(symbol)
        return terminal.spelling if terminal else self._originals.get(symbol, symbol)

    def grammar_with(self, rules: Sequence[Rule]) -> Grammar:
        return replace(
            self._grammar,
            rules=tuple(rules),
            terminals={key: each for key, each in self.terminals.items() if not each.dependence},
            helpers=self.owners,
            originals=self._originals,
            forms=self._forms,
            places=self._places,
        )

    def _name(self, key: object, spelling: str, suffix: str = "") -> tuple[str, bool]:
        """The symbol for a key, and whether it is new."""
        if key in self._made:
            return self._made[key], False
        name = self._made[key] = f"{spelling}{PRIME}{len(self._made)}{suffix}"
        self._places[name] = self.place
        return name, True

    def _declare(self, name: str, spelling: str, form: Form) -> None:
        self._originals[name] = spelling
        self._forms.setdefault(spelling, form)
        self._places.setdefault(spelling, self.place)
        self.owners.setdefault(spelling, self._owner)

    def _rule(self, head: str, cells: Sequence[Cell], *conditions: Condition) -> Rule:
        body, names = tuple(each.symbol for each in cells), tuple(each.names for each in cells)
        fields = (names,) if any(names) else ()
        places = (self.place,)
        return Rule(head, (Conjunct(head, body),), (), None, places, "rule", 0, conditions, fields)

    def _text(self, cells: Sequence[Cell]) -> str:
        return " ".join(self._written.get(each.symbol) or self.spell(each.symbol) for each in cells)

    def _sequence_helper(self, key: object, text: str, suffix: str = "") -> tuple[str, bool]:
        name, is_new = self._name(key, f"({text})", suffix)
        self._declare(name, f"({text}){PRIME}", "group")
        self._written[name] = text
        return name, is_new

    def group(self, alternatives: Sequence[Sequence[Cell]], *conditions: Condition) -> Cell:
        """A helper with these alternatives, which are readings of one sequence."""
        listed = tuple(dict.fromkeys(map(tuple, alternatives)))
        fullest = max(map(self._text, listed), key=len)  # the reading with no part left empty
        text = " ".join([fullest, *(each.text for each in conditions if each.text)])
        name, is_new = self._sequence_helper((listed, conditions), text)
        if is_new:
            self.rules[name] = [self._rule(name, each, *conditions) for each in listed]
        return Cell(name)

    def after_prefix(
        self, prefix: Sequence[Cell], last: Cell, empty: tuple[Cell, Condition] | None
    ) -> Cell:
        """The helper `H -> P T`. `empty` is what stands for an empty match, and its test."""
        key = (tuple(prefix), last)
        before, is_new = self._sequence_helper((PREFIX, key), self._text(prefix), PREFIX)
        name, _ = self._sequence_helper(key, self._text([*prefix, last]))
        if is_new:
            self.rules[before] = [self._rule(before, prefix)]
            self.rules[name] = [self._rule(name, [Cell(before), last])]
            if empty:
                self.rules[name].append(self._rule(name, [Cell(before), empty[0]], empty[1]))
        return Cell(name)

    def blank(self) -> str:
        """A helper that leaves an empty token."""
        name, is_new = self._name("blank", '""')
        if is_new:
            self._declare(name, '""', "regex")
            self.rules[name] = [replace(self._rule(name, []), role="blank")]
        return name

    def nothing(self) -> str:
        """A terminal that matches nowhere."""
        name, _ = self._name("nothing", r"/[^\s\S]/")
        self.terminals[name] = Terminal(r"/[^\s\S]/", r"[^\s\S]")
        return name

    def dependent(self, spelling: str, steps: Steps, has_prefix: bool) -> str:
        name, is_new = self._name((spelling, steps, has_prefix), spelling)
        if is_new:
            self.terminals[name] = Terminal(
                spelling, bound_of(steps), role="dependent", steps=steps, has_prefix=has_prefix
            )
        return name

    def restricted(self, symbol: str, reading: Reading) -> str:
        """A symbol that gives the same children as `symbol`, but by one of its readings alone."""
        if not reading.rules or not readings(self._grammar, symbol)[1:]:
            return symbol
        rule, below = reading.rules[0], reading._replace(rules=reading.rules[1:])
        if self._grammar.form(symbol) == "regex":
            return reading.terminal or self.blank()
        name, is_new = self._name(reading, symbol)
        if is_new:
            self._originals[name] = self.spell(symbol)
            body = tuple(self.restricted(each, below) for each in rule.positive[0].body)
            positive = [Conjunct(name, body), *(Conjunct(name, c.body) for c in rule.positive[1:])]
            negative = tuple(Conjunct(name, each.body) for each in rule.negative)
            self.rules[name] = [replace(rule, head=name, positive=(*positive,), negative=negative)]
        return name

    def in_node_of(self, rules: Sequence[Rule], symbol: str) -> str:
        """A symbol that puts the token of `symbol` into a node like that of the first of `rules`.

        Rules that leave no node are passed over, and if all are such, it is `symbol` itself.
        """
        grammar = self._grammar
        makers = (r for r in rules if grammar.form(r.head) == "rule" or r.label)
        maker = next((rule for rule in makers if not grammar.is_spliced(rule.head)), None)
        if maker is None:
            return symbol
        name, is_new = self._name((maker, symbol), maker.head)
        if is_new:
            # It is a helper, so that nothing is skipped before it in a lexical rule. So it needs
            # a spelling of its own, and `Name.2` is one whose nodes are called `Name`.
            spellings = (f"{node_name(maker.head)}.{number}" for number in count(2))
            self._declare(name, next(s for s in spellings if s not in self._forms), "rule")
            self._written[name] = self.spell(symbol)
            names = maker.fields[0][0] if maker.fields else ()
            rule = self._rule(name, [Cell(symbol, names)])
            self.rules[name] = [replace(rule, label=maker.label, shape=maker.shape)]
        return name


def bound_of(steps: Steps) -> str:
    """The pattern of a dependent terminal. The `$` marks it as no exact description of a match."""
    return f"(?:{_first_characters(steps, steps[-1])})(?s:.*)$"


def _first_characters(steps: Steps, step: Step) -> str:
    """A regex for at least the characters that a step's text may start with."""
    if step.kind == "terminal":
        atoms = regex_facts(step.terminals[0].pattern).first_atoms
        return "|".join(dict.fromkeys(atom.pattern for atom in atoms)) or "(?!)"
    if step.kind == "same" and step.fields[0] != EMPTY_FIELD:
        return _first_characters(steps, steps[step.fields[0]])
    if step.kind == "count" and step.choices:
        return _first_characters(steps, step.choices[0][0])
    return _ANY_CHARACTER
