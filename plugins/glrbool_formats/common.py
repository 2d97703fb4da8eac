"""Text that several formats share: the outline of a tree, and lines that describe a table."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, islice
from typing import NamedTuple, TypeVar

from glrbool import Diagnostic, Forest, Token, Tree
from glrbool.plugin import (
    Conflict,
    Lookahead,
    Table,
    checkpoint,
    digits,
    field_indices,
    listing,
    printable,
    quote,
)

_Item = TypeVar("_Item")

LISTED_TREES = 20  # the most trees that are shown for one forest


class Line(NamedTuple):
    """One line of a tree's outline."""

    depth: int
    text: str
    opens: bool = False  # whether the deeper lines after it are its children
    span: tuple[int, int] | None = None


def is_diagnostics(value: object) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(each, Diagnostic) for each in value)


def with_checkpoints(items: Iterable[_Item]) -> Iterator[_Item]:
    """Yields the items, and checks the time limit before each."""
    for item in items:
        checkpoint()
        yield item


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def first_trees(forest: Forest) -> tuple[str, list[Tree]]:
    """A summary of how many trees a forest has, and its first `LISTED_TREES` trees."""
    trees, number = list(islice(forest, LISTED_TREES)), forest.count()
    if number == math.inf:
        return f"infinitely many trees; {len(trees)} shown, without cycles", trees
    shown = f"; the first {len(trees)} shown" if number > len(trees) else ""
    return f"{digits(int(number))} tree{'' if number == 1 else 's'}{shown}", trees


def title(tree: Tree) -> str:
    return printable(f"{tree.name} => {tree.label}" if tree.label else tree.name)


def is_small(tree: Tree) -> bool:
    """Whether a tree holds at most one token. Such a tree is written out each time it occurs."""
    children = tree.children
    return (
        len(tree.conjuncts) == 1
        and not children[1:]
        and not (children and isinstance(children[0], Tree))
    )


def shared_subtrees(root: Tree) -> set[int]:
    """The ids of the subtrees that have several parents."""
    seen, repeated = set(), set()
    stack = [root]
    while stack:
        checkpoint()
        for conjunct in stack.pop().conjuncts:
            for child in conjunct:
                if not isinstance(child, Tree) or is_small(child):
                    continue
                if id(child) in seen:
                    repeated.add(id(child))
                else:
                    seen.add(id(child))
                    stack.append(child)
    return repeated


def outline(root: Tree) -> Iterator[Line]:
    """The lines that show a tree, from the root down.

    A line `&` stands between conjuncts. A subtree with several parents is written out once, marked
    `#1`, and its later uses say `(see #1)`.
    """
    repeated = shared_subtrees(root)
    numbers: dict[int, int] = {}
    stack: list[Line | tuple[int, str, object]] = [(0, "", root)]
    while stack:
        checkpoint()
        item = stack.pop()
        if isinstance(item, Line):
            yield item
            continue
        depth, text, node = item
        span = (node.start, node.end) if isinstance(node, Tree | Token) else None
        opens = False
        if not isinstance(node, Tree):
            text += node if isinstance(node, str) else _leaf(node)
        elif is_small(node):
            inner = _field_prefixes(node).get(0, "") + _leaf(
                node.children[0] if node.children else node
            )
            text += f"{title(node)} {inner}"
        elif id(node) in numbers:
            text += f"{title(node)} (see #{numbers[id(node)]})"
        else:
            text, opens = text + title(node), True
            if id(node) in repeated:
                text += f" #{numbers.setdefault(id(node), len(numbers) + 1)}"
            stack += reversed(list(_child_lines(node, depth + 1)))
        yield Line(depth, text, opens, span)


def _child_lines(tree: Tree, depth: int) -> Iterator[Line | tuple[int, str, object]]:
    prefixes, indices = _field_prefixes(tree), count()
    for number, conjunct in enumerate(tree.conjuncts):
        if number:
            yield Line(depth, "&")
        if not conjunct:
            yield Line(depth, '""')
        yield from ((depth, prefixes.get(next(indices), ""), child) for child in conjunct)


def _field_prefixes(tree: Tree) -> dict[int, str]:
    """The text to put before each child that is a field, such as `name: `, by the child's index."""
    found: dict[int, str] = {}
    for name, own in field_indices(tree).items():
        indices = own if isinstance(own, list) else [] if own is None else [own]
        for index in indices:
            found[index] = f"{found.get(index, '')}{printable(name)}: "
    return found


def _leaf(node: object) -> str:
    """The quoted text of a token, or the `repr` of a value that a `Transformer` left in a tree."""
    return quoted(node) if isinstance(node, Tree | Token) else printable(repr(node))


def quoted(node: object, longest: int | None = None) -> str:
    """A node's text as a literal. Under `%bytes`, each byte outside ASCII is an escape."""
    text = quote(node.text if isinstance(node, Tree | Token) else str(node), longest)
    if text.isascii() or not isinstance(node, Tree | Token):
        return text
    try:
        bytes(node)
    except TypeError:  # the input was text
        return text
    return text.encode("ascii", "backslashreplace").decode()


def spell(lookaheads: Iterable[Lookahead], k: int) -> list[str]:
    """Look-aheads as text. One that is shorter than k ends in `$`, the end of the input."""
    return [" ".join([*each, "$"][:k]) for each in sorted(lookaheads)]


def table_summary(table: Table, conflicts: int) -> str:
    states = counted(len(table.states()), "state")
    return f"{table.title} table by `{table.strategy}`: {states}, {counted(conflicts, 'conflict')}"


def sorted_transitions(table: Table, state: int) -> Mapping[str, int]:
    return dict(sorted(table.transitions(state).items(), key=lambda move: move[1]))


def state_moves(table: Table, state: int) -> list[str]:
    terminals = table.automaton.grammar.terminals
    moves = [
        f"on {symbol} {'shift' if symbol in terminals else 'go'} to {target}"
        for symbol, target in sorted_transitions(table, state).items()
    ]
    moves += [
        f"on {', '.join(spell(lookaheads, table.k)) or 'nothing'} reduce {conjunct}"
        for conjunct, lookaheads in table.reductions(state).items()
    ]
    accepts = state == table.transitions(0)[table.automaton.grammar.start]
    return [*moves, "on $ accept"] if accepts else moves


def conflict_lines(conflict: Conflict, k: int) -> list[str]:
    moves = len(conflict.reductions) + bool(conflict.shifts)
    return [
        f"{conflict.kind} conflict in state {conflict.state}, "
        f"on {listing(spell(conflict.lookaheads, k))}",
        f"  after   {' '.join(conflict.example) or 'no input'}",
        *(f"  reduce  {item}" for item in conflict.reductions),
        *(f"  shift   {item}" for item in conflict.shifts),
        f"  GLR will follow {'both' if moves == 2 else 'all of them'}.",
    ]
