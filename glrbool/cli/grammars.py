"""`glrbool grammars`: the grammars that are bundled with glrbool."""

import click

from glrbool.cli.terminal import show
from glrbool.grammar.model import Grammar
from glrbool.host.imports import bundled_names


@click.command("grammars", short_help="List the bundled grammars, or print one.")
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the bundled grammars, or print the one called NAME with its comments."""
    if name is not None:
        show(Grammar.bundled(name).source.text.rstrip("\n"))
        return
    names = bundled_names()
    for each in names:
        summary = Grammar.bundled(each).source.text.partition("\n")[0].removeprefix("# ")
        show(f"{each:{max(map(len, names))}}  {summary}")
