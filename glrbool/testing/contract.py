"""The tests that every table strategy must pass.

Random grammars are parsed under the strategy's table, and each result is compared with the
reference `Definition`. A grammar on which the two disagree is shrunk before it is reported.
"""

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import ceil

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
    """A pytest suite that checks a table strategy against the definition of Boolean grammars.

    Subclass it in a test file, under a name that pytest collects:

        class TestMyTable(TableContract):
            table = "my-table"

    Each test draws random grammars, and parses every string of up to four letters with both
    engines. The engines must accept the same strings as the definition, and find as many trees. A
    failure shows a grammar that has been shrunk as far as possible, and a shortest input on which
    the result is wrong.

    These class attributes configure the tests:

    - `table`: the name of the strategy. It must be set.
    - `k`: the length of the look-ahead.
    - `plugins`: plugin objects to register, for a strategy that is not installed.
    - `grammars`: how many grammars each test draws. The test of dependent terminals draws a third.
    - `seed`: the seed from which the grammars are drawn.
    """

    table: str
    k = 1
    plugins: Sequence[object] = ()
    grammars = 60
    seed = 0

    def test_context_free_grammars(self) -> None:
        """Check grammars without `&` or `~`, which may be ambiguous or cyclic."""
        self._check("context-free")

    def test_boolean_grammars(self) -> None:
        """Check grammars whose rules use `&` and `~`."""
        self._check("boolean")

    def test_overlapping_terminals(self) -> None:
        """Check Boolean grammars in which several literals and regexes match the same text."""
        self._check("terminals")

    def test_conditions(self) -> None:
        """Check grammars with `@/regex/` and `!`, whose alternatives never match empty text."""
        self._check("conditions")

    def test_dependent_terminals(self) -> None:
        """Check grammars with `=name`, `X{name}` and `...`, whose matches vary with the stack."""
        self._check("dependent")

    def _check(self, family: Family) -> None:
        __tracebackhide__ = True
        rng = random.Random(f"{family} {self.seed}")
        # The definition is slow on dependent terminals, so fewer of those grammars are drawn.
        tried, wanted = 0, ceil(self.grammars / (3 if family == "dependent" else 1))
        while tried < wanted:
            rules = sketch(rng, family)
            # A grammar that is refused, or that accepts none of the inputs, tests nothing.
            if not any(_tree_counts(written(rules))):
                continue
            tried += 1
            if self._disagreement(rules):
                while reduced := next(filter(self._disagreement, smaller(rules)), None):
                    rules = reduced
                raise AssertionError(
                    f"the table `{self.table}` is wrong for this grammar:\n\n"
                    f"{written(rules)}\n{self._disagreement(rules)}"
                )

    def _parsers(self, text: str) -> Iterator[tuple[str, Front]]:
        """Each engine's name, with a parser for the grammar `text` under the table being tested.

        The fast engine runs in Python as well as in C. The C core hides some faults of a table, and
        users without a compiler would still meet those faults.
        """
        choices = Choices(self.table, self.k, "fast", limits := Limits(), {}, {})
        pipeline = Pipeline(Grammar.from_text(text), choices, registry(self.plugins))
        yield "fast", Front(FastEngine(pipeline.fast.program, limits), limits)
        if NATIVE:
            yield "fast", Front(pipeline.fast, limits)
        yield "networkx", Front(pipeline.networkx, limits)

    def _disagreement(self, rules: Sketch) -> str:
        """Describe the first input on which an engine and the definition differ, or return ""."""
        if not (counts := _tree_counts(written(rules))):
            return ""
        for engine, parser in self._parsers(written(rules)):
            for text, trees in zip(_INPUTS, counts, strict=True):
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
def _tree_counts(text: str) -> tuple[int | float, ...]:
    """How many trees the definition gives each of `_INPUTS` under the grammar `text`.

    The result is empty if `Parser` would refuse the grammar.
    """
    try:
        grammar = Grammar.from_text(text)
    except GrammarError:
        return ()
    if run_checks(grammar, registry(), blocking_only=True):
        return ()
    return tuple(Definition(grammar, each).count() for each in _INPUTS)
