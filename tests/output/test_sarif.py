"""The `sarif` format, against what GitHub code scanning requires."""

import json
import re
import sys
from pathlib import Path

import pytest

from glrbool import Diagnostic, render
from glrbool.host.registry import registry
from glrbool.plugin import Place
from glrbool.runtime.source import Source
from glrbool_formats.sarif_rules import describe_rule


def run_of(diagnostics):
    return json.loads(render(diagnostics, "sarif"))["runs"][0]


@pytest.fixture
def linted(cli):
    return lambda *names: json.loads(cli("lint", "--format", "sarif", *names).out)["runs"][0]


def uris(run):
    places = (each["locations"][0]["physicalLocation"] for each in run["results"])
    return [each["artifactLocation"]["uri"] for each in places]


def line_hashes(run):
    return [each["partialFingerprints"]["primaryLocationLineHash"] for each in run["results"]]


def require_what_github_does(run):
    assert run["results"]
    for rule in run["tool"]["driver"]["rules"]:
        for key in "shortDescription", "fullDescription", "help":
            assert 0 < len(rule[key]["text"]) <= 1024
    for result in run["results"]:
        assert all(each["message"]["text"] for each in (result, *result["relatedLocations"]))
        locations = result["locations"] + result["relatedLocations"]
        assert len(locations) <= 1000
        for place in (each["physicalLocation"] for each in locations):
            assert re.fullmatch(r"(file://)?[\w/%.~-]+", place["artifactLocation"]["uri"], re.ASCII)
            keys = "startLine", "startColumn", "endLine", "endColumn"
            bounds = [place["region"][key] for key in keys]
            assert min(bounds) >= 1 and bounds[:2] <= bounds[2:]
    assert all(line_hashes(run))


@pytest.mark.parametrize(
    "data", [None, b"", b"S -> ", b"S -> X", b'S -> "a"\n\xff', b'S -> S | "a" & ~ "a" E\nE -> ""']
)
def test_every_required_property_is_there(linted, data):
    if data is not None:
        Path("é: #1.bg").write_bytes(data)
    require_what_github_does(linted("é: #1.bg"))


def test_so_it_is_for_the_odd_diagnostics_of_a_plugin():
    place = Place(Source("S", "g.bg"), 0, 1)
    crowded = Diagnostic.at(place, "long" * 300, "many", related=[(place, "")] * 1500)
    require_what_github_does(run_of([Diagnostic("mine", "warning", "", 0, 0), crowded]))


def test_every_bundled_check_has_a_description_of_its_own():
    for code in registry().known("check"):
        assert describe_rule(code).help != describe_rule("mine").help


def test_one_file_has_one_uri_however_it_is_reached(linted, tmp_path, monkeypatch):
    Path("sub").mkdir()
    Path("lib.bg").write_text("L -> Missing\n")
    Path("link.bg").symlink_to("lib.bg")
    Path("sub/main.bg").write_text('%import "../lib.bg"\nS -> L\n')
    absolute = (tmp_path / "lib.bg").as_uri()
    assert uris(linted("sub/main.bg", "./lib.bg", "link.bg", tmp_path / "lib.bg")) == ["lib.bg"]
    assert uris(linted("link.bg")) == ["lib.bg"]
    assert uris(linted(tmp_path / "sub/main.bg", "lib.bg")) == [absolute]
    monkeypatch.chdir("sub")
    assert uris(linted("main.bg")) == [absolute]


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_the_line_hash_is_that_of_githubs_upload_action(end):
    source = Source(end.join([" a", "b", "  \t\tc", " d"]), "g.bg")
    starts = [source.text.index(letter) for letter in "abcd"]
    run = run_of([Diagnostic.at(Place(source, at, at + 1), "mine", "m") for at in starts])
    assert line_hashes(run) == [
        "271789c17abda88f:1",
        "54703d4cd895b18:1",
        "180aee12dab6264:1",
        "a23a3dc5e078b07b:1",
    ]


def test_results_on_one_line_or_on_equal_lines_stay_apart(linted):
    Path("g.bg").write_text("S -> X Y\n")
    first, second = line_hashes(linted("g.bg"))
    assert second == first + ".2"
    source = Source("x\n" * 60, "g.bg")
    run = run_of([Diagnostic.at(Place(source, at, at + 1), "mine", "m") for at in (0, 2)])
    first, second = line_hashes(run)
    assert second == first.removesuffix(":1") + ":2"


def test_the_fingerprint_of_0_2_0_is_kept(linted):
    Path("g.bg").write_text("S -> X\n")
    (result,) = linted("g.bg")["results"]
    assert result["partialFingerprints"]["glrbool/v1"] == "b0dcbcdbefab5a0361a464a79f32e12b:1"


def test_warnings_are_dropped_from_a_run_that_is_too_long(monkeypatch):
    monkeypatch.setattr(sys.modules["glrbool_formats.as_sarif"], "_MAX_RESULTS", 3)
    severities = ["warning"] * 4 + ["error"]
    run = run_of([Diagnostic("mine", each, str(n), 1, 1) for n, each in enumerate(severities)])
    assert [each["message"]["text"] for each in run["results"]] == ["0", "1", "4"]
    (note,) = run["invocations"][0]["toolExecutionNotifications"]
    assert note["message"]["text"].startswith("2 more")
