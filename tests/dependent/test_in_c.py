"""Dependent terminals in the C core and in generated C, against the Python engine."""

import random
import shutil
import subprocess
from pathlib import Path

import pytest
from support.helpers import fast_engine, parser_for
from support.twins import COUNTED, counted_inputs, facts, python_twin

import glrbool
from glrbool import GrammarError, LimitError, Limits, Words
from glrbool.emit.c import generate_c
from glrbool.native.tables import Tables

needs_core = pytest.mark.skipif(not glrbool.NATIVE, reason="the C core is not in use")

NETSTRINGS = 'All -> One*\nOne -> _size:/[0-9]+/ ":" data:/./s{_size} ","'
LONG = 'S -> L+\nL -> "[" _level:/=*/ "[" ... "]" =_level "]"\n%token L\n%ignore " "'
SCANNERS = {"padded": lambda text, start, size: min(len(text), start + 4 * int(size))}


def same_facts(parser, texts):
    """Asserts that both engines agree, and returns the number of accepted texts."""
    twin = python_twin(parser)
    found = [facts(parser, text) for text in texts]
    assert found == [facts(twin, text) for text in texts]
    return sum(each[0] for each in found)


@needs_core
@pytest.mark.parametrize("rules", COUNTED)
def test_counts_at_and_past_every_boundary(rules):
    texts = counted_inputs(random.Random(rules), rules, 120)
    assert 0 < same_facts(parser_for(rules), texts) < len(texts)


@needs_core
@pytest.mark.parametrize("pair", ["ab", "éè", "αβ", "😀😁"])
def test_characters_of_every_width_are_told_apart(pair):
    one, other = pair
    tags = parser_for('E -> "<" tag:/[^<>\\/]+/ ">" E* "</" =tag ">"')
    assert same_facts(tags, [f"<x{one}></x{one}>", f"<x{one}></x{other}>", f"<{one}></"]) == 1
    quoted = parser_for(f'S -> q:/./ ... =q ... "{one}" ... (/{other}+/ | "-")')
    texts = [one + other + one * 2 + other, other + one * 2 + other + one + "-", one + other * 3]
    assert same_facts(quoted, texts) == 2


@needs_core
def test_long_inputs_whose_paths_have_many_fields():
    """Nodes are split at nearly every position, and there are enough of them to be collected."""
    chance = random.Random(0)
    for rules in [
        "S -> (/./ | n:/[0-9]/ /./* /./{n})*",
        'S -> /./* & ~ /./* x:/./ /./* =x =x =x =x "!"',
        'S -> (x:/[0-9]/ ... =x | /./)* & /./* "1"',
    ]:
        texts = ["".join(chance.choices("0123", k=size)) + "1" for size in (12, 50)]
        assert same_facts(parser_for(rules), [*texts, texts[0] + "\n"]) == 2


@needs_core
@pytest.mark.parametrize(("starts", "first"), [("/a / _e | _e", "a"), ("_e | /a / _e", "a ")])
def test_fields_that_differ_by_ignored_text_keep_their_own_ends(starts, first):
    rules = f'S -> ({starts}) {{}}\n_e -> x:/a ?/ /a/? "-" y:=x\n%ignore " "'
    tree = parser_for(rules.format("")).forest("a a-a ").first
    assert tree["x"].text == tree["y"].text == first
    accepted = [parser_for(rules.format(f"& @/.*{last}/")).accepts("a a-a ") for last in "a -"]
    assert accepted == [True, True, False]


@needs_core
def test_words_are_the_same_by_their_labels():
    parser = parser_for("S -> x:/\\w+/ /\\w+/ =x")
    labelled = [Words("A b c", [(x, 0, 1), ("b", 2, 3), ("n", 4, 5)]) for x in "nm"]
    assert same_facts(parser, [*labelled, ["a", "b", "a"], ["a", "b", "b"], ["a", "b"]]) == 2


@needs_core
def test_a_long_search_or_count_hears_the_time_limit():
    for rules, text in [
        ('S -> "<" ... ("a" /a+/ "b")', "<" + "a" * 1_000_000),
        ('S -> (n:/[0-9]+/ ":" /[0-9]+:/{n} "!" | /[0-9]+:/)*', "99999:" * 200_000),
    ]:
        parser = parser_for(rules, limits=Limits(timeout=0.3))
        with pytest.raises(LimitError, match="timeout"):
            parser.accepts(text)


def test_only_scanners_and_regexes_without_automata_call_back():
    def callbacks(rules):
        tables = Tables(fast_engine(parser_for(rules, scanners=SCANNERS)).program)
        return sum(t.needs_host(n) for t in tables.family for n in t.tried_matchers())

    assert not any(map(callbacks, [NETSTRINGS, LONG, *COUNTED]))
    assert callbacks("S -> n:/[0-9]/ @padded(n)") == 1


@pytest.mark.parametrize(
    ("rules", "written", "said"),
    [
        ('S -> "a" n:/[0-9]/ @padded(n)', "@padded(n)", "the scanner @padded"),
        ('S -> "a" T\nT -> n:/[0-9]/ @padded(n)\n%token T', "@padded(n)", "the scanner @padded"),
        ("S -> n:/[0-9]/ /(.)\\1/{n}", "/(.)\\1/", "no automaton"),
    ],
)
def test_generated_c_refuses_what_needs_python_at_its_place(rules, written, said):
    parser = parser_for(rules, scanners=SCANNERS)
    with pytest.raises(GrammarError) as caught:
        generate_c(parser.grammar, fast_engine(parser).program, "made")
    (fault,) = caught.value.diagnostics
    assert fault.code == "needs-python" and said in fault.message
    assert rules.splitlines()[fault.line - 1][fault.column - 1 :].startswith(written)


@pytest.mark.builds
@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_generated_c_counts_characters_and_reports_bytes(tmp_path):
    parser = parser_for(NETSTRINGS)
    source, header = generate_c(parser.grammar, fast_engine(parser).program, "made")
    (tmp_path / "made.c").write_text(source, "utf-8")
    (tmp_path / "made.h").write_text(header, "utf-8")
    shutil.copy(Path(__file__).parents[1] / "released" / "program.c", tmp_path)
    subprocess.run(["cc", "program.c", "made.c", "-o", "program"], cwd=tmp_path, check=True)
    texts = [each.encode() for each in ("2:é😀,", "6:é😀,")]
    good, bad = subprocess.check_output([tmp_path / "program", *texts], text=True).splitlines()
    assert "(One - 0 9 (- - 0 1) (- - 1 2) (- - 2 8) (- - 8 9))" in good
    assert bad.startswith("accepts 0 offset 2 ")
