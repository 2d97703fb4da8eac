"""Finding the file that an `%import` names."""

import os
from collections.abc import Callable, Sequence
from importlib import resources
from pathlib import Path

from glrbool.diagnostics import suggest
from glrbool.runtime.excerpts import quote


class MissingImport(Exception):
    """An import cannot be read. The two arguments are the message and the help text."""


def bundled_names() -> list[str]:
    files = resources.files("glrbool.grammars").iterdir()
    return sorted(file.name.removesuffix(".bg") for file in files if file.name.endswith(".bg"))


def locate(
    name: str,
    importer: Path | None,
    folders: Sequence[Path],
    is_file: Callable[[Path], bool] = os.path.isfile,
) -> Path | str:
    """The path of an imported file, or else the name of a bundled grammar.

    The file is sought relative to the file `importer`, and then under each of `folders`. `importer`
    is None for a grammar that was given as text. Such a grammar may be untrusted, so it cannot
    reach a file outside the folders. Raises `MissingImport` if nothing is found.
    """
    candidates = [importer.parent / name] if importer else []
    for folder in folders:
        if Path(os.path.abspath(folder / name)).is_relative_to(os.path.abspath(folder)):
            candidates.append(Path(os.path.normpath(folder / name)))
    for path in candidates:
        if is_file(path):  # this rules out a pipe, whose text might never end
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
