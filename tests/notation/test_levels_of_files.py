"""Levels of precedence from several files, and members that hold `within` one rule."""

import pickle
import random

import pytest
from support.helpers import parser_for, shape
from support.precedence_oracle import disguised, plain_grammar, sentence

from glrbool import Grammar, GrammarError, Parser, Tree, lint

SUMS = 'A -> A "+" A | A "*" A | "1"\n%left "+"\n%left "*"'
BOTH = '%import "a.bg" "b.bg"\nS -> A ";" B'


@pytest.fixture
def load(tmp_path):
    def load(main, **others):
        for name, text in {"main": main, **others}.items():
            (tmp_path / f"{name}.bg").write_text(text, "utf-8")
        return Grammar.from_file(tmp_path / "main.bg")

    return load


def grouped(node):
    if not isinstance(node, Tree):
        return node.text
    parts = "".join(map(grouped, node.children))
    return f"({parts})" if node.children[1:] else parts


def readings(grammar, text):
    """The trees of a text, which the grammar's own text and its pickle must give too."""
    forms = grammar, Grammar.from_text(str(grammar)), pickle.loads(pickle.dumps(grammar))
    first, *others = ([grouped(tree) for tree in Parser(each).forest(text)] for each in forms)
    assert others == [first, first] and forms[1] == grammar
    return first


@pytest.mark.parametrize(
    "other",
    [
        'B -> B "+" B | B "*" B | "1"\n%left "*"\n%right "+"',
        'B -> B ("+" | "*") B | "1"\n%left "*"\n%right "+"',
        'B -> B op:Op B | "1"\nOp -> Plus | "*"\nPlus -> "+"\n%left "*"\n%right "+"',
        'B -> Add | B "*" !"*" B | "1"\nAdd -> B "+" B\n%left "*"\n%right "+"',
        'B -> Infix<"+"> | Infix<"*"> | "1"\nInfix<X> -> B X B\n%left "*"\n%right "+"',
        'B -> B "+" B => add | B "*" B => times | "1"\n%left times\n%right add',
        'B -> B Op B | "1"\nOp -> "+" => add | "*" => times\n%left times\n%right add',
    ],
)
def test_each_files_levels_hold_for_its_own_rules(load, other):
    text, wanted = "1+1+1*1;1+1+1*1", ["(((1+1)+(1*1));((1+(1+1))*1))"]
    for grammar in (
        load(BOTH, a=SUMS, b=other),
        load(f'%import "a.bg"\nS -> A ";" B\n{other}', a=SUMS),
        load(f'S -> A ";" B\n{SUMS}\n%import "b.bg"', b=other),
    ):
        assert readings(grammar, text) == wanted
        assert not lint(grammar)


@pytest.mark.parametrize(
    ("operator", "member"),
    [("Op", '"+"'), ("Op", "add"), ("Plus", "Plus"), (r"/\+*/", r"/\+*/"), ('("+" | "-")', '"+"')],
)
def test_two_files_rank_an_operator_that_they_share(load, operator, member):
    shared = 'Op -> "+" => add | "-"\nPlus -> "+"\n%token Plus'
    a, b = (
        f'%import "ops.bg"\n{name} -> {name} {operator} {name} | "1"\n%{kind} {member}'
        for name, kind in [("A", "left"), ("B", "right")]
    )
    assert readings(load(BOTH, a=a, b=b, ops=shared), "1+1+1;1+1+1") == ["(((1+1)+1);(1+(1+1)))"]


@pytest.mark.parametrize(
    ("main", "lib", "text", "tree"),
    [
        ('%start A\n%right "+"', 'A -> A "+" A | "1"', "1+1+1", "(1+(1+1))"),
        ('E -> E "+" E | E "*" E | "2"', SUMS, "2*2+2", "((2*2)+2)"),
        ('E -> E ("+" | "^") E | "2" | A\n%right "^"', SUMS, "2+2+2^2", "((2+2)+(2^2))"),
        ('E -> E "+" E | "+" E => sign | "2" | A\n%right sign', SUMS, "+2+2+2", "(((+2)+2)+2)"),
        (
            "%start A\n%right minus",
            'A -> A "-" A | "-" A => minus | "1"\n%right "-"',
            "-1-1",
            "((-1)-1)",
        ),
        (
            'S -> "i" S ("e" S)? => short | "x" | A\n%left short',
            'A -> "a" A ("e" A)? | "y"\n%right "a" "e"',
            "iixex",
            "(i(ix)ex)",
        ),
        ('%start A\n%right "+" within A', SUMS, "1+1+1", "(1+(1+1))"),
    ],
)
def test_a_level_reaches_into_another_file_that_gives_none(load, main, lib, text, tree):
    assert readings(load(f'%import "a.bg"\n{main}', a=lib), text) == [tree]


def test_only_what_differs_is_limited_to_a_rule(load):
    grammar = load(BOTH, a=SUMS, b='B -> B "+" B | B "-" B | "1"\n%right "+" "-"')
    assert str(grammar).endswith('%left "+"\n%left "*"\n%right "+" within B "-"\n')


@pytest.mark.parametrize("seed", range(8))
def test_a_file_reads_its_text_beside_another_as_it_does_alone(load, seed):
    chance = random.Random(seed)
    plains = [plain_grammar(chance, ["EoE", "EoE", "oE", "Eo", "EooE"]) for _ in range(2)]
    # Every operator has a level in its own file, so none is open to the other file's.
    plains = [
        plain._replace(
            alternatives=[
                (body, label)
                for body, label in plain.alternatives
                if body == "x" or label or f'"{body.strip("E")[0]}"' in plain.directives()
            ]
        )
        for plain in plains
    ]
    files = [disguised(chance, plain) for plain in plains]
    grammar = load(BOTH, a=f"A -> E\n{files[0]}", b=f"B -> E\n{files[1]}")
    together = Parser(Grammar.from_text(str(grammar)))
    for _ in range(3):
        texts = [sentence(chance, plain, 3) for plain in plains]
        left, right = (
            list(map(shape, parser_for(f).forest(t))) for f, t in zip(files, texts, strict=True)
        )
        wanted = [f"S(A({one}) ; B({other}))" for one in left for other in right]
        assert list(map(shape, together.forest(";".join(texts)))) == wanted


def test_within_is_no_reserved_word():
    rules = 'E -> E "<" E => within | E ">" E => E | "1"\n%right "<" within E'
    assert Grammar.from_text(rules).precedence[0].members == ('"<"', "within", "E")


@pytest.mark.parametrize(
    ("level", "says"),
    [
        ('"+" within Sun', "Sun has no rule"),
        ('"+" within', "no alternative has the label within"),
        ('"+" within Sum "+" within Sum', '"+" within Sum already has a precedence'),
    ],
)
def test_a_fault_in_a_limited_member(level, says):
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text(f'Sum -> Sum "+" Sum | "1"\n%left {level}')
    assert [each.message for each in caught.value.diagnostics] == [says]


@pytest.mark.parametrize("levels", ['%left "*"\n%right "+"', "%left times\n%right add"])
def test_own_operators_beside_a_bundled_grammar_that_is_not_used(levels):
    rules = '%import "calculator"\nS -> S "+" S => add | S "*" S => times | "a"\n'
    assert readings(Grammar.from_text(rules + levels), "a+a+a*a") == ["((a+(a+a))*a)"]
