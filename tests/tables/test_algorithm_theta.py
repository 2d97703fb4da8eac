"""Algorithm θ: the paper's working, each departure from it, and a second construction."""

import random

import pytest
from support.semi_ll2_by_sets import table_by_sets

from glrbool import Grammar
from glrbool_semi_ll2 import first, follow
from glrbool_semi_ll2.productions import productions
from glrbool_semi_ll2.symbols import find_symbols
from glrbool_semi_ll2.table import build_table


def rules_of(text):
    """From rules like `S:aA A:`, in which a small letter is a terminal."""
    lines = []
    for head, body in (rule.split(":") for rule in text.split()):
        symbols = " ".join(each if each.isupper() else f'"{each}"' for each in body)
        lines.append(f"{head} -> " + (symbols or '""'))
    return productions(Grammar.from_text("\n".join(lines)))


def spelled(table):
    cells = {}
    for row, (context, p, q), columns in table:
        for column in columns:
            index = f"[{context or ''}]{p.number}({q.number})".replace('"', "")
            cells.setdefault((row + column).replace('"', ""), []).append(index)
    return {cell: " ".join(sorted(indices)) for cell, indices in cells.items()}


def test_the_indices_of_the_papers_example():
    symbols = find_symbols(rules_of("S:aAaa S:bAba S:Aa A:b A:"))
    assert symbols.empty == {"A": {5}}
    assert symbols.single == {"S": {3: {'"a"'}}, "A": {4: {'"b"'}}}
    pf, ends = follow.begin_pf(symbols, "S"), follow.begin_end_follow(symbols)
    figure_4 = {
        "S$": "[$]0(0)", "Aa": "[a]1(1) [a]3(3)", "Ab": "[b]2(2)",
        "aa": "[a]1(1)", "ba": "[b]2(2)", "$$": "[$]0(0)",
    }  # fmt: skip
    assert spelled(pf) == figure_4
    follow.close_end_follow(symbols, ends)
    follow.complete_pf(symbols, pf, ends)
    assert spelled(pf) == figure_4 | {"a$": "[a]3(3)"}  # Figure 6
    table = first.begin_first(symbols)
    first.close_first(symbols, table)
    first.enter_single_terminals(symbols, table, pf)
    first.expand_second_symbols(symbols, table, table)
    assert {cell: text for cell, text in spelled(table).items() if cell[0] in "ab"} == {
        "aA": "[]1(1)", "aa": "[]1(1)", "ab": "[]1(1)", "a$": "[$]3(0)",
        "bA": "[]2(2)", "ba": "[]3(3) [a]4(1) [a]4(3)", "bb": "[]2(2) [b]4(2)",
    }  # fmt: skip  # FT2 in Figure 7


@pytest.mark.parametrize(
    ("text", "vanishes"),
    [
        pytest.param("S:AabBac A: B:", {"[a]ab"}, id="an index names places"),
        pytest.param("S:AaB A: B:", {"[a]a$"}, id="step 4, a terminal left last"),
        pytest.param("S:ABa A: B:", {"[B]a$"}, id="step 4, another context"),
        pytest.param("S:Bab S:BCac B:A A: C:", {"[a]ab", "[C]ac"}, id="step 6"),
    ],
)
def test_where_the_printed_steps_go_wrong(text, vanishes):
    """`vanishes` is each context and look-ahead on which `A -> ε` applies."""
    rules = rules_of(text)
    (empty,) = (rule.number for rule in rules if rule.head == "A")
    cells = build_table(rules, "S")
    assert vanishes == {
        f"[{context}]{row}{column}".replace('"', "")
        for (row, column), entries in cells.items()
        for context, number in entries
        if number == empty and row != "A"
    }
    assert cells == table_by_sets(rules, "S")


def test_random_grammars_get_the_table_that_sets_give():
    """Most are not semi-LL(2): they have left recursion, ambiguity and many empty rules."""
    chance = random.Random(1990)
    for _ in range(400):
        heads = "SABCD"[: chance.randint(1, 5)]
        letters = heads + "abcd"[: chance.randint(1, 4)]
        text = " ".join(
            f"{head}:{''.join(chance.choices(letters, k=chance.randint(0, longest)))}"
            for head in heads
            for longest in (1, 3, 6)[chance.randint(0, 1) :]
        )
        rules = rules_of(text)
        assert build_table(rules, "S") == table_by_sets(rules, "S"), text
