"""`glrbool words`: lists the short strings of a language. `compare` shares its options."""

import json
from collections.abc import Generator
from contextlib import closing
from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, TABLE, Settings, flags
from glrbool.cli.terminal import progress, show, tell
from glrbool.runtime.excerpts import quote
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.limits import deadline
from glrbool.tools.alphabets import Alphabet, alphabet
from glrbool.tools.words import engine_for_any, search

max_length = click.option(
    "--max-length",
    type=click.IntRange(min=0),
    required=True,
    metavar="N",
    help="The length of the longest strings to try.",
)
named_alphabet = click.option(
    "--alphabet",
    "named",
    metavar="CHARACTERS",
    help="The characters to try, as well as those of the grammar's literals.",
)


def searching(
    engines: list[FastEngine], tried: Alphabet, longest: int
) -> Generator[tuple[str, list[bool]], None, None]:
    """Run `search` with a progress bar, under the timeout."""
    with progress() as advance, deadline(engines[0].limits):
        yield from search(engines, tried, longest, lambda n, *at: advance(f"length {n}", *at))


@click.command("words", short_help="List the language, shortest strings first.")
@click.argument("grammar")
@max_length
@named_alphabet
@flags(*TABLE, *GRAMMAR)
def command(grammar: str, max_length: int, named: str | None, **given: Any) -> None:
    """List the strings of the language, shortest first, as one JSON string a line."""
    settings = Settings.of(given)
    loaded = settings.grammar(grammar)
    engine = engine_for_any(loaded, settings.choices(), settings.plugins)
    with deadline(settings.limits):
        characters, sampled = alphabet(loaded, named, max_length)
    if sampled:
        tell(
            "warning: a terminal leaves the characters open, so only these are tried: "
            f"{quote(''.join(characters), 200)}; choose others with --alphabet"
        )
    with closing(searching([engine], Alphabet(characters), max_length)) as found:
        for text, _ in found:
            show(json.dumps(text))
