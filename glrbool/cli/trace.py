"""`glrbool trace`: the steps that the `networkx` engine takes on one input."""

from dataclasses import replace
from typing import Any

import click

from glrbool.cli.inputs import Inputs, input_names
from glrbool.cli.settings import GRAMMAR, INPUT, TABLE, Settings, flags
from glrbool.cli.terminal import show


@click.command("trace", short_help="Print every Shift, Reduce and Invalidate.")
@click.argument("grammar")
@click.argument("file", required=False)
@flags(*INPUT, "format")
@click.option("--steps", type=click.IntRange(min=0), metavar="N", help="Stop after N steps.")
@flags(*TABLE, *GRAMMAR)
def command(grammar: str, file: str | None, steps: int | None, **given: Any) -> int:
    """Print every Shift, Reduce and Invalidate of the networkx engine.

    With --format html, the result is a page that steps through the parse. With --format dot, it
    is the stack after the last step.
    """
    settings = Settings.of(given)
    (name,) = input_names(settings, () if file is None else (file,))
    parser = settings.parser(settings.grammar(grammar), engine="networkx")
    trace = parser.trace(Inputs(settings, parser.grammar).read(name))
    show(settings.render(replace(trace, steps=trace.steps[:steps])))
    return 0 if trace.accepted else 1
