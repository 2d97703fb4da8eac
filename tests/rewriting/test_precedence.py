"""Precedence, against an operator-precedence parser that decides as yacc does."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import count, parser_for, shape

from glrbool import Grammar, Parser

INFIX, PREFIX, POSTFIX = "+*^", "-~", "!?"


def as_yacc_would(text, levels, associativities):
    operands, operators = [], []

    def reduce():
        operator, right = operators.pop(), operands.pop()
        left = f"{operands.pop()} " if operator in INFIX else ""
        operands.append(f"E({left}{operator} {right})")

    for token in text:
        if token == "1":
            operands.append("E(1)")
            continue
        while token not in PREFIX and operators and levels[operators[-1]] >= levels[token]:
            tie = levels[operators[-1]] == levels[token] and associativities[levels[token]]
            if tie == "nonassoc":
                return None
            if tie == "right":
                break
            reduce()
        if token in POSTFIX:
            operands.append(f"E({operands.pop()} {token})")
        else:
            operators.append(token)
    while operators:
        reduce()
    return operands[0]


@settings(max_examples=60)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["lalr", "slr", "lr0", "lr1"]),
    st.sampled_from(["fast", "fast", "networkx"]),
)
def test_the_one_tree_is_yaccs(seed, table, engine):
    chance = random.Random(seed)
    associativities = chance.choices(["left", "right", "nonassoc"], [3, 3, 1], k=4)
    levels = {operator: chance.randrange(4) for operator in INFIX + PREFIX + POSTFIX}
    forms = [(INFIX, 'E "{}" E'), (PREFIX, '"{}" E'), (POSTFIX, 'E "{}"')]
    lines = [f"E -> {form.format(each)}" for operators, form in forms for each in operators]
    for level, associativity in enumerate(associativities):
        if members := [f'"{each}"' for each in levels if levels[each] == level]:
            lines.append(f"%{associativity} {' '.join(members)}")
    parser = parser_for("\n".join([*lines, 'E -> "1"']), table=table, engine=engine)

    def operand():
        before, after = (
            "".join(chance.choices(s, k=chance.choice([0, 0, 1, 2]))) for s in (PREFIX, POSTFIX)
        )
        return f"{before}1{after}"

    for _ in range(12):
        text = operand() + "".join(
            chance.choice(INFIX) + operand() for _ in range(chance.randint(0, 3))
        )
        expected = as_yacc_would(text, levels, associativities)
        assert count(parser, text) == (expected is not None), (lines, text)
        assert expected is None or shape(parser.parse(text)) == expected, (lines, text)


@pytest.mark.parametrize(
    ("grammar", "text", "tree"),
    [
        (
            'S -> "i" S => then | "i" S "e" S | "x"\n%nonassoc then\n%nonassoc "e"',
            "iixex",
            "S(i S(i S(x) e S(x)))",
        ),
        ('E -> E ("+" | "*") E | "1"\n%left "+"\n%left "*"', "1+1*1", "E(E(1) + E(E(1) * E(1)))"),
        ('E -> B | "1"  B -> E "+" E\n%right "+"', "1+1+1", "E(B(E(1) + E(B(E(1) + E(1)))))"),
        ('E -> E E => apply | "f"\n%left apply', "fff", "E(E(E(f) E(f)) E(f))"),
        (
            'E -> E "?" E ":" E | E "=" E | "1"\n%right "="\n%right "?" ":"',
            "1?1=1:1",
            "E(E(1) ? E(E(1) = E(1)) : E(1))",
        ),
        ('S -> "r" E  E -> E "+" E | "1"\n%left "+"\n%left "r"', "r1+1", "S(r E(E(1) + E(1)))"),
        (
            'E -> E "[" E "]" | "-" E | "1"\n%left "-"\n%left "["',
            "-1[-1]",
            "E(- E(E(1) [ E(- E(1)) ]))",
        ),
        ('E -> E /[+-]/ E | "1"\n%left /[+-]/', "1-1+1", "E(E(E(1) - E(1)) + E(1))"),
    ],
)
def test_beyond_plain_operators(grammar, text, tree, engine):
    assert [shape(each) for each in parser_for(grammar, engine=engine).forest(text)] == [tree]


def test_an_operator_with_no_level_stays_ambiguous_in_rule_order():
    parser = parser_for('E -> E "*" E | E "@" E | E "+" E | "1"\n%left "+"\n%left "*"')
    assert [tree.children[1].text for tree in parser.forest("1*1@1")] == ["*", "@"]


def test_the_calculator_is_deterministic():
    assert list(Parser(Grammar.bundled("calculator")).table.conflicts()) == []
