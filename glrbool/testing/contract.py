"""The tests that any table strategy must pass."""

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache

from glrbool.diagnostics import GrammarError
from glrbool.grammar.model import Grammar
from glrbool.host.checking import run_checks
from glrbool.host.registry import registry
from glrbool.native.engine import NATIVE
from glrbool.pipeline import Choices, Pipeline
from glrbool.runtime.excerpts import quote
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.front import Front
from glrbool.runtime.limits import Limits
from glrbool.testing.definition import Definition
from glrbool.testing.samples import Family, Sketch, sketch, smaller, strings, written

_INPUTS = strings("ab", 4)


class TableContract:
    """Subclass it as `Test...` in a pytest file, and set `table` to a strategy's name.

    Each test compares both engines, under that table, with the definition on `grammars` random
    grammars. A failure shows a grammar that is wrong and cannot be cut down, and a shortest input.
    """

    table: str
    k = 1
    plugins: Sequence[object] = ()
    grammars = 60
    seed = 0

    def test_context_free_grammars(self) -> None:
        """Plain rules, which may be ambiguous or cyclic."""
        self._check("context-free")

    def test_boolean_grammars(self) -> None:
        """Rules with `&` and `~`."""
        self._check("boolean")

    def test_overlapping_terminals(self) -> None:
        """Boolean rules over literals and regexes that match the same text."""
        self._check("terminals")

    def test_conditions(self) -> None:
        """Rules with `@/regex/` and `!`, which never match the empty string."""
        self._check("conditions")

    def _check(self, family: Family) -> None:
        __tracebackhide__ = True
        chance = random.Random(f"{family} {self.seed}")
        tried = 0
        while tried < self.grammars:
            rules = sketch(chance, family)
            if not any(_answers(written(rules))):
                continue
            tried += 1
            if self._fault(rules):
                while less := next(filter(self._fault, smaller(rules)), None):
                    rules = less
                raise AssertionError(
                    f"the table `{self.table}` is wrong for this grammar:\n\n"
                    f"{written(rules)}\n{self._fault(rules)}"
                )

    def _parsers(self, text: str) -> Iterator[tuple[str, Front]]:
        """The C core forgives some faults that Python, which some users have, does not."""
        choices = Choices(self.table, self.k, "fast", limits := Limits(), {}, {})
        pipeline = Pipeline(Grammar.from_text(text), choices, registry(self.plugins))
        yield "fast", Front(FastEngine(pipeline.fast.program, limits), limits)
        if NATIVE:
            yield "fast", Front(pipeline.fast, limits)
        yield "networkx", Front(pipeline.networkx, limits)

    def _fault(self, rules: Sketch) -> str:
        if not (answers := _answers(written(rules))):
            return ""
        for engine, parser in self._parsers(written(rules)):
            for text, trees in zip(_INPUTS, answers, strict=True):
                accepted = parser.accepts(text)
                if accepted != bool(trees):
                    return (
                        f"The definition {'accepts' if trees else 'rejects'} {quote(text)}, "
                        f"and the {engine} engine {'accepts' if accepted else 'rejects'} it."
                    )
                if accepted and (found := parser.forest(text).count()) != trees:
                    return (
                        f"{quote(text)} has {trees} trees, and the {engine} engine finds {found}."
                    )
        return ""


@lru_cache(maxsize=2048)
def _answers(text: str) -> tuple[int | float, ...]:
    """The number of trees of each input. Nothing for a grammar that no parser would take."""
    try:
        grammar = Grammar.from_text(text)
    except GrammarError:
        return ()
    if run_checks(grammar, registry(), blocking_only=True):
        return ()
    return tuple(Definition(grammar, each).count() for each in _INPUTS)
