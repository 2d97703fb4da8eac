"""Table strategies, and the contract that they are held to."""

import json
from types import SimpleNamespace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import parser_for, sound_grammar

from glrbool import Grammar, Limits, hookimpl, render
from glrbool.plugin import Automaton, Lookaheads, Table
from glrbool.testing import TableContract
from glrbool_lalr.vectors import vector_automaton

ANZAI = 'S -> G "#"  G -> E "=" E | "f"  E -> T | E "+" T  T -> "f" | T "*" "f"'
seeds = st.integers(0, 10**6)


class Quick(TableContract):
    grammars = 12


class TestLalr(Quick):
    table = "lalr"


class TestLalrDp(Quick):
    table = "lalr-dp"


class TestLr0(Quick):
    table = "lr0"


class TestLr1(Quick):
    table = "lr1"


class TestSlr(Quick):
    table = "slr"


class TestSlr4(Quick):
    table, k = "slr", 4


def contract_for(change):
    def strategy(automaton, k):
        sets = Lookaheads(automaton.grammar, k)
        return Table(automaton, lambda _, c: change(automaton.grammar, c, sets.follow(c.head)))

    contract = TableContract()
    contract.table = "faulty"
    contract.plugins = [SimpleNamespace(glrbool_tables=hookimpl(lambda: {"faulty": strategy}))]
    return contract


def test_the_contract_catches_a_dropped_lookahead():
    contract = contract_for(lambda grammar, conjunct, follow: follow - {('"b"',)})
    with pytest.raises(AssertionError, match=r'accepts "b", and the fast engine rejects') as caught:
        contract.test_context_free_grammars()
    assert str(caught.value).count("->") <= 2


def test_the_contract_catches_ignored_negative_conjuncts():
    def only_positive(grammar, conjunct, follow):
        return follow if any(conjunct in rule.positive for rule in grammar.rules) else ()

    with pytest.raises(AssertionError, match=r"definition rejects .* accepts it") as caught:
        contract_for(only_positive).test_boolean_grammars()
    assert str(caught.value).count("~") == 1


def reductions(table):
    return [dict(table.reductions(state)) for state in table.states()]


@settings(max_examples=60)
@given(seeds)
def test_the_two_lalr_methods_agree(seed):
    text = sound_grammar(seed)
    assert reductions(parser_for(text).table) == reductions(parser_for(text, table="lalr-dp").table)


@settings(max_examples=40)
@given(seeds)
def test_merging_lr1_states_stays_within_lalr(seed):
    text = sound_grammar(seed, "context-free")
    lalr, lr1 = parser_for(text).table, parser_for(text, table="lr1").table
    by_kernel = {lalr.automaton.kernel(state): lalr.reductions(state) for state in lalr.states()}
    for state in lr1.states():
        merged = by_kernel[lr1.automaton.kernel(state)]
        assert all(each <= merged[conjunct] for conjunct, each in lr1.reductions(state).items())


@settings(max_examples=40)
@given(seeds)
def test_bit_vectors_give_the_cores_automaton(seed):
    grammar = Grammar.from_text(sound_grammar(seed))
    core, vectors = Automaton(grammar), vector_automaton(grammar)
    pairs = [(0, 0)]
    for ours, theirs in pairs:
        moves = core.transitions(ours)
        assert moves.keys() == vectors.transitions[theirs].keys()
        pairs += {(moves[s], vectors.transitions[theirs][s]) for s in moves} - set(pairs)
    assert len(pairs) == len(core.states()) == len(vectors.states)


class TestAnzaisExamples:
    """The paper has no S' -> S, so here there is one more state and one more transition."""

    table = parser_for(ANZAI).table
    data = table.details().data

    def state(self, path):
        state = 0
        for symbol in path:
            state = self.table.transitions(state)[symbol if symbol.isupper() else f'"{symbol}"']
        return state

    def transition(self, path, symbol):
        return f"(I{self.state(path)}, {symbol})"

    def test_example_2_gamma_and_first(self):
        assert self.data["gamma"] == {"S": ["G"], "G": ["E"], "E": ["E", "T"], "T": ["T"]}
        assert list(self.data["first"].values()) == [['"f"']] * 4

    def test_examples_3_and_4_the_automaton(self):
        assert (
            len(self.table.states()) == len(vector_automaton(Grammar.from_text(ANZAI)).states) == 14
        )
        assert self.state("E=T") == self.state("T") and self.state("E+f") == self.state("E=f")
        assert self.state("E=E+") == self.state("E+") and self.state("E+T*") == self.state("T*")

    def test_example_5_theta_and_follow(self):
        t = self.transition
        assert self.data["theta"][t("E+", "T")] == [t("", "E"), t("E=", "E")]
        assert self.data["theta"][t("E=", "E")] == [t("", "G")]
        expected = {
            t("", "S"): "$", t("", "G"): "#", t("", "E"): "+=", t("", "T"): "*+=",
            t("E=", "E"): "#+", t("E=", "T"): "#*+", t("E+", "T"): "#*+=",
        }  # fmt: skip
        assert {k: "".join(v).replace('"', "") for k, v in self.data["follow"].items()} == expected

    def test_example_6_delta_and_lookaheads(self):
        assert len(self.data["delta"][f'(I{self.state("T*f")}, T -> T "*" "f")']) == 3
        found = {
            (path, conjunct.head): "".join(sorted(each[0][1] for each in lookaheads))
            for path in ("T", "f", "E=E", "E=f", "E+T", "T*f")
            for conjunct, lookaheads in self.table.reductions(self.state(path)).items()
        }
        assert found == {
            ("T", "E"): "#+=", ("f", "G"): "#", ("f", "T"): "*+=", ("E=E", "G"): "#",
            ("E=f", "T"): "#*+=", ("E+T", "E"): "#+=", ("T*f", "T"): "#*+=",
        }  # fmt: skip


@pytest.mark.parametrize(
    ("text", "weaker", "stronger"),
    [
        ('S -> "a" S | "a"', {"table": "lr0"}, {"table": "slr"}),
        (ANZAI, {"table": "slr"}, {"table": "lalr"}),
        (
            'S -> "a" A "x" | "a" B "y" | "b" A "y" | "b" B "x"  A -> "c"  B -> "c"',
            {},
            {"table": "lr1"},
        ),
        ('S -> A "x" "y" | "c" "x" "z"  A -> "c"', {"table": "lr1"}, {"table": "slr", "k": 2}),
    ],
)
def test_stronger_tables_have_fewer_conflicts(text, weaker, stronger):
    assert list(parser_for(text, **weaker).table.conflicts())
    assert not list(parser_for(text, **stronger).table.conflicts())


def test_a_conflict_has_its_items_and_a_shortest_input():
    table = parser_for('E -> E "+" E | "(" E ")" | "1"').table
    assert json.loads(render(table, "json"))["conflicts"] == [
        {
            "state": 7, "kind": "shift/reduce", "lookaheads": [['"+"']],
            "reduce": ['E -> E "+" E •'], "shift": ['E -> E • "+" E'],
            "example": ['"1"', '"+"', '"1"'],
        }
    ]  # fmt: skip
    assert "GLR will follow both" in render(table)


def test_slr_builds_only_the_states_that_input_needs():
    text = 'S -> "a" | "b" T\nT -> ' + '"c" ' * 100
    assert parser_for(text, table="slr", limits=Limits(max_states=10)).accepts("a")


@pytest.mark.parametrize("table", ["lalr", "lalr-dp"])
def test_no_order_of_components_is_assumed(table, monkeypatch):
    texts = [ANZAI, *map(sound_grammar, range(10))]
    expected = [reductions(parser_for(text, table=table).table) for text in texts]
    search = nx.strongly_connected_components
    monkeypatch.setattr(nx, "strongly_connected_components", lambda g: list(search(g))[::-1])
    assert [reductions(parser_for(text, table=table).table) for text in texts] == expected
