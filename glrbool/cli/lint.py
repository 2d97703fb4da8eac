"""`glrbool lint`."""

from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, Settings, flags
from glrbool.cli.terminal import complain, show, status_of, tell
from glrbool.diagnostics import Diagnostic, GrammarError
from glrbool.host.services import lint
from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import deadline


@click.command("lint", short_help="Check grammars for faults.")
@click.argument("grammars", metavar="GRAMMAR...", nargs=-1, required=True)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@flags("format", *GRAMMAR)
def command(grammars: tuple[str, ...], strict: bool, **given: Any) -> int:
    """Check each GRAMMAR for negatively fed cycles and other faults."""
    settings = Settings.of(given)
    found: list[Diagnostic] = []
    status = 0
    for name in grammars:
        try:
            grammar = settings.grammar(name)
            with deadline(settings.limits):
                found += lint(grammar, disable=settings.disable)
        except GrammarError as error:
            found += error.diagnostics
            status = max(status, 2)
        except GlrboolError as error:
            complain(error)
            status = max(status, status_of(error))
    if text := settings.render(found):
        show(text, styled=settings.format == "text")
    for plugin in settings.plugins.plugins:
        if plugin.faults:
            tell(f"warning: the plugin {plugin} is broken, so any checks of its own did not run")
    errors = sum(each.severity == "error" for each in found)
    warnings = len(found) - errors
    if found:
        tell(f"\n{errors} error{'s' * (errors != 1)}, {warnings} warning{'s' * (warnings != 1)}")
    elif not status:
        tell("no problems found")
    return max(status, 1 if errors or (strict and warnings) else 0)
