"""Loading plugins, and naming the one at fault."""

import subprocess
import sys
from types import SimpleNamespace

import pluggy
import pytest
from support.helpers import parser_for

from glrbool import Diagnostic, Grammar, GrammarError, PluginError, hookimpl, lint, render
from glrbool.host.offers import KINDS
from glrbool.host.registry import registry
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


def implementing(hook, *functions, name="mine", **options):
    """A plugin with several implementations of one hook, under other names."""
    mark = hookimpl(specname=hook, **options)
    return SimpleNamespace(__name__=name, **{f"f{n}": mark(f) for n, f in enumerate(functions)})


@pytest.mark.parametrize("kind", KINDS)
def test_a_plugin_may_implement_a_hook_twice_but_not_offer_a_name_twice(kind):
    value = {"check": Check(fail), "reader": Reader(fail)}.get(kind, fail)
    hook = f"glrbool_{kind}s"
    known = registry([implementing(hook, lambda: {"a": value}, lambda: {"b": value}, lambda: None)])
    assert known.get(kind, "a") is known.get(kind, "b") is value
    with pytest.raises(PluginError, match=f"{kind} `a` is offered by 2 hooks of the plugin `mine`"):
        registry([implementing(hook, lambda: {"a": value}, lambda: {"a": value})])


def test_a_clash_inside_an_installed_plugin_stops_only_the_work_that_needs_it(
    cli, tmp_path, monkeypatch
):
    hook = "@glrbool.hookimpl(specname='glrbool_tables')\ndef {}(): return {{'twice': print}}\n"
    install(tmp_path / "site", "double", "import glrbool\n" + hook.format("a") + hook.format("b"))
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert "clash: the table `twice`" in cli("plugins").out
    assert cli("parse", "anbncn", "-s", "abc").status == 0
    assert "2 hooks of" in cli("parse", "anbncn", "-s", "abc", "--table", "twice").err


def test_a_plugin_need_not_offer_anything_here():
    future = implementing("glrbool_future", fail, optionalhook=True)
    assert render([], "json", plugins=[plugin(glrbool_formats=lambda: None), future]) == "[]"
    future.glrbool_tabels = hookimpl(lambda: None)
    with pytest.raises(PluginError, match="`glrbool_tabels` is not a hook"):
        registry([future])


def test_a_plugin_class_that_cannot_be_made_is_named():
    with pytest.raises(PluginError, match=r"`Odd`.*no luck"):
        registry([type("Odd", (), {"__init__": fail})])


def changed(results):
    for each in results:
        if "json" in each:
            each["json"] = lambda value, inner=each["json"]: f"<{inner(value)}>"
            del each["dot"]
    return [*results, {"added": repr}]


def new_style():
    return changed((yield))


def old_style():
    outcome = yield
    outcome.force_result(changed(outcome.get_result()))


@pytest.mark.parametrize(
    ("function", "style"), [(new_style, "wrapper"), (old_style, "hookwrapper")]
)
def test_a_wrapper_can_replace_remove_and_add(function, style):
    plugins = [implementing("glrbool_formats", function, **{style: True})]
    assert render([], "json", plugins=plugins) == "<[]>"
    known = registry(plugins)
    assert "dot" not in known.names("format")
    assert [known.offers("format", n)[0][0].name for n in ("json", "added")] == ["formats", "mine"]
    assert render([], "json") == render([], "json", plugins=plugins, disable=["mine"]) == "[]"


@pytest.mark.parametrize(
    ("after", "says"),
    [
        (fail, "wrapper of glrbool_formats failed with KeyError"),
        (lambda results: None, "wrapper of glrbool_formats must return the list"),
        (lambda results: [{"x": 1}], "wrapper of glrbool_formats gives `x`"),
        (lambda results: [{"json": repr}, *results], "`json` is offered by"),
    ],
)
def test_a_faulty_wrapper_is_named(after, says):
    def wrapper():
        return after((yield))

    with pytest.raises(PluginError, match="`mine`") as caught:
        registry([implementing("glrbool_formats", wrapper, wrapper=True)])
    assert says in str(caught.value)


def test_a_faulty_installed_wrapper_is_skipped(cli, tmp_path, monkeypatch):
    source = "@glrbool.hookimpl(wrapper=True)\ndef glrbool_tables():\n (yield)[0].clear()\n 1 / 0"
    install(tmp_path / "site", "rude", "import glrbool\n" + source)
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert cli("plugins").out.count("broken: its wrapper") == 1
    assert cli("parse", "anbncn", "-s", "abc", "--table", "slr").status == 0


def test_results_and_wrappers_come_in_pluggys_order():
    def offering(name):
        return lambda: {name: fail}

    def wrapping(name):
        def wrapper():
            return [*(yield), {name: fail}]

        return wrapper

    def outermost():
        seen.append([name for each in (yield) for name in each])
        return []

    hook, seen, plugins = "glrbool_conditions", [], []
    for n, order in enumerate([{"trylast": True}, {"tryfirst": True}, {}] * 2):
        plugins += [
            implementing(hook, offering(f"a{n}"), offering(f"b{n}"), name=f"p{n}", **order),
            implementing(hook, wrapping(f"w{n}"), name=f"w{n}", wrapper=True, **order),
        ]
    plugins.append(implementing(hook, outermost, wrapper=True, tryfirst=True))
    manager = pluggy.PluginManager("glrbool")
    for each in plugins:
        manager.register(each)
    manager.hook.glrbool_conditions()
    registry(plugins)
    assert len(seen[0]) == 18 and seen[0] == seen[1]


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
