"""`glrbool generate`."""

import os
from pathlib import Path
from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, TABLE, Settings, flags
from glrbool.cli.terminal import tell
from glrbool.emit.python import generate
from glrbool.host.conditions import named_conditions
from glrbool.host.files import write_whole
from glrbool.runtime.limits import deadline


@click.command("generate", short_help="Write a parser that needs only the standard library.")
@click.argument("grammar")
@click.option("-o", "--output", required=True, metavar="FILE.py", help="The module to write.")
@flags(*TABLE, *GRAMMAR)
def command(grammar: str, output: str, **given: Any) -> None:
    """Write a module with parse, accepts and forest that needs only the standard library."""
    settings = Settings.of(given)
    if os.path.exists(output) and os.path.exists(grammar) and os.path.samefile(output, grammar):
        raise click.BadParameter("that would overwrite the grammar", param_hint="--output")
    loaded = settings.grammar(grammar)
    unknown = dict.fromkeys(named_conditions(loaded), bool)  # the module's user will give them
    program = settings.pipeline(loaded, conditions=unknown).fast.program
    with deadline(settings.limits):
        module = generate(program)
    write_whole(Path(output), module)
    tell(f"wrote {output}")
