"""All that the commands print. Control characters are escaped here, whoever wrote them."""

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

CONFIGURED = "glrbool.configured"  # its key in the `meta` of click's context

_STYLES = {
    r"^error(\[[\w-]+\])?": "bold red",
    r"^warning(\[[\w-]+\])?": "bold yellow",
    r"^ *(-->|\d* \||=)": "blue",
    r"(?<=\| ) *\^+( .*)?$": "bold red",
    r"(?<== )(help|note)": "bold",
}
_STAND_INS = {"•": ".", "′": "'", "Γ": "Gamma", "Θ": "Theta", "Δ": "Delta"}


def prepare_streams() -> None:
    """Make what a terminal cannot encode come out as escapes."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        text = error.object[error.start : error.end]
        return "".join(_STAND_INS.get(c) or ascii(c)[1:-1] for c in text), error.end

    codecs.register_error("glrbool", spell)
    for name in "stdout", "stderr":
        stream = getattr(sys, name)
        if stream is None:  # it was closed before we started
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
    """Print a result."""
    _write(text, to_errors=False, styled=styled)


def tell(text: str) -> None:
    """Print anything else."""
    sys.stdout.flush()
    _write(text, to_errors=True, styled=True)


def as_message(error: GlrboolError, configured: Mapping[str, Path]) -> str:
    """`configured` has the file of each setting that came from one."""
    lines = [str(error) if isinstance(error, GrammarError) else f"error: {error}"]
    lines += getattr(error, "__notes__", ())
    blamed = filter(configured.__contains__, error._settings)
    lines += [f"note: `{name}` is set in {configured[name]}" for name in blamed]
    return "\n".join(lines)


def complain(error: GlrboolError) -> None:
    configured = click.get_current_context().meta.get(CONFIGURED, {})
    _write(as_message(error, configured), to_errors=True, styled=True)


def status_of(error: GlrboolError) -> int:
    return 1 if isinstance(error, InputError) else 3 if isinstance(error, LimitError) else 2


@contextmanager
def progress(wanted: bool = True) -> Iterator[Callable[[str, int, int], None]]:
    """A function of (what, done, total) that draws a bar, if standard error is a terminal."""
    if not wanted or not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield lambda what, done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn())
    console = Console(stderr=True, soft_wrap=True)
    # Results may pass through the bar's console only if they go to the terminal anyway.
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task("")
        yield lambda what, done, total: bar.update(
            task, description=what, completed=done, total=total
        )
