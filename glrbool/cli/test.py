"""`glrbool test`: runs the `%accept` and `%reject` examples of grammars."""

from typing import Any

import click

from glrbool.cli.inputs import refuse_text_flags
from glrbool.cli.settings import ENGINE, GRAMMAR, Settings, flags
from glrbool.cli.terminal import complain, show, status_of
from glrbool.runtime.errors import GlrboolError
from glrbool.tools.examples import failed_examples


@click.command("test", short_help="Run the %accept and %reject examples.")
@click.argument("grammars", metavar="GRAMMAR...", nargs=-1, required=True)
@flags("words", *ENGINE, *GRAMMAR)
def command(grammars: tuple[str, ...], **given: Any) -> int:
    """Run the %accept and %reject examples of each GRAMMAR."""
    settings = Settings.of(given)
    status = 0
    for name in grammars:
        try:
            parser = settings.parser(settings.grammar(name))
            refuse_text_flags(settings, parser.grammar, "words")
            examples = parser.grammar.examples
            failures = list(failed_examples(parser, examples, as_words=settings.words))
        except GlrboolError as error:
            complain(error)
            status = max(status, status_of(error))
            continue
        for failure in failures:
            show(f"{failure}\n", styled=True)
        tally = f"{len(examples) - len(failures)} passed, {len(failures)} failed"
        show(f"{name}: {tally if examples else 'no examples; add some with %accept and %reject'}")
        status = max(status, 1 if failures else 0)
    return status
