"""Tokens, keywords, layout and lexical rules, by example."""

import copy
import math
import pickle
import random
import re

import pytest
from support.helpers import count, parser_for, rejection, shape, true_count
from support.twins import python_twin

from glrbool import Grammar, GrammarError, LimitError, Limits, Parser, Words, lint, render

OUTLINE = """Items -> Item+
Item -> Text End (In Items Out)?
Text -> /[a-z]+/ | "[" Text* "]"
%indent End In Out "[" "]"
%ignore / +/ /#.*/
"""
TEMPLATE = """Values -> Value+
Value -> /[a-z]+/ | Quoted
Quoted -> "<" (/[^<>{]+/ | "{" Options Value Options "}")* ">"
Options -> "?"*
%lexical Quoted
%ignore /\\s+/ /#.*/
"""


@pytest.mark.parametrize(
    ("grammar", "trees"),
    [
        ('S -> T "b"?  T -> "a" | "ab"\n%token T', {"ab": 1, "abb": 1}),
        ('S -> T+  T -> "x" "y"\n%token T\n%ignore / /', {"xy xy": 1, "x y": 0}),
        ('S -> T  T -> "x"*\n%token T', {"": 0, "xx": 1}),
        ('S -> T*  T -> "x"* & ~ "xx"\n%token T', {"xx": 1, "xxx": 1}),
        ('S -> T  T -> "x"\n%token T\n%caseless', {"X": 0}),
        ('S -> "do" /[a-z]/\n%word /[a-z]/\n%ignore / /', {"dox": 0, "do x": 1}),
        ('S -> "do" /[A-Z]/\n%word /[a-z]/\n%caseless', {"DOX": 1}),
        ('S -> "+" /[a-z]/\n%word /[a-z]/', {"+x": 1}),
        ('S -> "a" "b"\n%caseless "a"', {"Ab": 1, "aB": 0}),
        ('S -> "<" "<" | "<<" "x"\n%longest\n%ignore / /', {"<<": 0, "< <": 1}),
        ('S -> "if" | /[a-z]+/\n%longest', {"if": 2, "iffy": 1}),
        ('S -> "a" "b"  T -> "ab"\n%longest', {"ab": 1}),
        ('S -> "a" "b"  T -> "ab"\n%token T\n%longest', {"ab": 0}),
        ('S -> "-" "x"\n%ignore /-+/\n%longest', {"-x": 1, "--x": 0}),
        ('S -> "a"i | "A" | "a"i "b"i | "AB"i\n%longest', {"A": 2, "ab": 1}),
        (r"S -> /\p{Lu}[\p{Ll}\pN]*\P{L}/", {"Жж٣!": 1, "жж!": 0, "Жжж": 0}),
        (r"S -> /[^\P{Nd}0]\\p/", {"1\\p": 1, "0\\p": 0}),
        (TEMPLATE, {"< a{ ? b } #> # c": 1, "<{ < > }>x": 1, "<{a b}>": 0}),
        ('S -> "a" N "b" N\nN -> "n"?\n%lexical S\n%ignore / /', {" a b ": 1, "a n b n ": 1}),
        ('S -> "a" L\nL -> (N "x" & @/nx/)\nN -> "n"\n%lexical S L\n%ignore / /', {"a nx": 1}),
        ('S -> "a" "b" | "a" "c"\n%lexical S\n%word /\\w/', {"ab": 1}),
    ],
)
def test_what_each_directive_means(grammar, trees, engine):
    for text in grammar, str(Grammar.from_text(grammar)):
        parser = pickle.loads(pickle.dumps(parser_for(text, engine=engine)))
        assert {text: count(parser, text) for text in trees} == trees


def with_lexical_rules(rules, engine):
    return parser_for(f'{rules}\nN -> "n"?\n%lexical S\n%ignore / +/', engine=engine)


@pytest.mark.parametrize(
    ("body", "trees"),
    [
        ('"-"? N', {"- ": 1, "-": 1, "- n ": 1, " ": 1}),
        ('"-" N?', {"- ": 2, "-": 2, "- n": 1}),
        ('"-"? N " x"', {"- x": 0}),
        ('"-" (N | "b") " x"', {"- x": 0, "-b x": 1}),
        ('"-" ("" & ~ N) /[ x]+/', {"- x": 1, "-x": 0}),
        ('"-" N* " x"', {"- x": 1}),
        ('"-" N* "x"', {"- x": math.inf, "-x": math.inf}),
    ],
)
def test_an_empty_rule_in_a_lexical_one_stands_after_ignored_text(body, trees, engine):
    parser = with_lexical_rules(f"S -> {body}", engine)
    assert {text: count(parser, text) for text in trees} == trees


@pytest.mark.parametrize(
    ("body", "trees"),
    [
        ('(N "x" & @/nx/ | "y")', {"- nx": 1, "- x": 0, "- y": 0}),
        ('((N | "y") "x" & @/[ny]x/)', {"- nx": 1, "-yx": 1, "- yx": 0}),
        ('((N | " y") "x" & @/nx| yx/)', {"- nx": 1, "- yx": 1}),
        ('("y"? N & @/.*/)', {"- n": 1, "- ": 0}),
    ],
)
def test_a_condition_in_a_lexical_rule_sees_no_ignored_text_first(body, trees, engine):
    parser = with_lexical_rules(f'S -> "-" {body}', engine)
    assert {text: count(parser, text) for text in trees} == trees


@pytest.mark.parametrize("body", ['"<" N "+"? N "x"', '"<" ("+" | N)* "x"'])
def test_an_ambiguous_lexical_rule_is_shown_in_its_own_symbols(body, cli, tmp_path):
    (tmp_path / "g.bg").write_text(f'S -> {body}\nN -> "n"?\n%lexical S\n%ignore / +/')
    warning = cli("parse", "g.bg", "-s", "< n x").err
    assert "more than one way" in warning
    assert not re.search("[&\N{PRIME}]", warning)


def test_a_lexical_repetition_of_what_may_be_empty_is_greedy(engine):
    parser = with_lexical_rules('S -> "<" ("-" | I)* ">"\nI -> /[a-z]/*', engine)
    assert shape(parser.parse("< ab c ->")) == "S(< I(a b c) - >)"


def test_a_token_is_a_node_with_one_token(engine):
    parser = parser_for('S -> P+  P -> "(" P* ")"\n%token P', engine=engine)
    assert shape(parser.parse("(())()")) == "S(P((())) P(()))"
    assert rejection(parser, "()x").expected == ("P",)


def test_a_token_may_have_a_level():
    parser = parser_for('E -> E Op E | "1"  Op -> "+" | "-"\n%token Op\n%right Op')
    assert [shape(tree) for tree in parser.forest("1+1-1")] == ["E(E(1) Op(+) E(E(1) Op(-) E(1)))"]


def test_a_lexical_rule_has_no_ignored_text_at_its_ends(engine):
    tree = parser_for(TEMPLATE, engine=engine).parse(" < { a }> b ")
    assert [child.text for child in tree.children] == ["< { a }>", "b"]
    assert [token.text for token in tree.children[0].ignored()] == [" ", " "]


@pytest.mark.parametrize("cutting", ["", "%longest"])
def test_ignored_text_is_kept_in_pieces(engine, cutting):
    rules = f'S -> L  L -> "x"+  C -> "{{" (C | /[a-z]/)* "}}"\n%ignore C / +/\n{cutting}'
    parsed = parser_for(rules, engine=engine).parse("{a} x{{b}}{}  x ")
    for tree in parsed, pickle.loads(pickle.dumps(parsed)), copy.deepcopy(parsed):
        assert [token.text for token in tree.ignored()] == ["{a}", " ", "{{b}}", "{}", "  ", " "]
        assert [token.start for token in tree.children[0].ignored()] == [5, 10, 12]


@pytest.mark.parametrize("name", ["fast", "networkx", "semi-ll2"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_layout_tokens_stand_beside_their_neighbours(name, newline):
    text = "a\n  b # one\n\n      # two\n  [c\nd]\n    e\nf".replace("\n", newline)
    tree = parser_for(OUTLINE, engine=name).parse(text)
    _, end, opening, inner, closing = tree.children[0].children
    assert (end.start, opening.start, closing.start) == (1, inner.start, inner.end)
    assert (inner.text[0], inner.text[-1], tree.children[1].text) == ("b", "e", "f")
    assert [t.text.strip() for t in tree.ignored() if t.text.strip()] == ["# one", "# two"]


@pytest.mark.parametrize(
    ("text", "place", "says"),
    [
        ("a\n    b\n  c", (3, 3), "matches no enclosing level"),
        ("a\n b\n\tc", (3, 2), "a tab and spaces"),
        (" a", (1, 2), "unexpected In"),
        ("a b\n    c\n  d", (1, 3), "expected End"),
        ("a\n ?", (2, 2), 'unexpected "?"'),
        ("[a\n", (1, 3), "unexpected End"),
    ],
)
def test_faults_of_layout(text, place, says, engine):
    error = rejection(parser_for(OUTLINE, engine=engine), text)
    assert (error.line, error.column) == place and says in error.message


def test_a_longer_token_is_named_as_the_cause():
    error = rejection(parser_for('S -> ">" "=" | "x" ">="\n%longest'), ">=")
    assert '">" would fit, but the token is the longer ">="' in str(error)


def test_a_trace_gives_each_token_a_place():
    trace = parser_for(OUTLINE).trace("a\n b\n  c")
    shifts = [step for step in trace.steps if step.action == "shift"]
    assert trace.accepted and all(step.start < step.end for step in shifts)
    assert trace.text == "a\n ·b\n  ·c···" and "Out" in render(trace, "html")


@pytest.mark.parametrize("name", ["fast", "networkx", "semi-ll2", "matrix"])
def test_words_have_real_text_and_places(name):
    parser = parser_for('S -> "ID" "END" "NUM"', engine=name)
    words = [("ID", 1, 4), ("END", 5, 5), ("NUM", 7, 9)]
    tree = parser.parse(Words(" abc  \n12", words))
    assert [(t.text, t.start, t.line) for t in tree.children] == [
        ("abc", 1, 1),
        ("", 5, 1),
        ("12", 7, 2),
    ]
    error = rejection(parser, Words(" abc  \n12", [words[0], words[2]]))
    assert (error.offset, error.message) == (7, 'unexpected "12"; expected "END"')


def test_words_meet_tokens_layout_and_conditions(engine):
    parser = parser_for(
        'S -> (T & @/xy/) N !/./s  T -> "a"+\n%token T\n%indent N I D', engine=engine
    )
    assert not parser.accepts(["aa", "N"])
    assert parser.accepts(Words("xy", [("aa", 0, 2), ("N", 2, 2)]))
    assert not parser.accepts(Words("xy", [("ab", 0, 2), ("N", 2, 2)]))


@pytest.mark.parametrize(
    ("words", "error"),
    [([("a", 0, 9)], ValueError), ([("a", 1, 2), ("b", 0, 1)], ValueError), (["a"], TypeError)],
)
def test_bad_words_are_named(words, error):
    with pytest.raises(error, match=f"word {len(words) - 1}"):
        Words("ab", words)


@pytest.mark.parametrize(
    ("directives", "says"),
    [
        ("%indent N I D\n%ignore /\\s+/", "takes line breaks"),
        ('%indent N I D\n%ignore W\nW -> (" " | "\\n")+', "takes line breaks"),
        ("%indent N I", "three names"),
        ('%indent N I D "("', "pairs of brackets"),
        ("%indent S I D", "cannot be one"),
        ("%indent N I D\n%token N", "has no text"),
        ("%lexical S\n%longest", "cannot be combined with %longest"),
        ("%lexical S\n%indent N I D", "implies %longest"),
        ("%word /\\w+/", "one character"),
        ("%word /a/\n%word /b/", "already given"),
        ("%token Missing", "has no rule"),
        ('%longest "a"', "cannot take"),
        ("T -> /\\p{Greek}/", "no general category"),
        ("T -> /[!-\\p{L}]/", "cannot end a range"),
    ],
)
def test_a_directive_that_cannot_work_has_a_way_out(directives, says):
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text(f'S -> "a"\n{directives}')
    (found,) = caught.value.diagnostics
    assert says in found.message and found.line > 1 and found.help


def test_a_huge_automaton_is_refused_with_its_place():
    rules = 'S -> T\nT -> /[ab]/* "a"' + " /[ab]/" * 30 + "\n%token T"
    with pytest.raises(LimitError, match=r"<grammar>:2:1: T .*max_token_states"):
        parser_for(rules, limits=Limits(max_token_states=100))


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ('S -> "a"  C -> "#" D  D -> "x"\n%ignore C', []),
        ('S -> T*  T -> "a"* & ~ "aa"\n%token T', ["token-stops-in-keyword"]),
        ('S -> T  T -> "a" " " "b"\n%token T\n%ignore / /', []),
        ('S -> "a" & "A"\n%caseless', []),
        ('S -> "a" & ~ "a" !"b"', []),
        ('S -> T  T -> T | "a" & ~ "b"\n%token T', ["negatively-fed-cycle"]),
        ("S -> /[[:alpha:]_]+/", ["posix-class"]),
    ],
)
def test_checks_know_the_directives(text, codes):
    assert [found.code for found in lint(Grammar.from_text(text))] == codes


def test_words_and_compare_know_the_directives(cli, tmp_path):
    (tmp_path / "a.bg").write_text('S -> "a"+ & ~ @/aa/\n%caseless')
    (tmp_path / "b.bg").write_text('S -> T\nT -> "a"i+\n%token T')
    assert cli("words", "a.bg", "--max-length", 2).out.split() == [
        '"A"',
        '"a"',
        '"AA"',
        '"Aa"',
        '"aA"',
    ]
    assert cli("compare", "a.bg", "b.bg", "--max-length", 3).out.startswith('"aa" is accepted by b')


@pytest.mark.parametrize("name", ["semi-ll2", "matrix"])
@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('S -> "a" & @/a/', "@/a/"),
        ('S -> "a" !"b"', '!"b"'),
        ('S -> "a"\n%lexical S\n%ignore / /', "%lexical"),
    ],
)
def test_a_deterministic_engine_refuses_the_rest_by_name(name, text, named):
    with pytest.raises(GrammarError) as caught:
        Parser(Grammar.from_text(text), engine=name)
    assert named in caught.value.diagnostics[0].message


@pytest.mark.parametrize("table", ["lalr", "lalr-dp", "slr", "lr1", "lr0"])
def test_the_start_symbol_may_be_a_token(table, engine):
    parser = parser_for('N -> /[a-z]/+  %token N\n%ignore " "', table=table, engine=engine)
    assert parser.parse(" ab ").text == "ab" and not parser.accepts("a b")


@pytest.mark.parametrize(
    "rules",
    [
        "T -> {}",
        'T -> {} | "nan"',
        'T -> "-" T | (U | "x")  U -> {}',
        'T -> U? | "(" T ")"  U -> {}',
    ],
)
def test_a_token_matches_each_word_that_one_of_its_alternatives_does(rules, engine):
    """The regex's first match in `1.5` is `1`, but a word asks for a match in full."""
    number = r"/\d+|\d+\.\d+/"
    parser = parser_for(f"S -> T\n{rules.format(number)}\n%token T", engine=engine)
    assert [parser.accepts([word]) for word in ("1.5", "15", "1.")] == [True, True, False]


@pytest.mark.parametrize("ignored", ['"#" "#b"', '"#b" "#"', "/#/ /#b+/ /#(?=b)/"])
@pytest.mark.parametrize("cutting", ["", "%longest"])
def test_the_longest_piece_of_ignored_text_is_skipped(ignored, cutting, engine):
    parser = parser_for(f'S -> "a" "b"?\n%ignore {ignored}\n{cutting}', engine=engine)
    assert shape(parser.parse("a#b")) == "S(a)"


def test_caseless_ignored_text_is_skipped_around_a_lexical_rule(engine):
    parser = parser_for('S -> "b"\n%ignore "k"\n%caseless\n%lexical S', engine=engine)
    assert parser.accepts("KbK")


@pytest.mark.parametrize(
    "ignored",
    ["/ +/ /#.*/", '/[ #]+/ "#!"', '"# " " #"', "/#[^!]*/ / /", "/#+?/ /  +/", "/ #+/ /#/"],
)
def test_a_gap_inside_remembered_ignored_text_ends_where_a_fresh_one_would(ignored):
    """Each offset at which the gap reaches a `!` or an `x` gives one tree."""
    parser = parser_for(f'S -> "(" /./s* E /./s*  E -> "!" | "x"\n%lexical S\n%ignore {ignored}')
    chance = random.Random(ignored)
    for _ in range(10):
        text = "(" + "".join(chance.choices("   ###!\nx", k=8)) + "x"
        assert (
            count(parser, text)
            == count(python_twin(parser), text)
            == true_count(parser.grammar, text)
        ), text
