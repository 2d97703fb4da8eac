"""`Parser`: the public face of the pipeline."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

from glrbool.diagnostics import PluginError
from glrbool.engines.adapter import PluginEngine
from glrbool.engines.gss.trace import Trace
from glrbool.grammar.model import Grammar
from glrbool.host.registry import registry
from glrbool.pipeline import Choices, Pipeline
from glrbool.runtime.front import Front, Text
from glrbool.runtime.limits import Limits, working
from glrbool.tables.report import Report
from glrbool.tables.table import Table


class Parser(Front):
    """A grammar made ready to parse. It is safe to share among threads, and it pickles.

    `plugins` are objects to register beside the installed ones, `disable` names checks or plugins
    to turn off, `options` are for a plugin engine, and `conditions` has each `@name`'s function.
    """

    def __init__(
        self,
        grammar: Grammar,
        *,
        table: str = "lalr",
        k: int = 1,
        engine: str = "fast",
        limits: Limits = Limits(),
        plugins: Iterable[object] = (),
        disable: Iterable[str] = (),
        options: Mapping[str, str] | None = None,
        conditions: Mapping[str, Callable[[str], object]] | None = None,
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise TypeError("Parser takes a Grammar: make one with Grammar.from_text or from_file")
        if type(k) is not int or k < 1:
            raise PluginError(f"k counts terminals of look-ahead, from 1; it cannot be {k!r}")
        self.grammar = grammar
        self._plugins = tuple(plugins)
        known = registry(self._plugins, disable)
        self._disabled = sorted(known.disabled)
        self._choices = Choices(
            table, k, engine, limits, dict(options or {}), dict(conditions or {})
        )
        self._pipeline = Pipeline(grammar, self._choices, known)
        super().__init__(self._pipeline.backend, limits)

    @property
    def table(self) -> Table | Report:
        """The parse table, for `render`. A plugin engine gives its own."""
        backend = self._backend
        return backend.table if isinstance(backend, PluginEngine) else self._pipeline.table

    def trace(self, input: Text) -> Trace:
        """Every Shift, Reduce and Invalidate of the `networkx` engine, accepted or not."""
        source = self._admit(input)
        with working(self.limits, source.text):
            return self._pipeline.networkx.trace(source)

    def __reduce__(self) -> tuple[Any, ...]:
        """Tables hold plugins' closures, and build fast, so a copy builds its own."""
        plugins = [p.__name__ if isinstance(p, ModuleType) else p for p in self._plugins]
        settings = {**self._choices._asdict(), "disable": self._disabled}
        return partial(_rebuild, type(self), **settings), (self.grammar, plugins)

    def __repr__(self) -> str:
        choices = self._choices
        return f"Parser({self.grammar!r}, table={choices.table!r}, engine={choices.engine!r})"


def _rebuild(cls: type[Parser], grammar: Grammar, plugins: list[object], **settings: Any) -> Parser:
    """Pickles name this function."""
    loaded = [import_module(each) if isinstance(each, str) else each for each in plugins]
    return cls(grammar, plugins=loaded, **settings)
