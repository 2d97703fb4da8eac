"""The `lr0` table: a finished conjunct is reduced on every look-ahead."""

from glrbool import hookimpl
from glrbool.plugin import Automaton, Table


def lr0(automaton: Automaton, k: int) -> Table:
    anything = frozenset([(), *((terminal,) for terminal in automaton.grammar.terminals)])
    return Table(automaton, lambda state, conjunct: anything, title="LR(0)")


@hookimpl
def glrbool_tables() -> dict[str, object]:
    return {"lr0": lr0}
