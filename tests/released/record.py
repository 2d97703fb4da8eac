"""Records what the installed glrbool offers and stores, for tests/test_promises.py.

At a release, run `python tests/released/record.py FOLDER`, and never change that folder again.
"""

import gzip
import inspect
import json
import pickle
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import click

import glrbool
from glrbool import GlrboolError, Grammar, Limits, Parser, Words, lint, render
from glrbool.cli import glrbool as commands

NOTATION = r"""# Each form of the notation.
%start Top
Top → _item ("," _item)* ";"? | ε
_item ::= Sum | Word & ¬ Keyword | 'say'i /\s*"[^"]*"/ /!*/ ;
Sum -> Sum "+" Sum => add | Sum ("*" | "/") Sum | "-" Sum => negate | /[0-9]/+ & ~ "0" /./s+
Word -> /[a-z]+/a
Keyword -> "say" | "\x65nd"
un-used -> ~ "no"
%ignore /[ \t]+/ "\n"
%left "+"
%left "*" "/"
%right negate
%accept "" "1 + 2 * -30, word;" 'SAY "x"!!'
%reject "end" "01" "1 +"
"""

# The forms of the notation that came with 0.2.0. Some directives exclude each other, so they take
# three grammars. The first is also generated as C.
FEATURES = r"""%import "common"
?Top -> entries:_list<Entry, ";"> => entries | "?" Sum
Entry -> key:Key "=" value:(String | Nested | Code) => pair | key:Key !"=" | Twice
Key -> /\p{L}+/ & ~ "end" & ~ @/x.*/
Twice -> "<" Key Key ">" & "<" /[a-c]/{2,4} ">"
Nested -> "(" Nested? ")"
Code -> "#" /[0-9]/{3}
Sum -> Sum "+" Sum | Integer
Spare -> "unused"
%token Nested Code
%word /[0-9]/
%caseless "end"
%ignore Space BlockComment
%allow unused-rule Spare
%accept 'é = "text"; b = (()) /* c */; c = #123; d' "<ab c>" "? 1" "? 1 + 2 + 3"
%reject "END" "xa" "a =" "a;\n é = #12" "a b"
"""
LAYOUT = r"""Block -> (Name Newline | "if" Name ":" Newline Indent Block Dedent)+
Name -> /[a-z]+/ & ~ "if" | "(" Name ")"
%indent Newline Indent Dedent "(" ")"
%longest
%ignore / +/
%accept "if a:\n  iffy\n  (\nb)\nc"
%reject "if a:\nb" "if a:\n    b\n  c"
"""
LEXICAL = r"""Value -> /[a-z]+/ | Value "+" Template | Template
Template -> "`" (/[^`{]+/ | "{" Value "}")* "`"
%lexical Template
%ignore " "
%accept " ` a {  b + `c` } ` "
%reject "`{a"
"""

ANTLR = "grammar G; e: e '*' e | e '+' e | N; N: [0-9]+; WS: ' ' -> skip;"
CYCLE = 'S -> S | "a" & ~ "a" E\nE -> ""'
LEXED = [("a", 0, 1), (";", 1, 2), ("b", 2, 3)]

CONFIGURATION = """table = "slr"
k = 2
engine = "networkx"
format = "json"
disable = ["unused-rule", "matrix"]
timeout = 60
max_input = 1000
max_states = 1000
max_grammar = 100000
max_nesting = 10
max_repeat = 10
max_k = 2
max_digits = 10
"""


def signatures():
    """The parameters of each public function, class and method, and the other public members."""
    found = {}
    for module in map(import_module, ["glrbool", "glrbool.plugin", "glrbool.testing"]):
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{module.__name__}.{name}"] = _parameters(value)
            owners = value.__mro__ if inspect.isclass(value) else ()
            for owner in (each for each in owners if each.__module__.startswith("glrbool")):
                for member in [*vars(owner), *inspect.get_annotations(owner)]:
                    if not member.startswith("_"):
                        inner = getattr(value, member, None)
                        found[f"{module.__name__}.{name}.{member}"] = _parameters(inner)
    return found


def _parameters(value):
    try:
        listed = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return []
    return [[each.name, each.kind.name, each.default is not each.empty] for each in listed]


def flags():
    context = click.Context(commands)
    return {
        name: sorted(flag for p in commands.get_command(context, name).params for flag in p.opts)
        for name in commands.list_commands(context)
    }


def outcomes(parser):
    """The tree of each of a grammar's examples, or the place of its rejection."""
    found = {}
    for example in parser.grammar.examples:
        try:
            found[example.text] = render(parser.parse(example.text))
        except glrbool.ParseError as error:
            found[example.text] = error.offset
    return found


def stored():
    """One of each thing that pickles."""

    def caught(call, *arguments, **keywords):
        try:
            call(*arguments, **keywords)
        except GlrboolError as error:
            return error

    grammar = Grammar.from_text(NOTATION)
    parser = Parser(grammar, table="slr", k=2, limits=Limits(timeout=60), disable=["unused-rule"])
    ambiguous = Parser(Grammar.from_text('S -> S S | "a"'))
    features = Parser(Grammar.from_text(FEATURES))
    digits = Grammar.from_text("S -> /[0-9a-z]+/ & @digits")
    return {
        "grammar": grammar,
        "yacc grammar": Grammar.from_text("%%\ns: 'a' { act(); } ;", syntax="yacc"),
        "parser": parser,
        "matrix parser": Parser(
            Grammar.from_text('S -> "(" S ")" | "x"'), engine="matrix", options={"partition": ""}
        ),
        "repeating parser": Parser(Grammar.from_text("S -> Word*\nWord -> /[a-z]/+")),
        "tree": parser.parse("1 + 2,\n word"),
        "tree of words": parser.parse(["1", "+", "2"]),
        "shared tree": Parser(Grammar.bundled("wcw")).parse("abcab"),
        "diagnostics": lint(grammar),
        "parsers by grammar": {
            "features": features,
            "layout": Parser(Grammar.from_text(LAYOUT)),
            "lexical": Parser(Grammar.from_text(LEXICAL)),
        },
        "parser with a condition": Parser(digits, conditions={"digits": str.isdigit}),
        "antlr parser": Parser(Grammar.from_text(ANTLR, syntax="antlr")),
        "tree with fields": features.parse("a = #123; /* note */ b"),
        "tree of a lexer's words": features.parse(Words("A;B", LEXED)),
        "repair": features.repair("a = #123 b"),
        "diagnostics with a fix": lint(Grammar.from_text(CYCLE)),
        "errors": [
            caught(parser.parse, "1 +"),
            caught(ambiguous.parse, "aaa", ambiguity="error"),
            caught(Grammar.from_text, "S -> Missing"),
            caught(Grammar.from_text, "S -> S", limits=Limits(max_grammar=1)),
            caught(render, parser, "sarif"),
        ],
    }


def run_c_program(folder, grammar):
    """Builds `program.c` with `made.c` in a folder, and gives what it prints for the examples."""
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["cc", *flags, "program.c", "made.c", "-o", "program"], cwd=folder, check=True)
    texts = [example.text.encode() for example in Grammar.from_file(grammar).examples]
    return subprocess.check_output([folder / "program", *texts, b"a\xff"]).decode()


def record_c(folder, command):
    """The header of a generated parser, a program that uses it, and that program's output."""
    (folder / "c").mkdir()
    shutil.copy(Path(__file__).with_name("program.c"), folder / "c")
    command("generate", "grammars/features.bg", "-o", "c/made.c")
    printed = run_c_program(folder / "c", folder / "grammars" / "features.bg")
    (folder / "c" / "output.txt").write_text(printed, "utf-8")
    (folder / "c" / "made.c").unlink()
    (folder / "c" / "program").unlink()


def main(folder):
    def command(*arguments):
        run = [sys.executable, "-m", "glrbool", *arguments]
        return subprocess.check_output(run, cwd=folder, text=True)

    (folder / "grammars").mkdir(parents=True)
    texts = {line.split()[0]: "" for line in command("grammars").splitlines()}
    texts = {name: command("grammars", name) for name in texts}
    texts |= {"notation": NOTATION, "features": FEATURES, "layout": LAYOUT, "lexical": LEXICAL}
    for name, text in texts.items():
        (folder / "grammars" / f"{name}.bg").write_text(text, "utf-8")
    facts = {
        "signatures": signatures(),
        "flags": flags(),
        "outcomes": {name: outcomes(Parser(Grammar.from_text(texts[name]))) for name in texts},
    }
    lines = (
        f' "{key}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items())
        for key, part in facts.items()
    )
    (folder / "facts.json").write_text("{\n" + "\n },\n".join(lines) + "\n }\n}\n")
    (folder / "stored.pickle").write_bytes(pickle.dumps(stored()))
    command("generate", "grammars/notation.bg", "-o", "made.py")
    (folder / "made.py.gz").write_bytes(gzip.compress((folder / "made.py").read_bytes(), mtime=0))
    pickling = "import made, pickle, sys; sys.stdout.buffer.write(pickle.dumps(made.parse('1+2')))"
    tree = subprocess.check_output([sys.executable, "-Bc", pickling], cwd=folder)
    (folder / "made-tree.pickle").write_bytes(tree)
    (folder / "made.py").unlink()
    (folder / "configuration.toml").write_text(CONFIGURATION)
    record_c(folder, command)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
