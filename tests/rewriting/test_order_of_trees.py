"""Neither precedence nor a look-ahead changes the order of the trees that it keeps.

For a long run, give the number of grammars for each property, as in `GLRBOOL_TEST_SEEDS=5000`.
"""

import math
import os
import pickle
import random
import re
from itertools import islice

import pytest
from support.helpers import parser_for, shape
from support.precedence_oracle import any_grammar, derived, operator_grammar
from support.reference import as_node
from support.twins import python_twin

from glrbool import Grammar, GrammarError, Parser

SEEDS = int(os.environ.get("GLRBOOL_TEST_SEEDS", 0))
BATCHES = max(2, SEEDS // 100)
MOST_TREES = 60  # that are listed for one input


def listed(parser, text):
    forest = parser.forest(text)
    trees = list(islice(forest, MOST_TREES))
    assert trees[0] == forest.first
    assert forest.count() == math.inf or len(trees) == min(forest.count(), MOST_TREES)
    return forest.count(), list(map(as_node, trees))


def engines_of(text):
    """The fast engine, in C if that is there; its Python twin; and the other engine."""
    parser = parser_for(text, table="slr")
    return parser, python_twin(parser), Parser(parser.grammar, table="slr", engine="networkx")


def agreed(parsers, text):
    found = listed(parsers[0], text)
    assert [as_node(each.parse(text)) for each in parsers[1:]] == found[1][:1] * len(parsers[1:])
    return found


def texts_of(chance, parser, number):
    texts = {derived(chance, parser.grammar) for _ in range(20)} - {None}
    texts = sorted(
        filter(parser.accepts, texts), key=lambda text: (len(text) > 6, -len(text), text)
    )
    spaces = ["", "", " "] if parser.grammar.ignore else [""]
    spaced = ("".join(c + chance.choice(spaces) for c in text) for text in texts[:number])
    return list(filter(parser.accepts, spaced))


def check_levels(seed):
    chance = random.Random(seed)
    rules, levels = chance.choice([any_grammar, operator_grammar, operator_grammar])(chance)
    free, ranked = parser_for(rules, table="slr"), engines_of(rules + levels)
    for text in texts_of(chance, free, 3):
        note = f"seed {seed}, input {text!r}, grammar:\n{rules}{levels}"
        (_, every), (_, kept) = listed(free, text), agreed(ranked, text)
        rest = iter(every)
        in_order = [tree for tree in kept if tree in rest]
        # If the list of all trees is cut short, those that are kept may go on past its end.
        beyond = kept[len(in_order) :]
        assert in_order == kept[: len(in_order)], note
        assert not beyond or len(every) == MOST_TREES, note
        assert not set(beyond).difference(in_order).intersection(every), note


@pytest.mark.parametrize("batch", range(BATCHES))
def test_the_trees_under_precedence_are_a_subsequence_of_all(batch):
    for seed in range(batch, SEEDS or 24, BATCHES):
        check_levels(seed)


def with_look_aheads(chance, rules):
    """The rules with `!"#"` after some symbols, wherever that is allowed."""
    for _ in range(chance.randint(2, 5)):
        end = rules.index("%") if "%" in rules else len(rules)
        ends = re.finditer(r'(?:"[^" ]+"|(?<!=> )\b\w+\b(?![:\w]| ->)|\))[?*+]?', rules[:end])
        cut = chance.choice([each.end() for each in ends])
        try:
            Grammar.from_text(tried := f'{rules[:cut]} !"#"{rules[cut:]}')
        except GrammarError:
            continue
        rules = tried
    return rules


def written_alternatives(parser):
    """How many alternatives each rule and group has, and how many groups there are."""
    blocks = parser.grammar.nonterminals
    return sorted(len(rules) for head, rules in blocks.items() if not head.endswith('!"#"'))


def check_look_aheads(seed):
    chance = random.Random(seed)
    rules, levels = chance.choice([any_grammar, operator_grammar, operator_grammar])(chance)
    levels *= chance.random() < 0.6
    changed = with_look_aheads(chance, rules)
    plain, looking = parser_for(rules + levels, table="slr"), engines_of(changed + levels)
    # Alternatives that are written alike count once, and a look-ahead may tell them apart.
    if written_alternatives(plain) == written_alternatives(looking[0]):
        for text in texts_of(chance, plain, 3):
            note = f"seed {seed}, input {text!r}, grammar:\n{changed}{levels}"
            assert agreed(looking, text) == listed(plain, text), note


@pytest.mark.parametrize("batch", range(BATCHES))
def test_a_look_ahead_that_holds_changes_no_tree(batch):
    for seed in range(batch, SEEDS or 24, BATCHES):
        check_look_aheads(seed)


@pytest.mark.parametrize(
    ("rules", "levels", "text", "trees"),
    [
        (
            'E -> E "is" "not"? E | "not" E | "n"',
            '%left "is"\n%right "not"',
            "nisnotn",
            ["E(E(n) is not E(n))", "E(E(n) is E(not E(n)))"],
        ),
        (  # The variants of the first rule tie, and only the rule inside Tail tells them apart.
            'E -> E Tail | "+" E | "n"\nTail -> "+" "+" E => b | "+" E => a',
            "%left a\n%left b",
            "n++n",
            ["E(E(n) Tail(+ + E(n)))", "E(E(n) Tail(+ E(+ E(n))))"],
        ),
        (  # The two operators match the same text, so the left operand decides first.
            'E -> E ("+" | /[+-]/) E | A | B\nA -> "n"\nB -> "n"',
            '%left "+" /[+-]/',
            "n+n",
            [f"E(E({x}(n)) + E({y}(n)))" for x in "AB" for y in "ABAB"],
        ),
        ('R -> R "|" R | R* | /[a-z]/', '%left "|"', "a", ["R(a)"]),
        (
            'R -> R "|" R | R* | /[a-z]/',
            '%left "|"',
            "ab",
            ["R(R(a) R(b))"],
        ),
    ],
)
def test_known_orders_under_precedence(rules, levels, text, trees):
    for parser in parser_for(rules), *engines_of(f"{rules}\n{levels}"):
        assert list(map(shape, parser.forest(text))) == trees


def test_the_first_tree_passes_over_an_operand_that_only_a_cycle_allows():
    """An empty last item would hide `x c x` from the level of `l`, but it is a cycle."""
    rules = 'E -> "x" | E? ("c" | "c" "c") E | E* => l\n%left l\n%right "c"'
    for parser in engines_of(rules):
        assert shape(parser.parse("xcxcx")) == "E(E(x) c E(E(x) c E(x)))"


def test_a_cycle_that_precedence_forces_still_gives_a_tree():
    """The second conjunct is the only way for the right operand to hold the same operator."""
    rules = 'S -> E "<" E & "n<" E\nE -> "m" "<" "m" "<" "m" & E | E "<" E | "m" | "n"\n%left "<"'
    [tree], *others = (list(parser.forest("n<m<m<m")) for parser in engines_of(rules))
    assert others == [[tree], [tree]] and tree.text == "n<m<m<m"


@pytest.mark.parametrize("ahead", ["", '!"("'])
def test_a_look_ahead_after_an_option_keeps_the_longer_first_child(ahead):
    rules = f'S -> x:A B? {ahead} C\nA -> "a" | "aa"\nB -> "ab"\nC -> "c" | "bc"'
    for parser in *engines_of(rules), pickle.loads(pickle.dumps(parser_for(rules))):
        trees = list(parser.forest("aabc"))
        assert list(map(shape, trees)) == ["S(A(aa) C(bc))", "S(A(a) B(ab) C(c))"]
        assert [tree["x"].text for tree in trees] == ["aa", "a"]


def test_a_look_ahead_that_fails_still_drops_its_trees_under_precedence():
    parser = parser_for('E -> E ("+" !"n" | "*") E | "m" | "n" \n%left "+"\n%left "*"')
    assert shape(parser.parse("n+m*n")) == "E(E(n) + E(E(m) * E(n)))"
    assert not parser.accepts("m+n")


def test_a_look_ahead_in_a_group_of_operators_leaves_the_same_ambiguity():
    rules = 'E -> E ("a" {0} | "b" {0}) E? | "x" | (P "a"? "a")* E\nP -> E "a" E | "c"\n'
    plain, looking = (
        parser_for(rules.format(each) + '%right "c"\n%left "b"') for each in ("", '!"#"')
    )
    assert listed(looking, "caxb") == listed(plain, "caxb")


def test_a_repetition_is_listed_by_its_items_from_the_left():
    trees = parser_for('S -> ("a" | "aa")*').forest("aaaa")
    wanted = ["aa aa", "aa a a", "a aa a", "a a aa", "a a a a"]
    assert list(map(shape, trees)) == [f"S({each})" for each in wanted]


def test_ties_and_fragments_at_depth_need_no_recursion():
    rules = (
        'E -> E Tail | "+" E | "n"\nTail -> "+" "+" "n" "!"? !"#" "!"? | "+" E => a\n%left a "+"'
    )
    for parser in engines_of(rules)[:2]:
        first, second = islice(parser.forest("n" + "++n" * 400), 2)
        assert first != second and first.children[1].text == "++n"
