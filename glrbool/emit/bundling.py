"""Joins modules of the runtime into the text of a single module."""

import ast
from collections.abc import Iterable
from importlib import resources

_PACKAGE = "glrbool.runtime"


def joined_runtime(roots: Iterable[str]) -> str:
    """The modules `roots` and all that they import, each placed after its own imports.

    Imports from the standard library are merged at the top, and those within the runtime are
    dropped.
    """
    imports: set[str] = set()
    bodies: dict[str, str] = {}

    def include(name: str) -> None:
        if name in bodies:
            return
        file = resources.files(_PACKAGE).joinpath(f"{name.replace('.', '/')}.py")
        text = file.read_text("utf-8")
        first_line = 0
        for statement in ast.parse(text).body[1:]:
            if not isinstance(statement, ast.Import | ast.ImportFrom):
                break
            first_line = statement.end_lineno or statement.lineno
            module = getattr(statement, "module", "")
            if module.startswith(_PACKAGE):
                include(module.removeprefix(f"{_PACKAGE}."))
            else:
                imports.add(ast.unparse(statement))
        bodies[name] = f"\n\n# runtime: {name}\n" + "\n".join(text.splitlines()[first_line:])

    for root in roots:
        include(root)
    return "\n".join([*sorted(imports), *bodies.values()])
