"""Finding the file that an `%import` names."""

import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

from glrbool.diagnostics import suggest
from glrbool.runtime.excerpts import quote


class MissingImport(Exception):
    """Its arguments are a message and the way out."""


def bundled_names() -> list[str]:
    files = resources.files("glrbool.grammars").iterdir()
    return sorted(file.name.removesuffix(".bg") for file in files if file.name.endswith(".bg"))


def locate(name: str, importer: Path | None, folders: Sequence[Path]) -> Path | str:
    """A file beside the importer or under one of the folders; else a bundled grammar's name.

    Text that came from no file cannot reach outside the folders.
    """
    candidates = [importer.parent / name] if importer else []
    for folder in folders:
        if Path(os.path.abspath(folder / name)).is_relative_to(os.path.abspath(folder)):
            candidates.append(Path(os.path.normpath(folder / name)))
    for path in candidates:
        if os.path.isfile(path):  # and so no pipe, which might never end
            return path
    if name in bundled_names():
        return name
    if importer is None and not folders:
        help = "use Grammar.from_file, or give from_text the folders as import_paths"
        raise MissingImport(
            f"{quote(name)} is no bundled grammar, and a grammar given as text opens no file",
            suggest(name, bundled_names()) or help,
        )
    if not candidates:
        raise MissingImport(f"{quote(name)} is outside import_paths", "add its folder to them")
    near = [os.path.join(os.path.dirname(name), each) for each in _files_beside(candidates[0])]
    raise MissingImport(
        f"there is no file or bundled grammar called {quote(name)}",
        suggest(name, [*near, *bundled_names()]) or f"it was sought as {candidates[0]}",
    )


def _files_beside(path: Path) -> list[str]:
    try:
        return [each.name for each in os.scandir(path.parent) if each.is_file()]
    except (OSError, ValueError):
        return []
