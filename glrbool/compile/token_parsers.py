"""Builds a separate parser for each %token whose rules cannot be compiled to an automaton."""

from glrbool.compile.numbering import NumberedGrammar
from glrbool.compile.storing import store_program
from glrbool.compile.terminals import TerminalCompiler
from glrbool.grammar.model import Grammar
from glrbool.rewrite.folding import fold
from glrbool.rewrite.pruning import pruned
from glrbool.runtime.limits import Limits
from glrbool.runtime.syntax import StoredProgram
from glrbool.tables.automaton import Automaton
from glrbool.tables.lookahead import Lookaheads
from glrbool.tables.table import Table


def slr_table(grammar: Grammar, limits: Limits) -> Table:
    sets = Lookaheads(grammar, 1)
    return Table(Automaton(grammar, limits), lambda _, each: sets.follow(each.head))


def terminal_compiler(limits: Limits) -> TerminalCompiler:
    return TerminalCompiler(limits, lambda rules: _token_parser(rules, limits))


def _token_parser(rules: Grammar, limits: Limits) -> StoredProgram:
    """The table is SLR(1) whichever table the user chose, so that no token depends on a plugin."""
    numbered = NumberedGrammar(fold(pruned(rules)), terminal_compiler(limits))
    spec = numbered.syntax.spec
    spec = spec._replace(rules=tuple(rule._replace(path="") for rule in spec.rules))
    return store_program(spec, numbered.rows(slr_table(numbered.grammar, limits)), 1)
