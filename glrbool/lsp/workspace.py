"""A snapshot of the editor's files, and the search for the files on disk that import them.

A snapshot serves one question and is then dropped. Files that are not open are read again for
each question, so an answer is never based on what a file held earlier.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from glrbool.host.files import FileError, decode, read_file, real_path
from glrbool.host.loading import Origin
from glrbool.host.registry import Registry, registry
from glrbool.lsp.analysis import Analysis
from glrbool.runtime.errors import LimitError
from glrbool.runtime.limits import Limits, checkpoint

# A file outside the workspace may lie in a huge folder, such as the user's home. Only this many of
# the folders under it are searched. The workspace's own folders are searched in full.
_MAX_FOLDERS_OUTSIDE = 2_000


@dataclass
class Workspace:
    """`texts` has the text of each open file, by real path. `encoding` is that of positions."""

    texts: dict[Origin, str] = field(default_factory=dict)
    folders: list[Path] = field(default_factory=list)
    disable: frozenset[str] = frozenset()
    limits: Limits = field(default_factory=Limits)
    encoding: str = "utf-16"
    # Files whose encoding is unknown. Their columns may be wrong, so they must not be edited.
    undecodable: set[Path] = field(default_factory=set)

    @cached_property
    def plugins(self) -> Registry:
        return registry(disable=self.disable)

    def text(self, path: Path) -> str:
        """The editor's text of a file, or else the text on disk. An unreadable file is empty."""
        real = real_path(path)
        if real in self.texts:
            return self.texts[real]
        try:
            data = read_file(real, self.limits, "max_grammar") if os.path.isfile(real) else b""
        except (FileError, LimitError):
            return ""
        try:
            return decode(data, str(path), None, "")
        except FileError:
            self.undecodable.add(real)
            return data.decode("latin-1")

    def analysis(self, path: Path) -> Analysis:
        return Analysis(path, self.text(path), self.texts, self.plugins, self.limits)

    def possible_importers(self, path: Path) -> list[Analysis]:
        """The other open files, and the `.bg` files on disk that have an `%import`.

        Raises `LimitError` if time runs out, since some analyses may then be incomplete.
        """
        found = {each: None for each in self.texts if isinstance(each, Path)}
        for file in self._grammar_files(path.parent):
            if "%import" in self.text(file):
                found[real_path(file)] = None
        analyses = [self.analysis(each) for each in found if each != real_path(path)]
        checkpoint()
        return analyses

    def _grammar_files(self, own_folder: Path) -> Iterator[Path]:
        """The `.bg` files under the workspace's folders and `own_folder`, except in hidden ones."""
        seen: set[Path] = set()
        roots = [*((each, None) for each in self.folders), (own_folder, _MAX_FOLDERS_OUTSIDE)]
        for root, limit in roots:
            for folder, inner, files in islice(os.walk(real_path(root)), limit):
                checkpoint()
                if Path(folder) in seen:
                    inner.clear()
                    continue
                seen.add(Path(folder))
                inner[:] = sorted(n for n in inner if n[0] != "." and n != "node_modules")
                yield from (Path(folder, n) for n in sorted(files) if n.lower().endswith(".bg"))
