"""From a pattern with `\\p{...}` to one that `re` can read."""

import re
import unicodedata
from functools import cache
from itertools import groupby

from glrbool.regex.characters import CharacterSet, class_body, union
from glrbool.regex.pieces import every_character

_PROPERTY = r"\\([pP])(?:\{([^}]*)\}|(.?))"
_PART = re.compile(rf"(?s){_PROPERTY}|\\.|(\[\^?+)(\]?+(?:\\.|[^\]\\])*)\]")
_MEMBER = re.compile(rf"(?s){_PROPERTY}|\\.")


def expand_categories(pattern: str) -> str:
    """Raises `re.error` for a category that Unicode does not have."""

    def member(found: re.Match[str]) -> str:
        if found[1] and re.search(r"[^\\]-$", found.string[: found.start()]):
            raise re.error(f"{found[0]} cannot end a range")
        return class_body(_characters(found)) if found[1] else found[0]

    def part(found: re.Match[str]) -> str:
        if found[4]:
            return f"{found[4]}{_MEMBER.sub(member, found[5])}]"
        return f"[{class_body(_characters(found))}]" if found[1] else found[0]

    return _PART.sub(part, pattern) if "\\p" in pattern or "\\P" in pattern else pattern


def _characters(found: re.Match[str]) -> CharacterSet:
    name = found[2] or found[3] or ""
    names = ("Lu", "Ll", "Lt") if name == "LC" else (name,)
    characters = union(each for key, each in _categories().items() if key.startswith(names))
    if not name or not characters:
        raise re.error(f"{found[0]} names no general category, such as L, Lu, M, N, Nd, P, S or Z")
    return ~characters if found[1] == "P" else characters


@cache
def _categories() -> dict[str, CharacterSet]:
    edges: dict[str, list[int]] = {}
    low = 0
    for name, run in groupby(map(unicodedata.category, every_character())):
        edges.setdefault(name, []).extend([low, low := low + len(list(run))])
    return {name: CharacterSet(tuple(each)) for name, each in edges.items()}
