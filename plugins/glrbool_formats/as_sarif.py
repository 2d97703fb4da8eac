"""The `sarif` format: diagnostics as SARIF 2.1.0, for code scanning."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

from glrbool import Diagnostic
from glrbool_formats.common import is_diagnostics

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def as_sarif(value: Any) -> str | None:
    if not is_diagnostics(value):
        return None
    codes = sorted({diagnostic.code for diagnostic in value})
    run = {
        "tool": {"driver": {"name": "glrbool", "rules": [{"id": code} for code in codes]}},
        "columnKind": "unicodeCodePoints",
        "results": [_result(diagnostic, codes) for diagnostic in value],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2)


def _result(diagnostic: Diagnostic, codes: list[str]) -> dict[str, object]:
    help = f" (help: {diagnostic.help})" if diagnostic.help else ""
    related = [
        {
            **_location(place.source.name, place.line, place.column),
            "id": index,
            "message": _message(label),
        }
        for index, (place, label) in enumerate(diagnostic.marks[1:])
    ]
    return {
        "ruleId": diagnostic.code,
        "ruleIndex": codes.index(diagnostic.code),
        "level": diagnostic.severity,
        "message": _message(diagnostic.message + help),
        "locations": [_location(diagnostic.path, diagnostic.line, diagnostic.column)],
        "relatedLocations": related,
    }


def _message(text: str) -> dict[str, str]:
    """Braces would start a placeholder, and `](` would end the text of a link."""
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "\\](")}


def _location(name: str, line: int, column: int) -> dict[str, object]:
    path = Path(name or "<grammar>")
    uri = path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")
    region = {"startLine": line, "startColumn": column}
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
