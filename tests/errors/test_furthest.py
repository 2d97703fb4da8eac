"""The failure that got furthest is the error, even where a keyword is also a forbidden name."""

import re
import runpy
import shutil
import subprocess

import pytest
from support.helpers import bundled, parser_for, rejection
from support.twins import facts, python_twin

SHOW = """S -> ("show" Name ";" | Name ";" | "del" "(" Name ")")+
Keyword -> "show" | "del"
%ignore " "
Name -> """
NAMES = [
    "/[a-z]+/ & ~ Keyword",
    "/[a-z]+/ & ~ Keyword\n%longest",
    "/[a-z]+/ & ~ Keyword\n%word /[a-z]/",
    "/[a-z]+/ & ~ @/show|del/",
    "/[a-z]/+ & ~ Keyword\n%lexical Name",
    '/[a-z]/+ & ~ ("sh" "ow" | "d" "el")',
    "/[a-z]/+ & /./* & ~ Keyword",
    "Word & ~ Keyword\nWord -> /[a-z]/+\n%token Word",
]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("table", "engine"), [("lalr", "fast"), ("lr0", "fast"), ("lr1", "fast"), ("slr", "networkx")]
)
def test_a_keyword_is_a_forbidden_name_only_where_no_rule_takes_it(name, table, engine):
    parser = parser_for(SHOW + name, table=table, engine=engine)
    missing = rejection(parser, "show;")
    assert missing.offset == 4
    assert re.fullmatch('unexpected ";"; expected (Name|Word).*', missing.message)
    assert '"show" is not read as Name here, because of `~ ' in str(missing)
    assert rejection(parser, "a; del;").message.startswith('unexpected ";"; expected "("')
    forbidden = rejection(parser, "del(show)")
    assert forbidden.offset == 4 and forbidden.message.startswith('"show" is forbidden in Name')
    for text in "show;", "a; del;", "del(show)":
        assert facts(parser, text) == facts(python_twin(parser), text)


def test_a_second_conjunct_or_a_second_forbidden_rule_is_no_other_reading():
    rules = 'S -> (A "=" | B "(") & /./*  A -> /[a-z]/+ & ~ "if"  B -> /[a-z]/+ & ~ "if"'
    for parser in parser_for(rules), python_twin(parser_for(rules)):
        assert rejection(parser, "if=").message.startswith('"if" is forbidden in A')


PROGRAMS = {
    "blocks": "def f(n):\n  while n:\n    if n:\n      pass\n    elif m:\n      return k\n"
    "    else:\n      n = 1\n",
    "lua": "local a = not b and c or d\nlocal function f() return x; end\nfunction g() end\n"
    "h = function() end\nfor i = 1, 2 do end\nfor k in t do end\nwhile w do break end\n"
    "repeat until u;\nif p then elseif q then else end\ngoto l;",
}
OPERAND = r"(?:def|while|if|elif|else|local|not|and|or|function|for|in|until|elseif|goto)\b ?"


@pytest.mark.parametrize("name", PROGRAMS)
def test_each_keyword_without_its_next_token(name):
    parser, program, tried = bundled(name), PROGRAMS[name], 0
    for found in re.finditer(rf"\b({OPERAND})(\w+|[:(])", program):
        text = program[: found.end(1)] + program[found.end() :]
        if parser.accepts(text):
            continue
        error, repair = rejection(parser, text), parser.repair(text)
        assert error.offset >= found.start() + len(found[1].strip()), text
        assert repair.tree and len(repair.errors) == 1, text
        assert repair.text.startswith(text[: found.start()] + found[1].strip()), text
        tried += 1
    assert tried >= 5


@pytest.mark.parametrize(
    ("text", "mended"),
    [
        ("if a:\n  b\nelse\n  c\n", "if a:\n  b\nelse:\n  c\n"),
        ("if a # note\r\n  b\r\n", "if a: # note\r\n  b\r\n"),
        ("def f\n  b\n", "def f():\n  b\n"),
        ("x =\ny = 2\n", "x = 0\ny = 2\n"),
    ],
)
def test_what_a_line_lacks_is_added_at_its_end(text, mended):
    assert bundled("blocks").repair(text).text == mended


def test_a_generated_module(cli):
    cli("generate", "blocks", "-o", "made.py")
    made, text = runpy.run_path("made.py"), "if a:\n  b\nelse\n  c\n"
    with pytest.raises(made["ParseError"]) as caught:
        made["parse"](text)
    assert (caught.value.offset, caught.value.message) == (14, 'unexpected Newline; expected ":"')


MAIN = r"""
#include <stdio.h>
#include <string.h>
#include "made.h"

int main(int count, char **texts) {
    while (texts++, --count) {
        made_result *result = made_parse(*texts, strlen(*texts));
        const made_rejection *fault = made_rejected(result);
        if (fault)
            printf("%zu %s %s", fault->offset, fault->forbidden_in ? fault->forbidden_in : "-",
                   fault->expected[0]);
        puts("");
        made_release(result);
    }
}
"""


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_generated_c(cli, tmp_path):
    (tmp_path / "g.bg").write_text(r"""
        S -> "go" ":" | Name !"(" ("(" | ";") | "=" Name Newline Indent Name Dedent
        Name -> /[a-z]+/ & ~ "go"
        %indent Newline Indent Dedent
        %ignore /[ \f]+/
    """)
    (tmp_path / "main.c").write_text(MAIN)
    assert cli("generate", "g.bg", "-o", "made.c").status == 0
    subprocess.run(["cc", "main.c", "made.c", "-o", "main"], check=True)
    texts = ["go;", "= go\n a", "a=", "= a\n\f b\n"]
    done = subprocess.run(["./main", *texts], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ['2 - ":"', "2 Name /[a-z]+/", '1 - ";"', ""]
