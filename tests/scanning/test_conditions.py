"""Conditions and look-ahead, by example."""

import pickle
import runpy
from types import SimpleNamespace

import pytest
from support.helpers import CONDITIONS, count, parser_for, rejection, shape

from glrbool import Grammar, GrammarError, PluginError, hookimpl

PORT = 'Address -> /[a-z]+/ ":" Port\nPort -> /[0-9]+/ & @port\n%ignore /\\s+/'


def is_port(text):
    return 65536 // int(text) > 1


@pytest.mark.parametrize(
    ("grammar", "trees"),
    [
        ('S -> "a"* & @/a*/', {"": 0, "aa": 1}),
        ('S -> "a"* & ~ @/b/', {"": 0, "a": 1}),
        ('S -> "x" A "y"  A -> /[ab]/+ & @/^a$/', {"xay": 1, "xaay": 0}),
        (r'S -> "x" A  A -> /[ab]/ & @/\ba/', {"xa": 1}),
        ('S -> A "y"  A -> "a" & @/a(?=y)/', {"ay": 0}),
        ('S -> "a" "b" & @/a b/\n%ignore / +/ /#.*/', {" a b # c": 1, "a  b": 0}),
        (r'S -> /"[^"]*"/ & @/.*"/ | /"a/ "!"' + "\n%ignore /#.*/", {'"a#"': 1}),
        ('S -> (/[a-z ]+/ & @/a /) | /[a-z]+/ "!"\n%ignore / +/', {"a ": 1}),
        ("S -> /[a-z]/+ & @even | /[a-z]/+ & @/a.*/", {"ab": 2, "a": 1, "b": 0}),
        ('S -> "a" !("b" | "c") /[a-z]/\n%ignore / /', {"a b": 0, "ac": 0, "a d": 1}),
        ('S -> "a" "b"? !"c" /[a-z]/', {"abc": 0, "abd": 1, "ab": 1}),
        ('S -> "a" !K /[a-z]+/  K -> "if" | T  T -> "d" "o"\n%token T', {"ado": 0, "ad": 1}),
        ('S -> ("a" !/./s | "a" ";")+\n%ignore / /', {"a;a ": 1, "aa": 0}),
        ('S -> "a" !/./s "bb"?\n%longest', {"a": 1, "abb": 0}),
    ],
)
def test_what_a_condition_sees(grammar, trees, engine):
    for text in grammar, str(Grammar.from_text(grammar)):
        parser = parser_for(text, engine=engine, conditions=CONDITIONS)
        assert {text: count(parser, text) for text in trees} == trees
        assert all(parser.accepts(text) == bool(trees[text]) for text in trees)


def test_it_leaves_nothing_in_the_tree(engine):
    tree = parser_for('S -> "a" B !"a" "c" & @/.*/  B -> "b"*', engine=engine).parse("abc")
    assert (shape(tree), len(tree.conjuncts)) == ("S(a B(b) c)", 1)


@pytest.mark.parametrize(
    ("grammar", "text", "offset", "message"),
    [
        (PORT, "host: 99999 ", 6, '"99999" is forbidden in Port by `@port`'),
        (
            'S -> "<" /[a-z]/+ ">" & ~ @/.*x.*/',
            "<axb>",
            0,
            '"<axb>" is forbidden in S by `~ @/.*x.*/`',
        ),
        ('S -> "x" "a" !"b" /[a-z]/', "xab", 1, '"a" is forbidden in S by `!"b"`'),
    ],
)
def test_a_failed_condition_is_explained(grammar, text, offset, message, engine):
    error = rejection(parser_for(grammar, engine=engine, conditions={"port": is_port}), text)
    assert (error.offset, error.message) == (offset, message)


def test_conditions_are_tested_in_order_and_after_negations(engine):
    rules = 'S -> /./+ & @/[0-9]+/ & @port & ~ "0"+'
    parser = parser_for(rules, engine=engine, conditions={"port": is_port})
    assert [parser.accepts(text) for text in ("x", "00", "80")] == [False, False, True]


def test_an_exception_keeps_its_type_and_gains_the_place(engine):
    parser = pickle.loads(
        pickle.dumps(parser_for(PORT, engine=engine, conditions={"port": is_port}))
    )
    with pytest.raises(ZeroDivisionError) as caught:
        parser.accepts("host:\n 0")
    assert caught.value.__notes__ == ['in the condition @port, on "0" at <input>:2:2']


def test_a_plugin_may_offer_a_condition():
    plugins = [SimpleNamespace(glrbool_conditions=hookimpl(lambda: {"port": is_port}))]
    parser = parser_for(PORT, plugins=plugins)
    assert parser.accepts("a:80") and not parser.accepts("a:99999")
    assert parser_for(PORT, plugins=plugins, conditions={"port": bool}).accepts("a:99999")
    with pytest.raises(PluginError, match="condition `port` failed with ZeroDivisionError"):
        parser.accepts("a:0")


def test_a_missing_function_is_named(cli, tmp_path):
    with pytest.raises(
        GrammarError, match=r"(?s)@port has no function.*:2:20.*did you mean `ports`"
    ):
        parser_for(PORT, conditions={"ports": is_port})
    (tmp_path / "g.bg").write_text(PORT)
    assert cli("generate", "g.bg", "-o", "made.py").status == 0
    made = runpy.run_path("made.py")
    assert made["with_conditions"]({"port": is_port}).accepts("a:80")
    with pytest.raises(made["GlrboolError"], match="with_conditions"):
        made["parse"]("a:80")
    with pytest.raises(TypeError, match="must be a function"):
        parser_for(PORT, conditions={"port": 80})


@pytest.mark.parametrize(
    ("rule", "says"),
    [
        ("T -> @/a/", "there is none"),
        ('T -> ~ "a" & @x', "there is none"),
        ('T -> "a" @/a/', "whole conjunct"),
        ('T -> "a" & @', "no test after it"),
        ('T -> "a" & @/(/', "not valid"),
        ('T -> !"a" "b"', "can be empty"),
        ('T -> E !"a"  E -> "e"?', "can be empty"),
        ('T -> "x" (!"a" "b")+', "can be empty"),
        ('T -> "a" !("b" "c")', "non-empty terminal"),
        ('T -> "a" !""', "non-empty terminal"),
        ('T -> "a" !/b*/', "one terminal"),
        ('T -> "a" !U  U -> "b" "c"', "one terminal"),
    ],
)
def test_a_misplaced_condition_has_a_way_out(rule, says):
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text(f"S -> T\n{rule}")
    (found,) = caught.value.diagnostics
    assert says in found.message and found.line == 2 and found.help
