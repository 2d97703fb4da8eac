"""The examples in the README and the docs run, and print what the pages say."""

import re
import shlex
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from glrbool import Grammar, Limits, Parser, lint, plugin
from glrbool.host.imports import bundled_names

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
NOTATIONS = ("bg", "abnf", "w3c", "yacc", "antlr")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```$", PAGES[page].read_text("utf-8"), re.M | re.S)


def pages_with(*kinds):
    return [page for page in PAGES if any(kind in kinds for kind, _ in blocks(page))]


@pytest.mark.parametrize("page", [page for page in pages_with("python") if page != "limits.md"])
def test_python_examples(page, capsys):
    names = {"__name__": "example"}
    listed = blocks(page)
    for (kind, code), (following, shown) in zip(listed, [*listed[1:], ("", "")], strict=True):
        if kind == "python":
            exec(code, names)
            assert capsys.readouterr().out == (shown if following == "text" else "")
    for name, contract in names.items():
        if name.startswith("Test"):
            contract().test_boolean_grammars()


@pytest.mark.parametrize("page", pages_with("console"))
def test_console_examples(page, cli):
    transcript = "".join(text for kind, text in blocks(page) if kind == "console")
    for example in transcript.split("$ glrbool ")[1:]:
        line, _, shown = example.partition("\n")
        _, out, err = cli(*shlex.split(line))
        assert out + err == shown


@pytest.mark.parametrize("page", pages_with(*NOTATIONS))
def test_grammar_examples(page):
    headings = re.findall(r"^## (.*)", PAGES[page].read_text("utf-8"), re.M)
    shown = [block for block in blocks(page) if block[0] in NOTATIONS]
    for index, (syntax, text) in enumerate(shown):
        grammar = Grammar.from_text(text, syntax=syntax)
        codes = {found.code for found in lint(grammar)}
        if page == "checks.md":
            assert headings[index] in codes
        else:
            assert not codes
            for text, accepted, _ in grammar.examples:
                given = text.encode("latin-1") if grammar.lexis.reads_bytes else text
                assert Parser(grammar).accepts(given) == accepted


def test_the_configuration_example(cli, tmp_path):
    (tmp_path / "glrbool.toml").write_text(dict(blocks("command-line.md"))["toml"])
    assert cli("table", "anbncn").out.startswith('{"table": "slr", "k": 2')


@pytest.mark.slow
def test_the_dask_recipe_on_a_local_cluster(tmp_path):
    pytest.importorskip("distributed", reason="Dask is not installed")
    (tmp_path / "recipe.py").write_text(dict(blocks("limits.md"))["python"])
    (tmp_path / "corpus").mkdir()
    (tmp_path / "corpus" / "a.json").write_text("[1]")
    (tmp_path / "corpus" / "b.json").write_text("[1 2]")
    out = subprocess.check_output(
        [sys.executable, "recipe.py"], cwd=tmp_path, text=True, timeout=200
    )
    assert out.splitlines() == ["a.json: ok", 'b.json:1:4: unexpected "2"; expected "]" or ","']


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#")
        for link in re.findall(r"\]\(([\w./#-]+)\)", PAGES[page].read_text("utf-8"))
    ):
        path = PAGES[page].parent / (target or page)
        assert path.exists()
        assert not anchor or f"#-{anchor}\n" in path.read_text("utf-8").lower().replace(" ", "-")


def test_the_references_are_complete():
    def text(page):
        return PAGES[page].read_text("utf-8")

    assert [name for name in bundled_names() if f"`{name}`" not in text("gallery.md")] == []
    assert [name for name in plugin.__all__ if name not in text("plugin-reference.md")] == []
    for field in fields(Limits):
        default = "none" if field.default is None else f"{field.default:,}"
        assert f"| `{field.name}` | {default} |" in text("limits.md")


def test_our_sql_is_shorter_than_larks():
    _, theirs, ours = (code for _, code in blocks("from-lark.md"))
    assert len(ours) < len(theirs) and ours.count("\n") < theirs.count("\n")
