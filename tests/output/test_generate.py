"""Generated modules."""

import ast
import gzip
import runpy
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from support.helpers import rejection, sound_grammar

from glrbool import Grammar, Parser, Token, Transformer, Tree, render, runtime
from glrbool.testing.samples import strings


def outline(node):
    parts = [list(map(outline, each)) for each in getattr(node, "conjuncts", ())]
    return getattr(node, "name", None), node.start, node.end, parts


@pytest.mark.parametrize("seed", range(10))
def test_the_same_trees_counts_and_errors(cli, tmp_path, seed):
    (tmp_path / "g.bg").write_text(sound_grammar(seed))
    table = {"table": "slr", "k": 2} if seed % 2 else {"table": "lalr", "k": 1}
    assert (
        cli("generate", "g.bg", "-o", "made.py", "--table", table["table"], "-k", table["k"]).status
        == 0
    )
    made, parser = runpy.run_path("made.py"), Parser(Grammar.from_file("g.bg"), **table)
    for text in strings("ab", 3):
        if parser.accepts(text):
            assert made["accepts"](text) and not isinstance(made["parse"](text), Tree)
            assert outline(made["parse"](text)) == outline(parser.parse(text))
            assert made["forest"](text).count() == parser.forest(text).count()
        else:
            with pytest.raises(made["ParseError"]) as caught:
                made["parse"](text)
            assert str(caught.value) == str(rejection(parser, text))


def test_it_needs_no_package_and_grammar_text_stays_data(process, tmp_path):
    text = "\"\"\"'''\\\n\ud800);raise SystemExit(9)#"
    (tmp_path / "g.bg").write_text(f'# """\nS -> {text!r} & ~ /x/ "y"')
    copies = set()
    for seed in "12":
        assert process("generate", "g.bg", "-o", "made.py", PYTHONHASHSEED=seed).status == 0
        copies.add((tmp_path / "made.py").read_bytes())
    check = f"import runpy; print(runpy.run_path('made.py')['parse']({text!a}).name)"
    out = subprocess.check_output([sys.executable, "-ISB", "-c", check], cwd=tmp_path, text=True)
    assert (out, len(copies)) == ("S\n", 1)


def test_a_failed_run_leaves_the_file_whole(cli, tmp_path, monkeypatch):
    def full_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "made.py").write_text("old")
    (tmp_path / "bad.bg").write_text("S -> Missing")
    assert cli("generate", "bad.bg", "-o", "made.py").status == 2
    assert cli("generate", "bad.bg", "-o", "bad.bg").status == 2
    monkeypatch.setattr(type(tmp_path), "write_bytes", full_disk)
    assert "No space left" in cli("generate", "json", "-o", "made.py").err
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {
        "made.py": "old",
        "bad.bg": "S -> Missing",
    }


def test_the_runtime_can_be_joined_into_one_module():
    names, imported = Counter(), set()
    for file in Path(runtime.__file__).parent.rglob("*.py"):
        tree = ast.parse(file.read_text("utf-8"))
        for node in tree.body:
            targets = getattr(node, "targets", [getattr(node, "target", node)])
            found = (n for target in targets for n in getattr(target, "elts", [target]))
            names.update(filter(None, (getattr(n, "id", getattr(n, "name", None)) for n in found)))
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported.add(getattr(node, "module", node.names[0].name).partition(".")[0])
    assert [name for name, times in names.items() if times > 1] == []
    assert imported - {"glrbool"} <= sys.stdlib_module_names


@pytest.mark.parametrize("old", [False, True])
def test_the_library_takes_a_generated_modules_trees(cli, tmp_path, old):
    release = Path(__file__).parents[1] / "released" / "0.1.0"
    (tmp_path / "made.py").write_bytes(gzip.decompress((release / "made.py.gz").read_bytes()))
    if not old:
        cli("generate", release / "grammars" / "notation.bg", "-o", "made.py")
    made = runpy.run_path("made.py")
    parser = Parser(Grammar.from_file(release / "grammars" / "notation.bg"))

    class Adding(Transformer):
        def add(self, left, sign, right):
            return left + right if isinstance(sign, Token) else None

        def Sum(self, *digits):
            return int("".join(digit.text for digit in digits))

    assert Adding().transform(made["parse"]("1 + 20 + 3")).children == (24,)
    for format in "text", "json", "dot", "html":
        for call in "parse", "forest":
            text = "1 + 2, word"
            assert render(made[call](text), format) == render(getattr(parser, call)(text), format)
