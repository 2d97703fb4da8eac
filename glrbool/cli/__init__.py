"""The command line. Each command has a module, and this module turns errors into exit statuses."""

import os
import sys
from importlib import import_module

import click

from glrbool.cli.terminal import complain, prepare_streams, status_of
from glrbool.native.engine import NATIVE
from glrbool.runtime.errors import GlrboolError

_ENGINE = "with its C core" if NATIVE else "in pure Python"
_COMMANDS = [
    "parse",
    "trace",
    "table",
    "lint",
    "lsp",
    "test",
    "words",
    "compare",
    "classify",
    "generate",
    "convert",
    "grammars",
    "plugins",
    "new-plugin",
]
_INTERRUPTED, _BROKEN_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE


class _Commands(click.Group):
    """The group of commands. A command's module is imported only when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"glrbool.cli.{cmd_name.replace('-', '_')}").command
        return command

    def invoke(self, ctx: click.Context) -> int:
        try:
            try:
                status: int = super().invoke(ctx) or 0
            except GlrboolError as error:
                complain(error)
                status = status_of(error)
            sys.stdout.flush()
        except BrokenPipeError:
            status = _abandon_output(_BROKEN_PIPE)
        except OSError as error:
            complain(GlrboolError(f"{error.filename or 'output'}: {error.strerror}"))
            status = _abandon_output(2)
        except (MemoryError, RecursionError) as error:
            complain(GlrboolError(f"Python itself ran out of room ({type(error).__name__})"))
            status = 3
        except KeyboardInterrupt:
            complain(GlrboolError("interrupted"))
            status = _INTERRUPTED
        ctx.exit(status)


def _abandon_output(status: int) -> int:
    """Send standard output to the null device, and return `status`.

    Python flushes standard output when it exits. Otherwise that would fail again, with a traceback.
    """
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="glrbool", message=f"%(prog)s, version %(version)s, {_ENGINE}")
def glrbool() -> None:
    """Parse with Boolean grammars: context-free rules with `&` and `~`.

    GRAMMAR is a file, or the name of a bundled grammar. Try: glrbool parse anbncn -s aabbcc
    """


def main() -> None:
    if getattr(sys, "frozen", False):  # a frozen app starts its workers by running itself
        from multiprocessing import freeze_support

        freeze_support()
    prepare_streams()
    glrbool(prog_name="glrbool")
