"""A parse table in the form that the `fast` engine reads: a `Program` and its `State`s.

Each part is computed when the input first needs it, and then cached. A cached value depends only on
its key, so threads that race to fill a cache do no harm.
"""

from collections.abc import Callable, Set
from functools import cache, cached_property
from typing import Any, NamedTuple

from glrbool.runtime.scan.lexicon import Candidate, Lexicon
from glrbool.runtime.scan.scanner import Ahead
from glrbool.runtime.syntax import END, Syntax, TerminalSpec
from glrbool.runtime.tree import Kind

# A set of look-aheads. Each is a run of up to k terminals, and a shorter run ends the input.
Paths = frozenset[tuple[int, ...]]

# A state as the plain loop sees it: one dict, so that each look-up is a single subscript. It maps a
# character to the result of `terminals_at`, an `Ahead` to an `Action`, a nonterminal to the next
# state's view, and None to the `State` itself.
View = dict[Any, Any]

# A move of the plain loop: (size, target, kind, work, number). If size >= 0, it reduces that many
# entries to the symbol `target` by the rule `number`, and makes a node of this `kind`. Otherwise
# size is one of the constants below. SHIFT takes the terminal `number` and goes to the view
# `target`. TEST is a reduction with conditions, and its `target` is the pair (size, symbol).
# DEPENDENT first matches the dependent terminal `number`. Its `target` is a pair of moves: one
# for a match with text, and one for an empty match or none.
Action = tuple[int, Any, Kind | None, int, int]
SHIFT, ACCEPT, NEEDS_GRAPH, TEST, DEPENDENT = -1, -2, -3, -4, -5
# The values of `work`, which says how a reduction makes its value (see forest/values.py). With 0,
# the popped values are the children as they are. FLATTEN splices ropes, PLACE_EMPTY also moves
# empty children, BLANK makes an empty token, and BY_NODE_SPEC calls `make_value`.
FLATTEN, PLACE_EMPTY, BLANK, BY_NODE_SPEC = 1, 2, 3, 4

# Flags that say what to do at the nodes where a `Walk` ends. PLAIN: the conjunct is a whole rule,
# so add its arc. NOTED: it is part of a Boolean rule, so record that it matched. TESTED: it is a
# positive conjunct of such a rule, so queue that rule. ABSORB: the walk covers an absorbing
# conjunct up to its final repetition, so record that it matches from here on.
PLAIN, TESTED, NOTED, ABSORB = 1, 2, 4, 8


class Row(NamedTuple):
    """What a table says about one state."""

    transitions: dict[int, int]
    kernel: tuple[int, ...]
    reductions: dict[int, Paths]


def _looking_one_ahead(row: Row) -> Row:
    shortened = {c: frozenset(path[:1] for path in paths) for c, paths in row.reductions.items()}
    return row._replace(reductions=shortened)


class Walk(NamedTuple):
    """A reduction in the graph: a walk back along a conjunct, from `item` to `first_item`.

    The walk begins at the source of the last arc, so `item` has its dot before that arc's symbol.
    Symbols after that arc can all be empty, and are not walked (a right-nulled reduction).
    """

    item: int
    first_item: int
    conjunct: int
    head: int
    purpose: int


class Plan(NamedTuple):
    """What a node of the graph does under one look-ahead.

    It makes the reductions in `walks`, adds arcs for empty symbols to the states in `empties`, and
    shifts each terminal in `shifts` or `dependent_shifts` to the state beside it.
    """

    walks: tuple[Walk, ...]
    empties: "tuple[State, ...]"
    shifts: "tuple[tuple[int, State], ...]"
    dependent_shifts: "tuple[tuple[int, State], ...]"


class Program:
    """A grammar with its parse table. `rows` maps the number of a state to its `Row`."""

    def __init__(
        self, syntax: Syntax, lexicon: Lexicon, rows: Callable[[int], Row], k: int
    ) -> None:
        self.syntax = syntax
        self.lexicon = lexicon
        # Where a dependent terminal ends is not known in advance, so nothing after it can be seen.
        self.k = 1 if syntax.dependent else k
        self.row = cache(rows if self.k == k else lambda state: _looking_one_ahead(rows(state)))
        self._states: dict[int, State] = {}
        self._firsts: dict[Paths, frozenset[int]] = {}
        self.initial = self.state(0, END)
        self.accepting = self.initial.after(syntax.spec.start)

    def state(self, number: int, symbol: int) -> "State":
        return self._states.get(number) or self._states.setdefault(
            number, State(self, number, symbol)
        )

    @cached_property
    def with_follow_lookaheads(self) -> "Program":
        """The same states, with look-aheads that treat each conjunct as a rule of its own.

        A table's look-aheads may foresee that two conjuncts can never agree, and so stop a parse
        before it reaches the fault in the input. Rejections are explained with this program
        instead, so that errors are the same under every table.
        """
        spec = self.syntax.spec
        if not spec.follows:
            return self
        paths = [frozenset((t,) if t != END else () for t in each) for each in spec.follows]

        def row(state: int) -> Row:
            known = self.row(state)
            return known._replace(
                reductions={c: paths[spec.conjuncts[c][0]] for c in known.reductions}
            )

        return Program(self.syntax, self.lexicon, row, 1)

    def firsts(self, paths: Paths) -> frozenset[int]:
        """The first terminal of each look-ahead, with END for an empty one."""
        if paths not in self._firsts:
            self._firsts[paths] = frozenset(path[0] if path else END for path in paths)
        return self._firsts[paths]


class State:
    """One state of the table. Every arc into it is labelled `symbol`."""

    def __init__(self, program: Program, number: int, symbol: int) -> None:
        self.program = program
        self.number = number
        self.symbol = symbol
        self.view: View = {None: self}
        self.successors: dict[int, State] = {}
        self.plans: dict[Any, Plan] = {}
        self.candidates: dict[str, tuple[Candidate, ...]] = {}

    @cached_property
    def row(self) -> Row:
        return self.program.row(self.number)

    def after(self, symbol: int) -> "State":
        state = self.successors[symbol] = self.program.state(self.row.transitions[symbol], symbol)
        return state

    @cached_property
    def shiftable(self) -> frozenset[int]:
        return frozenset(
            s for s in self.row.transitions if s < self.program.syntax.first_nonterminal
        )

    @cached_property
    def wanted(self) -> frozenset[int]:
        """The terminals that a stack with this state on top may shift next, after any reductions.

        Where a rule's conjuncts start with different terminals that match the same text, a
        look-ahead set may name only one of them, as PFIRST does. The other conjuncts must start
        too, so their first terminals are added.
        """
        ahead = frozenset[int]().union(*map(self.program.firsts, self.row.reductions.values()))
        conjunct_starts = self.program.syntax.spec.conjunct_starts
        return self.shiftable.union(ahead, *(c for c in conjunct_starts if not ahead.isdisjoint(c)))

    @cached_property
    def leap_rule(self) -> tuple[int, int] | None:
        """The head and length of a right-recursive plain rule, if this state can only reduce it."""
        syntax = self.program.syntax
        conjunct, dot = syntax.items[self.row.kernel[0]]
        head, body = syntax.spec.conjuncts[conjunct]
        alone = len(self.row.kernel) == 1 and dot == len(body)
        plain = head in syntax.right_recursive and conjunct not in syntax.in_boolean_rule
        return (head, dot) if alone and plain else None

    @cached_property
    def _after_empty(self) -> "list[State]":
        nullable = self.program.syntax.nullable
        return [self.after(symbol) for symbol in self.row.transitions if symbol in nullable]

    @cached_property
    def _readable(self) -> frozenset[int]:
        """The terminals that can be shifted here, or after some empty arcs."""
        reached = {self}
        stack = [self]
        while stack:
            fresh = set(stack.pop()._after_empty) - reached
            reached |= fresh
            stack += fresh
        return frozenset().union(*(state.shiftable for state in reached))

    def candidates_for(self, character: str) -> tuple[Candidate, ...]:
        """The wanted terminals whose match may start with `character`."""
        if character not in self.candidates:
            lexicon = self.program.lexicon
            numbers = filter(self.wanted.__contains__, lexicon.starting_with(character))
            self.candidates[character] = tuple(map(lexicon.candidate, numbers))
        return self.candidates[character]

    def terminals_at(self, character: str) -> tuple[Ahead, Any, bool]:
        """What the plain loop needs in order to scan at `character`.

        If the character determines the look-ahead, the result is that look-ahead, its matcher (None
        if the match is just this character), and whether ignored text is skipped afterwards.
        Otherwise it is `(0, candidates, False)`, and the loop tries each candidate.
        """
        lexicon = self.program.lexicon
        candidates = self.candidates_for(character)
        terminals = [lexicon.terminals[number] for number, _ in candidates]
        skips = {each.skips and bool(lexicon.ignore) for each in terminals}
        entry: tuple[Ahead, Any, bool] = (0, candidates, False)
        if len(skips) == 1 and all(self._is_unguarded(each, character) for each in terminals):
            if len(candidates) == 1:
                entry = (*candidates[0], skips.pop())
            elif not any(matcher for _, matcher in candidates):
                entry = (frozenset(number for number, _ in candidates), None, skips.pop())
        self.view[character] = entry
        return entry

    def _is_unguarded(self, terminal: TerminalSpec, character: str) -> bool:
        """Whether a match that starts with `character` is an ordinary token, needing no test."""
        program = self.program
        if terminal.guard is None:
            return terminal.role != "gap"
        return all(
            each.test == "same" and not program.lexicon.candidates(character, each.terminals)
            for each in program.syntax.rules[terminal.guard].conditions
        )

    def action(self, ahead: Ahead) -> Action:
        """The plain loop's move. It is NEEDS_GRAPH unless there is exactly one that it can make."""
        terminals = {ahead} if isinstance(ahead, int) else ahead
        moves = [
            self._reduction(conjunct)
            for conjunct, paths in self.row.reductions.items()
            if not self.program.firsts(paths).isdisjoint(terminals)
            and not self._is_ruled_out(conjunct, terminals)
        ]
        dependent = self.shiftable & terminals & self.program.syntax.dependent
        for terminal in (self.shiftable & terminals) - dependent:
            moves.append((SHIFT, self.after(terminal).view, None, 0, terminal))
        if ahead == END and self is self.program.accepting:
            moves.append((ACCEPT, None, None, 0, 0))
        move = moves[0] if len(moves) == 1 else _LEAVE_LOOP
        if len(dependent) > 1:
            move = _LEAVE_LOOP
        elif dependent:
            # After a prefix, the only other move is for an empty match.
            (terminal,) = dependent
            is_alone = not moves or self.program.lexicon.terminals[terminal].has_prefix
            shift = (SHIFT, self.after(terminal).view, None, 0, terminal)
            move = DEPENDENT, (shift if is_alone else _LEAVE_LOOP, move), None, 0, terminal
        self.view[ahead] = move
        return move

    def _is_ruled_out(self, conjunct: int, terminals: Set[int]) -> bool:
        """Whether each rule with this conjunct has a `!` that forbids one of `terminals` next."""
        syntax = self.program.syntax
        return conjunct not in syntax.negated and all(
            any(c.test == "next" and not terminals.isdisjoint(c.terminals) for c in rule.conditions)
            for rule in map(syntax.rules.__getitem__, syntax.rules_with[conjunct])
        )

    def _reduction(self, conjunct: int) -> Action:
        syntax = self.program.syntax
        head, body = syntax.spec.conjuncts[conjunct]
        numbers = syntax.rules_with[conjunct]
        if len(numbers) != 1 or head in syntax.needs_graph:
            return _LEAVE_LOOP
        rule = syntax.rules[numbers[0]]
        if rule.positive[1:] or rule.negative or conjunct in syntax.negated:
            return _LEAVE_LOOP
        kind, work = rule.kind, 0
        if rule.blank:
            work = BLANK
        elif rule.node_spec:
            kind, work = None, BY_NODE_SPEC
        elif not syntax.may_yield_empty_child.isdisjoint(body):
            work = PLACE_EMPTY
        elif not body or not syntax.spliced.isdisjoint(body):
            work = FLATTEN
        # In a cut text the look-ahead holds every terminal that matches, so `_is_ruled_out` has
        # already decided each `!`.
        settled = syntax.spec.cutting and not syntax.derives_empty(body)
        untested = [
            c for c in rule.conditions if not (settled and c.test == "next" and c.terminals)
        ]
        if untested and numbers[0] not in syntax.guards:
            return TEST, (len(body), head), kind, work, numbers[0]
        return len(body), head, kind, work, numbers[0]

    def plan(self, look: frozenset[Any], long_lookahead: bool) -> Plan:
        """The graph's moves under a look-ahead: a set of paths if it is long, else of terminals."""
        terminals = self.program.firsts(look) if long_lookahead else look
        shifts, dependent = sorted(self.shiftable & terminals), self.program.syntax.dependent
        plan = self.plans[look] = Plan(
            tuple(
                walk
                for walk, paths in self._walks
                if paths is None
                or not look.isdisjoint(paths if long_lookahead else self.program.firsts(paths))
            ),
            tuple(state for state in self._after_empty if state._readable & terminals),
            tuple((t, self.after(t)) for t in shifts if t not in dependent),
            tuple((t, self.after(t)) for t in shifts if t in dependent),
        )
        return plan

    @cached_property
    def _walks(self) -> list[tuple[Walk, Paths | None]]:
        """Each reduction of this state, with its look-aheads, or with None if it needs none."""
        syntax = self.program.syntax
        walks: list[tuple[Walk, Paths | None]] = []
        for item in self.row.kernel:
            conjunct, dot = syntax.items[item]
            head, body = syntax.spec.conjuncts[conjunct]
            if head == END or not syntax.derives_empty(body[dot:]):
                continue
            boolean = [syntax.rules[number].boolean for number in syntax.rules_with[conjunct]]
            purpose = (
                PLAIN * (False in boolean)
                | TESTED * (True in boolean)
                | NOTED * (conjunct in syntax.in_boolean_rule)
            )
            last = self
            for symbol in body[dot:]:
                last = last.after(symbol)
            walk = Walk(item - 1, item - dot, conjunct, head, purpose)
            walks.append((walk, last.row.reductions[conjunct]))
            if conjunct in syntax.absorbing and dot == len(body) - 1:
                # This walk gets negative item numbers, so that it does not share the reduction's
                # sets of visited nodes.
                shift = len(syntax.items)
                front = Walk(item - 1 - shift, item - dot - shift, conjunct, head, ABSORB)
                walks.append((front, None))
        return walks


_LEAVE_LOOP: Action = (NEEDS_GRAPH, None, None, 0, 0)
