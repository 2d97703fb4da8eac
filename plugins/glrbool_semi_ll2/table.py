"""Algorithm θ of Yoshida and Takeuchi (1990): from productions to the (N ∪ Σ) × Σ table.

The result is the table that Properties 1 to 4 define, whether or not the grammar is semi-LL(2).
The steps as printed fail to give that table in three ways. Each correction is marked "Departure":
at `Index`, in Step 4 and in Step 6. The paper skips some steps when Q or R is empty. That only
saves time, so every step runs here.

The table has a row for each nonterminal and for each terminal. The entry for a nonterminal A on the
look-ahead `a b` is stored in two cells, (A, a) and (a, b), which keeps the table small.
"""

from typing import NamedTuple

from glrbool.plugin import checkpoint
from glrbool_semi_ll2.first import (
    begin_first,
    close_first,
    enter_empty_productions,
    enter_single_terminals,
    expand_second_symbols,
)
from glrbool_semi_ll2.follow import (
    begin_end_follow,
    begin_pf,
    close_end_follow,
    complete_pf,
    expand_first_symbols,
)
from glrbool_semi_ll2.indices import Table
from glrbool_semi_ll2.productions import Production
from glrbool_semi_ll2.symbols import Symbols, find_symbols


class Entry(NamedTuple):
    """A τ-type index: production `number` applies if `context` is next on the stack.

    If `context` is None, the production applies whatever is next on the stack.
    """

    context: str | None
    number: int


Cells = dict[tuple[str, str], set[Entry]]


def build_table(productions: list[Production], start: str) -> Cells:
    symbols = find_symbols(productions)
    first = begin_first(symbols)  # Step 1
    close_first(symbols, first)  # Step 2
    pf = begin_pf(symbols, start)  # Step 3
    ends = begin_end_follow(symbols)  # Step 4
    close_end_follow(symbols, ends)  # Step 5
    complete_pf(symbols, pf, ends)  # Step 6
    enter_single_terminals(symbols, first, pf)  # Step 7
    expand_second_symbols(symbols, first, first)  # Step 8
    expand_first_symbols(symbols, first, pf)  # Step 9
    expand_second_symbols(symbols, first, pf)  # the end of Step 9
    enter_empty_productions(symbols, first, pf)  # Step 10
    return _to_tau_type(symbols, first)  # Step 11


def _to_tau_type(symbols: Symbols, first: Table) -> Cells:
    """Step 11: the columns of terminals, with (q) deleted from each [X]p(q)."""
    cells: Cells = {}
    for row, index, columns in first:
        checkpoint()
        entry = Entry(index.context, index.p.number)
        for terminal in columns & symbols.terminals:
            cells.setdefault((row, terminal), set()).add(entry)
    return dict(sorted(cells.items()))
