"""The flags that commands share, and the settings that result from flags and configuration."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from glrbool.cli.config import LIMITS, ConfigError, find_config
from glrbool.cli.terminal import CONFIGURED
from glrbool.diagnostics import GrammarError, suggest
from glrbool.grammar.model import Grammar
from glrbool.host import loading
from glrbool.host.files import FileError
from glrbool.host.imports import bundled_names
from glrbool.host.registry import Registry, registry
from glrbool.host.rendering import attempt_render, render
from glrbool.parser import Parser
from glrbool.pipeline import Choices, Pipeline
from glrbool.runtime.limits import Limits, deadline

_Command = TypeVar("_Command", bound=Callable[..., Any])


def _seconds(context: click.Context, _: click.Parameter, value: float | None) -> float | None:
    if value is not None and not value >= 0:
        raise click.BadParameter("it must be a number of seconds, from 0")
    return value


def _encoding(context: click.Context, _: click.Parameter, value: str | None) -> str | None:
    try:
        "a".encode(value or "utf-8")
    except (LookupError, ValueError):
        raise click.BadParameter(
            f"{value!a} is not a text encoding; try cp1252 or utf-16"
        ) from None
    return value


_FLAGS = {
    "start": click.option(
        "--start", metavar="NAME", help="The start symbol, in place of the grammar's own."
    ),
    "syntax": click.option(
        "--syntax", metavar="NAME", help="The grammar's notation. By default its extension decides."
    ),
    "encoding": click.option(
        "--encoding",
        metavar="NAME",
        callback=_encoding,
        help="The encoding of files that are not UTF-8.",
    ),
    "timeout": click.option(
        "--timeout",
        type=float,
        metavar="SECONDS",
        callback=_seconds,
        help="The time limit for each stage, such as building the table or parsing a file.",
    ),
    "table": click.option(
        "--table",
        metavar="NAME",
        help="The table strategy: lalr (the default), lalr-dp, slr, lr1, lr0 or a plugin's.",
    ),
    "k": click.option(
        "-k",
        type=click.IntRange(min=1),
        metavar="N",
        help="How many terminals to look ahead, with --table slr.",
    ),
    "engine": click.option(
        "--engine",
        metavar="NAME",
        help="The parsing engine: fast (the default), networkx, semi-ll2, matrix or a plugin's.",
    ),
    "option": click.option(
        "--option", metavar="KEY=VALUE", multiple=True, help="A setting for a plugin engine."
    ),
    "format": click.option(
        "--format",
        metavar="NAME",
        help="The output format: text (the default), json, dot, html, sarif or a plugin's.",
    ),
    "string": click.option("-s", "--string", metavar="TEXT", help="Parse this text, not a file."),
    "words": click.option(
        "--words", is_flag=True, help="Split the input at white space, and match whole words."
    ),
    "exact": click.option(
        "--exact", is_flag=True, help="Keep the input's carriage returns and final line breaks."
    ),
}
# Groups of flags, for `flags`.
GRAMMAR = ("start", "syntax", "encoding", "timeout")
TABLE = ("table", "k")
ENGINE = (*TABLE, "engine", "option")
INPUT = ("string", "words", "exact")


def flags(*names: str) -> Callable[[_Command], _Command]:
    """A decorator that adds the shared flags with these names to a command."""

    def decorate(command: _Command) -> _Command:
        for name in reversed(names):
            command = _FLAGS[name](command)
        return command

    return decorate


@dataclass(frozen=True)
class Settings:
    """The settings of one command. Most fields have the name of a flag or a configuration key."""

    limits: Limits
    configured: Mapping[str, Path]  # for each setting that is from a configuration file, that file
    format_is_default: bool  # whether --format was not given
    start: str | None = None
    syntax: str | None = None
    encoding: str | None = None
    table: str = "lalr"
    k: int = 1
    engine: str = "fast"
    option: tuple[str, ...] = ()
    format: str = "text"
    disable: tuple[str, ...] = ()
    string: str | None = None
    words: bool = False
    exact: bool = False

    @classmethod
    def of(cls, given: dict[str, Any]) -> "Settings":
        """Combine the flags in `given` with the nearest configuration file. Flags take priority."""
        path, config = find_config(Path.cwd())
        chosen = {name: value for name, value in given.items() if value is not None}
        if "table" in chosen and "table" in config and chosen["table"] != config["table"]:
            config.pop("k", None)  # the configured k was meant for the configured table
        values = config | chosen
        limits = Limits(**{name: values.pop(name) for name in LIMITS if name in values})
        values["disable"] = tuple(values.get("disable", ()))
        everything = registry()
        known = [*everything.known("check"), *(plugin.name for plugin in everything.plugins)]
        for name in values["disable"]:
            if name not in known:
                hint = suggest(name, known) or "`glrbool plugins` lists them"
                raise ConfigError(f"{path}: `{name}` in disable is no check or plugin; {hint}")
        configured = {name: path for name in config if path and name not in chosen}
        click.get_current_context().meta[CONFIGURED] = configured
        settings = cls(limits, configured, "format" not in chosen, **values)
        for kind in filter(given.__contains__, ["table", "engine", "format"]):
            settings.plugins.get(kind, getattr(settings, kind))
        return settings

    @property
    def plugins(self) -> Registry:
        return registry(disable=self.disable)

    def grammar(self, name: str) -> Grammar:
        """Load the file with this name or, if there is no such file, the bundled grammar."""
        bundled = bundled_names()
        if name in bundled and not os.path.isfile(name):
            return loading.bundled(name, self.start, self.limits)
        if not os.path.exists(name):
            hint = suggest(name, bundled) or "`glrbool grammars` lists the bundled ones"
            raise FileError(f"there is no file or bundled grammar called {name}; {hint}")

        def read(encoding: str | None) -> Grammar:
            return loading.from_file(
                name, self.start, self.syntax, encoding, self.limits, self.plugins
            )

        try:
            return read(None)
        except GrammarError as error:
            # --encoding may be meant for the input alone, so the grammar is tried as UTF-8 first.
            if self.encoding is None or error.diagnostics[0].code != "unreadable":
                raise
        return read(self.encoding)

    def parser(self, grammar: Grammar, **changes: Any) -> Parser:
        return Parser(grammar, disable=self.disable, **self.choices(**changes)._asdict())

    def pipeline(self, grammar: Grammar, **changes: Any) -> Pipeline:
        """A pipeline with the `fast` engine, for commands that parse no input of the user's."""
        return Pipeline(grammar, self.choices(**{"engine": "fast"} | changes), self.plugins)

    def choices(self, **changes: Any) -> Choices:
        if malformed := [each for each in self.option if "=" not in each]:
            raise click.BadParameter(f"{malformed[0]!a} is not KEY=VALUE", param_hint="--option")
        options = dict(each.split("=", 1) for each in self.option)
        chosen = Choices(self.table, self.k, self.engine, self.limits, options, {})
        return chosen._replace(**changes)

    def render(self, value: object) -> str:
        """A value's text in the chosen format.

        A format from a configuration file applies to every command, so it falls back to text for a
        value that it cannot show. A format from `--format` does not fall back.
        """
        with deadline(self.limits):
            if not self.format_is_default:
                return render(value, self.format, disable=self.disable)
            text = attempt_render(value, self.format, self.plugins)
            return render(value, "text", disable=self.disable) if text is None else text
