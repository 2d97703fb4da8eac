"""How time and memory grow with the input. Each ratio is relative to the smallest input."""

import math
from collections.abc import Callable
from functools import partial
from random import Random

from benchmarks import inputs
from benchmarks.measuring import Bench
from glrbool import Grammar, Parser, Token


def anbncn(bench: Bench) -> None:
    """a^n b^n c^n, with its tree"""
    parse = Parser(Grammar.bundled("anbncn")).parse
    bench.compare(
        {f"n = {n:,}": partial(parse, "a" * n + "b" * n + "c" * n) for n in (10_000, 100_000)}
    )


def linear(bench: Bench) -> None:
    """shapes that make some GLR parsers quadratic, with their trees"""
    shapes = {
        "right recursion": ('L -> "x" L | "x"', "x" * 100, ""),
        "X*": ('L -> "x"*', "x" * 100, ""),
        "local ambiguities": ('L -> (E ";")*  E -> E "+" E | "1"', "1+1+1;" + "1;" * 47, ""),
        "right operators": (str(Grammar.bundled("calculator")), "2^-2^" * 20, "2"),
    }
    for name, (grammar, piece, end) in shapes.items():
        parse = Parser(Grammar.from_text(grammar)).parse
        bench.compare(
            {f"{name}, {n // 10} KB": partial(parse, piece * n + end) for n in (100, 1000)}
        )


def token_cost(bench: Bench) -> None:
    """the bundled `xml` and `blocks` beside `json`, with their trees"""
    makers = {"json": inputs.json_text, "xml": inputs.xml_text, "blocks": inputs.blocks}
    runs = {
        f"{name}, {size} KB": partial(parser.parse, make(bench.chance(), size * 1000))
        for name, make in makers.items()
        for parser in [Parser(Grammar.bundled(name))]
        for size in (50, 500)
    }
    for (name, run), cost in zip(runs.items(), bench.compare(runs), strict=True):
        tokens = sum(isinstance(c, Token) for node in run().subtrees() for c in node.children)
        print(f"  {name:36} {cost.seconds / tokens * 1e6:9.2f} µs a token")


def lazy_states(bench: Bench) -> None:
    """a grammar of 5,000 rules, from its text to a first parse"""
    text, sentence = inputs.large_grammar(bench.chance(), 5000)

    def whole_table() -> object:
        return Parser(Grammar.from_text(text), table="slr").table

    bench.compare(
        {
            "slr, states on demand": lambda: Parser(Grammar.from_text(text), table="slr").parse(
                sentence
            ),
            "slr, every state": whole_table,
        }
    )


def _flat(bench: Bench, name: str, make: Callable[[Random, int], str]) -> None:
    """Times the grammar given by `--name` on generated documents with little nesting."""
    parser = Parser(Grammar.from_file(bench.path(name)))
    texts = {size: make(bench.chance(), size * 1000) for size in (20, 200)}
    for call in parser.accepts, parser.parse:
        bench.compare({f"{call.__name__}, {size} KB": partial(call, texts[size]) for size in texts})


def xml(bench: Bench) -> None:
    """flat XML, by the grammar of its specification"""
    _flat(bench, "xml", inputs.xml_text)


def toml(bench: Bench) -> None:
    """flat TOML, by the grammar of its specification"""
    _flat(bench, "toml", inputs.toml_text)


def declarations(bench: Bench) -> None:
    """programs whose declarations are checked by the grammar, accepted"""
    accepts = Parser(Grammar.bundled("declarations")).accepts
    sizes = (500, 1000, 2000, 4000)
    costs = bench.compare(
        {f"{n:,} characters": partial(accepts, inputs.program(bench.chance(), n)) for n in sizes}
    )
    exponent = math.log(costs[-1].seconds / costs[-2].seconds, sizes[-1] / sizes[-2])
    print(f"  over the last doubling, time grows as n^{exponent:.2f}")
