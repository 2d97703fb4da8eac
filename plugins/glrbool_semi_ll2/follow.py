"""The steps of Algorithm θ that write the PF and END-FOLLOW tables: what follows a nonterminal."""

from collections.abc import Iterator
from functools import cache

from glrbool.plugin import checkpoint
from glrbool_semi_ll2.indices import Index, Place, Table
from glrbool_semi_ll2.productions import END, Production
from glrbool_semi_ll2.symbols import Symbols

Pairs = dict[str, set[str]]  # look-aheads: the second terminals, by the first


def _neighbours(symbols: Symbols, production: Production) -> Iterator[tuple[str, str, Index, int]]:
    """Each nonterminal of a right side, paired with each symbol that can come next there.

    Yields the nonterminal, the next symbol, the pair's index, and the next symbol's position.
    """
    number, body = production.number, production.body
    for i, symbol in enumerate(body, 1):
        checkpoint()
        if symbol in symbols.nonterminals:
            for k, following in symbols.leading(body, i):
                yield symbol, following, Index(body[i], Place(number, i), Place(number, k)), k


def begin_pf(symbols: Symbols, start: str) -> Table:
    """Step 3: the first and second symbols after a nonterminal, within one right side."""
    pf = Table()
    augmented = Index(END, Place(0, 1), Place(0, 2))  # production 0 is S' -> S $ $
    pf.add(start, [END], augmented)
    pf.add(END, [END], augmented)
    for production in symbols.productions:
        for symbol, following, index, k in _neighbours(symbols, production):
            pf.add(symbol, [following], index)
            if following in symbols.terminals:
                pf.add(following, (each for _, each in symbols.leading(production.body, k)), index)
    return pf


def begin_end_follow(symbols: Symbols) -> Table:
    """Step 4: EF(Y, A) for each Y that can end a right side of A."""
    ends = Table()
    for production in symbols.productions:
        number, head, body = production.number, production.head, production.body
        last = dict(symbols.trailing(body))
        for position, symbol in last.items():
            if symbol in symbols.nonterminals:
                place = Place(number, position)
                context = body[position] if position < len(body) else None
                ends.add(symbol, [head], Index(context, place, place))
        # Departure: the paper enters a terminal only if it is written last, and only as [a]p(p).
        # That loses the look-ahead `a $` of A -> ε in S -> A a B, where B -> ε leaves `a` last, and
        # in S -> A B a, where A's context is B. So a terminal that can come last is entered with
        # every index that Step 3 gave it.
        for _, following, index, k in _neighbours(symbols, production):
            if following in symbols.terminals and k in last:
                ends.add(following, [head], index)
    return ends


def close_end_follow(symbols: Symbols, ends: Table) -> None:
    """Step 5: what can end B can end whatever B can end. The innermost context is kept."""
    queue = [(row, index, head) for row, index, heads in ends for head in heads]
    outward: dict[str, list[tuple[Index, str]]] = {}
    for row, index, head in queue:
        outward.setdefault(row, []).append((index, head))
    while queue:
        checkpoint()
        row, inner, middle = queue.pop()
        for outer, head in outward.get(middle, ()):
            index = inner
            if row in symbols.nonterminals:
                index = Index(inner.context or outer.context, inner.p, outer.q)
            if head not in ends.columns(row, index):
                ends.add(row, [head], index)
                queue.append((row, index, head))


def complete_pf(symbols: Symbols, pf: Table, ends: Table) -> None:
    """Step 6: what follows B follows whatever can end B.

    END-FOLLOW is closed, so the rows that Step 3 gave each B are all that has to be read.
    """
    filled = {head: pf.filled(head) for head in symbols.nonterminals}
    direct = {
        head: [(index, symbol) for index, columns in pf.row(head).items() for symbol in columns]
        for head in symbols.nonterminals
    }
    for row, index, heads in ends:
        checkpoint()
        if row in symbols.terminals:
            for head in heads:
                pf.add(row, filled[head], index)
    for row in symbols.nonterminals:
        endings = {(i.context, i.p, head) for i, heads in ends.row(row).items() for head in heads}
        for context, p, head in endings:
            checkpoint()
            for outer, following in direct[head]:
                index = Index(context or outer.context, p, outer.q)
                pf.add(row, [following], index)
                # Departure: the paper takes W if any index is in both PL1(B, Y) and PL2(Y, W). It
                # has to be the index that is being passed down, or one context gets the second
                # symbols of another. With S -> B a b | B C a c, B -> A, A -> ε and C -> ε, the
                # table would allow A -> ε before `a c` in the context a.
                if following in symbols.terminals:
                    pf.add(following, pf.columns(following, outer), index)


def expand_first_symbols(symbols: Symbols, first: Table, pf: Table) -> None:
    """Step 9: where a nonterminal B follows a nullable A, find B's first two terminals."""
    seconds: dict[tuple[str, Place], dict[Place | None, set[str]]] = {}  # FT2, by a and p, then q
    for row, index, columns in first:
        checkpoint()
        if row in symbols.terminals:
            seconds.setdefault((row, index.p), {}).setdefault(index.q, set()).update(columns)

    @cache
    def pairs(symbol: str, s: Place | None) -> Pairs:
        """The look-aheads that begin in the nonterminal that is written at s."""
        after = {index.q for index in pf.row(symbol) if index.p == s}  # each u for which s = t
        found: Pairs = {}
        for index, columns in first.row(symbol).items():
            checkpoint()
            for terminal in columns & symbols.terminals:
                for q, following in seconds.get((terminal, index.p), {}).items():
                    if q == index.p or q in after:  # B derives both, or only the first
                        found.setdefault(terminal, set()).update(following & symbols.terminals)
        return found

    for head in symbols.empty:
        for index, columns in list(pf.row(head).items()):
            checkpoint()
            expanded = Index(index.context, index.p, None)
            for symbol in columns & symbols.nonterminals:
                for terminal, following in pairs(symbol, index.q).items():
                    pf.add(head, [terminal], expanded)
                    pf.add(terminal, following, expanded)
