"""The bundled formats that are not context-free, against other readers and against known values."""

import csv
import io
import random
import re
import shutil
import subprocess
from itertools import pairwise, product
from xml.parsers import expat

import pytest
from support.helpers import bundled, lines_run, rejection, shape

from glrbool import Grammar, Parser
from glrbool.testing.samples import strings


def count(parser, text):
    """The number of trees. It spends no time on the wording of a rejection."""
    return parser.forest(text).count() if parser.accepts(text) else 0


def encoded(value):
    if isinstance(value, int):
        return b"i%de" % value
    if isinstance(value, bytes):
        return b"%d:%b" % (len(value), value)
    if isinstance(value, list):
        return b"l%be" % b"".join(map(encoded, value))
    return b"d%be" % b"".join(encoded(key) + encoded(value[key]) for key in value)


def decoded(node):
    match node.name:
        case "Integer":
            return int(node["digits"].text)
        case "String":
            return bytes(node["data"])
        case "List":
            return [decoded(each) for each in node["items"]]
    return {decoded(pair["key"]): decoded(pair["value"]) for pair in node["pairs"]}


@pytest.mark.parametrize(
    "value", [0, -10, b"", bytes(range(256)), [], {}, [b"i1e", 7, [b"2:"]], {b"": {b"e": [0]}}]
)
def test_bencode_gives_back_what_was_encoded(value):
    data, parser = encoded(value), bundled("bencode")
    assert count(parser, data) == 1 and decoded(parser.parse(data).children[0]) == value
    assert not any(parser.accepts(data[:cut]) for cut in range(len(data)))


def rows_of(text):
    def value(field):
        return field.text[1:-1].replace('""', '"') if field.label else field.text

    return [[value(each) for each in row["fields"]] for row in bundled("csv").parse(text)["rows"]]


def test_csv_on_every_short_text():
    """The csv module lets a quote stand in a plain field, and reads no field in an empty line."""
    field = '(?:[^",\n]*|"(?:[^"]|"")*")'
    for text in strings('a,"\n', 5):
        rows = None
        if re.fullmatch(f"{field}(?:[,\n]{field})*", text):
            rows = [row or [""] for row in csv.reader(io.StringIO(text), strict=True)]
        is_valid = rows is not None and len(set(map(len, rows))) < 2
        assert count(bundled("csv"), text) == is_valid, text
        assert not is_valid or rows_of(text) == rows


def test_csv_reads_what_the_csv_module_writes():
    chance = random.Random(1)
    for height, width in product(range(1, 6), range(1, 4)):
        rows = [chance.choices(["", "é", 'a,"b"', "\r\n"], k=width) for _ in range(height)]
        csv.writer(file := io.StringIO()).writerows(rows)
        for text in file.getvalue(), file.getvalue()[:-2]:
            assert count(bundled("csv"), text) == 1 and rows_of(text) == rows


@pytest.mark.parametrize("odd", ["1,2", "1,2,3,4", ""])
@pytest.mark.parametrize("line", range(2, 7))
def test_the_error_is_in_the_first_csv_row_that_differs(odd, line):
    text = "a,b,c\r\n" * (line - 1) + f"{odd}\r\n" * (7 - line)
    assert rejection(bundled("csv"), text).line == line


# How an operator with the tag {0} is written, and whether its tag is quoted.
OPERATORS = {
    f"<<{dash}{tag}": tag.strip() != "{0}"
    for dash in ("", "-")
    for tag in ("{0}", " {0}", "'{0}'", '\t"{0}"', "\\{0}")
}


def document(operator, tag, other):
    """Lines that nearly close a document, and then the line that does."""
    lines = [other, f"{tag} ", f" {tag}", tag * 2, f"'{tag}'", "# <<C '"]
    lines += [] if "-" in operator else [f"\t{tag}"]
    lines += ["x\\"] if OPERATORS[operator] else ["x\\", tag, "y\\\\"]
    return "".join(f"{line}\n" for line in lines) + "\t" * ("-" in operator) + tag


def two_documents(first, second):
    line = f"cat {first.format('A')} 2>&1; cat {second.format('B')} # <<C"
    return "\n".join([line, document(first, "A", "B"), document(second, "B", "A")])


def bodies(script):
    documents = [n for n in bundled("heredoc").parse(script).subtrees() if n.name == "HereDoc"]
    found = [node.fields.get(name) for node in documents for name in ("body", "body2")]
    return ["".join(token.text for token in tokens)[1:] for tokens in found if tokens]


def test_two_here_documents_in_any_mix():
    kinds = ["<<{0}", "<<- {0}", "<<'{0}'", "<<-\\{0}"]
    for first, second in [*product(kinds, repeat=2), *pairwise(OPERATORS)]:
        script = two_documents(first, second)
        assert [count(bundled("heredoc"), text) for text in (script, script[:-1])] == [1, 0]
        assert bodies(script) == [document(first, "A", "B")[:-1], document(second, "B", "A")[:-1]]


@pytest.mark.skipif(not shutil.which("bash"), reason="bash is not installed")
def test_bash_ends_here_documents_at_the_same_lines():
    scripts = [two_documents(each, each) for each in OPERATORS]
    for text in scripts + [each[:-1] for each in scripts]:
        done = subprocess.run(["bash", "-n"], input=text, capture_output=True, text=True)
        assert bundled("heredoc").accepts(text) == (not done.stderr), text


@pytest.mark.parametrize(
    ("script", "wanted"),
    [
        ("cat <<A\nA\necho \\", [""]),
        ("cat <<A<<B\nA\nB", ["", ""]),
        ("cat <<A\n\nA\n\ncat <<A\nb\nA\n", ["\n", "b\n"]),
        ("cat <<A 'x\ny' \\\n z\nb\nA", ["b\n"]),
        ("cat << -A\n\t-A\n-A", ["\t-A\n"]),
        ("echo a#b $# ${#x} 'a'#b <<A \"a\"#b <<B\nb\nA\nB", ["b\n", ""]),
        ('x="$(cat <<A\nit\'s ")\nA\n)"', ["it's \")\n"]),
        ("case $x in a) (cat <<A);; esac\nb\nA", ["b\n"]),
        ("cat <<<A '<<A' \"<<A\" \\<<A $'\\'<<A' ${x#<<A} #<<A", []),
        ('((x << 1)); echo $(((1) << 2)) "$((1 << 2))"', []),
    ],
)
def test_what_is_a_here_document(script, wanted):
    assert count(bundled("heredoc"), script) == 1 and bodies(script) == wanted


@pytest.mark.parametrize("line", ["<<A <<A <<A", '<<A"A"', "<<'A", "<<'A\"", "<<#A"])
def test_an_operator_that_is_not_understood_is_not_taken_for_text(line):
    assert not bundled("heredoc").accepts(f"cat {line}\nA\nA\nA\n")


def test_xml_against_expat():
    def is_well_formed(text):
        try:
            return bool(expat.ParserCreate().Parse(text, True))
        except expat.ExpatError:
            return False

    pieces = ["<a>", "</a>", "<ab >", "</ab >", "<a/>", "<!--", "-", "-->", "<![CDATA[", "]]>", "]"]
    pieces += ["<?p", " ", "?>"]
    chance = random.Random(2)
    texts = {f"<a>{''.join(chance.choices(pieces, k=n % 5))}</a>" for n in range(1000)}
    assert [text for text in texts if count(bundled("xml"), text) != is_well_formed(text)] == []


def test_a_closing_name_is_a_node_and_no_field():
    (element,) = bundled("xml").parse("<a ></a >").children
    assert shape(element) == "Element(< Name(a)   > < / Name(a)   >)" and not element.fields


def test_long_brackets_in_lua_against_a_back_reference():
    for text in (f"[{each}]" for each in strings("[=]", 5)):
        found = re.match(r"\[(=*)\[.*?\]\1\]", text)
        assert count(bundled("lua"), f"x = {text}") == bool(found and found[0] == text), text
        assert not found or bundled("lua").accepts(f"x = --{found[0]} 1")


@pytest.mark.parametrize("name", ["bencode", "csv", "heredoc", "xml", "lua"])
def test_each_can_be_generated_as_c(cli, name):
    assert cli("generate", name, "-o", "made.c").status == 0


GROWING = {
    "bencode": lambda n: encoded([{b"k": [1, b"1:e"]}] * n),
    "csv rows": lambda n: 'a,"b",\r\n' * n,
    "csv columns": lambda n: ("a," * n + "\n") * 3,
    "heredoc mixed": lambda n: "a <<A\nAA\nA\na <<-A <<'B'\nB\nA\nB\n" * (n // 5),
    "heredoc quoted": lambda n: "a <<'A'\nA\n" * (n // 2),
    "xml flat": lambda n: "<a>" + "<a>b</a><!--c-->" * n + "</a>",
    "xml nested": lambda n: "<a>" * n + "</a>" * n,
    "lua": lambda n: "x = [=[]]]=] --[[a]]\n" * n,
}


@pytest.mark.parametrize("case", GROWING)
def test_ten_times_the_input_is_about_ten_times_the_work(in_python, case):
    parser, make = Parser(Grammar.bundled(case.split()[0])), GROWING[case]
    parser.parse(make(20))  # builds the table's rows
    small, large = (lines_run(lambda n=n: parser.parse(make(n))) for n in (20, 200))
    assert large < 13 * small
