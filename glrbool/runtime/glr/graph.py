"""The fast engine's graph-structured stack, with the ordered reduction phase.

No arc is ever taken back. What cannot be undone by more arcs is done at once, and a Boolean rule
waits until all its conjuncts are final. docs/architecture.md has the argument and the bound.
"""

from collections.abc import Callable
from copy import copy
from functools import partial
from heapq import heappop, heappush
from operator import attrgetter
from typing import Any, NamedTuple

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.glr.endings import Endings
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

    `matched` is parallel to the rule's `texts`. For a condition it is true if that one failed.
    """

    rule: int
    start: int
    end: int
    matched: tuple[bool, ...]


Layer = dict[State, Node]
Found = set[tuple[int, int]]  # conjunct and start, of what matches up to the top layer
_NO_INPUT = frozenset([END])


class Graph:
    """The stack of one parse. `layers` holds the shifted nodes that no phase has met."""

    def __init__(self, program: Program, scanner: Scanner, chart: Chart | None = None) -> None:
        self.program = program
        self.syntax = program.syntax
        self.scanner = scanner
        self.chart = chart
        self.looks_far = program.k > 1
        self.layers: dict[int, Layer] = {}
        self.position = -1  # of the last phase
        self.can_end = False  # whether the start symbol spans all that was read
        self.arcs = 0  # a measure of the work done
        # (absorbing conjunct, start): the position from which it matches every span.
        self.absorbed: dict[tuple[int, int], int] = {}
        self.failures: list[Failure] | None = None
        self.assumption: Callable[[int, int], bool] | None = None  # that a rule holds from a start
        self._leaps = Leaps()
        self.restart((program.initial.view, scanner.first, None, None), None)

    def restart(self, stack: Stack, values: Chart | None) -> None:
        """Go on from a stack of the plain loop, whose values go to a chart as they are reached."""
        self._values = values
        top = Entry(stack, values)
        self.layers = {top.position: {top.state: top}}

    def branch(self) -> "Graph":
        """A graph that can go on by itself. Nodes under the pending layers never change."""
        twin = copy(self)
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
        """The terminals that match at a pending layer, of those that its states want."""
        scanner = self.scanner
        if position == scanner.stop or scanner.starts:
            return scanner.match_any(position)
        character = scanner.text[position]
        candidates: set[Candidate] = set()
        for state in self.layers[position]:
            candidates.update(state.candidates.get(character) or state.candidates_for(character))
        return scanner.match(candidates, position)

    def step(self, supposed: Matches | None = None) -> Layer:
        """Run the next layer's reduction phase and shifts, on the input or on `supposed` matches.

        Supposed matches may hold END. Gives the finished layer.
        """
        position = self.position = min(self.layers)
        matches = self.scan(position) if supposed is None else supposed
        looks_far = self.looks_far and supposed is None
        look: frozenset[Any]
        if looks_far:
            look = self.scanner.paths(position, self.program.k)
        else:
            ended = supposed is None and position == self.scanner.stop
            look = _NO_INPUT if ended else frozenset(matches)
        layers, chart = self.layers, self.chart
        layer = layers.pop(position)
        self._reduce(layer, look, looks_far)
        self.can_end = self.program.accepting in layer or (
            position == self.scanner.first and self.syntax.spec.start in self.syntax.nullable
        )
        nodes = list(layer.values())
        for node in nodes:  # grows: the empty arcs come last, and nothing is reduced over them
            state = node.state
            _, empties, shifts = state.plans.get(look) or state.plan(look, looks_far)
            for state in empties:
                if state in layer:
                    layer[state].below.add(node)
                else:
                    layer[state] = Node(state, position, {node})
                    nodes.append(layer[state])
            for terminal, state in shifts:
                if terminal not in matches:  # only a longer look-ahead found it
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
        self.arcs += len(nodes)
        return layer

    def _reduce(self, layer: Layer, look: frozenset[Any], looks_far: bool) -> None:
        """Add every arc that ends in this layer and starts in an earlier one."""
        ranks = self.syntax.spec.ranks
        fresh = {state: node.below for state, node in layer.items()}  # arcs not yet walked
        visited: dict[int, set[Node]] = {}  # by item
        found: Found = set()
        held: Found = set()  # rule and start
        shifted = list(layer.values())
        waiting: dict[tuple[int, int, int], list[Node]] = {}
        queue: list[tuple[int, int, int]] = []  # latest start first, then lowest rank
        while fresh or queue:
            checkpoint()
            if not fresh:
                key = heappop(queue)
                origins = waiting.pop(key)
                if self._test(key[2], -key[0], found, held, shifted):
                    self._link(key[2], origins, layer, fresh)
                continue
            state, sources = fresh.popitem()
            for item, first_item, conjunct, head, purpose in (
                state.plans.get(look) or state.plan(look, looks_far)
            )[0]:
                nodes = sources
                while nodes:
                    if len(nodes) > 1:  # a lone path is cheaper to walk again than to remember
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

    def _absorb(self, conjunct: int, start: int) -> None:
        if not self.syntax.absorbing[conjunct] or self.scanner.is_in_step(start, self.position):
            self.absorbed[conjunct, start] = self.position

    def _link(
        self,
        head: int,
        origins: set[Node] | list[Node],
        layer: Layer,
        fresh: dict[State, set[Node]],
    ) -> None:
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
        """Whether a Boolean rule for `head` holds from `start` to here.

        Conjuncts are pooled by position, not by node. A look-ahead may hide a negative conjunct
        from a node that is a dead end, and its wrong arc must not reach the chart.
        """
        end, holds = self.position, False
        for number in self.syntax.boolean_rules_of[head]:
            rule = self.syntax.rules[number]
            matched = [(conjunct, start) in found for conjunct in rule.positive]
            objections = [(c, start) in found or self.has_absorbed(c, start) for c in rule.negative]
            failed = None
            if all(matched) and not any(objections):
                if rule.conditions:
                    ending = partial(self._text_end, rule.positive[0], start, held, shifted)
                    failed = failed_condition(self.scanner, rule, start, end, ending)
                if failed is None:
                    holds = True
                    held.add((number, start))
                    if self.chart is not None:
                        self.chart.held.add((number, start, end))
                    continue
            if self.failures is not None and any(matched):
                objections += [index == failed for index in range(len(rule.conditions))]
                self.failures.append(Failure(number, start, end, (*matched, *objections)))
            holds |= self.assumption is not None and self.assumption(number, start)
        return holds

    def _text_end(self, conjunct: int, start: int, held: Found, shifted: list[Node]) -> int:
        if not self.scanner.starts and not self.scanner.lexicon.ignore:
            return self.position
        shifts = [(node.state.symbol, source) for node in shifted for source in node.below]
        locate, below = attrgetter("position", "state.number"), attrgetter("below")
        endings = Endings(self.program, self.scanner, shifts, locate, below, held)
        return endings.text_end(conjunct, start)
