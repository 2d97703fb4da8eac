"""The text that a condition tests, where the readings of one span have different texts."""

import random

import pytest
from support.helpers import CONDITIONS, count, parser_for, true_count
from support.twins import python_twin

from glrbool import GrammarError, Words

SPACES = '\n%ignore " "'
LEXICAL = '\nB -> "b"\n%lexical L\n%ignore " "'
INDENTED = '\n%indent Newline Indent Dedent\n%ignore " " /#.*/'
TERMINALS = ['"a"', '"a"', '"b"', '"b"', '"a "', '" "', '" a"', "/[a ]/", "/a ?/"]
TESTS = ["@/a/", "~ @/a/", "@/.* /", "~ @/.* /", "@/ .*/", "~ @/ .*/", "@even", "@/[ab]+/"]


def every_engine(grammar):
    fast = parser_for(grammar, conditions=CONDITIONS)
    return fast, python_twin(fast), parser_for(grammar, engine="networkx", conditions=CONDITIONS)


@pytest.mark.parametrize(
    ("grammar", "trees"),
    [
        # Either end may pass, and then both readings are trees.
        ('S -> A "c"  A -> ("a" | "a ") & ~ @/a/' + SPACES, {"a c": 2, "ac": 0}),
        ('S -> A "c"  A -> ("a" | "a ") & @/a/' + SPACES, {"a c": 2, "ac": 1}),
        ('S -> A "c"  A -> "x" ("a" | "a ") & ~ @/xa/' + SPACES, {"xa c": 2, "xac": 0}),
        # One reading must pass all the conditions.
        ('S -> ("a" | "a ") & @/a/ & @/a /' + SPACES, {"a ": 0}),
        # A terminal that ends there, but in no reading of this span, gives it no text.
        ('S -> A | "a " "!"  A -> "x"? "a" & @/a /' + SPACES, {"a ": 0}),
        # Nor does a Boolean rule that fails.
        ('S -> A & @/a /  A -> "a" | "a " & ~ "a" "x"?' + SPACES, {"a ": 0}),
        ('S -> A & @/a /  A -> "a" | "a " & "a" "x"' + SPACES, {"a ": 0}),
        ('S -> A & @/a /  A -> "a" | "a " & "a" "x"?' + SPACES, {"a ": 2}),
        # The reading that passes is found after the cycle's first test.
        ('S -> S & @/a / | "a" | "a " & @even' + SPACES, {"a ": float("inf"), "a": 1}),
        # The text starts after a gap only in the readings that start with the gap.
        ('S -> "(" L  L -> (B | " " "z") & @/b/\n%lexical S' + LEXICAL, {"( b": 1, "( z": 0}),
        ('S -> "(" L  L -> (B | " " "z") & @/ b/\n%lexical S' + LEXICAL, {"( b": 0}),
        ('S -> "(" L  L -> (B | " " "z") "!" & ~ @/ .*/\n%lexical S' + LEXICAL, {"( z!": 0}),
        ('S -> "(" L  L -> (B | " " "z") "!" & ~ @/ .*/\n%lexical S' + LEXICAL, {"( b!": 1}),
        ('S -> "(" L  L -> (B | " b") "!" & @/b!/\n%lexical S' + LEXICAL, {"( b!": 2}),
        ('S -> "(" L  L -> (B | " b ") & @/ b|b /\n%lexical S' + LEXICAL, {"( b ": 0}),
        # Layout at the ends of a span is not its text.
        ('S -> "a" (Newline Indent "b" & @/b/) Newline Dedent' + INDENTED, {"a # c\n b": 1}),
        ('S -> ("a" Newline Indent & @/a/) "b" Newline Dedent' + INDENTED, {"a # c\n b": 1}),
        ('S -> "a" (Newline Indent & ~ @/(?s).+/) "b" Newline Dedent' + INDENTED, {"a\n b": 1}),
    ],
)
def test_some_reading_must_pass(grammar, trees):
    for parser in every_engine(grammar):
        assert {text: count(parser, text) for text in trees} == trees
    written = parser_for(grammar, conditions=CONDITIONS).grammar
    assert {text: true_count(written, text) for text in trees} == trees


def test_an_empty_word_at_an_end_is_not_text(engine):
    parser = parser_for('S -> "<" "a" ">" & @/a/', engine=engine)
    assert parser.accepts(Words(" a ", [("<", 0, 0), ("a", 1, 2), (">", 3, 3)]))


def test_the_condition_that_is_blamed_is_the_furthest_that_a_reading_reached(engine):
    parser = parser_for('S -> ("a" | "a ") & @/a / & @/b/' + SPACES, engine=engine)
    assert "by `@/b/`" in parser.repair("a ").errors[0].message


def random_alternative(chance, depth=1):
    def symbol():
        if depth and chance.random() < 0.2:
            return f"({random_alternative(chance, 0)} | {random_alternative(chance, 0)})"
        return chance.choice([*"SALB", *chance.sample(TERMINALS, 5)]) + chance.choice("      ?+")

    body = " ".join(symbol() for _ in range(chance.choice([1, 1, 1, 2, 2, 3])))
    return body + chance.choice(["", f" & {chance.choice(TESTS)}"])


@pytest.mark.parametrize("lexical", ["", "%lexical S L", "%lexical S A L"])
def test_one_more_alternative_loses_no_text_and_the_engines_follow_the_definition(lexical):
    chance, accepted = random.Random(lexical), 0
    for _ in range(8):
        rules = [f"{name} -> {random_alternative(chance)}\n" for name in "SALBSALB"]
        rules += ["S -> A | L B?\n"]
        rules += [f"{name} -> {chance.choice(TERMINALS)}\n" for name in "SALB"]
        grammar = f'{"".join(rules)}%ignore " "\n{lexical}\n'
        larger = f"{grammar}{chance.choice('ALB')} -> {chance.choice(TERMINALS[4:])}"
        try:
            fewer, parsers = parser_for(grammar, conditions=CONDITIONS), every_engine(larger)
        except GrammarError:
            continue
        for _ in range(6):
            text = "".join(chance.choices("aa  b", k=chance.randint(1, 4)))
            wanted = true_count(parsers[0].grammar, text)
            assert [count(each, text) for each in parsers] == [wanted] * 3, (larger, text)
            assert wanted >= count(fewer, text), (larger, text)
            accepted += bool(wanted)
    assert accepted >= 5
