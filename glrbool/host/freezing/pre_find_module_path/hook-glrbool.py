"""Adds the folders of editable installs to PyInstaller's search path.

Python finds such a package through an import hook, which PyInstaller does not consult.
"""

from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def pre_find_module_path(api: Any) -> None:
    names = {entry.module.partition(".")[0] for entry in entry_points(group="glrbool")}
    for spec in map(find_spec, ["glrbool", *sorted(names)]):
        if spec and spec.origin:
            folder = str(Path(spec.origin).parents[bool(spec.submodule_search_locations)])
            if folder not in api.module_graph.path:
                api.module_graph.path.append(folder)
    api.search_dirs = api.module_graph.path
