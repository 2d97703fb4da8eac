"""Trees, forests and transformers."""

import copy
import math
import pickle
import random
from itertools import islice

import pytest
from support.helpers import parser_for, shape
from support.twins import python_twin

from glrbool import AmbiguityError, Grammar, Parser, Token, Transformer, Tree, Words, render
from glrbool.testing.samples import strings

SUM = 'E -> E "+" E | /[0-9]/'


def test_positions_leave_out_ignored_text(engine):
    grammar = 'S -> E K E V E  K -> "k"+  V -> "v"  E -> ""\n%ignore /\\s+/'
    tree = parser_for(grammar, engine=engine).parse(" k k\n  v ")
    assert [(c.start, c.end) for c in tree.children] == [(1, 1), (1, 4), (4, 4), (7, 8), (8, 8)]
    assert (tree.text, tree.children[3].line, tree.children[3].column) == ("k k\n  v", 2, 3)


def test_a_subtree_for_each_positive_conjunct(engine):
    tree = Parser(Grammar.bundled("anbncn"), engine=engine).parse("abc")
    assert [[child.name for child in each] for each in tree.conjuncts] == [["A", "D"], ["E", "C"]]
    assert tree.children == tree.conjuncts[0]


def test_helpers_and_inlined_rules_are_spliced(engine):
    parser = parser_for('_top -> _pair ("," _pair)*  _pair -> K "="?  K -> "k"', engine=engine)
    assert shape(parser.parse("k=,k")) == "_top(K(k) = , K(k))"


def test_words_are_matched_whole(engine):
    parser = parser_for('S -> "go" /[a-z]+/', engine=engine)
    assert [(t.text, t.start) for t in parser.parse(["go", "far"]).children] == [
        ("go", 0),
        ("far", 3),
    ]
    assert not any(
        map(parser.accepts, [["gofar"], ["go", "far1"], ["go", ""], ["go", "a", ""], []])
    )
    for given in b"go", bytearray(b"go"), [b"go"]:
        with pytest.raises(TypeError, match="decode"):
            parser.accepts(given)


def test_the_earlier_rule_comes_first_then_the_longer_first_child(engine):
    parser = parser_for('S -> B | A A  A -> "a"*  B -> "aa"', engine=engine)
    assert [shape(tree) for tree in parser.forest("aa")] == [
        "S(B(aa))", "S(A(a a) A())", "S(A(a) A(a))", "S(A() A(a a))",
    ]  # fmt: skip


def test_counts_are_exact_and_iteration_is_lazy():
    forest = parser_for(SUM).forest("+".join("1" * 41))
    assert forest.count() == math.comb(80, 40) // 41
    assert len(set(islice(forest, 50))) == 50


def test_of_infinitely_many_trees_those_without_cycles_are_listed(engine):
    forest = parser_for('S -> A | "x"  A -> S | "x"', engine=engine).forest("x")
    assert (forest.count(), list(map(shape, forest))) == (math.inf, ["S(A(x))", "S(x)"])


def test_no_symbol_of_a_longer_cycle_comes_inside_itself(engine):
    parser = parser_for('S -> A | "x"  A -> B  B -> S | "x"', engine=engine)
    for each in parser, python_twin(parser):
        assert shape(each.parse("x")) == "S(A(B(x)))"
        assert list(map(shape, each.forest("x"))) == ["S(A(B(x)))", "S(x)"]


def test_local_ambiguities_in_a_long_input_multiply():
    forest = parser_for(f'L -> (E ";")*  {SUM}').forest("1+1+1;2;" * 30)
    assert forest.count() == 2**30 and len(forest.first.children) == 120


def test_ambiguity_shows_the_span_the_rule_and_two_readings(engine):
    parser = parser_for(f'L -> (E ";")*\n{SUM}', engine=engine)
    with pytest.raises(AmbiguityError) as caught:
        parser.parse("0;1+2+3;", ambiguity="error")
    error = caught.value
    assert (error.rule, error.offset, error.end) == ("E", 2, 7)
    assert any('"1+2"' in line and '"1"' in line.split("|")[-1] for line in str(error).splitlines())
    assert parser.parse("0;", ambiguity="error").text == "0;"


def test_of_two_equally_short_ambiguities_the_left_one_is_shown(engine):
    """The second conjunct keeps the stack forked, so both spans are read from one chart."""
    parser = parser_for('S -> A A & /./*  A -> "a" | /a/', engine=engine)
    for each in parser, python_twin(parser):
        error = each.forest("aa").ambiguity
        assert (error.rule, error.offset, error.end) == ("A", 0, 1)


def test_a_regex_that_matches_no_text_leaves_an_empty_token_under_a_conjunction(engine):
    parser = parser_for('S -> "a" /b*/ "c" & /./*', engine=engine)
    for each in parser, python_twin(parser):
        assert [token.text for token in each.parse("ac").children] == ["a", "", "c"]


def test_trees_compare_by_value_and_match():
    parser = parser_for('S -> "-" N => negate | N  N -> /[0-9]/')
    tree = parser.parse("-1")
    assert tree == parser.parse("-1") != parser.parse("-2")
    assert hash(tree) == hash(parser.parse("-1"))
    match tree:
        case Tree("S", [Token("-"), Tree("N", [Token(digit)])], label="negate"):
            assert digit == "1"
        case _:
            pytest.fail("no case matched")


def test_a_transformer_prefers_the_label_and_keeps_other_nodes():
    class Reading(Transformer):
        def if_(self, _, value):
            return ("if", value)

        def two_words(self, token):
            return int(token.text)

        def S(self, value):
            return value

    grammar = (
        'transform -> S S  S -> "?" two-words => if | two-words => plain  two-words -> /[0-9]/'
    )
    tree = Reading().transform(parser_for(grammar).parse("?12"))
    assert (tree.name, tree.children) == ("transform", (("if", 1), 2))


def test_nothing_recurses_on_a_deep_tree():
    class Depth(Transformer):
        def B(self, *parts):
            return parts[1] + 1 if parts[1:] else 0

    parser = parser_for('B -> "[" B "]" | "x" | /x/')
    forest = parser.forest("[" * 5000 + "x" + "]" * 5000)
    tree, other = forest
    assert (forest.count(), Depth().transform(tree)) == (2, 5000)
    assert tree == other == pickle.loads(pickle.dumps(tree)) == copy.deepcopy(tree)
    assert hash(tree) == hash(other)
    assert all(len(render(tree, each)) < 3_000_000 for each in ("text", "json", "dot", "html"))


def test_shared_subtrees_are_handled_once():
    parser = parser_for('S -> "a" S & A S | ""  A -> "a"')  # unfolded, it has 2**100 nodes
    tree = parser.parse("a" * 100)
    assert tree == pickle.loads(pickle.dumps(tree)) == Transformer().transform(tree)
    assert hash(tree) == hash(parser.parse("a" * 100)) and len(list(tree.subtrees())) == 201
    assert all(len(render(tree, each)) < 200_000 for each in ("text", "json", "dot", "html"))


@pytest.mark.parametrize(
    ("grammar", "text", "tree"),
    [
        ("S -> W*  W -> /[a-z]/+", "abc", "S(W(a b c))"),
        ('S -> ("x" | "xx")+', "xxxxx", "S(xx xx x)"),
        ('S -> ("ab" | "a" | "bc" | "d" | "cde" | "e")*', "abcde", "S(ab cde)"),
        ('S -> ("ab" | "a" | "bc")*', "ababc", "S(ab a bc)"),
        ('S -> (A B)*  A -> "x"+  B -> "x"?', "xxx", "S(A(x x x) B())"),
        ('S -> S* | "x"', "xx", "S(S(x) S(x))"),  # one item would be a cycle
        ('S -> A+  A -> "x"*', "xx", "S(A(x x))"),
        ('S -> C*  C -> "f" ("(" "x" ")")+ | ("(" "x" ")")+', "f(x)(x)", "S(C(f ( x ) ( x )))"),
    ],
)
def test_a_repetition_takes_its_earlier_items_as_long_as_it_can(engine, grammar, text, tree):
    forest = parser_for(grammar, engine=engine).forest(text)
    trees = list(forest)
    assert shape(forest.first) == tree and trees[0] == forest.first
    assert forest.count() in (len(trees), math.inf)


@pytest.mark.parametrize("table", ["lalr", "lr0"])
def test_the_first_items_are_the_longest_of_all_readings(engine, table):
    chance = random.Random(table)
    for _ in range(40):
        words = chance.sample(strings("ab", 3)[1:], 5)
        item = " | ".join(" ".join(f'"{letter}"' for letter in word) for word in words)
        parser = parser_for(f"S -> W{chance.choice('*+')}  W -> {item}", engine=engine, table=table)
        forest = parser.forest("".join(chance.choices(words, k=6)))
        readings = [[len(child.text) for child in tree.children] for tree in forest]
        assert readings[0] == max(readings) and len(set(map(tuple, readings))) == forest.count()


def spans(tree):
    return [(child.start, child.end) for child in tree.children]


@pytest.mark.parametrize(
    ("rules", "outer", "inner"),
    [
        ('"a" B  B -> Newline Indent "b" Newline Dedent', [(0, 1), (8, 9)], [8, 8, 8, 9, 9]),
        (
            'B "b" Newline Dedent  B -> "a" Newline Indent',
            [(0, 1), (8, 9), (9, 9), (9, 9)],
            [0, 1, 1],
        ),
        ('"a" B "b" _e  B -> Newline Indent', [(0, 1), (1, 1), (8, 9), (9, 9), (9, 9)], [1, 1]),
        ('B _e  B -> "a" Newline Indent E "b"', [(0, 9), (9, 9), (9, 9)], [0, 1, 8, 8, 8]),
        (
            '"a" B _e  B -> E N "b"  N -> Newline Indent',
            [(0, 1), (8, 9), (9, 9), (9, 9)],
            [8, 8, 8],
        ),
    ],
)
def test_layout_at_an_edge_moves_to_the_text(rules, outer, inner, engine):
    directives = '%indent Newline Indent Dedent\n%ignore " " /#.*/'
    parser = parser_for(f'S -> {rules}  _e -> Newline Dedent  E -> ""\n{directives}', engine=engine)
    for tree in parser.parse("a  # c\n b"), python_twin(parser).parse("a  # c\n b"):
        (node,) = (each for each in tree.subtrees() if each.name == "B")
        assert spans(tree) == outer and [child.start for child in node.children] == inner
        for each in tree.subtrees():
            assert all(each.start <= start <= end <= each.end for start, end in spans(each))


def test_an_empty_word_at_an_edge_moves_to_the_text(engine):
    parser = parser_for('S -> A A  A -> "<" "a" ">"', engine=engine)
    places = [("<", 0, 0), ("a", 1, 2), (">", 3, 3), ("<", 3, 3), ("a", 4, 5), (">", 6, 6)]
    for each in parser, python_twin(parser):
        tree = each.parse(Words(" a  a ", places))
        assert (tree.text, spans(tree)) == ("a  a", [(1, 2), (4, 5)])
        assert spans(tree.children[1]) == [(4, 4), (4, 5), (5, 5)]
