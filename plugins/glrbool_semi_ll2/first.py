"""The steps of Algorithm θ that write the FIRST table, which ends up as the parsing table."""

from glrbool.plugin import checkpoint
from glrbool_semi_ll2.indices import Index, Place, Table
from glrbool_semi_ll2.symbols import Symbols


def begin_first(symbols: Symbols) -> Table:
    """Step 1: enter []p(p) for each first and second symbol written in the right side of p."""
    first = Table()
    for production in symbols.productions:
        checkpoint()
        body, p = production.body, Place(production.number)
        index = Index(None, p, p)
        for position, symbol in symbols.leading(body):
            first.add(production.head, [symbol], index)
            if seconds := [second for _, second in symbols.leading(body, position)]:
                for terminal in symbols.alone(symbol):
                    first.add(terminal, seconds, index)
    return first


def close_first(symbols: Symbols, first: Table) -> None:
    """Step 2: a production that can begin with B gains the first and second symbols of B."""
    shown = {head: first.filled(head) for head in symbols.nonterminals}
    rows = [(index, columns) for row, index, columns in first if row in shown]
    for _, columns in rows:
        checkpoint()
        for symbol in (queue := list(columns)):  # grows
            if symbol in shown:
                queue += shown[symbol] - columns
                columns |= shown[symbol]
    # FT1 is closed, so one pass reaches every B, however deep.
    seconds: dict[str, dict[str, set[str]]] = {head: {} for head in shown}
    for head, found in seconds.items():
        checkpoint()
        for index, columns in first.row(head).items():
            for terminal in columns & symbols.terminals:
                if shared := first.columns(terminal, index):  # FT1(B, a) ∩ FT2(a, X)
                    found.setdefault(terminal, set()).update(shared)
    for index, columns in rows:
        checkpoint()
        for symbol in columns & symbols.nonterminals:
            for terminal, following in seconds[symbol].items():
                first.add(terminal, following, index)


def enter_single_terminals(symbols: Symbols, first: Table, pf: Table) -> None:
    """Step 7: where A derives only `a` by p, the second symbol is what follows A."""
    for head, by_production in symbols.single.items():
        following = {(index.context, index.q): columns for index, columns in pf.row(head).items()}
        for (context, r), columns in following.items():
            checkpoint()
            for number, terminals in by_production.items():
                index = Index(context, Place(number), r)
                for terminal in terminals:
                    first.add(terminal, columns, index)


def expand_second_symbols(symbols: Symbols, first: Table, table: Table) -> None:
    """Step 8, and the end of Step 9: an index in (a, B) goes to (a, b) if B can begin with b."""
    beginnings = {head: first.filled(head) & symbols.terminals for head in symbols.nonterminals}
    for terminal in symbols.terminals:
        for columns in table.row(terminal).values():
            checkpoint()
            for symbol in columns & symbols.nonterminals:
                columns |= beginnings[symbol]


def enter_empty_productions(symbols: Symbols, first: Table, pf: Table) -> None:
    """Step 10: where A derives ε by p, both symbols are what follows A."""
    for head, numbers in symbols.empty.items():
        for index, columns in pf.row(head).items():
            checkpoint()
            entered = [Index(index.context, Place(number), None) for number in numbers]
            for terminal in columns & symbols.terminals:
                seconds = pf.columns(terminal, index)  # PL1(A, a) ∩ PL2(a, b)
                for each in entered:
                    first.add(head, [terminal], each)
                    first.add(terminal, seconds, each)
