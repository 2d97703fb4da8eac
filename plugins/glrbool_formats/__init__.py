"""The bundled output formats.

Each format is a function from a value (a tree, forest, table, trace, report or list of diagnostics)
to a string, or to None if the format cannot show that value. Text from a grammar or an input is
always escaped, so it can never act as markup or as a terminal's control sequence.
"""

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
