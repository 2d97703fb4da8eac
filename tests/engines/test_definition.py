"""Both engines against the recogniser that is written straight from the definition."""

import random
from itertools import islice
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import count, parser_for, sound_grammar, true_count
from support.twins import python_twin

from glrbool import Grammar, Parser
from glrbool.plugin import fed_cycles
from glrbool.runtime.glr import sweeps
from glrbool.testing.samples import sketch, strings, written

seeds = st.integers(0, 10**6)
tables = st.sampled_from([("slr", 1), ("slr", 2), ("lalr", 1), ("lr1", 1), ("lr0", 1)])
longer = st.lists(st.text("ab ", min_size=3, max_size=6), min_size=4, max_size=4)


@pytest.mark.parametrize("family", ["context-free", "boolean", "terminals", "conditions", "rich"])
@settings(max_examples=40)
@given(seeds, tables, longer)
def test_answers_counts_and_trees(family, seed, table, extra):
    grammar = Grammar.from_text(sound_grammar(seed, family))
    fast, paper = (
        Parser(grammar, table=table[0], k=table[1], engine=e) for e in ("fast", "networkx")
    )
    for text in strings("ab", 3) + extra:
        trees = true_count(grammar, text)
        assert fast.accepts(text) == paper.accepts(text) == bool(trees), (str(grammar), text)
        assert count(fast, text) == trees, (str(grammar), text)
        if trees:
            ours, theirs = fast.forest(text), paper.forest(text)
            listed = list(islice(ours, 5))
            assert theirs.count() == trees and listed == list(islice(theirs, 5))
            assert len(listed) == min(trees, 5) or trees == float("inf")
            assert (ours.ambiguity is None) == (trees == 1)
            for tree in listed[-1].subtrees():
                assert all(tree.start <= c.start <= c.end <= tree.end for c in tree.children)


@pytest.mark.parametrize("family", ["boolean", "terminals", "conditions"])
def test_the_engines_agree_on_allowed_cycles(family):
    chance, tried = random.Random(family), 0
    while tried < 25:
        text = written(sketch(chance, family)) + "%allow negatively-fed-cycle"
        cycles = list(fed_cycles(Grammar.from_text(text)))
        if not cycles or any(each.self_negating for each in cycles):
            continue
        tried, table = tried + 1, chance.choice(["slr", "lalr", "lr1", "lr0"])
        fast, paper = (parser_for(text, table=table, engine=e) for e in ("fast", "networkx"))
        for each in strings("ab", 4):
            assert count(fast, each) == count(paper, each), (text, each)
            assert not fast.accepts(each) or fast.parse(each) == paper.parse(each), (text, each)


@settings(max_examples=80)
@given(seeds, longer)
@pytest.mark.slow
def test_sweeping_after_every_phase_changes_no_answer(seed, extra):
    grammar = Grammar.from_text(sound_grammar(seed))
    parser = python_twin(Parser(grammar))
    with patch.multiple(sweeps, _FIRST_SWEEP=0, _LEAST_BACKOFF=0, _SHORTEST_REACH=1):
        for text in strings("ab", 3) + [each.replace(" ", "a") for each in extra]:
            assert count(parser, text) == true_count(grammar, text), (str(grammar), text)


@settings(max_examples=60)
@given(seeds)
def test_a_grammar_prints_as_itself(seed):
    grammar = Grammar.from_text(sound_grammar(seed))
    assert Grammar.from_text(str(grammar)).rules == grammar.rules


FAULTS = {
    "steps on both sides are no repetition": (
        'S -> /[xy]/* & ~ "x" T  T -> "" | T "x" | "y" T', {"xxy": 1, "xyyx": 0},
    ),
    "a keyword guards only the text that it covers": (
        'S -> Letter "o" | "do"  Letter -> /[a-z]/ & ~ "do"', {"do": 2},
    ),
    "among words a repetition of letters absorbs nothing": (
        'S -> /[a-z]+/+ & ~ "x" /[a-z]/*', {("x", "yz"): 1, ("x", "y"): 0},
    ),
    "a terminal that only another conjunct begins with is still tried": (
        'S -> X A  X -> "x"  A -> /[a-z]/ /[a-z]/ & ~ "i" "f"', {"xif": 0, "xig": 1},
    ),
    "a guard holds when the graph shifts its token": ('S -> "a" & ~ "a"', {"a": 0}),
    "a space does not let a keyword escape": (
        'S -> /[a-z ]+/ & ~ "if"\n%ignore / +/', {"if ": 0, "if x": 1},
    ),
    "overlapping terminals can agree": ('S -> "x" (/[a-z]+/ & "if")', {"xif": 1, "xig": 0}),
    "hidden left recursion ends": ('S -> P S "t" | "h"  P -> ""', {"htt": 1, "t": 0}),
    "a cycle ends": ('S -> S | "z"', {"z": float("inf"), "zz": 0}),
    "a regex has one match": ('S -> /[a-z.]+/ ".txt"', {"a.txt": 0}),
    "a negation takes nothing back from a shorter span": (
        'S -> B "-}" /./*  B -> /./* & ~ /./* "-}" /./*', {"a-}b-}": 1},
    ),
}  # fmt: skip


@pytest.mark.parametrize("table", ["lalr", "slr", "lr1", "lr0"])
@pytest.mark.parametrize("name", FAULTS)
def test_known_traps(name, table, engine):
    grammar, answers = FAULTS[name]
    parser = parser_for(grammar, table=table, engine=engine)
    assert {text: count(parser, text) for text in answers} == answers
