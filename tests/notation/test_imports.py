"""Grammars in several files."""

import json
import os
import pickle

import pytest
from support.helpers import rejection, shape

from glrbool import Grammar, GrammarError, LimitError, Limits, Parser, lint, render


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(main, **others):
        for name, text in {"main_bg": main, **others}.items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, "utf-8")
        return Grammar.from_file("main.bg")

    return load


def faults(load, main, **others):
    with pytest.raises(GrammarError) as caught:
        load(main, **others)
    return [(each.path, each.line, each.message) for each in caught.value.diagnostics]


def test_a_name_means_its_own_files_rule_and_then_the_importers(load):
    grammar = load(
        '%import "lib/pair.bg" "lib/value.bg"\nTop -> Pair Item\nItem -> "!"\nSign -> "="',
        lib__pair_bg="Pair -> Item Sign Value\nItem -> /[a-z]+/\n%accept 'no'\n%start Item",
        lib__value_bg='%import "../digits.bg"\nValue -> Digits\nSign -> ":"',
        digits_bg="Digits -> /[0-9]+/",
    )
    assert not grammar.examples and not lint(grammar)
    for each in grammar, Grammar.from_text(str(grammar)), pickle.loads(pickle.dumps(grammar)):
        assert each == grammar
        tree = Parser(each).parse("ab=1!")
        assert shape(tree) == "Top(Pair(Item(ab) Sign(=) Value(Digits(1))) Item(!))"


def test_a_file_that_two_import_is_read_once(load):
    grammar = load(
        '%import "a.bg" "b.bg"\nS -> A B',
        a_bg='%import "e.bg"\nA -> E ";"',
        b_bg='%import "./e.bg"\nB -> E',
        e_bg='E -> E "+" E | "1"\n%left "+"',
    )
    assert list(grammar.nonterminals) == ["S", "A", "B", "E"]
    assert Parser(grammar).forest("1+1+1;1").count() == 1


def test_directives_come_too_and_levels_stand_at_the_import(load):
    grammar = load(
        '%left "<"\n%import "lib.bg"\n%left "*"\nE -> E ("<" | "*") E | Sum | Word',
        lib_bg='Sum -> E "+" E\n%left "+"\nWord -> "a"+\nUnused -> "b"\n%token Word Unused\n'
        '%ignore C\nC -> "#"',
    )
    assert [level.members for level in grammar.precedence] == [('"<"',), ('"+"',), ('"*"',)]
    assert grammar.lexis.tokens == ("Word",) and "Unused" not in grammar.nonterminals
    tree = Parser(grammar).parse("aa#<a+a*a", ambiguity="error")
    assert [child.text for child in tree.children] == ["aa", "<", "a+a*a"]


def test_an_unused_token_still_competes_and_layout_is_shared(load):
    lib = 'Arrow -> "->"\n%token Arrow\n%indent N I D\nLine -> "-" ">"? N'
    grammar = load('%import "lib.bg"\n%indent N I D\nS -> Line (I S D)?', lib_bg=lib)
    for each in grammar, Grammar.from_text(str(grammar)):
        assert Parser(each).accepts("-\n -") and not Parser(each).accepts("->")
    assert not lint(grammar)


def test_abnf_prose_stands_for_another_files_rule(load):
    grammar = load(
        '%import "one.abnf" "two.abnf" "three.abnf"\n%start line',
        one_abnf="line = Host port\nHost = <host, see [URI]>\nport = <port, see [TWO]>",
        two_abnf='port = <port, see [URI]>\nHOST = "no"\nidle = <anything at all>',
        three_abnf='host = 1*ALPHA\nPORT = ":" 2DIGIT',
    )
    assert shape(Parser(grammar).parse("a:80")) == (
        "line(host(ALPHA(a)) PORT(: DIGIT(8) DIGIT(0)))"
    )


def test_an_undefined_name_is_an_error_only_if_the_start_reaches_it(load):
    lib = 'A -> "a"\nB -> "b" Missing\nC -> "c" !Absent'
    grammar = load('%import "lib.bg"\nS -> A\nIdle -> B', lib_bg=lib)
    assert Parser(grammar).accepts("a")
    assert {each.path for each in lint(grammar)} == {"main.bg"}
    assert faults(load, '%import "lib.bg"\nS -> B C a') == [
        ("lib.bg", 2, "Missing has no rule"),
        ("lib.bg", 3, "Absent has no rule"),
        ("main.bg", 2, "a has no rule"),
    ]


@pytest.mark.parametrize(
    ("main", "lib", "path", "says"),
    [
        ('%import "lob.bg"\nS -> A', 'A -> "a"', "main.bg", "no file or bundled grammar"),
        ('%import "."\nS -> A', "", "main.bg", "no file or bundled grammar"),
        ('%import "a\\0"\nS -> A', "", "main.bg", "no file or bundled grammar"),
        ('%import "main.bg"\nS -> "a"', "", "main.bg", "main.bg imports main.bg"),
        ('%import "lib.bg"\nS -> A', '%import "main.bg"', "lib.bg", "cannot import each other"),
        ('%import "lib.bg"\nS -> A', 'A -> ("a"', "lib.bg", "never closed"),
        ('%import "lib.bg"', 'A -> "a"', "main.bg", "no rule of its own"),
        ('%import "lib.bg"\nS -> "+"\n%left "+"', '%right "+" "+"', "lib.bg", "already has"),
        ('%import "lib.bg"\nS -> "+"\n%word /a/', "%word /b/", "lib.bg", "already given"),
    ],
)
def test_a_fault_points_into_its_file(load, main, lib, path, says):
    [(found, _, message)] = faults(load, main, lib_bg=lib)
    assert found == path and says in message


def test_findings_and_rejections_name_the_right_file(load):
    lib = '\n\nMany<X> -> X*\nName -> /[a-z]+/ & ~ "if"'
    grammar = load('%import "lib.bg"\nS -> Many<"1"?> Name', lib_bg=lib)
    [found] = lint(grammar)
    assert (found.code, found.path, found.line) == ("infinite-ambiguity", "lib.bg", 3)
    assert "::: main.bg:2:6" in str(pickle.loads(pickle.dumps(found)))
    [result] = json.loads(render([found], "sarif"))["runs"][0]["results"]
    assert (
        result["relatedLocations"][-1]["physicalLocation"]["artifactLocation"]["uri"] == "main.bg"
    )
    assert "lib.bg, line 4" in str(rejection(Parser(grammar), "if"))


def test_text_opens_only_what_is_under_import_paths(tmp_path):
    (tmp_path / "lib").mkdir()
    for path in tmp_path / "lib" / "a.bg", tmp_path / "secret.bg":
        path.write_text('A -> "a"')
    assert Grammar.from_text('%import "a.bg"\nS -> A', import_paths=[tmp_path / "lib"]).rules[1:]
    assert Parser(Grammar.from_text('%import "json"\n%start Array')).accepts("[ 1 ]")
    for name, paths in [
        (tmp_path / "secret.bg", []),
        (tmp_path / "secret.bg", [tmp_path / "lib"]),
        ("../secret.bg", [tmp_path / "lib"]),
    ]:
        with pytest.raises(GrammarError, match="import_paths"):
            Grammar.from_text(f"%import {os.fspath(name)!r}\nS -> A", import_paths=paths)


def test_imports_count_towards_the_size_limit(load):
    load('%import "lib.bg"\nS -> A', lib_bg='A -> "a"' + " " * 90)
    with pytest.raises(LimitError, match=r"lib\.bg and its importers"):
        Grammar.from_file("main.bg", limits=Limits(max_grammar=100))


def test_a_long_chain_of_imports(load):
    chain = {f"f{n}_bg": f'%import "f{n + 1}.bg"\nA{n} -> A{n + 1}' for n in range(120)}
    assert Parser(load('%import "f0.bg"\nS -> A0\nA120 -> "a"', **chain, f120_bg="")).accepts("a")
