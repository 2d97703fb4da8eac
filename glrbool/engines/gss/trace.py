"""A record of what the `networkx` engine did, with one step for each arc added or removed."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from glrbool.runtime.limits import checkpoint
from glrbool.tables.table import Table

if TYPE_CHECKING:
    import networkx as nx


class Step(NamedTuple):
    """An arc added or removed, from state `source` at `start` to state `target` at `end`.

    Rounds count from 1 in each reduction phase. A shift is in round 0.
    """

    action: str
    symbol: str
    start: int
    end: int
    round: int
    source: int
    target: int


@dataclass(frozen=True)
class Trace:
    """Every step of the `networkx` engine on `text`, with the `table` that numbers its states."""

    text: str
    start: int  # the position of the source node, after any ignored text
    accepted: bool
    steps: tuple[Step, ...] = field(repr=False)
    table: Table = field(repr=False, compare=False)

    def stack(self, step: int | None = None) -> "nx.DiGraph[tuple[int, int]]":
        """The stack after `step` steps, or after all of them.

        A node is a pair (position, state), and an edge has a `symbol`. As in the paper, a branch is
        left out if it does not reach the top layer, or if the source does not reach it.
        """
        import networkx as nx

        source = (self.start, 0)
        graph: nx.DiGraph[tuple[int, int]] = nx.DiGraph()
        graph.add_node(source)
        top = self.start
        for each in self.steps[:step]:
            checkpoint()
            arc = (each.start, each.source), (each.end, each.target)
            top = each.start if each.action == "shift" else each.end
            if each.action == "invalidate":
                graph.remove_edge(*arc)
            else:
                graph.add_edge(*arc, symbol=each.symbol)
        reached = nx.descendants(graph, source)
        tops = [node for node in graph if node[0] >= top]
        reaching = {node for layer in nx.bfs_layers(graph.reverse(False), tops) for node in layer}
        graph.remove_nodes_from(set(graph) - (reached & reaching) - {source})
        return graph
