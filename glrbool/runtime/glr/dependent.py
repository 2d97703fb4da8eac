"""Shifts a dependent terminal in the graph, where its match may differ from path to path.

The node that shifts such a terminal has the arcs of its prefix, and each arc's source is where a
field starts. If the matches for those sources end at different places, the node is split: each
match is shifted from a copy that keeps only the sources it is right for. Every path through the
graph is then a true one, and reductions need no test of their own.
"""

from collections.abc import Iterator

from glrbool.runtime.glr.nodes import Node
from glrbool.runtime.scan.scanner import UNRESOLVED, Scanner


def dependent_shifts(
    scanner: Scanner, node: Node, terminal: int, match: tuple[int, int]
) -> Iterator[tuple[Node, tuple[int, int]]]:
    """Each match of `terminal` after `node`, with the node to shift it from.

    A `match` that is not UNRESOLVED is one that the explanation of an error assumes. It stands for
    the terminal wherever that could take some text.
    """
    has_prefix = scanner.lexicon.terminals[terminal].has_prefix
    sources: dict[tuple[int, int], set[Node]] = {}
    for source in node.below if has_prefix else [node]:
        if match == UNRESOLVED:
            found = scanner.match_dependent(terminal, source.position, node.position)
        else:
            may_match = scanner.may_take_text(terminal, source.position, node.position)
            found = match if may_match else None
        if found and found[1] > node.position:
            sources.setdefault(found, set()).add(source)
    for found, own in sources.items():
        is_whole = not has_prefix or len(own) == len(node.below)
        yield node if is_whole else Node(node.state, node.position, own), found
