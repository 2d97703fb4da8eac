"""ANTLR's strings and sets of characters."""

import re
import sys
from collections.abc import Callable, Iterable
from functools import cache

from glrbool.plugin import CharacterSet
from glrbool_readers.expressions import class_body

_CHARACTER = r"\\u\{[0-9a-fA-F]{1,6}\}|\\u[0-9a-fA-F]{4}|\\.|."
_MEMBER = re.compile(rf"(?s)\\([pP])\{{([^}}]*)\}}|({_CHARACTER})(?:-(?!\\[pP])({_CHARACTER}))?")
_ESCAPES = dict(zip("nrtbf", "\n\r\t\b\f", strict=True))
_LONG_NAMES = """
    L letter, LC casedletter, Lu uppercaseletter, Ll lowercaseletter, Lt titlecaseletter,
    Lm modifierletter, Lo otherletter, M mark, Mn nonspacingmark, Mc spacingmark, Me enclosingmark,
    N number, Nd decimalnumber, Nd digit, Nl letternumber, No othernumber, P punctuation,
    Pc connectorpunctuation, Pd dashpunctuation, Ps openpunctuation, Pe closepunctuation,
    Pi initialpunctuation, Pf finalpunctuation, Po otherpunctuation, S symbol, Sm mathsymbol,
    Sc currencysymbol, Sk modifiersymbol, So othersymbol, Z separator, Zs spaceseparator,
    Zl lineseparator, Zp paragraphseparator, C other, Cc control, Cf format, Cs surrogate,
    Co privateuse, Cn unassigned
"""
_CATEGORIES = {
    name.lower(): pair.split()[0] for pair in _LONG_NAMES.split(",") for name in pair.split()
}
_PROPERTIES: dict[str, Callable[[str], bool]] = {
    "whitespace": lambda character: character.isspace() and character not in "\x1c\x1d\x1e\x1f",
    "uppercase": str.isupper,
    "lowercase": str.islower,
    "xidstart": lambda character: character != "_" and character.isidentifier(),
    "xidcontinue": lambda character: f"a{character}".isidentifier(),
}
_ALIASES = {
    "space": "whitespace",
    "wspace": "whitespace",
    "upper": "uppercase",
    "lower": "lowercase",
}
# Python has no table of these properties. Each stands for a slightly smaller set than Unicode's.
_APPROXIMATED = {
    "idstart": "xidstart",
    "idcontinue": "xidcontinue",
    "alpha": "l",
    "alphabetic": "l",
}


class BadCharacters(Exception):
    """A string or set cannot be read. The arguments are the error's message and its help."""


def string_text(quoted: str) -> str:
    text = "".join(map(_character, re.findall(f"(?s){_CHARACTER}", quoted[1:-1])))
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def _character(written: str) -> str:
    if len(written) < 3:
        return _ESCAPES.get(written[1], written[1]) if written[1:] else written
    if (code := int(written[2:].strip("{}"), 16)) > sys.maxunicode:
        raise BadCharacters(f"{written} is no character", r"the last is \u{10FFFF}")
    return chr(code)


def set_members(
    bracketed: str, caseless: bool, note: Callable[[str], None]
) -> tuple[CharacterSet, str]:
    """The characters of a set `[...]`, and the body of a regex class for them.

    The body is "" unless the set names general categories, which are shorter kept as `\\p{L}`.
    """
    ranges, categories, named = [], CharacterSet(), ""
    for sign, name, low, high in _MEMBER.findall(bracketed[1:-1]):
        if not sign:
            ranges += character_range(_character(low), _character(high or low), caseless).ranges
            continue
        key = re.sub(r"^(gc|generalcategory)=", "", re.sub(r"[\s_-]", "", name.lower()))
        if key in _APPROXIMATED:
            note(f"\\p{{{name}}} lacks a few marks and rare letters here")
        key = _APPROXIMATED.get(key) or _ALIASES.get(key, key)
        if key not in _CATEGORIES and key not in _PROPERTIES:
            help = "name general categories such as \\p{L}, or write out the ranges"
            raise BadCharacters(f"Python has no table of \\{sign}{{{name}}}", help)
        found = (
            CharacterSet.of_category(_CATEGORIES[key])
            if key in _CATEGORIES
            else _with_property(key)
        )
        found = ~found if sign == "P" else found
        if key in _CATEGORIES:
            categories, named = categories | found, f"{named}\\{sign}{{{_CATEGORIES[key]}}}"
        else:
            ranges += found.ranges
    listed = CharacterSet.of(ranges)
    return listed | categories, named and named + class_body(listed)


def character_range(low: str, high: str, caseless: bool) -> CharacterSet:
    """The characters from `low` to `high`.

    If `caseless`, the upper-case and lower-case ranges are added, as `A-F` is for `a-f`. A range is
    added only if changing the case of both ends keeps its length.
    """
    if len(low) != 1 or len(high) != 1 or low > high:
        raise BadCharacters("this range has no characters", "go from one character up to another")
    pairs = [(low, high)]
    if caseless and low.islower() == high.islower() and low.isupper() == high.isupper():
        pairs += [(low.lower(), high.lower()), (low.upper(), high.upper())]
    ranges = [(ord(one), ord(other)) for one, other in pairs if len(one + other) == 2]
    return CharacterSet.of(each for each in ranges if each[1] - each[0] == ord(high) - ord(low))


@cache
def _with_property(name: str) -> CharacterSet:
    codes: Iterable[int] = map(ord, filter(_PROPERTIES[name], map(chr, range(sys.maxunicode + 1))))
    return CharacterSet.of((code, code) for code in codes)
