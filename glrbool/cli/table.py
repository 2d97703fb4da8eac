"""`glrbool table`: a grammar's parse table, or a comparison of all the table strategies."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import click

from glrbool.cli.settings import ENGINE, GRAMMAR, Settings, flags
from glrbool.cli.terminal import progress, show
from glrbool.diagnostics import PluginError
from glrbool.grammar.model import Grammar
from glrbool.runtime.errors import LimitError
from glrbool.runtime.limits import deadline
from glrbool.tables.report import Grid, Report
from glrbool.tables.table import Table


@click.command("table", short_help="Print the parse table, with its conflicts.")
@click.argument("grammar")
@click.option("--compare", is_flag=True, help="Compare all the installed table strategies.")
@click.option(
    "--details",
    is_flag=True,
    help="Show how the look-aheads were computed, such as Anzai's matrices for lalr.",
)
@flags("format", *ENGINE, *GRAMMAR)
def command(grammar: str, compare: bool, details: bool, **given: Any) -> None:
    """Print the parse table, and explain each conflict."""
    settings = Settings.of(given)
    loaded = settings.grammar(grammar)
    with progress(compare) as advance:
        table = _comparison(settings, loaded, advance) if compare else settings.parser(loaded).table
    with deadline(settings.limits):
        shown = table.details() if details and isinstance(table, Table) else table
    show(settings.render(shown))


def _comparison(
    settings: Settings, grammar: Grammar, advance: Callable[[str, int, int], None]
) -> Report:
    entries: list[dict[str, Any]] = []
    rows = []
    names = settings.plugins.names("table")
    for done, name in enumerate(names):
        advance(name, done, len(names))
        try:
            k = settings.k if name == settings.table else 1
            pipeline = settings.pipeline(grammar, table=name, k=k, options={})
            with deadline(settings.limits):
                began = perf_counter()
                table = pipeline.table
                for state in table.states():
                    table.reductions(state)
                seconds = perf_counter() - began
                states, conflicts = len(table.states()), sum(1 for _ in table.conflicts())
        except (LimitError, PluginError) as error:
            entries.append({"table": name, "error": str(error)})
            rows.append([name, "", "", "", "", str(error)])
        else:
            entries.append(
                {"table": name, "states": states, "conflicts": conflicts, "seconds": seconds}
            )
            rows.append(
                [name, table.title, f"{states:,}", f"{conflicts:,}", f"{seconds * 1000:,.1f} ms"]
            )
    grid = Grid("", ["table", "class", "states", "conflicts", "build time"], rows)
    summary = "Every table gives the same answers. Fewer conflicts make parsing faster."
    return Report(summary, {"tables": entries}, [grid])
