"""Precedence, as a rewriting of the grammar, so that it holds under every table and engine.

yacc compares a rule that ends in an operand with an operator that could extend that operand.
Said of trees: the losers may not stand on the left spine of an operator's last operand, or on
the right spine of what comes before an operator. So a nonterminal is copied for each pair of
sets of rules that are barred from its two spines. Copies with the same rules are merged, and a
copy that includes another steps down to it. For infix operators that leaves the usual ladder.
"""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

from glrbool.grammar.analysis import link_graph, links
from glrbool.grammar.model import Conjunct, Grammar, Rule
from glrbool.runtime.limits import checkpoint

_NONE: frozenset[int] = frozenset()
_MOST_SPREAD = 256  # alternatives that one rule's groups of operators may be spread into


class _Copy(NamedTuple):
    symbol: str
    left: frozenset[int] = _NONE  # the rules barred from its left spine
    right: frozenset[int] = _NONE


_Choice = tuple[int, tuple[_Copy, ...]]  # a rule, and the copies in its first conjunct


def resolve_precedence(grammar: Grammar) -> Grammar:
    if not grammar.precedence:
        return grammar
    ranks = {m: rank for rank, level in enumerate(grammar.precedence) for m in level.members}
    grammar = grammar.with_rules(r for rule in grammar.rules for r in _spread(grammar, rule, ranks))
    choices = _Spines(grammar, ranks).copies()
    names = _merge(choices)
    blocks = {name: (copy, choices[copy]) for copy, name in reversed(names.items())}
    bodies = {
        name: {(n, tuple(names.get(c, c.symbol) for c in body)): None for n, body in block}
        for name, (_, block) in blocks.items()
    }
    siblings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names.values()):
        siblings.setdefault(blocks[name][0].symbol, []).append(name)
    rules = []
    for symbol, copies in siblings.items():
        for name in copies:
            checkpoint()
            own = bodies[name]
            lower = [other for other in copies if bodies[other].keys() < own.keys()]
            step = max(lower, key=lambda other: len(bodies[other]), default=None)
            if step is not None and (grammar.is_spliced(symbol) or not bodies[step]):
                step = None
            for number, body in own:
                if step is None or (number, body) not in bodies[step]:
                    rules.append(_renamed(grammar.rules[number], name, body))
            if step is not None or not own:  # with no rule left, `A -> A` derives nothing
                conjunct = Conjunct(name, (step or name,))
                rules.append(Rule(name, (conjunct,), places=(grammar.places[symbol],), role="step"))
    originals = {name: copy.symbol for copy, name in names.items() if name != copy.symbol}
    return replace(grammar, rules=tuple(rules), precedence=(), originals=originals)


def _spread(grammar: Grammar, rule: Rule, ranks: dict[str, int]) -> list[Rule]:
    """Make `E ("+" | "*") E` one alternative for each operator, so that each has its level."""
    options = []
    total = 1
    for symbol in rule.positive[0].body:
        inner = grammar.nonterminals[symbol] if grammar.form(symbol) == "group" else ()
        operators = [each.text for each in inner if each.text in grammar.terminals]
        fits = len(operators) == len(inner) and total * len(inner) <= _MOST_SPREAD
        options.append(operators if fits and ranks.keys() & operators else [symbol])
        total *= len(options[-1])
    bodies = list(product(*options))
    if bodies == [rule.positive[0].body]:
        return [rule]
    return [_renamed(rule, rule.head, body) for body in bodies]


def _renamed(rule: Rule, head: str, first: tuple[str, ...]) -> Rule:
    positive = (Conjunct(head, first), *(Conjunct(head, c.body) for c in rule.positive[1:]))
    negative = tuple(Conjunct(head, conjunct.body) for conjunct in rule.negative)
    return replace(rule, head=head, positive=positive, negative=negative)


class _Spines:
    """Which rules each operator bars, and the copies that this calls for."""

    def __init__(self, grammar: Grammar, ranks: dict[str, int]) -> None:
        import networkx as nx

        self._grammar = grammar
        self._ranks = ranks
        self._bodies = [rule.positive[0].body for rule in grammar.rules]
        self._numbers: dict[str, list[int]] = {}
        self._levels: dict[int, int] = {}  # of each rule
        for number, rule in enumerate(grammar.rules):
            self._numbers.setdefault(rule.head, []).append(number)
            keys = [rule.label or "", *(grammar.spell(s) for s in self._bodies[number][::-1])]
            if ranked := [ranks[key] for key in keys if key in ranks]:
                self._levels[number] = ranked[0]
        # For each nonterminal, the rules with a level that can stand on each of its spines.
        self._on_left: dict[str, frozenset[int]] = {}
        self._on_right: dict[str, frozenset[int]] = {}
        for spine, left in (self._on_left, True), (self._on_right, False):
            graph = link_graph(grammar, links(grammar, (), left=left, right=not left)).reverse()
            for head, numbers in self._numbers.items():
                open_ended = {n for n in numbers if self._operand(n, 0 if left else -1)}
                for symbol in {head} | nx.descendants(graph, head) if open_ended else ():
                    spine[symbol] = spine.get(symbol, _NONE) | open_ended

    def _operand(self, number: int, index: int) -> str | None:
        """The nonterminal at one end of a rule that has a level."""
        body = self._bodies[number]
        is_open = number in self._levels and body and body[index] in self._numbers
        return body[index] if is_open else None

    def _operator_level(self, number: int) -> int:
        """The level at which a rule extends its first operand: its operator's, as in yacc."""
        following = self._grammar.spell(self._bodies[number][1])
        return self._ranks.get(following, self._levels[number])

    def _bars(self, rule: int, level: int, move: str) -> bool:
        """Whether yacc bars a move, "reduce" or "shift", between a rule and an operator."""
        if self._levels[rule] != level:
            return (self._levels[rule] < level) == (move == "reduce")
        associativity = self._grammar.precedence[level].associativity
        return associativity in ("nonassoc", "right" if move == "reduce" else "left")

    def _extenders(self, number: int) -> list[int]:
        """The rules that could extend either a rule's last operand or the whole rule."""
        operand = self._operand(number, -1)
        return [
            other
            for other in self._on_left.get(operand or "", ())
            if self._bodies[other][0] == operand
            and self._bodies[other][1:]
            and number in self._on_right.get(self._bodies[other][0], ())
        ]

    def _barred_before(
        self, number: int, index: int, extenders: dict[int, list[int]]
    ) -> frozenset[int]:
        """The rules that may not end the symbol at `index`, given the symbol after it."""
        body = self._bodies[number]
        barred = set()
        for other in self._on_right.get(body[index], ()):
            if index == 0 and number in extenders[other]:
                level = self._operator_level(number)
            elif self._grammar.spell(body[index + 1]) in self._ranks and self._could_shift(
                other, body[index + 1], extenders[other]
            ):
                level = self._ranks[self._grammar.spell(body[index + 1])]
            else:
                continue
            if self._bars(other, level, "reduce"):
                barred.add(other)
        return frozenset(barred)

    def _could_shift(self, number: int, terminal: str, extenders: list[int]) -> bool:
        """Whether yacc would see a conflict between finishing a rule and reading a terminal."""
        longer = (*self._bodies[number], terminal)
        return any(self._bodies[other][1] == terminal for other in extenders) or any(
            self._bodies[other][: len(longer)] == longer
            for other in self._numbers[self._grammar.rules[number].head]
        )

    def copies(self) -> dict[_Copy, list[_Choice]]:
        extenders = {number: self._extenders(number) for number in self._levels}
        after = {
            number: frozenset(
                o for o in others if self._bars(number, self._operator_level(o), "shift")
            )
            for number, others in extenders.items()
        }
        before = [
            [self._barred_before(number, index, extenders) for index in range(len(body) - 1)]
            for number, body in enumerate(self._bodies)
        ]
        choices: dict[_Copy, list[_Choice]] = {}
        queue = [_Copy(symbol) for symbol in self._numbers]
        for copy in queue:  # grows
            if copy in choices or copy.symbol not in self._numbers:
                continue
            checkpoint()
            choices[copy] = []
            for number in self._numbers[copy.symbol]:
                if number in copy.left or number in copy.right:
                    continue
                body = self._bodies[number]
                parts = []
                for index, symbol in enumerate(body):
                    last = index == len(body) - 1
                    left = copy.left if index == 0 else _NONE
                    left |= after.get(number, _NONE) if last else _NONE
                    right = copy.right if last else before[number][index]
                    left &= self._on_left.get(symbol, _NONE)
                    parts.append(_Copy(symbol, left, right & self._on_right.get(symbol, _NONE)))
                choices[copy].append((number, tuple(parts)))
                queue += parts
        return choices


def _merge(choices: dict[_Copy, list[_Choice]]) -> dict[_Copy, str]:
    """Name the copies, alike if their rules are alike: the minimisation of an automaton."""
    classes: dict[_Copy, object] = {copy: copy.symbol for copy in choices}
    while True:
        checkpoint()
        numbers: dict[object, int] = {}
        refined: dict[_Copy, object] = {}
        for copy, block in choices.items():
            rules = tuple((number, *map(classes.get, body)) for number, body in block)
            refined[copy] = numbers.setdefault((copy.symbol, rules), len(numbers))
        if len(numbers) == len(set(classes.values())):
            break
        classes = refined
    names: dict[object, str] = {}
    counts: dict[str, int] = {}
    for copy, key in classes.items():  # the copy that bars nothing comes first, and keeps the name
        if key not in names:
            count = counts[copy.symbol] = counts.get(copy.symbol, 0) + 1
            names[key] = copy.symbol if count == 1 else f"{copy.symbol}#{count}"
    return {copy: names[key] for copy, key in classes.items()}
