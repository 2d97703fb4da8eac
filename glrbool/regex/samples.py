"""From a regex to a few short texts that it matches, which a repair can insert."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from glrbool.regex.facts import regex_facts
from glrbool.regex.pieces import Atom, Piece
from glrbool.runtime.scan.samples import LONGEST_SAMPLE, MOST_SAMPLES, PLAIN_CHARACTERS


class _TooLong(Exception):
    """A sample would be longer than `LONGEST_SAMPLE`."""


@dataclass(frozen=True, repr=False)
class LazySamples(Sequence[str]):
    """`regex_samples(pattern)`, computed on first use, since only errors and repairs need it.

    Its `repr` is that of the tuple, so a generated module holds the samples themselves.
    """

    pattern: str

    def __getitem__(self, index: Any) -> Any:
        return regex_samples(self.pattern)[index]

    def __len__(self) -> int:
        return len(regex_samples(self.pattern))

    def __repr__(self) -> str:
        return repr(regex_samples(self.pattern))


@lru_cache(maxsize=1024)
def regex_samples(pattern: str) -> tuple[str, ...]:
    """A few different short texts for a pattern, none of them empty.

    Anchors and look-arounds are not taken into account, so the pattern may fail to match a sample.
    """
    found = []
    for variant in range(MOST_SAMPLES):
        with suppress(_TooLong, RecursionError):
            root = regex_facts(pattern).root
            found.append(_text(root, variant, 0, {}) or _text(root, variant, 1, {}))
    return tuple(filter(None, dict.fromkeys(found)))


def _text(piece: Piece, variant: int, least: int, groups: dict[int, str]) -> str:
    """One text for a piece. `variant` decides which characters and alternatives are chosen.

    Every repetition runs at least `least` times, so 1 avoids an empty text where that is possible.
    `groups` collects the text of each group, for back-references.
    """
    if piece.kind == "atom" and piece.atom:
        return _character(piece.atom, variant)
    if piece.looks or piece.kind == "copy":
        return groups.get(piece.number, "")
    texts = [_text(part, variant, least, groups) for part in piece.parts]
    if piece.kind == "choice":
        texts.sort(key=lambda text: (least and not text, len(text)))
        return texts[variant % len(texts)]
    text, times = "".join(texts), max(piece.least, least) if piece.kind == "repeat" else 1
    if len(text) * times > LONGEST_SAMPLE:
        raise _TooLong
    if piece.kind == "group":
        groups[piece.number] = text
    return text * times


def _character(atom: Atom, variant: int) -> str:
    """A character that matches an atom, taken from the most ordinary characters if possible."""
    if atom.known is None:
        fitting = re.findall(atom.pattern, PLAIN_CHARACTERS)
    elif len(atom.known) == 1:
        fitting = list(atom.known)
    else:
        fitting = [each for each in PLAIN_CHARACTERS if each in atom.known]
    fitting = fitting or [chr(low) for low, _ in atom.characters.ranges[:MOST_SAMPLES]] or [""]
    return str(fitting[variant % len(fitting)])
