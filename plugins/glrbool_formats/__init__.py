"""The bundled output formats. Users' text stays text in all of them."""

from glrbool import hookimpl
from glrbool_formats.as_dot import as_dot
from glrbool_formats.as_html import as_html, as_notebook
from glrbool_formats.as_json import as_json
from glrbool_formats.as_sarif import as_sarif
from glrbool_formats.as_text import as_text


@hookimpl
def glrbool_formats() -> dict[str, object]:
    return {
        "text": as_text,
        "json": as_json,
        "dot": as_dot,
        "html": as_html,
        "notebook": as_notebook,
        "sarif": as_sarif,
    }
