"""A grammar in the form that the runtime reads: everything numbered, and every analysis done.

`glrbool.compile` builds a `SyntaxSpec`, which is plain data, so that a generated module can hold it
as a literal. `Syntax` adds indexes to it.

Symbol 0 is the end of the input, the terminals come next, and then the nonterminals. An item is a
conjunct with a dot in it. Items are numbered so that moving the dot one symbol to the right adds 1.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import accumulate
from typing import Any, Literal, NamedTuple

from glrbool.runtime.tree import Kind, Shape

END = 0

# How a terminal matches. A "pattern" is a literal or a regex, a "token" is defined by the rules of
# a %token, and "layout" is Newline, Indent or Dedent. A "gap" takes no text and only skips ignored
# text. What a "dependent" terminal matches depends on earlier text: see `Step`.
Role = Literal["pattern", "token", "layout", "gap", "dependent"]

# What a condition asks about a span. Users write three kinds, which never hold on an empty span: a
# "regex" matches the span's whole text, a "named" function is true of that text, or one of some
# terminals comes "next". Rewriting adds three kinds, which always hold on an empty span: one of
# some terminals covers the "same" span, matches at the span's "start", or matches at its "end".
# Two more ask whether a dependent terminal has an empty match, at the span's end or at its start.
Test = Literal["regex", "named", "next", "same", "start", "end", "empty_end", "empty_start"]

EMPTY_FIELD = -1  # in `Step.fields`, a field that is known to be empty and so has no step


class Step(NamedTuple):
    """One instruction for matching a dependent terminal.

    For `n:Size ":" /./s{n}`, the steps are "match Size", and then "take as many characters as the
    text of step 0 says". The last step matches the terminal itself, at its own place. The steps
    before it match its fields again, from the start of its prefix (see dependent/cutting.py).

        kind        matches
        "terminal"  its one terminal
        "not"       nothing, where none of `terminals` matches; with none, at the end of the input
        "same"      the text of its field
        "count"     its item, as often as the field says; with no item, that many characters
        "until"     the text up to the first place where one of `choices` matches
        "scanner"   what the user's function says
        "longest"   the longest of `choices`, which is how a token can do without a parser
    """

    kind: Literal["terminal", "not", "same", "count", "until", "scanner", "longest"]
    terminals: tuple[Any, ...] = ()  # `TerminalSpec`s; in a grammar, `Terminal`s
    fields: tuple[int, ...] = ()  # the numbers of earlier steps
    # The closers, the item or the alternatives. Their steps are numbered on from this step's own.
    choices: "tuple[Steps, ...]" = ()
    argument: str = ""  # how a count is spelled: "decimal", "hex", "be" or "le"; a scanner's name
    addend: int = 0  # to a count
    needs_text: bool = False  # whether an empty match of a scanner is an error
    in_ordinary_rule: bool = False  # if so, ignored text is skipped around it, even under %lexical
    skips: bool = True  # whether ignored text is skipped after it

    def with_terminals(self, change: Callable[[Any], Any]) -> "Step":
        """The step with a function applied to each terminal in it."""
        choices = tuple(tuple(s.with_terminals(change) for s in each) for each in self.choices)
        return self._replace(terminals=tuple(map(change, self.terminals)), choices=choices)

    def within(self) -> "Iterator[Step]":
        """This step, and all the steps of its choices."""
        yield self
        yield from (inner for each in self.choices for step in each for inner in step.within())


Steps = tuple[Step, ...]


def node_name(nonterminal: str) -> str:
    """The name that trees show for a rule or a label: `Name.2` makes nodes called `Name`."""
    return re.sub(r"\.[0-9]+\Z", "", nonterminal)


class AutomatonSpec(NamedTuple):
    """A deterministic automaton over classes of characters, which starts in state 0.

    The code points from `edges[i]` up to `edges[i + 1]` are in class `classes[i]`. Whether a state
    accepts may depend on the class of the next character. For that purpose, one more class after
    the last stands for the end of the input.
    """

    edges: tuple[int, ...]
    classes: tuple[int, ...]
    moves: tuple[tuple[int, ...], ...]  # the target by state and class; -1 if no match can follow
    accepting: tuple[int, ...]  # by state: a bit for each class before which the state accepts


class StoredProgram(NamedTuple):
    """A grammar with its whole parse table, as plain data.

    Each of `rows` holds five lists of numbers with `;` between them: the symbols of the state's
    transitions, their targets, the kernel items, the conjuncts to reduce, and for each of those an
    index into `lookaheads`. Each of `lookaheads` holds runs of terminals, also with `;` between
    them.
    """

    spec: "SyntaxSpec"
    k: int
    rows: tuple[str, ...]
    lookaheads: tuple[str, ...]


class TerminalSpec(NamedTuple):
    spelling: str
    display_name: str  # what messages call the terminal
    literal: str  # the terminal's text, if it matches only one text
    pattern: str
    first_pattern: str  # a regex for the characters that a match may start with
    single: bool  # whether every match is just one character of `first_pattern`
    length: int = 0  # of a literal, including a caseless one; 0 for other terminals
    role: Role = "pattern"
    skips: bool = True  # whether ignored text is skipped after a match
    token: AutomatonSpec | StoredProgram | Step | None = None  # if set, replaces `pattern`
    samples: Sequence[str] = ()  # a literal's text, or guesses at what the regex matches
    # The number of a rule `A -> t & conditions`, if this terminal is a copy of t that serves only
    # that rule. The plain loop tests the conditions before it shifts the copy, and so drops a
    # forbidden match at once.
    guard: int | None = None
    # The regexes that are whole alternatives of `token`. A word that one of them matches in full
    # matches the token, as it would if that regex were the token's only alternative.
    whole_patterns: tuple[str, ...] = ()
    # Whether a match that starts inside another always ends where that one does, as with `/#.*/`.
    is_run: bool = False
    steps: Steps = ()  # of a dependent terminal
    has_prefix: bool = False  # whether a dependent terminal always comes right after its prefix


class ConditionSpec(NamedTuple):
    """A test on the span of a rule. `Test` lists the kinds.

    A "regex" or "named" test has `terminals` only if its span may start with a gap. They are then
    all the terminals that may come first in the span. Where the gap is the only one of them to
    match, the text to test starts after the gap. Where others match too, each reading has its own.
    """

    test: Test
    negated: bool
    subject: str  # the pattern, or the name of the function
    terminals: tuple[int, ...]
    # Whether the regex never looks at text before its start. It can then run on the input itself,
    # without a copy of the span's text.
    in_place: bool


class NodeSpec(NamedTuple):
    """How to build a rule's node when that depends on which children the input gives the rule."""

    # The field names of each symbol of each positive conjunct. Empty if the rule names no field.
    names: tuple[tuple[tuple[str, ...], ...], ...]
    shape: Shape  # the fields that the node has
    collapses: bool  # whether an only child replaces the node, as in `?Name`
    has_later_fields: bool = False  # whether a conjunct after the first may give a field a child


class RuleSpec(NamedTuple):
    head: int
    kind: Kind | None  # None if the children are spliced into the parent
    positive: tuple[int, ...]
    negative: tuple[int, ...]
    conditions: tuple[ConditionSpec, ...]
    blank: bool  # whether the rule's value is an empty token
    owner: str  # the name of the user's rule in which this rule is written
    # The notation of each positive conjunct, negative conjunct and condition, in that order.
    texts: tuple[str, ...]
    lines: tuple[int, ...]  # the line of each of `texts`
    path: str  # of the file with those lines
    node_spec: NodeSpec | None
    repeats: bool  # whether the rule adds an item to a repetition, as `H -> H X` does

    @property
    def boolean(self) -> bool:
        """Whether the rule has more than one conjunct, or a condition."""
        return len(self.texts) > 1

    @property
    def text(self) -> str:
        later = (f" {each}" if each[0] == "!" else f" & {each}" for each in self.texts[1:] if each)
        return self.texts[0] + "".join(later)


class CuttingSpec(NamedTuple):
    """Present if the text is cut into tokens, by the longest match, before it is parsed."""

    # The terminals of Newline, Indent and Dedent; empty without %indent.
    layout: tuple[tuple[int, ...], ...]
    opening: tuple[int, ...]  # the opening brackets, after which line breaks are not layout
    closing: tuple[int, ...]


class SyntaxSpec(NamedTuple):
    names: tuple[str, ...]
    terminals: tuple[TerminalSpec, ...]
    ignore: tuple[TerminalSpec, ...]
    cutting: CuttingSpec | None
    start: int
    root: tuple[Kind, Shape] | None  # the root node, if the start symbol makes no node of its own
    conjuncts: tuple[tuple[int, tuple[int, ...]], ...]  # head and body; the last is S' -> S
    rules: tuple[RuleSpec, ...]
    choices: tuple[tuple[int, ...], ...]  # each symbol's rules, in the order that trees prefer
    # For these two, see compile/tree_order.py.
    orders: tuple[int, ...]  # by rule: the same for the variants of one written rule
    originals: tuple[int, ...]  # by symbol: the same for its copies; -1 for a fragment
    empty_rules: tuple[int, ...]  # the rules that hold on the empty string
    # By symbol. If a chain leads from A to B, then rank(A) >= rank(B), and the ranks are equal only
    # if A and B are on one cycle.
    ranks: tuple[int, ...]
    # The next five fields are sets of nonterminals.
    cyclic: tuple[int, ...]
    right_recursive: tuple[int, ...]  # leaves out those in `cyclic`
    needs_graph: tuple[int, ...]  # the plain loop might reduce these without end
    spliced: tuple[int, ...]
    may_yield_empty_child: tuple[int, ...]
    # The absorbing conjuncts: negative conjuncts that, once they match a span, match every longer
    # span too. Each comes with whether its final repetition skips ignored text.
    absorbing: tuple[tuple[int, bool], ...]
    # The terminals that may follow each symbol if every `&` is read as `|`. Empty if no rule has
    # two positive conjuncts.
    follows: tuple[tuple[int, ...], ...]
    # For each rule with several conjuncts, the terminals that any of the conjuncts may start with.
    conjunct_starts: tuple[tuple[int, ...], ...]
    # The nonterminals for which a condition needs to know whether a reading starts with a gap: see
    # glr/endings.py. They are all in `needs_graph`.
    may_start_with_gap: tuple[int, ...] = ()
    reads_bytes: bool = False  # whether the grammar has %bytes


def after_prefix(spec: SyntaxSpec) -> dict[int, int]:
    """For the X of each conjunct `Prefix X`, the dependent terminal that X is or holds."""
    found = {number: number for number, each in enumerate(spec.terminals) if each.has_prefix}
    units = [(head, body[0]) for head, body in spec.conjuncts if len(body) == 1] if found else []
    while holders := {head: found[s] for head, s in units if s in found and head not in found}:
        found |= holders
    return found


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
        self.may_start_with_gap = frozenset(spec.may_start_with_gap)
        self.gaps = frozenset(n for n, each in enumerate(spec.terminals) if each.role == "gap")
        self.absorbing = dict(spec.absorbing)
        self.repetitions = frozenset(rule.head for rule in spec.rules if rule.repeats)
        self.rules_of: dict[int, list[int]] = {}
        self.boolean_rules_of: dict[int, list[int]] = {}
        # For each conjunct, the rules in which it is a positive conjunct.
        self.rules_with: list[list[int]] = [[] for _ in self.bodies]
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
        # On a cycle, a Boolean rule that comes to hold may give a span a reading with another text,
        # and yet add no arc. So the rules of these symbols are then tested again.
        reads_text = any(c.test in ("regex", "named") for r in spec.rules for c in r.conditions)
        self.retested = self.cyclic if reads_text and spec.ignore else frozenset()
        self.dependent = frozenset(n for n, each in enumerate(spec.terminals) if each.steps)
        self.after_prefix = after_prefix(spec)
        # If so, the stack for one conjunct can run on after its rule has failed.
        self.has_parallel_conjuncts = any(
            len(rule.positive + rule.negative) > 1 for rule in spec.rules
        )

    @cached_property
    def shortest(self) -> dict[int, tuple[int, tuple[int, ...]]]:
        """For each symbol, the fewest terminals that it derives, and the body that derives them.

        Only the first conjunct of each rule counts. This is Knuth's (1977) generalisation of
        Dijkstra's algorithm to grammars.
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
        """The shortest run of terminals that `symbols` derive, according to `shortest`."""
        stack = list(reversed(symbols))
        while stack:
            size, body = self.shortest.get(symbol := stack.pop(), (0, ()))
            if symbol < self.first_nonterminal:
                yield symbol
            elif size:
                stack += reversed(body)

    def derives_empty(self, symbols: tuple[int, ...]) -> bool:
        return self.nullable.issuperset(symbols)
