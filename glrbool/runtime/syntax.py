"""A grammar as the runtime needs it: numbered, with its analyses done.

Symbol 0 is the end of the input, the terminals come next, then the nonterminals. An item is a
conjunct with a dot in it, numbered so that moving the dot adds one.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import accumulate
from typing import Literal, NamedTuple

from glrbool.runtime.tree import Kind, Shape

END = 0

# How a terminal matches: by its "pattern", as a "token" made of rules, as a token of "layout", or
# as a "gap", which takes no text and skips what is ignored.
Role = Literal["pattern", "token", "layout", "gap"]

# What a condition asks of a span: that a "regex" matches its text in full, that a "named" function
# is true of that text, or that one of some terminals comes "next". Those never hold on an empty
# span. Rewriting adds three that always do: that one of some terminals covers the "same" span,
# matches at its "start", or matches at its "end".
Test = Literal["regex", "named", "next", "same", "start", "end"]


def node_name(nonterminal: str) -> str:
    """What trees call a rule or a label. `Name.2` is a second rule whose nodes are `Name`."""
    return re.sub(r"\.[0-9]+\Z", "", nonterminal)


class AutomatonSpec(NamedTuple):
    """A deterministic automaton over classes of characters. It starts in state 0.

    The characters from `edges[i]` up to the next edge are of class `classes[i]`. Whether a state
    accepts may depend on the class that comes next, and the last class is the end of the input.
    """

    edges: tuple[int, ...]
    classes: tuple[int, ...]
    moves: tuple[tuple[int, ...], ...]  # by state and class; -1 where no match can follow
    accepting: tuple[int, ...]  # by state, a bit for each class


class StoredProgram(NamedTuple):
    """A grammar with its whole table. A row is five lists of numbers, with `;` between them."""

    spec: "SyntaxSpec"
    k: int
    rows: tuple[str, ...]
    lookaheads: tuple[str, ...]


class TerminalSpec(NamedTuple):
    spelling: str
    display_name: str  # what a message calls it
    literal: str  # its text, if it has just one
    pattern: str
    first_pattern: str  # a regex for the characters that a match may start with
    single: bool  # whether it matches exactly those characters, one at a time
    length: int = 0  # of a literal, whether or not it minds case
    role: Role = "pattern"
    skips: bool = True  # whether ignored text is skipped after it
    token: AutomatonSpec | StoredProgram | None = None  # what matches in place of the pattern
    samples: tuple[str, ...] = ()  # texts that its pattern may match
    guard: int | None = None  # its one rule, if that rule's conditions are tested as it is shifted


class ConditionSpec(NamedTuple):
    """A test of text has `terminals` only if its span may start with a gap.

    They are all that may come first. Where the gap alone matches, the text starts after it.
    """

    test: Test
    negated: bool
    subject: str  # the pattern, or the name of the function
    terminals: tuple[int, ...]
    in_place: bool  # whether the pattern never looks before its start, so needs no copy of the text


class NodeSpec(NamedTuple):
    """What a rule does to its value that depends on which children the input gives it."""

    names: tuple[tuple[tuple[str, ...], ...], ...]  # by conjunct and symbol; empty if it gives none
    shape: Shape  # of its node
    collapses: bool  # whether a lone child replaces the node


class RuleSpec(NamedTuple):
    head: int
    kind: Kind | None  # None if the children are spliced into the parent
    positive: tuple[int, ...]
    negative: tuple[int, ...]
    conditions: tuple[ConditionSpec, ...]
    blank: bool  # whether it leaves an empty token
    owner: str  # the user's rule in which it is written
    texts: tuple[str, ...]  # of the positive conjuncts, the negative ones and the conditions
    lines: tuple[int, ...]  # likewise
    path: str  # of the file with those lines
    node_spec: NodeSpec | None
    repeats: bool  # whether it adds an item to a repetition, as `H -> H X` does

    @property
    def boolean(self) -> bool:
        return len(self.texts) > 1

    @property
    def text(self) -> str:
        later = (f" {each}" if each[0] == "!" else f" & {each}" for each in self.texts[1:] if each)
        return self.texts[0] + "".join(later)


class CuttingSpec(NamedTuple):
    """Text is cut into tokens before it is parsed, with every terminal as a rival."""

    layout: tuple[tuple[int, ...], ...]  # the terminals for Newline, Indent and Dedent, or nothing
    opening: tuple[int, ...]  # brackets
    closing: tuple[int, ...]


class SyntaxSpec(NamedTuple):
    names: tuple[str, ...]
    terminals: tuple[TerminalSpec, ...]
    ignore: tuple[TerminalSpec, ...]
    cutting: CuttingSpec | None
    start: int
    root: tuple[Kind, Shape] | None  # the node to put around a start symbol that leaves none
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
    # Negative conjuncts that, once matched, match all longer spans; and if they skip as they do.
    absorbing: tuple[tuple[int, bool], ...]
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
        self.absorbing = dict(spec.absorbing)
        self.repetitions = frozenset(rule.head for rule in spec.rules if rule.repeats)
        self.rules_of: dict[int, list[int]] = {}
        self.boolean_rules_of: dict[int, list[int]] = {}
        self.rules_with: list[list[int]] = [[] for _ in self.bodies]  # as a positive conjunct
        self.in_boolean_rule: set[int] = set()
        self.negated = {conjunct for rule in spec.rules for conjunct in rule.negative}
        self.guards = {each.guard for each in spec.terminals if each.guard is not None}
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

    @cached_property
    def shortest(self) -> dict[int, tuple[int, tuple[int, ...]]]:
        """For each symbol, the fewest terminals that its first conjuncts give, and by which body.

        It is Dijkstra's algorithm as Knuth (1977) has it for grammars.
        """
        found: dict[int, tuple[int, tuple[int, ...]]] = {}
        bodies = [self.bodies[rule.positive[0]] for rule in self.rules]
        users: dict[int, list[int]] = {}
        for number, body in enumerate(bodies):
            for symbol in body:
                users.setdefault(symbol, []).append(number)
        unknown = list(map(len, bodies))
        queue = [(1, -1, terminal) for terminal in range(1, self.first_nonterminal)]
        queue += [(0, n, rule.head) for n, rule in enumerate(self.rules) if not bodies[n]]
        heapify(queue)
        while queue:
            size, number, symbol = heappop(queue)
            if symbol in found:
                continue
            found[symbol] = size, bodies[number] if number >= 0 else ()
            for user in users.get(symbol, ()):
                unknown[user] -= 1
                if not unknown[user]:
                    size = sum(found[each][0] for each in bodies[user])
                    heappush(queue, (size, user, self.rules[user].head))
        return found

    def shortest_terminals(self, symbols: tuple[int, ...]) -> Iterator[int]:
        """The terminals of the shortest reading of some symbols."""
        stack = list(reversed(symbols))
        while stack:
            size, body = self.shortest.get(symbol := stack.pop(), (0, ()))
            if symbol < self.first_nonterminal:
                yield symbol
            elif size:
                stack += reversed(body)

    def derives_empty(self, symbols: tuple[int, ...]) -> bool:
        return self.nullable.issuperset(symbols)
