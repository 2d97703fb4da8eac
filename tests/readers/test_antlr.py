"""ANTLR 4 grammars. The expected tokens and trees are those of ANTLR 4.13.2."""

import pytest
from support.helpers import parser_for, shape

from glrbool import Grammar, GrammarError, Parser, Tree, lint

LEXERS = [
    ("IF : 'if' ; ID : [a-z]+ ;", "if iffy", "IF=if ID=iffy"),
    ("ID : [a-z]+ ; IF : 'if' ;", "if", "ID=if"),
    ("A : 'a' | 'ab' ; B : 'b' ;", "abb", "A=ab B=b"),
    ("H : [0-9a-f]+ ; W : [a-z]+ ;", "face fact", "H=face W=fact"),
    ("S : '<' .*? '>' ; X : . ;", "<a>b>", "S=<a> X=b X=>"),
    (r"""S : '"' ('\\' . | .)*? '"' ;""", r'"a\"b" ""', r'S="a\"b" S=""'),
    ("C : '(*' (C | .)*? '*)' -> skip ; X : [a-z] ;", "a(* (* b *) c *)d(**)", "X=a X=d"),
    ("P : '(' (P | ~[()])* ')' ; X : . ;", "(a(b))(", "P=(a(b)) X=("),
    (
        "L : '[' N ']' ; fragment N : '=' N '=' | '[' .*? ']' ;",
        "[=[]]]=] [[]]",
        "L=[=[]]]=] L=[[]]",
    ),
    ("C : '#' ~'\\n'* ('\\n' | EOF) -> channel(HIDDEN) ; X : 'x' ;", "#a\nx#b", "X=x"),
    ("K : 'rem' -> skip ; ID : [a-z]+ ;", "rem remark", "ID=remark"),
    ("A : 'a' ; B : 'b' -> type(A) ;", "ba", "A=b A=a"),
    ("K : I F ; ID : [a-z]+ ; fragment I : [iI] ; fragment F : 'f' | 'F' ;", "iF if", "K=iF K=if"),
    ("K options { caseInsensitive = true; } : 'go' [a-c] ; X : . ;", "GoB g", "K=GoB X=g"),
    (r"U : [\p{Lu}\-]+ ; E : '\u{1F600}' ; X : ~('a'..'z' | ' ') ;", "É-😀é", "U=É- E=😀 X=é"),
    ("A : 'a' ('b' | EOF) ; B : A 'c' ;", "abc a", "B=abc A=a"),
]
OPERATORS = """grammar G;
s : e EOF ;
e : e '!' | <assoc=right> e '^' e | '-' e | e ('*' | '/') e | e ('+' | '-') e | 'not' e
  | <assoc=right> e '?' e ':' e | N ;
N : [0-9] ;
W : ' ' -> skip ;
"""


def parsers(text, **keywords):
    grammar = Grammar.from_text(text, syntax="antlr", **keywords)
    return Parser(grammar), parser_for(str(grammar))


def bracketed(node):
    parts = node.children if isinstance(node, Tree) else ()
    return f"({' '.join(map(bracketed, parts))})" if len(parts) > 1 else node.text


@pytest.mark.parametrize(("rules", "text", "tokens"), LEXERS)
def test_tokens(rules, text, tokens):
    for parser in parsers(f"lexer grammar G; SPACE : ' ' -> skip ; {rules}"):
        (tree,) = parser.forest(text)
        assert " ".join(f"{each.name}={each.text}" for each in tree.children) == tokens


@pytest.mark.parametrize(
    "tree",
    [
        "((1 + (2 * 3)) - 4)",
        "(- (1 ^ (2 ^ (3 !))))",
        "(1 * (not (2 + 3)))",
        "(1 ? 2 : (3 ? 4 : 5))",
    ],
)
def test_the_order_of_alternatives_is_precedence(tree):
    for parser in parsers(OPERATORS):
        (found,) = parser.forest(tree.replace("(", "").replace(")", ""))
        assert bracketed(found.children[0]) == tree


@pytest.mark.parametrize(
    ("rules", "accepted", "rejected"),
    [
        ("s : 'if' ID ; ID : [a-z]+ ;", ["if x"], ["if if", "ifx"]),
        ("s : ID ID ; ID : [a-z] ; UNUSED : 'ab' ;", ["ba"], ["ab"]),
        ("s : ID ID ; other : 'ab' ; ID : [a-z] ;", ["ba"], ["ab"]),
        ("s : line+ EOF ; line : ID (';' | EOF) ; ID : [a-z]+ ;", ["ab;cd", "a;"], ["ab cd"]),
        ("s : ~(A | 'b') . ; A : 'a' ; C : 'c' ;", ["cb", "ca"], ["ac", "bc", "c"]),
        ("options { caseInsensitive = true; } s : 'on' N ; N : [a-f] ;", ["On F"], ["on g"]),
        ("tokens { T } s : 'a' | T ;", ["a"], ["T"]),
    ],
)
def test_verdicts(rules, accepted, rejected):
    for parser in parsers(f"grammar G; {rules} W : ' ' -> skip ;"):
        assert all(map(parser.accepts, accepted)) and not any(map(parser.accepts, rejected))


def test_levels_that_the_reader_made_up_get_no_warning(tmp_path):
    (tmp_path / "G.g4").write_text("grammar G; e : e '!' | e '?' | 'x' ;")
    (tmp_path / "main.bg").write_text('%import "G.g4"\nS -> e')
    own, importing = (Grammar.from_file(tmp_path / name) for name in ("G.g4", "main.bg"))
    assert lint(own) == lint(importing) == lint(Grammar.from_text(str(own))) == []


def test_labels_and_fields():
    text = """grammar G; N : [a-z] ;
        e : e '*' e # Op | e '+' e # Op | f=N '(' xs+=e (',' xs+=e)* ')' # Call | N # N1 ;"""
    for parser in parsers(text):
        tree = parser.parse("f(a,b*c+d)")
        assert (tree.label, tree["f"].text) == ("Call", "f")
        assert [(x.label, x.text) for x in tree["xs"]] == [("N1", "a"), ("Op", "b*c+d")]
        assert tree["xs"][1].children[0].text == "b*c"


def test_a_parser_grammar_finds_its_lexer_and_imports(tmp_path):
    files = {
        "P": "parser grammar P; options { tokenVocab = L; } import Q; s : a b '+' ; b : B ;",
        "Q": "parser grammar Q; a : A ; b : A A ;",
        "L": "lexer grammar L; import M; A : 'a' ; PLUS : '+' ;",
        "M": "lexer grammar M; A : 'x' ; B : [a-z] ;",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.g4").write_text(text)
    assert (
        shape(Parser(Grammar.from_file(tmp_path / "P.g4")).parse("ax+")) == "s(a(A(a)) b(B(x)) +)"
    )
    (tmp_path / "M.g4").write_text("lexer grammar M;\nB : Missing ;")
    with pytest.raises(GrammarError, match=r"M\.g4:2:5"):
        Grammar.from_file(tmp_path / "P.g4")
    with pytest.raises(GrammarError, match=r"Q\.g4"):
        Grammar.from_text(files["P"], syntax="antlr")


def test_code_is_left_out_with_a_note():
    text = """grammar G; @header { import "}"; }
        s returns [int[] v] @init { a('}'); } : t[1] { /* } */ } ; catch [E e] { }
        t[int n] : 'a' ;"""
    grammar = Grammar.from_text(text, syntax="antlr")
    assert Parser(grammar).accepts("a") and "actions" in grammar.notes[0].message


@pytest.mark.parametrize(
    ("text", "column", "says"),
    [
        ("s : {ok()}? 'a' ;", 5, "predicate"),
        ("mode Inside;", 1, "modes"),
        ("A : 'a' -> pushMode(M) ;", 12, "modes"),
        (r"A : [\p{Script=Han}] ;", 5, "no table"),
        ("s : t ;", 5, "t has no rule"),
        ("s : ('a' ;", 5, "never closed"),
        ("s : 'a'^ ;", 8, "ANTLR 3"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(text, column, says):
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text(f"grammar G;\n{text}", syntax="antlr")
    (found,) = caught.value.diagnostics
    assert (found.line, found.column) == (2, column) and says in str(found)


def test_a_lazy_loop_over_a_nesting_rule_may_end_the_input():
    text = "lexer grammar G; A : 'x' B+? ('c' | EOF) ; fragment B : 'a' (B | 'y')*? 'b' ;"
    assert all(parser.accepts("xabcxaabb") for parser in parsers(text))
