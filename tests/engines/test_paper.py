"""The examples of Okhotin (2006)."""

import json
from itertools import groupby

import networkx as nx
import pytest
from support.helpers import parser_for

from glrbool import Grammar, GrammarError, Parser, render
from glrbool.plugin import Lookaheads
from glrbool.testing.samples import strings

EXAMPLE_4 = 'S -> S | "a" & ~ "a" E\nE -> ""'
EXAMPLE_5 = "T -> ~ T & S\n" + EXAMPLE_4


def test_example_1(engine):
    parser = Parser(Grammar.bundled("okhotin-1"), engine=engine)
    unequal = {"a" * m + "b" * n + "c" * n for m in range(6) for n in range(3) if m != n}
    assert set(filter(parser.accepts, strings("abc", 5))) == {w for w in unequal if len(w) <= 5}


@pytest.mark.parametrize(
    ("number", "lengths"), [(3, [0, 2, 4, 6, 8]), (6, [0]), (7, [1, 2, 4, 6, 8])]
)
def test_examples_over_one_letter(engine, number, lengths):
    parser = Parser(Grammar.bundled(f"okhotin-{number}"), engine=engine)
    assert [n for n in range(10) if parser.accepts("a" * n)] == lengths


def test_table_1_and_its_sets():
    grammar = Grammar.bundled("okhotin-3")
    sets = Lookaheads(grammar, 1)
    assert sets.first(["S"]) == sets.first(["A"]) == {(), ('"a"',)}
    assert sets.follow("S") == sets.follow("A") == {()}
    states = json.loads(render(Parser(grammar, table="slr").table, "json"))["states"]
    reductions = sorted(
        sorted(" ".join([r["head"], *r["body"]]) for r in s["reduce"]) for s in states
    )
    assert reductions == [[], ["A"], ["A"], ['A "a" A', "S A"], ['S "a" S'], ["S A"]]


def test_a_round_makes_all_its_actions_at_once():
    trace = Parser(Grammar.bundled("okhotin-6"), table="slr").trace("aa")
    rounds = [
        sorted(f"{step.action[0]}{step.symbol}{step.start}" for step in group)
        for number, group in groupby(trace.steps, lambda step: step.round)
        if number
    ]
    assert rounds[:3] == [["rA2"], ["rA1", "rS2"], ["iA1", "rA0", "rS1"]]
    assert len(rounds) == 6 and not trace.accepted


def test_the_stack_at_any_step_is_a_networkx_graph():
    trace = Parser(Grammar.bundled("okhotin-3")).trace("aa")

    def arcs(step):
        stack = trace.stack(step)
        assert isinstance(stack, nx.DiGraph)
        return sorted((u[0], v[0], symbol) for u, v, symbol in stack.edges(data="symbol"))

    shifts = [(0, 1, '"a"'), (1, 2, '"a"')]
    assert (arcs(0), arcs(2)) == ([], shifts)
    figure_5d = [(0, 2, "A"), (0, 2, "S"), (1, 2, "A"), (2, 2, "A"), (2, 2, "S")]
    assert arcs(None) == sorted(shifts + figure_5d)


@pytest.mark.parametrize("text", [EXAMPLE_4, EXAMPLE_5])
def test_negatively_fed_cycles_are_refused(engine, text):
    with pytest.raises(GrammarError, match="negatively-fed-cycle"):
        parser_for(text, engine=engine)


def test_without_the_check_example_4_is_right_and_example_5_has_no_meaning(engine):
    off = ["negatively-fed-cycle"]
    parser = parser_for(EXAMPLE_4, engine=engine, disable=off)
    assert not parser.accepts("a") and not parser.trace("a").accepted
    with pytest.raises(GrammarError, match="its own negation"):
        parser_for(EXAMPLE_5, engine=engine, disable=off)
