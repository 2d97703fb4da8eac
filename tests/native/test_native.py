"""The C core as the `fast` engine: the same results as Python's, and good manners."""

import gc
import os
import pickle
import random
import re
import signal
import subprocess
import sys
import threading
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.helpers import fast_engine, parser_for, random_regex
from support.shaped import LINEAR
from support.twins import FAMILIES, compare, facts, python_twin

import glrbool
from glrbool import Grammar, LimitError, Limits, Parser
from glrbool.native.tables import Tables
from glrbool.regex.automata import Unsupported
from glrbool.regex.deterministic import determinised
from glrbool.testing.samples import strings

pytestmark = pytest.mark.skipif(not glrbool.NATIVE, reason="the C core is not in use")

SEEDS = int(os.environ.get("GLRBOOL_TEST_SEEDS", 10))
DENSE = 'S -> S S & ~ "a" S | "a" "a" | "a"'


@pytest.mark.parametrize("family", FAMILIES)
def test_verdicts_trees_counts_and_errors_are_pythons(family):
    assert sum(compare(family, seed) for seed in range(SEEDS)) >= SEEDS


@pytest.mark.parametrize("name", ["blocks", "calculator", "declarations", "json", "lua", "xml"])
def test_bundled_grammars_with_one_change(name):
    parser = Parser(Grammar.bundled(name))
    chance, twin = random.Random(name), python_twin(parser)
    for example in parser.grammar.examples:
        text = example.text
        for cut in chance.choices(range(len(text) + 1), k=SEEDS // 2):
            changed = text[:cut] + chance.choice(["", "é", *text]) + text[cut + 1 :]
            assert facts(parser, changed) == facts(twin, changed), changed
        assert facts(parser, text) == facts(twin, text), text


@pytest.mark.parametrize("grammar", ['S -> S S S | S S | "a"', DENSE])
def test_dense_graphs_and_large_counts(grammar):
    parser = parser_for(grammar)
    assert facts(parser, "a" * 64) == facts(python_twin(parser), "a" * 64)


@pytest.mark.parametrize(("grammar", "table", "make"), LINEAR[:8])
def test_inputs_long_enough_for_nodes_to_be_collected(grammar, table, make):
    parser, text = parser_for(grammar, table=table), make(700)
    for each in text, text[:-1] + "\0":
        assert facts(parser, each) == facts(python_twin(parser), each)


def ends(pattern, in_full, text, start):
    """Where the automaton of a pattern accepts."""
    spec, starts = determinised(pattern, in_full, text.isascii())
    edge = len(spec.moves[0])
    kinds = [spec.classes[sum(low <= ord(c) for low in spec.edges) - 1] for c in text] + [edge]
    state, found = starts[kinds[start - 1] if starts[1:] else 0], []
    for offset, kind in enumerate(kinds[start:], start):
        found += [offset] * (spec.accepting[state] >> kind & 1)
        if kind == edge or (state := spec.moves[state][kind]) < 0:
            return found


def test_automata_against_re():
    chance, tested = random.Random(1), 0
    patterns = [random_regex(chance, plain=turn % 3 == 0) for turn in range(30 * SEEDS)]
    patterns += [r"(?m)^a+$", r"a\B.", r"(?a)\w\b", r"(?<!a)b\Z", r"\Aa|b", "(?i)k+?s", r"\d\W"]
    texts = [*strings("ab ", 3), "a\naa\n", "éa", "aé", "\u212aK\u017f", "\u0663\U0001f600"]
    for pattern in patterns:
        try:
            determinised(pattern, False, True), determinised(pattern, True, True)
        except Unsupported:
            continue
        tested += 1
        for text in texts:
            whole = bool(re.fullmatch(pattern, text))
            assert (len(text) in ends(pattern, True, text, 0)) == whole, (pattern, text)
            for start in range(len(text)):
                found = re.compile(pattern).match(text, start)
                expected = [found.end()] if found else []
                assert ends(pattern, False, text, start)[-1:] == expected, (pattern, text, start)
    assert tested > 8 * SEEDS


def test_a_regex_with_too_large_an_automaton_is_left_to_re():
    parser = parser_for("S -> /[ab]*a[ab]{20}/")
    assert Tables(fast_engine(parser).program).needs_host(1)
    assert parser.accepts("ba" + "b" * 20) and not parser.accepts("ab" + "b" * 20)


def test_nodes_are_made_when_they_are_looked_at_and_only_once():
    parser = Parser(Grammar.bundled("json"))
    text = "[" + '{"key": [12.5, "text", true]}, ' * 5000 + "0]"
    parser.parse(text)
    tracemalloc.start()
    tree = parser.parse(text)
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 16 * len(text)
    assert tree.children[0].children[1] is tree.children[0].children[1]
    assert pickle.loads(pickle.dumps(tree)) == tree == python_twin(parser).parse(text)


def test_conjuncts_share_a_node_and_the_collector_frees_it():
    class Owner:
        def check(self, text):
            return True

    for grammar in 'S -> A "b" & A /b/  A -> "a" "a"', 'S -> A "b" & @check  A -> "a" "a"':
        owner = Owner()
        owner.tree = parser_for(grammar, conditions={"check": owner.check}).parse("aab")
        assert len({id(each[0]) for each in owner.tree.conjuncts}) == 1
        source, owner = weakref.ref(owner.tree.children[0]._source), None
        gc.collect()
        assert source() is None


def test_threads_share_a_parser_and_trees_outlive_it():
    parser = Parser(Grammar.bundled("anbncn"), table="lr1")
    sizes = [1 + n * 37 % 3000 for n in range(60)]
    with ThreadPoolExecutor(4) as pool:
        trees = list(pool.map(parser.parse, ["a" * n + "b" * n + "c" * n for n in sizes]))
    del parser
    gc.collect()
    assert [(t.children[1].start, t.children[1].end) for t in trees] == [(n, 3 * n) for n in sizes]


def test_a_condition_may_use_its_own_parser():
    def is_nested(text):
        return len(text) < 3 or parser.accepts(text[1:-1])

    parser = parser_for('S -> "(" /[()]/* ")" & @nested', conditions={"nested": is_nested})
    assert parser.accepts("((()))") and not parser.accepts("()())")


def test_a_long_parse_lets_other_threads_run_and_hears_a_signal():
    """The other thread needs the interpreter's lock to send the signal."""
    parser = parser_for(DENSE, limits=Limits(timeout=60))
    assert parser.accepts("a" * 20)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    try:
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            parser.accepts("a" * 50_000)
    finally:
        signal.signal(signal.SIGINT, handler)
        sys.setswitchinterval(interval)
    assert parser.accepts("a" * 20)


@pytest.mark.parametrize("call", ["accepts", "parse"])
def test_a_timeout_reaches_it(call):
    with pytest.raises(LimitError, match="time limit"):
        getattr(parser_for(DENSE, limits=Limits(timeout=0.2)), call)("a" * 50_000)


@pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.getenv("LD_PRELOAD", ""), reason="no limit to set"
)
def test_running_out_of_memory_is_an_error():
    code = """if True:
        import glrbool, resource
        parser = glrbool.Parser(glrbool.Grammar.bundled("anbncn"))
        text = "a" * 20_000_000
        resource.setrlimit(resource.RLIMIT_AS, (500_000_000, 500_000_000))
        try:
            parser.parse(text)
        except MemoryError:
            print(parser.parse("abc").name)
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "S\n"


def test_the_version_says_which_engine_is_in_use(process):
    assert "with its C core" in process("--version").out
    assert "in pure Python" in process("--version", GLRBOOL_PURE="1").out


def test_a_timeout_reaches_its_count():
    forest = parser_for('S -> S S S | S S | "a"').forest("a" * 400)
    forest._limits = Limits(timeout=0.1)
    with pytest.raises(LimitError, match="time limit"):
        forest.count()
