"""`glrbool lint`: runs the checks on grammars, and applies or prints their fixes."""

import os
import re
from dataclasses import replace
from difflib import unified_diff
from pathlib import Path
from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, Settings, flags
from glrbool.cli.terminal import complain, show, status_of, tell
from glrbool.diagnostics import Diagnostic, GrammarError, Place, suggest
from glrbool.grammar.model import Grammar
from glrbool.host.checking import lint
from glrbool.host.files import FileError, encoded_alike, read_file, write_whole
from glrbool.host.loading import Loader
from glrbool.host.registry import registry
from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import deadline
from glrbool.runtime.source import Source
from glrbool.tools import fixing


def _known_checks(context: click.Context, _: click.Parameter, codes: tuple[str, ...]) -> list[str]:
    listed = [code for each in codes for code in each.split(",")]
    known = registry().known("check")
    for code in (each for each in listed if each not in known):
        hint = suggest(code, known) or "`glrbool plugins` lists them"
        raise click.BadParameter(f"{code!a} is no check; {hint}")
    return listed


@click.command("lint", short_help="Check grammars for faults, and fix some.")
@click.argument("grammars", metavar="GRAMMAR...", nargs=-1, required=True)
@click.option("--strict", is_flag=True, help="Exit with status 1 for warnings too.")
@click.option("--fix", is_flag=True, help="Apply the fixes that do not change the language.")
@click.option("--diff", is_flag=True, help="Print the fixes as a diff, and change no file.")
@click.option(
    "--disable",
    "codes",
    metavar="CODE",
    multiple=True,
    callback=_known_checks,
    help="Turn a check off.",
)
@flags("format", *GRAMMAR)
def command(
    grammars: tuple[str, ...], strict: bool, fix: bool, diff: bool, codes: list[str], **given: Any
) -> int:
    """Check each GRAMMAR for negatively fed cycles and other faults."""
    settings = Settings.of(given)
    settings = replace(settings, disable=(*settings.disable, *codes))
    found: list[Diagnostic] = []
    status = 0
    for name in grammars:
        try:
            grammar = settings.grammar(name)
            with deadline(settings.limits):
                if (fix or diff) and os.path.isfile(name):
                    grammar = _fixed(settings, Path(name), grammar, writes=not diff)
                found += lint(grammar, disable=settings.disable)
        except GrammarError as error:
            found += (_in_file(name, each, settings) for each in error.diagnostics)
            status = max(status, 2)
        except GlrboolError as error:
            complain(error)
            if settings.format != "text":
                code = "unreadable" if isinstance(error, FileError) else "not-checked"
                found.append(_in_file(name, Diagnostic(code, "error", str(error), 1, 1), settings))
            status = max(status, status_of(error))
    text = settings.render(found)
    if text and diff:  # standard output is for the patch
        tell(text)
    elif text:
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


def _in_file(name: str, found: Diagnostic, settings: Settings) -> Diagnostic:
    """Give a diagnostic without a place the file `name`, which machine-readable formats need."""
    if found.marks or settings.format == "text":
        return found
    return replace(found, marks=((Place(Source("", name), 0, 0), ""),))


def _fixed(settings: Settings, path: Path, grammar: Grammar, *, writes: bool) -> Grammar:
    """Write the fixes to the file, or else print them as a diff. Return the file's grammar."""
    old, limits, plugins = grammar.source, settings.limits, settings.plugins

    def load(text: str) -> Grammar:
        loader = Loader(limits, plugins, (), settings.encoding)
        return loader.load(Source(text, old.name), path, grammar.syntax, settings.start)

    mended, made, refusals = fixing.fix(grammar, load, plugins, limits)
    for found, reason in refusals:
        tell(f"warning: {old.name}:{found.line}: the fix for {found.code} is not made: {reason}")
    if made and writes:
        data = read_file(path, limits, "max_grammar")
        write_whole(path, encoded_alike(data, old.text, mended.source.text, settings.encoding))
        tell(f"{old.name}: made {made} fix{'es' * (made != 1)}")
        return mended
    if made:
        before, after = (
            re.findall(r"(.*?)(?:\r?\n|(?<=.)\Z)", g.source.text) for g in (grammar, mended)
        )
        show("\n".join(unified_diff(before, after, old.name, old.name, lineterm="")))
    return grammar
