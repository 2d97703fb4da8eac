"""How a rejection words what was expected, and what it shows as still open."""

import re

import pytest
from support.helpers import bundled, parser_for, rejection

COMMENTED = r"""E -> E "/" N | N  N -> /[0-9]+/  %ignore /\s+/ /\/\*.*?\*\//s"""


def marked(error, label):
    """The text over a labelled mark."""
    lines = str(error).splitlines()
    index = next(n for n, line in enumerate(lines) if line.endswith(label))
    quoted = next(line for line in lines[index::-1] if line.split()[0].isdigit())
    return "".join(c for c, mark in zip(quoted, lines[index], strict=False) if mark == "-")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("lua", "if x print(1) end", '"then", an operator, ":", "[" or Arguments'),
        ("lua", "x = 1 +", "Exp"),
        ("lua", "x = {1 2}", '"}", ",", ";" or an operator'),
        ("lua", "do x = 1", '"end", ",", "return", an operator or statement'),
        ("lua", "local end = 1", '"function" or Name'),
        ("json", "[1,]", "value"),
        ("json", "{,", '"}" or String'),
        ("calculator", "(1 2", '")" or an operator'),
        ("calculator", "1 2", "an operator or the end of the input"),
    ],
)
def test_what_closes_comes_first_and_rules_stand_for_crowds(name, text, words):
    assert rejection(bundled(name), text).message.partition("; expected ")[2] == words


def test_the_attribute_still_has_every_terminal():
    assert {'"then"', '"+"', '"and"', "String"} < set(rejection(bundled("lua"), "if x y").expected)


def test_a_literal_that_ignores_case_is_shown_as_its_text():
    error = rejection(parser_for('S -> "select"i "x"'), "y")
    assert error.message.endswith('expected "select"') and error.expected == ('"select"i',)


def test_a_regex_goes_by_the_rule_that_it_starts():
    parser = parser_for('S -> "=" Number  Number -> /[0-9]+/ ("." /[0-9]+/)?')
    assert rejection(parser, "=").message.endswith("expected Number")


@pytest.mark.parametrize(
    ("text", "opener"),
    [
        ("x = {1, (2) 3}", "{"),
        ("while a do f(1 + ", "("),
        ("while a do f(1)", "while"),
        ("local function f(a)\n  return 1\n", "local"),
        ("repeat if a then end", "repeat"),
    ],
)
def test_the_latest_opener_is_marked(text, opener):
    assert marked(rejection(bundled("lua"), text), "this is still open") == opener


@pytest.mark.parametrize("text", ["x = (1) +", "local = 1", "do end x ="])
def test_what_is_closed_is_not_marked(text):
    assert "still open" not in str(rejection(bundled("lua"), text))


@pytest.mark.parametrize(
    ("parser", "text", "note"),
    [
        (parser_for(COMMENTED), "1 /* never\nends", 'comment at 1:3 is never closed with "*/"'),
        (parser_for(COMMENTED), "1 /**\nends", 'comment at 1:3 is never closed with "*/"'),
        (bundled("lua"), "x = 1 --[==[ a\nb", 'LongComment at 1:7 is never closed with "]==]"'),
        (bundled("lua"), "x = 'a\ny = 1", 'String at 1:5 is never closed with "\'"'),
        (bundled("xml"), "<a><!-- b </a>", 'Comment at 1:4 is never closed with "-->"'),
        (bundled("json"), r'["a\q"]', "String can start here, but the rest does not fit it"),
    ],
)
def test_an_unfinished_token_is_shown_where_it_begins(parser, text, note):
    assert note in str(rejection(parser, text))


def test_a_forbidden_span_of_many_lines_is_shown_at_its_end():
    error = rejection(bundled("declarations"), "var a;\na = 1;\na = bad + 2;\n")
    assert (error.line, error.column) == (3, 5) and "^^^ up to here" in str(error)


def notes(error):
    return re.findall(r"= note: (.*)", str(error))


@pytest.mark.parametrize(
    ("rules", "text", "note"),
    [
        ('"v" /[0-9]+/\n%word /\\w/', "v5", '%word keeps "v" from matching in front of "5"'),
        ('"if"i "x"\n%word /\\w/\n%longest', "IFx", '%word keeps "if"i from matching in front'),
        ('"if" /[a-z]+/\n%longest', "ifx", '"if" would fit, but the token is the longer "ifx"'),
        (r'/[a-z]+(?=\()/ "("', "fg[", 'would match "fg", but a look-around or anchor in it fails'),
        (r'/"[^"]*"(?=:)/ ":"', '"a",', "but a look-around or anchor in it fails"),
        (r'"a" /(?<!a)b/', "ab", 'would match "b", but a look-around or anchor in it fails'),
        (r'/a\b/ "b"', "ab", 'would match "a", but a look-around or anchor in it fails'),
        ('N\nN -> /[0-9]+/ !"x"\n%token N', "12x", 'N would match "12", but not in front of "x"'),
        ('"true"', "tru", '"true" can start here, but the rest does not fit it'),
        ('"a" "==" | "="', "a=", '"==" can start here, but the rest does not fit it'),
    ],
)
def test_the_one_note_says_why_a_terminal_does_not_match(rules, text, note):
    (only,) = notes(rejection(parser_for(f"S -> {rules}"), text))
    assert note in only


def test_a_word_that_only_starts_with_the_expected_literal_is_shown_whole():
    error = rejection(parser_for('S -> "v" /[0-9]+/\n%word /\\w/'), "v5")
    assert error.message == 'unexpected "v5"; expected "v"'


@pytest.mark.parametrize("text", ["x = [1]", "if x true", "for i index"])
def test_another_token_with_the_same_first_character_gets_no_note(text):
    assert "can start here" not in str(rejection(bundled("lua"), text))
