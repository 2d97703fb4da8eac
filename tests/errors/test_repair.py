"""`expected`, `repair` and `parse --recover`."""

import json
import pickle
import random
import runpy

import pytest
from support.helpers import bundled, parser_for, rejection
from support.twins import FAMILIES, python_twin, sample

from glrbool import Grammar, ParseError, Parser, Repair, Words
from glrbool.emit.python import generate
from glrbool.regex.samples import regex_samples
from glrbool.runtime.repair import repairing
from glrbool.runtime.repair.trials import Trials

LET = 'S -> ("let" Name ";")*  Name -> /[a-z]+/ & ~ ("let" | "x")  %word /[a-z]/  %ignore / +/'


def checked(parser, text):
    """The repair, which has all that is promised of one."""
    repair, edited = parser.repair(text), text
    for start, end, replacement in reversed(repair.edits):
        edited = edited[:start] + replacement + edited[end:]
    bounds = [offset for edit in repair.edits for offset in edit[:2]]
    assert repair.text == edited and bounds == sorted(bounds)
    if repair.tree is None:
        assert "no repair was found" in str(repair.errors[-1])
    else:
        assert repair.tree == parser.parse(edited) and len(repair.errors) == len(repair.edits)
    if repair.errors:
        first, alone = repair.errors[0], rejection(parser, text)
        assert vars(first) == vars(alone)
    return repair


@pytest.mark.parametrize(
    ("name", "text", "mended"),
    [
        ("json", "[1]", "[1]"),
        ("json", "[1,,2]", "[1,2]"),
        ("json", "[1,]", "[1]"),
        ("json", '{"a":1\n "b":2}', '{"a":1,\n "b":2}'),
        ("json", '{"a": [[{"b": [2', '{"a": [[{"b": [2]}]]}'),
        ("json", '[["a', '[["a"]]'),
        ("lua", "if x print(1) end", "if x then print(1) end"),
        ("lua", "a.b == 1 then y() end", "if a.b == 1 then y() end"),
        ("lua", "local end = 1", "local x = 1"),
        ("lua", "x = 1 end", "x = 1 "),
        ("lua", 'x = "a\ny = 1', 'x = "a"\ny = 1'),
        ("lua", "x = 1 --[[ a\nb c", "x = 1 --[[ a\nb c]]"),
        ("blocks", "if a:\nb", "if a:\n    b"),
        ("blocks", "if a:\n    b\n  c", "if a:\n    b\n    c"),
        ("blocks", "a = 1 b = 2", "a = 1\nb = 2"),
        ("blocks", "f(1\nx = 2", "f(1)\nx = 2"),
        ("blocks", "  a", "a"),
        ("xml", "<a><b>text</c></a>", "<a><b>text</b></a>"),
        ("xml", "<one><two>text", "<one><two>text</two></one>"),
        ("anbncn", "aabbc", "aabbcc"),
        ("declarations", "var ab; ab = ac;", "var ab; ab = ab;"),
    ],
)
def test_the_edit_that_was_meant(name, text, mended):
    assert checked(bundled(name), text).text == mended


def test_faults_that_follow_each_other_at_once():
    text = "[" + " ".join(map(str, range(50))) + "]"
    assert checked(bundled("json"), text).text.startswith(str(list(range(45)))[:-1])


def test_a_made_up_name_is_no_forbidden_one(engine):
    repair = checked(parser_for(LET, engine=engine), "let ; let b; let c; let x; let d;")
    assert [error.offset for error in repair.errors] == [4, 24]
    assert repair.text.startswith("let y")


def test_errors_and_offsets_are_those_of_the_input():
    text = '[[1 2], [3, 4],\n {"a":: 1}, [5, 6] [7]]'
    repair = pickle.loads(pickle.dumps(checked(bundled("json"), text)))
    assert [(error.line, error.column) for error in repair.errors] == [(1, 5), (2, 7), (2, 20)]
    assert text.splitlines()[1] in str(repair.errors[2]) and 'insert ","' in str(repair.errors[2])
    digits = [offset for offset, each in enumerate(repair.text) if each.isdigit()]
    assert "".join(text[repair.original(offset)] for offset in digits) == "12341567"
    assert repair.original(len(repair.text)) == len(text)


def test_it_says_when_it_skips_and_when_it_gives_up():
    (skipping,) = checked(bundled("json"), "[1, : : : : : : 2]").errors
    assert "skips ahead" in str(skipping)
    assert checked(bundled("json"), "[1, " + ": " * 1000 + "2]").tree is None


def test_the_budget_ends_a_repair(monkeypatch):
    monkeypatch.setattr(repairing, "_BUDGET_FOR_ALL", 1_000)
    repair = checked(bundled("json"), "[" + "[1 2], " * 500 + "0]")
    assert repair.tree is None and 10 < len(repair.errors) < 500


def test_the_work_for_a_fault_does_not_grow_with_the_text(monkeypatch):
    made = []
    monkeypatch.setattr(repairing, "Trials", lambda *given: made.append(Trials(*given)) or made[-1])
    for faults in 2, 20:
        assert (
            len(checked(bundled("lua"), ("x = {1 2}\n" + "f(y)\n" * 50) * faults).errors) == faults
        )
    assert made[1].work < 15 * made[0].work


@pytest.mark.parametrize("family", FAMILIES)
def test_random_grammars_in_c_and_in_python(family):
    for seed in range(4):
        parser, texts = sample(family, seed)
        for text in [each for each in texts if isinstance(each, str)][-2:]:
            ours, twins = checked(parser, text[:40]), python_twin(parser).repair(text[:40])
            assert (ours.edits, ours.tree) == (twins.edits, twins.tree)


@pytest.mark.parametrize("name", ["lua", "blocks", "json", "xml"])
@pytest.mark.slow
def test_a_fault_after_a_long_stretch_is_found_from_saved_graphs(name):
    """The judge is a parse from the start."""
    parser, chance = bundled(name), random.Random(name)
    piece = max((each.text for each in parser.grammar.examples if each.accepted), key=len)
    piece = "<b c='d'>e</b>" if name == "xml" else piece
    glue, around = {"json": (",", "[{}]"), "xml": ("", "<a>{}</a>")}.get(name, ("\n", "{}"))
    for _ in range(2):
        text = around.format(glue.join([piece] * 30))
        for cut in sorted(chance.sample(range(len(text)), 3), reverse=True):
            text = text[:cut] + chance.choice("=),") + text[cut:]
        repair = checked(parser, text)
        growth = 0
        for error, (start, end, replacement) in zip(repair.errors, repair.edits, strict=False):
            assert rejection(parser, text).offset - growth == error.offset
            text = text[: start + growth] + replacement + text[end + growth :]
            growth += len(replacement) - end + start


def test_words():
    parser = Parser(Grammar.from_text("%token N\n%%\ne: N | e '+' N | '(' e ')';", syntax="yacc"))
    assert parser.repair(["(", "N", "+", "N"]).text == "( N + N )"
    assert parser.expected(Words("1", [("N", 0, 1)])) == ('"+"',)
    with pytest.raises(ValueError, match="white space"):
        parser.repair(Words("12", [("N", 0, 1), ("N", 1, 2)]))


@pytest.mark.parametrize(
    ("name", "prefix", "terminals"),
    [
        ("anbncn", "aab", ('"b"',)),
        ("anbncn", "abc", ()),
        ("json", '{"a" ', ('":"',)),
        ("lua", "for i, j -- note", ('","', '"in"')),
        ("blocks", "if a:\n", ("Indent",)),
        ("blocks", "def f(a\n", ('")"', '","')),
        ("blocks", "pass", ("Newline",)),
    ],
)
def test_what_may_come_next(name, prefix, terminals):
    assert bundled(name).expected(prefix) == terminals


@pytest.mark.parametrize(
    ("name", "prefix"), [("anbncn", "ba"), ("lua", "local end"), ("lua", "x = $")]
)
def test_a_wrong_prefix(name, prefix):
    with pytest.raises(ParseError):
        bundled(name).expected(prefix)


def test_a_generated_module(cli, tmp_path):
    cli("generate", "lua", "-o", "made.py")
    made, text = runpy.run_path(str(tmp_path / "made.py")), "x = {1 2} if a print(1 +) end"
    ours, theirs = bundled("lua").repair(text), made["repair"](text)
    assert (ours.edits, list(map(str, ours.errors))) == (
        theirs.edits,
        list(map(str, theirs.errors)),
    )
    assert made["expected"]("goto") == bundled("lua").expected("goto")


def test_the_command_line(cli):
    text = '[[1 2], [3, 4],\n{"a" 1}]'
    status, out, err = cli("parse", "json", "--recover", "-s", text)
    assert (status, out) == (1, "") and 'insert ","' in err and 'insert ":"' in err
    found = json.loads(cli("parse", "json", "--recover", "--format", "json", "-s", text).out)
    assert (len(found["errors"]), found["edits"]) == (2, [[3, 3, ","], [20, 20, ":"]])
    assert cli("parse", "json", "--recover", "-s", "[]") == cli("parse", "json", "-s", "[]")


def test_samples_of_a_regex_wait_until_they_are_needed_but_generated_modules_have_them(tmp_path):
    regex_samples.cache_clear()
    parser = Parser(Grammar.from_text('S -> "n" /[3-9]{2}/ ";"'))
    assert parser.accepts("n45;") and not regex_samples.cache_info().currsize
    assert parser.repair("n;").text == "n33;"
    (tmp_path / "made.py").write_text(generate(parser._backend.program))
    assert runpy.run_path(str(tmp_path / "made.py"))["repair"]("n;").text == "n33;"


def test_every_offset_maps_back_across_each_kind_of_edit():
    edits = [(0, 0, "<"), (1, 3, ""), (4, 5, "XYZ"), (5, 5, "+"), (6, 9, "-"), (10, 10, ">")]
    repair = Repair([], edits, "<adXYZ+f-j>", None)  # from "abcdefghij"
    assert list(map(repair.original, range(12))) == [0, 0, 3, 4, 4, 4, 5, 5, 6, 9, 10, 10]


def test_kept_text_maps_to_itself_and_new_text_to_its_edit():
    text = '{"a" 1, "b": [1,, 2], "c"= 3, "d": [4]'
    repair = checked(bundled("json"), text)
    origins = list(range(len(text) + 1))
    for start, end, replacement in reversed(repair.edits):
        origins[start:end] = [start] * len(replacement)
    assert len(repair.edits) == 4
    assert list(map(repair.original, range(len(repair.text) + 1))) == origins
