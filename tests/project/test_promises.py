"""What each release offered still works, and what it stored still opens.

A folder of tests/released/ was written by that release itself, through record.py.
"""

import gzip
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from released import record
from support.helpers import shape

from glrbool import Grammar, Parser, Words, lint

FOLDERS = sorted(path.parent for path in Path(__file__).parents[1].glob("released/*/facts.json"))
since_0_2 = pytest.mark.parametrize("release", FOLDERS[1:], ids=lambda folder: folder.name)


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def facts(release):
    return json.loads((release / "facts.json").read_text())


@pytest.fixture
def stored(release):
    return pickle.loads((release / "stored.pickle").read_bytes())


def test_every_call_that_worked_still_does(facts):
    current = record.signatures()
    for name, old in facts["signatures"].items():
        new = current[name]
        by_position = [each for each in old if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert [each[:2] for each in new[: len(by_position)]] == [p[:2] for p in by_position], name
        assert {each[0] for each in old} <= {each[0] for each in new}, name
        required = ({p[0] for p in each if not p[2] and "VAR" not in p[1]} for each in (new, old))
        assert set.issubset(*required), name


def test_commands_and_flags_remain(facts):
    current = record.flags()
    assert all(set(old) <= set(current[command]) for command, old in facts["flags"].items())


# Recorded outcomes that were wrong, with the right ones. The rule for `if` takes that keyword and
# fails at the `=`, which is further than the start of the forbidden name.
CORRECTED = {"blocks": {"if = 1": 3}}


def test_grammars_give_the_same_trees_and_rejections(release, facts):
    for name, outcomes in facts["outcomes"].items():
        grammar = Grammar.from_file(release / "grammars" / f"{name}.bg")
        assert record.outcomes(Parser(grammar)) == outcomes | CORRECTED.get(name, {}), name


def test_configuration_is_read(release, cli, tmp_path):
    shutil.copy(release / "configuration.toml", tmp_path / "glrbool.toml")
    table = json.loads(cli("table", "anbncn").out)
    assert (table["table"], table["k"]) == ("slr", 2)


def test_pickled_grammars_and_parsers_work(stored, facts):
    for parser in stored["parser"], Parser(stored["grammar"], engine="networkx"):
        assert record.outcomes(parser) == facts["outcomes"]["notation"]
    fresh = Grammar.from_text(stored["grammar"].source.text)
    assert stored["grammar"] == fresh and stored["grammar"].rules == fresh.rules
    assert stored["grammar"].forms.items() <= fresh.forms.items()
    assert stored["grammar"].terminals == fresh.terminals
    assert stored["diagnostics"] == lint(stored["grammar"]) != []
    assert stored["parser"].limits.timeout == 60 and stored["parser"].table.k == 2
    assert shape(stored["matrix parser"].parse("(x)")) == "S(( S(x) ))"
    assert shape(stored["repeating parser"].parse("ab")) == "S(Word(a b))"
    assert "actions" in str(stored["yacc grammar"].notes[0])


def test_pickled_trees_and_errors_are_whole(stored):
    assert stored["tree"] == stored["parser"].parse("1 + 2,\n word")
    assert (stored["tree"].children[-1].line, stored["tree"].children[-1].column) == (2, 2)
    assert stored["tree of words"] == stored["parser"].parse(["1", "+", "2"])
    assert stored["shared tree"] == Parser(Grammar.bundled("wcw")).parse("abcab")
    rejected, ambiguous, faulty, limited, unable = stored["errors"]
    assert (rejected.offset, '"-"' in rejected.expected, "1 +" in str(rejected)) == (3, True, True)
    assert (ambiguous.rule, ambiguous.end) == ("S", 3)
    assert "Missing" in str(faulty.diagnostics[0]) and "max_grammar" in str(limited)
    assert "sarif" in str(unable)


@since_0_2
def test_pickled_parsers_keep_their_tokens_conditions_and_imports(stored, facts):
    for name, parser in stored["parsers by grammar"].items():
        assert record.outcomes(parser) == facts["outcomes"][name]
        assert record.outcomes(Parser(parser.grammar, engine="networkx")) == facts["outcomes"][name]
    digits = stored["parser with a condition"]
    assert digits.accepts("12") and not digits.accepts("1a")
    assert shape(stored["antlr parser"].parse("1 + 2*3")) == "e(e(N(1)) + e(e(N(2)) * e(N(3))))"


@since_0_2
def test_pickled_fields_words_repairs_and_fixes_are_whole(stored):
    parser, tree = stored["parsers by grammar"]["features"], stored["tree with fields"]
    assert tree == parser.parse("a = #123; /* note */ b")
    assert tree["entries"][0]["value"].text == "#123"
    assert "/* note */" in [token.text for token in tree.ignored()]
    assert stored["tree of a lexer's words"] == parser.parse(Words("A;B", record.LEXED))
    repair = stored["repair"]
    assert repair.tree == parser.parse(repair.text) and repair.errors[0].offset == 9
    assert repair.original(len(repair.text)) == len("a = #123 b")
    assert stored["diagnostics with a fix"][0].edits


@since_0_2
@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.parametrize("header", ["regenerated", "released"])
def test_a_c_program_prints_the_same_with_a_regenerated_parser(release, cli, tmp_path, header):
    grammar = release / "grammars" / "features.bg"
    assert cli("generate", grammar, "-o", "made.c").status == 0
    shutil.copy(release / "c" / "program.c", tmp_path)
    if header == "released":
        shutil.copy(release / "c" / "made.h", tmp_path)
    printed = record.run_c_program(tmp_path, grammar)
    assert printed == (release / "c" / "output.txt").read_text("utf-8")


def test_what_was_opened_can_be_stored_again(stored):
    again = pickle.loads(pickle.dumps(stored))
    assert again["tree"] == stored["tree"] == again["parser"].parse("1 + 2,\n word")


@pytest.mark.parametrize("regenerated", [False, True])
def test_a_generated_module_runs_and_opens_its_pickles(release, cli, tmp_path, regenerated):
    (tmp_path / "made.py").write_bytes(gzip.decompress((release / "made.py.gz").read_bytes()))
    if regenerated:
        assert cli("generate", release / "grammars" / "notation.bg", "-o", "made.py").status == 0
    code = (
        "import made, pickle, sys; tree = pickle.load(sys.stdin.buffer);"
        "print(tree == made.with_limits(made.Limits(timeout=60)).parse('1+2'), made.accepts('01'))"
    )
    pickled = (release / "made-tree.pickle").read_bytes()
    out = subprocess.check_output([sys.executable, "-SBc", code], cwd=tmp_path, input=pickled)
    assert out.split() == [b"True", b"False"]
