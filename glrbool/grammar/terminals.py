"""From the text of a literal or a regex to its `Terminal`."""

import re
import warnings

from glrbool.grammar.model import Terminal
from glrbool.regex.categories import expand_categories
from glrbool.regex.facts import regex_facts
from glrbool.runtime.excerpts import quote

_REGEX_FLAGS = "aimsux"


class BadRegex(Exception):
    """A regex cannot be a terminal. The two arguments are the message and the help text."""


def literal_terminal(text: str, ignore_case: bool) -> Terminal:
    pattern = "(?i)" * ignore_case + re.escape(text)
    return Terminal(quote(text) + "i" * ignore_case, pattern, "" if ignore_case else text, text)


def regex_terminal(pattern: str, flags: str) -> Terminal:
    """The terminal `/pattern/flags`, spelled so that `.bg` reads it back. May raise `BadRegex`."""
    body = re.sub(r"\\.|[/\r\n]", _escape_delimiter, pattern, flags=re.DOTALL)
    flags = "".join(sorted(set(flags)))
    if unknown := [flag for flag in flags if flag not in _REGEX_FLAGS]:
        help = "the flags are a, i, m, s and x; put a space before a name that follows a regex"
        raise BadRegex(f"`{unknown[0]}` is not a regex flag", help)
    try:
        expanded = expand_categories(f"(?{flags}){body}" if flags else body)
        with warnings.catch_warnings(action="ignore"):
            re.compile(expanded)
            regex_facts(expanded)
    except (re.error, OverflowError, RecursionError, ValueError) as error:
        reason = error.msg if isinstance(error, re.error) else str(error)
        help = "regexes follow Python's `re`; put `\\` before a character that stands for itself"
        raise BadRegex(f"this regex is not valid: {reason}", help) from None
    return Terminal(f"/{body}/{flags}", expanded)


def may_be_empty(terminal: Terminal) -> bool:
    """Whether a regex can match the empty string.

    Raises `BadRegex` if the answer depends on the place in the text, as it does for a word
    boundary: the engines need a symbol to be empty either everywhere or nowhere.
    """
    facts = regex_facts(terminal.pattern)
    if facts.empty_somewhere and not facts.empty_anywhere:
        raise BadRegex(
            "this regex matches the empty string at some places and not at others",
            "make it part of a regex that takes text, as in /if\\b/; or look ahead with `!`",
        )
    return facts.empty_somewhere


def _escape_delimiter(found: re.Match[str]) -> str:
    return {"/": "\\/", "\n": "\\n", "\r": "\\r"}.get(found[0], found[0])
