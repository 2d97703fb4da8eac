"""The `semi-ll2` and `matrix` engines."""

import json
import random
from itertools import product

import pytest
from support.helpers import parser_for, rejection, sound_grammar

from glrbool import Grammar, GrammarError, Parser, PluginError, render
from glrbool.testing.samples import strings
from glrbool_semi_ll2.productions import productions
from glrbool_semi_ll2.table import build_table

G3 = 'S -> "a" A "a" "a" | "b" A "b" "a" | A "a"\nA -> "b" | ""'
NEEDS_PARTITION = 'S -> "a" A "c" | "b" B "c"\nA -> "x"\nB -> "x"'
STATEMENTS = """
Block -> "begin" List "end"
List -> Statement | List ";" Statement
Statement -> Block | "set" "id" ":=" Sum | "while" Sum "do" List "od" | "print" Sum
Sum -> Term | Sum "+" Term | Sum "-" Term
Term -> Atom | Term "*" Atom
Atom -> "id" | "(" Sum ")"
%ignore / +/
"""


def table_by_properties(rules, start):
    """Properties 1 to 4, by walking leftmost derivations. Of v, only what they use is kept."""
    first = {rule.head: set() for rule in rules}

    def first_2(symbols, after=((),)):
        parts = (first.get(symbol, [(symbol,)]) for symbol in symbols)
        return frozenset(sum(pieces, ())[:2] for pieces in product(*parts, after))

    for rule in rules * 3 * len(rules):
        first[rule.head] |= first_2(rule.body)
    cells = {}
    forms = [(start, "$", frozenset([("$", "$")]))]
    for head, context, following in forms:
        for number, body in ((rule.number, rule.body) for rule in rules if rule.head == head):
            for own, after in product(first_2(body), following):
                a, b = (own + after)[:2]
                cells.setdefault((head, a), set()).add((None if own else context, number))
                cells.setdefault((a, b), set()).add((None if own[1:] else context, number))
            for cut, symbol in enumerate(body, 1):
                form = (symbol, [*body, context][cut], first_2(body[cut:], following))
                if symbol in first and form not in forms:
                    forms.append(form)
    return cells


def test_algorithm_theta_gives_the_table_of_the_properties():
    for seed in range(300):
        rules = productions(Grammar.from_text(sound_grammar(seed, "context-free")))
        assert build_table(rules, "S") == table_by_properties(rules, "S"), seed


def test_figure_10():
    cells = json.loads(render(parser_for(G3, engine="semi-ll2").table, "json"))["cells"]
    spelled = {
        row + column: " ".join(f"[{entry['context'] or ''}]{entry['rule']}" for entry in entries)
        for row in cells
        for column, entries in cells[row].items()
    }
    assert {key.replace('"', ""): text.replace('"', "") for key, text in spelled.items()} == {
        "Sa": "[]1 []3", "Sb": "[]2 []3", "Aa": "[a]5", "Ab": "[]4 [b]5",
        "aa": "[]1 [a]5", "ab": "[]1", "a$": "[$]3 [a]5",
        "ba": "[]3 [a]4 [b]5", "bb": "[]2 [b]4",
    }  # fmt: skip


def random_grammar(chance, shapes):
    def body():
        kinds = {"t": ['"a"', '"b"', '"c"'], "N": "SABAB", "*": ['"a"*', "A+", '("b" B)*', '"c"?']}
        return " ".join(chance.choice(kinds[kind]) for kind in chance.choice(shapes)) or '""'

    return "\n".join(f"{head} -> {body()}" for head in "SAB" for _ in range(chance.randint(1, 3)))


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("semi-ll2", ["", "t", "t", "tN", "Nt", "NN", "ttN", "t*", "*t"]),
        ("matrix", ["t", "t", "N", "tN", "Nt", "NtN", "tNt", "tt"]),
    ],
)
def test_an_engine_refuses_a_grammar_or_gets_it_right(name, shapes):
    chance, taken = random.Random(name), 0
    while taken < 60:
        text = random_grammar(chance, shapes)
        try:
            parser = parser_for(text, engine=name)
        except GrammarError:
            continue
        general = parser_for(text)
        accepted = list(filter(general.accepts, strings("abc", 4)))
        taken += len(accepted) > 1
        assert list(filter(parser.accepts, strings("abc", 4))) == accepted, text
        assert all([parser.parse(each)] == list(general.forest(each)) for each in accepted), text


@pytest.mark.parametrize(
    ("name", "grammar", "text", "wrong"),
    [
        (
            "matrix",
            STATEMENTS,
            " begin set id := (id + id) * id; begin print id end end ",
            "begin print end",
        ),
        ("matrix", 'E -> E "+" E | E "*" E | "1"\n%left "+"\n%left "*"', "1+1*1+1", "1+*"),
        ("semi-ll2", str(Grammar.bundled("json")), '{"a": [1, {}, null], "b": [ ]}', "[1,]"),
        ("semi-ll2", 'S -> "1" ("+" | "-")*\n%left "+" "-"', "1+-+", "1+1"),
        ("semi-ll2", 'S -> E "a" /x*/ E  E -> ""\n%ignore / /', " a ", "a?"),
    ],
)
def test_the_same_trees_and_errors_as_the_general_engine(name, grammar, text, wrong):
    parser, general = parser_for(grammar, engine=name), parser_for(grammar)
    assert parser.parse(text) == general.parse(text)
    assert str(rejection(parser, wrong)) == str(rejection(general, wrong))


@pytest.mark.parametrize("name", ["semi-ll2", "matrix"])
def test_nothing_recurses(name):
    parser = parser_for('B -> "[" B "]" | "x"', engine=name)
    assert parser.parse("[" * 5000 + "x" + "]" * 5000).end == 10_001


@pytest.mark.parametrize("name", ["semi-ll2", "matrix"])
def test_tokens_are_the_longest_match_and_a_literal_wins_a_tie(name):
    parser = parser_for('S -> /[a-z]+/ "!" | "let" /[a-z]+/\n%ignore / /', engine=name)
    assert parser.accepts("letter!") and parser.accepts("let x")
    assert "longest token" in str(rejection(parser, "let!"))


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        (
            "semi-ll2",
            'S -> S "+" "1" | "1"',
            '`S -> S "+" "1"` and `S -> "1"` both apply on the look-ahead "1" "+"',
        ),
        ("semi-ll2", 'S -> "a"* "a" "a"', 'may go on or stop on the look-ahead "a" "a"'),
        ("semi-ll2", 'S -> "a"+ & "a" "a"', "not context-free"),
        ("matrix", 'S -> S "+" S | "1"', 'on the look-ahead "+"'),
        ("matrix", 'S -> A A  A -> "a"', "A next to A"),
        ("matrix", 'S -> "a" | ""', "may be empty"),
        ("matrix", 'S -> A | B  A -> C  B -> C  C -> "c"', "more than one way"),
    ],
)
def test_a_grammar_outside_the_class_is_refused(name, text, says):
    with pytest.raises(GrammarError) as caught:
        parser_for(text, engine=name)
    assert says in str(caught.value)


def test_a_grammar_that_is_no_t_grammar_parses_once_partitioned():
    with pytest.raises(GrammarError, match="Condition 1"):
        parser_for(NEEDS_PARTITION, engine="matrix", options={"partition": ""})
    parser = parser_for(NEEDS_PARTITION, engine="matrix")
    assert [parser.parse(text).children[1].name for text in ("axc", "bxc")] == ["A", "B"]


def test_the_search_finds_the_fewest_cells_and_a_user_may_choose():
    grammar, text = Grammar.from_text(STATEMENTS), "begin print ( id * id ) - id end"

    def table(**options):
        parser = Parser(grammar, engine="matrix", options=options)
        assert parser.parse(text) == Parser(grammar).parse(text)
        return parser.table.data

    named = [table(partition=roots) for roots in ("", "Sum", "Statement,Sum,Atom")]
    assert [len(each["matrices"]) for each in named] == [1, 2, 4]
    assert (
        table()["cells"] <= min(each["cells"] for each in named) < named[0]["cells_unpartitioned"]
    )
    with pytest.raises(PluginError, match="may name"):
        table(partition="Nothing")


@pytest.mark.parametrize(
    ("text", "roots", "change"),
    [(STATEMENTS, "Sum,Term,Atom", "% saved"), ('S -> "a" A  A -> "x"', "A", "40% more")],
)
def test_the_matrix_report_counts_stored_moves_beside_cells(text, roots, change):
    whole = parser_for(text, engine="matrix", options={"partition": ""}).table.data
    table = parser_for(text, engine="matrix", options={"partition": roots}).table
    stored = sum(len(matrix["moves"]) for matrix in table.data["matrices"])
    unpartitioned = len(whole["matrices"][0]["moves"])
    assert table.data["stored_moves"] == stored
    assert table.data["stored_moves_unpartitioned"] == unpartitioned
    assert change in table.summary.split(f"stored: {stored}, against {unpartitioned} (")[1]


def test_classify(cli, tmp_path):
    (tmp_path / "g.bg").write_text(G3)
    report = json.loads(cli("classify", "g.bg", "--format", "json").out)
    classes = {each["class"]: each for each in report["classes"]}
    members = [name for name, each in classes.items() if each["member"]]
    assert members == ["context-free", "conjunctive", "Boolean", "semi-LL(2)"]
    assert {"LR(0)", "SLR(4)", "LALR(1)", "LR(1)", "T-grammar"} < classes.keys()
    assert all(each["member"] or each["reason"] for each in classes.values())
    assert cli("classify", "anbncn").out.endswith("anbncn is conjunctive.\n")


def test_classify_does_not_try_a_k_that_would_take_for_ever(cli, tmp_path):
    words = " | ".join(f'"w{number}"' for number in range(100))
    (tmp_path / "g.bg").write_text(f"S -> S S | {words}")
    report = json.loads(cli("classify", "g.bg", "--format", "json").out)
    assert [each["member"] for each in report["classes"] if each["plugin"] == "slr"] == [
        False,
        False,
        None,
    ]
