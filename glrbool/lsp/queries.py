"""The questions that need a grammar to be loaded. They run in a worker process.

Each takes a `Workspace` and a file's path, and returns plain data that pickles. Every position
that goes in or comes out is the protocol's (line, column).
"""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from glrbool.diagnostics import Diagnostic, Place, Severity
from glrbool.host.files import real_path
from glrbool.lsp.analysis import Analysis
from glrbool.lsp.mentions import Mention, fields_before, outline
from glrbool.lsp.positions import Position, Positions, Range
from glrbool.lsp.workspace import Workspace
from glrbool.notation.reader import DIRECTIVES
from glrbool.runtime.errors import GlrboolError

_positions = lru_cache(16)(Positions)
# What comes before the x of `X{x}`, `=x` and `@f(x)`, with any field names on the last two.
_BEFORE_FIELD = re.compile(r"(?:\{|(?:[\w-]+:)*(?:(?<!::)=|@[\w-]+\([\w, -]*))\Z")


class Location(NamedTuple):
    path: Path  # a real path
    range: Range


class Problem(NamedTuple):
    """A diagnostic as an editor shows it. `related` holds its other places, with their labels."""

    range: Range
    code: str
    severity: Severity
    message: str
    related: tuple[tuple[Location, str], ...] = ()

    def touches(self, where: Range) -> bool:
        return self.range[0] <= where[1] and where[0] <= self.range[1]


class FileEdit(NamedTuple):
    """Replacements in one file. They are right only as long as the file holds `text`."""

    path: Path  # a real path
    text: str
    replacements: list[tuple[Range, str]]


class Refusal(GlrboolError):
    """Why a rule cannot be renamed."""


def problems(files: Workspace, path: Path) -> list[Problem]:
    """The errors in a file, the findings of the checks, and the examples that fail."""
    analysis = files.analysis(path)
    return [_problem(files, analysis, each) for each in analysis.findings]


def quick_fixes(files: Workspace, path: Path, where: Range) -> list[tuple[Problem, FileEdit]]:
    """The fixes for the problems that touch a range."""
    analysis, fixes = files.analysis(path), []
    if real_path(path) in files.undecodable:
        return []
    positions = _positions(analysis.text, files.encoding)
    line_end = "\r\n" if "\r\n" in analysis.text else "\n"
    for found in analysis.check_findings:
        problem = _problem(files, analysis, found)
        if problem.touches(where) and (edits := analysis.fix_for(found)):
            replacements = [
                (positions.range(start, end), re.sub(r"\r?\n", line_end, new))
                for start, end, new in edits
            ]
            fixes.append((problem, FileEdit(real_path(path), analysis.text, replacements)))
    return fixes


def definitions(files: Workspace, path: Path, position: Position) -> list[Location]:
    """Where the rule that is named at a position is defined."""
    analysis = files.analysis(path)
    # A file can use the rules of its importer. Only then is a search for importers needed.
    mentions = _mentions(files, [analysis], position) or _mentions(
        files, [analysis, *files.possible_importers(path)], position
    )
    return [_location(files, each.path, each.place) for each in mentions if each.is_head]


def references(
    files: Workspace, path: Path, position: Position, with_definitions: bool
) -> list[Location]:
    """Where the rule that is named at a position is used, in any file."""
    mentions = _mentions(files, [files.analysis(path), *files.possible_importers(path)], position)
    return [
        _location(files, m.path, m.place) for m in mentions if with_definitions or not m.is_head
    ]


def renaming(files: Workspace, path: Path, position: Position, name: str) -> list[FileEdit]:
    """The edits that rename the rule at a position. Raises `Refusal` if they would do harm."""
    analyses = [files.analysis(path), *files.possible_importers(path)]
    mentions = _mentions(files, analyses, position)
    _require_renamable(files, analyses, mentions, name)
    edits: dict[Path, FileEdit] = {}
    for each in mentions:
        edit = edits.setdefault(each.path, FileEdit(each.path, each.place.source.text, []))
        if edit.text != each.place.source.text:
            raise Refusal(f"{each.path} changed while it was being read; try again")
        edit.replacements.append((_location(files, each.path, each.place).range, name))
    return list(edits.values())


def completions(files: Workspace, path: Path, position: Position) -> tuple[Range, dict[str, str]]:
    """The range of the word that is being typed, and what it may become, each with a remark."""
    text = files.text(path)
    positions = _positions(text, files.encoding)
    offset = positions.offset(*position)
    line = text[positions.offset(positions.of(offset)[0], 0) : offset]
    word = re.findall(r"\A[\w-]*%?", line[::-1])[0][::-1]
    if word.startswith("%"):
        found = {name: f"{name} {example}" for name, (_, example) in DIRECTIVES.items()}
    elif line.removesuffix(word).split() == ["%allow"]:
        found = dict.fromkeys(files.plugins.known("check"), "a check")
    elif mark := _BEFORE_FIELD.search(line.removesuffix(word)[-200:]):
        earlier = text[: offset - len(word) - len(mark[0])]
        found = dict.fromkeys(fields_before(earlier), "a field")
    else:
        found = {n: Path(file).name for n, file in files.analysis(path).visible_names().items()}
    return positions.range(offset - len(word), offset), found


def _problem(files: Workspace, analysis: Analysis, found: Diagnostic) -> Problem:
    """A diagnostic in another file is shown at the `%import` that leads to that file."""
    positions = _positions(analysis.text, files.encoding)
    lines, others = [found.message], found.marks
    if not found.marks:
        start = positions.offset(max(found.line - 1, 0), 0)
        end = positions.offset(max(found.line - 1, 0), len(analysis.text))
        start = end = min(start + max(found.column - 1, 0), end)
    elif found.path == str(analysis.path):
        ((_, start, end), label), *others = found.marks
        lines.append(label)
    else:
        start, end = analysis.import_of(found)
        lines = [f"in {found.path}: {found.message}"]
    if found.help:
        lines.append(f"help: {found.help}")
    related = tuple(
        (_location(files, analysis.path_of(place.source), place), label or "here")
        for place, label in others
    )
    message = "\n".join(filter(None, lines))
    return Problem(positions.range(start, end), found.code, found.severity, message, related)


def _location(files: Workspace, path: Path, place: Place) -> Location:
    positions = _positions(place.source.text, files.encoding)
    return Location(path, positions.range(place.start, place.end))


def _mentions(files: Workspace, analyses: list[Analysis], position: Position) -> list[Mention]:
    """Every mention of the rule that is named at a position in the first analysis's file."""
    path = real_path(analyses[0].path)
    offset = _positions(analyses[0].text, files.encoding).offset(*position)
    everything = [each for analysis in analyses for each in analysis.mentions]
    here = [m for m in everything if m.path == path and m.place.start <= offset <= m.place.end]
    found = (each for each in everything if here and each.symbol == here[0].symbol)
    return list({(each.path, each.place.start): each for each in found}.values())


def _require_renamable(
    files: Workspace, analyses: list[Analysis], mentions: list[Mention], name: str
) -> None:
    if not mentions:
        raise Refusal("there is no rule's name here")
    if [block.name.text for block in outline(f"{name} -> x")[0]] != [name]:
        raise Refusal(f"{name!r} is not a name")
    for each in mentions:
        file = each.place.source.name
        if not each.is_editable:
            raise Refusal(f"the rule is in {file} too, which is bundled or not .bg")
        if each.path in files.undecodable:
            raise Refusal(f"the rule is in {file} too, which is not UTF-8; open that file first")
    if name == mentions[0].symbol.name:
        return
    paths = {each.path for each in mentions}
    for analysis in analyses:
        if not analysis.is_complete and mentions[0].symbol.name in analysis.text:
            raise Refusal(f"{analysis.path} may use the rule, but cannot be read to its end")
        is_affected = any(each.path in paths for each in analysis.mentions)
        if is_affected and (file := analysis.visible_names().get(name, "")):
            raise Refusal(f"{file} already has a rule {name}")
    places = {(each.place.source.text, each.place.start) for each in mentions}
    for text in {text for text, _ in places}:
        for block in outline(text)[0]:
            has_parameter = any(each.text == name for each in block.parameters)
            if has_parameter and any((text, each.span[0]) in places for each in block.body):
                raise Refusal(f"{block.name.text} uses the rule, and has a parameter {name}")
