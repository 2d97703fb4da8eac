"""Sets of characters, as sorted ranges of code points."""

import sys
import unicodedata
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise

from glrbool.runtime.limits import checkpoint

_CODE_POINTS = sys.maxunicode + 1


@dataclass(frozen=True)
class CharacterSet:
    """An immutable set of characters, with `|`, `&`, `-`, `~`, `<=`, `in`, `len` and iteration.

    Make one with `of` or `of_category`:

        digits = CharacterSet.of([(ord("0"), ord("9"))])

    `edges` holds the sorted code points at which membership changes. For `digits` they are
    `(48, 58)`: the first code point in the set, and the first one after it.
    """

    edges: tuple[int, ...] = ()

    @classmethod
    def of(cls, ranges: Iterable[tuple[int, int]]) -> "CharacterSet":
        """The set of the code points in some `(low, high)` ranges, which include both ends."""
        edges: list[int] = []
        for low, high in sorted(ranges):
            if edges and low <= edges[-1]:
                edges[-1] = max(edges[-1], high + 1)
            else:
                edges += low, high + 1
        return cls(tuple(edges))

    @classmethod
    def of_category(cls, name: str) -> "CharacterSet":
        """A Unicode general category, such as L or Nd. An unknown name gives the empty set."""
        names = ("Lu", "Ll", "Lt") if name == "LC" else (name or "none",)
        return union(each for key, each in _categories().items() if key.startswith(names))

    @property
    def ranges(self) -> list[tuple[int, int]]:
        """The set as sorted `(low, high)` ranges, which include both ends and never touch."""
        pairs = zip(self.edges[::2], self.edges[1::2], strict=True)
        return [(low, stop - 1) for low, stop in pairs]

    def __or__(self, other: "CharacterSet") -> "CharacterSet":
        return union([self, other])

    def __invert__(self) -> "CharacterSet":
        return CharacterSet(tuple(sorted({0, _CODE_POINTS}.symmetric_difference(self.edges))))

    def __and__(self, other: "CharacterSet") -> "CharacterSet":
        return ~(~self | ~other)

    def __sub__(self, other: "CharacterSet") -> "CharacterSet":
        return ~(~self | other)

    def __le__(self, other: "CharacterSet") -> bool:
        return self | other == other

    def isdisjoint(self, other: "CharacterSet") -> bool:
        """Whether the two sets have no character in common."""
        few, many = sorted((self.edges, other.edges), key=len)
        for index in range(0, len(few), 2):
            place = bisect_right(many, few[index])
            if place % 2 or (place < len(many) and many[place] < few[index + 1]):
                return False
        return True

    def __contains__(self, character: str) -> bool:
        return bisect_right(self.edges, ord(character)) % 2 == 1

    def __len__(self) -> int:
        return sum(self.edges[1::2]) - sum(self.edges[::2])

    def __iter__(self) -> Iterator[str]:
        return (chr(code) for low, high in self.ranges for code in range(low, high + 1))


def union(sets: Iterable[CharacterSet]) -> CharacterSet:
    return CharacterSet.of(pair for each in sets for pair in each.ranges)


def partition(sets: Iterable[CharacterSet]) -> list[CharacterSet]:
    """Divide all characters into the fewest classes that `sets` cannot tell apart.

    Two characters share a class if they belong to exactly the same sets. So an automaton needs one
    move for each class, and not one for each character.
    """
    flips = {0: 0}  # for each edge, a bit for each set whose membership changes there
    for index, each in enumerate(dict.fromkeys(sets)):
        checkpoint()
        for edge in each.edges:
            flips[edge] = flips.get(edge, 0) | 1 << index
    edges = sorted(flips.keys() | {_CODE_POINTS})
    classes: dict[int, list[tuple[int, int]]] = {}
    members = 0
    for low, stop in pairwise(edges):
        members ^= flips[low]
        classes.setdefault(members, []).append((low, stop - 1))
    return list(map(CharacterSet.of, classes.values()))


def class_body(characters: CharacterSet) -> str:
    """The text to put between `[` and `]` for a regex that matches exactly these characters."""
    ranges = (f"\\U{low:08x}-\\U{high:08x}" for low, high in characters.ranges)
    return "".join(ranges) or r"^\s\S"


@cache
def every_character() -> str:
    """A string of all code points in order, so that a character's offset is its code point."""
    codes = array("I", range(_CODE_POINTS)).tobytes()
    return codes.decode(f"utf-32-{sys.byteorder[0]}e", "surrogatepass")


@cache
def _categories() -> dict[str, CharacterSet]:
    edges: dict[str, list[int]] = {}
    low = 0
    for name, run in groupby(map(unicodedata.category, every_character())):
        edges.setdefault(name, []).extend([low, low := low + len(list(run))])
    return {name: CharacterSet(tuple(each)) for name, each in edges.items()}
