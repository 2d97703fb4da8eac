"""What is taken as input, and sending a generated module's functions to another process."""

import io
import subprocess
import sys
from pathlib import Path

import pytest
from support.helpers import bundled


@pytest.mark.parametrize("call", ["accepts", "parse", "forest", "expected", "repair", "trace"])
@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: io.StringIO("1"), "file.read"),
        (lambda: io.BytesIO(b"1"), "file.read"),
        (lambda: Path("in.json"), "path.read_text"),
        (lambda: (line for line in ["[1,\n", "2]"]), "yields lines"),
        (lambda: iter(["1\n"]), "yields lines"),
        (lambda: {"1": 1}, "not a dict"),
        (lambda: {"1"}, "not a set"),
        (lambda: b"1", "decode"),
    ],
)
def test_what_is_no_list_of_words_is_refused(call, make, advice):
    with pytest.raises(TypeError, match=advice):
        getattr(bundled("json"), call)(make())


def test_a_refused_file_is_left_unread(tmp_path):
    (tmp_path / "in.json").write_text("[1]\n")
    with open(tmp_path / "in.json") as file:
        with pytest.raises(TypeError):
            bundled("json").accepts(file)
        assert bundled("json").accepts(file.read())


@pytest.mark.parametrize("wrap", [list, tuple, iter, lambda words: (each for each in words)])
def test_words_may_come_in_any_sequence_or_iterator(wrap):
    assert bundled("json").parse(wrap(["[", "1", "]"])).text == "[ 1 ]"
    assert not bundled("json").accepts(wrap([]))
    assert not bundled("json").accepts(wrap(["1", "\n"]))


POOL = """
import multiprocessing
import made

if __name__ == "__main__":
    short = made.with_limits(made.Limits(max_input=1))
    digits = made.with_conditions({"ok": str.isdigit})
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(made.accepts, ["a", "b"]) == [True, False]
        assert pool.apply(made.parse, ["a"]) == pool.apply(made.forest, ["a"]).first
        assert pool.apply(made.expected, [""]) == ('"#"', '"a"')
        assert pool.apply(made.repair, ["aa"]).tree == made.parse("a")
        assert pool.map(digits.accepts, ["#1", "#x"]) == [True, False]
        assert pool.apply(getattr, [short, "limits"]) == short.limits
        for function, error in (made.parse, made.ParseError), (short.parse, made.LimitError):
            result = pool.apply_async(function, ["aa"])
            try:
                result.get(30)
            except error:
                print("raised")
"""


def test_generated_functions_run_in_another_process(cli, tmp_path):
    (tmp_path / "g.bg").write_text(r'S -> "a" | "#" (/\w/ & @ok)')
    (tmp_path / "main.py").write_text(POOL)
    assert cli("generate", "g.bg", "-o", "made.py").status == 0
    done = subprocess.run([sys.executable, "main.py"], capture_output=True, text=True, timeout=60)
    assert (done.stdout.split(), done.stderr) == (["raised", "raised"], "")
