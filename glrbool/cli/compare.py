"""`glrbool compare`: a search for a string on which two grammars differ."""

from contextlib import closing
from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, TABLE, Settings, flags
from glrbool.cli.terminal import show
from glrbool.cli.words import max_length, named_alphabet, searching
from glrbool.host.conditions import named_conditions, named_scanners
from glrbool.runtime.excerpts import quote
from glrbool.runtime.limits import deadline
from glrbool.tools.alphabets import Alphabet, alphabet, samples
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
    # A `@name` function may tell any two characters apart, so samples prove nothing about it.
    has_functions = any(named_conditions(each) or named_scanners(each) for each in loaded)
    is_exhaustive = named is None and not has_functions
    with deadline(settings.limits):
        tried = samples(loaded, max_length) if named is None else Alphabet([])
        if not is_exhaustive:
            listed = {c for grammar in loaded for c in alphabet(grammar, named)[0]}
            tried = Alphabet(sorted(listed.union(tried.characters)))
    with closing(searching(engines, tried, max_length)) as found:
        difference = next((each for each in found if not all(each[1])), None)
    if difference is None:
        over = "" if is_exhaustive else f" over {quote(''.join(tried.characters))}"
        show(f"no difference up to length {max_length}{over}; longer strings may still differ")
        return 0
    text, (first_accepts, _) = difference
    accepting, rejecting = grammars if first_accepts else grammars[::-1]
    show(f"{quote(text)} is accepted by {accepting} and rejected by {rejecting}")
    return 1
