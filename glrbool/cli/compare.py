"""`glrbool compare`: a search for a string on which two grammars differ."""

from contextlib import closing
from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, TABLE, Settings, flags
from glrbool.cli.terminal import show
from glrbool.cli.words import max_length, named_alphabet, searching
from glrbool.runtime.excerpts import quote
from glrbool.runtime.limits import deadline
from glrbool.tools.alphabets import alphabet, samples
from glrbool.tools.words import engine_for_any


@click.command("compare", short_help="Find a shortest string that only one grammar accepts.")
@click.argument("grammars", metavar="GRAMMAR GRAMMAR", nargs=2)
@max_length
@named_alphabet
@flags(*TABLE, *GRAMMAR)
def command(grammars: tuple[str, str], max_length: int, named: str | None, **given: Any) -> int:
    """Find a shortest string that one GRAMMAR accepts and the other rejects."""
    settings = Settings.of(given)
    loaded = [settings.grammar(name) for name in grammars]
    engines = [engine_for_any(each, settings.choices(), settings.plugins) for each in loaded]
    with deadline(settings.limits):
        if named is None:
            characters = samples(loaded)
        else:
            characters = sorted({c for grammar in loaded for c in alphabet(grammar, named)[0]})
    with closing(searching(engines, characters, max_length)) as found:
        difference = next((each for each in found if not all(each[1])), None)
    if difference is None:
        over = "" if named is None else f" over {quote(''.join(characters))}"
        show(f"no difference up to length {max_length}{over}; longer strings may still differ")
        return 0
    text, (first_accepts, _) = difference
    accepting, rejecting = grammars if first_accepts else grammars[::-1]
    show(f"{quote(text)} is accepted by {accepting} and rejected by {rejecting}")
    return 1
