"""What can be known about a regex without any input.

This is the only module that reads the parse trees of `re`. A set of characters is an integer
with one bit for each code point.
"""

import re
import sys
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from re import _parser  # type: ignore[attr-defined]
from typing import Any, NamedTuple

EVERY_CHARACTER = (1 << sys.maxunicode + 1) - 1

_Tree = Any  # a sequence of (operator, argument)
_ATOMS = {"LITERAL", "NOT_LITERAL", "ANY", "IN"}
_REPEATS = {"MAX_REPEAT", "MIN_REPEAT", "POSSESSIVE_REPEAT"}
_CATEGORIES = {"DIGIT": "d", "SPACE": "s", "WORD": "w"}
_MOST_OPENINGS = 256


class Atom(NamedTuple):
    """A piece of a regex that matches one character. `ranges` is None if only `re` knows them."""

    pattern: str
    ranges: tuple[tuple[int, int], ...] | None
    negated: bool

    @property
    def characters(self) -> int:
        if self.ranges is None:
            return _characters_by_trial(self.pattern)
        bits = 0
        for low, high in self.ranges:
            bits |= (1 << high + 1) - (1 << low)
        return EVERY_CHARACTER ^ bits if self.negated else bits


_ANY = Atom("(?s:.)", (), True)


class Piece(NamedTuple):
    """A regex cut down to what matters here.

    The kinds are "atom", "sequence", "choice", "repeat", "test" (of the text around, perhaps
    with a look-ahead as its part) and "copy" (of a group).
    """

    kind: str
    parts: "tuple[Piece, ...]" = ()
    atom: Atom = _ANY
    least: int = 0
    most: int | None = None


class RegexFacts:
    """The facts about one pattern."""

    def __init__(self, pattern: str) -> None:
        tree = _parser.parse(pattern)
        self.shortest: int = tree.getwidth()[0]
        longest = tree.getwidth()[1]
        self.longest: int | None = None if longest >= _parser.MAXREPEAT - 1 else longest
        self._widths = tree.state.groupwidths
        self._root = self._sequence(tree, tree.state.flags)

    @cached_property
    def empty_anywhere(self) -> bool:
        return _passes(self._root, anywhere=True)

    @cached_property
    def self_contained(self) -> bool:
        """Whether it looks at nothing but the text that it takes, once."""
        return all(piece.kind not in ("test", "copy") for piece in _pieces(self._root))

    @property
    def single(self) -> bool:
        return self.shortest == self.longest == 1 and self.self_contained

    @cached_property
    def atoms(self) -> list[Atom]:
        """Every atom, those of look-aheads included."""
        return list(dict.fromkeys(p.atom for p in _pieces(self._root) if p.kind == "atom"))

    @cached_property
    def taken_atoms(self) -> list[Atom]:
        """The atoms that take text."""
        pieces = _pieces(self._root, into_tests=False)
        return list(dict.fromkeys(p.atom for p in pieces if p.kind == "atom"))

    @cached_property
    def first_atoms(self) -> list[Atom]:
        return list(dict.fromkeys(_first(self._root)))

    @cached_property
    def partial(self) -> re.Pattern[str]:
        """Fully matches the rest of a text if more text could change the match there."""
        return re.compile(_partial(self._root))

    def openings(self) -> list[str]:
        """A few strings such that every match that is not empty starts with one; or none."""
        texts = [""]
        for piece in self._root.parts:
            leading = _first(piece) if piece.least or piece.kind == "atom" else []
            bits = union(leading)
            if not 0 < len(texts) * bits.bit_count() <= _MOST_OPENINGS or _passes(piece, False):
                break
            texts = [text + character for text in texts for character in members(bits)]
            if piece.kind != "atom":
                break
        if texts != [""]:
            return texts
        bits = union(self.first_atoms)
        return members(bits) if bits.bit_count() <= _MOST_OPENINGS else []

    def _sequence(self, tree: _Tree, flags: int) -> Piece:
        parts = (self._piece(str(operator), argument, flags) for operator, argument in tree)
        return Piece("sequence", tuple(parts))

    def _piece(self, operator: str, argument: Any, flags: int) -> Piece:
        if operator in _ATOMS:
            return Piece("atom", atom=_atom(operator, argument, flags))
        if operator in _REPEATS:
            least, most, body = argument
            most = None if most == _parser.MAXREPEAT else most
            return Piece("repeat", (self._sequence(body, flags),), least=least, most=most)
        if operator == "SUBPATTERN":
            _, added, removed, body = argument
            flags &= ~re.ASCII if added & re.UNICODE else -1
            return self._sequence(body, (flags | added) & ~removed)
        if operator == "ATOMIC_GROUP":
            return self._sequence(argument, flags)
        if operator == "BRANCH":
            return Piece("choice", tuple(self._sequence(each, flags) for each in argument[1]))
        if operator == "GROUPREF_EXISTS":
            branches = tuple(self._sequence(each or (), flags) for each in argument[1:])
            return Piece("sequence", (Piece("test"), Piece("choice", branches)))
        if operator == "GROUPREF":
            return Piece("copy", least=self._widths[argument][0])
        if operator in ("ASSERT", "ASSERT_NOT"):
            return Piece("test", (self._sequence(argument[1], flags),))
        return Piece("test")


regex_facts = lru_cache(maxsize=4096)(RegexFacts)


def union(atoms: list[Atom]) -> int:
    bits = 0
    for atom in atoms:
        bits |= atom.characters
    return bits


def members(bits: int) -> list[str]:
    return [chr(found.start()) for found in re.finditer("1", f"{bits:b}"[::-1])]


def _atom(operator: str, argument: Any, flags: int) -> Atom:
    if operator == "ANY":
        return _ANY if flags & re.DOTALL else Atom(".", ((10, 10),), True)
    items = argument if operator == "IN" else [("LITERAL", argument)]
    negated = operator == "NOT_LITERAL"
    exact = not flags & re.IGNORECASE
    ranges, text = [], ""
    for kind, value in items:
        if str(kind) == "NEGATE":
            negated = True
        elif str(kind) == "CATEGORY":
            letter = _CATEGORIES[str(value).rpartition("_")[2]]
            text += "\\" + (letter.upper() if "_NOT_" in str(value) else letter)
            exact = False
        else:
            low, high = value if str(kind) == "RANGE" else (value, value)
            ranges.append((low, high))
            text += f"\\U{low:08x}" + (f"-\\U{high:08x}" if high > low else "")
    letters = "i" * bool(flags & re.IGNORECASE) + "a" * bool(flags & re.ASCII)
    return Atom(f"(?{letters}:[{'^' * negated}{text}])", tuple(ranges) if exact else None, negated)


@cache
def _every_character() -> str:
    return "".join(map(chr, range(sys.maxunicode + 1)))


@lru_cache(maxsize=256)
def _characters_by_trial(pattern: str) -> int:
    bits = 0
    for run in re.finditer(pattern + "+", _every_character()):
        bits |= (1 << run.end()) - (1 << run.start())
    return bits


def _pieces(root: Piece, into_tests: bool = True) -> Iterator[Piece]:
    stack = [root]
    while stack:
        piece = stack.pop()
        yield piece
        if into_tests or piece.kind != "test":
            stack += piece.parts[::-1]
        if piece.kind == "copy" and not into_tests:  # it may copy what a look-ahead saw
            stack += [each for each in _pieces(root) if each.kind == "atom"]


def _passes(piece: Piece, anywhere: bool) -> bool:
    """Whether a piece can match nothing: at some place, or at any."""
    if piece.kind == "test":
        return not anywhere
    if piece.kind == "choice":
        return any(_passes(part, anywhere) for part in piece.parts)
    if piece.kind in ("repeat", "copy") and not piece.least:
        return True
    return piece.kind in ("repeat", "sequence") and all(_passes(p, anywhere) for p in piece.parts)


def _first(piece: Piece) -> list[Atom]:
    if piece.kind in ("atom", "copy"):
        return [piece.atom]
    atoms = []
    for part in piece.parts if piece.kind != "test" else ():
        atoms += _first(part)
        if piece.kind == "sequence" and not _passes(part, anywhere=False):
            break
    return atoms


def _partial(piece: Piece) -> str:
    parts = [_partial(part) for part in piece.parts]
    match piece.kind:
        case "atom":
            return rf"(?:{piece.atom.pattern}|\Z)"
        case "choice":
            return f"(?:{'|'.join(parts)})"
        case "repeat":
            return f"(?:{parts[0]}){{{piece.least},{'' if piece.most is None else piece.most}}}"
        case "copy":
            return "(?s:.*)"
        case "test":  # `$` looks past one line feed
            return rf"(?:{parts[0]}\Z|)" if parts else r"(?:\n\Z|)"
    return "".join(parts)
