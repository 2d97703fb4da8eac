"""ABNF, W3C and yacc grammars."""

import pytest
from support.helpers import count, parser_for, rejection, shape

from glrbool import Grammar, GrammarError, LimitError, Parser

XML_CHAR = "Char ::= #x9 | #xA | [#x20-#xD7FF]\n"
PAGED = """   a = "x"

Author, et al.              Standards Track                   [Page 12]
\f
RFC 9999                  A Title; and More                  June 2022

     / "y"
"""
BISON = r"""%{ char *s = "%}"; /* %% */ int f() { %}
%define api.value.type {struct { int n; }}
%token <std::map<int, a->b>> NUM 258 PLUS "+" ARROW _("->")
%type <n> e
%start all
%left "+"
%left '*'
%precedence NEG
%%
e[out] : e[a] "+" e { $$ = '}' + "}"; /* } */ } | e '*' <n>{ mid(); } e
  | '-' e %prec NEG | NUM %dprec 1
  ;
  | ARROW _in.ner
_in.ner: '\n' | '\x41'
%token LATE;
all: %empty | all e ';' | all error LATE
%%
int main() { "unbalanced {
"""


@pytest.mark.parametrize(
    ("syntax", "text", "accepted", "rejected"),
    [
        ("abnf", 'a = "Ab" %s"Cd" %i"e"', ["aBCdE"], ["abcde"]),
        ("abnf", 'a = "kiss"', ["KISS"], ["\u212aiss", "ki\u017fs"]),
        ("abnf", "a = %x41-43 / %d48.49 / %b1111010", ["B", "01", "z"], ["b", "0"]),
        ("abnf", 'a = 2*3"x" *2"y" 2"z" ["!"]', ["xxzz", "xxxyyzz!"], ["xzz", "xxyyyzz"]),
        ("abnf", "a = 10*30DIGIT", ["1" * 10, "1" * 30], ["1" * 9, "1" * 31]),
        (
            "abnf",
            '   a = b ; note\r\n       / "2"\r\n   B = "0"\r\n   A =/ "1"',
            list("012"),
            ["3"],
        ),
        ("abnf", 'a = HEXDIG CRLF\ndigit = "7"', ["7\r\n", "f\r\n"], ["1\r\n"]),
        ("abnf", 'a = WSP\nWSP =/ "_"', [" ", "_"], ["x"]),
        ("abnf", 'a = 0<none> "x"\nb- = <not reached>', ["x"], [""]),
        (
            "w3c",
            "[1] a ::= [01] /* c */ [WFC: Well Formed]\n[2a] b ::= 'x' [ vc: v ]",
            ["1"],
            ["2"],
        ),
        ("w3c", "a ::= b [12]\nb ::= 'x'", ["x2"], ["x"]),
        ("w3c", "a ::= [a-z]+ - ('if' | 'do')", ["iffy"], ["if", "do"]),
        ("w3c", "a ::= 'x' b-c 'y'  b ::= [a-c]  c ::= 'c'", ["xay"], ["xcy"]),
        ("w3c", r"a ::= [-\^#x41-#x43] [^#x20'] #x21", ["\\\x00!", "-b!", "Bb!"], ["b'!", "- !"]),
        ("w3c", XML_CHAR + "a ::= [^<]", ["x", "\t"], ["\x00"]),
        ("abnf", 'a = #"x" ";" 2#3"y"', [";y,y", "x ,\tx;y, y ,y"], ["x,;y,y", ";y", ";y,y,y,y"]),
        ("abnf", 'a = 0#0"x" 1#1"y"', ["y"], ["xy", "y,y"]),
        ("abnf", 'a = "x"\nb = other / <words>\nc =/ "y"', ["x"], ["y"]),
        ("abnf", 'a =/ "y"\na = "x"\na = "x"', ["x", "y"], [""]),
        ("abnf", PAGED, ["x", "y"], ["xy"]),
        ("abnf", 'a = "x" ; see  [Page 7]\n "y"', ["xy"], ["x"]),
        ("abnf", "a = SP <DIGIT, see [RFC5234]>\nSP = <Defined in RFC 5234>", [" 1"], ["1"]),
        ("abnf", "a = CR <b>\nCR = <US-ASCII CR, carriage return>\nb = %x41", ["\rA"], ["\r"]),
        (
            "w3c",
            "[1] a ::= b\n[2]\nb ::= c\n[4.5] c ::= d\n [A1s]\nd ::= [01]\n[X] e ::= 'x'",
            ["1"],
            ["12"],
        ),
        ("w3c", "a ::= b\n[2]\nb ::= 'x'\n   [01]\nc ::=\n[ab]\nd ::= 'y'", ["x0"], ["x02"]),
        ("w3c", "// c\na ::= 'x' # c\n #x79 (* c *) '#' [#/] // c", ["xy#/"], ["x"]),
        ("w3c", "a ::= N (',' N)* 'n'?\n@terminals\nN ::= D+\nD ::= [0-9]", [" 12 ,\n3n"], ["1 2"]),
        ("w3c", "a ::= N N\n@terminals\nN ::= [0-9]+", ["1 2"], ["12"]),
        ("w3c", "a ::= S+ 'x' S\n@terminals\nS ::= '-'*", ["x", "-- x -"], ["x - -"]),
        ("w3c", "a ::= W+\nW ::= [a-z]+\n@pass [ \\t]+ | '%' [^\\n]*", ["tn\tt % 1"], ["a\nb"]),
        ("w3c", "@terminals\na ::= b b\nb ::= 'x'", ["xx"], ["x x"]),
        (
            "yacc",
            "%token END 0 \"eof\"\n%%\na: 'x' \"eof\" | 'y' END END",
            [["x"], ["y"]],
            [["x", "END"]],
        ),
        (
            "yacc",
            "%token NL\n%%\na: l | a l; l: 'x' e; e: NL | YYEOF",
            [["x", "NL", "x"]],
            [["x", "x"]],
        ),
        ("yacc", "%token N\n%%\na: b N | b; b: 'x' YYEOF | 'y'", [["x"], ["y", "N"]], [["x", "N"]]),
        ("yacc", "%%\na: YYerror YYUNDEF P | 'x' %prec P", [["error", "YYUNDEF", "P"]], [["P"]]),
        ("yacc", "%token x\n%%\na: x 'x' \"x\" 'y'", [["x", "'x'", '"x"', "y"]], [list("xxxy")]),
    ],
)
def test_a_grammar_and_its_conversion_have_the_right_language(syntax, text, accepted, rejected):
    grammar = Grammar.from_text(text, syntax=syntax, start="a")
    for parser in Parser(grammar), parser_for(str(grammar)):
        assert [count(parser, each) for each in accepted] == [1] * len(accepted)
        assert not any(map(parser.accepts, rejected))


def test_single_characters_are_merged():
    grammar = Grammar.from_text("a ::= 'a' | [b-d] | b | #x5D\nb ::= 'xy'", syntax="w3c")
    assert str(grammar) == 'a -> /[\\]a-d]/ | b\nb -> "xy"\n'


def test_bison(cli, tmp_path):
    (tmp_path / "g.y").write_text(BISON)
    status, out, err = cli("convert", "g.y")
    assert status == 0 and all(
        what in err for what in ("actions", "%define", "%dprec", "error recovery")
    )
    for parser in Parser(Grammar.from_file("g.y")), parser_for(out):
        (tree,) = parser.forest(["-", "NUM", "PLUS", "NUM", "*", "NUM", ";"])
        assert shape(tree.children[1]) == "e(e(- e(NUM)) PLUS e(e(NUM) * e(NUM)))"
        assert shape(parser.parse(["ARROW", "A", ";"]).children[1]) == "e(ARROW in_ner(A))"
        assert not parser.accepts(["NUM", "NUM", ";"])


@pytest.mark.parametrize(
    ("syntax", "text", "column", "says"),
    [
        ("abnf", "a = b\nb = <words>", 5, "prose"),
        ("abnf", 'a = "x"\nb = "y" | "z"', 9, "`/`"),
        ("abnf", 'a = "x"\nA = "y"', 1, "=/"),
        ("abnf", 'a = "x"\nb = 3*2"y"', 5, "least*most"),
        ("abnf", 'a = "x"\nb = %x5A-41', 5, "not a character"),
        ("abnf", 'name = "x" b\nb = nmae', 5, "did you mean `name`"),
        ("w3c", "a ::= 'x'\nb ::= ('y'", 7, "never closed"),
        ("w3c", "a ::= 'x'\nb ::= [z-a]", 7, "low to high"),
        ("w3c", "a ::= 'x'\nb ::= 'y' -", 11, "should come here"),
        ("abnf", "a = b\nb = %x0x41", 5, "not a character"),
        ("abnf", "a = b\nb = %d1_0", 5, "not a character"),
        ("abnf", "a = b\nb = <one\nc = <two>", 5, "same line"),
        ("abnf", "a = b\nb = host", 5, '%import "other-file"\n'),
        ("abnf", 'a = b\nb =/ "x"', 1, "%start a"),
        ("abnf", "a = CHAR\nCHAR = <any US-ASCII character>", 8, "prose"),
        ("w3c", "a ::= b\nb ::= [http://example.org/x#NT-Name]X", 7, "Name is a rule of another"),
        ("w3c", "a ::= b\nb ::= #41", 7, "hexadecimal"),
        ("w3c", "(* a ::= b *)\na b = 'x', {c} ;", 1, "ISO 14977"),
        ("w3c", "a ::= B\n<?TOKENS?>\nB ::= 'x' / 'y'", 1, "REx"),
        ("yacc", "%%\na: b ;", 4, "has no rule"),
        ("yacc", "%%\na: 'x' { if (1) { } ;", 8, "never closed"),
        ("yacc", "%token A %%\nA: 'x';", 1, "is a token"),
    ],
)
def test_errors_point_into_the_original(syntax, text, column, says):
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text(text, syntax=syntax)
    (found,) = caught.value.diagnostics
    assert (found.line, found.column) == (2, column) and says in str(found)


@pytest.mark.parametrize(
    ("syntax", "text", "limit"),
    [
        ("abnf", 'a = 99999999999999999999999"x"', "max_repeat"),
        ("abnf", "a = " + "(" * 10_000 + '"x"', "max_nesting"),
        ("w3c", "a ::= " + "(" * 10_000 + "'x'", "max_nesting"),
        ("w3c", "a ::= 'x'" + "*" * 10_000, "max_nesting"),
    ],
    ids=range(4),
)
def test_limits(syntax, text, limit):
    with pytest.raises(LimitError, match=limit):
        Grammar.from_text(text, syntax=syntax)


def test_a_difference_is_quoted_as_it_was_written():
    grammar = Grammar.from_text(
        XML_CHAR + "a ::= [^<]* - ([^<]* '!' [^<]*)", syntax="w3c", start="a"
    )
    assert "([^<]* '!' [^<]*)" in rejection(Parser(grammar), "a!b").message


def test_abnf_files_lend_and_extend_each_others_rules(tmp_path):
    files = {
        "base.abnf": 'line = command SP Host\ncommand = "get"\nHost = <see RFC 3986>',
        "more.abnf": 'COMMAND =/ "put" / verb\nverb = "do"',
        "most.abnf": 'command =/ "cut"',
        "uri.abnf": "host = 1*DIGIT",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    imports = "".join(f'%import "{name}"\n' for name in files)
    parser = Parser(Grammar.from_text(imports + "%start line", import_paths=[tmp_path]))
    assert [count(parser, f"{verb} 1") for verb in ("get", "put", "cut", "go")] == [1, 1, 1, 0]
    assert shape(parser.parse("do 1").children[0]) == "command(verb(do))"


def test_what_changes_a_bison_grammars_language_gets_a_note():
    text = "%start a b\n%no-default-prec\n%%\na: 'x'; b: 'y';"
    several, default = Grammar.from_text(text, syntax="yacc").notes
    assert "--start b" in several.help and "%no-default-prec" in default.message


@pytest.mark.parametrize("written", ["\\n", "'\\n'", '"\\n"', "\\x0a", "\\12"])
def test_a_line_break_is_a_word_on_the_command_line(cli, tmp_path, written):
    (tmp_path / "g.y").write_text("%%\nline: 'x' '\\n' ;")
    assert cli("parse", "g.y", "--words", "-s", f"x {written}").status == 0
    assert cli("parse", "g.y", "--words", "-s", "x \\t").status == 1
