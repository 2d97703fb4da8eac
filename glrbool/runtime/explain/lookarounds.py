"""Reads the look-arounds out of a regex's text, for `expected` and for the notes of errors.

A generated module has only the text of each pattern, and not the syntax tree that `glrbool.regex`
builds. The results here are guesses that callers check against the real regex.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from glrbool.runtime.scan.samples import MOST_SAMPLES, PLAIN_CHARACTERS

TYPICAL_CHARACTERS = "".join(dict.fromkeys(PLAIN_CHARACTERS)) + "\xe9\xc9\u4e2d\u20ac"

_LEXEME = re.compile(
    r"""\\(?:x..|u.{4}|U.{8}|N\{.*?\}|.)          # an escape
      | \[\^?\]?(?:\\.|[^]\\])*\]                 # a class
      | \(\?(?:\#[^)]*|P=\w+|[a-z]+)\)            # a comment, a back reference or global flags
      | \((?:\?(?:<?[=!]|P<\w+>|>|[a-z-]*:))?     # the start of a group
      | (?:[*+?]|\{\d*,?\d*\})[?+]?               # a quantifier
      | .""",
    re.DOTALL | re.VERBOSE,
)
_AHEAD = ("(?=", "(?!", "$", r"\Z", r"\b", r"\B")
_AROUND = (*_AHEAD, "(?<=", "(?<!", "^", r"\A")
_MOST_TEXTS = 12  # that are made for one look-ahead
_MOST_REPEATS = 40


def _is_group_start(lexeme: str) -> bool:
    return lexeme[0] == "(" and lexeme[-1] != ")"


def _group_body(lexemes: Iterator[str]) -> list[str]:
    """Consume the rest of a group, and return it without its closing bracket."""
    body, depth = [], 1
    for lexeme in lexemes:
        depth += _is_group_start(lexeme) - (lexeme == ")")
        if not depth:
            break
        body.append(lexeme)
    return body


@lru_cache(maxsize=1024)
def looks_ahead(pattern: str) -> bool:
    """Whether a match may depend on text that comes after the match."""
    return any(lexeme in _AHEAD for lexeme in _LEXEME.findall(pattern))


@lru_cache(maxsize=1024)
def without_lookarounds(pattern: str) -> re.Pattern[str] | None:
    """The regex with its look-arounds and anchors taken out, or None if it has none."""
    kept, lexemes = [], iter(_LEXEME.findall(pattern))
    for lexeme in lexemes:
        if lexeme in _AROUND and _is_group_start(lexeme):
            _group_body(lexemes)
        kept.append("(?:)" if lexeme in _AROUND else lexeme)
    with suppress(re.error):  # a back reference may name a group that is gone
        if (relaxed := "".join(kept)) != pattern:
            return re.compile(relaxed)
    return None


@lru_cache(maxsize=1024)
def texts_looked_for(pattern: str) -> tuple[str, ...]:
    """Short texts that the look-aheads of a regex probably match: `()` for `f(?=\\(\\))`."""
    lexemes = _LEXEME.findall(pattern)
    starts = (index + 1 for index, each in enumerate(lexemes) if each in ("(?=", "(?!"))
    return tuple(text for start in starts for text in _texts_of(iter(lexemes[start:])) if text)


def _texts_of(lexemes: Iterator[str]) -> list[str]:
    """Consume the rest of a group, and return a few texts for each of its alternatives."""
    found: list[str] = []
    items: list[list[str]] = []  # the texts of each item of the current alternative
    for lexeme in lexemes:
        if lexeme == ")":
            break
        if lexeme == "|":
            found, items = found + _sequences(items), []
        elif _is_group_start(lexeme):
            inner = _texts_of(lexemes)
            items.append([""] if lexeme in _AROUND else inner)
        elif items and (count := re.match(r"[*?]|(\+)|\{(?=[\d,])(\d*)", lexeme)):
            times = min(1 if count[1] else int(count[2] or 0), _MOST_REPEATS)
            items[-1] = [text * times for text in items[-1]]
        else:
            items.append(_characters_of(lexeme))
    return list(dict.fromkeys(found + _sequences(items)))[:_MOST_TEXTS]


def _characters_of(lexeme: str) -> list[str]:
    if len(lexeme) == 1 and lexeme not in ".^$":
        return [lexeme]
    with suppress(re.error):
        own = [each for each in lexeme if not each.isascii()]
        return re.findall(lexeme, TYPICAL_CHARACTERS + "".join(own))[:MOST_SAMPLES] or [""]
    return [""]


def _sequences(items: list[list[str]]) -> list[str]:
    """Joined texts in which every text of every item occurs."""
    count = max(map(len, items), default=1)
    return ["".join(texts[index % len(texts)] for texts in items) for index in range(count)]
