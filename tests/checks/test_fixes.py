"""Witnesses, fixes and `%allow`; and lint on the command line, in SARIF and under pre-commit."""

import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.helpers import parser_for

from glrbool import Diagnostic, Grammar, GrammarError, Parser, hookimpl, lint
from glrbool.host.registry import registry
from glrbool.plugin import Check
from glrbool.runtime.limits import Limits
from glrbool.testing.samples import strings
from glrbool.tools import witnesses
from glrbool.tools.fixing import edited, fix

FED = "negatively-fed-cycle"
ALLOW = f"\n%allow {FED}\n"
X = '\nX -> /[ab]/* & ~ "ab"'
SOME = "& @/.*/s"


def findings(text, code=FED):
    return [each for each in lint(Grammar.from_text(text)) if each.code == code]


def fixed(text, *plugins):
    return fix(Grammar.from_text(text), Grammar.from_text, registry(plugins), Limits())


@pytest.mark.parametrize(
    ("text", "witness", "says"),
    [
        ('S -> S | "a" & ~ "a" E\nE -> ""', "a", "ends wrongly, and accepts it"),
        ('S -> "b" | "a" "a" & ~ S', "aa", "S holds exactly if it does not"),
        ('T -> "xy" S\nS -> "a" & ~ S', "xya", "S holds exactly if it does not"),
        ('A -> "a" & ~ B\nB -> "a" & ~ A', "a", "never ends"),
        ('S -> S | "a" & ~ "b"', None, "a negation feeds that cycle"),
    ],
)
def test_a_witness(text, witness, says, monkeypatch):
    monkeypatch.undo()
    (found,) = lint(Grammar.from_text(text), disable=["contradiction"])
    assert found.witness == witness and says in found.message


def test_the_search_for_a_witness_is_bounded_where_few_prefixes_live(monkeypatch):
    monkeypatch.undo()
    tried, may_go_on = [], witnesses.may_go_on
    monkeypatch.setattr(witnesses, "may_go_on", lambda p, t: tried.append(t) or may_go_on(p, t))
    assert findings('S -> "a" S | T\nT -> T | "a" "a" & "a" & ~ "a"')[0].witness is None
    assert 20 < max(map(len, tried)) < 100


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("S -> X*", f"S -> (X {SOME})*"),
        ('S -> X+ "-" xs:X{2,}', f'S -> (X {SOME})* "-" xs:(X {SOME})*'),
        ('S -> (X & ~ "")+', f"S -> (X {SOME})+"),
        ('S -> (X "-"?)+', f'S -> (X "-"? {SOME})*'),
        ('S -> (X | "-")*', f'S -> ((X | "-") {SOME})*'),
        ("S -> S | X", "S -> X"),
        ("S -> X  # one\n  | S => again", "S -> X  # one"),
        ('S -> l:S X | "-"', f'S -> l:S (X {SOME}) | "-"'),
        ('S -> "-"? S | X', f'S -> ("-"? {SOME}) S | X'),
        ("S -> S S | X", f"S -> (S {SOME}) (S {SOME}) | X"),
        ("S -> L<X>\nL<Y> -> Y*", f"S -> L<X>\nL<Y> -> (Y {SOME})*"),
    ],
)
def test_a_fix(before, after):
    grammar, _, refusals = fixed(before + X)
    assert (grammar.source.text, refusals) == (after + X, []) and lint(grammar) == []


@pytest.mark.slow
def test_no_fix_changes_the_language_of_a_random_grammar():
    chance, mended = random.Random(1), 0
    parts = ["S", "S", "X", "Y", "Y", '"a"', '"b"?', "X*", "Y+", '(Y "a"?)+', '(X & ~ "")*']
    for _ in range(120):
        bodies = (" ".join(chance.choices(parts, k=chance.randint(1, 3))) for _ in range(2))
        text = f'S -> {" | ".join(bodies)} | Y{X}\nY -> "b"* & ~ ' + chance.choice(["X X", '"b"'])
        for found in (each for each in findings(text) if each.edits):
            old, new = (parser_for(t + ALLOW) for t in (text, edited(text, found.edits)))
            assert [w for w in strings("ab", 4) if old.accepts(w) != new.accepts(w)] == [], text
            mended += 1
    assert mended > 60


@pytest.mark.parametrize(
    "rules", ['S -> X "-" | f:S & S', 'S -> "-" X* "-"\n%lexical S\n%ignore " "']
)
def test_no_fix_is_offered_where_it_would_change_the_language(rules):
    assert [each.edits for each in findings(rules + '\nS -> "b" & ~ "a"' + X)] == [()]


def test_a_cycle_with_no_fix_in_place_says_how_to_allow_it():
    text = 'S -> T | X\nT -> S "-"?' + X
    (found,) = lint(Grammar.from_text(text))
    assert not found.edits and f"`%allow {FED} S`" in found.help
    assert parser_for(f"{text}\n%allow {FED} S").accepts("a--")


def test_what_has_no_meaning_cannot_be_allowed():
    assert findings('S -> "a" & ~ S' + ALLOW)
    with pytest.raises(GrammarError, match="its own negation"):
        parser_for('S -> "a" & ~ S' + ALLOW)


def test_allow_holds_for_its_rules_and_its_file_and_is_written_back(tmp_path):
    (tmp_path / "lib.bg").write_text("L -> X*" + X + ALLOW)
    text = '%import "lib.bg"\nS -> L " "\nT -> X+\nU -> "u"\n%ignore " "\n'
    text += "%allow unused-rule T\n%allow swallowed-terminal S\n%allow unsued-rule"
    grammar = Grammar.from_text(text, import_paths=[tmp_path])
    for each in grammar, Grammar.from_text(str(grammar)):
        found = {(d.code, *d.symbols) for d in lint(each)}
        assert found == {(FED, "T"), ("unused-rule", "U"), ("unknown-check",)}
        assert Parser(each).grammar is each
    with pytest.raises(GrammarError, match="V has no rule"):
        Grammar.from_text('S -> "a"\n%allow unused-rule V')


def test_the_check_of_names_can_be_turned_off_like_any_other(cli, tmp_path):
    (tmp_path / "g.bg").write_text(text := 'S -> "a"\n%allow from-a-plugin\n')
    assert cli("lint", "g.bg", "--strict").status == 1
    assert cli("lint", "g.bg", "--strict", "--disable", "unknown-check").status == 0
    assert lint(Grammar.from_text(text + "%allow unknown-check")) == []


def test_the_help_keeps_a_hash_that_is_text():
    (found,) = findings('S -> (X " #"?  # note\n /#/?)*' + X)
    assert f'write `((X " #"? /#/?) {SOME})*`' in found.help


LET = 'S -> K /[a-z]+/\nK -> "let"\n%ignore " "\n#'
NAME = 'S -> N\nN -> W & ~ "if"\nW -> /[a-z]/+\n%token N\n'


@pytest.mark.parametrize(
    ("code", "warns", "cure"),
    [
        ("unused-precedence", 'E -> E "+" E | "(" E? ")"\n%left "+"\n%left "("', ('%left "("', "")),
        ("keyword-boundary", LET, ('"let"', '"let" !/[a-z]/')),
        ("keyword-boundary", LET, ("#", "%longest")),
        ("token-stops-in-keyword", NAME, ("%token N", "%token W")),
        ("token-stops-in-keyword", NAME + "%longest", ("S -> N", 'S -> "if" N')),
    ],
)
def test_a_new_warning_and_its_cure(code, warns, cure):
    assert len(findings(warns, code)) == 1 and not findings(warns.replace(*cure), code)


def test_a_plugins_edit_is_made_only_if_it_keeps_the_language():
    def spelling(grammar):
        for old, new in ("'a'", '"a"'), ("'b'", '"c"'):
            if (start := grammar.source.text.find(old)) >= 0:
                place = grammar.places[grammar.start]
                yield Diagnostic.at(place, "quotes", old, edits=[(start, start + 3, new)])

    class Plugin:
        @hookimpl
        def glrbool_checks(self):
            return {"quotes": Check(spelling)}

    grammar, made, ((_, reason),) = fixed("S -> 'a' 'b'", Plugin())
    assert (grammar.source.text, made) == ("S -> \"a\" 'b'", 1) and '"ab"' in reason


def test_a_plugins_edit_is_not_made_if_it_drops_a_long_rival():
    text, useless = 'S -> /[a-z]/+ | "a" & "implements"\n%longest', ' | "a" & "implements"'

    def dead_code(grammar):
        if (start := grammar.source.text.find(useless)) >= 0:
            edits = [(start, start + len(useless), "")]
            yield Diagnostic.at(grammar.places["S"], "dead-code", "never matches", edits=edits)

    class Plugin:
        @hookimpl
        def glrbool_checks(self):
            return {"dead-code": Check(dead_code)}

    assert not parser_for(text).accepts("implements")
    assert parser_for(text.replace(useless, "")).accepts("implements")
    _, made, ((_, reason),) = fixed(text, Plugin())
    assert made == 0 and '"implements"' in reason


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16-be", "cp1252"])
def test_the_rest_of_the_file_stays(cli, tmp_path, codec):
    mark = "\ufeff" * (codec == "utf-16-be")
    text = f"{mark}# é\r\nS -> X*  # list{X}\r\n"
    (path := tmp_path / "g.bg").write_bytes(text.encode(codec))
    flags = ["--encoding", "cp1252"] * (codec == "cp1252")
    status, out, _ = cli("lint", "--diff", "g.bg", *flags)
    assert status == 1 and f"\n+S -> (X {SOME})*  # list\n" in out
    assert cli("lint", "--fix", "g.bg", *flags).status == 0
    assert path.read_bytes() == text.replace("X*", f"(X {SOME})*").encode(codec)


def test_disable_compare_and_words_take_a_cycle(cli, tmp_path):
    (tmp_path / "old.bg").write_text('S -> (X "-"?)+' + X)
    (tmp_path / "new.bg").write_text(f'S -> (X "-"? {SOME})+' + X)
    assert cli("lint", "old.bg", "--disable", FED).status == 0
    assert "did you mean" in cli("lint", "old.bg", "--disable", "unused-rules").err
    assert cli("compare", "old.bg", "new.bg", "--max-length", "2").out.startswith(
        '"" is accepted by old'
    )
    assert cli("words", "old.bg", "--max-length", "0").out == '""\n'


def test_sarif(cli, tmp_path):
    def results(text):
        (tmp_path / "g.bg").write_text(text)
        (run,) = json.loads(cli("lint", "g.bg", "absent.bg", "--format", "sarif").out)["runs"]
        assert not run["invocations"][0]["executionSuccessful"]
        assert all(rule["shortDescription"]["text"] for rule in run["tool"]["driver"]["rules"])
        return run["results"]

    (cycle, absent), (moved, _) = results("S -> X*" + X), results("\n\nS -> X*" + X)
    assert absent["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "absent.bg"
    assert cycle["partialFingerprints"] == moved["partialFingerprints"]
    (replacement,) = cycle["fixes"][0]["artifactChanges"][0]["replacements"]
    region = {"startLine": 1, "startColumn": 6, "endLine": 1, "endColumn": 8}
    assert (
        replacement["deletedRegion"]
        == cycle["locations"][0]["physicalLocation"]["region"]
        == region
    )


@pytest.mark.builds
def test_pre_commit_runs_the_hooks(tmp_path, monkeypatch):
    def run(folder, *command):
        return subprocess.run(command, cwd=folder, capture_output=True, text=True)

    root, hooks, user = Path(__file__).parents[2], tmp_path / "hooks", tmp_path / "user"
    shutil.copytree(root, hooks, ignore=shutil.ignore_patterns(".[!p]*", "*.so", "tests", "build"))
    user.mkdir()
    (user / "g.bg").write_text("S -> X*" + X + '\n%accept "b"\n')
    (user / ".pre-commit-config.yaml").write_text(
        f"repos: [{{repo: '{hooks}', rev: HEAD, hooks: "
        "[{id: glrbool-lint, args: [--fix]}, {id: glrbool-test}]}]"
    )
    for folder in hooks, user:
        for command in ["init"], ["add", "."], ["commit", "-m", "first"]:
            run(
                folder, "git", "-c", "user.name=test", "-c", "user.email=test@example.org", *command
            )
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "cache"))
    first, second = (run(user, sys.executable, "-m", "pre_commit", "run", "-a") for _ in range(2))
    assert "files were modified" in first.stdout and second.returncode == 0, first.stdout
