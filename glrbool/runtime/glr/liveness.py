"""Finds the parts of a graph that can still affect whether the input is accepted.

Each conjunct of a rule has stacks of its own, so the stacks of one conjunct may run on long after
another has failed. Two terms tell the useful stacks from those:

- A rule that starts at a position is *open* while each of its positive conjuncts can still reach a
  pending layer, and none of its absorbing negative conjuncts has matched.
- An open rule is *needed* if the start symbol waits for it, directly or through other open rules.

Only the arcs on conjuncts of needed rules matter. A sweep removes the others.
"""

from typing import NamedTuple

from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.nodes import Entry, Node
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import END

Instance = tuple[Node, int]  # a node, and an item of its state
Call = tuple[int, int]  # a nonterminal or a conjunct, and the position where it starts


class Needs(NamedTuple):
    """The needed arcs, as the sources of each node, and the needed (nonterminal, start) pairs."""

    arcs: dict[Node, set[Node]]
    calls: set[Call]


class Liveness:
    """The open rules of a graph, found by a search from the pending layers down to the root.

    The search stops at the position `cutoff`, and treats whatever it reaches before that position
    as needed. `cost` counts the steps of the search.
    """

    def __init__(self, graph: Graph, cutoff: int = 0) -> None:
        self._graph = graph
        self._cutoff = cutoff
        # For each instance, the nodes at which its item continues, with the dot moved one symbol
        # on.
        self._next: dict[Instance, list[Node]] = {}
        self._awaiting: set[Instance] = set()  # instances whose next symbol has an open rule
        self._starts: dict[Call, list[Node]] = {}  # the nodes where each open conjunct starts
        self._open: set[Call] = set()
        self._roots: list[Instance] = []
        self.cost = 0
        self._search()

    @property
    def alive(self) -> bool:
        return bool(self._roots)

    def _search(self) -> None:
        syntax = self._graph.syntax
        work = [
            (node, item)
            for layer in self._graph.layers.values()
            for node in layer.values()
            for item in node.state.row.kernel
        ]
        self._next.update((instance, []) for instance in work)
        not_yet_open: dict[Call, list[Node]] = {}

        def reach(instance: Instance) -> list[Node]:
            if instance not in self._next:
                self._next[instance] = []
                work.append(instance)
            return self._next[instance]

        while work:
            checkpoint()
            node, item = work.pop()
            if node.position < self._cutoff:
                self._roots.append((node, item))
                continue
            conjunct, dot = syntax.items[item]
            self.cost += len(node.below) if dot else 1
            if dot:
                for source in node.below:
                    reach((source, item - 1)).append(node)
                continue
            head = syntax.spec.conjuncts[conjunct][0]
            if head == END:
                self._roots.append((node, item))
                continue
            self._starts.setdefault((conjunct, node.position), []).append(node)
            call = (head, node.position)
            not_yet_open.setdefault(call, []).append(node)
            if call in self._open or any(
                self._is_open(rule, node.position) for rule in syntax.rules_with[conjunct]
            ):
                self._open.add(call)
                for caller in not_yet_open.pop(call):
                    for later in caller.state.after(head).row.kernel:
                        reach((caller, later - 1))
                        self._awaiting.add((caller, later - 1))

    def _is_open(self, number: int, start: int) -> bool:
        rule = self._graph.syntax.rules[number]
        for conjunct in rule.positive:
            if (conjunct, start) not in self._starts:
                return False
        return not any(self._graph.has_absorbed(conjunct, start) for conjunct in rule.negative)

    def needs(self, *, negative: bool) -> Needs:
        """What the start symbol waits for. With `negative`, that includes negative conjuncts."""
        syntax = self._graph.syntax
        needs = Needs({}, set())
        work = list(self._roots)
        seen = set(work)
        while work:
            checkpoint()
            node, item = instance = work.pop()
            onward = []
            for later in self._next[instance]:
                needs.arcs.setdefault(later, set()).add(node)
                onward.append((later, item + 1))
            if instance in self._awaiting:
                conjunct, dot = syntax.items[item]
                call = (syntax.bodies[conjunct][dot], node.position)
                if call not in needs.calls:
                    needs.calls.add(call)
                    onward += self._beginnings(call, negative)
            work += [each for each in onward if each not in seen]
            seen.update(onward)
        return needs

    def _beginnings(self, call: Call, negative: bool) -> list[Instance]:
        """The instances at which the conjuncts of a nonterminal's open rules begin."""
        syntax = self._graph.syntax
        head, start = call
        rules = [syntax.rules[n] for n in syntax.rules_of[head] if self._is_open(n, start)]
        return [
            (node, syntax.first_item[conjunct])
            for rule in rules
            for conjunct in (rule.positive + rule.negative if negative else rule.positive)
            for node in self._starts.get((conjunct, start), ())
        ]

    def sweep(self) -> bool:
        """Remove the arcs that are not needed from the graph. Returns whether there were any.

        Nodes are copied instead of changed, because other branches of the graph share them.
        """
        graph = self._graph
        arcs = self.needs(negative=True).arcs
        copies = {
            node: Node(node.state, node.position, set()) for node in arcs if type(node) is not Entry
        }
        smaller = False
        for node, twin in copies.items():
            twin.below.update(copies.get(source, source) for source in arcs[node])
            smaller |= len(twin.below) < len(node.below)
        layers = {}
        for position, layer in graph.layers.items():
            kept = {
                state: copies.get(node, node)
                for state, node in layer.items()
                if node in arcs or state is graph.program.initial
            }
            smaller |= len(kept) < len(layer)
            if kept:
                layers[position] = kept
        graph.layers = layers
        return smaller


def is_alive(graph: Graph) -> bool:
    """Whether the start symbol is still open, so that more input might complete it."""
    return bool(graph.layers) and (not graph.syntax.has_parallel_conjuncts or Liveness(graph).alive)
