"""`%bytes`: the directive, and input of bytes in the library, on the command line and in C."""

import array
import importlib.util
import json
import pickle
import random
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
from support.helpers import count, fast_engine, parser_for

from glrbool import (
    AmbiguityError,
    Grammar,
    GrammarError,
    ParseError,
    Parser,
    Transformer,
    Words,
    render,
)
from glrbool.testing.definition import Definition

PAIRS = 'S -> "\\x89" Pair*\nPair -> key:/[a-z]+/ "=" value:/[^;]+/ ";"\n%bytes\n'
DATA = b"\x89a=\xef\xbb\xbf\r\n;bc=\x00\xff\x1b;"
CALLS = ["accepts", "parse", "forest", "expected", "repair", "trace"]


def every_other(data):
    return memoryview(bytes(byte for each in data for byte in (each, 0)))[::2]


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview, every_other])
def test_each_kind_of_bytes_is_read(kind, engine):
    parser = parser_for(PAIRS, engine=engine)
    tree = parser.parse(kind(DATA))
    assert bytes(tree) == DATA and tree.text == DATA.decode("latin-1")
    assert bytes(tree.children[2]["value"]) == b"\x00\xff\x1b"
    assert parser.accepts(kind(DATA)) and not parser.accepts(kind(DATA[:-1]))
    assert parser.expected(kind(b"")) == ('"\\x89"',)
    assert parser.trace(kind(DATA)).accepted


@pytest.mark.parametrize("call", CALLS)
def test_text_is_refused_with_bytes_and_bytes_without(call):
    method = getattr(parser_for(PAIRS), call)
    for given in "\x89", ["\x89"], [b"\x89"], Words("\x89", []), None, 3:
        with pytest.raises(TypeError, match="has %bytes, so input must be bytes"):
            method(given)
    with pytest.raises(TypeError, match="tobytes"):
        method(memoryview(array.array("i", [1])))
    with pytest.raises(TypeError, match="must be text, not bytes"):
        getattr(parser_for('S -> "a"'), call)(b"a")


def test_a_tree_does_not_change_with_its_bytearray():
    data = bytearray(DATA)
    tree = parser_for(PAIRS).parse(data)
    data.clear()
    assert bytes(tree) == DATA


def test_a_tree_of_text_has_no_bytes():
    tree = parser_for('S -> "a"').parse("a")
    for node in tree, tree.children[0]:
        with pytest.raises(TypeError, match="only a grammar with %bytes"):
            bytes(node)


def test_pickles_and_written_grammars_keep_the_directive():
    parser = pickle.loads(pickle.dumps(parser_for(PAIRS)))
    tree = pickle.loads(pickle.dumps(parser.parse(DATA)))
    assert bytes(tree) == DATA and bytes(tree.children[0]) == b"\x89"
    assert parser_for(str(parser.grammar)).parse(DATA) == tree
    assert parser.grammar != Grammar.from_text(PAIRS.replace("%bytes", ""))


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        (r"S -> /\w/", "é"),
        (r"S -> /\s/", "\xa0"),
        (r"S -> /\s/", "\x1c"),
        (r"S -> /\W/", "é"),
        (r"S -> /a\b./", "aé"),
        ("S -> /é/i", "É"),
        (r"S -> /(?i)(.)\1/", "éÉ"),
        ('S -> "aé"i', "AÉ"),
        ('S -> "aé"i\n%longest', "AÉ"),
        ('S -> "aé"\n%caseless', "AÉ"),
        ('S -> "aé"\n%caseless "aé"\n%longest', "AÉ"),
        ('S -> "a" /./\n%word /\\w/', "aé"),
        (r"S -> /./ & @/\w/", "é"),
        (r'S -> "a" !/\w/ /./', "aé"),
        ('S -> T\nT -> "a" /\\w/+\n%token T', "aé"),
        ('S -> T\nT -> "(" T ")" | "é"i\n%token T', "(É)"),
        (r"S -> n:/[0-9]/ /\w/{n}", "2aé"),
        ("S -> n:/[0-9]/ T{n}\nT -> /\\w/ /./\n%token T", "1éa"),
        (r"S -> n:/\w/ =n", "éé"),
        (r'S -> "<" ... (/\W/)', "<aé"),
        (r'S -> "<" ... (/\S/ ">")', "<\xa0>"),
        ('S -> "<" ... "é"\n%caseless', "<aÉ"),
        ('S -> "a" "b"\n%ignore /\\s+/', "a\x85b"),
    ],
)
def test_only_ascii_is_known(rules, text, engine):
    as_text = parser_for(rules, engine=engine).accepts(text)
    assert parser_for(rules + "\n%bytes", engine=engine).accepts(text.encode("latin-1")) != as_text


@pytest.mark.parametrize(
    ("rules", "marked", "message"),
    [
        ('S -> "a€"', '"a€"', r"literal has U\+20AC"),
        ('S -> "\\u0100"i', '"\\u0100"i', r"literal has U\+0100"),
        ('S -> "a"\n%ignore "€"', '"€"', "literal has"),
        ('S -> "a"\n%reject "€"', '"€"', "example has"),
        ("S -> /[^a-\\u0100]/", "/[^a-\\u0100]/", r"regex has U\+0100"),
        ("S -> /a(?!€)/", "/a(?!€)/", "regex has"),
        ("S -> /./ & @/€/", "@/€/", "regex has"),
        ("S -> /[\\p{L}]/", "/[\\p{L}]/", "category of Unicode"),
        ("S -> /\\w/u", "/\\w/u", "the flag `u`"),
        ("S -> /a(?iu:\\w)/", "/a(?iu:\\w)/", "the flag `u`"),
        ("S -> /(/", "/(/", "regex is not valid"),
        ('S -> "a"\n%bytes "a"', '"a"', "cannot take"),
    ],
)
def test_what_is_no_byte_is_an_error_at_its_place(rules, marked, message):
    with pytest.raises(GrammarError, match=message) as caught:
        Grammar.from_text(rules + "\n%bytes")
    (found,) = caught.value.diagnostics
    assert found.marks[0][0].text == marked


def test_what_only_looks_like_unicode_is_allowed():
    assert parser_for(r"S -> /\\p[(?u]\(?u\\U00000100/" + "\n%bytes").accepts(rb"\p(u\U00000100")


def test_the_directive_comes_with_an_import_and_holds_for_imports(tmp_path):
    (tmp_path / "binary.bg").write_text('Zero -> "\\x00"\n%bytes')
    (tmp_path / "text.bg").write_text('Word -> /\\w+/\nUnused -> "\\u20ac"')
    grammar = Grammar.from_text(
        'S -> Word Zero\n%import "text.bg" "binary.bg"', import_paths=[tmp_path]
    )
    assert [Parser(grammar).accepts(each) for each in (b"a\0", b"\xe9\0")] == [True, False]
    assert "%bytes" in str(grammar)


def test_an_error_has_an_offset_and_a_hex_dump(engine):
    with pytest.raises(ParseError) as caught:
        parser_for(PAIRS, engine=engine).parse(DATA + b"ab\xe9\x1b[")
    assert caught.value.offset == 18
    assert caught.value.message == r'unexpected "\xe9\x1b["; expected "="'
    assert str(caught.value).split("\n")[1:] == [
        "         --> <input>, offset 18 (0x12)",
        "          |",
        " 00000000 | 89 61 3d ef bb bf 0d 0a 3b 62 63 3d 00 ff 1b 3b  .a=.....;bc=...;",
        " 00000010 | 61 62 e9 1b 5b                                   ab..[",
        "          |       ^^^^^^^^",
    ]


def test_a_repair_is_in_bytes():
    parser, data = parser_for(PAIRS), DATA[1:] + b"\xe9a=1;"
    repair = parser.repair(data)
    assert [error.offset for error in repair.errors] == [0, 15]
    assert all(str(error).isascii() and "offset" in str(error) for error in repair.errors)
    for start, end, replacement in reversed(repair.edits):
        data = data[:start] + replacement + data[end:]
    assert data == repair.text == bytes(repair.tree)
    assert parser.parse(repair.text) == repair.tree
    assert parser.repair(DATA).text == DATA


def test_a_repair_inserts_only_bytes():
    repair = parser_for('S -> "a" (/[^\\x00-\\xff]/ | "b" "c")\n%bytes').repair(b"a")
    assert isinstance(repair.text, bytes) and repair.errors


@pytest.mark.parametrize("data", [b"", DATA[:-1], DATA + b"a"])
def test_an_error_at_the_end_is_marked_after_the_last_byte(data):
    with pytest.raises(ParseError, match=f"offset {len(data)} ") as caught:
        parser_for(PAIRS).parse(data)
    marked = next(line for line in str(caught.value).split("\n") if "^" in line)
    assert marked.split("| ")[1] == "   " * (len(data) % 16) + "^^"


def test_other_messages_have_offsets_and_escapes():
    class Failing(Transformer):
        def S(self, token):
            raise KeyError

    with pytest.raises(AmbiguityError) as ambiguous:
        parser_for("S -> /.+/ | /./ /./\n%bytes").parse(b"\xe9\xff", ambiguity="error")
    with pytest.raises(ParseError) as unclosed:
        parser_for('S -> "a" /"[^"]*"/\n%bytes').parse(b'a"\xe9\xff')
    with pytest.raises(KeyError) as in_method:
        Failing().transform(tree := parser_for("S -> /.+/\n%bytes").parse(b"\xe9\xff"))
    with pytest.raises(KeyError) as in_condition:
        parser_for("S -> /.+/ & @f\n%bytes", conditions={"f": {}.__getitem__}).parse(b"\xe9\xff")
    notes = [*in_method.value.__notes__, *in_condition.value.__notes__]
    for message in str(ambiguous.value), str(unclosed.value), *notes:
        assert message.isascii() and "offset" in message and "1:" not in message
    assert repr(tree) == r'Tree(S, "\xe9\xff", 0..2)'


@pytest.mark.parametrize("name", ["text", "json", "html", "dot"])
def test_output_is_printable_ascii(name):
    shown = render(parser_for("S -> /.{8}/s*\n%bytes").parse(bytes(range(256))), name)
    assert shown.isascii() and shown.replace("\n", "").expandtabs().isprintable()


@pytest.mark.parametrize("engine", ["semi-ll2", "matrix"])
def test_the_engines_of_plugins_read_bytes(engine):
    parser = parser_for('S -> "\\xff" S | "\\x00"\n%bytes', engine=engine)
    assert bytes(parser.parse(b"\xff\xff\0")) == b"\xff\xff\0"
    with pytest.raises(ParseError, match=r"offset 1 \(0x1\)"):
        parser.parse(b"\xff\xfe")
    with pytest.raises(TypeError, match="%bytes"):
        parser.accepts("\0")


def test_counts_and_scanners_see_one_character_for_each_byte(engine):
    def up_to(text, start, mark):
        return text.index(mark, start)

    rules = "S -> _n:/.{2}/s data:/./s{_n:be} mark:/./s rest:@up_to(mark) =mark\n%bytes"
    parser = parser_for(rules, engine=engine, scanners={"up_to": up_to})
    tree = parser.parse(b"\x01\x00" + bytes(range(256)) + b"\xff\xc3\xa9\xff")
    assert (bytes(tree["data"]), bytes(tree["rest"])) == (bytes(range(256)), b"\xc3\xa9")
    with pytest.raises(ValueError, match="not found") as caught:
        parser.parse(b"\0\1\n\xff\xfe")
    assert caught.value.__notes__ == ["in the scanner @up_to, at offset 4"]


def test_a_count_of_any_bytes_looks_at_none():
    parser = parser_for("S -> _n:/.{2}/s /./s{_n:be}\n%bytes")
    steps = [each.steps[-1] for each in fast_engine(parser).program.lexicon.terminals if each.steps]
    assert steps and all(step.kind == "count" and not step.choices for step in steps)


def test_a_large_input_is_not_copied_often():
    parser, data = parser_for("S -> /.+/s\n%bytes"), bytes(range(256)) * 8_000
    assert parser.accepts(data[:256])
    tracemalloc.start()
    try:
        assert parser.parse(memoryview(data)).end == len(data)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2.2 * len(data)  # the text, and the engine's working copy


# Each `§` is where the twin without %bytes has the flag `a`.
PIECES = [r"/\w+/§", r"/\W/§", r"/\s/§", r"/\S\b/§", "/é/i§", "/[a-ÿ]/i§", "/./s", "/[^a]*/", "T"]
PIECES += ['"a"', '"é"', r'"\x00"', r"/\B./§", r"/./ !/\w/§", r"(/.+/s & ~ @/\w+/§)", "A"]
DIRECTIVES = ["", r"%ignore /\s+/§", r"%word /\w/§", "%longest", "%ignore /\\s/§\n%lexical A"]


@pytest.mark.parametrize("seed", range(25))
def test_bytes_agree_with_text_under_ascii_regexes(seed, engine):
    chance = random.Random(seed)

    def alternatives(pieces):
        return " | ".join(" ".join(chance.choices(pieces, k=chance.randint(1, 2))) for _ in "ab")

    rules = (
        f"S -> ({alternatives(PIECES)})+\nA -> {alternatives(PIECES[:-1])}\n"
        f"T -> {alternatives(PIECES[:7])}\n%token T\n{chance.choice(DIRECTIVES)}\n"
    )
    twin = parser_for(rules.replace("§", "a"), table="slr")
    parser = parser_for(rules.replace("§", "") + "%bytes", table="slr", engine=engine)
    for _ in range(25):
        text = "".join(chance.choices("aaAéÉ \xa0\x1c\0\xff", k=chance.randint(0, 4)))
        trees = count(parser, text.encode("latin-1"))
        assert trees == count(twin, text) == Definition(parser.grammar, text).count(), (rules, text)
        if trees:
            assert parser.parse(text.encode("latin-1")) == twin.parse(text)


def test_the_definition_folds_only_ascii():
    grammar = Grammar.from_text('S -> "aé"\n%caseless\n%bytes')
    assert [Definition(grammar, text).accepts() for text in ("Aé", "AÉ")] == [True, False]


def test_the_command_line_changes_nothing(cli, process):
    Path("g.bg").write_text("S -> /[^\\r\\n]*/\n%bytes")
    Path("marked").write_bytes(b"\xff\xfea\0b\0")
    Path("line").write_bytes(b"a\0b\0\r\n")
    assert cli("parse", "g.bg", "marked").out == 'S "\\xff\\xfea\\x00b\\x00"\n'
    assert cli("parse", "g.bg", stdin=b"\xef\xbb\xbf").out == 'S "\\xef\\xbb\\xbf"\n'
    assert cli("parse", "g.bg", "-s", "é\udcff").out == 'S "\\xc3\\xa9\\xff"\n'
    assert cli("trace", "g.bg", "marked").out.endswith("accepted\n")
    status, out, err = process("parse", "g.bg", "marked", "line", "-j", "2", "--count")
    assert (status, out) == (1, "marked: 1\n")
    assert "line, offset 4 (0x4)" in err and "UTF-16" not in err
    recovery = json.loads(cli("parse", "g.bg", "line", "--recover", "--format", "json").out)
    assert recovery["repaired"] and recovery["edits"] == [[4, 6, ""]]


@pytest.mark.parametrize(
    "arguments",
    [
        ("parse", "--words"),
        ("parse", "--encoding", "cp1252"),
        ("trace", "--words"),
        ("test", "--words"),
    ],
)
def test_flags_for_text_are_usage_errors(cli, arguments):
    Path("g.bg").write_text(PAIRS)
    status, _, err = cli(*arguments, "g.bg", stdin=DATA)
    assert status == 2 and f"{arguments[1]} is for text" in err


def test_examples_are_bytes(cli):
    Path("g.bg").write_text(PAIRS + '%accept "\\x89a=\\xff;" "\\x89\\xff"\n%reject "\\xc2\\x89"')
    status, out, _ = cli("test", "g.bg")
    assert status == 1 and "2 passed, 1 failed" in out and "at offset 1, unexpected" in out


def test_words_and_compare_try_only_bytes(cli):
    Path("high.bg").write_text("S -> /[^\\x00-\\xfd]/\n%bytes")
    Path("text.bg").write_text("S -> /[^\\x00-\\xfd]/")
    Path("listed.bg").write_text('S -> "\\xfe" | "\\xff"\n%bytes')
    assert cli("words", "high.bg", "--max-length", 2)[1:] == ('"\\u00fe"\n"\\u00ff"\n', "")
    assert cli("words", "high.bg", "--max-length", 1, "--alphabet", "€ÿ").out == '"\\u00ff"\n'
    assert cli("compare", "high.bg", "listed.bg", "--max-length", 2).status == 0
    assert (
        '"Ā" is accepted by text.bg' in cli("compare", "high.bg", "text.bg", "--max-length", 2).out
    )


def test_a_generated_module_reads_bytes(cli, monkeypatch):
    Path("g.bg").write_text(PAIRS)
    assert cli("generate", "g.bg", "-o", "binary.py").status == 0
    spec = importlib.util.spec_from_file_location("binary", "binary.py")
    monkeypatch.setitem(sys.modules, "binary", made := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(made)
    tree = made.parse(every_other(DATA))
    assert bytes(tree) == bytes(Transformer().transform(tree)) == DATA
    assert render(tree) == render(parser_for(PAIRS).parse(DATA))
    assert made.repair(DATA[:-1]).text == DATA
    for parser in made, made.with_limits(made.Limits()):
        for call in CALLS[:-1]:
            with pytest.raises(TypeError, match="has %bytes"):
                getattr(parser, call)("\x89")


MAIN = r"""
#include <stdio.h>
#include "pairs.h"

int main(void) {
    char data[100];
    size_t length = fread(data, 1, sizeof data, stdin);
    pairs_result *result = pairs_parse(data, length);
    const pairs_rejection *fault = pairs_rejected(result);
    printf("%d", pairs_accepts(data, length));
    if (fault)
        printf(" %zu %zu %zu %d", fault->offset, fault->line, fault->column, fault->is_utf8);
    for (size_t index = 0; !fault && index < pairs_child_count(pairs_root(result), 0); index++)
        printf(" %zu", pairs_child(pairs_root(result), 0, index).end);
    pairs_release(result);
    return 0;
}
"""


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_generated_c_decodes_nothing(cli):
    Path("g.bg").write_text(rules := PAIRS.replace('"\\x89"', '"\\x89"?').replace("[a-z]", r"\w"))
    Path("main.c").write_text(MAIN)
    assert cli("generate", "g.bg", "-o", "pairs.c").status == 0
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["cc", *flags, "main.c", "pairs.c", "-o", "main"], check=True, timeout=120)
    for data in DATA, DATA[:-1], DATA + b"a\xe9=1;", b"\x88", b"\xc2\x89", b"a=\0;", b"":
        try:
            wanted = [1, *(child.end for child in parser_for(rules).parse(data).children)]
        except ParseError as error:
            wanted = [0, error.offset, error.line, error.column, 1]
        done = subprocess.run(["./main"], input=data, capture_output=True, check=True, timeout=60)
        assert list(map(int, done.stdout.split())) == wanted, data
