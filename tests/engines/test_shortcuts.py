"""Each shortcut of the fast engine, against the engine without it, on long inputs."""

import random
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import pytest
from support.helpers import parser_for, rejection
from support.shaped import SHAPES, long_inputs, shaped_grammar

from glrbool import Parser
from glrbool.compile import hazards
from glrbool.rewrite import folding
from glrbool.runtime.glr import loop
from glrbool.runtime.glr.driver import Driver
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.leaps import Leaps
from glrbool.runtime.glr.liveness import Liveness
from glrbool.runtime.glr.sweeps import Sweeper

pytestmark = pytest.mark.usefixtures("in_python")

SWITCHES = {  # what to replace, and the result that turns the shortcut off
    "guards": (folding, "terminal_choice", []),
    "absorbing": (folding, "absorbs", False),
    "sweeps": (Sweeper, "_sweep", None),
    "leaps": (hazards, "right_recursive", set()),
    "dead ends": (loop, "_only_viable_terminal", 0),
    "plain loop": (Driver, "_single_stack", None),
}
SIGNS = {  # what gives a result when the shortcut is taken
    "guards": (loop, "failed_condition"),
    "absorbing": (Graph, "has_absorbed"),
    "sweeps": (Liveness, "sweep"),
    "leaps": (Leaps, "land"),
    "dead ends": (loop, "_only_viable_terminal"),
}


@contextmanager
def without(*shortcuts):
    with ExitStack() as stack:
        for owner, name, result in map(SWITCHES.get, shortcuts):
            stack.enter_context(patch.object(owner, name, lambda *_, result=result: result))
        yield


def outcome(parser, text):
    if not parser.accepts(text):
        return None
    forest = parser.forest(text)
    return forest.count(), forest.first, forest.ambiguity is None


def compare(shortcut, seed):
    """Gives the number of inputs that were accepted."""
    chance = random.Random(f"{shortcut} {seed}")
    grammar = shaped_grammar(chance, shortcut)
    table = chance.choice(["lalr", "lalr", "slr", "lr0"])
    parser = Parser(grammar, table=table)
    with without(*SWITCHES):
        texts = list(long_inputs(chance, Parser(grammar), 2))
    outcomes = {text: outcome(parser, text) for text in texts}
    for off in [shortcut], list(SWITCHES):
        with without(*off):
            plain = Parser(grammar, table=table)
            for text, expected in outcomes.items():
                assert outcome(plain, text) == expected, (off, table, str(grammar), text)
    for text in [text for text in outcomes if not outcomes[text]][:1]:
        other = Parser(grammar, table="lr1")
        assert str(rejection(parser, text)) == str(rejection(other, text)), (str(grammar), text)
    return sum(map(bool, outcomes.values()))


@pytest.mark.parametrize("shortcut", SHAPES)
def test_a_shortcut_changes_no_answer_count_or_tree(shortcut, monkeypatch):
    owner, name = SIGNS[shortcut]
    original, taken = getattr(owner, name), []

    def watched(*arguments):
        result = original(*arguments)
        taken.append(result is not None and (shortcut == "guards" or bool(result)))
        return result

    monkeypatch.setattr(owner, name, watched)
    assert sum(compare(shortcut, seed) for seed in range(14)) >= 15
    assert sum(taken) >= 10


@pytest.mark.parametrize(
    ("grammar", "text"),
    [
        # `"a#"` takes a `#` that the repetition would skip as a comment, with the rest of the text.
        (
            'S -> A "!"  A -> ("x" | "a#" | "b")* & ~ "x" /./*\n%ignore /#[b!]*/',
            "xa#" + "b" * 200 + "!",
        ),
        # The repetition skips the space, and the lexical rule ends before it.
        (
            'S -> A " !"  A -> L & ~ X R  L -> /./*  X -> "x"  R -> /./*\n'
            "%lexical S A L\n%ignore / +(?=!)/",
            "x" + "a" * 200 + " !",
        ),
    ],
    ids=["comment", "lexical"],
)
def test_a_repetition_that_skips_other_text_absorbs_nothing(grammar, text):
    with without("absorbing"):
        wanted = outcome(parser_for(grammar), text)
    assert wanted and outcome(parser_for(grammar), text) == wanted
