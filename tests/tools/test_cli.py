"""The commands, their exit statuses, and configuration."""

import json

import pytest


@pytest.fixture(autouse=True)
def files(tmp_path):
    texts = {
        "sum.bg": 'E -> E "+" E | "1"\n%accept "1+1"\n%reject "1"',
        "loop.bg": 'S -> S | "a" & ~ "b"',
        "unused.bg": 'S -> "a"  T -> "b"',
        "name.bg": 'S -> /[a-z]+/ & ~ "if"',
        "one": "abc\n",
        "two": "abcc",
        "three": "aabbcc",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    ("line", "status", "out", "err"),
    [
        ("parse anbncn one", 0, "S\n  A", ""),
        ("parse anbncn one --quiet --engine networkx --table slr -k 2", 0, "", ""),
        ("parse anbncn two", 1, "", "two:1:4"),
        ("parse anbncn two --quiet", 1, "", "unexpected"),
        ("parse anbncn one --exact", 1, "", 'unexpected "\\n"'),
        ("parse anbncn --start D -s bc", 0, "D\n", ""),
        ("parse sum.bg -s 1+1+1", 0, "E\n", "warning: the input is ambiguous"),
        ("parse sum.bg -s 1+1+1+1 --count", 0, "5\n", ""),
        ("parse sum.bg -s 1+1+1 --forest", 0, "2 trees", ""),
        ("parse anbncn absent", 2, "", "cannot read absent"),
        ("parse anbcn -s a", 2, "", "did you mean `anbncn`"),
        ("parse loop.bg -s a", 2, "", "negatively-fed-cycle"),
        ("parse anbncn one -s a", 2, "", "not both"),
        ("parse anbncn one --format nothing", 2, "", "the formats are"),
        ("parse anbncn one --encoding nothing", 2, "", "not a text encoding"),
        ("parse anbncn one --table slr -k 9", 3, "", "max_k"),
        ("trace anbncn one", 0, "round  action", ""),
        ("trace anbncn two --format dot --steps 3", 1, "digraph", ""),
        ("table sum.bg", 0, "state 0", ""),
        ("table sum.bg --details", 0, "States as bit vectors", ""),
        ("table sum.bg --compare", 0, "table ", ""),
        ("table json --engine semi-ll2", 0, "Rules", ""),
        ("lint anbncn json", 0, "", "no problems"),
        ("lint unused.bg", 0, "warning[unused-rule]", "1 warning"),
        ("lint unused.bg --strict", 1, "warning[unused-rule]", "1 warning"),
        ("lint loop.bg absent.bg", 2, "error[negatively-fed-cycle]", "absent.bg"),
        ("test anbncn", 0, "anbncn: 9 passed", ""),
        ("test sum.bg", 1, 'error[failed-example]: "1" should be rejected', ""),
        ("words anbncn --max-length 20", 0, '""\n"abc"\n"aabbcc"\n', ""),
        ("words name.bg --max-length 2 --alphabet fi", 0, '"f"\n"i"\n"ff"\n"fi"\n"ii"\n', ""),
        ("words json --max-length 1", 0, '"0"', "--alphabet"),
        ("compare anbncn okhotin-1 --max-length 5", 1, '"" is accepted by anbncn', ""),
        ("compare name.bg name.bg --max-length 3", 0, "no difference up to length 3", ""),
        ("convert name.bg", 0, 'S -> /[a-z]+/ & ~ "if"\n', ""),
        ("grammars", 0, "anbncn ", ""),
        ("grammars ww", 0, "# Any string", ""),
    ],
)
def test_commands(cli, line, status, out, err):
    done = cli(*line.split())
    assert done.status == status
    assert done.out.startswith(out) and bool(done.out) == bool(out)
    assert err in done.err and bool(done.err) == bool(err)


def test_words_keep_their_places_in_the_file(cli):
    assert "<stdin>:2:3" in cli("parse", "sum.bg", "--words", stdin="1 +\n  11").err


def test_many_files_keep_their_order_and_go_on(process):
    names = ["one", "two", "absent", "three"]
    status, out, err = process("parse", "anbncn", *names, "--jobs", 2, "--format", "json")
    lines = [json.loads(line) for line in out.splitlines()]
    assert [(line["file"], line["accepted"]) for line in lines] == [
        ("one", True), ("two", False), ("absent", False), ("three", True),
    ]  # fmt: skip
    assert lines[1]["error"]["offset"] == 3 and lines[3]["tree"]["end"] == 6
    assert status == 2 and err.endswith("4 files: 2 accepted, 1 rejected, 1 failed\n")
    assert (status, out, err) == process("parse", "anbncn", *names, "--format", "json")


@pytest.mark.parametrize(
    ("name", "header"), [("glrbool.toml", ""), ("pyproject.toml", "[tool.glrbool]\n")]
)
def test_the_nearest_configuration_gives_defaults(cli, tmp_path, monkeypatch, name, header):
    (tmp_path / name).write_text(
        header + 'format = "json"\ntable = "slr"\nk = 2\nmax_input = 3', "utf-8-sig"
    )
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "pyproject.toml").write_text("[not ours")
    monkeypatch.chdir(tmp_path / "inner")
    assert json.loads(cli("table", "anbncn").out)["k"] == 2
    assert json.loads(cli("table", "anbncn", "--table", "lr0").out)["table"] == "lr0"
    assert cli("table", "anbncn", "--format", "text").out.startswith("state 0")
    assert cli("parse", "anbncn", "-s", "aabbcc").status == 3


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('tabel = "slr"', "did you mean `table`"),
        ('k = "2"', "whole number"),
        ("timeout = true", "seconds"),
        ('disable = "lint"', "a list"),
        ('disable = ["unused-rul"]', "did you mean `unused-rule`"),
        ('table = "nothing"', "there is no table"),
        ("k = 2", "use `slr`"),
        ('engine = "matrix"', "not context-free"),
        ('disable = ["lalr"]', "is disabled"),
        ("table = ", "not valid TOML"),
        ("table = \u201cslr\u201d", "curly quotes"),
    ],
)
def test_bad_configuration_names_its_file(cli, tmp_path, text, says):
    (tmp_path / "glrbool.toml").write_text(text, "utf-8")
    status, _, err = cli("table", "anbncn")
    assert status == 2 and "glrbool.toml" in err and says in err


@pytest.mark.parametrize("text", ["k = 9", "max_states = 1", "max_input = 1", "timeout = 0"])
def test_a_configured_limit_names_its_file(cli, tmp_path, text):
    (tmp_path / "glrbool.toml").write_text(text)
    status, _, err = cli("parse", "anbncn", "-s", "abc")
    assert status == 3 and f"`{text.split()[0]}` is set in {tmp_path / 'glrbool.toml'}" in err


def test_a_flag_is_not_blamed_on_the_configuration(cli, tmp_path):
    (tmp_path / "glrbool.toml").write_text("timeout = 60")
    status, _, err = cli("parse", "anbncn", "-s", "abc", "--timeout", 0)
    assert status == 3 and "is set in" not in err


def test_a_check_can_be_turned_off(cli, tmp_path):
    (tmp_path / "glrbool.toml").write_text('disable = ["unused-rule"]')
    assert cli("lint", "unused.bg", "--strict").status == 0


@pytest.mark.parametrize("name", ["j.js", "j.h", "j.C", "j.cpp", "j.py.txt"])
def test_generate_refuses_a_language_that_it_cannot_write(cli, tmp_path, name):
    status, _, err = cli("generate", "anbncn", "-o", name)
    assert status == 2 and ".py file for Python" in err and not any(tmp_path.glob("j.*"))


@pytest.mark.parametrize("name", ["script", "J.PY", "j.pyw"])
def test_generate_writes_python_under_its_other_names(cli, tmp_path, name):
    assert cli("generate", "anbncn", "-o", name).status == 0
    assert "def parse(" in (tmp_path / name).read_text("utf-8")


def test_generate_writes_python_to_standard_output(process):
    assert "def parse(" in process("generate", "anbncn", "-o", "/dev/stdout").out
