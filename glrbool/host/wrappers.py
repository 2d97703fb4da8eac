"""From plugins to what they offer once their hook wrappers have run.

A wrapper receives the list of every plugin's results for its hook, and may add, replace or remove
offers. The wrappers are run one at a time, from the innermost outward, on results that are already
known. So a wrapper that fails can be named and skipped, and the others still apply.
"""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from glrbool.diagnostics import describe
from glrbool.host.hookspecs import hookimpl
from glrbool.host.offers import KINDS, Hook, Offer, Plugin, new_manager, result_fault

_Result = dict[str, tuple[Any, Plugin]]  # for each name, its value and the plugin that offers it


def wrapped(plugins: list[Plugin]) -> list[Plugin]:
    """Copies of the plugins with the wrappers applied. `plugins` is in order of registration."""
    kinds = {hook.kind for plugin in plugins for hook in plugin.hooks if hook.is_wrapper}
    if not kinds:
        return plugins
    copies = [
        replace(
            each, offered=[o for o in each.offered if o.kind not in kinds], faults=each.faults[:]
        )
        for each in plugins
    ]
    for kind in filter(kinds.__contains__, KINDS):
        hooks = _in_call_order(copies, kind)
        results = [
            {name: (value, plugin) for name, value in hook.result.items()}
            for plugin, hook in hooks
            if hook.result is not None
        ]
        for plugin, hook in reversed(hooks):
            if hook.is_wrapper:
                results = _apply(plugin, hook, results)
        for result in results:
            for name, (value, plugin) in result.items():
                plugin.offered.append(Offer(kind, name, value))
    return copies


def _in_call_order(plugins: list[Plugin], kind: str) -> list[tuple[Plugin, Hook]]:
    """pluggy's order: `tryfirst`, the rest, and `trylast`.

    The last plugin to be registered comes first, except that among `trylast` hooks it comes last.
    """
    hooks = [(p, hook) for p in reversed(plugins) for hook in p.hooks if hook.kind == kind]
    last = [
        each for p in plugins for each in hooks if each[0] is p and each[1].implementation.trylast
    ]
    others = [each for each in hooks if not each[1].implementation.trylast]
    return sorted(others, key=lambda each: not each[1].implementation.tryfirst) + last


def _apply(plugin: Plugin, wrapper: Hook, results: list[_Result]) -> list[_Result]:
    """The results after one wrapper. If the wrapper fails, they stay and `plugin` gets a fault."""
    hook = f"glrbool_{wrapper.kind}s"
    manager = new_manager()
    for result in reversed(results):
        values = {name: value for name, (value, _) in result.items()}
        manager.register(SimpleNamespace(**{hook: hookimpl(lambda values=values: values)}))
    manager.register(SimpleNamespace(**{hook: wrapper.implementation.function}))
    try:
        returned = getattr(manager.hook, hook)()
        if isinstance(returned, list | tuple):
            returned = [each for each in returned if each is not None]
            fault = next(filter(None, (result_fault(wrapper.kind, each) for each in returned)), "")
        else:
            fault = f"must return the list of results, not this {type(returned).__name__}"
    except (Exception, SystemExit) as error:
        fault = f"failed with {describe(error)}"
    if fault:
        plugin.faults.append(f"its wrapper of {hook} {fault}")
        return results

    unclaimed = [(name, *offer) for result in results for name, offer in result.items()]

    def owner(name: str, value: Any) -> Plugin:
        """A name stays with the plugin that offered it. A further offer is the wrapper's own."""
        earlier = [index for index, each in enumerate(unclaimed) if each[0] == name]
        earlier.sort(key=lambda index: unclaimed[index][1] is not value)
        return unclaimed.pop(earlier[0])[2] if earlier else plugin

    return [{name: (v, owner(name, v)) for name, v in each.items()} for each in returned]
