"""`glrbool lsp`: starts the language server."""

import os
import signal
from dataclasses import replace
from importlib import metadata, util
from typing import BinaryIO

import click

from glrbool.cli.settings import Settings
from glrbool.runtime.errors import GlrboolError

_DEFAULT_TIMEOUT = 20.0  # seconds for one check or request, unless a timeout is configured


@click.command("lsp", short_help="Run the language server, for editors.")
@click.option(
    "--stdio", is_flag=True, hidden=True, expose_value=False, help="Some clients always pass it."
)
def command() -> None:
    """Run the language server for .bg files, on standard input and output."""
    if util.find_spec("pygls") is None:
        raise GlrboolError("the language server needs pygls: install glrbool with its extra [lsp]")
    from glrbool.lsp.lifecycle import end_process
    from glrbool.lsp.requests import add_requests
    from glrbool.lsp.server import Server

    streams = _take_standard_streams()  # before any plugin is imported
    settings = Settings.of({})
    limits = replace(settings.limits, timeout=settings.limits.timeout or _DEFAULT_TIMEOUT)
    server = Server(settings.plugins, limits, metadata.version("glrbool"))
    add_requests(server)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # KeyboardInterrupt would wait for more input
    server.start_io(*streams)
    end_process(0)


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Reserve standard input and output for the protocol.

    Whatever a plugin prints, here or in a worker, goes to standard error instead.
    """
    streams = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return streams
