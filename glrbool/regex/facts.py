"""From a pattern to facts about its matches, which checks and shortcuts may rely on.

Some facts cannot be computed exactly. Each docstring says in which direction its answer is certain,
and an answer that is too cautious only costs time. tests/scanning/test_regex_facts.py compares the
facts with what `re` does. The words *atom* and *piece* are those of `pieces.py`.
"""

import math
import re
from collections.abc import Iterable
from functools import cached_property, lru_cache

from glrbool.regex.characters import CharacterSet, union
from glrbool.regex.pieces import ANY, Atom, Piece, parse_regex

_MAX_PREFIXES = 256


class RegexFacts:
    """The facts about one pattern. Get them from `regex_facts`, which caches them.

    `shortest` and `longest` are bounds on the length of a match. `longest` is None if there is no
    bound.
    """

    def __init__(self, pattern: str) -> None:
        self.root = parse_regex(pattern)
        self._groups = {each.number: each for each in self.root.walk() if each.kind == "group"}
        self._group_widths: dict[int, tuple[int, float]] = {}
        self.shortest, longest = self._width(self.root)
        self.longest = None if longest == math.inf else int(longest)

    @cached_property
    def empty_somewhere(self) -> bool:
        r"""Whether a match may be empty in some context, as for `\b`. False is certain."""
        return not self.shortest and _empty_path(self.root, frozenset(), surely=False) is not None

    @cached_property
    def empty_anywhere(self) -> bool:
        """Whether the pattern can match empty text everywhere, as `x*` can. True is certain."""
        return _empty_path(self.root, frozenset(), surely=True) is not None

    @cached_property
    def self_contained(self) -> bool:
        """Whether the pattern has no anchor, look-around, conditional or back-reference."""
        return not any(piece.looks or piece.kind == "copy" for piece in self.root.walk())

    @property
    def single(self) -> bool:
        """Whether the matches are exactly the characters of `first_atoms`. True is certain."""
        return self.shortest == self.longest == 1 and self.self_contained

    @cached_property
    def atoms(self) -> list[Atom]:
        """Every atom of the pattern, including the atoms inside look-arounds."""
        return _atoms_of(self.root.walk())

    @cached_property
    def taken_atoms(self) -> list[Atom]:
        """Atoms that between them match every character that a match can consume."""
        pieces = list(self.root.walk(into_looks=False))
        # A back-reference can consume text that a group inside a look-around captured.
        copying = any(piece.kind == "copy" for piece in pieces)
        return self.atoms if copying else _atoms_of(pieces)

    @cached_property
    def first_atoms(self) -> list[Atom]:
        """Atoms that between them match every character with which a match can start."""
        return list(dict.fromkeys(self._first(self.root)))

    @cached_property
    def first_characters(self) -> CharacterSet:
        return characters_of(self.first_atoms)

    @cached_property
    def may_take_text(self) -> bool:
        r"""Whether any character can start a match. False is certain.

        A few common characters are tried first, which usually saves computing a large class such as
        `\w`.
        """
        atoms = self.first_atoms
        return any(re.search(atom.pattern, "a0 ") or atom.characters for atom in atoms)

    @cached_property
    def partial(self) -> re.Pattern[str]:
        """A regex that tells whether the match at an offset could change if the text went on.

        If the match could change, this regex fully matches the text from that offset to the end.
        For the pattern `abc` it matches "ab", but not "ax".
        """
        return re.compile(_partial(self.root))

    def openings(self) -> list[str]:
        """A few prefixes, such that every match that is not empty starts with one of them.

        For `0[xX][0-9]+` there are 20, such as "0x7". The list is empty if too many would be
        needed.
        """
        texts = [""]
        for piece in self.root.parts:
            characters = characters_of(self._first(piece))
            if not self._width(piece)[0] or not 0 < len(texts) * len(characters) <= _MAX_PREFIXES:
                break
            texts = [text + character for text in texts for character in characters]
            if piece.kind != "atom":
                break
        if texts != [""]:
            return texts
        return list(self.first_characters) if len(self.first_characters) <= _MAX_PREFIXES else []

    def _width(self, piece: Piece) -> tuple[int, float]:
        """A lower and an upper bound on the length of a piece's matches."""
        if piece.kind == "atom":
            return 1, 1
        if piece.kind == "copy" and piece.number in self._groups:
            if piece.number not in self._group_widths:
                self._group_widths[piece.number] = self._width(self._groups[piece.number])
            return self._group_widths[piece.number]
        if piece.looks or not piece.parts:
            return 0, 0
        lows, highs = zip(*map(self._width, piece.parts), strict=True)
        if piece.kind == "choice":
            return min(lows), max(highs)
        if piece.kind == "repeat":
            return lows[0] * piece.least, highs[0] and highs[0] * (piece.most or math.inf)
        return sum(lows), sum(highs)

    def _first(self, piece: Piece) -> list[Atom]:
        if piece.kind in ("atom", "copy"):
            return [piece.atom or ANY]
        if piece.looks:
            return []
        atoms = []
        for part in piece.parts:
            atoms += self._first(part)
            if piece.kind == "sequence" and self._width(part)[0]:
                break
        return atoms


regex_facts = lru_cache(maxsize=4096)(RegexFacts)


def characters_of(atoms: Iterable[Atom]) -> CharacterSet:
    return union(atom.characters for atom in atoms)


def _atoms_of(pieces: Iterable[Piece]) -> list[Atom]:
    return list(dict.fromkeys(piece.atom for piece in pieces if piece.atom))


def _empty_path(piece: Piece, empty: frozenset[int], *, surely: bool) -> frozenset[int] | None:
    """Follow a piece without consuming text, and return the groups that are then empty.

    The result is None if the piece must consume text. `empty` holds the numbers of the groups that
    are empty before the piece. They matter because a back-reference to such a group consumes
    nothing.

    With `surely`, only a path that succeeds in every context counts. Without it, the result covers
    all paths that succeed in some context.
    """
    if piece.kind == "atom" or (piece.kind == "copy" and piece.number not in empty):
        return None
    if piece.looks:
        return None if surely else empty.union(each.number for each in piece.walk())
    if piece.kind == "sequence":
        for part in piece.parts:
            if (after := _empty_path(part, empty, surely=surely)) is None:
                return None
            empty = after
        return empty
    paths = [
        p for part in piece.parts if (p := _empty_path(part, empty, surely=surely)) is not None
    ]
    if piece.kind == "copy" or (piece.kind == "repeat" and not piece.least):
        paths.append(empty)
    if not paths:
        return None
    if surely and any(each.kind == "atomic" for each in piece.walk()):
        return empty  # an atomic group may consume text, and cannot backtrack to leave it empty
    found = paths[0] if surely else empty.union(*paths)
    return found | {piece.number} if piece.kind == "group" else found


def _partial(piece: Piece) -> str:
    """The piece as a pattern in which the end of the text may stand for any atom."""
    parts = [_partial(part) for part in piece.parts]
    if piece.kind == "copy":
        return "(?s:.*)"
    if piece.atom:
        return rf"(?:{piece.atom.pattern}|\Z)"
    if piece.looks:  # `$` also matches before a final line feed
        return rf"(?:{parts[0]}\Z|)" if parts else r"(?:\n\Z|)"
    if piece.kind == "repeat":
        return f"(?:{parts[0]}){{{piece.least},{'' if piece.most is None else piece.most}}}"
    return f"(?:{'|'.join(parts)})" if piece.kind == "choice" else "".join(parts)
