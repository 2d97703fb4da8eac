"""Finds the plugins, and looks up by name the tables, checks and other things that they offer.

pluggy's own loader takes entry points in no fixed order, stops at the first broken one and skips a
duplicate name in silence. So plugins are loaded here, and a fault in one stops only the work that
needs that plugin.
"""

import sys
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from glrbool.diagnostics import PluginError, describe, suggest
from glrbool.host.offers import Plugin, consult
from glrbool.host.wrappers import wrapped
from glrbool.runtime.excerpts import listing

BUILT_IN = {"check": ("unknown-check",), "reader": ("bg",), "engine": ("fast", "networkx")}

_PASSED_IN = "passed in"  # the origin of a plugin that is not installed


class Registry:
    """A set of plugins. `installed` has them all, and `plugins` those that are not disabled.

    `disabled` holds names of plugins and names of checks.
    """

    def __init__(self, plugins: Iterable[Plugin], disabled: Iterable[str]) -> None:
        self.installed = list(plugins)
        self.disabled = frozenset(disabled)
        self.plugins = [plugin for plugin in self.installed if plugin.name not in self.disabled]

    def offers(self, kind: str, name: str) -> list[tuple[Plugin, Any]]:
        """Every value that is offered under a name, with its plugin."""
        return [(p, value) for p in self.plugins for value in p.offers.get(kind, {}).get(name, ())]

    def names(self, kind: str) -> list[str]:
        """The sorted names that plugins offer for a kind, without the checks that are disabled."""
        names = {name for plugin in self.plugins for name in plugin.offers.get(kind, ())}
        return sorted(names - self.disabled if kind == "check" else names)

    def known(self, kind: str) -> list[str]:
        """The built-in names for a kind, followed by the names that plugins offer."""
        return [*BUILT_IN.get(kind, ()), *self.names(kind)]

    def clash(self, kind: str, name: str) -> str:
        """An error message if the name is offered more than once, and otherwise ""."""
        counts = Counter(plugin for plugin, _ in self.offers(kind, name))
        claimants = ["glrbool itself"] if name in BUILT_IN.get(kind, ()) else []
        if len(claimants) + counts.total() < 2:
            return ""
        for plugin, count in counts.items():
            claimants.append(f"{count} hooks of " * (count > 1) + f"the plugin {plugin}")
        return (
            f"the {kind} `{name}` is offered by {listing(claimants, 'and')}; "
            "rename one, or turn a plugin off with `disable`"
        )

    def get(self, kind: str, name: str) -> Any:
        """The value that a plugin offers under a name, or None if the name is built in.

        Raises `PluginError` if the name is unknown, or is offered more than once.
        """
        if clash := self.clash(kind, name):
            raise PluginError(clash)
        if offers := self.offers(kind, name):
            return offers[0][1]
        if name in BUILT_IN.get(kind, ()):
            return None
        known = self.known(kind)
        lines = [
            f"there is no {kind} `{name}`; the {kind}s are {listing(known, 'and', 40) or 'none'}"
        ]
        lines += filter(None, [suggest(str(name), known)])
        lines += [f"the plugin {p} is broken: {fault}" for p in self.plugins for fault in p.faults]
        lines += [f"the plugin {p} is disabled" for p in self.installed if p not in self.plugins]
        settings = (kind, "disable") if self.disabled else (kind,)
        raise PluginError("\n  ".join(lines))._blaming(*settings)


def registry(plugins: Iterable[object] = (), disable: Iterable[str] = ()) -> Registry:
    """A registry of the installed plugins and of the plugin objects in `plugins`.

    A fault in one of those objects raises `PluginError` at once, since the caller asked for that
    plugin. A fault in an installed plugin is only recorded.
    """
    installed = _installed(tuple(sys.path))
    found = [plugin for plugin, _ in installed]
    for given in plugins:
        if not any(given is loaded for _, loaded in installed):
            found.append(_require_unbroken(_passed_in(given)))
    disabled = frozenset([disable] if isinstance(disable, str) else disable)
    enabled = [plugin for plugin in found if plugin.name not in disabled]
    after_wrappers = dict(zip(enabled, wrapped(enabled), strict=True))
    result = Registry((after_wrappers.get(plugin, plugin) for plugin in found), disabled)
    for plugin in (each for each in result.plugins if each.origin == _PASSED_IN):
        for kind, name, _ in _require_unbroken(plugin).offered:
            result.get(kind, name)  # raises if the name clashes
    return result


def _passed_in(given: object) -> Plugin:
    """Consult a plugin object. A class stands for an instance that is made without arguments."""
    name = getattr(given, "__name__", type(given).__name__)
    try:
        instance = given() if isinstance(given, type) else given
    except Exception as error:
        return Plugin(
            name, _PASSED_IN, faults=[f"making an instance failed with {describe(error)}"]
        )
    return consult(name, _PASSED_IN, instance)


def _require_unbroken(plugin: Plugin) -> Plugin:
    if plugin.faults:
        raise PluginError(f"the plugin {plugin} is broken: {'; '.join(plugin.faults)}")
    return plugin


@lru_cache(maxsize=1)
def _installed(_search_path: tuple[str, ...]) -> list[tuple[Plugin, object]]:
    """Each installed plugin, with the object that its entry point loads, sorted by name.

    The argument is only the cache's key: a change to `sys.path` can change which plugins are found.
    """
    from importlib.metadata import entry_points

    found = []
    origins: dict[object, str] = {}
    for entry in entry_points(group="glrbool"):
        if entry.dist not in origins:
            origins[entry.dist] = (
                f"{entry.dist.name} {entry.dist.version}" if entry.dist else "unknown"
            )
        plugin, loaded = Plugin(entry.name, origins[entry.dist]), None
        try:
            loaded = entry.load()
        except (Exception, SystemExit) as error:
            plugin.faults.append(f"loading {entry.value} failed with {describe(error)}")
        else:
            plugin = consult(plugin.name, plugin.origin, loaded)
        found.append((plugin, loaded))
    return sorted(found, key=lambda pair: (pair[0].name, pair[0].origin))
