"""Tokens, directives and conditions on random grammars, against the definition and `re`."""

import random
import re
import runpy
from itertools import islice

import pytest
from support.helpers import (
    CONDITIONS,
    count,
    fast_engine,
    random_regex,
    rejection,
    sound_grammar,
    true_count,
)

from glrbool import Grammar, GrammarError, Parser, Token
from glrbool.compile import terminals
from glrbool.regex.automata import RegexAutomaton, Unsupported
from glrbool.testing.samples import strings

TABLES = [("lalr", 1), ("lalr", 1), ("slr", 2), ("lr1", 1), ("lr0", 1)]


def leaves(node):
    return [node] if isinstance(node, Token) else [t for c in node.children for t in leaves(c)]


def check(grammar, chance, texts):
    """Gives how many of the texts were accepted."""
    table, k = chance.choice(TABLES)
    fast, paper = (
        Parser(grammar, table=table, k=k, engine=engine, conditions=CONDITIONS)
        for engine in ("fast", "networkx")
    )
    accepted = [text for text in texts if fast.accepts(text)]
    rejected = [text for text in texts if text not in accepted]
    assert list(filter(paper.accepts, texts)) == accepted, str(grammar)
    for text in chance.sample(rejected, min(len(rejected), 6)):
        assert true_count(grammar, text) == 0, (str(grammar), text)
        assert rejection(fast, text).offset <= len(text)
    for text in chance.sample(accepted, min(len(accepted), 6)):
        case = (str(grammar), text)
        assert count(fast, text) == count(paper, text) == true_count(grammar, text), case
        assert list(islice(fast.forest(text), 3)) == list(islice(paper.forest(text), 3)), case
        tree = fast.parse(text)
        pieces = sorted([*leaves(tree), *tree.ignored()], key=lambda token: token.start)
        assert grammar.lexis.layout or "".join(each.text for each in pieces) == text, case
        for node in tree.subtrees():
            assert all(node.start <= c.start <= c.end <= node.end for c in node.children), case
        assert fast.trace(text).accepted and fast.trace(text).stack()
    return len(accepted)


def check_seed(seed):
    chance = random.Random(seed)
    text = sound_grammar(seed, "lexical")
    grammar = Grammar.from_text(text)
    assert Grammar.from_text(str(grammar)).rules == grammar.rules
    assert Grammar.from_text(str(grammar)).lexis == grammar.lexis
    longer = ["".join(chance.choices("aab- ", k=chance.randint(4, 6))) for _ in range(40)]
    return check(grammar, chance, strings("ab- ", 3) + longer)


@pytest.mark.parametrize("batch", range(4))
def test_answers_counts_and_trees(batch):
    assert sum(check_seed(seed) for seed in range(batch * 15, batch * 15 + 15)) > 50


@pytest.mark.parametrize("batch", range(2))
@pytest.mark.slow
def test_rules_that_may_be_empty_in_lexical_ones(batch):
    chance = random.Random(batch)
    symbols = ["N", "N", "N?", "N*", "L", "L?", '"a"', '"b"?', "/[a ]/", '(N | "b")', '("b" | N)+']
    tails = ["", "", "", " & @/a.*/", " & ~ @/.* /", " & ~ N"]

    def alternative():
        return " ".join(chance.choices(symbols, k=chance.randint(1, 3))) + chance.choice(tails)

    accepted = 0
    for _ in range(12):
        rules = f'S -> "b" L {alternative()}\nL -> {alternative()} | {alternative()}\nN -> "a"?'
        grammar = Grammar.from_text(f"{rules}\n%lexical S L\n%ignore / +/")
        try:
            accepted += check(grammar, chance, [f"b{rest}" for rest in strings("ab ", 3)])
        except GrammarError as error:
            assert {each.code for each in error.diagnostics} == {"negatively-fed-cycle"}
    assert accepted > 50


def test_layout():
    grammar = Grammar.from_text(
        'S -> L*  L -> X+ N | X+ N I L+ D | I L D  X -> "a" | "(" X* ")"\n'
        '%indent N I D "(" ")"\n%ignore / / /#.*/'
    )
    chance = random.Random(1)
    pieces = ["a", "a", "\na", "\n a", "\n  a", "\r\n\ta", "\n", " ", "#", "(\n a)", ")"]
    texts = ["".join(chance.choices(pieces, k=chance.randint(0, 5))) for _ in range(300)]
    assert sum(check(grammar, chance, texts[at : at + 12]) for at in range(0, 300, 12)) > 100


@pytest.mark.parametrize("seed", range(8))
def test_a_generated_module_agrees(cli, tmp_path, seed):
    (tmp_path / "g.bg").write_text(sound_grammar(seed, "lexical"))
    assert cli("generate", "g.bg", "-o", "made.py").status == 0
    made = runpy.run_path("made.py")["with_conditions"](CONDITIONS)
    parser = Parser(Grammar.from_file("g.bg"), conditions=CONDITIONS)
    for text in strings("ab- ", 3):
        assert made.accepts(text) == parser.accepts(text)
        assert not made.accepts(text) or made.forest(text).count() == count(parser, text)


def test_the_automaton_of_a_regex_finds_the_match_of_re():
    chance, tried = random.Random(1), 0
    while tried < 300:
        pattern = random_regex(chance, plain=tried % 4)
        try:
            automaton = RegexAutomaton(pattern)
        except Unsupported:
            continue
        tried += 1
        for text in [*strings("abA", 3), "abab", "aaaab", "a b"]:
            threads, end = automaton.start, None
            for offset, character in enumerate([*text, ""]):
                ends, threads = automaton.advance(threads, character)
                end = offset if ends else end
            found = re.match(pattern, text)
            assert end == (found and found.end()), (pattern, text)


def test_the_automaton_of_a_token_agrees_with_its_parser(monkeypatch):
    def refuse(*_):
        raise Unsupported

    regular = 0
    for seed in range(120):
        rules = sound_grammar(seed).replace("%ignore / +/", "")
        grammar = Grammar.from_text(f"Top -> S /./*\n{rules}\n%token S")
        parser = Parser(grammar, table="slr")
        tokens = [each.token for each in fast_engine(parser).program.lexicon.terminals]
        if not any(hasattr(token, "moves") for token in tokens):
            continue
        regular += 1
        with monkeypatch.context() as patch:
            patch.setattr(terminals, "token_automaton", refuse)
            plain = Parser(grammar, table="slr")
        for text in [*strings("ab", 4), "a b", "aabbaab"]:
            assert parser.accepts(text) == plain.accepts(text), (rules, text)
            assert not parser.accepts(text) or parser.parse(text) == plain.parse(text), (
                rules,
                text,
            )
    assert regular > 20
