"""From a result, such as a tree or a table, to text, using a format that a plugin offers."""

from collections.abc import Iterable, Iterator
from typing import Any

from glrbool.diagnostics import PluginError, blaming
from glrbool.host.registry import Registry, registry
from glrbool.runtime.adoption import adopted
from glrbool.runtime.forest.forest import Forest
from glrbool.runtime.tree import Tree


def render(
    value: object,
    format: str = "text",
    *,
    plugins: Iterable[object] = (),
    disable: Iterable[str] = (),
) -> str:
    """Return the text of `value` in a format such as "text", "json", "dot", "html" or "sarif".

    `value` is a `Tree`, `Forest`, `Table`, `Trace`, `Report` or list of `Diagnostic`. Trees and
    forests may come from a generated module. `plugins` and `disable` are as for `Parser`. Raises
    `PluginError` if there is no such format, or if the format cannot show this kind of value.
    """
    text = attempt_render(value, format, registry(plugins, disable))
    if text is None:
        kind = "list of diagnostics" if isinstance(value, list) else type(value).__name__.lower()
        raise PluginError(f"the format `{format}` cannot show a {kind}")
    return text


def attempt_render(value: object, format: str, plugins: Registry) -> str | None:
    """The same as `render`, but the result is None if the format cannot show the value."""
    function = plugins.get("format", format)
    with blaming("format", format):
        text = function(_adopted(value))
    if text is None or isinstance(text, str):
        return text
    raise PluginError(f"the format `{format}` gave a {type(text).__name__}, not a string")


def _adopted(value: object) -> object:
    """Convert a generated module's tree or forest to glrbool's classes, which formats expect."""
    is_forest = hasattr(value, "first") and hasattr(value, "_others")
    return (
        _GeneratedForest(value) if is_forest and not isinstance(value, Forest) else adopted(value)
    )


class _GeneratedForest(Forest):
    """A generated module's forest, wrapped so that it is an instance of glrbool's `Forest`."""

    def __init__(self, forest: Any) -> None:
        self._forest = forest
        self.first = adopted(forest.first)

    @property
    def ambiguity(self) -> Any:
        return self._forest.ambiguity

    def count(self) -> Any:
        return self._forest.count()

    def __iter__(self) -> Iterator[Tree]:
        return map(adopted, self._forest)

    def __repr__(self) -> str:
        return repr(self._forest)
