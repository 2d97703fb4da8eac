"""`Parser`, the public class that takes a grammar through the pipeline and parses with it."""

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
    """A parser for one grammar. It can be shared among threads, and it can be pickled.

        parser = Parser(Grammar.from_text('S -> "a"+'))
        tree = parser.parse("aaa")

    The keyword arguments are:

    - `table`: the name of the table strategy. It affects speed, and never the results.
    - `k`: how many terminals of look-ahead the table uses.
    - `engine`: the name of the parsing engine: "fast", "networkx" or a plugin's.
    - `limits`: bounds on the work that building the parser, and each parse, may do.
    - `plugins`: plugin objects or modules to use as well as the installed plugins.
    - `disable`: the names of checks or plugins to turn off.
    - `options`: settings for a plugin's engine.
    - `conditions`: for each `@name` in the grammar, a function from a span's text to a truth value.
    - `scanners`: for each `@name(field, ...)`, a function from the text, a start and the texts of
      the fields to the end of the match, or None.

    Raises `GrammarError` if a blocking check refuses the grammar or a condition has no function,
    `PluginError` if the table or the engine is missing or broken, and `LimitError` if a limit is
    exceeded.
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
        scanners: Mapping[str, Callable[..., int | None]] | None = None,
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise TypeError("Parser takes a Grammar: make one with Grammar.from_text or from_file")
        if type(k) is not int or k < 1:
            raise PluginError(f"k counts terminals of look-ahead, from 1; it cannot be {k!r}")
        self.grammar = grammar
        self._plugins = tuple(plugins)
        plugin_registry = registry(self._plugins, disable)
        self._disabled = sorted(plugin_registry.disabled)
        given = (dict(each or {}) for each in (conditions, scanners))
        self._choices = Choices(table, k, engine, limits, dict(options or {}), *given)
        self._pipeline = Pipeline(grammar, self._choices, plugin_registry)
        super().__init__(self._pipeline.backend, limits)
        # `Front` would ask the `fast` engine, which a parser with another engine may never need.
        self._reads_bytes = grammar.lexis.reads_bytes

    @property
    def table(self) -> Table | Report:
        """The complete parse table, which `render` can show. A plugin's engine supplies its own."""
        backend = self._backend
        return backend.table if isinstance(backend, PluginEngine) else self._pipeline.table

    def trace(self, input: Text) -> Trace:
        """Parse with the `networkx` engine, and record each Shift, Reduce and Invalidate step.

        A trace is returned whether or not the input is accepted.
        """
        source = self._admit(input)
        with working(self.limits, source.text):
            return self._pipeline.networkx.trace(source)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the grammar and the settings, and build the parser again when it is loaded.

        A table cannot be pickled, because it holds closures from plugins. It is quick to rebuild.
        """
        plugins = [p.__name__ if isinstance(p, ModuleType) else p for p in self._plugins]
        settings = {**self._choices._asdict(), "disable": self._disabled}
        return partial(_rebuild, type(self), **settings), (self.grammar, plugins)

    def __repr__(self) -> str:
        choices = self._choices
        return f"Parser({self.grammar!r}, table={choices.table!r}, engine={choices.engine!r})"


def _rebuild(cls: type[Parser], grammar: Grammar, plugins: list[object], **settings: Any) -> Parser:
    """Make a parser from what `Parser.__reduce__` stored. Pickles name this function."""
    loaded = [import_module(each) if isinstance(each, str) else each for each in plugins]
    return cls(grammar, plugins=loaded, **settings)
