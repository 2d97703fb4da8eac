"""Loading plugins, and naming the one at fault."""

import subprocess
import sys
from types import SimpleNamespace

import pytest
from support.helpers import parser_for

from glrbool import Diagnostic, Grammar, GrammarError, PluginError, hookimpl, lint, render
from glrbool.plugin import Check, Match, Reader, Table

GRAMMAR = 'S -> "a"'


def plugin(**hooks):
    return SimpleNamespace(
        __name__="mine", **{name: hookimpl(hook) for name, hook in hooks.items()}
    )


def fail(*_):
    raise KeyError("no luck")


@pytest.mark.parametrize(
    ("hooks", "says"),
    [
        ({"glrbool_tabels": lambda: {"x": fail}}, "did you mean `glrbool_tables`"),
        ({"glrbool_tables": lambda: fail()}, "KeyError: 'no luck'"),
        ({"glrbool_tables": lambda: ["x"]}, "must return a dict"),
        ({"glrbool_tables": lambda grammar: {}}, "grammar"),
        ({"glrbool_checks": lambda: {"x": fail}}, "not a glrbool.plugin.Check"),
        ({"glrbool_tables": lambda: {"slr": fail}}, "`slr` is offered by"),
        ({"glrbool_engines": lambda: {"fast": fail}}, "glrbool itself"),
        ({}, "offers nothing"),
    ],
)
def test_a_faulty_plugin_is_named(hooks, says):
    with pytest.raises(PluginError, match="`mine`") as caught:
        parser_for(GRAMMAR, plugins=[plugin(**hooks)])
    assert says in str(caught.value)


@pytest.mark.parametrize(
    "strategy",
    [
        fail,
        lambda automaton, k: {"states": []},
        lambda automaton, k: Table(automaton, fail),
        lambda automaton, k: Table(automaton, lambda *_: None),
        lambda automaton, k: Table(automaton, lambda *_: ['"a"']),
        lambda automaton, k: Table(automaton, lambda *_: [("a",)]),
        lambda automaton, k: Table(automaton.split(0, lambda *_: {}), lambda *_: [()]),
    ],
)
def test_a_malformed_table_is_named(strategy, engine):
    plugins = [plugin(glrbool_tables=lambda: {"odd": strategy})]
    with pytest.raises(PluginError, match="table `odd`"):
        parser_for(GRAMMAR, table="odd", engine=engine, plugins=plugins).accepts("a")


def test_a_failing_check_format_or_reader_stops_only_its_own_work():
    plugins = [
        plugin(
            glrbool_checks=lambda: {"odd": Check(fail)},
            glrbool_formats=lambda: {"odd": fail},
            glrbool_readers=lambda: {"odd": Reader(fail)},
        )
    ]
    parser = parser_for(GRAMMAR, plugins=plugins)
    assert render(parser.parse("a"), plugins=plugins) == 'S "a"'
    with pytest.raises(PluginError, match="check `odd`"):
        lint(parser.grammar, plugins=plugins)
    with pytest.raises(PluginError, match="format `odd`"):
        render(parser.table, "odd", plugins=plugins)
    with pytest.raises(PluginError, match="reader `odd`"):
        Grammar.from_text("", syntax="odd", plugins=plugins)


def test_a_blocking_check_stops_a_parser_until_it_is_disabled():
    found = [Diagnostic("never", "error", "no grammar will do", 1, 1)]
    plugins = [plugin(glrbool_checks=lambda: {"never": Check(lambda _: found, blocking=True)})]
    with pytest.raises(GrammarError, match="no grammar will do"):
        parser_for(GRAMMAR, plugins=plugins)
    assert parser_for(GRAMMAR, plugins=plugins, disable=["never"]).accepts("a")


def test_an_engine_cannot_make_a_tree_that_the_grammar_lacks():
    def careless(grammar, options):
        return SimpleNamespace(parse=lambda input: [Match('"b"', 0, 1, 1), grammar.rules[0]])

    plugins = [plugin(glrbool_engines=lambda: {"odd": careless})]
    with pytest.raises(PluginError, match="engine `odd`"):
        parser_for(GRAMMAR, engine="odd", plugins=plugins).parse("b")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(PluginError, match=r"(?s)lalr, lalr-dp.*did you mean `lalr`"):
        parser_for(GRAMMAR, table="larl")
    with pytest.raises(PluginError, match="use `slr`"):
        parser_for(GRAMMAR, k=2)


def install(site, name, source):
    info = site / f"{name}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[glrbool]\n{name} = {name}\n")
    (site / f"{name}.py").write_text(source)


def test_installed_plugins_that_are_broken_or_clash(cli, tmp_path, monkeypatch):
    install(tmp_path / "site", "cracked", "raise SystemExit('no luck')")
    twin = "import glrbool\n@glrbool.hookimpl\ndef glrbool_tables(): return {'lr0': print}"
    install(tmp_path / "site", "twin", twin)
    monkeypatch.syspath_prepend(tmp_path / "site")
    listed = cli("plugins").out
    assert (
        "cracked (cracked 1.0)\n  broken:" in listed and "no luck" in listed and "clash:" in listed
    )
    assert cli("parse", "anbncn", "-s", "abc").status == 0
    status, _, err = cli("parse", "anbncn", "-s", "abc", "--table", "lr0")
    assert status == 2 and "`twin`" in err
    (tmp_path / "glrbool.toml").write_text('disable = ["twin"]')
    assert cli("parse", "anbncn", "-s", "abc", "--table", "lr0").status == 0


@pytest.mark.builds
def test_a_new_plugin_installs_passes_its_tests_and_parses(cli, tmp_path, monkeypatch):
    assert cli("new-plugin", "my-idea").status == 0
    assert [cli("new-plugin", name).status for name in ("my-idea", "slr", "../x")] == [2, 2, 2]
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--no-index", "--target", site, "./my-idea"], check=True)
    monkeypatch.setenv("PYTHONPATH", str(site))
    subprocess.run([sys.executable, "-m", "pytest", "-q", "my-idea"], check=True)
    monkeypatch.syspath_prepend(site)
    assert cli("parse", "anbncn", "-s", "abc", "--table", "my-idea").status == 0
    assert "my-idea" in cli("table", "json", "--compare").out
    assert "my-idea" in cli("classify", "json").out
