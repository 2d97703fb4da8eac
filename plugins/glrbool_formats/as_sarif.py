"""The `sarif` format: diagnostics as SARIF 2.1.0, for code scanning."""

import json
from collections import Counter
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from glrbool import Diagnostic
from glrbool.plugin import Place
from glrbool_formats.common import is_diagnostics

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


_DESCRIPTIONS = {
    "contradiction": "The conjuncts of an alternative cannot hold together.",
    "empty-language": "A rule can match nothing at all.",
    "infinite-ambiguity": "A cycle gives one input infinitely many trees.",
    "keyword-boundary": "A keyword can run into a name.",
    "negatively-fed-cycle": "A rule can derive itself, and a negation feeds that cycle.",
    "posix-class": "A regex has a POSIX class, which Python's re does not.",
    "swallowed-terminal": "%ignore takes a terminal's text first.",
    "syntax": "The grammar is not written in its notation.",
    "token-stops-in-keyword": "A token that forbids a keyword still takes a part of it.",
    "undefined-name": "A name has no rule.",
    "unknown-check": "%allow names no check.",
    "unreadable": "A file cannot be read.",
    "unused-precedence": "A level of precedence settles nothing.",
    "unused-rule": "The start symbol does not lead to a rule.",
}


def as_sarif(value: Any) -> str | None:
    if not is_diagnostics(value):
        return None
    codes, seen = sorted({diagnostic.code for diagnostic in value}), Counter[str]()
    rules = [
        {"id": code, "shortDescription": _message(_DESCRIPTIONS.get(code, code.replace("-", " ")))}
        for code in codes
    ]
    run = {
        "tool": {"driver": {"name": "glrbool", "version": version("glrbool"), "rules": rules}},
        "invocations": [{"executionSuccessful": not {"unreadable", "not-checked"} & {*codes}}],
        "columnKind": "unicodeCodePoints",
        "results": [_result(diagnostic, codes, seen) for diagnostic in value],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2)


def _result(diagnostic: Diagnostic, codes: list[str], seen: Counter[str]) -> dict[str, object]:
    help = f" (help: {diagnostic.help})" if diagnostic.help else ""
    own = diagnostic.marks[0][0] if diagnostic.marks else None
    region = {"startLine": diagnostic.line, "startColumn": diagnostic.column}
    result = {
        "ruleId": diagnostic.code,
        "ruleIndex": codes.index(diagnostic.code),
        "level": diagnostic.severity,
        "message": _message(diagnostic.message + help),
        "locations": [_location(diagnostic.path, _region(own) if own and own.end else region)],
        "relatedLocations": [
            {**_location(place.source.name, _region(place)), "id": n, "message": _message(label)}
            for n, (place, label) in enumerate(diagnostic.marks[1:])
        ],
        "partialFingerprints": {"glrbool/v1": _fingerprint(diagnostic, own, seen)},
    }
    if own and diagnostic.edits:
        replacements = [
            {
                "deletedRegion": _region(Place(own.source, start, end)),
                "insertedContent": {"text": new},
            }
            for start, end, new in diagnostic.edits
        ]
        change = {"artifactLocation": _artifact(diagnostic.path), "replacements": replacements}
        fix = {"description": _message(diagnostic.help or "fix"), "artifactChanges": [change]}
        result["fixes"] = [fix]
    return result


def _fingerprint(diagnostic: Diagnostic, place: Place | None, seen: Counter[str]) -> str:
    """It stays the same when lines move."""
    text = place.text.split() if place else diagnostic.message
    key = json.dumps([diagnostic.code, Path(diagnostic.path).name, list(diagnostic.symbols), text])
    seen[diagnostic.path + key] += 1
    return f"{sha256(key.encode()).hexdigest()[:32]}:{seen[diagnostic.path + key]}"


def _message(text: str) -> dict[str, str]:
    """Braces would start a placeholder, and `](` would end the text of a link."""
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "\\](")}


def _region(place: Place) -> dict[str, int]:
    line, column = place.source.locate(place.end)
    start = {"startLine": place.line, "startColumn": place.column}
    return start | {"endLine": line, "endColumn": column}


def _artifact(name: str) -> dict[str, str]:
    path = Path(name or "<grammar>")
    uri = path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")
    return {"uri": uri}


def _location(name: str, region: dict[str, int]) -> dict[str, object]:
    return {"physicalLocation": {"artifactLocation": _artifact(name), "region": region}}
