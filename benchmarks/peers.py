"""glrbool beside Lark, parglare, Bison and its own `networkx` engine.

Each peer gets a grammar that is written in the way that suits it best.
"""

import runpy
import shutil
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks import inputs
from benchmarks.compiled import tree_sitter
from benchmarks.measuring import (
    GLRBOOL,
    GRAMMARS,
    Bench,
    Parse,
    Skipped,
    in_c_and_python,
    on_all,
    run_command,
)
from glrbool import Grammar, Parser


def _lark_lalr(name: str) -> dict[str, Parse]:
    """Lark with each of its lexers, in Python and as compiled by lark-cython."""
    import lark_cython
    from lark import Lark

    source = (GRAMMARS / name).read_text()
    return {
        f"{peer}, {lexer} lexer": Lark(
            source, parser="lalr", lexer=lexer, maybe_placeholders=False, _plugins=plugins
        ).parse
        for peer, plugins in (("Lark LALR", {}), ("lark-cython", lark_cython.plugins))
        for lexer in ("basic", "contextual")
    }


def _walking(parsers: dict[str, Parse]) -> dict[str, Parse]:
    """The same parsers, each followed by a visit to every node of its tree."""

    def walk(parse: Parse, text: str) -> int:
        nodes = [parse(text)]
        for node in nodes:  # grows
            nodes += getattr(node, "children", ())
        return len(nodes)

    return {f"{name}, walked": partial(walk, parse) for name, parse in parsers.items()}


def json_tree(bench: Bench) -> None:
    """500 KB of JSON, to its full tree"""
    text = inputs.json_text(bench.chance(), 500_000)
    with tempfile.TemporaryDirectory() as folder:
        module = str(Path(folder, "generated.py"))
        run_command(*GLRBOOL, "generate", "json", "-o", module)
        generated = runpy.run_path(module)
    parsers = {**in_c_and_python(Grammar.bundled("json")), **_lark_lalr("json.lark")}
    bench.compare(on_all([text], parsers | {"glrbool, generated module": generated["parse"]}))
    bench.compare(on_all([text], _walking(parsers)))


def json_glr(bench: Bench) -> None:
    """100 KB of JSON, to its full tree, beside another GLR parser"""
    import parglare

    text = inputs.json_text(bench.chance(), 100_000)
    ours = Parser(Grammar.bundled("json"))
    glr = parglare.GLRParser(parglare.Grammar.from_string((GRAMMARS / "json.pg").read_text()))
    bench.compare(
        {
            "glrbool": lambda: ours.parse(text),
            "parglare GLR": lambda: glr.parse(text).get_first_tree(),
        }
    )


def statements(bench: Bench) -> None:
    """300 KB of statements; `~ Keyword` excludes keywords from names, as Lark's basic lexer does"""
    text = inputs.statements(bench.chance(), 300_000)
    ours = in_c_and_python(Grammar.from_file(GRAMMARS / "statements.bg"))
    bench.compare(on_all([text], {**ours, **_lark_lalr("statements.lark")}))


def lua(bench: Bench) -> None:
    """real Lua files, each to its full tree"""
    paths = sorted({path.resolve() for path in bench.path("lua").rglob("*.lua")})
    texts = [path.read_text("utf-8") for path in paths]
    print(f"  {len(texts)} files, {sum(map(len, texts)):,} characters")
    parsers = {**in_c_and_python(Grammar.bundled("lua")), **_lark_lalr("lua.lark")}
    parsers["tree-sitter"] = tree_sitter("lua")
    bench.compare(on_all(texts, parsers))


def ambiguous(bench: Bench) -> None:
    """S -> S S S | S S | "b", on 100 symbols"""
    from lark import Lark

    text = "b" * 100
    ours = Parser(Grammar.from_text('S -> S S S | S S | "b"'))
    earley = Lark('start: s\ns: s s s | s s | "b"', lexer="basic", ambiguity="forest")
    bench.compare(
        {
            "glrbool, forest": lambda: ours.forest(text),
            "glrbool, forest().count()": lambda: ours.forest(text).count(),
            "Lark Earley, forest": lambda: earley.parse(text),
        }
    )


def example_7(bench: Bench) -> None:
    """Okhotin's Example 7, accepting n a's"""
    grammar = Grammar.bundled("okhotin-7")
    bench = replace(bench, memory=False)  # tracing the networkx engine takes many minutes
    fast, paper = Parser(grammar).accepts, Parser(grammar, engine="networkx").accepts
    bench.compare(
        {"fast, n = 150": partial(fast, "a" * 150), "networkx, n = 150": partial(paper, "a" * 150)}
    )
    bench.compare({f"fast, n = {n}": partial(fast, "a" * n) for n in (200, 400)})


def postgresql(bench: Bench) -> None:
    """PostgreSQL's grammar, from its file to a first parse; Bison's memory is not traced"""
    path = bench.path("postgresql")
    if shutil.which("bison") is None:
        raise Skipped("bison is not installed")
    words = ["SELECT", "IDENT", "FROM", "IDENT", "WHERE", "IDENT", "=", "ICONST"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "g.y").write_text(_as_yacc(Grammar.from_file(path)))
        command = [*GLRBOOL, "parse", path, "--words", "-s", " ".join(words)]
        bench.compare(
            {
                "glrbool": lambda: Parser(Grammar.from_file(path)).parse(words),
                "glrbool, as a new process": lambda: run_command(*command),
                "Bison, to its C file": lambda: run_command(
                    "bison", "-Wnone", "g.y", folder=folder
                ),
            }
        )


def _as_yacc(grammar: Grammar) -> str:
    names = {symbol: f"T{number}" for number, symbol in enumerate(grammar.terminals)}
    names |= {symbol: f"n{number}" for number, symbol in enumerate(grammar.nonterminals)}
    rules = (
        f"{names[rule.head]}: {' '.join(names[symbol] for symbol in rule.positive[0].body)};"
        for rule in grammar.rules
    )
    tokens = " ".join(names[symbol] for symbol in grammar.terminals)
    return "\n".join([f"%token {tokens}", f"%start {names[grammar.start]}", "%%", *rules, ""])
