"""Tries an edit by parsing the edited text, from the latest saved graph that it cannot affect.

Saving a graph is cheap, since the nodes under its top never change.
"""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from glrbool.runtime.explain.rejection import advanced, beginning, last_live_graph, swept
from glrbool.runtime.glr.driver import Driver
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import Liveness, is_alive
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.repair.rereading import Rereader

_FIRST_STRIDE = 256  # characters between two saved graphs, at first
_LONGEST_STRIDE = 4096  # the stride grows beyond this only if testing a graph takes a search of it
_NEAR = 12  # a graph is saved at each of this many steps before an error
_NEAR_CHARACTERS = 120  # how far back those steps are sought, if the text is not cut
_PER_UNIT = 100  # characters or arcs that count as one unit of work


class Edit(NamedTuple):
    """Replace the span from `start` to `end`. That may change the tokens from `anchor` on."""

    start: int
    end: int
    replacement: str
    anchor: int

    def applied(self, text: str) -> str:
        return "".join([text[: self.start], self.replacement, text[self.end :]])


class Outcome(NamedTuple):
    """The result of a trial. `graph` is None if the parse died.

    `reach` is how far the parse got, as an offset in the text without the edit.
    """

    reach: int
    graph: Graph | None


class Trials:
    """The text as it is repaired so far, with the graphs that were saved while parsing it.

    `work` counts the effort so far, where a short trial is one unit. It is the same on every run,
    so the result of a repair does not depend on the machine.
    """

    def __init__(self, program: Program, scanner: Rereader) -> None:
        self.scanner = scanner
        self.text = scanner.text
        self.work = self.budget = 0
        self.near: list[int] = []  # the offsets of the last steps up to the error
        self._program = program
        self._saved: list[Graph] = []
        # For each saved graph, where the last token that it looked at starts.
        self._offsets: list[int] = []

    @property
    def is_spent(self) -> bool:
        return self.work > self.budget

    def next_fault(self) -> Graph | None:
        """The graph at the next error position, or None if the text is accepted."""
        graph, offset = self._resumed(self.text, len(self.text) + 1)
        stride = _FIRST_STRIDE
        while True:
            limit = self.scanner.read_to(offset + stride)
            probe = advanced(graph, limit)
            if probe.accepted:
                return None
            if not is_alive(probe):
                break
            graph, offset = probe, offset + stride
            self._save(graph)
            if stride < _LONGEST_STRIDE or graph.syntax.has_parallel_conjuncts:
                stride *= 2
        graph_at_error = last_live_graph(graph, min(limit, self.scanner.stop))
        self._save_steps(min(graph_at_error.layers))
        self.scanner.read_to(self.near[-1] + _LONGEST_STRIDE)
        return graph_at_error

    def _save(self, graph: Graph) -> None:
        position = max(graph.layers)
        if self.scanner.has_text(position):
            self._saved.append(graph)
            self._offsets.append(self.scanner.offset(position))

    def _save_steps(self, graph_at_error: int) -> None:
        graph = self.before(graph_at_error - (_NEAR if self.scanner.starts else _NEAR_CHARACTERS))
        self._forget(bisect_left(self._saved, min(graph.layers), key=_front))
        self.near = []
        graph = swept(graph)
        while graph.layers and (position := min(graph.layers)) <= graph_at_error:
            self._save(graph)
            self.near.append(self.scanner.offset(position))
            graph = advanced(graph, position + 1)
        self.near = self.near[-_NEAR:]

    def before(self, position: int) -> Graph:
        """The graph that has finished the layers before a position."""
        index = bisect_right(self._saved, position, key=_front)
        graph = self._saved[index - 1] if index else beginning(self._program, self.scanner)
        return advanced(graph, position)

    def _forget(self, kept: int) -> None:
        del self._saved[kept:], self._offsets[kept:]

    def _usable(self, anchor: int) -> int:
        """How many of the saved graphs have read nothing at or after the offset `anchor`."""
        count = len(self._saved)
        while count and self._offsets[count - 1] >= anchor:
            count -= 1
        return count

    def _resumed(self, text: str, anchor: int) -> tuple[Graph, int]:
        """A graph from which to parse `text`, which differs from `anchor` on, and its offset."""
        checkpoint()
        if not (count := self._usable(anchor)):
            self.scanner.reread(text, 0)
            return beginning(self._program, self.scanner), 0
        graph = self._saved[count - 1].branch()
        self.scanner.reread(text, min(graph.layers))
        self.work += len(graph.absorbed) // _PER_UNIT
        graph.absorbed = {key: at for key, at in graph.absorbed.items() if at < min(graph.layers)}
        return graph, self._offsets[count - 1]

    def run(self, edit: Edit, goal: int) -> Outcome:
        """Parse the edited text up to the offset `goal`, or to its end.

        If the text is accepted, the `reach` lies beyond the end.
        """
        growth = len(edit.replacement) - edit.end + edit.start
        graph, offset = self._resumed(edit.applied(self.text), edit.anchor)
        is_open = self._advance(graph, offset, self.scanner.read_to(goal + growth))
        if is_open or graph.accepted:
            return Outcome(goal if is_open else len(self.text) + 1, graph)
        # With several conjuncts, the last stack may have run on long after its rule failed, so its
        # position says nothing.
        is_exact = not graph.syntax.has_parallel_conjuncts
        return Outcome(self.scanner.offset(graph.position) - growth if is_exact else 0, None)

    def after(self, edit: Edit) -> Graph | None:
        """The graph at the end of an edit's replacement, as if the input stopped there."""
        graph, offset = self._resumed(self.text[: edit.start] + edit.replacement, edit.anchor)
        return graph if self._advance(graph, offset, self.scanner.open_end()) else None

    def _advance(self, graph: Graph, offset: int, limit: int) -> bool:
        """Parse up to the position `limit`. Returns whether the start symbol is still open."""
        Driver(graph).run(limit)
        read = self.scanner.offset(min(graph.layers, default=graph.position)) - offset
        self.work += 1 + (max(0, read) + len(self.text) // 5_000) // _PER_UNIT
        if not graph.layers or not graph.syntax.has_parallel_conjuncts:
            return bool(graph.layers)
        liveness = Liveness(graph)
        self.work += liveness.cost // _PER_UNIT
        return liveness.alive

    def keep(self, edit: Edit) -> None:
        """Apply an edit for good."""
        self._forget(self._usable(edit.anchor))
        self.text = edit.applied(self.text)


def _front(graph: Graph) -> int:
    return min(graph.layers)
