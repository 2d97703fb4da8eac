"""The semi-LL(2) table computed from plain sets of look-aheads, to check Algorithm θ against.

This shares no step with the plugin. The plugin stores the two terminals of a look-ahead apart and
links them by an index, whereas a set here holds whole look-aheads.
"""

from collections.abc import Iterable

import networkx as nx

from glrbool_semi_ll2.productions import END, Production
from glrbool_semi_ll2.table import Cells, Entry

Strings = set[tuple[str, ...]]  # of up to two terminals
First = dict[str, Strings]


def table_by_sets(productions: list[Production], start: str) -> Cells:
    first = first_table(productions)
    partial_follow = pf_table(productions, start, first, end_follow_table(productions))
    cells: Cells = {}

    def enter(head: str, pair: tuple[str, ...], upper: Entry, lower: Entry) -> None:
        cells.setdefault((head, pair[0]), set()).add(upper)
        cells.setdefault((pair[0], pair[1]), set()).add(lower)

    for production in productions:
        head, anywhere = production.head, Entry(None, production.number)
        for string in first_of(production.body, first):
            if len(string) == 2:  # Property 1
                enter(head, string, anywhere, anywhere)
                continue
            for context, following in partial_follow[head].items():
                here = Entry(context, production.number)
                for pair in concatenate({string}, following):
                    enter(head, pair, anywhere if string else here, here)  # Properties 2 and 3
    return cells


def concatenate(left: Strings, right: Strings) -> Strings:
    """The operator ⊕ of Definition 4, for k = 2."""
    joined: Strings = {string for string in left if len(string) == 2}
    if singles := [string for string in left if len(string) == 1]:
        heads = {string[:1] for string in right}
        joined.update(single + head for single in singles for head in heads)
    return joined | right if () in left else joined


def first_of(symbols: Iterable[str], first: First) -> Strings:
    strings: Strings = {()}
    for symbol in symbols:
        strings = concatenate(strings, first.get(symbol, {(symbol,)}))
        if all(len(string) == 2 for string in strings):
            break
    return strings


def first_table(productions: list[Production]) -> First:
    """FIRST_2 of each nonterminal."""
    first: First = {production.head: set() for production in productions}
    users: dict[str, list[Production]] = {}
    for production in productions:
        for symbol in production.body:
            users.setdefault(symbol, []).append(production)
    queue = {production.number: production for production in productions}
    while queue:
        _, production = queue.popitem()
        if gained := first_of(production.body, first) - first[production.head]:
            first[production.head] |= gained
            queue = {user.number: user for user in users.get(production.head, ())} | queue
    return first


def end_follow_table(productions: list[Production]) -> dict[str, set[str]]:
    """For each nonterminal A: A, and the nonterminals that derive something that ends in A."""
    ends: nx.DiGraph[str] = nx.DiGraph()
    ends.add_nodes_from(production.head for production in productions)
    ends.add_edges_from(
        [(p.body[-1], p.head) for p in productions if p.body and p.body[-1] in ends]
    )
    return {symbol: {symbol} | nx.descendants(ends, symbol) for symbol in ends}


def pf_table(
    productions: list[Production], start: str, first: First, end_follow: dict[str, set[str]]
) -> dict[str, dict[str, Strings]]:
    """PF_2(A, X): the look-aheads after A when X is next to it (Definition 5)."""
    direct: dict[str, dict[str, Strings]] = {symbol: {} for symbol in first}
    direct.setdefault(start, {})[END] = {(END, END)}
    unfinished = []  # look-aheads shorter than 2, to be extended by what follows the rule's head
    for _, head, body in ((p.number, p.head, p.body) for p in productions):
        for index, symbol in enumerate(body[:-1]):
            if symbol in first:
                rest = first_of(body[index + 1 :], first)
                cell = direct[symbol].setdefault(body[index + 1], set())
                cell.update(string for string in rest if len(string) == 2)
                if short := rest - cell:
                    unfinished.append((cell, short, head))
    changed = True
    while changed:
        changed = False
        for cell, short, head in unfinished:
            cells = (each for outer in end_follow[head] for each in direct[outer].values())
            if gained := concatenate(short, set[tuple[str, ...]]().union(*cells)) - cell:
                cell |= gained
                changed = True
    table: dict[str, dict[str, Strings]] = {symbol: {} for symbol in first}
    for symbol, row in table.items():
        for outer in end_follow[symbol]:
            for context, strings in direct[outer].items():
                row.setdefault(context, set()).update(strings)
    return table
