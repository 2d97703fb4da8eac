"""The graph-structured stack as a networkx graph, following Okhotin (2006), sections 4 and 8.

A reduction phase runs in rounds, and each round makes all its reductions and invalidations at once.
Terminals here span several characters and may overlap, so two things differ from the paper: the
look-ahead is a set, and a shift may land in any later layer.

The paper excludes grammars with a negatively fed cycle. For those, see `Stack._restart_cycles`.
"""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import networkx as nx

from glrbool.runtime.glr.endings import Endings, Leads
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.conditions import failed_condition
from glrbool.runtime.scan.scanner import UNRESOLVED, Scanner

Action = Literal["shift", "reduce", "invalidate"]


class Vertex(NamedTuple):
    position: int
    state: int


Match = tuple[int, int]  # the end of a terminal's text, and the next position
Arc = tuple[Vertex, Vertex]
Justified = dict[Arc, list[int]]  # nonterminal arcs into the top layer, each with its rules
# Gets the action, the arc, the arc's symbol and the round.
Observer = Callable[[Action, Arc, int, int], None]


class Stack:
    """One parse. Each arc has a `symbol`, and a nonterminal's arc has the `rules` that justify it.

    Branches that could not shift are kept in the graph, because the forest is read from them. They
    do no harm, since no walk back from the top layer reaches them.
    """

    def __init__(
        self,
        program: Program,
        scanner: Scanner,
        observer: Observer | None = None,
        *,
        restarts_cycles: bool = False,
    ) -> None:
        self.program = program
        self.scanner = scanner
        self.source = Vertex(scanner.first, 0)
        self.goal = Vertex(scanner.stop, program.accepting.number)
        self.graph: nx.DiGraph[Vertex] = nx.DiGraph()
        self.graph.add_node(self.source)
        self._restarts_cycles = restarts_cycles
        # Whether a condition's text may depend on how its span is read.
        self._has_endings = bool(program.lexicon.ignore) and any(
            rule.conditions for rule in program.syntax.rules
        )
        self._leads: Leads = {}
        self._observe = observer or (lambda *_: None)
        self._layers = {scanner.first: {self.source: None}}

    def run(self) -> bool:
        """Alternate reduction phases and shift phases. Returns whether the input is accepted."""
        while self._layers:
            position = min(self._layers)
            self._reduction_phase(position)
            self._shift_phase(position)
        return self.graph.has_edge(self.source, self.goal)

    def delta(self, vertex: Vertex, symbol: int, position: int) -> Vertex:
        """The vertex at `position` whose state follows that of `vertex` on `symbol`."""
        return Vertex(position, self.program.row(vertex.state).transitions[symbol])

    def _add(self, action: Action, arc: Arc, symbol: int, round: int) -> None:
        self.graph.add_edge(*arc, symbol=symbol)
        self._layers.setdefault(arc[1].position, {})[arc[1]] = None
        self._observe(action, arc, symbol, round)

    def _shift_phase(self, position: int) -> None:
        top = self._layers.pop(position)
        for terminal, match in self.scanner.match_any(position).items():
            for vertex in sorted(top):
                if terminal not in self.program.row(vertex.state).transitions:
                    continue
                for end, after in self._resolved(vertex, terminal, match):
                    arc = (vertex, self.delta(vertex, terminal, after))
                    self._add("shift", arc, terminal, 0)
                    self.graph.edges[arc]["text_end"] = end

    def _resolved(self, vertex: Vertex, terminal: int, match: Match) -> list[Match]:
        """The matches of a terminal. A dependent one has a match for each origin of its prefix."""
        if match != UNRESOLVED:
            return [match]
        has_prefix = self.scanner.lexicon.terminals[terminal].has_prefix
        origins = self.graph.predecessors(vertex) if has_prefix else [vertex]
        found = {
            self.scanner.match_dependent(terminal, o.position, vertex.position) for o in origins
        }
        return sorted(each for each in found if each and each[1] > vertex.position)

    def _origins(self, vertex: Vertex, body: tuple[int, ...]) -> set[Vertex]:
        """The vertices from which the path of a conjunct leads to `vertex`.

        Paths with different fields share the vertex before a dependent terminal. So a path over
        such a terminal counts only if the match is the one for its own origin.
        """
        terminal = self.program.syntax.after_prefix.get(body[1]) if len(body) == 2 else None
        if terminal is None:
            return self.predecessors(vertex, len(body))[-1]
        return {
            origin
            for middle in self.graph.predecessors(vertex)
            for origin in self.graph.predecessors(middle)
            if (match := self.scanner.match_dependent(terminal, origin.position, middle.position))
            and match[1] == vertex.position
        }

    def _reduction_phase(self, position: int) -> None:
        top = self._layers[position]
        shifted = list(top)
        shifts = [(self.graph.edges[arc]["symbol"], arc[0]) for arc in self.graph.in_edges(shifted)]
        lookahead = self.scanner.paths(position, self.program.k)
        rules = self.program.syntax.rules
        has_endings = self._has_endings
        below, leads = self.graph.predecessors, self._leads
        endings = Endings(
            self.program, self.scanner, position, shifts, lambda each: each, below, (), leads
        )
        present: Justified = {}
        round = 0
        while True:
            round += 1
            gathered = self._gather_conjuncts(position, lookahead)
            held = self._held_rules(present, gathered) if has_endings else set()
            endings = endings._replace(held=held)
            valid = self._valid_arcs(gathered, position, endings)
            # One more rule for an arc may give a condition another text to test.
            is_settled = valid == present if has_endings else valid.keys() == present.keys()
            if self._restarts_cycles and valid.keys() != present.keys():
                valid = self._restart_cycles(valid, present)
            reduced, invalidated = valid.keys() - present.keys(), present.keys() - valid.keys()
            for arc in sorted(reduced):
                self._add("reduce", arc, rules[valid[arc][0]].head, round)
            for arc in sorted(invalidated):
                self.graph.remove_edge(*arc)
                self._observe("invalidate", arc, rules[present[arc][0]].head, round)
            present = valid
            if is_settled:
                break
        for arc, justification in present.items():
            self.graph.edges[arc]["rules"] = justification
        endings.record_leads(((rules[n[0]].head, a[0].position) for a, n in present.items()))
        entered = [end for start, end in present if start.position < position]
        self._remove_unreachable(top, shifted + entered)

    def _held_rules(
        self, present: Justified, gathered: dict[int, set[Vertex]]
    ) -> set[tuple[int, int]]:
        """The rule and the start of each arc, unless a negative conjunct matches from that start.

        At a vertex that is a dead end, the look-ahead may hide a negative conjunct. The false arc
        of such a vertex must not count as a reading for the other vertices at its position.
        """
        rules = self.program.syntax.rules
        found = {(conjunct, each.position) for conjunct in gathered for each in gathered[conjunct]}
        return {
            (number, source.position)
            for (source, _), numbers in present.items()
            for number in numbers
            if not any((conjunct, source.position) in found for conjunct in rules[number].negative)
        }

    def _restart_cycles(self, valid: Justified, present: Justified) -> Justified:
        """The valid arcs, without those on a cycle that may depend on an arc that has changed.

        Arcs on a negatively fed cycle can keep justifying each other after their original reason is
        gone (section 6). An arc depends only on arcs that start later, or that start at the same
        position and are lower in the chain graph. Once those no longer change, the cycle grows from
        nothing to its least solution.
        """
        syntax = self.program.syntax

        def turn(arc: Arc, rules: list[int]) -> tuple[int, int]:
            return -arc[0].position, syntax.spec.ranks[syntax.rules[rules[0]].head]

        either = valid | present
        lowest = min(turn(arc, either[arc]) for arc in valid.keys() ^ present.keys())
        return {
            arc: rules
            for arc, rules in valid.items()
            if syntax.rules[rules[0]].head not in syntax.cyclic or turn(arc, rules) <= lowest
        }

    def _remove_unreachable(self, top: dict[Vertex, None], reached: list[Vertex]) -> None:
        """Remove the vertices of the top layer that the source does not reach.

        `reached` has the vertices with an arc from an earlier layer. Earlier layers are all
        reachable.
        """
        seen = set(reached)
        for vertex in reached:  # grows
            reached += [each for each in self.graph.successors(vertex) if each not in seen]
            seen.update(self.graph.successors(vertex))
        for vertex in top.keys() - seen:
            self.graph.remove_node(vertex)
            del top[vertex]

    def _gather_conjuncts(
        self, position: int, lookahead: frozenset[tuple[int, ...]]
    ) -> dict[int, set[Vertex]]:
        """For each conjunct, the vertices from which its path leads to the top layer."""
        gathered: dict[int, set[Vertex]] = {}
        for vertex in self._layers[position]:
            for conjunct, allowed in self.program.row(vertex.state).reductions.items():
                if not lookahead.isdisjoint(allowed):
                    origins = self._origins(vertex, self.program.syntax.bodies[conjunct])
                    gathered.setdefault(conjunct, set()).update(origins)
        return gathered

    def predecessors(self, vertex: Vertex, length: int) -> list[set[Vertex]]:
        """The sets of Definition 14, for each length of path from 0 to `length`."""
        found = [{vertex}]
        for _ in range(length):
            checkpoint()
            found.append({before for each in found[-1] for before in self.graph.predecessors(each)})
        return found

    def _valid_arcs(
        self, gathered: dict[int, set[Vertex]], position: int, endings: Endings[Vertex]
    ) -> Justified:
        syntax = self.program.syntax
        valid: Justified = {}
        for number in sorted({n for conjunct in gathered for n in syntax.rules_with[conjunct]}):
            rule = syntax.rules[number]
            vertices = set.intersection(*(gathered.get(c, set()) for c in rule.positive))
            for vertex in vertices.difference(*(gathered.get(c, ()) for c in rule.negative)):
                if not rule.conditions or self._passes(number, vertex.position, position, endings):
                    arc = (vertex, self.delta(vertex, rule.head, position))
                    valid.setdefault(arc, []).append(number)
        return valid

    def _passes(self, number: int, start: int, end: int, endings: Endings[Vertex]) -> bool:
        """Whether a rule's conditions hold on a span.

        A condition depends only on the input and on the readings of the rule's first conjunct. The
        rule depends on those already, so the paper's proof still applies.
        """
        rule = self.program.syntax.rules[number]
        if start == end:
            return number in self.program.syntax.empty_rules
        texts = partial(endings.texts, rule.positive[0], start)
        return failed_condition(self.scanner, rule, start, end, texts) is None
