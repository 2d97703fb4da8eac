"""Fields, `?Name`, and what a `Transformer` does with them."""

import json
import pickle
import random
import re
import runpy
from dataclasses import dataclass
from itertools import islice

import pytest
from support.helpers import CONDITIONS, fast_engine, parser_for, shape, sound_grammar

from glrbool import AmbiguityWarning, Grammar, GrammarError, Parser, Transformer, Tree, render
from glrbool.testing.samples import strings


def texts(tree):
    return {
        name: [each.text for each in child] if isinstance(child, list) else child and child.text
        for name, child in tree.fields.items()
    }


@pytest.mark.parametrize(
    ("rules", "text", "fields"),
    [
        ('S -> x:"a" y:"b"? z:"c"*', "a", {"x": "a", "y": None, "z": []}),
        ('S -> x:"a" x:"b" | x:"c"', "ab", {"x": ["a", "b"]}),
        ('S -> x:"a" x:"b" | x:"c"', "c", {"x": "c"}),
        ('S -> (x:"a" | x:"b" y:"c")', "a", {"x": "a", "y": None}),
        ('S -> x:("a" y:"b")', "ab", {"x": ["a", "b"], "y": "b"}),
        ('S -> x:(x:"a" | "b")', "a", {"x": "a"}),
        ('S -> _r\n_r -> x:"a" _r | y:"b"', "aab", {"x": ["a", "a"], "y": "b"}),
        ('S -> x:A\nA -> y:"a"', "a", {"x": "a"}),
        ('S -> x:"a" "b" & "a" y:/./ & ~ z:"c"', "ab", {"x": "a", "y": "b"}),
        ('S -> x:"a" & y:"a"', "a", {"x": "a", "y": "a"}),
        ('S -> x:"" y:/a*/ z:"b"{0} w:"c"{0,1}', "", {"x": None, "y": "", "z": None, "w": None}),
        ('S -> x:_t\n_t -> y:"a"+\n%token _t', "aa", {"x": "aa"}),
        ('S -> x:"a" !"c" y:"b"', "ab", {"x": "a", "y": "b"}),
        ('_S -> x:"a" | y:"b"+', "a", {"x": "a", "y": []}),
        ('?S -> x:A\nA -> "a"', "a", {"x": "a"}),
        (
            'S -> x:"<" y:A z:">"\nA -> "a"\n%lexical S\n%ignore " "',
            "< a >",
            {"x": "<", "y": "a", "z": ">"},
        ),
        (
            'E -> l:E o:("-" | "*") r:E | "1"\n%left "-"\n%left "*"',
            "1-1-1*1",
            {"l": "1-1", "o": "-", "r": "1*1"},
        ),
        (
            'E -> l:E (o:"-" | o:"*") r:E | "1"\n%left "-"\n%left "*"',
            "1*1-1",
            {"l": "1*1", "o": "-", "r": "1"},
        ),
        ('%import "common"\nS -> _list<x:Integer, ",">', "1", {"x": ["1"]}),
    ],
)
def test_what_a_field_holds(rules, text, fields, engine):
    grammar = Grammar.from_text(rules)
    for each in grammar, Grammar.from_text(str(grammar)), pickle.loads(pickle.dumps(grammar)):
        tree = Parser(each, engine=engine).parse(text, ambiguity="error")
        assert texts(tree) == texts(pickle.loads(pickle.dumps(tree))) == fields
        assert {name: tree[name] for name in fields} == tree.fields


def collapsed(node, names, is_root=False):
    if not isinstance(node, Tree):
        return node.text
    if node.name in names and len(node.children) == 1 and not is_root:
        return collapsed(node.children[0], names)
    return node.name, node.text, [collapsed(child, names) for child in node.children]


@pytest.mark.parametrize("family", ["rich", "lexical"])
@pytest.mark.parametrize("seed", range(25))
def test_fields_and_collapsing_against_the_grammar_without_them(family, seed):
    chance = random.Random(seed)
    rules = sound_grammar(seed, family)
    marked = set(chance.sample(["S", "A"], chance.randint(0, 2)))
    lines = []
    for line in filter(None, rules.splitlines()):
        if line[0] in "SA_":  # every "a" is x, and every A is y
            line = re.sub(
                r'(?<=[ (])(?<!^)("a"(?!i)|A\b)', lambda m: f"{'xy'[m[0] == 'A']}:{m[0]}", line
            )
        lines.append("?" * (line[0] in marked) + line)
    plain = parser_for(rules, conditions=CONDITIONS)
    fast, paper = (
        parser_for("\n".join(lines), engine=engine, conditions=CONDITIONS)
        for engine in ("fast", "networkx")
    )
    assert len(fast.grammar.rules) >= len(plain.grammar.rules)
    for text in strings("ab -" if family == "lexical" else "ab ", 3):
        assert fast.accepts(text) == plain.accepts(text)
        if plain.accepts(text):
            expected, ours, theirs = (list(islice(p.forest(text), 4)) for p in (plain, fast, paper))
            assert ours == theirs
            assert [collapsed(t, ()) for t in ours] == [
                collapsed(t, marked, True) for t in expected
            ]
            for node in ours[0].subtrees():
                named = texts(node).get("x") or []
                assert set(named) <= {"a"}
                named = node.fields.get("y") or []
                named = [] if "A" in marked else named if isinstance(named, list) else [named]
                every = [
                    c for each in node.conjuncts for c in each if getattr(c, "name", "") == "A"
                ]
                assert named == ([] if "A" in marked else every)


@pytest.mark.parametrize("engine", ["fast", "semi-ll2"])
def test_a_lone_child_replaces_its_node_but_not_the_root_or_a_label(engine):
    parser = parser_for('?E -> T ("+" T)*\n?T -> "1" | "2" => two | "(" E ")"', engine=engine)
    assert shape(parser.parse("1")) == "E(1)"
    assert shape(parser.parse("(1)+2")) == "E(T(( 1 )) + T(2))"
    assert shape(parser_for('S -> "a"\n?\nB -> "b"').parse("")) == "S()"


@pytest.mark.parametrize(
    ("rules", "says"),
    [("S -> (x:)", "nothing after it"), ('S -> "a" x:!"b"', "no child"), ('?_S -> "a"', "no node")],
)
def test_faults(rules, says):
    with pytest.raises(GrammarError, match=says):
        Grammar.from_text(rules)


def test_a_tree_is_indexed_by_name_alone():
    tree = parser_for('S -> x:"a"').parse("a")
    with pytest.raises(KeyError, match="no field y, but x"):
        tree["y"]
    with pytest.raises(TypeError, match="children"):
        tree[0]
    with pytest.raises(TypeError, match="not iterable"):
        list(tree)
    assert tree != parser_for('S -> y:"a"').parse("a")


RANGE = 'Range -> from:N ".." up-to:N? & /./* last:N\nN -> /[0-9]/\n%ignore /\\s+/'


@dataclass
class Range:
    from_: object
    up_to: object
    last: object


class Build(Transformer):
    Range = Range

    def N(self, token, *, node):
        return 6 // int(token.text), node.column


def test_a_transformer_passes_fields_by_keyword(cli, tmp_path):
    (tmp_path / "g.bg").write_text(RANGE)
    cli("generate", str(tmp_path / "g.bg"), "-o", str(tmp_path / "made.py"))
    made = runpy.run_path(str(tmp_path / "made.py"))
    for tree in parser_for(RANGE).parse("1..2"), made["parse"]("1..2"):
        assert tree["up-to"].text == "2" and "from: N" in tree._repr_html_()
        assert Build().transform(tree) == Range((6, 1), (3, 4), (3, 4))
        partly = type("Partly", (Transformer,), {"N": Build.N})().transform(tree)
        assert partly.fields == {"from": (6, 1), "up-to": (3, 4), "last": (3, 4)}


def test_a_methods_faults_are_placed():
    parser = parser_for(RANGE)
    with pytest.raises(ZeroDivisionError) as caught:
        Build().transform(parser.parse("1..\n 0"))
    assert caught.value.__notes__ == ['while transforming N "0" at line 2, column 2']
    for methods, says in [
        ({"Range": lambda self, start: 0}, r"Range\(start\) does not fit.*from_, up_to and last"),
        ({"N": lambda self: 0}, r"N\(\) does not fit N, which gives its 1 child"),
        ({"N": lambda self, token: token + 1}, "unsupported operand"),
    ]:
        with pytest.raises(TypeError, match=says):
            type("Wrong", (Transformer,), methods)().transform(parser.parse("1..2"))


def test_formats_show_fields():
    tree = parser_for('S -> a:E b:E c:"x"* d:"y"? & e:/x+/\nE -> ""').parse("xx")
    assert render(tree).split("\n  ") == [
        *("S", 'a: E ""', 'b: E ""', 'c: "x"', 'c: "x"', "&", 'e: "xx"')
    ]
    fields = json.loads(render(tree, "json"))["fields"]
    assert fields == {"a": 0, "b": 1, "c": [2, 3], "d": None, "e": 4}


def test_ambiguity_can_warn_at_the_caller(recwarn):
    parser = parser_for('E -> E "+" E | "1"')
    assert parser.parse("1+1", ambiguity="warn") and not recwarn
    with pytest.warns(AmbiguityWarning, match="more than one way") as caught:
        assert parser.parse("1+1+1", ambiguity="warn") == parser.parse("1+1+1")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("rules", "is_fixed"),
    [
        ('S -> x:("a" | "c") _b\n_b -> "-" y:"b"', True),
        ('S -> x:("a" | "c") _b\n_b -> "-" y:"b" | y:"b" "-"', False),
        ('S -> x:("a" | "c") _b | "-" B\nB -> _b+\n_b -> "-" y:"b"', False),
    ],
)
def test_helpers_that_always_leave_the_same_children_are_not_named_at_run_time(rules, is_fixed):
    parser = parser_for(rules)
    assert texts(parser.parse("a-b")) == {"x": "a", "y": "b"}
    assert is_fixed == (not any(r.node_spec for r in fast_engine(parser).program.syntax.rules))
