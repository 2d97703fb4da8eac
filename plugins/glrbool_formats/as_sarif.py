"""The `sarif` format: diagnostics as SARIF 2.1.0, within what GitHub code scanning accepts.

GitHub requires more than SARIF does: three texts for each rule, all four bounds of each region, no
empty string, and a fingerprint of its own. It refuses a whole log that is over its limits.
"""

import json
import os
import re
from collections import Counter
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from glrbool import Diagnostic
from glrbool.plugin import Place
from glrbool_formats.common import is_diagnostics, with_checkpoints
from glrbool_formats.sarif_rules import describe_rule

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_MAX_RESULTS = 25_000
_MAX_LOCATIONS = 1_000  # of one result
_MAX_DESCRIPTION = 1_024  # characters
_WINDOW = 100  # how many characters go into the hash of a line


def as_sarif(value: Any) -> str | None:
    if not is_diagnostics(value):
        return None
    distinct = _distinct(value)
    kept = _most_severe(distinct)
    codes = sorted({diagnostic.code for diagnostic in kept})
    incomplete = any(each.code in ("unreadable", "not-checked") for each in distinct)
    invocation: dict[str, object] = {"executionSuccessful": not incomplete}
    if omitted := len(distinct) - len(kept):
        note = _message(f"{omitted} more were left out: a run may have {_MAX_RESULTS} results")
        invocation["toolExecutionNotifications"] = [{"level": "warning", "message": note}]
    driver = {"name": "glrbool", "version": version("glrbool"), "rules": list(map(_rule, codes))}
    fingerprints = _Fingerprints()
    run = {
        "tool": {"driver": driver},
        "invocations": [invocation],
        "columnKind": "unicodeCodePoints",
        "results": [_result(each, codes, fingerprints) for each in with_checkpoints(kept)],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2)


def _distinct(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """Each fault once. A fault in an imported file is found for every grammar that imports it."""
    found: dict[object, Diagnostic] = {}
    for each in with_checkpoints(diagnostics):
        place = (os.path.realpath(each.path), *_own_region(each).values())
        found.setdefault((place, each.code, each.severity, each.message), each)
    return list(found.values())


def _most_severe(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """As many diagnostics as one run may have, in their order. Warnings are dropped first."""
    ranked = sorted(range(len(diagnostics)), key=lambda i: diagnostics[i].severity != "error")
    return [diagnostics[index] for index in sorted(ranked[:_MAX_RESULTS])]


def _rule(code: str) -> dict[str, object]:
    summary, details, help = describe_rule(code)
    return {
        "id": code,
        "shortDescription": _message(summary, _MAX_DESCRIPTION),
        "fullDescription": _message(f"{summary.rstrip('.')}. {details}", _MAX_DESCRIPTION),
        "help": _message(help),
    }


def _result(
    diagnostic: Diagnostic, codes: list[str], fingerprints: "_Fingerprints"
) -> dict[str, object]:
    help = f" (help: {diagnostic.help})" if diagnostic.help else ""
    uri = _uri(diagnostic.path)
    related = [
        _location(_uri(place.source.name), _region(place))
        | {"id": number, "message": _message(label or "a related place")}
        for number, (place, label) in enumerate(diagnostic.marks[1:_MAX_LOCATIONS])
    ]
    result = {
        "ruleId": diagnostic.code,
        "ruleIndex": codes.index(diagnostic.code),
        "level": diagnostic.severity,
        "message": _message((diagnostic.message or diagnostic.code) + help),
        "locations": [_location(uri, _own_region(diagnostic))],
        "relatedLocations": related,
        "partialFingerprints": fingerprints.of(diagnostic, uri),
    }
    if diagnostic.marks and diagnostic.edits:
        source = diagnostic.marks[0][0].source
        replacements = [
            {"deletedRegion": _region(Place(source, start, end)), "insertedContent": {"text": new}}
            for start, end, new in diagnostic.edits
        ]
        change = {"artifactLocation": {"uri": uri}, "replacements": replacements}
        fix = {"description": _message(diagnostic.help or "fix"), "artifactChanges": [change]}
        result["fixes"] = [fix]
    return result


class _Fingerprints:
    """The fingerprints of one run's results. They stay the same when lines move.

    `glrbool/v1` hashes the code and the marked text. GitHub reads only `primaryLocationLineHash`.
    That has the value which GitHub's upload action computes for the line, so an alert keeps its
    identity whichever of the two supplied it.
    """

    def __init__(self) -> None:
        self._seen = Counter[object]()
        self._windows: dict[str, list[tuple[bytes, int]]] = {}

    def of(self, diagnostic: Diagnostic, uri: str) -> dict[str, str]:
        place = diagnostic.marks[0][0] if diagnostic.marks else None
        marked = place.text.split() if place else diagnostic.message
        file = Path(diagnostic.path).name
        key = json.dumps([diagnostic.code, file, list(diagnostic.symbols), marked])
        own = f"{sha256(key.encode()).hexdigest()[:32]}:{self._count(uri, key)}"
        line_hash = self._line_hash(place.source.text if place else "", diagnostic.line)
        # GitHub would merge the results of one rule on one line, so the later ones are numbered.
        if (count := self._count(uri, diagnostic.code, line_hash)) > 1:
            line_hash += f".{count}"
        return {"glrbool/v1": own, "primaryLocationLineHash": line_hash}

    def _count(self, *key: str) -> int:
        self._seen[key] += 1
        return self._seen[key]

    def _line_hash(self, text: str, line: int) -> str:
        if text not in self._windows:
            self._windows[text] = _line_windows(text)
        windows = self._windows[text]
        window, count = windows[min(max(line, 1), len(windows)) - 1]
        value = 0
        for low, high in zip(window[::2], window[1::2], strict=True):
            value = (value * 37 + (high << 8 | low)) % 2**64
        return f"{value:x}:{count}"


def _line_windows(text: str) -> list[tuple[bytes, int]]:
    """For each line, the text that GitHub hashes, and how many lines so far have had that text.

    The text is the first 100 UTF-16 code units from the start of the line, without spaces or tabs
    and with every line end as LF. The file is followed by U+FFFF and then by zeros.
    """
    lines = [re.sub("[ \t]", "", line) + "\n" for line in re.split(r"\r\n?|\n", text)]
    lines[-1] = lines[-1][:-1] + "\uffff"
    encoded = [line.encode("utf-16-le", "surrogatepass") for line in lines]
    data = b"".join(encoded) + bytes(2 * _WINDOW)
    windows, seen, start = [], Counter[bytes](), 0
    for line in encoded:
        seen[window := data[start : start + 2 * _WINDOW]] += 1
        windows.append((window, seen[window]))
        start += len(line)
    return windows


def _message(text: str, limit: int | None = None) -> dict[str, str]:
    """Escape braces, which would start a placeholder, and `](`, which would make a link."""
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "\\](")[:limit]}


def _own_region(diagnostic: Diagnostic) -> dict[str, int]:
    """A diagnostic that marks no text gets an empty region at its line and column."""
    if diagnostic.marks and diagnostic.marks[0][0].end:
        return _region(diagnostic.marks[0][0])
    line, column = max(diagnostic.line, 1), max(diagnostic.column, 1)
    return {"startLine": line, "startColumn": column, "endLine": line, "endColumn": column}


def _region(place: Place) -> dict[str, int]:
    line, column = place.source.locate(place.end)
    start = {"startLine": place.line, "startColumn": place.column}
    return start | {"endLine": line, "endColumn": column}


def _uri(name: str) -> str:
    """A URI without `..` or symbolic links, which GitHub could not match with a committed file.

    It is relative if `name` is relative and the file is under the current folder.
    """
    path, here = Path(os.path.realpath(name or "<grammar>")), Path.cwd()
    if os.path.isabs(name) or not path.is_relative_to(here):
        return path.as_uri()
    return quote(path.relative_to(here).as_posix(), errors="surrogateescape")


def _location(uri: str, region: dict[str, int]) -> dict[str, object]:
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
