"""From a pattern to its syntax tree, whose nodes are called *pieces*.

The pattern is parsed by the private parser of `re`. Only this module reads that parser's output, so
a change in a new version of Python needs mending only here.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from re import _parser  # type: ignore[attr-defined]
from typing import Any, Literal, NamedTuple

from glrbool.regex.characters import CharacterSet, every_character
from glrbool.runtime.limits import checkpoint

_Tree = Any  # what the parser of `re` returns: a sequence of (operator, argument)
_ASCII = "".join(map(chr, range(128)))
_CATEGORIES = {"DIGIT": "d", "SPACE": "s", "WORD": "w"}
_ANCHORS = {
    "AT_BEGINNING": "^",
    "AT_BEGINNING_STRING": r"\A",
    "AT_BOUNDARY": r"\b",
    "AT_NON_BOUNDARY": r"\B",
    "AT_END": "$",
    "AT_END_STRING": r"\Z",
}


class Atom(NamedTuple):
    r"""A part of a regex that matches exactly one character, such as `a`, `.` or `[^0-9]`.

    `pattern` is the atom as a regex of its own, with its flags. `known` is the set that it matches.
    That is None for `\w`, an atom that ignores case and the like, whose set is found by running
    `re` over every character.
    """

    pattern: str
    known: CharacterSet | None

    @property
    def characters(self) -> CharacterSet:
        return _find_characters(self.pattern) if self.known is None else self.known

    @property
    def ascii_characters(self) -> CharacterSet:
        """The ASCII characters that the atom matches, which are far quicker to find than all."""
        return _matched_in(_ASCII, self.pattern)


ANY = Atom("(?s:.)", ~CharacterSet())


class Border(NamedTuple):
    r"""An anchor or a look-behind that depends only on the characters on either side of it.

    `pattern` is the test as a regex of its own. All that it asks about either character is whether
    it matches `atom`. For example, the atom of `\b` is `\w`.
    """

    pattern: str
    atom: Atom


class Piece(NamedTuple):
    """A node of a regex's syntax tree. The regex's flags are already applied to its atoms.

    The kinds are:

    - "atom": one character that matches `atom`.
    - "sequence" and "choice": all of `parts` in order, or one of them.
    - "repeat": its one part, from `least` to `most` times. `most` is None if there is no limit.
    - "atomic": its one part, without backtracking into it.
    - "group": its one part, captured as group `number`.
    - "copy": a back-reference to group `number`. If it ignores case it may consume characters that
      the group did not, and `atom` covers those.
    - "ahead" and "not-ahead": a positive or a negative look-ahead.
    - "test": an anchor, a look-behind, or the condition of `(?(1)a|b)`.
    """

    kind: Literal[
        "atom", "sequence", "choice", "repeat", "atomic", "group", "copy", "ahead", "not-ahead",
        "test",
    ]  # fmt: skip
    parts: "tuple[Piece, ...]" = ()
    atom: Atom | None = None
    least: int = 0
    most: int | None = None
    lazy: bool = False
    number: int = 0
    border: Border | None = None  # set for a "test" that is simple enough to be a `Border`

    @property
    def looks(self) -> bool:
        """Whether the piece only tests the text, and consumes none."""
        return self.kind in ("ahead", "not-ahead", "test")

    def walk(self, *, into_looks: bool = True) -> "Iterator[Piece]":
        """This piece and all the pieces inside it, in pre-order.

        Without `into_looks`, the insides of look-arounds are left out.
        """
        stack = [self]
        while stack:
            yield (piece := stack.pop())
            if into_looks or not piece.looks:
                stack += piece.parts[::-1]


NOTHING = Piece("sequence")


def parse_regex(pattern: str) -> Piece:
    tree = _parser.parse(pattern)
    return _sequence(tree, tree.state.flags)


def _sequence(tree: _Tree, flags: int) -> Piece:
    return Piece("sequence", tuple(_piece(str(op), argument, flags) for op, argument in tree))


def _piece(operator: str, argument: Any, flags: int) -> Piece:
    match operator:
        case "LITERAL" | "NOT_LITERAL" | "ANY" | "IN":
            return Piece("atom", atom=_atom(operator, argument, flags))
        case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
            least, most, body = argument
            if most == 0:  # its body never runs, and its groups are never set
                return NOTHING
            most = None if most == _parser.MAXREPEAT else most
            parts = (_sequence(body, flags),)
            repeat = Piece("repeat", parts, None, least, most, operator == "MIN_REPEAT")
            return Piece("atomic", (repeat,)) if operator == "POSSESSIVE_REPEAT" else repeat
        case "SUBPATTERN":
            number, added, removed, body = argument
            flags &= ~re.ASCII if added & re.UNICODE else -1
            inner = _sequence(body, (flags | added) & ~removed)
            return Piece("group", (inner,), number=number) if number else inner
        case "ATOMIC_GROUP":
            return Piece("atomic", (_sequence(argument, flags),))
        case "BRANCH":
            return Piece("choice", tuple(_sequence(each, flags) for each in argument[1]))
        case "GROUPREF_EXISTS":
            branches = tuple(_sequence(each or (), flags) for each in argument[1:])
            return Piece("sequence", (Piece("test"), Piece("choice", branches)))
        case "GROUPREF":
            return Piece("copy", atom=ANY if flags & re.IGNORECASE else None, number=argument)
        case "ASSERT" | "ASSERT_NOT":
            direction, body = argument
            parts = (_sequence(body, flags),)
            if direction < 0:
                return Piece("test", parts, border=_look_behind(operator == "ASSERT", parts[0]))
            return Piece("ahead" if operator == "ASSERT" else "not-ahead", parts)
        case "AT":
            return Piece("test", border=_anchor(str(argument), flags))
    return Piece("test")


def _look_behind(positive: bool, body: Piece) -> Border | None:
    """The `Border` for a look-behind of a single atom, or None for a longer look-behind."""
    match [each for each in body.walk() if each.kind != "sequence"]:
        case [Piece(kind="atom", atom=Atom() as atom)]:
            return Border(f"(?<{'=' if positive else '!'}{atom.pattern})", atom)
    return None


def _anchor(name: str, flags: int) -> Border | None:
    """The `Border` for an anchor, or None for `$` without MULTILINE.

    That `$` also matches before a final line feed, so it depends on the next two characters.
    """
    letters = "m" * bool(flags & re.MULTILINE) + "a" * bool(flags & re.ASCII)
    if name == "AT_END" and "m" not in letters:
        return None
    subject = rf"(?{letters}:\w)" if "BOUNDARY" in name else r"\n"
    return Border(f"(?{letters}:{_ANCHORS[name]})", Atom(subject, None))


def _atom(operator: str, argument: Any, flags: int) -> Atom:
    if operator == "ANY":
        return ANY if flags & re.DOTALL else Atom(".", ~CharacterSet.of([(10, 10)]))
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
            text += f"\\U{low:08x}" + (f"-\\U{high:08x}" if str(kind) == "RANGE" else "")
    letters = "i" * bool(flags & re.IGNORECASE) + "a" * bool(flags & re.ASCII)
    listed = CharacterSet.of(ranges)
    known = (~listed if negated else listed) if exact else None
    return Atom(f"(?{letters}:[{'^' * negated}{text}])", known)


@lru_cache(maxsize=1024)
def _find_characters(pattern: str) -> CharacterSet:
    checkpoint()
    return _matched_in(every_character(), pattern)


def _matched_in(characters: str, pattern: str) -> CharacterSet:
    """The set that an atom's pattern matches in `characters`.

    `characters` must hold consecutive code points from 0, so that offsets are code points.
    """
    runs = re.finditer(pattern + "+", characters)
    return CharacterSet(tuple(edge for run in runs for edge in run.span()))
