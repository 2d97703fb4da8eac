"""Boolean matrices, and their products with vectors of sets. A set is an integer of bits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from operator import or_

from glrbool.plugin import checkpoint, components


def bits(value: int) -> Iterator[int]:
    """The indices of the bits that are set, lowest first."""
    while value:
        lowest = value & -value
        yield lowest.bit_length() - 1
        value ^= lowest


def total(sets: Iterable[int]) -> int:
    """The union of the sets, which the paper writes as a sum."""
    return reduce(or_, sets, 0)


@dataclass(frozen=True)
class Matrix:
    """A sparse Boolean matrix, the paper's λ-matrix. Each row lists the columns that are true."""

    rows: Sequence[Sequence[int]]

    def __matmul__(self, vector: Sequence[int]) -> list[int]:
        products: dict[int, int] = {}  # by identity: many rows are the same list object
        for row in self.rows:
            if id(row) not in products:
                products[id(row)] = total(map(vector.__getitem__, row))
        return [products[id(row)] for row in self.rows]

    @property
    def star(self) -> "Closure":
        return Closure(self)


@dataclass(frozen=True)
class Closure:
    """The closure M* of a square matrix, which is applied without being written out.

    The paper uses Warshall's loop, which is cubic, and Θ may have tens of thousands of rows. All
    rows of a strongly connected component of M are equal in M*, so one pass over the components
    is enough.
    """

    matrix: Matrix

    def __matmul__(self, vector: Sequence[int]) -> list[int]:
        import networkx as nx

        rows, product = self.matrix.rows, list(vector)
        # A row that no other row refers to is on no cycle, and can wait until the end.
        inner = set().union(*rows)
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_edges_from((row, column) for row in inner for column in set(rows[row]))
        outer = ([row] for row in range(len(rows)) if row not in inner)
        for component in chain(components(graph), outer):
            checkpoint()
            value = total(product[column] for row in component for column in (row, *rows[row]))
            for row in component:
                product[row] = value
        return product
