"""The fast engine's work grows linearly where it should. Work is counted in steps, not in time."""

import pytest
from support.helpers import count, lines_run, parser_for, rejection, shape
from support.shaped import LINEAR

from glrbool import Grammar, Limits
from glrbool.runtime import limits

pytestmark = pytest.mark.usefixtures("in_python")


@pytest.fixture
def steps(monkeypatch):
    """The graph reads the clock once a turn, and the plain loop hardly ever."""
    readings = []
    monkeypatch.setattr(limits, "monotonic", lambda: readings.append(None) or 0)

    def measure(parser, text):
        readings.clear()
        assert parser.parse(text).end == len(text.rstrip())
        return len(readings)

    return measure


@pytest.mark.parametrize(
    ("grammar", "table", "make"),
    LINEAR,
    ids=range(len(LINEAR)),
)
@pytest.mark.slow
def test_ten_times_the_input_is_about_ten_times_the_work(grammar, table, make):
    parser = parser_for(grammar, table=table)
    assert parser.parse(make(5)).end == len(make(5).rstrip())
    assert lines_run(lambda: parser.parse(make(600))) < 13 * lines_run(
        lambda: parser.parse(make(60))
    )


@pytest.mark.parametrize(
    ("grammar", "text"),
    [
        (str(Grammar.bundled("json")), '[{"a": [1, true]}' + ', "x"' * 300 + "]"),
        ('P -> ("if" N | N "=" N)*  N -> /[a-z]+/ & ~ "if"\n%ignore / /', "if x y = z " * 100),
        ('L -> (E ";")*  E -> E "+" E | "1"', "1+1+1;" + "1;" * 1000),
    ],
    ids=range(3),
)
def test_deterministic_input_stays_in_the_plain_loop(steps, grammar, text):
    assert steps(parser_for(grammar, limits=Limits(timeout=1)), text) < 60


def test_one_place_with_two_readings_costs_the_rest_little():
    parser = parser_for('L -> (E ";")*  E -> E "+" E | "1"')
    text = "1+1+1;" + "1+1;" * 500
    assert parser.forest(text).count() == 2
    assert lines_run(parser.forest(text).count) < 2 * lines_run(lambda: parser.parse(text))
    parser = parser_for('F -> H? R*  H -> "a" ";"  R -> /[ab]/+ ";"')
    plain, forked = (start + ("ab" * 6 + ";") * 100 for start in ("b;", "a;"))
    assert (parser.forest(plain).count(), parser.forest(forked).count()) == (1, 2)
    assert lines_run(lambda: parser.parse(forked)) < 4 * lines_run(lambda: parser.parse(plain))


def test_an_early_fault_is_explained_in_linear_work():
    parser = parser_for(
        'S -> "(" (T ";")* ")" & "(" "a" /./*  T -> /[a-z]/* & ~ /[a-z]/* "zz" /[a-z]/*'
    )
    small, large = (
        lines_run(lambda n=n: rejection(parser, "(" + "bc;" * n + ")")) for n in (60, 600)
    )
    assert large < 13 * small


def test_a_leap_up_a_right_recursion_loses_no_tree(engine):
    parser = parser_for('S -> L "x"?  L -> A L | A  A -> "x" | /x/', table="lr0", engine=engine)
    assert count(parser, "xxxx") == 2**4 + 2**3
    assert shape(parser.parse("xxx")) == "S(L(A(x) L(A(x) L(A(x)))))"


@pytest.mark.parametrize("name", ["A", "_A"])
def test_an_exponential_empty_tree_is_shared(name):
    rules = [f"{name}{n} -> {name}{n + 1} {name}{n + 1}" for n in range(40)]
    parser = parser_for("\n".join([f'S -> "a" {name}0 "b"', *rules, f'{name}40 -> ""']))
    assert parser.accepts("ab") and parser.forest("ab").count() == 1
