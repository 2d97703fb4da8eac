"""Tabular results of a plugin's own, in a shape that every format can show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Grid:
    """A titled table of text, for people."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Report:
    """`json` prints `data`. `text` and `html` print the summary and the grids."""

    summary: str
    data: Mapping[str, Any]
    grids: Sequence[Grid]
