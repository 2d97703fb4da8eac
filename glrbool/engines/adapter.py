"""Makes a plugin's engine a `Backend`, by turning its steps into the usual trees and errors."""

from collections.abc import Callable, Mapping

from glrbool.compile.numbering import NumberedGrammar
from glrbool.diagnostics import Diagnostic, GrammarError, PluginError, blaming
from glrbool.engines.interface import EngineFactory, Input, Match
from glrbool.grammar.model import Grammar
from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import quote
from glrbool.runtime.explain.messages import Finding
from glrbool.runtime.forest.forest import Forest
from glrbool.runtime.forest.ropes import Value
from glrbool.runtime.forest.values import make_value
from glrbool.runtime.front import Backend
from glrbool.runtime.glr.loading import make_lexicon
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import Limits, checkpoint
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.scan.lexicon import Functions
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.tables.report import Report


class PluginEngine:
    """Checks each step of a plugin's `Engine` against the grammar, and builds the tree.

    `general` returns the `fast` engine, which explains rejections and makes repairs.
    """

    def __init__(
        self,
        name: str,
        factory: EngineFactory,
        options: Mapping[str, str],
        numbered: NumberedGrammar,
        functions: Functions,
        limits: Limits,
        general: Callable[[], Backend],
    ) -> None:
        self._general = general
        self._name = name
        self._syntax = numbered.syntax
        self._grammar = numbered.grammar
        self._symbols = list(numbered.symbols)
        self._literals = {s for s, terminal in self._grammar.terminals.items() if terminal.text}
        self._lexicon = make_lexicon(numbered.syntax.spec, functions)
        self._limits = limits
        self._rules = {
            id(rule): (spec, [s for conjunct in rule.positive for s in conjunct.body])
            for rule, spec in zip(self._grammar.rules, self._syntax.rules, strict=True)
        }
        try:
            _refuse_conditions(self._grammar, name)
            with blaming("engine", name):
                self._engine = factory(self._grammar, options)
        except (GrammarError, PluginError) as error:
            error._blaming("engine")
            raise

    @property
    def table(self) -> Report:
        with blaming("engine", self._name):
            return self._engine.table

    @property
    def program(self) -> Program:
        return self._general().program

    def recognise(self, source: Source) -> bool:
        return self._run(scanner_for(self._lexicon, source), build=False)[0]

    def derive(self, source: Source) -> Forest | None:
        scanner = scanner_for(self._lexicon, source)
        accepted, _, value = self._run(scanner, build=True)
        return Forest(self._syntax, scanner, self._limits, value) if accepted else None

    def explain(self, source: Source) -> ParseError:
        general = self._general()
        return self._disagreement(source) if general.recognise(source) else general.explain(source)

    def _disagreement(self, source: Source) -> ParseError:
        """The error for an input that is in the language, but that the plugin's engine rejects."""
        scanner = scanner_for(self._lexicon, source)
        position = self._run(scanner, build=False)[1]
        tokens = self._input(scanner).tokens()
        start = scanner.offset(position)
        end = next((max(t.end, start + 1) for t in tokens if t.start == position), start)
        found = quote(source.text[start:end], 40) if end > start else "end of input"
        note = (
            f"note: the engine `{self._name}` takes the longest token at each place; "
            "the `fast` engine tries every terminal, and accepts this input"
        )
        return Finding(f"unexpected {found}", [(start, end, "")], [note]).error(source)

    def _input(self, scanner: Scanner) -> Input:
        return Input(scanner, self._symbols, self._literals)

    def _run(self, scanner: Scanner, build: bool) -> tuple[bool, int, Value]:
        """Returns whether the input was accepted, the position reached, and the tree's value."""
        position = scanner.first
        symbols: list[str] = []
        starts: list[int] = []
        values: list[Value] = []
        with blaming("engine", self._name):
            for step in self._engine.parse(self._input(scanner)):
                checkpoint()
                if isinstance(step, Match):
                    symbol, start, end, position = step
                    value = scanner.token(0, start, end) if build else None
                else:
                    rule, body = self._rules.get(id(step), (None, []))
                    base = len(symbols) - len(body)
                    if rule is None or base < 0 or symbols[base:] != body:
                        raise PluginError(
                            f"the engine `{self._name}` gave the step {step}, which is not a "
                            "match, or one of the grammar's rules after its symbols"
                        )
                    symbol, start, value = step.head, starts[base] if body else position, None
                    if build:
                        rest = iter(values[base:])
                        conjuncts = [tuple(next(rest) for _ in c.body) for c in step.positive]
                        value = make_value(scanner, rule, start, conjuncts)
                    del symbols[base:], starts[base:], values[base:]
                symbols.append(symbol)
                starts.append(start)
                values.append(value)
        accepted = symbols == [self._grammar.start] and position == scanner.stop
        return accepted, position, values[0] if accepted else None


def _refuse_conditions(grammar: Grammar, engine: str) -> None:
    """Raise a `GrammarError` if a rule has a condition or a dependent terminal.

    A plugin's engine gives a single parse, and has no way to learn that a condition has failed.
    """
    faults = {}
    for symbol, terminal in grammar.terminals.items():
        if terminal.steps:
            message = f"the engine `{engine}` cannot take {terminal.spelling}"
            faults[terminal.spelling] = Diagnostic.at(
                grammar.places[symbol],
                "not-context-free",
                f"{message}, which depends on earlier text",
                severity="error",
                help="use the `fast` engine, or move it into a %token",
            )
    for rule in grammar.rules if not faults else ():
        for condition in rule.conditions:
            what = f"`{condition.text}`" if condition.text else "%lexical beside %ignore"
            faults[what] = Diagnostic.at(
                condition.place,
                "not-context-free",
                f"the engine `{engine}` cannot take {what}, in {grammar.owner(rule.head)}",
                severity="error",
                help="use the `fast` engine",
            )
    if faults:
        raise GrammarError(faults.values())
