"""From the steps of a plugin engine to the usual trees and errors."""

from collections.abc import Callable, Mapping

from glrbool.compile.numbering import NumberedGrammar
from glrbool.diagnostics import GrammarError, PluginError, blaming
from glrbool.engines.interface import EngineFactory, Input, Match
from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import quote
from glrbool.runtime.explain.messages import error_at
from glrbool.runtime.forest.forest import Forest
from glrbool.runtime.forest.nodes import Value, make_value
from glrbool.runtime.front import Backend
from glrbool.runtime.limits import Limits, checkpoint
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source
from glrbool.runtime.tree import Token
from glrbool.tables.report import Report


class PluginEngine:
    """Checks each step of an `Engine` against the grammar, and builds its tree.

    `general` gives the engine that explains a rejection.
    """

    def __init__(
        self,
        name: str,
        factory: EngineFactory,
        options: Mapping[str, str],
        numbered: NumberedGrammar,
        limits: Limits,
        general: Callable[[], Backend],
    ) -> None:
        self._general = general
        self._name = name
        self._syntax = numbered.syntax
        self._grammar = numbered.grammar
        self._symbols = list(numbered.symbols)
        self._literals = {s for s, terminal in self._grammar.terminals.items() if terminal.text}
        self._lexicon = Lexicon(numbered.syntax.spec)
        self._limits = limits
        self._rules = {
            id(rule): (spec, [s for conjunct in rule.positive for s in conjunct.body])
            for rule, spec in zip(self._grammar.rules, self._syntax.rules, strict=True)
        }
        try:
            with blaming("engine", name):
                self._engine = factory(self._grammar, options)
        except (GrammarError, PluginError) as error:
            error._blaming("engine")
            raise

    @property
    def table(self) -> Report:
        with blaming("engine", self._name):
            return self._engine.table

    def recognise(self, source: Source) -> bool:
        return self._run(Scanner(self._lexicon, source), build=False)[0]

    def derive(self, source: Source) -> Forest | None:
        scanner = Scanner(self._lexicon, source)
        accepted, _, value = self._run(scanner, build=True)
        return Forest(self._syntax, scanner, self._limits, value) if accepted else None

    def explain(self, source: Source) -> ParseError:
        general = self._general()
        return self._disagreement(source) if general.recognise(source) else general.explain(source)

    def _disagreement(self, source: Source) -> ParseError:
        """The error for an input that is in the language, but not as this engine cuts it up."""
        scanner = Scanner(self._lexicon, source)
        position = self._run(scanner, build=False)[1]
        tokens = self._input(scanner).tokens()
        end = next((max(t.end, t.start + 1) for t in tokens if t.start == position), position)
        found = quote(source.text[position:end], 40) if end > position else "end of input"
        note = (
            f"note: the engine `{self._name}` takes the longest token at each place; "
            "the `fast` engine tries every terminal, and accepts this input"
        )
        return error_at(scanner, (position, end), f"unexpected {found}", [note], [])

    def _input(self, scanner: Scanner) -> Input:
        return Input(scanner, self._symbols, self._literals)

    def _run(self, scanner: Scanner, build: bool) -> tuple[bool, int, Value]:
        source, position = scanner.source, scanner.first
        symbols: list[str] = []
        starts: list[int] = []
        values: list[Value] = []
        with blaming("engine", self._name):
            for step in self._engine.parse(self._input(scanner)):
                checkpoint()
                if isinstance(step, Match):
                    symbol, start, end, position = step
                    value = Token(source, start, end) if build else None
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
                        value = make_value(source, rule, start, conjuncts)
                    del symbols[base:], starts[base:], values[base:]
                symbols.append(symbol)
                starts.append(start)
                values.append(value)
        accepted = symbols == [self._grammar.start] and position == scanner.stop
        return accepted, position, values[0] if accepted else None
