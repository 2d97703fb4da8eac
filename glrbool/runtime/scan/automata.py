"""Turns the automaton of a %token into a function that finds the token's longest match."""

import re
from bisect import bisect_right
from collections.abc import Callable
from typing import Any

from glrbool.runtime.syntax import AutomatonSpec

Matcher = Callable[[str, int], re.Match[str] | None]

_NO_TEXT = re.compile("").match


def ending_at(text: str, end: int) -> re.Match[str] | None:
    """A match whose `end()` is `end`. Callers of a `Matcher` use nothing else of its result."""
    return _NO_TEXT(text, end)


def automaton_matcher(spec: AutomatonSpec) -> Matcher:
    # Each state is a dict. It maps None to the state's number, and a character to a triple: whether
    # a match may end before the character, the next state, and that state's `loop`.
    states: list[dict[Any, Any]] = [{None: number} for number in range(len(spec.moves))]
    loops: dict[int, Matcher | None] = {}
    at_end = len(spec.moves[0])

    def loop(number: int) -> Matcher | None:
        """A regex that skips, in one call, the characters that lead from a state to itself.

        It never skips an offset at which a match may end, unless a match may also end wherever the
        regex stops.
        """
        accepting = spec.accepting[number]
        always = accepting == (2 << at_end) - 1
        bounds = zip(spec.edges, (*spec.edges[1:], 0x110000), spec.classes, strict=True)
        ranges = "".join(
            f"\\U{low:08x}-\\U{beyond - 1:08x}"
            for low, beyond, kind in bounds
            if spec.moves[number][kind] == number and (always or not accepting >> kind & 1)
        )
        return re.compile(f"[{ranges}]*").match if ranges else None

    def move(number: int, character: str) -> tuple[int, Any, Matcher | None]:
        kind = spec.classes[bisect_right(spec.edges, ord(character)) - 1]
        ends, target = spec.accepting[number] >> kind & 1, spec.moves[number][kind]
        if target < 0:
            return ends, None, None
        if target not in loops:
            loops[target] = loop(target)
        return ends, states[target], loops[target]

    def match(text: str, offset: int) -> re.Match[str] | None:
        state, best, size = states[0], offset, len(text)
        while offset < size:
            try:
                ends, state, run = state[text[offset]]
            except KeyError:
                state[text[offset]] = move(state[None], text[offset])
                continue
            if ends:
                best = offset
            if state is None:
                return _NO_TEXT(text, best)
            offset = run(text, offset + 1).end() if run else offset + 1
        return _NO_TEXT(text, size if spec.accepting[state[None]] >> at_end else best)

    return match
