"""Output formats."""

import json
import shutil
import subprocess
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from support.helpers import parser_for

from glrbool import Grammar, Parser, PluginError, lint, render
from glrbool.plugin import digits

HOSTILE = '</script><img src=x onerror="alert(1)">&lt;\\N\x1b[2J'
SUM = 'E -> E "+" E | "1"'


def hostile_values():
    parser = parser_for(f"S -> A | B  A -> {HOSTILE!r}  B -> /.+/")
    return [parser.parse(HOSTILE), parser.forest(HOSTILE), parser.table, parser.trace(HOSTILE)]


def test_a_tree_as_text_and_json():
    tree = parser_for('S -> A B & A "b" => both  A -> "a" "a"  B -> "b"').parse("aab")
    assert render(tree).splitlines() == [
        "S => both", "  A #1", '    "a"', '    "a"', '  B "b"', "  &", "  A (see #1)", '  "b"',
    ]  # fmt: skip
    data = json.loads(render(tree, "json"))
    assert (data["label"], data["children"][0]["id"]) == ("both", 1)
    assert data["and"] == [
        [{"ref": 1}, {"text": "b", "start": 2, "end": 3, "line": 1, "column": 3}]
    ]


def test_a_forest_states_its_count():
    forest = parser_for(SUM).forest("1+1+1")
    data = json.loads(render(forest, "json"))
    assert render(forest).startswith("2 trees") and (data["count"], len(data["trees"])) == (2, 2)


def test_digits_are_those_of_the_number():
    assert digits(10**30_000 + 7) == "1" + "0" * 29_999 + "7"
    assert [digits(7**n) for n in (0, 20_000)] == ["1", format(Decimal(7**20_000), "f")]


def test_a_count_of_over_10_000_digits_prints():
    forest = parser_for('S -> "a" S & /a/ S | "" | A  A -> ""').forest("a" * 16)
    assert forest.count() == 2 ** (2**16)
    assert render(forest).split()[0].endswith("6736") and len(render(forest).split()[0]) == 19_729


@pytest.mark.parametrize("format", ["text", "json", "dot", "html"])
def test_text_stays_text(format):
    for value in hostile_values():
        output = render(value, format)
        assert "\x1b" not in output and (format != "html" or "<img" not in output)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_the_text_as_it_is():
    for value in [*hostile_values(), Parser(Grammar.bundled("anbncn")).trace("abc").stack(4)]:
        source = render(value, "dot").encode()
        drawn = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True)
        text = "".join(ElementTree.fromstring(drawn.stdout).itertext())
        assert not drawn.stderr and ("&lt;\\\\N" in text or "at 1" in text)


def test_diagnostics_as_a_page():
    page = render(lint(Grammar.from_text(f'S -> "a"  T -> {HOSTILE!r}')), "html")
    assert "unused-rule" in page and "&lt;img" in page and "<img" not in page


def test_sarif():
    log = json.loads(render(lint(Grammar.from_text('S -> "a"\nT -> T | "{" & ~ "b"')), "sarif"))
    (run,) = log["runs"]
    assert log["version"] == "2.1.0" and run["tool"]["driver"]["name"] == "glrbool"
    for result in run["results"]:
        assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"]
        assert result["locations"][0]["physicalLocation"]["region"]["startLine"] == 2
    assert [result["level"] for result in run["results"]] == ["warning"] * 2


def test_a_format_says_what_it_cannot_show():
    with pytest.raises(PluginError, match="`sarif` cannot show a tree"):
        render(parser_for(SUM).parse("1"), "sarif")
