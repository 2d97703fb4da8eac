"""`glrbool new-plugin`: writes a working plugin package to start from."""

import re
from importlib.util import find_spec
from pathlib import Path

import click

from glrbool.cli.terminal import tell
from glrbool.diagnostics import PluginError
from glrbool.host.files import FileError
from glrbool.host.registry import registry

_FILES = {
    "pyproject.toml": """\
[build-system]
requires = ["setuptools>=68"]
build-backend = "setuptools.build_meta"

[project]
name = "glrbool-{name}"
version = "0.1.0"
description = "The table strategy {name}, for glrbool"
requires-python = ">=3.11"
dependencies = ["glrbool"]

[project.entry-points.glrbool]
{name} = "{module}"

[tool.setuptools]
py-modules = ["{module}"]
""",
    "{module}.py": '''\
"""The table strategy `{name}`."""

from glrbool import hookimpl
from glrbool.plugin import Automaton, Conjunct, Lookahead, Lookaheads, Table


def build(automaton: Automaton, k: int) -> Table:
    sets = Lookaheads(automaton.grammar, k)

    def lookaheads(state: int, conjunct: Conjunct) -> frozenset[Lookahead]:
        """Every tuple of k terminals that may follow the conjunct in this state.

        A shorter tuple means that the input ends after it. Extra look-aheads only cost time,
        but a missing one gives wrong answers. The line below is SLR: put your own idea there.
        """
        return sets.follow(conjunct.head)

    return Table(automaton, lookaheads, k=k)


@hookimpl
def glrbool_tables() -> dict[str, object]:
    return {{"{name}": build}}
''',
    "tests/test_contract.py": """\
from glrbool.testing import TableContract


class TestContract(TableContract):
    table = "{name}"
""",
    "README.md": """\
# {name}

A table strategy for glrbool. It is in `{module}.py`.

    pip install -e . pytest
    pytest
    glrbool table anbncn --compare
    glrbool parse anbncn -s aabbcc --table {name}
""",
}


@click.command("new-plugin", short_help="Create a plugin package with a table strategy.")
@click.argument("name")
def command(name: str) -> None:
    """Make the folder NAME, holding a package whose table strategy is called NAME."""
    if not re.fullmatch(r"[A-Za-z]([A-Za-z0-9_-]*[A-Za-z0-9])?", name):
        raise click.BadParameter(
            "use letters, digits, - and _; start with a letter, and end with a letter or a digit",
            param_hint="NAME",
        )
    known = registry()
    module = "glrbool_" + name.replace("-", "_").lower()
    if name in known.names("table") or find_spec(module):
        raise PluginError(f"an installed plugin already uses the name `{name}`; choose another")
    if Path(name).exists():
        raise FileError(f"{name} already exists; choose another name, or remove it")
    for pattern, template in _FILES.items():
        path = Path(name, pattern.format(module=module))
        path.parent.mkdir(exist_ok=True)
        path.write_text(template.format(name=name, module=module), "utf-8")
    tell(f"made {name}/; next:\n\n    pip install -e ./{name} pytest\n    pytest {name}")
