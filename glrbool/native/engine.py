"""`NativeEngine`: the `fast` engine, with the C core doing the parsing."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import chain, islice
from typing import Any

from glrbool.native.bundles import unfold_bundled
from glrbool.native.layout import CUT_TOKEN, TABLES_VERSION, Want
from glrbool.native.packing import packed, packed_lists, unpacked
from glrbool.native.rejections import Rejection
from glrbool.native.syntax_table import SyntaxTable
from glrbool.native.tables import Tables
from glrbool.runtime.errors import GlrboolError, ParseError
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.forest.choices import Choice
from glrbool.runtime.forest.counting import check_digits
from glrbool.runtime.forest.derivations import Ambiguity
from glrbool.runtime.forest.forest import Forest, Others, forest_of
from glrbool.runtime.forest.values import whole_source
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import Limits, checkpoint
from glrbool.runtime.scan.conditions import is_true_of
from glrbool.runtime.scan.cut import cut_words
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.scan.steps import step_matcher
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import ConditionSpec, Step, Syntax
from glrbool.runtime.tree import Kind, with_fields

NATIVE = False
if os.environ.get("GLRBOOL_PURE") != "1":
    with suppress(ImportError):
        from glrbool.native import _core

        NATIVE = _core.TABLES_VERSION == TABLES_VERSION


class NativeEngine(FastEngine):
    """Parses, counts and explains in C.

    The Python engine, which this extends, still lists the trees after an input's first tree, and
    parses inputs that are too long for the core.
    """

    def __init__(self, program: Program, limits: Limits) -> None:
        super().__init__(program, limits)
        self.tables = Tables(program)
        self.kinds = tuple(rule.kind for rule in self.tables.syntax.rules)
        self.kind_with_fields = lru_cache(1024)(partial(_kind_with_fields, self.tables.syntax))
        # An engine of the core serves one parse at a time, so each parse takes an idle engine or
        # makes a new one. The key says whether the engine's automata are only for ASCII text.
        self._idle: dict[bool, list[_core.Engine]] = {False: [], True: []}

    def recognise(self, source: Source) -> bool:
        if len(source.text) >= _core.LONGEST_INPUT:
            return super().recognise(source)
        return self._run(source, Want.VERDICT)[0]

    def derive(self, source: Source) -> Forest | None:
        if len(source.text) >= _core.LONGEST_INPUT:
            return super().derive(source)
        if source.words is None:
            source.splitter = self.program.lexicon.split_ignored
        accepted, result = self._run(source, Want.TREE)
        if not accepted:
            raise Rejection(**result).error(self.program, source)
        root, ambiguity = result
        root._source = whole_source(source)
        return forest_of(root, self.limits, self._others(source, ambiguity) if ambiguity else None)

    def explain(self, source: Source) -> ParseError:
        if len(source.text) >= _core.LONGEST_INPUT:
            return super().explain(source)
        return Rejection(**self._run(source, Want.REASON)[1]).error(self.program, source)

    def _run(self, source: Source, want: int) -> tuple[bool, Any]:
        checkpoint()
        words, lists = None, b""
        if source.words is not None:
            words, lists = _packed_words(self.program.lexicon, source)
        idle = self._idle[source.text.isascii()]
        try:
            engine = idle.pop()
        except IndexError:
            engine = _core.Engine()
        try:
            return engine.run(_Job(self, source), want, source.text, words, lists)
        finally:
            idle.append(engine)

    def _others(self, source: Source, ambiguity: Sequence[int]) -> Others:
        syntax, numbers = self.program.syntax, iter(ambiguity[3:])
        choices = (_choice(syntax, numbers), _choice(syntax, numbers))
        scanner = cache(partial(scanner_for, self.program.lexicon, source))
        return Others(
            syntax,
            Ambiguity(ambiguity[0], ambiguity[1], ambiguity[2], choices),
            scanner,
            lambda: self._chart(scanner()),
            lambda: self._count_natively(source),
        )

    def _count_natively(self, source: Source) -> int | float:
        count: int | float
        accepted, count = self._run(source, Want.COUNT)
        if not accepted:
            raise GlrboolError(
                "the input was accepted, but is rejected when it is parsed again for the count: "
                "a condition must always give the same answer for the same text"
            )
        return check_digits(count, self.limits) if isinstance(count, int) else count


class _Job:
    """The callbacks of one run. binding/host.c and binding/trees.c call its methods by name."""

    def __init__(self, engine: NativeEngine, source: Source) -> None:
        self._engine = engine
        self._family = engine.tables.family
        self._source = source

    def table(self, grammar: int, kind: int, index: int) -> bytes:
        return self._family[grammar].get(kind, index, self._source.text.isascii())

    def match(self, grammar: int, matcher: int, start: int, end: int) -> int:
        checkpoint()  # the core cannot know how long a regex or a function takes
        tables = self._family[grammar]
        subject, lexicon = tables.matchers[matcher], tables.program.lexicon
        if isinstance(subject, ConditionSpec):
            return is_true_of(lexicon, subject, self._source, start, end)
        assert not isinstance(subject, Step)
        found = lexicon.matcher(subject)(self._source.text, start)
        return found.end() if found else start

    def run_scanner(self, grammar: int, matcher: int, start: int, data: bytes) -> int:
        checkpoint()
        tables, offsets = self._family[grammar], unpacked(data)
        step = tables.matchers[matcher]
        assert isinstance(step, Step)
        spans = list(zip(offsets[::2], offsets[1::2], strict=True))
        return step_matcher(tables.program.lexicon, step)(self._source.text, start, spans)

    def add_product(self, total: int, left: int, right: int) -> int:
        checkpoint()
        return check_digits(total + left * right, self._engine.limits)

    def poll(self) -> None:
        checkpoint()

    def tree_context(self) -> tuple[object, ...]:
        """What binding/trees.c needs, beside the flat tree, to make `Tree` objects."""
        engine, table = self._engine, self._engine.tables.syntax
        # A cycle of references may run through shared nodes, or through a user's function.
        program = engine.program
        may_cycle = table.shared or program.syntax.needs_graph or program.lexicon.functions
        helpers = engine.kind_with_fields, partial(unfold_bundled, table)
        return table.data, self._source, engine.kinds, *helpers, bool(may_cycle)


def _kind_with_fields(table: SyntaxTable, number: int, data: bytes) -> Kind:
    rule, pairs = table.rules[number], unpacked(data)
    assert rule.kind and rule.node_spec
    names: list[tuple[str, ...]] = [()] * (pairs[-2] + 1 if pairs else 0)
    for index, field in zip(pairs[::2], pairs[1::2], strict=True):
        names[index] += (table.fields[field],)
    return with_fields(rule.kind, rule.node_spec.shape, names)


def _choice(syntax: Syntax, numbers: Iterator[int]) -> Choice:
    rule = next(numbers)
    bodies = (syntax.bodies[conjunct] for conjunct in syntax.rules[rule].positive)
    return rule, tuple(tuple(islice(numbers, len(body) + 1)) for body in bodies)


def _packed_words(lexicon: Lexicon, source: Source) -> tuple[bytes, bytes]:
    """The `words` and the `lists` of the core's `Input`."""
    cut = cut_words(lexicon, source)
    keys: Sequence[object] = cut.terminals  # words with the same key share a list
    if lexicon.dependent_terminals:
        keys = source.labels or [source.text[start:end] for start, end in source.words or ()]
    lists = dict(zip(keys, cut.terminals, strict=True))
    offsets, size = {}, 0
    for key, terminals in lists.items():
        offsets[key] = size
        size += 1 + len(terminals)
    columns: dict[str, Iterable[int]] = {
        "start": cut.starts,
        "length": cut.lengths,
        "terminals": map(offsets.__getitem__, keys),
    }
    tokens = zip(*map(columns.__getitem__, CUT_TOKEN.fields), strict=True)
    return packed(chain.from_iterable(tokens)), packed_lists(*map(sorted, lists.values()))
