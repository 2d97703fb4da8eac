"""A grammar as the runtime needs it: numbered, with its analyses done.

Symbol 0 is the end of the input, the terminals come next, then the nonterminals. An item is a
conjunct with a dot in it, numbered so that moving the dot adds one.
"""

from itertools import accumulate
from typing import NamedTuple

from glrbool.runtime.tree import Kind

END = 0


class TerminalSpec(NamedTuple):
    spelling: str
    display_name: str  # what a message calls it
    literal: str  # empty for a regex
    pattern: str
    first_pattern: str  # a regex for the characters that a match may start with
    single: bool  # whether it matches exactly those characters, one at a time
    guard: tuple[int, ...] = ()  # its one rule fails where one of these covers the same span


class RuleSpec(NamedTuple):
    head: int
    kind: Kind | None  # None if the children are spliced into the parent
    positive: tuple[int, ...]
    negative: tuple[int, ...]
    guards: tuple[tuple[int, ...], ...]  # negative conjuncts that are only choices of terminals
    blank: bool  # whether it leaves an empty token
    owner: str  # the user's rule in which it is written
    texts: tuple[str, ...]  # of the positive conjuncts, the negative ones and the guards
    lines: tuple[int, ...]  # likewise
    repeats: bool  # whether it adds an item to a repetition, as `H -> H X` does

    @property
    def boolean(self) -> bool:
        return len(self.texts) > 1


class SyntaxSpec(NamedTuple):
    path: str
    names: tuple[str, ...]
    terminals: tuple[TerminalSpec, ...]
    ignore: tuple[TerminalSpec, ...]
    start: int
    conjuncts: tuple[tuple[int, tuple[int, ...]], ...]  # head and body; the last is S' -> S
    rules: tuple[RuleSpec, ...]
    choices: tuple[tuple[int, ...], ...]  # each symbol's rules, in the order that trees prefer
    empty_rules: tuple[int, ...]  # those that hold on the empty string
    ranks: tuple[int, ...]  # a chain from A to B has rank(A) >= rank(B), equal only on a cycle
    cyclic: tuple[int, ...]
    right_recursive: tuple[int, ...]  # but not cyclic
    needs_graph: tuple[int, ...]  # the plain loop might reduce these for ever
    spliced: tuple[int, ...]
    may_yield_empty_child: tuple[int, ...]
    absorbing: tuple[int, ...]  # negative conjuncts that, once matched, match all longer spans
    follows: tuple[tuple[int, ...], ...]  # by symbol, as if `&` were `|`; empty if it has no `&`
    conjunct_starts: tuple[tuple[int, ...], ...]  # the first terminals of each Boolean rule


class Syntax:
    """A `SyntaxSpec` with the indexes that make it quick to use."""

    def __init__(self, spec: SyntaxSpec) -> None:
        self.spec = spec
        self.rules = spec.rules
        self.bodies = [body for _, body in spec.conjuncts]
        self.size = len(spec.names)
        self.first_nonterminal = len(spec.terminals)
        self.first_item = [0, *accumulate(len(body) + 1 for body in self.bodies)]
        self.items = [
            (conjunct, dot)
            for conjunct, body in enumerate(self.bodies)
            for dot in range(len(body) + 1)
        ]
        self.empty_rules = frozenset(spec.empty_rules)
        self.nullable = frozenset(spec.rules[rule].head for rule in spec.empty_rules)
        self.cyclic = frozenset(spec.cyclic)
        self.right_recursive = frozenset(spec.right_recursive)
        self.needs_graph = frozenset(spec.needs_graph)
        self.spliced = frozenset(spec.spliced)
        self.may_yield_empty_child = frozenset(spec.may_yield_empty_child)
        self.absorbing = frozenset(spec.absorbing)
        self.repetitions = frozenset(rule.head for rule in spec.rules if rule.repeats)
        self.rules_of: dict[int, list[int]] = {}
        self.boolean_rules_of: dict[int, list[int]] = {}
        self.rules_with: list[list[int]] = [[] for _ in self.bodies]  # as a positive conjunct
        self.in_boolean_rule: set[int] = set()
        for number, rule in enumerate(spec.rules):
            self.rules_of.setdefault(rule.head, []).append(number)
            for conjunct in rule.positive:
                self.rules_with[conjunct].append(number)
            if rule.boolean:
                self.boolean_rules_of.setdefault(rule.head, []).append(number)
                self.in_boolean_rule.update(rule.positive, rule.negative)
        # Whether a stack can outlive the rule that it serves.
        self.has_parallel_conjuncts = any(
            len(rule.positive + rule.negative) > 1 for rule in spec.rules
        )

    def derives_empty(self, symbols: tuple[int, ...]) -> bool:
        return self.nullable.issuperset(symbols)
