"""`glrbool classify`: which classes of grammars, such as LALR(1), a grammar belongs to."""

from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, Settings, flags
from glrbool.cli.terminal import show
from glrbool.tools.classify import classify


@click.command("classify", short_help="Say which classes a grammar is in.")
@click.argument("grammar")
@flags("format", *GRAMMAR)
def command(grammar: str, **given: Any) -> None:
    """Say which deterministic classes GRAMMAR is in, and why it is not in the others."""
    settings = Settings.of(given)
    loaded = settings.grammar(grammar)
    show(settings.render(classify(grammar, loaded, settings.choices(), settings.plugins)))
