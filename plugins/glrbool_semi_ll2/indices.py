"""The π-type indices of Algorithm θ, and the shape of the tables that hold them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple


class Place(NamedTuple):
    """A symbol of production `number`. The right side counts from 1, and 0 is the head."""

    number: int
    position: int = 0


class Index(NamedTuple):
    """The π-type index [context]p(q) of Definition 8. None stands for an empty bracket.

    A look-ahead `a b` lies in two cells, (A, a) and (a, b), and nothing links the two cells except
    that both hold the same index. In the PF table, p is the place where A is written and q is the
    place of the column's symbol. So the cells (a, b) that hold the index say what can follow that
    one occurrence of `a`.

    Departure: the paper's p and q are whole productions, so two places in one production look
    alike. With S -> A a b B a c, A -> ε and B -> ε, both A and B would have [a]1(1), and so would
    both `a b` and `a c`. Step 10 would then allow A -> ε before `a c`.
    """

    context: str | None
    p: Place
    q: Place | None


class Table:
    """A FIRST, PF or END-FOLLOW table, whose cells are sets of indices.

    The paper's FT1 and PL1 are the rows of nonterminals, and FT2 and PL2 those of terminals. A row
    maps each index to the columns that hold it, so that a step can fill many cells at once.
    """

    def __init__(self) -> None:
        self._rows: dict[str, dict[Index, set[str]]] = {}

    def add(self, row: str, columns: Iterable[str], index: Index) -> None:
        self._rows.setdefault(row, {}).setdefault(index, set()).update(columns)

    def row(self, row: str) -> Mapping[Index, set[str]]:
        return self._rows.get(row, {})

    def columns(self, row: str, index: Index) -> set[str]:
        """The columns whose cell in this row holds the index."""
        return self.row(row).get(index) or set()

    def filled(self, row: str) -> set[str]:
        """The columns whose cell in this row is not empty."""
        return set[str]().union(*self.row(row).values())

    def __iter__(self) -> Iterator[tuple[str, Index, set[str]]]:
        for symbol, row in self._rows.items():
            for index, columns in row.items():
                yield symbol, index, columns
