"""Precedence on seeded random grammars, against yacc's way and against having no levels."""

import random
from collections import Counter

import pytest
from support.helpers import count, parser_for, shape
from support.precedence_oracle import (
    any_grammar,
    brackets,
    derived,
    disguised,
    plain_grammar,
    sentence,
    yacc_readings,
)

OPERATORS = ["EoE", "EoE", "oE", "Eo", "EooE", "ooE", "EoEo", "EoEoE", "(E)"]
CLAUSES = ["oE/oE", "oE/oE", "oEoE/oE", "oE/o", "oE", "EoE", "Eo"]


def readings(parser, text):
    return sorted(map(brackets, parser.forest(text))) if parser.accepts(text) else []


@pytest.mark.parametrize("seed", range(50))
def test_operators_are_read_as_by_yacc_however_they_are_reached(seed):
    chance = random.Random(seed)
    plain = plain_grammar(chance, OPERATORS, ["left", "right"] * 2 + ["nonassoc", "precedence"])
    grammars = str(plain), disguised(chance, plain)
    parsers = list(map(parser_for, grammars))
    for _ in range(5):
        text = sentence(chance, plain, chance.randint(2, 4))
        expected = yacc_readings(plain, text)
        assert [readings(each, text) for each in parsers] == [expected] * 2, (grammars, text)


@pytest.mark.parametrize("seed", range(30))
def test_clauses_keep_yaccs_readings_and_lose_no_text(seed):
    chance = random.Random(seed)
    plain = plain_grammar(chance, CLAUSES, ["left", "right"])
    grammars = str(plain), disguised(chance, plain)
    direct, indirect = map(parser_for, grammars)
    for _ in range(5):
        text = sentence(chance, plain, chance.randint(2, 4))
        found = readings(direct, text)
        assert found and found == readings(indirect, text), (grammars, text)
        assert set(yacc_readings(plain, text)) <= set(found), (grammars, text)


@pytest.mark.parametrize("seed", range(20))
def test_a_dangling_clause_goes_where_yacc_puts_it(seed):
    chance = random.Random(seed)
    plain = plain_grammar(chance, ["oE/oE", "oE/oE", "oE/o", "oE"], ["left", "right"])
    grammar = disguised(chance, plain)
    parser = parser_for(grammar)
    for _ in range(5):
        text = sentence(chance, plain, chance.randint(2, 4))
        if expected := yacc_readings(plain, text):
            assert readings(parser, text) == expected, (grammar, text)


@pytest.mark.parametrize("seed", range(60))
def test_levels_only_choose_among_the_trees_of_any_grammar(seed):
    chance = random.Random(seed)
    rules, levels = any_grammar(chance)
    free, ranked = (parser_for(text, table="slr") for text in (rules, rules + levels))
    texts = {derived(chance, free.grammar) for _ in range(30)} - {None}
    for text in sorted(texts, key=lambda text: (-len(text), text))[:4]:
        assert 0 < count(ranked, text) <= count(free, text), (rules + levels, text)
        if count(free, text) < 100:
            kept, every = (Counter(map(shape, each.forest(text))) for each in (ranked, free))
            assert kept <= every, (rules + levels, text)
