"""Formats whose text depends on earlier text: their growth, and their speed beside other readers.

The recipes are read from docs/recipes.md, so the grammars that are measured are those on the page.
"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from benchmarks import format_inputs
from benchmarks.measuring import Bench, in_python
from glrbool import NATIVE, Grammar, Parser

_RECIPES = Path(__file__).parents[1] / "docs" / "recipes.md"

# For each case: a bundled grammar's name or a recipe's heading, and the generator of its input.
_CASES: dict[str, tuple[str, Callable[[Random, int], str | bytes]]] = {
    "bencode": ("bencode", format_inputs.bencode),
    "csv, rows": ("csv", format_inputs.csv_rows),
    "csv, columns": ("csv", format_inputs.csv_columns),
    "heredoc": ("heredoc", format_inputs.heredoc),
    "xml, flat": ("xml", format_inputs.xml),
    "xml, nested": ("xml", format_inputs.xml_nested),
    "lua": ("lua", format_inputs.lua),
    "RESP": ("RESP", format_inputs.resp),
    "chunked HTTP": ("Chunked HTTP", format_inputs.chunked),
    "MIME": ("MIME boundaries", format_inputs.mime),
    "fences": ("Markdown fences", format_inputs.fences),
    "raw strings": ("Rust raw strings", format_inputs.raw_strings),
    "dollar quotes": ("SQL dollar quotes", format_inputs.dollar_quotes),
    "PNG": ("PNG", format_inputs.png),
    "RIFF": ("RIFF", format_inputs.riff),
    "tar": ("tar", format_inputs.tar),
}


def _load(name: str) -> tuple[Grammar, dict[str, Any]]:
    """A recipe or else a bundled grammar, with its scanners."""
    section = _RECIPES.read_text("utf-8").partition(f"\n## {name}\n")[2]
    block = re.search(r"^```(bg|python)\n(.*?)^```$", section, re.M | re.S)
    if block is None:
        return Grammar.bundled(name), {}
    if block[1] == "bg":
        return Grammar.from_text(block[2]), {}
    names: dict[str, Any] = {}
    exec(block[2], names)
    return names["parser"].grammar, names["SCANNERS"]


def _growth(bench: Bench, make_parser: Callable[..., Parser], items: int) -> None:
    for case, (name, make) in _CASES.items():
        grammar, scanners = _load(name)
        parse = make_parser(grammar, scanners=scanners).parse
        texts = [make(bench.chance(), each) for each in (items, 10 * items)]
        bench.compare(
            {f"{case}, {len(text) / 1000:,.0f} KB": partial(parse, text) for text in texts}
        )


def growth(bench: Bench) -> None:
    """each bundled format and each recipe, with its tree, on ten times the input"""
    _growth(bench, Parser, 2000 if NATIVE else 40)


def growth_in_python(bench: Bench) -> None:
    """the same in pure Python"""
    _growth(bench, in_python, 40)


def png(bench: Bench) -> None:
    """30,000 small PNG chunks, beside `construct`"""
    from construct import Bytes, Const, GreedyRange, Int32ub, Struct, Terminated, this

    data = format_inputs.png(bench.chance(), 30_000)
    chunk = Struct("size" / Int32ub, "kind" / Bytes(4), "data" / Bytes(this.size), "crc" / Bytes(4))
    theirs = Struct(Const(data[:8]), "chunks" / GreedyRange(chunk), Terminated)
    ours = Parser(_load("PNG")[0])
    bench.compare({"glrbool": partial(ours.parse, data), "construct": partial(theirs.parse, data)})
    reading = {
        "glrbool, data read": lambda: [bytes(each["data"]) for each in ours.parse(data)["chunks"]],
        "construct, data read": lambda: [each.data for each in theirs.parse(data).chunks],
    }
    assert reading["glrbool, data read"]() == reading["construct, data read"]()
    bench.compare(reading)


def netstrings(bench: Bench) -> None:
    """100,000 netstrings, beside the same grammar with a fixed length"""
    chance = bench.chance()
    text = "".join(f"12:{chance.randbytes(6).hex()}," for _ in range(100_000))
    rules = 'All -> One*\nOne -> _size:/[0-9]+/ ":" data:{} ","'
    lengths = {"a counted length": "/./s{_size}", "a fixed length": "/.{12}/s"}
    parsers = {name: Parser(Grammar.from_text(rules.format(lengths[name]))) for name in lengths}
    bench.compare({name: partial(parser.parse, text) for name, parser in parsers.items()})


def bencode(bench: Bench) -> None:
    """a torrent of 30,000 files, beside `bencode.py`"""
    import bencodepy

    data = format_inputs.bencode(bench.chance(), 30_000)
    parse = Parser(Grammar.bundled("bencode")).parse
    bench.compare({"glrbool": partial(parse, data), "bencode.py": partial(bencodepy.decode, data)})
