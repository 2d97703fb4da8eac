"""All of the commands' output goes through this module.

Control characters are escaped here, so no grammar, input or plugin can send them to the terminal.
"""

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import click

from glrbool.diagnostics import GrammarError
from glrbool.runtime.errors import GlrboolError, InputError, LimitError
from glrbool.runtime.excerpts import printable

# The key under which the `meta` of click's context holds `Settings.configured`.
CONFIGURED = "glrbool.configured"

_STYLES = {
    r"^error(\[[\w-]+\])?": "bold red",
    r"^warning(\[[\w-]+\])?": "bold yellow",
    r"^ *(-->|\d* \||=)": "blue",
    r"(?<=\| ) *\^+( .*)?$": "bold red",
    r"(?<== )(help|note)": "bold",
}
_ASCII_SPELLINGS = {"•": ".", "′": "'", "Γ": "Gamma", "Θ": "Theta", "Δ": "Delta"}


def prepare_streams() -> None:
    """Set up standard output and error to escape the characters that they cannot encode."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        text = error.object[error.start : error.end]
        return "".join(_ASCII_SPELLINGS.get(c) or ascii(c)[1:-1] for c in text), error.end

    codecs.register_error("glrbool", spell)
    for name in "stdout", "stderr":
        stream = getattr(sys, name)
        if stream is None:  # the stream was already closed when Python started
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="glrbool")


def _safe(text: str) -> str:
    return "\n".join("\t".join(map(printable, line.split("\t"))) for line in text.split("\n"))


def _write(text: str, *, to_errors: bool, styled: bool) -> None:
    stream = sys.stderr if to_errors else sys.stdout
    text = _safe(text)
    if not (styled and stream.isatty()):
        stream.write(text + "\n")
        return
    from rich.console import Console
    from rich.text import Text

    coloured = Text(text)
    for pattern, style in _STYLES.items():
        coloured.highlight_regex(re.compile(pattern, re.MULTILINE), style)
    Console(file=stream, soft_wrap=True).print(coloured)


def show(text: str, *, styled: bool = False) -> None:
    """Print a result, on standard output."""
    _write(text, to_errors=False, styled=styled)


def tell(text: str) -> None:
    """Print a message that is not a result, such as a warning, on standard error."""
    sys.stdout.flush()
    _write(text, to_errors=True, styled=True)


def as_message(error: GlrboolError, configured: Mapping[str, Path]) -> str:
    """An error's text, with a note for each setting behind it that is from a configuration file.

    `configured` maps the name of such a setting to its file.
    """
    lines = [str(error) if isinstance(error, GrammarError) else f"error: {error}"]
    lines += getattr(error, "__notes__", ())
    blamed = filter(configured.__contains__, error._settings)
    lines += [f"note: `{name}` is set in {configured[name]}" for name in blamed]
    return "\n".join(lines)


def complain(error: GlrboolError) -> None:
    """Print an error on standard error."""
    configured = click.get_current_context().meta.get(CONFIGURED, {})
    _write(as_message(error, configured), to_errors=True, styled=True)


def status_of(error: GlrboolError) -> int:
    """The exit status for an error: 1 for rejected input, 3 for a limit, and otherwise 2."""
    return 1 if isinstance(error, InputError) else 3 if isinstance(error, LimitError) else 2


@contextmanager
def progress(wanted: bool = True) -> Iterator[Callable[[str, int, int], None]]:
    """Give a function of (label, done, total) that updates a progress bar.

    The bar is drawn only if it is `wanted` and standard error is a terminal.
    """
    if not wanted or not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield lambda what, done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn())
    console = Console(stderr=True, soft_wrap=True)
    # The bar's console writes to standard error, so it must not take over a redirected stdout.
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task("")
        yield lambda what, done, total: bar.update(
            task, description=what, completed=done, total=total
        )
