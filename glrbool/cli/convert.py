"""`glrbool convert`: a grammar in another notation, printed as `.bg`."""

from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, Settings, flags
from glrbool.cli.terminal import show, tell


@click.command("convert", short_help="Convert a grammar from another notation to .bg.")
@click.argument("file")
@flags(*GRAMMAR)
def command(file: str, **given: Any) -> None:
    """Print an ABNF, W3C, yacc or ANTLR grammar as .bg, and say what had to be left out."""
    grammar = Settings.of(given).grammar(file)
    for note in grammar.notes:
        tell(f"{note}\n")
    show(str(grammar).rstrip("\n"))
