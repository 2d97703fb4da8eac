"""The graph-structured stack of the `fast` engine.

A node is a state at a position, a layer is all the nodes at one position, and an arc says that a
symbol matches the text between two nodes. `Graph.step` makes every reduction at the next layer (a
phase), and then shifts.

No arc is ever removed. A rule with one conjunct is reduced at once, since further arcs cannot make
it false. A Boolean rule waits in a queue until the results of all its conjuncts are final.
docs/architecture.md shows why that is right, and bounds its cost.
"""

from collections.abc import Callable
from copy import copy
from functools import partial
from heapq import heappop, heappush
from operator import attrgetter
from typing import Any, NamedTuple

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.glr.dependent import dependent_shifts
from glrbool.runtime.glr.endings import Endings, Leads
from glrbool.runtime.glr.leaps import Leaps
from glrbool.runtime.glr.loop import Stack
from glrbool.runtime.glr.nodes import Entry, Node
from glrbool.runtime.glr.program import ABSORB, NOTED, PLAIN, TESTED, Program, State
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.conditions import failed_condition
from glrbool.runtime.scan.lexicon import Candidate
from glrbool.runtime.scan.scanner import Matches, Scanner
from glrbool.runtime.syntax import END


class Failure(NamedTuple):
    """A Boolean rule that did not hold on a span.

    `matched` has an entry for each of the rule's `texts`. For a conjunct, it says whether the
    conjunct matched the span. For a condition, it says whether that condition is the one that
    failed.
    """

    rule: int
    start: int
    end: int
    matched: tuple[bool, ...]


Layer = dict[State, Node]
Found = set[tuple[int, int]]  # (conjunct, start) of each conjunct that matches up to the top layer
_NO_INPUT = frozenset([END])


class Graph:
    """The stack of one parse.

    `layers` holds the pending layers: those that a shift has reached, and whose phase has not run
    yet. Terminals differ in length, so several layers can be pending. Earlier nodes are reachable
    only through `Node.below`.
    """

    def __init__(self, program: Program, scanner: Scanner, chart: Chart | None = None) -> None:
        self.program = program
        self.syntax = program.syntax
        self.scanner = scanner
        self.chart = chart
        self.long_lookahead = program.k > 1
        self.layers: dict[int, Layer] = {}
        self.position = -1  # of the last phase that ran
        self.can_end = False  # whether the start symbol spans all that was read
        self.arcs = 0  # a measure of the work done
        # Maps (absorbing conjunct, start) to the position from which on the conjunct is known to
        # match, however far the span goes.
        self.absorbed: dict[tuple[int, int], int] = {}
        # For explaining errors: a list that collects the Boolean rules that fail, and a test
        # `assumption(rule, start)` for failed rules that are to be treated as if they had held.
        self.failures: list[Failure] | None = None
        self.assumption: Callable[[int, int], bool] | None = None
        self._leaps = Leaps()
        self._leads: Leads = {}
        self.restart((program.initial.view, scanner.first, None, None), None)

    def restart(self, stack: Stack, values: Chart | None) -> None:
        """Continue from a stack of the plain loop.

        The values on that stack are added to the chart `values` when a reduction reaches them.
        """
        self._values = values
        top = Entry(stack, values)
        self.layers = {top.position: {top.state: top}}

    def branch(self) -> "Graph":
        """A copy that can be advanced without affecting this graph.

        Only the pending layers are copied. The nodes under them never change, so they are shared.
        """
        twin = copy(self)
        twin._leads = dict(self._leads)
        twin.layers = {
            position: {
                state: node if type(node) is Entry else Node(state, position, set(node.below))
                for state, node in layer.items()
            }
            for position, layer in self.layers.items()
        }
        return twin

    @property
    def accepted(self) -> bool:
        return self.can_end and self.position == self.scanner.stop

    def has_absorbed(self, conjunct: int, start: int) -> bool:
        return self.absorbed.get((conjunct, start), self.position + 1) <= self.position

    def scan(self, position: int) -> Matches:
        """The terminals that match at a pending layer, among those that the layer's states want."""
        scanner = self.scanner
        if position == scanner.stop or scanner.starts:
            return scanner.match_any(position)
        character = scanner.text[position]
        candidates: set[Candidate] = set()
        for state in self.layers[position]:
            candidates.update(state.candidates.get(character) or state.candidates_for(character))
        return scanner.match(candidates, position)

    def step(self, assumed: Matches | None = None) -> Layer:
        """Run the reduction phase and the shifts of the next layer, and return that layer.

        If `assumed` is given, the step uses those matches instead of scanning the input. They may
        include END.
        """
        position = self.position = min(self.layers)
        matches = self.scan(position) if assumed is None else assumed
        long_lookahead = self.long_lookahead and assumed is None
        look: frozenset[Any]
        if long_lookahead:
            look = self.scanner.paths(position, self.program.k)
        else:
            ended = assumed is None and position == self.scanner.stop
            look = _NO_INPUT if ended else frozenset(matches)
        layers, chart = self.layers, self.chart
        layer = layers.pop(position)
        self._reduce(layer, look, long_lookahead)
        self.can_end = self.program.accepting in layer or (
            position == self.scanner.first and self.syntax.spec.start in self.syntax.nullable
        )
        nodes = list(layer.values())
        # The list grows. Arcs for empty symbols are added last, and no reduction is needed over
        # them, since `_reduce` has already reduced each conjunct whose remainder can be empty.
        for node in nodes:
            state = node.state
            _, empties, shifts, dependent = state.plans.get(look) or state.plan(
                look, long_lookahead
            )
            for state in empties:
                if state in layer:
                    layer[state].below.add(node)
                else:
                    layer[state] = Node(state, position, {node})
                    nodes.append(layer[state])
            for terminal, state in shifts:
                if terminal not in matches:  # it is in a look-ahead path, but was not scanned
                    continue
                end, after = matches[terminal]
                landing = layers.get(after)
                if landing is None:
                    layers[after] = {state: Node(state, after, {node})}
                elif state in landing:
                    landing[state].below.add(node)
                else:
                    landing[state] = Node(state, after, {node})
                if chart is not None:
                    chart.add_token(terminal, position, end, after)
            for terminal, state in dependent:
                self._shift_dependent(node, terminal, state, matches[terminal])
        self.arcs += len(nodes)
        return layer

    def _shift_dependent(
        self, node: Node, terminal: int, state: State, match: tuple[int, int]
    ) -> None:
        for source, (end, after) in dependent_shifts(self.scanner, node, terminal, match):
            landing = self.layers.setdefault(after, {})
            landing.setdefault(state, Node(state, after, set())).below.add(source)
            if self.chart is not None:
                self.chart.add_token(terminal, node.position, end, after)

    def _reduce(self, layer: Layer, look: frozenset[Any], long_lookahead: bool) -> None:
        """Add every arc that ends in this layer and starts in an earlier one."""
        ranks = self.syntax.spec.ranks
        # The arcs into this layer that no reduction has walked back from yet.
        fresh = {state: node.below for state, node in layer.items()}
        visited: dict[int, set[Node]] = {}  # by item: the nodes that a walk has already passed
        found: Found = set()
        held: Found = set()  # (rule, start) of the Boolean rules that hold up to this layer
        shifted = list(layer.values())
        waiting: dict[tuple[int, int, int], list[Node]] = {}
        # Boolean rules to test, as (-start, rank, head): latest start first, then lowest rank.
        queue: list[tuple[int, int, int]] = []
        # By start and rank, the tests to repeat when a rule newly holds: see `Syntax.retested`.
        tested: dict[tuple[int, int], list[tuple[tuple[int, int, int], list[Node]]]] = {}
        while fresh or queue:
            checkpoint()
            if not fresh:
                key = heappop(queue)
                origins, count = waiting.pop(key), len(held)
                if self._test(key[2], -key[0], found, held, shifted):
                    self._link(key[2], origins, layer, fresh)
                if key[2] in self.syntax.retested:
                    tested.setdefault(key[:2], []).append((key, origins))
                    for again, origins in tested.pop(key[:2]) if len(held) > count else ():
                        if again not in waiting:
                            heappush(queue, again)
                        waiting.setdefault(again, []).extend(origins)
                continue
            state, sources = fresh.popitem()
            for item, first_item, conjunct, head, purpose in (
                state.plans.get(look) or state.plan(look, long_lookahead)
            )[0]:
                nodes = sources
                while nodes:
                    if len(nodes) > 1:  # a single path is cheaper to walk again than to record
                        known = visited.get(item)
                        if known is None:
                            visited[item] = set(nodes)
                        else:
                            nodes = nodes - known
                            known |= nodes
                    if item == first_item:
                        break
                    item -= 1
                    if len(nodes) == 1:
                        (node,) = nodes
                        nodes = node.below
                    else:
                        nodes = set().union(*[node.below for node in nodes])
                if purpose & PLAIN:
                    self._link(head, nodes, layer, fresh)
                if purpose & NOTED:
                    for node in nodes:
                        found.add((conjunct, node.position))
                        if purpose & TESTED:
                            key = (-node.position, ranks[head], head)
                            if key in waiting:
                                waiting[key].append(node)
                            else:
                                waiting[key] = [node]
                                heappush(queue, key)
                elif purpose == ABSORB and not (self.scanner.starts or self.assumption):
                    for node in nodes:
                        if (conjunct, node.position) not in self.absorbed:
                            self._absorb(conjunct, node.position)
        if self.syntax.may_start_with_gap:
            arcs = ((s.symbol, each.position) for s, node in layer.items() for each in node.below)
            self._endings(held, shifted).record_leads(arcs)

    def _absorb(self, conjunct: int, start: int) -> None:
        """Record that an absorbing conjunct matches every span from `start` to here or beyond.

        If the conjunct skips ignored text, that is known only if it has skipped the same text as a
        repetition of single characters would.
        """
        if not self.syntax.absorbing[conjunct] or self.scanner.reaches_by_characters(
            start, self.position
        ):
            self.absorbed[conjunct, start] = self.position

    def _link(
        self,
        head: int,
        origins: set[Node] | list[Node],
        layer: Layer,
        fresh: dict[State, set[Node]],
    ) -> None:
        """Add an arc for `head` from each origin to the top layer. New arcs go into `fresh`."""
        position, chart = self.position, self.chart
        for origin in origins:
            state = origin.state.successors.get(head) or origin.state.after(head)
            if state.leap_rule:
                origin, symbol = self._leaps.land((origin, head), position, chart, self._values)
                state = origin.state.after(symbol)
            node = layer.get(state)
            if node is None:
                layer[state] = Node(state, position, {origin})
            elif origin in node.below:
                continue
            else:
                node.below.add(origin)
                self.arcs += 1
            if state in fresh:
                fresh[state].add(origin)
            else:
                fresh[state] = {origin}
            if chart is not None:
                chart.add(state.symbol, origin.position, position)

    def _test(self, head: int, start: int, found: Found, held: Found, shifted: list[Node]) -> bool:
        """Whether a Boolean rule for `head` holds from `start` to the top layer.

        `found` pools the conjuncts of all the nodes at a position. At a node that is a dead end,
        the look-ahead may prevent the reduction of a negative conjunct. Tested alone, that node
        would get an arc that is false, and the chart would record it.
        """
        end, holds = self.position, False
        for number in self.syntax.boolean_rules_of[head]:
            rule = self.syntax.rules[number]
            matched = [(conjunct, start) in found for conjunct in rule.positive]
            violated = [(c, start) in found or self.has_absorbed(c, start) for c in rule.negative]
            failed = None
            if all(matched) and not any(violated):
                if rule.conditions:
                    texts = partial(self._texts, rule.positive[0], start, held, shifted)
                    failed = failed_condition(self.scanner, rule, start, end, texts)
                if failed is None:
                    holds = True
                    held.add((number, start))
                    if self.chart is not None:
                        self.chart.held.add((number, start, end))
                    continue
            if self.failures is not None and any(matched):
                violated += [index == failed for index in range(len(rule.conditions))]
                self.failures.append(Failure(number, start, end, (*matched, *violated)))
            if self.assumption is not None and self.assumption(number, start):
                holds = True
                held.add((number, start))
        return holds

    def _texts(
        self, conjunct: int, start: int, held: Found, shifted: list[Node], first: int | None
    ) -> list[tuple[int, int]]:
        if not self.scanner.lexicon.ignore:
            return [(start, self.position)]
        return self._endings(held, shifted).texts(conjunct, start, first)

    def _endings(self, held: Found, shifted: list[Node]) -> Endings[Node]:
        shifts = [(node.state.symbol, source) for node in shifted for source in node.below]
        locate, below = attrgetter("position", "state.number"), attrgetter("below")
        return Endings(
            self.program, self.scanner, self.position, shifts, locate, below, held, self._leads
        )
