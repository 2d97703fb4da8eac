"""The hooks that a plugin can implement. Each returns a mapping from names to what it offers."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import pluggy

from glrbool.diagnostics import Diagnostic
from glrbool.engines.interface import EngineFactory
from glrbool.grammar.model import Grammar
from glrbool.linking.builder import Reader
from glrbool.tables.table import Strategy

hookspec = pluggy.HookspecMarker("glrbool")
hookimpl = pluggy.HookimplMarker("glrbool")

Format = Callable[[Any], str | None]


class Check(NamedTuple):
    """A check of grammars, as offered by the hook `glrbool_checks`.

    `run` takes a grammar and yields a `Diagnostic` for each fault. `lint` runs every check.
    `Parser` runs only the `blocking` checks, and refuses a grammar in which they find an error. A
    check that is not blocking may report only warnings.
    """

    run: Callable[[Grammar], Iterable[Diagnostic]]
    blocking: bool = False


@hookspec
def glrbool_tables() -> Mapping[str, Strategy]:
    """Offer table strategies: functions from the LR(0) automaton and k to a `Table`."""
    return {}


@hookspec
def glrbool_checks() -> Mapping[str, Check]:
    """Offer checks of grammars. A check's name is the `code` of the diagnostics that it gives."""
    return {}


@hookspec
def glrbool_formats() -> Mapping[str, Format]:
    """Offer output formats: functions from a value to its text.

    The value is a `Tree`, `Forest`, `Table`, `Trace`, `Report` or list of `Diagnostic`. A format
    returns None for a kind of value that it cannot show.
    """
    return {}


@hookspec
def glrbool_readers() -> Mapping[str, Reader]:
    """Offer readers of other grammar notations. A reader's name is a value for `--syntax`."""
    return {}


@hookspec
def glrbool_engines() -> Mapping[str, EngineFactory]:
    """Offer parsing engines: callables from a grammar and the user's options to an `Engine`."""
    return {}


@hookspec
def glrbool_conditions() -> Mapping[str, Callable[[str], object]]:
    """Offer functions for `@name` conditions: pure functions from a span's text to a bool."""
    return {}


@hookspec
def glrbool_scanners() -> Mapping[str, Callable[..., int | None]]:
    """Offer functions for `@name(field, ...)` terminals.

    Each is pure. It takes the text, a start and the texts of the fields, and returns the end of its
    match or None.
    """
    return {}
