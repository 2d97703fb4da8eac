"""Damaged grammars, through every reader, check and engine."""

import contextlib
import random

import pytest
from support.helpers import count, sound_grammar
from test_antlr import LEXERS, OPERATORS
from test_readers import BISON

from glrbool import Grammar, GrammarError, Parser, lint, render

SEEDS = {
    "bg": lambda seed: (
        sound_grammar(seed) + 'S -> S "+" S => add | "-" S\n%left add "-"\n%accept "a"\n'
    ),
    "abnf": lambda _: (
        'a = 1*2(b / "x") [%x41-43 c] ; n\nb = %s"a" / 0<p> %d97.98\nc =  #DIGIT\na =/ b c\n'
    ),
    "w3c": lambda seed: (
        "[1] a ::= (b | 'x')+ - ('a' Char*) /* n */\n"
        "[2] b ::= [^a-c#x20]? #x61 [VC: v]\n"
        + "@pass ' '\n@terminals\n" * (seed % 2)
        + "Char ::= [a-z]"
    ),
    "yacc": lambda _: BISON,
    "antlr": lambda seed: OPERATORS + LEXERS[seed % len(LEXERS)][0].replace("N ", "M "),
}


def fuzz(syntax, seed):
    chance = random.Random(seed)
    text = SEEDS[syntax](seed)
    for _ in range(chance.randint(1, 3)):
        start, other = chance.randrange(len(text)), chance.randrange(len(text))
        piece = chance.choice(
            ["", text[other : other + chance.randint(1, 9)], *"\\\0é\ud800\r9(%'\""]
        )
        text = text[:start] + piece + text[start + chance.randint(0, 3) :]
    try:
        grammar = Grammar.from_text(text, syntax=syntax)
    except GrammarError as error:
        assert all(each.help for each in error.diagnostics), text
        return 0
    assert len(Grammar.from_text(str(grammar)).rules) == len(grammar.rules), text
    render(lint(grammar), "sarif")
    for engine in "fast", "networkx", "semi-ll2", "matrix":
        with contextlib.suppress(GrammarError):
            parser = Parser(grammar, engine=engine, table="slr")
            for given in "", "".join(chance.choices("ab x+\0", k=4)), ["a", "", "NUM"]:
                assert parser.accepts(given) == bool(count(parser, given)), text
    return 1


@pytest.mark.parametrize("syntax", SEEDS)
@pytest.mark.slow
def test_any_text_gives_an_answer_or_a_clear_error(syntax):
    assert sum(fuzz(syntax, seed) for seed in range(150)) > 5
