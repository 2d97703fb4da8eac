"""`Report`: the form in which a plugin hands its own tabular results to the output formats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Grid:
    """A table of text in a `Report`, with a `title`, column names in `header`, and `rows`."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Report:
    """A plugin's own results, such as an engine's table, in a form that `render` can show.

    The formats `text` and `html` show `summary` and `grids`, which are for people. The format
    `json` shows `data`, which must be JSON-serialisable.
    """

    summary: str
    data: Mapping[str, Any]
    grids: Sequence[Grid]
