"""Bundles glrbool's data files, and every installed plugin with its entry-point metadata."""

from importlib.metadata import entry_points, files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

_PLUGINS = entry_points(group="glrbool")
_BUILT = (".pyc", ".pyd", ".so")


def hook(api: Any) -> None:
    for name in sorted({entry.dist.name for entry in _PLUGINS if entry.dist}):
        api.add_datas(copy_metadata(name))
    api.add_imports(*collect_submodules("glrbool.cli"), *(entry.module for entry in _PLUGINS))
    # A compiled tomli loads a library from beside its package, under a name that varies.
    api.add_imports(*(f.name.partition(".")[0] for f in files("tomli") or () if "mypyc" in f.name))
    # `glrbool generate` reads the source of the runtime and the core, so bundle that as data.
    packages = {entry.module.partition(".")[0] for entry in _PLUGINS}
    for package in "glrbool.grammars", "glrbool.native", "glrbool.runtime", *sorted(packages):
        spec = find_spec(package)
        for folder in map(Path, (spec and spec.submodule_search_locations) or ()):
            paths = (p for p in folder.rglob("*") if p.is_file() and p.suffix not in _BUILT)
            target = Path(*package.split("."))
            api.add_datas([(str(p), str(target / p.parent.relative_to(folder))) for p in paths])
