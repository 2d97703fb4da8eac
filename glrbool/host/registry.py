"""Finds the plugins, and looks up by name the tables, checks and other things that they offer.

pluggy's own loader takes entry points in no fixed order, stops at the first broken one and skips a
duplicate name in silence. So plugins are loaded here, and a fault in one stops only the work that
needs that plugin.
"""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import pluggy

from glrbool.diagnostics import PluginError, describe, suggest
from glrbool.host import hookspecs
from glrbool.linking.builder import Reader
from glrbool.runtime.excerpts import listing

# The kinds of thing that a plugin can offer. Each has a hook, such as `glrbool_tables`.
KINDS = ("table", "check", "format", "reader", "engine", "condition")
BUILT_IN = {"check": ("unknown-check",), "reader": ("bg",), "engine": ("fast", "networkx")}

_PASSED_IN = "passed in"  # the origin of a plugin that is not installed
_HOOKS = {f"glrbool_{kind}s": kind for kind in KINDS}
_TYPES: dict[str, type] = {"check": hookspecs.Check, "reader": Reader}


@dataclass
class Plugin:
    """What one plugin offers, and the faults that were found while asking it."""

    name: str
    origin: str  # the distribution and its version
    offers: dict[str, Mapping[str, Any]] = field(default_factory=dict)  # by kind, then by name
    faults: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"`{self.name}` ({self.origin})"


class Registry:
    """A set of plugins. `installed` has them all, and `plugins` those that are not disabled.

    `disabled` holds names of plugins and names of checks.
    """

    def __init__(self, plugins: Iterable[Plugin], disabled: Iterable[str]) -> None:
        self.installed = list(plugins)
        self.disabled = frozenset(disabled)
        self.plugins = [plugin for plugin in self.installed if plugin.name not in self.disabled]

    def providers(self, kind: str, name: str) -> list[Plugin]:
        return [plugin for plugin in self.plugins if name in plugin.offers.get(kind, ())]

    def names(self, kind: str) -> list[str]:
        """The sorted names that plugins offer for a kind, without the checks that are disabled."""
        names = {name for plugin in self.plugins for name in plugin.offers.get(kind, ())}
        return sorted(names - self.disabled if kind == "check" else names)

    def known(self, kind: str) -> list[str]:
        """The built-in names for a kind, followed by the names that plugins offer."""
        return [*BUILT_IN.get(kind, ()), *self.names(kind)]

    def clash(self, kind: str, name: str) -> str:
        """An error message if the name is offered more than once, and otherwise ""."""
        claimants = ["glrbool itself"] if name in BUILT_IN.get(kind, ()) else []
        claimants += [f"the plugin {plugin}" for plugin in self.providers(kind, name)]
        if len(claimants) < 2:
            return ""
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
        if providers := self.providers(kind, name):
            return providers[0].offers[kind][name]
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
        if any(given is loaded for _, loaded in installed):
            continue
        plugin = Plugin(getattr(given, "__name__", type(given).__name__), _PASSED_IN)
        _collect_offers(plugin, given() if isinstance(given, type) else given)
        if plugin.faults:
            raise PluginError(f"the plugin {plugin} is broken: {'; '.join(plugin.faults)}")
        found.append(plugin)
    result = Registry(found, [disable] if isinstance(disable, str) else disable)
    for plugin in (each for each in result.plugins if each.origin == _PASSED_IN):
        for kind, offers in plugin.offers.items():
            for name in offers:
                result.get(kind, name)  # raises if the name clashes
    return result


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
            _collect_offers(plugin, loaded)
        found.append((plugin, loaded))
    return sorted(found, key=lambda pair: (pair[0].name, pair[0].origin))


def _collect_offers(plugin: Plugin, implementation: object) -> None:
    """Call the hooks of `implementation`, and record its offers and its faults in `plugin`.

    Each plugin gets a pluggy manager of its own, because a shared manager would not say which
    plugin returned which result.
    """
    manager = pluggy.PluginManager("glrbool")
    manager.add_hookspecs(hookspecs)
    try:
        manager.register(implementation, plugin.name)
        manager.check_pending()
    except Exception as error:
        unknown = [name for name in vars(manager.hook) if name not in _HOOKS]
        plugin.faults.append(_not_a_hook(unknown[0]) if unknown else " ".join(str(error).split()))
        return
    for hook, kind in _HOOKS.items():
        caller = getattr(manager.hook, hook)
        if hasattr(implementation, hook) and not caller.get_hookimpls():
            plugin.faults.append(f"{hook} lacks the decorator @glrbool.hookimpl")
        try:
            answers = caller()
        except (Exception, SystemExit) as error:
            plugin.faults.append(f"{hook} failed with {describe(error)}")
            continue
        for answer in answers:
            if fault := _check_offers(kind, answer):
                plugin.faults.append(f"{hook} {fault}")
            else:
                plugin.offers[kind] = {**plugin.offers.get(kind, {}), **answer}
    if not plugin.offers and not plugin.faults:
        plugin.faults.append(f"it offers nothing; the hooks are {listing(list(_HOOKS), 'and')}")


def _not_a_hook(name: str) -> str:
    hint = suggest(name, _HOOKS) or f"the hooks are {', '.join(_HOOKS)}"
    return f"`{name}` is not a hook; {hint}"


def _check_offers(kind: str, answer: object) -> str:
    """What is wrong with the result of the hook for `kind`, or "" if nothing is."""
    if not isinstance(answer, Mapping) or not all(isinstance(name, str) for name in answer):
        return f"must return a dict from names to {kind}s, not this {type(answer).__name__}"
    for name, value in answer.items():
        if not (isinstance(value, _TYPES[kind]) if kind in _TYPES else callable(value)):
            wanted = f"glrbool.plugin.{_TYPES[kind].__name__}" if kind in _TYPES else "callable"
            return f"gives `{name}` a value of type {type(value).__name__}, which is not a {wanted}"
    return ""
