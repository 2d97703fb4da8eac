"""A cut text: a list of tokens, each with all the terminals that match it.

This module also makes a cut from input that is given as words. cutting.py makes one from text.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import TerminalSpec

Terminals = frozenset[int]


class Cut(NamedTuple):
    """Three parallel lists, with an entry for each token.

    Cutting stops at a token that no terminal matches. If the reason is something other than that
    token's text, such as wrong indentation, `fault` holds the message.
    """

    starts: list[int]
    lengths: list[int]
    terminals: list[Terminals]
    fault: list[str]

    def add(self, start: int, length: int, terminals: Terminals) -> None:
        self.starts.append(start)
        self.lengths.append(length)
        self.terminals.append(terminals)


def cut_words(lexicon: Lexicon, source: Source) -> Cut:
    for each in map(lexicon.terminals.__getitem__, sorted(lexicon.dependent_terminals)):
        if any(step.kind not in ("terminal", "same") for step in each.steps):
            raise GlrboolError(
                f"{each.spelling} reads characters, so the input cannot be words; pass a string, "
                "or move it into a rule that is a %token"
            )
    spans = source.words or []
    words = source.labels or [source.text[start:end] for start, end in spans]
    lengths = [end - start for start, end in spans]
    return Cut([start for start, _ in spans], lengths, list(map(word_matcher(lexicon), words)), [])


def word_matcher(lexicon: Lexicon) -> Callable[[str], Terminals]:
    """A function from a word to the terminals that match all of it.

    A word such as "Newline" also matches the layout terminal of that name.
    """
    named: dict[str, list[int]] = {}
    for number, terminal in enumerate(lexicon.terminals):
        if terminal.role == "layout":
            named.setdefault(terminal.spelling, []).append(number)

    @cache
    def matching(word: str) -> Terminals:
        checkpoint()
        starters = lexicon.starting_with(word[0]) if word else ()
        whole = (n for n in starters if _takes_whole(lexicon, lexicon.terminals[n], word))
        return frozenset([*named.get(word, ()), *whole])

    return matching


def _takes_whole(lexicon: Lexicon, terminal: TerminalSpec, word: str) -> bool:
    if terminal.steps:
        return False
    if terminal.token is not None:
        found = lexicon.matcher(terminal)(word, 0)
        return (found is not None and found.end() == len(word)) or any(
            lexicon.compiled(pattern).fullmatch(word) for pattern in terminal.whole_patterns
        )
    return terminal.role != "gap" and bool(lexicon.compiled(terminal.pattern).fullmatch(word))
