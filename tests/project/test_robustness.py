"""Files as people save them, limits, terminals, and threads."""

import contextlib
import copy
import gc
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import pytest
from support.helpers import count, parser_for

from glrbool import Grammar, GrammarError, LimitError, Limits, Parser, render
from glrbool.runtime import limits

LINES = 'Top -> Line+  # données\nLine -> /[a-zé]+/ "\\n"\n'
COMMAND = [sys.executable, "-m", "glrbool"]
posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals and terminals")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_files_as_people_save_them(cli, tmp_path, encoding, newline):
    (tmp_path / "g.bg").write_text(LINES, encoding, newline=newline)
    (tmp_path / "in.txt").write_text("café\nthé\n", encoding, newline=newline)
    (tmp_path / "abc.txt").write_text("abc\n\n", encoding, newline=newline)
    assert cli("parse", "g.bg", "in.txt", "--count") == (0, "1\n", "")
    assert cli("parse", "anbncn", "abc.txt", "--count") == (0, "1\n", "")


def test_a_grammar_that_can_match_a_carriage_return_gets_it(cli):
    assert '"start": 4' in cli("parse", "json", "--format", "json", stdin=b"\r\n\r\n1").out


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le"])
def test_what_cannot_be_read_names_the_flag_that_helps(cli, tmp_path, encoding):
    (tmp_path / "g.bg").write_text(LINES, "utf-8")
    (tmp_path / "old.bg").write_text(LINES, encoding)
    (tmp_path / "in.txt").write_text("ab\ncafé\n", encoding)
    for grammar in "g.bg", "old.bg":
        status, _, err = cli("parse", grammar, "in.txt")
        assert status == 2 and "--encoding" in err
        assert cli("parse", grammar, "in.txt", "--encoding", encoding).status == 0


def test_control_characters_reach_a_terminal_escaped(cli, tmp_path):
    (tmp_path / "g\x1b.bg").write_text(
        'S -> /\x1b./ & ~ "\x1b\x07" # \x1b[2J\nT -> /\x9b/', "utf-8"
    )
    for command in (
        "lint",
        "table",
        "convert",
        "parse -s \x1bx",
        "parse -s \x1b\x07",
        "trace -s \x1bx",
    ):
        _, out, err = cli(*command.split(" "), "g\x1b.bg")
        assert (out + err).replace("\n", "").isprintable() and "\\x1b" in out + err


def test_a_terminal_that_is_not_utf_8(process):
    status, out, _ = process("parse", "json", stdin='"é😀"'.encode(), PYTHONIOENCODING="ascii")
    assert status == 0 and "\\xe9\\U0001f600" in out
    assert "S -> A . D" in process("table", "anbncn", PYTHONIOENCODING="ascii").out


@posix
def test_a_closed_pipe_and_ctrl_c_are_quiet(tmp_path):
    (tmp_path / "g.bg").write_text("S -> /[a-z]/*")
    endless = [*COMMAND, "words", "g.bg", "--max-length", "9"]
    for stop, status in (
        (lambda p: p.stdout.close(), 141),
        (lambda p: p.send_signal(signal.SIGINT), 130),
    ):
        with subprocess.Popen(
            endless,
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as child:
            child.stdout.readline()
            stop(child)
            assert child.stderr.read() in (b"", b"error: interrupted\n")
            assert child.wait(60) == status


@posix
def test_a_terminal_gets_colour_and_progress(tmp_path):
    import pty

    (tmp_path / "in").write_text("abcc")
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""}
    command = [*COMMAND, "parse", "anbncn", "in", "in"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        seen = b""
        with contextlib.suppress(OSError), open(ours, "rb", buffering=0) as terminal:
            while chunk := terminal.read(4096):
                seen += chunk
    assert b"\x1b[1;31merror" in seen and b"2/2" in seen and b"2 rejected" in seen


def test_output_does_not_depend_on_the_hash_seed(process, tmp_path):
    (tmp_path / "g.bg").write_text(
        'T -> B* | T "+" T | U\nB -> "o" | "oo" | /o+/ & ~ "oo"\nU -> T "!"\n%left "+" "!"'
    )
    for command in "parse g.bg -s oo+o --forest", "trace g.bg -s oo", "table g.bg --table lr1":
        (result,) = {process(*command.split(), PYTHONHASHSEED=seed) for seed in "12"}
        assert result.status == 0


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("max_input", 2, 'S -> "a"*'),
        ("max_states", 2, 'S -> "a" "a" "a"'),
        ("max_grammar", 5, 'S -> "a"*'),
        ("max_nesting", 2, 'S -> ((("a")))*'),
        ("max_nesting", 2, 'S -> "a"????*'),
        ("max_k", 0, 'S -> "a"*'),
        ("max_digits", 1, 'S -> A A A  A -> "a" | /a/ | /a|b/ | /[ab]/'),
    ],
)
def test_a_limit_says_how_to_raise_it(name, value, text):
    bounds = Limits(**{name: value})
    with pytest.raises(LimitError, match=rf"Limits\({name}="):
        Parser(Grammar.from_text(text, limits=bounds), limits=bounds).forest("aaa").count()


def test_a_raised_nesting_limit_needs_no_recursion():
    grammar = Grammar.from_text(
        "S -> " + "(" * 1100 + '"a"' + ")" * 1100, limits=Limits(max_nesting=2000)
    )
    assert Parser(pickle.loads(pickle.dumps(grammar))).parse("a").text == "a"


def test_the_timeout_is_looked_at_inside_every_long_stage(monkeypatch, engine, in_python):
    """The clock here ticks once each time it is read, so no real time is involved."""
    ticks = iter(range(10**9))
    monkeypatch.setattr(limits, "monotonic", lambda: next(ticks))
    bounds = Limits(timeout=400)
    one_phase = Parser(Grammar.bundled("okhotin-3"), engine=engine, limits=bounds)
    forest = parser_for('S -> S S | "a"', limits=bounds).forest("a" * 4)
    forest._limits = Limits(timeout=5)
    stages = [
        lambda: one_phase.accepts("a" * 300),
        lambda: parser_for("S -> " + '"a" ' * 1000, engine=engine, limits=bounds),
        forest.count,
    ]
    for stage in stages:
        with pytest.raises(LimitError, match="--timeout"):
            stage()
    assert one_phase.accepts("aa")


@pytest.mark.parametrize("format", ["text", "json", "dot", "html"])
def test_the_timeout_holds_while_rendering(monkeypatch, format):
    parser = parser_for("S -> " + '"a" ' * 60)
    values = [parser.parse("a" * 60), parser.forest("a" * 60), parser.table, parser.trace("a" * 60)]
    ticks = iter(range(10**9))
    monkeypatch.setattr(limits, "monotonic", lambda: next(ticks))
    for value in values:
        with pytest.raises(LimitError), limits.deadline(Limits(timeout=50)):
            render(value, format)


@pytest.mark.parametrize(("command", "chooser"), [("words", "alphabet"), ("compare", "samples")])
def test_the_timeout_holds_while_an_alphabet_is_chosen(cli, monkeypatch, command, chooser):
    module, now = import_module(f"glrbool.cli.{command}"), [0]
    choose = getattr(module, chooser)

    def slowly(*arguments):
        now[0] = 100
        choose(*arguments)
        pytest.fail("the clock was not read")

    monkeypatch.setattr(limits, "monotonic", lambda: now[0])
    monkeypatch.setattr(module, chooser, slowly)
    grammars = ["json"] * (1 + (command == "compare"))
    assert cli(command, *grammars, "--max-length", 1, "--timeout", 10).status == 3


def test_the_collector_is_left_as_it_was():
    parser = Parser(Grammar.bundled("json"))
    for switch in gc.disable, gc.enable:
        switch()
        parser.parse("[" + "1," * 3000 + "1]")
        assert not parser.accepts("[" * 3000)
        assert gc.isenabled() == (switch is gc.enable)


@pytest.mark.parametrize("table", ["slr", "lr1"])
def test_a_parser_can_be_shared_and_sent(table):
    parser = parser_for('S -> S "+" S | "(" S ")" | /[0-9]/ & ~ "0"', table=table)
    texts = ["+".join(["(1)"] * n) for n in range(1, 7)] * 8
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for each in pickle.loads(pickle.dumps(parser)), copy.deepcopy(parser), parser:
            with ThreadPoolExecutor(8) as pool:
                assert list(pool.map(count, [each] * len(texts), texts)) == [1, 1, 2, 5, 14, 42] * 8
    finally:
        sys.setswitchinterval(interval)


def test_a_grammar_error_pickles():
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text("S -> Missing")
    twin = pickle.loads(pickle.dumps(caught.value))
    assert twin.diagnostics == caught.value.diagnostics and str(twin) == str(caught.value)


def test_a_forest_has_the_limits_that_its_parser_has_now():
    parser = parser_for('S -> S S | "a"')
    parser.limits = Limits(timeout=60)
    assert parser.forest("aaa")._limits is parser.limits
