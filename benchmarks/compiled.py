"""The C core beside compiled parsers, and beside the Python engine."""

import ctypes
import json
import shutil
import sys
import tempfile
import tomllib
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from xml.parsers import expat

from benchmarks import inputs
from benchmarks.measuring import GLRBOOL, GRAMMARS, Bench, Skipped, in_python, run_command
from glrbool import Grammar, Parser

_ANBNCN = 'S {0} &(A !"b") "a"* B {1}\nA {0} ("a" A "b")?\nB {0} ("b" B "c")?'


def tree_sitter(language: str) -> Callable[[str], object]:
    """A function that parses with tree-sitter, and returns False if the tree has an error.

    Each text is encoded only once, so that encoding does not count in the best time.
    """
    from tree_sitter import Language, Parser

    module = import_module(f"tree_sitter_{language}")
    parser = Parser(Language(module.language_xml() if language == "xml" else module.language()))
    encoded: dict[str, bytes] = {}

    def parse(text: str) -> object:
        tree = parser.parse(encoded.get(text) or encoded.setdefault(text, text.encode()))
        return not tree.root_node.has_error and tree

    return parse


def _in_c(folder: str) -> dict[str, Callable[[bytes], bool]]:
    """Recognisers of JSON: the C that glrbool generates, and the C of flex and Bison."""
    if not all(map(shutil.which, ["cc", "flex", "bison"])):
        raise Skipped("it needs cc, flex and bison")
    commands = [
        [*GLRBOOL, "generate", "json", "-o", "ours.c"],
        ["bison", "-d", "-o", "parser.c", str(GRAMMARS / "json.y")],
        ["flex", "-Cfa", "-8", "-o", "lexer.c", str(GRAMMARS / "json.l")],
        ["cc", "-O2", "-shared", "-fPIC", "-o", "both.so", "ours.c", "parser.c", "lexer.c"],
    ]
    for command in commands:
        run_command(*command, folder=folder)
    library = ctypes.CDLL(str(Path(folder, "both.so")))

    def accepts(name: str, data: bytes) -> bool:
        return bool(getattr(library, name)(data, ctypes.c_size_t(len(data))) == 1)

    names = {"glrbool, generated C": "ours_accepts", "flex and Bison": "bison_accepts"}
    return {title: partial(accepts, name) for title, name in names.items()}


def json_compiled(bench: Bench) -> None:
    """1 MB of JSON"""
    text = inputs.json_text(bench.chance(), 1_000_000)
    ours, bench = Parser(Grammar.bundled("json")), replace(bench, memory=False)
    loads = {"json.loads": partial(json.loads, text)}
    bench.compare({"glrbool, accepts": partial(ours.accepts, text), **loads})
    peer = partial(tree_sitter("json"), text)
    bench.compare({"glrbool, parse": partial(ours.parse, text), "tree-sitter": peer, **loads})
    tracemalloc.start()
    tree = ours.parse(text)
    kept, peak = (size / len(tree.text) for size in tracemalloc.get_traced_memory())
    tracemalloc.stop()
    print(f"  an untouched tree takes {kept:.1f} bytes a character, and {peak:.1f} at the peak")
    with tempfile.TemporaryDirectory() as folder:
        bench.compare({name: partial(run, text.encode()) for name, run in _in_c(folder).items()})


def anbncn_compiled(bench: Bench) -> None:
    """a^n b^n c^n with n = 100,000, beside parsers of PEGs"""
    import parsimonious
    import pe

    text = "a" * 100_000 + "b" * 100_000 + "c" * 100_000
    ours, bench = Parser(Grammar.bundled("anbncn")), replace(bench, memory=False)
    machine = pe.compile(_ANBNCN.format("<-", "!."), parser="machine", ignore=None)
    bench.compare(
        {
            "glrbool, accepts": partial(ours.accepts, text),
            "pe, machine": partial(machine.match, text),
        }
    )
    peer = parsimonious.Grammar(_ANBNCN.format("=", ""))
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(10 * len(text))  # parsimonious recurses
    try:
        bench.compare(
            {"glrbool, parse": partial(ours.parse, text), "parsimonious": partial(peer.parse, text)}
        )
    finally:
        sys.setrecursionlimit(limit)


def xml_compiled(bench: Bench) -> None:
    """200 KB of XML, by the grammar of its specification"""
    text = inputs.xml_text(bench.chance(), 200_000)
    ours, bench = Parser(Grammar.from_file(bench.path("xml"))), replace(bench, memory=False)
    peers = {
        "tree-sitter": partial(tree_sitter("xml"), text),
        "expat": lambda: expat.ParserCreate().Parse(text, True),
    }
    for call in ours.accepts, ours.parse:
        bench.compare({f"glrbool, {call.__name__}": partial(call, text), **peers})


def toml_compiled(bench: Bench) -> None:
    """200 KB of TOML, by the grammar of its specification"""
    text = inputs.toml_text(bench.chance(), 200_000)
    ours = Parser(Grammar.from_file(bench.path("toml")))
    parsers = {"glrbool": ours.parse, "tomllib": tomllib.loads, "tree-sitter": tree_sitter("toml")}
    replace(bench, memory=False).compare({n: partial(p, text) for n, p in parsers.items()})


def engines(bench: Bench) -> None:
    """`accepts` in C and in Python"""
    cases = {
        "declarations, 4,000": (
            Grammar.bundled("declarations"),
            inputs.program(bench.chance(), 4000),
        ),
        "S S S, 400": (Grammar.from_text('S -> S S S | S S | "b"'), "b" * 400),
        "Example 7, 400": (Grammar.bundled("okhotin-7"), "a" * 400),
    }
    for name, (grammar, text) in cases.items():
        parsers = {name: Parser(grammar), "in Python": in_python(grammar)}
        runs = {title: partial(parser.accepts, text) for title, parser in parsers.items()}
        replace(bench, memory=False).compare(runs)
