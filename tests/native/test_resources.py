"""Memory and checkpoints: what a rejection, a count and a failed parse may take and keep."""

import gc
import os
import random
import subprocess
import sys
import textwrap
import tracemalloc
import weakref
from contextlib import suppress
from itertools import count

import pytest
from support.helpers import parser_for
from support.twins import python_twin

import glrbool
from glrbool import GlrboolError, Grammar, LimitError, Limits, ParseError, Parser, Words
from glrbool.runtime import limits
from glrbool.runtime.source import Source

needs_core = pytest.mark.skipif(not glrbool.NATIVE, reason="the C core is not in use")

SUMS = 'E -> E "+" E | "1"'
QUOTED = 'S -> (X | /"[^"]*"/)*  X -> /[a-z]/+ ";" & ~ "no;" & /[a-z]*/ ";"'
SHARING = 'S -> A "b" & A /b/  A -> /a+/ Z  Z -> "c"'


def traced(work):
    """The bytes that some work keeps, and the most that it holds at once."""
    tracemalloc.start()
    try:
        with suppress(ParseError):
            work()
        return tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()


def run(code, **environment):
    command = [sys.executable, "-W", "ignore", "-c", textwrap.dedent(code)]
    subprocess.run(command, check=True, env=os.environ | environment, timeout=120)


@needs_core
@pytest.mark.parametrize(
    ("grammar", "make", "bytes_for_a_character"),
    [
        ("json", lambda n: '["' + "a" * n + '", 1 2]', 1),
        ("json", lambda n: '["' + "é一" * (n // 2) + '", 1 2]', 2),
        ("json", lambda n: "[1" + "\n" * n + "2]", 1),
        (QUOTED, lambda n: '"' + "a" * n + '"no;', 1),
        (QUOTED, lambda n: ('"' + "a" * 998 + '"ab;') * (n // 1000) + "no;", 2),
        ('%longest\n%ignore / /\nS -> /[a-z]+/* "."', lambda n: "abc " * (n // 4), 12),
    ],
)
def test_a_late_error_takes_little_memory(grammar, make, bytes_for_a_character):
    parser = Parser(Grammar.bundled(grammar)) if grammar == "json" else parser_for(grammar)
    with pytest.raises(ParseError):
        parser.parse(make(1000))
    text = make(500_000)
    assert traced(lambda: parser.parse(text))[1] < bytes_for_a_character * len(text)


@needs_core
@pytest.mark.parametrize(
    "rules",
    ['L -> (C ";")*', 'L -> C ";" L | ""', 'L -> (C ";")* & /.*/', 'L -> C ";" L & /.*/ | ""'],
)
def test_a_count_frees_its_large_numbers(rules):
    """Each item has 2¹⁰⁰⁰⁰ trees, so the counts of all the prefixes would take 27 MB."""
    parser = parser_for(f'{rules}  C -> "c" E{{100}}  E -> F{{100}}  F -> G | H  G -> ""  H -> ""')
    forest = parser.forest("c;" * 200)
    assert traced(forest.count)[1] < 5_000_000
    assert forest.count() == 2**2_000_000


@needs_core
@pytest.mark.parametrize(
    "rules",
    [
        'S -> E ";" S | E',
        'S -> L & L /.?/  L -> (E ";")* E',
        'S -> R | R "x"?  R -> E ";" R | E',
        'S -> S ";" S | E',
        'S -> (N E N ";")* E  N -> M{70}  M -> "" | "z"?',
    ],
)
def test_large_counts_are_pythons(rules):
    parser, chance = parser_for(f"{rules}  {SUMS}"), random.Random(rules)
    text = ";".join("+".join("1" * chance.choice([1, 3, 14])) for _ in range(14))
    assert parser.forest(text).count() == python_twin(parser).forest(text).count() > 2**62


@pytest.fixture
def ticking(monkeypatch):
    """Makes each look at the clock take a second, so that a time limit counts checkpoints."""
    monkeypatch.setattr(limits, "monotonic", count().__next__)


@pytest.mark.parametrize("directive", ["", "%longest\n"])
def test_python_looks_at_the_clock_after_each_match_on_a_long_text(ticking, directive):
    grammar = directive + 'S -> (/é*b/ | "é" | /x+/)*'
    parser = python_twin(parser_for(grammar))
    parser.limits = Limits(timeout=20)
    assert parser.accepts("x" * 3_000_000)
    with pytest.raises(LimitError, match="time limit"):
        parser.accepts("éb" * 30 + "x" * 3_000_000)


def test_a_time_limit_is_checked_before_each_call_of_a_condition(ticking):
    calls = []
    parser = parser_for(
        "S -> A*  A -> /a/ & @slow", conditions={"slow": lambda t: not calls.append(t)}
    )
    parser.limits = Limits(timeout=20)
    with pytest.raises(LimitError, match="time limit"):
        parser.accepts("a" * 100)
    assert 0 < len(calls) <= 20


@needs_core
@pytest.mark.parametrize(
    ("grammar", "call", "text"),
    [
        ('S -> (_a "x")*  _a -> E{10000}  E -> ""', "parse", "x" * 10),
        ("S -> /é+/", "accepts", "é" * 100_000),
    ],
    ids=["tree", "one match"],
)
def test_the_core_polls_where_few_tokens_mean_much_work(monkeypatch, grammar, call, text):
    parser, polls = parser_for(grammar), []
    getattr(parser, call)(text[:2])
    monkeypatch.setattr("glrbool.native.engine._Job.poll", lambda job: polls.append(job))
    getattr(parser, call)(text)
    assert polls


def test_words_are_checked_again_when_they_are_parsed():
    parser = parser_for("S -> W+  W -> /[a-z]+/ & @/[^!]*/")
    longer, shorter = Words("abc", [("abc", 0, 3)]), Words("abc", [("abc", 0, 3)])
    longer.words.append(("abc", 400_000_000, 400_000_003))
    shorter.text = ""
    for words in longer, shorter:
        with pytest.raises(ValueError, match="must lie in order"):
            parser.accepts(words)


@needs_core
def test_the_binding_checks_words_itself():
    with pytest.raises(ValueError, match="word 0 must lie in order"):
        parser_for("S -> /x/*").accepts(Source("x", words=[(0, 400_000_000)]))


def test_a_condition_that_changes_the_input_does_not_change_the_parse():
    words = Words("ab cd", [("ab", 0, 2), ("cd", 3, 5)])

    def meddle(text):
        words.words.clear()
        words.text = ""
        return True

    tree = parser_for("S -> W+  W -> /[a-z]+/ & @meddle", conditions={"meddle": meddle}).parse(
        words
    )
    assert [child.text for child in tree.children] == ["ab", "cd"]


def test_a_subclass_of_str_is_taken_for_its_characters_alone():
    class Odd(str):
        def __len__(self):
            return 400_000_000

        def isascii(self):
            return True

    parser = parser_for("S -> W+  W -> /[a-zé]+/ & @/[^!]*/")
    assert parser.accepts(Odd("é")) and parser.accepts([Odd("ab"), Odd("é")])
    text = Odd("ab")
    text.tree, reference = parser.parse(text), weakref.ref(text)
    del text
    assert reference() is None


@needs_core
def test_a_condition_that_changes_its_answer_fails_a_count_clearly():
    allowed = [True]
    parser = parser_for(f"S -> E & @allowed  {SUMS}", conditions={"allowed": lambda _: allowed[0]})
    forest = parser.forest("1+1+1")
    allowed[0] = False
    with pytest.raises(GlrboolError, match="same answer"):
        forest.count()


def test_locating_an_offset_agrees_with_counting_lines():
    chance = random.Random(1)
    for breaks in 0, 0.002, 0.5:
        text = "".join("\n" if chance.random() < breaks else "x" for _ in range(1024))
        source = Source(text)
        for offset in range(len(text) + 2):
            line_start = text.rfind("\n", 0, offset) + 1
            assert source.locate(offset) == (text[:offset].count("\n") + 1, offset - line_start + 1)


def test_a_parse_that_a_condition_ends_keeps_nothing():
    parser = parser_for('S -> /[0-9]/+ "!" & @refuse', conditions={"refuse": lambda text: 1 / 0})

    def fail(times):
        for _ in range(times):
            with suppress(ZeroDivisionError):
                parser.accepts("123!")
        gc.collect()

    fail(5)
    assert traced(lambda: fail(1500))[0] < 60_000


def test_dropped_trees_with_shared_nodes_are_freed_without_the_collector():
    parser, sources = parser_for(SHARING), []
    kept = parser.parse("acb")
    node = kept.children[0]
    gc.disable()
    try:
        for _ in range(10):
            sources.append(weakref.ref(parser.parse("a" * 100_000 + "cb").children[0]._source))
        assert [each() for each in sources[:-1]] == [None] * 9
    finally:
        gc.enable()
    assert kept.conjuncts[1][0] is node and node.children[1].text == "c"


def test_a_second_import_has_its_own_trees_and_leaves_the_first_working():
    run("""
        import gc, sys
        import glrbool as first
        tree = first.Parser(first.Grammar.from_text('S -> A  A -> "a" "b"')).parse("ab")
        for name in [each for each in sys.modules if each.startswith("glrbool")]:
            del sys.modules[name]
        import glrbool as second
        gc.collect()
        assert second.NATIVE is first.NATIVE and second.Tree is not first.Tree
        assert type(second.Parser(second.Grammar.from_text('S -> "a"')).parse("a")) is second.Tree
        assert type(tree.children[0]) is first.Tree
    """)


def test_pure_python_does_not_load_the_core():
    run("import glrbool, sys; assert 'glrbool.native._core' not in sys.modules", GLRBOOL_PURE="1")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_child_forked_during_a_parse_has_the_collector_as_it_was_before():
    def child_has_collector():
        if not (child := os.fork()):
            os._exit(gc.isenabled())
        return os.waitpid(child, 0)[1] != 0

    with limits.working(Limits(), "a" * 5000):
        assert not gc.isenabled() and child_has_collector()
    gc.disable()
    try:
        with limits.working(Limits(), "a" * 5000):
            assert not child_has_collector()
    finally:
        gc.enable()
