"""From a grammar to an engine. `Pipeline.__init__` shows the stages in order."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from glrbool.compile.numbering import NumberedGrammar
from glrbool.compile.token_parsers import terminal_compiler
from glrbool.dependent.cutting import cut_at_fields
from glrbool.diagnostics import PluginError
from glrbool.engines.adapter import PluginEngine
from glrbool.grammar.analysis import trimmed
from glrbool.grammar.model import Grammar
from glrbool.host.checking import require_sound
from glrbool.host.conditions import find_functions
from glrbool.host.registry import Registry
from glrbool.native.engine import NATIVE, NativeEngine
from glrbool.rewrite.folding import fold, unfolded
from glrbool.rewrite.lexical import rewrite_lexical
from glrbool.rewrite.literals import adjust_literals
from glrbool.rewrite.precedence import resolve_precedence
from glrbool.rewrite.pruning import pruned
from glrbool.rewrite.tokens import make_tokens
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.front import Backend
from glrbool.runtime.glr.loading import make_lexicon
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import Limits, working
from glrbool.runtime.scan.lexicon import Functions
from glrbool.tables.table import Table, build_table

if TYPE_CHECKING:
    from glrbool.engines.gss.engine import NetworkxEngine


class Choices(NamedTuple):
    """The user's settings. Each field is the argument of `Parser` that has the same name."""

    table: str
    k: int
    engine: str
    limits: Limits
    options: Mapping[str, str]
    conditions: Functions
    scanners: Functions = {}  # noqa: RUF012 - nothing changes it


def rewritten(grammar: Grammar) -> Grammar:
    """The grammar with its directives, such as `%left`, expressed as rules and terminals."""
    for rewrite in make_tokens, cut_at_fields, resolve_precedence, rewrite_lexical, adjust_literals:
        grammar = trimmed(rewrite(grammar))
    return grammar


class Pipeline:
    """Checks a grammar, rewrites it, and builds the chosen engine as `backend`.

    The other engines and the complete table are built when they are first asked for.
    """

    def __init__(self, grammar: Grammar, choices: Choices, plugins: Registry) -> None:
        _, k, engine, limits, options, conditions, scanners = self._choices = choices
        limits.enforce("max_k", k, f"k = {k}")
        self._strategy = plugins.get("table", choices.table)
        factory = plugins.get("engine", engine)
        if options and factory is None:
            raise PluginError(f"the engine `{engine}` takes no options")._blaming("engine")
        self._terminals = terminal_compiler(limits)
        self.backend: Backend
        with working(limits, grammar.source.text):
            require_sound(grammar, plugins)
            self._functions = find_functions(grammar, conditions, scanners, plugins)
            self._plain = rewritten(grammar)
            if factory is None:
                self.backend = self.fast if engine == "fast" else self.networkx
            else:
                self.backend = PluginEngine(
                    engine,
                    factory,
                    options,
                    self._numbered,
                    self._functions,
                    limits,
                    lambda: self.fast,
                )

    @cached_property
    def fast(self) -> FastEngine:
        """The `fast` engine, in C if the core is available. It has a table of its own.

        That table is for the grammar after further rewritings, which only make parsing faster.
        """
        numbered = NumberedGrammar(fold(pruned(self._plain)), self._terminals)
        program = self._program(numbered, self.new_table(numbered.grammar))
        return (NativeEngine if NATIVE else FastEngine)(program, self._choices.limits)

    @cached_property
    def networkx(self) -> "NetworkxEngine":
        """The `networkx` engine. It uses the `fast` engine to explain a rejection."""
        from glrbool.engines.gss.engine import NetworkxEngine

        program, symbols = self._program(self._numbered, self.table), list(self._numbered.symbols)
        return NetworkxEngine(program, symbols, self.table, self._choices.limits, lambda: self.fast)

    @cached_property
    def table(self) -> Table:
        """The table that users see, with every state built.

        States are numbered as they are found. This table is completed before any parse uses it, so
        its numbers do not depend on which inputs have been parsed.
        """
        with working(self._choices.limits, self._plain.source.text):
            table = self.new_table()
            table.states()
        return table

    def new_table(self, grammar: Grammar | None = None) -> Table:
        """A new table for `grammar`, by default the rewritten one. Its states are built lazily."""
        name, k, _, limits, *_ = self._choices
        return build_table(name, self._strategy, grammar or self._plain, k, limits)

    @cached_property
    def _numbered(self) -> NumberedGrammar:
        return NumberedGrammar(unfolded(self._plain), self._terminals)

    def _program(self, numbered: NumberedGrammar, table: Table) -> Program:
        lexicon = make_lexicon(numbered.syntax.spec, self._functions)
        return Program(numbered.syntax, lexicon, numbered.rows(table), table.k)
