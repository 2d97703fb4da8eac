"""`glrbool plugins`: the installed plugins, with their faults and their name clashes."""

import click

from glrbool.cli.settings import Settings
from glrbool.cli.terminal import show
from glrbool.host.offers import KINDS


@click.command("plugins", short_help="List the installed plugins.")
def command() -> None:
    """List the installed plugins, what each offers, and any that failed to load."""
    known = Settings.of({}).plugins
    for plugin in known.installed:
        show(f"{plugin.name} ({plugin.origin}){' disabled' * (plugin not in known.plugins)}")
        for kind, offers in plugin.offers.items():
            names = (
                name + " (disabled)" * (kind == "check" and name in known.disabled)
                for name in offers
            )
            show(f"  {kind}s: {', '.join(names)}")
        for fault in plugin.faults:
            show(f"  broken: {fault}")
    for kind in KINDS:
        for clash in filter(None, (known.clash(kind, name) for name in known.names(kind))):
            show(f"clash: {clash}")
