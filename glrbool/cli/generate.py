"""`glrbool generate`: a standalone parser in Python or in C."""

import os
from pathlib import Path
from typing import Any

import click

from glrbool.cli.settings import GRAMMAR, TABLE, Settings, flags
from glrbool.cli.terminal import tell
from glrbool.emit.c import MARK, generate_c, name_fault
from glrbool.emit.python import generate
from glrbool.host.conditions import named_conditions, named_scanners
from glrbool.host.files import write_whole
from glrbool.runtime.limits import deadline

_PYTHON_SUFFIXES = ("", ".py", ".pyw")  # no extension is for a script, or for /dev/stdout


@click.command("generate", short_help="Write a parser that needs only the standard library.")
@click.argument("grammar")
@click.option(
    "-o", "--output", required=True, metavar="FILE", help="NAME.py, or NAME.c for C with NAME.h."
)
@flags(*TABLE, *GRAMMAR)
def command(grammar: str, output: str, **given: Any) -> None:
    """Write a parser in Python or in C, which needs only its language's standard library."""
    settings = Settings.of(given)
    path = Path(output)
    is_c = path.suffix == ".c"
    paths = [path, path.with_suffix(".h")] if is_c else [path]
    name = path.stem.replace("-", "_")
    if (
        fault := _overwriting(grammar, paths)
        or _unknown_language(path)
        or (is_c and name_fault(name))
    ):
        raise click.BadParameter(fault, param_hint="--output")
    loaded = settings.grammar(grammar)
    # The functions of conditions and scanners are supplied later, by the code that uses the parser.
    conditions = dict.fromkeys(named_conditions(loaded), bool)
    scanners = dict.fromkeys(named_scanners(loaded), bool)
    program = settings.pipeline(loaded, conditions=conditions, scanners=scanners).fast.program
    with deadline(settings.limits):
        texts = generate_c(loaded, program, name) if is_c else [generate(program)]
    for each, text in zip(paths, texts, strict=True):
        write_whole(each, text)
    tell(f"wrote {' and '.join([output, *map(str, paths[1:])])}")


def _unknown_language(path: Path) -> str | None:
    """Why the extension is that of no language which can be written, or None if it is."""
    is_stream = path.is_fifo() or path.is_char_device()
    if path.suffix == ".c" or path.suffix.lower() in _PYTHON_SUFFIXES or is_stream:
        return None
    return (
        f"cannot write a {path.suffix} file; name a .py file for Python, "
        "or a .c file for C, whose .h file is written beside it"
    )


def _overwriting(grammar: str, paths: list[Path]) -> str | None:
    """Why writing these files would destroy the user's work, or None if it is safe.

    The user does not name the C header, so an existing header is replaced only if glrbool wrote it.
    """
    if os.path.exists(grammar) and any(p.exists() and p.samefile(grammar) for p in paths):
        return "that would overwrite the grammar"
    for header in filter(Path.is_file, paths[1:]):
        if not header.read_bytes().startswith(MARK.encode()):
            return f"that would overwrite {header}, which glrbool did not write"
    return None
