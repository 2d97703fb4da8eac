"""Grammars that mix every feature: each engine, and generated C, against the definition.

For a long run, give the number of grammars, as in `GLRBOOL_TEST_SEEDS=20000`. Each is then also
compiled as C, which `CC=tcc` makes far quicker.
"""

import os
import random
import shutil
import subprocess
from collections import Counter
from itertools import islice
from pathlib import Path

import pytest
from support.helpers import fast_engine
from support.mixed import FUNCTIONS, mixed_inputs, mixed_parser
from support.reference import Reference, as_node, named
from support.twins import python_twin

from glrbool import Grammar, GrammarError, ParseError, Parser, Tree
from glrbool.emit.c import generate_c

SEEDS = int(os.environ.get("GLRBOOL_TEST_SEEDS", 0))
CC = shutil.which(os.environ.get("CC", "cc"))
TABLES = [("lalr", 1), ("lalr", 1), ("slr", 1), ("slr", 2), ("lr0", 1), ("lr1", 1)]
MOST_TREES = 40  # that are listed for one input
BATCHES = max(4, SEEDS // 100)


def outcome(parser, text):
    """All that a user can learn about one input: its trees and their count, or its error."""
    try:
        forest = parser.forest(text)
    except ParseError as error:
        assert not parser.accepts(text)
        return error.offset, error.expected, str(error)
    assert parser.accepts(text)
    trees = list(islice(forest, MOST_TREES + 1))
    assert trees[0] == forest.first == parser.parse(text)
    return forest.count(), trees


def check_trees(reference, count, trees):
    assert count == reference.count()
    if count <= MOST_TREES:
        wanted = reference.trees()
        assert Counter(map(as_node, trees)) == Counter(wanted)
        assert as_node(trees[0]) == wanted[0]


def check_levels(count, trees, unranked):
    """Precedence only drops trees, and keeps the order of the others."""
    assert count <= unranked[0]
    if unranked[0] <= MOST_TREES:
        assert trees == [each for each in unranked[1] if each in trees]


def check_error(reference, grammar, offset, expected, message):
    is_context_free = all(rule.is_plain for rule in grammar.rules)
    has_look_ahead = any(each.test == "next" for rule in grammar.rules for each in rule.conditions)
    assert not reference.accepts()
    awaited = reference.awaited()
    assert offset <= awaited[-1][0]
    if is_context_free:
        assert (offset, set(expected)) == awaited[-1], (offset, expected, awaited)
    elif "forbidden" not in message and not has_look_ahead:  # an error may stand after a `!`
        places = offset, reference.after_ignored(offset)  # these differ only in a lexical rule
        here = [terminals for place, terminals in awaited if place in places]
        assert set(expected) <= set().union(*here), (offset, expected, awaited)


def as_printed_in_c(node):
    """A tree as tests/released/program.c prints it."""
    if not isinstance(node, Tree):
        return f"(- - {node.start} {node.end})"
    conjuncts = (
        "".join(f" {'key:' * ('key' in names)}{as_printed_in_c(child)}" for names, child in each)
        for each in named(node)
    )
    return f"({node.name} {node.label or '-'} {node.start} {node.end}{' &'.join(conjuncts)})"


def check_generated_c(parser, outcomes, folder):
    try:
        source, header = generate_c(parser.grammar, fast_engine(parser).program, "made")
    except GrammarError as error:
        assert {each.code for each in error.diagnostics} == {"needs-python"}
        return
    (folder / "made.c").write_text(source, "utf-8")
    (folder / "made.h").write_text(header, "utf-8")
    shutil.copy(Path(__file__).parents[1] / "released" / "program.c", folder)
    subprocess.run([CC, "program.c", "made.c", "-o", "program"], cwd=folder, check=True)
    printed = subprocess.check_output([folder / "program", *outcomes], timeout=60).decode()
    for line, (text, found) in zip(printed.splitlines(), outcomes.items(), strict=True):
        if len(found) == 2:
            wanted = f"accepts 1 is_ambiguous {int(found[0] > 1)} {as_printed_in_c(found[1][0])}"
            assert line == wanted, text
        else:
            assert line.startswith(f"accepts 0 offset {found[0]} at "), text
            assert line.endswith(" ".join([" expected", *found[1]])), text


def check_grammar(seed, folder, in_c):
    """Gives the number of inputs that were accepted."""
    chance = random.Random(seed)
    table, k = chance.choice(TABLES)
    case, parser = mixed_parser(chance, table=table, k=k)
    table, k = chance.choice(TABLES)
    options = {"table": table, "k": k, **FUNCTIONS}
    others = [python_twin(parser), Parser(parser.grammar, engine="networkx", **options)]
    unranked = Parser(Grammar.from_text(case.rules), **options) if case.levels else None
    outcomes, text = {}, None
    try:
        for text in mixed_inputs(chance, parser, 8):
            found = outcomes[text] = outcome(parser, text)
            for other in others:
                assert outcome(other, text) == found
            free = outcome(unranked, text) if unranked else found
            reference = Reference(parser.grammar, text, **FUNCTIONS)
            assert len(found) == len(free), "precedence changed the language"
            if len(found) == 2:
                check_trees(reference, *free)
                check_levels(*found, free)
            elif "dependent" in case.features:  # their errors are compared between engines alone
                assert not reference.accepts()
            else:
                check_error(reference, parser.grammar, *free)
        if in_c and CC:
            check_generated_c(parser, outcomes, folder)
    except Exception as error:
        error.add_note(f"seed {seed}, input {text!r}, grammar:\n{case.rules}{case.levels}")
        raise
    return sum(len(each) == 2 for each in outcomes.values())


@pytest.mark.parametrize("batch", range(BATCHES))
def test_language_trees_and_errors_are_the_definitions(batch, tmp_path):
    seeds = range(batch, SEEDS or 60, BATCHES)
    accepted = [check_grammar(seed, tmp_path, in_c=SEEDS or seed < 2) for seed in seeds]
    assert sum(accepted) > len(seeds), "the inputs hardly try the grammars"
