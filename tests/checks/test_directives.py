"""The checks `unused-directive` and `operator-loses-level`."""

import pytest

from glrbool import Grammar, lint

LAYOUT = 'S -> "(" "a" ")" N (I S D)?\n%indent N I D '
SHIFT = '\n%left ">"\n%left shift'


def found(text, code):
    return [each for each in lint(Grammar.from_text(text)) if each.code == code]


@pytest.mark.parametrize(
    ("text", "symbol", "says"),
    [
        ('S -> "select"\n%caseless "SELECT"', '"SELECT"', 'do: %caseless "select"'),
        ('S -> "select"\n%caseless "select" "from"', '"from"', "no rule has it"),
        ('S -> T\nT -> "if"\n%token T\n%caseless "if"', '"if"', "only tokens have it"),
        ('S -> /[a-z]/+\n%token "if"', '"if"', "only under %longest"),
        (LAYOUT + '"(" "]"', '"]"', "no rule has it"),
        ('S -> T\nT -> "a" "b"\n%token T\n%lexical T', "T", "it is a token"),
        ('E -> E "+" E | "1"\n%left "+" "-"', '"-"', "no alternative has"),
        ('E -> E "+" E | E /-/ E | "1"\n%left "+" "-"', '"-"', "no alternative has"),
    ],
)
def test_an_argument_without_effect(text, symbol, says):
    [finding] = found(text, "unused-directive")
    assert list(finding.symbols) == [symbol] and says in f"{finding.message} {finding.help}"


@pytest.mark.parametrize(
    "text",
    [
        'S -> "select"\n%caseless "select"',
        'S -> "a" !"b"\n%ignore "rem"\n%caseless "b" "rem"',
        'S -> /[a-z]/+\n%token "if"\n%longest\n%caseless "if"',
        LAYOUT + '"(" ")"',
        'S -> L /[)]/ N\nL -> "("\n%token L\n%indent N I D "(" ")"',
        'E -> E /x*/ E | E P E => p | "1"\nP -> "+"\n%token P\n%left /x*/ P p "1" within E',
        '%import "calculator"\nS -> S "+" S | "a"',
    ],
)
def test_arguments_with_an_effect(text):
    assert not found(text, "unused-directive")


@pytest.mark.parametrize(
    "text",
    [
        'E -> E ">" E | E ">" ">" E => shift | "a"' + SHIFT,
        'E -> E ">" E | E (">" ">" | "<" "<") E => shift | "a"' + SHIFT,
        'E -> E ">" E | E ">" !"=" ">" E => shift | "a"' + SHIFT,
        'E -> E Op E | "a"\nOp -> ">" | ">" ">" => shift' + SHIFT,
        'E -> E Tail | "a"\nTail -> ">" E | ">" ">" E => shift' + SHIFT,
        'E -> Shift | E ">" E | "a"\nShift -> E ">" ">" E => shift' + SHIFT,
        'E -> E ">" E | E ">" ">" => shift | "a"' + SHIFT,
        'E -> E G E | E G G E => shift | "a"\nG -> ">"\n%token G\n%left G\n%left shift',
        'E -> E "in" E | E "not" "in" E | "not" E | "a"\n%right "not"\n%left "in"',
        'E -> E ">" E | E ">" ">" E => shift | "a"\n%left ">" within E\n%left shift',
    ],
)
def test_an_operator_of_two_terminals_that_loses_its_level(text):
    [finding] = found(text, "operator-loses-level")
    assert "binds its left operand with the level of" in finding.message


@pytest.mark.parametrize(
    "text",
    [
        'E -> E ">" E => more | E ">" ">" E => shift | "a"\n%left more\n%left shift',
        'E -> E ">" E | E ">" ">" E => shift | "a"\n%left ">" shift',
        'E -> E ">" E | E ">>" E => shift | "a"' + SHIFT,
        'E -> E ">" E | ">" ">" E => shift | "a"' + SHIFT,
        'E -> E "*" Sign E | E "-" E | "a"\nSign -> "-" | ""\n%left "-"\n%left "*"',
        'E -> E "(" ")" | "-" E | "a"\n%left ")"\n%left "-"\n%left "("',
    ],
)
def test_an_operator_that_keeps_its_level(text):
    assert not found(text, "operator-loses-level")
