r"""Unicode categories in regexes, which `re` lacks: each `\p{...}` becomes a class of ranges."""

import re

from glrbool.regex.characters import CharacterSet, class_body

_PROPERTY = r"\\([pP])(?:\{([^}]*)\}|(.?))"
# Groups 1 to 3 are those of a property. Groups 4 and 5 are the opening and the body of a class.
_PART = re.compile(rf"(?s){_PROPERTY}|\\.|(\[\^?+)(\]?+(?:\\.|[^\]\\])*)\]")
_MEMBER = re.compile(rf"(?s){_PROPERTY}|\\.")


def expand_categories(pattern: str) -> str:
    r"""The pattern with every `\p{...}` and `\P{...}` written out, so that `re` can compile it.

    Raises `re.error` for a category that Unicode does not have, or that is the end of a range.
    """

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
    if not (characters := CharacterSet.of_category(found[2] or found[3] or "")):
        raise re.error(f"{found[0]} names no general category, such as L, Lu, M, N, Nd, P, S or Z")
    return ~characters if found[1] == "P" else characters
