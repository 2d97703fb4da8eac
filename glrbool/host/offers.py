"""From a plugin object to what it offers: its hooks are called, and their results are checked.

pluggy validates the hooks, but one shared call of a hook would not say which plugin returned which
result, and would stop at the first exception. So each implementation is called separately.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pluggy

from glrbool.diagnostics import describe, suggest
from glrbool.host import hookspecs
from glrbool.linking.builder import Reader
from glrbool.runtime.excerpts import listing

# The kinds of thing that a plugin can offer. Each has a hook, such as `glrbool_tables`.
KINDS = ("table", "check", "format", "reader", "engine", "condition", "scanner")

_HOOKS = {f"glrbool_{kind}s": kind for kind in KINDS}
_TYPES: dict[str, type] = {"check": hookspecs.Check, "reader": Reader}


class Hook(NamedTuple):
    """One implementation of the hook for `kind`, with its `result`. A wrapper's result is None."""

    kind: str
    implementation: pluggy.HookImpl
    result: Mapping[str, Any] | None

    @property
    def is_wrapper(self) -> bool:
        return self.implementation.wrapper or self.implementation.hookwrapper


class Offer(NamedTuple):
    kind: str
    name: str
    value: Any


@dataclass(eq=False)
class Plugin:
    """What one plugin offers, and the faults that were found while asking it.

    `offered` may have one name twice, since `specname` lets a plugin implement a hook twice.
    """

    name: str
    origin: str  # the distribution and its version
    hooks: list[Hook] = field(default_factory=list)
    offered: list[Offer] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @cached_property
    def offers(self) -> dict[str, dict[str, list[Any]]]:
        """The values in `offered`, by kind and then by name."""
        found: dict[str, dict[str, list[Any]]] = {}
        for kind, name, value in self.offered:
            found.setdefault(kind, {}).setdefault(name, []).append(value)
        return found

    def __str__(self) -> str:
        return f"`{self.name}` ({self.origin})"


def new_manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("glrbool")
    manager.add_hookspecs(hookspecs)
    return manager


def consult(name: str, origin: str, plugin_object: object) -> Plugin:
    """Call a plugin's hooks, except for its wrappers, which need the other plugins' results."""
    plugin, manager = Plugin(name, origin), new_manager()
    try:
        manager.register(plugin_object, name)
    except Exception as error:
        plugin.faults.append(" ".join(str(error).split()))
        return plugin
    implemented = {hook: caller.get_hookimpls() for hook, caller in vars(manager.hook).items()}
    for hook, implementations in implemented.items():
        if hook not in _HOOKS and not all(each.optionalhook for each in implementations):
            hint = suggest(hook, _HOOKS) or f"the hooks are {', '.join(_HOOKS)}"
            plugin.faults.append(f"`{hook}` is not a hook; {hint}")
            return plugin
    for hook, kind in _HOOKS.items():
        is_unmarked = hasattr(plugin_object, hook) and not manager.parse_hookimpl_opts(
            plugin_object, hook
        )
        if is_unmarked and not implemented[hook]:
            plugin.faults.append(f"{hook} lacks the decorator @glrbool.hookimpl")
        for implementation in reversed(implemented[hook]):  # the order in which pluggy calls them
            _call(plugin, Hook(kind, implementation, None))
    if not plugin.faults and not any(implemented.values()):
        plugin.faults.append(f"it offers nothing; the hooks are {listing(list(_HOOKS), 'and')}")
    return plugin


def _call(plugin: Plugin, hook: Hook) -> None:
    """Record one implementation in `plugin`, with its offers or with its fault."""
    if hook.is_wrapper:
        plugin.hooks.append(hook)
        return
    try:
        result: Any = hook.implementation.function()
        if result is None:  # as everywhere in pluggy, this means that there is no result
            return
        if fault := result_fault(hook.kind, result):
            plugin.faults.append(f"glrbool_{hook.kind}s {fault}")
            return
    except (Exception, SystemExit) as error:
        plugin.faults.append(f"glrbool_{hook.kind}s failed with {describe(error)}")
        return
    plugin.hooks.append(hook._replace(result=dict(result)))
    plugin.offered += (Offer(hook.kind, *each) for each in result.items())


def result_fault(kind: str, result: object) -> str:
    """What is wrong with a result of the hook for `kind`, or "" if nothing is."""
    if not isinstance(result, Mapping) or not all(isinstance(name, str) for name in result):
        return f"must return a dict from names to {kind}s, not this {type(result).__name__}"
    for name, value in result.items():
        if not (isinstance(value, _TYPES[kind]) if kind in _TYPES else callable(value)):
            wanted = f"glrbool.plugin.{_TYPES[kind].__name__}" if kind in _TYPES else "callable"
            return f"gives `{name}` a value of type {type(value).__name__}, which is not a {wanted}"
    return ""
