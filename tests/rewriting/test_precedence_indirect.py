"""Precedence through rules, groups and options, and at size."""

from dataclasses import replace

import pytest
from support.helpers import count, parser_for, shape
from support.precedence_oracle import brackets

from glrbool import Grammar, Parser
from glrbool.grammar.analysis import trimmed
from glrbool.rewrite.precedence import resolve_precedence

LEVELS = '\n%left "+"\n%left "*"'
ELSE = '\n%precedence short\n%precedence "e"'

SCRIPT = """
E -> E Binary E | Unary E => unary | Call
Call -> /[a-z]/ | Call "(" (E ("," E)*)? ")" | "(" E ")"
Binary -> "+" | "-" | "*" | "/" | "^" | "&" | "~" | "|" | "<<" | ".." | "<" | "==" | "AND" | "OR"
Unary -> "-" | "NOT" | "#" | "~"
%left "OR"
%left "AND"
%left "<" "=="
%left "|"
%left "~"
%left "&"
%left "<<"
%right ".."
%left "+" "-"
%left "*" "/"
%right unary
%right "^"
"""


def trees(grammar, text, **options):
    return [shape(each) for each in parser_for(grammar, **options).forest(text)]


def rewritten(text):
    return trimmed(resolve_precedence(Grammar.from_text(text)))


@pytest.mark.parametrize(
    ("grammar", "text", "tree"),
    [
        (
            'E -> E Op E | "1"  Op -> Plus | "*"  Plus -> "+"' + LEVELS,
            "1*1+1",
            "E(E(E(1) Op(*) E(1)) Op(Plus(+)) E(1))",
        ),
        (
            'E -> E Op E | "1"  Op -> "+" => add | "*" => times\n%left times\n%left add',
            "1*1+1",
            "E(E(1) Op(*) E(E(1) Op(+) E(1)))",
        ),
        (
            'E -> E _op E => any | "1"  _op -> "+" | "*"\n%left "+"\n%left any\n%left "*"',
            "1*1*1+1",
            "E(E(E(1) * E(E(1) * E(1))) + E(1))",
        ),
        (
            'E -> E Op E | "1"  Op -> "s" "n"? | "n" "i" | /[+-]/\n%left "s" "i"\n%left /[+-]/',
            "1sn1-1ni1",
            "E(E(E(1) Op(s n) E(E(1) Op(-) E(1))) Op(n i) E(1))",
        ),
        (
            'E -> E "*" Sign E | E "+" E | "1"  Sign -> "+" | ""'
            + LEVELS
            + '\n%left "?"\nE -> "?"',
            "1*+1*1",
            "E(E(E(1) * Sign(+) E(1)) * Sign() E(1))",
        ),
        (
            'E -> Add | Mul | "1"  Add -> E "+" E  Mul -> L "*" (E)  L -> E' + LEVELS,
            "1+1*1",
            "E(Add(E(1) + E(Mul(L(E(1)) * E(1)))))",
        ),
        (
            'Sum -> T "+" T | T "*" T  T -> Sum | "1"' + LEVELS,
            "1*1+1",
            "Sum(T(Sum(T(1) * T(1))) + T(1))",
        ),
        (
            'E -> E Tail | "1"  Tail -> "+" E | "*" E' + LEVELS,
            "1*1+1",
            "E(E(E(1) Tail(* E(1))) Tail(+ E(1)))",
        ),
        (
            'E -> E ("+" E)+ | E ("*" E)+ | "1"' + LEVELS,
            "1*1+1",
            "E(E(E(1) * E(1)) + E(1))",
        ),
        (
            'E -> E "+" E Mark? | E "*" E Mark? | "1"  Mark -> "!"' + LEVELS,
            "1*1+1!",
            "E(E(E(1) * E(1)) + E(1) Mark(!))",
        ),
        (
            'E -> "@"* E "+" E | "@"* E "*" E | "1"' + LEVELS,
            "@1+1*1",
            "E(@ E(1) + E(E(1) * E(1)))",
        ),
        ('E -> "*" E? | E "+" E | "1"' + LEVELS, "*1+*", "E(E(* E(1)) + E(*))"),
        (
            'S -> Set ";" | "w" S  E -> Set | "1"  Set -> E "=" E\n%right "="',
            "1=1=1;",
            "S(Set(E(1) = E(Set(E(1) = E(1)))) ;)",
        ),
        (
            'S -> "i" Body Else => short | "x"  Else -> "e" Body | ""  Body -> S | "b"' + ELSE,
            "iibex",
            "S(i Body(S(i Body(b) Else(e Body(S(x))))) Else())",
        ),
        (
            'S -> "i" S Else | "x"  Else -> "" => short | "e" "y"' + ELSE,
            "iixey",
            "S(i S(i S(x) Else(e y)) Else())",
        ),
        (
            'S -> If | If "e" S | "x"  If -> "i" S => short' + ELSE,
            "iixex",
            "S(If(i S(If(i S(x)) e S(x))))",
        ),
        (
            'S -> "i" Rest => short | "x"  Rest -> S | S "e" S' + ELSE,
            "iixex",
            "S(i Rest(S(i Rest(S(x) e S(x)))))",
        ),
        (
            'S -> "i" S Else | "x"  Else -> "" | "e" S | "f" S Else\n%right "i" "e" "f"',
            "ixfixfx",
            "S(i S(x) Else(f S(i S(x) Else(f S(x) Else())) Else()))",
        ),
        (
            'S -> "i" S ("e" S)? => short | "x"\n%left "e"\n%left short',
            "iixex",
            "S(i S(i S(x)) e S(x))",
        ),
    ],
)
def test_the_one_tree_keeps_its_names(grammar, text, tree, engine):
    assert trees(grammar, text, engine=engine) == [tree]


@pytest.mark.parametrize(
    ("grammar", "text"),
    [
        ('S -> "i" S => short | "i" S "e" S | "x"\n%left "e"\n%left short', "ixex"),
        ('S -> "i" S => short | "i" S "e" S | "d" S "e" | "x"' + ELSE, "dixe"),
        ('E -> E "+" E | E "*" E "!"? | "1"' + LEVELS, "1*1+1!"),
        ('S -> Mul ";"  E -> Mul | E "+" E | "1"  Mul -> E "*" E' + LEVELS, "1+1*1;"),
        ('E -> L "+" R | "1"  L -> E | "l"  R -> E | "r"\n%left "+"', "1+l+1"),
        ('E -> E "*" T | T  T -> T "+" "1" | "1"' + LEVELS, "1*1+1"),
    ],
)
def test_a_text_with_one_reading_keeps_it(grammar, text):
    assert trees(grammar, text) == trees(grammar.partition("%")[0], text) != []


def test_a_level_without_associativity_leaves_a_tie_open():
    parser = parser_for('E -> E "-" E | E "/" E | "n"\n%precedence "-"\n%precedence "/"')
    assert [count(parser, text) for text in ("n-n-n", "n/n/n", "n-n/n")] == [2, 2, 1]


@pytest.mark.parametrize("cast", ['"<" ">"', "Cast"])
def test_the_last_terminal_with_a_level_gives_it(cast):
    rules = f'E -> {cast} E | E "-" E | "n"  Cast -> "<" ">"\n'
    for levels, expected in [("<->", "[[<>[n]]-[n]]"), (">-<", "[<>[[n]-[n]]]")]:
        parser = parser_for(rules + "".join(f'%left "{each}"\n' for each in levels))
        assert list(map(brackets, parser.forest("<>n-n"))) == [expected]


@pytest.mark.parametrize(
    "rules",
    [
        'E -> E Op E | "1"  Op -> "*" | "@" | "+"',
        'E -> Binary | "1"  Binary -> E "*" E | E "@" E | E "+" E',
        'E -> E ("*" | "@" | "+") E | "1"',
    ],
)
def test_what_has_no_level_stays_ambiguous_in_written_order(rules):
    parser = parser_for(rules + LEVELS)
    longer_first = ["[[[1]*[1]]@[1]]", "[[1]*[[1]@[1]]]"]
    in_order = longer_first[:: -1 if "Binary" in rules else 1]  # the rule counts before the length
    assert list(map(brackets, parser.forest("1*1@1"))) == in_order
    assert list(map(brackets, parser.forest("1+1@1"))) == ["[[[1]+[1]]@[1]]", "[[1]+[[1]@[1]]]"]


def test_rules_without_a_conflict_stay_as_written():
    text = 'S -> L ";"?  L -> "" | Item ("," L)?  Item -> Op? "x"  Op -> "+" | "*"' + LEVELS
    assert set(rewritten(text).rules) == set(Grammar.from_text(text).rules)


def test_other_conjuncts_still_hold():
    parser = parser_for('E -> E Op E | "1"  Op -> ("+" | "*" | "-") & ~ "-"' + LEVELS)
    assert list(map(brackets, parser.forest("1+1*1"))) == ["[[1]+[[1]*[1]]]"]
    assert not parser.accepts("1-1")


def test_copies_of_copies_are_spelled_as_written():
    grammar = Grammar.from_text('E -> E "+" E | E "*" E | "1"' + LEVELS)
    result = resolve_precedence(replace(grammar, originals={"E": "Sum"}))
    assert len(result.nonterminals) > 1
    assert set(map(result.spell, result.nonterminals)) == {"Sum"}


@pytest.mark.parametrize(
    "grammar",
    [
        SCRIPT,
        'E -> Binary | "1"  Binary -> Left "+" E | Left "*" E  Left -> E' + LEVELS,
        'E -> E Tail | "1"  Tail -> "+" E | "*" E' + LEVELS,
        '_e -> _e ("+" | "*") _e | "1"' + LEVELS,
        'S -> "i" S ("e" S)? => short | "w" S | "x"' + ELSE,
    ],
)
def test_the_usual_grammars_are_deterministic(grammar):
    assert list(Parser(Grammar.from_text(grammar)).table.conflicts()) == []


def test_a_scripting_languages_operators():
    parser = parser_for(SCRIPT)
    expected = "[[[-[[a]^[-[b]]]]*[c]]..[[d]..[[e]-[f]]]]"
    assert list(map(brackets, parser.forest("-a^-b*c..d..e-f"))) == [expected]


def test_many_levels_make_a_ladder():
    operators = [f'"{n};"' for n in range(120)]
    levels = "".join(f"%left {each}\n" for each in operators)
    text = f'E -> E Op E | "x"\nOp -> {" | ".join(operators)}\n{levels}'
    assert len(rewritten(text).rules) <= 3 * len(operators) + 1
    assert list(map(brackets, parser_for(text).forest("x7;x99;x3;x"))) == [
        "[[[x]7;[[x]99;[x]]]3;[x]]"
    ]


def test_groups_of_operators_do_not_multiply():
    groups = [[f'"{letter}{n};"' for n in range(40)] for letter in "abcd"]
    body = " ".join(f"({' | '.join(group)})" for group in groups)
    levels = "".join(f"%left {' '.join(o for g in groups for o in g[n::2])}\n" for n in (0, 1))
    text = f'E -> E {body} E | "x"\n{levels}'
    assert len(rewritten(text).rules) < 200
    loose, tight = "a0;b1;c1;d2;", "a1;b0;c0;d3;"
    found = parser_for(text).forest(f"x{loose}x{tight}x")
    assert list(map(brackets, found)) == [f"[[x]{loose}[[x]{tight}[x]]]"]


def test_optional_clauses_do_not_multiply_without_bound():
    keywords = [f'"{n};"' for n in range(25)]
    clauses = " ".join(f"({each} S)?" for each in keywords)
    text = f'S -> "i" S {clauses} | "x"\n%right "i" {" ".join(keywords)}'
    assert len(rewritten(text).rules) < 200
    assert count(parser_for(text), "ix3;x20;x") == 1
