"""The hooks. Each takes no argument, and returns values by name."""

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
    """`lint` runs every check. A `Parser` runs the `blocking` ones, which may report errors."""

    run: Callable[[Grammar], Iterable[Diagnostic]]
    blocking: bool = False


@hookspec
def glrbool_tables() -> Mapping[str, Strategy]:
    """Table strategies: functions from the LR(0) automaton and k to a `Table`."""
    return {}


@hookspec
def glrbool_checks() -> Mapping[str, Check]:
    """Checks of a grammar, named by the code of their diagnostics."""
    return {}


@hookspec
def glrbool_formats() -> Mapping[str, Format]:
    """Output formats: functions from a value to text, or to None if they cannot show it.

    The value is a `Tree`, `Forest`, `Table`, `Trace`, `Report` or list of `Diagnostic`.
    """
    return {}


@hookspec
def glrbool_readers() -> Mapping[str, Reader]:
    """Readers of other grammar notations."""
    return {}


@hookspec
def glrbool_engines() -> Mapping[str, EngineFactory]:
    """Parsing methods: callables from a grammar and the user's options to an `Engine`."""
    return {}


@hookspec
def glrbool_conditions() -> Mapping[str, Callable[[str], object]]:
    """The functions of `@name`: pure ones, from the text of a span to a truth value."""
    return {}
