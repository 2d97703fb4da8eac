"""The files that an editor has open, and the questions that reach across them."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from glrbool.host.files import decode, read_file, real_path
from glrbool.host.loading import Origin
from glrbool.host.registry import Registry
from glrbool.lsp.analysis import Analysis
from glrbool.lsp.mentions import Mention, outline
from glrbool.notation.reader import DIRECTIVES
from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import Limits

_MOST_FOLDERS = 2_000  # that are searched for the files that import one


class Refusal(Exception):
    """Why a rule cannot be renamed."""


class Workspace:
    def __init__(self, plugins: Registry, limits: Limits) -> None:
        self.folders: list[Path] = []
        self._plugins, self._limits = plugins, limits
        self._texts: dict[Origin, str] = {}
        self._analyses: dict[Path, Analysis] = {}

    def set_text(self, path: Path, text: str | None) -> None:
        """None closes the file. Any file may import it, so all that is known is dropped."""
        others = {each: old for each, old in self._texts.items() if each != path}
        self._texts = others if text is None else others | {path: text}
        self._analyses = {}

    def analysis(self, path: Path, saved: str = "") -> Analysis:
        analyses, texts = self._analyses, self._texts  # another thread may replace them
        if path not in analyses:
            analyses[path] = Analysis(
                path, texts.get(path, saved), texts, self._plugins, self._limits
            )
        return analyses[path]

    def _all_around(self, path: Path) -> list[Analysis]:
        """Those of a file, of the open ones, and of all that might import it."""
        self._analyses = {p: each for p, each in self._analyses.items() if p in self._texts}
        on_disk = dict(_importers([path.parent, *self.folders]))
        paths = dict.fromkeys([path, *self._texts, *on_disk])
        return [self.analysis(p, on_disk.get(p, "")) for p in paths if isinstance(p, Path)]

    def mentions(self, path: Path, offset: int) -> list[Mention]:
        """Those of the rule whose name is at an offset. An importer may be the one that has it."""
        return _mentions_among(self._all_around(path), path, offset)

    def renaming(self, path: Path, offset: int, name: str) -> list[Mention]:
        analyses = self._all_around(path)
        mentions = _mentions_among(analyses, path, offset)
        blocks, _ = outline(f"{name} -> x")
        if not mentions:
            raise Refusal("there is no rule's name here")
        if [block.name.text for block in blocks] != [name]:
            raise Refusal(f"{name!r} is not a name")
        if fixed := next((each for each in mentions if not each.is_editable), None):
            raise Refusal(
                f"the rule is in {fixed.place.source.name} too, which is bundled or not .bg"
            )
        files = {each.path for each in mentions}
        for analysis in analyses:
            is_affected = any(each.path in files for each in analysis.mentions)
            if is_affected and name != mentions[0].symbol.name and name in analysis.visible_names():
                raise Refusal(f"{analysis.visible_names()[name]} already has a rule {name}")
        return mentions

    def completions(self, path: Path, offset: int) -> tuple[int, dict[str, str]]:
        """Where the word that is being typed starts, and what it may become, each with a remark."""
        analysis = self.analysis(path)
        line = re.split(r"[\r\n]", analysis.text[:offset])[-1]
        word = re.findall(r"%?[\w-]*\Z", line)[0]
        if word.startswith("%"):
            found = {name: f"{name} {example}" for name, (_, example) in DIRECTIVES.items()}
        elif line.removesuffix(word).split() == ["%allow"]:
            found = dict.fromkeys(self._plugins.known("check"), "a check")
        else:
            found = {name: Path(file).name for name, file in analysis.visible_names().items()}
        return offset - len(word), found


def _mentions_among(analyses: list[Analysis], path: Path, offset: int) -> list[Mention]:
    everything = [each for analysis in analyses for each in analysis.mentions]
    here = [m for m in everything if m.path == path and m.place.start <= offset <= m.place.end]
    found = (each for each in everything if here and each.symbol == here[0].symbol)
    return list({(each.path, each.place.start): each for each in found}.values())


def _importers(folders: list[Path]) -> Iterator[tuple[Path, str]]:
    """The `.bg` files under some folders that import anything."""
    for folder, inner, files in islice(chain.from_iterable(map(os.walk, folders)), _MOST_FOLDERS):
        inner[:] = sorted(each for each in inner if each[0] != "." and each != "node_modules")
        for path in (
            real_path(Path(folder, name)) for name in sorted(files) if name.endswith(".bg")
        ):
            with suppress(GlrboolError):
                data = read_file(path, Limits(), "max_grammar") if path.is_file() else b""
                if "%import" in (text := decode(data, str(path), None, "")):
                    yield path, text
