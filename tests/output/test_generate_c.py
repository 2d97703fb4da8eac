"""Generated C compiles cleanly, and says what `Parser` says."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support.helpers import parser_for

from glrbool import ParseError, Tree

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")

CC = ["cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
GRAMMAR = r"""
?S -> first:Item (";" rest:Item)* => list | "?" Item
Item -> key:Name "=" value:Text End => pair | Name End | Twice | "*/??/\\"
Twice -> left:Name Name & ("é" /[a-z]/*)+
Name -> /\w+/ & ~ "if"
End -> ""
Text -> "<" Text? ">"
%token Text
%ignore /\s+/
"""
DUMP = r"""
#include <stdio.h>
#include <string.h>
#include "my-own.h"
#include "json.h"

static void dump(my_own_node node) {
    printf("[\"%s\", \"%s\", %zu, %zu", node.name ? node.name : "", node.label ? node.label : "",
           node.start, node.end);
    for (size_t conjunct = 0; conjunct < node.conjunct_count; conjunct++) {
        for (size_t index = 0; index < my_own_child_count(node, conjunct); index++) {
            const char *fields[] = {"first", "key", "left", "rest", "value"};
            for (int each = 0; each < 5; each++)
                if (my_own_is_field(node, conjunct, index, fields[each]))
                    printf(", \"%s\"", fields[each]);
            printf(", ");
            dump(my_own_child(node, conjunct, index));
        }
    }
    printf("]");
}

int main(int count, char **texts) {
    while (texts++, --count) {
        my_own_result *result = my_own_parse(*texts, strlen(*texts));
        const my_own_rejection *fault = my_own_rejected(result);
        printf("[%d, ", my_own_accepts(*texts, strlen(*texts)));
        if (fault) {
            printf("%zu, %zu, %zu, %d, \"%s\", \"", fault->offset, fault->line, fault->column,
                   fault->is_utf8, fault->forbidden_in ? fault->forbidden_in : "");
            for (const char *const *each = fault->expected; *each; each++)
                for (const char *byte = *each; *byte; byte++)
                    printf("%02x", (unsigned char)*byte);
            printf("\"");
        } else {
            printf("%d, ", my_own_is_ambiguous(result));
            dump(my_own_root(result));
        }
        printf("]\n");
        my_own_release(result);
    }
    return json_accepts("[1]", 3) != 1 || json_accepts("[1]", 2) != 0 || json_accepts(NULL, 0);
}
"""


def dumped(node, text):
    span = [len(text[:offset].encode()) for offset in (node.start, node.end)]
    if not isinstance(node, Tree):
        return ["", "", *span]
    parts = [node.name, node.label or "", *span]
    for child in (child for conjunct in node.conjuncts for child in conjunct):
        for name, own in sorted(node.fields.items()):
            parts += [name] * any(e is child for e in (own if type(own) is list else [own]))
        parts.append(dumped(child, text))
    return parts


def expected(parser, text):
    try:
        forest = parser.forest(text)
    except ParseError as error:
        owner = "".join(re.findall(r"forbidden in (\w+)", error.message))
        place = len(text[: error.offset].encode()), error.line, error.column
        return [0, *place, 1, owner, "".join(error.expected).encode().hex()]
    return [1, forest.count() > 1, dumped(forest.first, text)]


@needs_compiler
def test_two_parsers_in_one_program_and_the_manuals_example(cli):
    Path("g.bg").write_text(GRAMMAR, "utf-8")
    assert cli("generate", "g.bg", "-o", "my-own.c").err == "wrote my-own.c and my-own.h\n"
    assert cli("generate", "json", "-o", "json.c").status == 0
    page = (Path(__file__).parents[2] / "docs" / "generated-c.md").read_text("utf-8")
    example, shown = re.findall(r"(?ms)^```\w+\n(.*?)^```$", page)
    Path("main.c").write_text(example)
    Path("dump.c").write_text(DUMP)
    subprocess.run([*CC, "-c", "json.c", "my-own.c"], check=True)
    subprocess.run([*CC, "main.c", "json.o", "-o", "main"], check=True)
    subprocess.run([*CC, "dump.c", "json.o", "my-own.o", "-o", "dump"], check=True)
    runs = (subprocess.run(["./main", t], capture_output=True, text=True) for t in ("[1]", "[1 2]"))
    assert "".join(run.stdout for run in runs) == shown

    texts = [
        "a",
        " 字 = <<>> ; b ;\nc ",
        "éa éb",
        "? x",
        "*/??/\\;𝒳",
        "é;\n if",
        "a = <",
        "",
        "é é é",
    ]
    not_utf8 = [b"a\n\xc3\xa9" + each for each in (b"\xc3", b"\xc0\x80", b"\xed\xa0\x80", b"\x80")]
    lines = subprocess.check_output(["./dump", *texts, *not_utf8]).splitlines()
    parser = parser_for(GRAMMAR)
    assert list(map(json.loads, lines)) == [
        *(expected(parser, text) for text in texts),
        *[[0, 4, 2, 2, 0, "", ""]] * len(not_utf8),
    ]


@pytest.mark.parametrize(
    ("rules", "says", "place"),
    [
        ('S -> "a"\n  | /(a)\\1/', "no automaton", "g.bg:2:5"),
        ('S -> "a" T\nT -> "(" T ")" | /a(?=bc)/\n%token T', "no automaton", "g.bg:2:18"),
        ('S -> "a"\n%ignore /#.*$/', "no automaton", "g.bg:2:9"),
        ("S -> /a+/ & @/(a+)\\1/", "no automaton", "g.bg:1:13"),
        ("S -> /a+/ & ~ @even", "@even is a Python function", "g.bg:1:1"),
    ],
)
def test_a_grammar_that_needs_python_is_refused_with_the_place(cli, rules, says, place):
    Path("g.bg").write_text(rules)
    status, _, err = cli("generate", "g.bg", "-o", "made.c")
    assert status == 2 and says in err and place in err and not Path("made.c").exists()


@pytest.mark.parametrize(
    ("output", "says"),
    [("2.c", "a name in C"), ("a b.c", "a name in C"), ("make.c", "make_node"), ("own.c", "own.h")],
)
def test_a_name_that_cannot_work_is_refused(cli, output, says):
    Path("own.h").write_text("/* the user's */")
    status, _, err = cli("generate", "json", "-o", output)
    assert status == 2 and says in err and not Path(output).exists()
    assert Path("own.h").read_text() == "/* the user's */"


def test_generating_again_gives_the_same_bytes(process, tmp_path):
    made = []
    for seed in "12":
        assert process("generate", "blocks", "-o", "made.c", PYTHONHASHSEED=seed).status == 0
        made.append((tmp_path / "made.c").read_bytes())
    assert made[0] == made[1]
