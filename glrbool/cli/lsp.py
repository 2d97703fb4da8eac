"""`glrbool lsp`: starts the language server."""

from dataclasses import replace
from importlib import metadata, util

import click

from glrbool.cli.settings import Settings
from glrbool.lsp.workspace import Workspace
from glrbool.runtime.errors import GlrboolError

_DEFAULT_TIMEOUT = 20.0  # seconds for checking one file, unless a timeout is configured


@click.command("lsp", short_help="Run the language server, for editors.")
@click.option(
    "--stdio", is_flag=True, hidden=True, expose_value=False, help="Some clients always pass it."
)
def command() -> None:
    """Run the language server for .bg files, on standard input and output."""
    if util.find_spec("pygls") is None:
        raise GlrboolError("the language server needs pygls: install glrbool with its extra [lsp]")
    from glrbool.lsp.server import Server

    settings = Settings.of({})
    limits = replace(settings.limits, timeout=settings.limits.timeout or _DEFAULT_TIMEOUT)
    Server(Workspace(settings.plugins, limits), metadata.version("glrbool")).start_io()
