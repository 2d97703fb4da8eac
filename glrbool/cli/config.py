"""Defaults from the nearest `glrbool.toml`, or from `[tool.glrbool]` in a `pyproject.toml`."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import tomli

from glrbool.diagnostics import suggest
from glrbool.host.files import decode, read_file
from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import Limits

LIMITS = [field.name for field in fields(Limits)]
_STRING_KEYS = ("table", "engine", "format")
_KEYS = [*_STRING_KEYS, "k", "disable", *LIMITS]


class ConfigError(GlrboolError):
    """A configuration file is not valid."""


def find_config(folder: Path) -> tuple[Path | None, dict[str, Any]]:
    """The path and the settings of the first configuration in `folder` or a folder above it."""
    for each in folder, *folder.parents:
        path = each / "glrbool.toml"
        if path.is_file():
            return path, _checked(path, _load(path))
        path = each / "pyproject.toml"
        if path.is_file():
            tools = _load(path, is_glrbool_toml=False).get("tool")
            if isinstance(tools, dict) and "glrbool" in tools:
                return path, _checked(path, tools["glrbool"])
    return None, {}


def _load(path: Path, is_glrbool_toml: bool = True) -> dict[str, Any]:
    """Parse a TOML file. A `pyproject.toml` that never mentions glrbool is not parsed at all.

    So a syntax error in a file that is only meant for other tools does not stop glrbool.
    """
    data = read_file(path, Limits(), "max_grammar")
    if not is_glrbool_toml and b"glrbool" not in data.replace(b"\0", b""):
        return {}
    text = decode(data, str(path), None, "save it as UTF-8")
    try:
        return tomli.loads(text)
    except (ValueError, RecursionError) as error:
        hint = ""
        if any(curly in text for curly in "\u2018\u2019\u201c\u201d"):
            hint = "; it has curly quotes, and TOML takes straight ones"
        elif "\0" in text:
            hint = "; it looks like UTF-16, so save it as UTF-8"
        raise ConfigError(f"{path} is not valid TOML: {error}{hint}") from None


def _checked(path: Path, values: object) -> dict[str, Any]:
    if not isinstance(values, dict):
        raise ConfigError(f"{path}: tool.glrbool must be a table")
    if faults := [fault for key, value in values.items() if (fault := _fault(key, value))]:
        raise ConfigError("\n       ".join(f"{path}: {fault}" for fault in faults))
    return values


def _fault(key: str, value: Any) -> str:
    """What is wrong with one setting, or "" if nothing is."""
    if key not in _KEYS:
        return f"unknown key `{key}`; {suggest(key, _KEYS) or 'the keys are ' + ', '.join(_KEYS)}"
    if key in _STRING_KEYS and not isinstance(value, str):
        return f"{key} must be a name in quotes, not {value!r}"
    if key == "k" and (type(value) is not int or value < 1):
        return f"k must be a whole number from 1, not {value!r}"
    if key == "disable" and not (isinstance(value, list) and all(type(v) is str for v in value)):
        return f"disable must be a list of names of checks or plugins, not {value!r}"
    try:
        Limits(**{key: value} if key in LIMITS else {})
    except ValueError as error:
        return str(error)
    return ""
