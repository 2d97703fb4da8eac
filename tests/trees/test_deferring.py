"""Conjuncts that share their lists: trees stay linear in size, and stay the same trees."""

import gc
import pickle
import random
import tracemalloc

import pytest
from support.helpers import lines_run, parser_for
from support.mixed import mixed_inputs, mixed_parser
from support.twins import python_twin

from glrbool import Transformer, Tree
from glrbool.plugin import field_indices
from glrbool.runtime.forest import values
from glrbool.runtime.scan.scanner import Scanner

LAYOUT = '\n%indent Newline Indent Dedent\n%ignore " "'
SHARING = [
    ('L -> "a" | L "a" & "a"* "a"', "a"),
    ('L -> "a" | L "a" & "a"* "a"\n%ignore " "', "a "),
    ('L -> "a" | rest:L last:"a" & "a"* "a"', "a"),
    ('L -> "a" | items:"a"* "a" & L "a"', "a"),
    ('L -> "a" | L "a" & M\n?M -> (x:"a" E)* y:"a"  E -> ""\n%ignore " "', "a "),
    ('L -> "a" | "a" L & "a" _r  _r -> "" | "a" _r', "a"),
    ('?L -> "a" | M & "a"* "a"\nM -> L "a"', "a"),
    ('L -> "a" | L Newline "a" & ("a" Newline)* "a"\nS -> L Newline\n%start S' + LAYOUT, "a\n"),
]
OTHERS = [
    ('L -> "a" | L "a" & (x:"a")* y:"a"', "a"),
    ('L -> "a" | L "a" & x:(y:"a" E)* "a"  E -> ""\n%ignore " "', "a "),
    ('S -> "a" L Newline  L -> _i | L _i & _i+  _i -> Newline "a"' + LAYOUT, "a \n"),
    ('L -> A | L A & A* A  A -> "a"\n%lexical L\n%ignore " "', " a"),
]


def both(grammar):
    parser = parser_for(grammar)
    return parser, python_twin(parser)


def peak_memory(call):
    gc.collect()
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("grammar", "item"), SHARING, ids=range(len(SHARING)))
@pytest.mark.slow
def test_a_tree_takes_linear_space(grammar, item):
    for parser in both(grammar):
        parser.parse(item * 50)
        small, large = (
            peak_memory(lambda n=n, parser=parser: parser.parse(item * n).children)
            for n in (150, 600)
        )
        assert large < 6.5 * small


@pytest.mark.parametrize(("grammar", "item"), SHARING[1:3], ids=range(2))
def test_first_conjuncts_are_walked_and_counted_in_linear_work(grammar, item):
    def work(parser, n):
        forest = parser.forest(item * n)
        assert forest.count() == 1 and Transformer().transform(forest.first).end > n - 1

    for parser in both(grammar):
        small, large = (lines_run(lambda n=n, p=parser: work(p, n)) for n in (100, 400))
        assert large < 5 * small


@pytest.mark.parametrize(("grammar", "item"), SHARING + OTHERS, ids=range(len(SHARING + OTHERS)))
def test_deferred_nodes_are_those_made_at_once(grammar, item, monkeypatch):
    parsers, text = both(grammar), item * 75
    trees = [each.parse(text) for each in parsers]
    rebuilt = [Transformer().transform(each.parse(text)) for each in parsers]
    fields = [field_indices(each.parse(text)) for each in parsers]
    monkeypatch.setattr(values, "_CHILDREN_PER_POSITION", 1000)
    eager = parsers[1].parse(text)
    assert trees == rebuilt == [eager] * 2 and fields == [field_indices(eager)] * 2
    assert pickle.loads(pickle.dumps(trees[0])) == eager


def test_deferring_every_node_changes_no_tree(monkeypatch):
    chance, cases = random.Random(5), []
    for _ in range(25):
        parser = mixed_parser(chance, engine="networkx")[1]
        texts = filter(parser.accepts, mixed_inputs(chance, parser, 8))
        cases += [(parser, text, parser.parse(text)) for text in texts]
    monkeypatch.setattr(values, "_LONG", 0)
    monkeypatch.setattr(Scanner, "extents", {})
    assert len(cases) > 30
    for parser, text, tree in cases:
        assert parser.parse(text) == tree, (str(parser.grammar), text)


@pytest.mark.parametrize("rules", ['head:"h" "a"* & /./*', '/./* & "h" "a"* head:"a"'])
def test_a_field_copies_no_conjunct(rules):
    for parser in both(f"S -> {rules}"):
        tree = parser.parse("h" + "a" * 5000)
        assert isinstance(tree, Tree) and tree["head"].text in "ha"

        def look(tree=tree):
            return tree["head"], tree.fields, tree.conjuncts, field_indices(tree)

        assert peak_memory(look) < 5000
