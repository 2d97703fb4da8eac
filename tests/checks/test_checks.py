"""The bundled checks."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import sound_grammar, true_count

from glrbool import Grammar, lint
from glrbool.testing.samples import sketch, strings, written


def found(text, code):
    return [each for each in lint(Grammar.from_text(text)) if each.code == code]


def fed_by_definition(rules):
    """Definitions 8 and 9, by brute force."""
    empty = set()
    for _ in rules:
        empty |= {
            h for h, cs in rules if all(empty.issuperset(body) for neg, body in cs if not neg)
        }
    steps = [(h, body, i) for h, cs in rules for _, body in cs for i in range(len(body))]
    right = {(h, body[i]) for h, body, i in steps if empty.issuperset(body[i + 1 :])}
    both = {(h, body[i]) for h, body, i in steps if empty.issuperset(body[:i] + body[i + 1 :])}
    for relation in [right, both] * 3:
        relation |= {(a, d) for a, b in relation for c, d in relation if b == c}
    negating = {head for head, conjuncts in rules if any(negated for negated, _ in conjuncts)}
    return {a for a, b in right if (a, a) in both and b in negating}


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_negatively_fed_cycles_are_found_exactly(seed):
    rules = sketch(random.Random(seed), "boolean")
    diagnostics = found(written(rules), "negatively-fed-cycle")
    assert {symbol for each in diagnostics for symbol in each.symbols} == fed_by_definition(rules)


def test_a_fed_cycle_shows_its_cycle_its_chain_and_a_fix():
    (each,) = found('A -> B | "x" C\nB -> A\nC -> "c" & ~ "d"', "negatively-fed-cycle")
    assert (each.severity, each.symbols) == ("error", ("A", "B"))
    assert all(part in str(each) for part in ("the cycle: A -> B -> A", "through A -> C", "help:"))


def test_an_unreachable_repetition_is_a_warning_about_its_rule():
    (each,) = found('S -> "s"\nT -> U*\nU -> "u"? & ~ "v"', "negatively-fed-cycle")
    assert (each.severity, each.symbols, each.line) == ("warning", ("T",), 2)


@pytest.mark.parametrize(
    ("code", "rule"),
    [
        ("unused-rule", 'U -> "u"\nT -> "t"'),
        ("empty-language", 'T -> "b" T'),
        ("empty-language", 'T -> "a" & "b"'),
        ("infinite-ambiguity", 'T -> ("a"?)*'),
        ("infinite-ambiguity", 'T -> T T | ""'),
        ("contradiction", "T -> /a+/ & ~ /a+/"),
        ("contradiction", "T -> /[a-z]+/ & /[0-9]+/"),
        ("contradiction", "T -> /a{2}/ & /a{3,}/"),
        ("contradiction", 'T -> "ab" & "ac"'),
        ("contradiction", 'T -> "a1" & /[a-z]+/'),
        ("contradiction", 'T -> "if" & ~ ("if" | "do")'),
        ("swallowed-terminal", 'T -> "\\n"\n%ignore /\\s+/'),
        ("swallowed-terminal", "T -> /--[a-z]+/\n%ignore /--.*/"),
    ],
)
def test_a_check_warns_with_a_place_and_a_fix(code, rule):
    (each,) = found(f'S -> "s" | T\n{rule}', code)
    assert (each.severity, each.line) == ("warning", 2) and each.help


@pytest.mark.parametrize(
    "text",
    [
        'S -> /[a-z]+/ & "if"',
        'S -> "a b" & "a" "b"\n%ignore / /',
        'S -> "-" | /-[0-9]/\n%ignore /--.*/',
        'S -> "\\n"\n%ignore /\\n(?= )/',
        'S -> A*  A -> "a"* & ~ ""\n',
    ],
)
def test_no_warning_fires_on_a_sound_grammar(text):
    assert [each for each in lint(Grammar.from_text(text)) if each.severity == "warning"] == []


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_warnings_agree_with_the_definition(seed):
    grammar = Grammar.from_text(sound_grammar(seed))
    counts = {true_count(grammar, text) for text in strings("ab", 3)}
    codes = {(each.code, symbol) for each in lint(grammar) for symbol in each.symbols}
    assert ("empty-language", "S") not in codes or counts == {0}
    assert float("inf") not in counts or any(code == "infinite-ambiguity" for code, _ in codes)
