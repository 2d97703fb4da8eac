"""Repairs of real files in which a token has been deleted, inserted or replaced."""

import random
from collections.abc import Iterator
from functools import partial
from statistics import median, quantiles
from time import perf_counter

from benchmarks import inputs
from benchmarks.measuring import Bench
from glrbool import Grammar, Parser, Token, Tree

_FILES = 600  # the number of broken files to repair, in each language


def _tokens(tree: Tree) -> list[Token]:
    found = (c for node in tree.subtrees() for c in node.children if not isinstance(c, Tree))
    return sorted((token for token in found if token.text), key=lambda token: token.start)


def _broken(chance: random.Random, text: str, at: Token, others: list[Token]) -> str:
    """The text with the token `at` deleted or replaced, or with one of `others` put before it."""
    other = chance.choice(others).text
    return (
        text[: at.start]
        + chance.choice([" ", f" {other} {at.text}", f" {other} "])
        + text[at.end :]
    )


def _with_one_fault(
    chance: random.Random, parser: Parser, texts: list[str]
) -> Iterator[tuple[str, str]]:
    tokens = {text: found for text in texts if (found := _tokens(parser.parse(text)))}
    while True:
        text = chance.choice(list(tokens))
        broken = _broken(chance, text, chance.choice(tokens[text]), tokens[text])
        if not parser.accepts(broken):
            yield text, broken


def repairs(bench: Bench) -> None:
    """real Lua and JSON files with one fault each; times exclude that of a plain parse"""
    for name in "lua", "json":
        parser = Parser(Grammar.bundled(name))
        paths = sorted({path.resolve() for path in bench.path(name).rglob(f"*.{name}")})
        texts = list(filter(parser.accepts, (path.read_text("utf-8") for path in paths)))
        samples = _with_one_fault(bench.chance(), parser, texts)
        times, errors, repaired, unskipped = [], 0, 0, 0
        for _ in range(_FILES):
            text, broken = next(samples)
            began = perf_counter()
            parser.parse(text)
            parsed = perf_counter()
            repair = parser.repair(broken)
            times.append(perf_counter() - 2 * parsed + began)
            errors += len(repair.errors)
            repaired += repair.tree is not None
            unskipped += repair.tree is not None and "skips ahead" not in str(repair.errors)
        print(
            f"  {name}: {len(texts)} files of median size {median(map(len, texts)):,.0f}\n"
            f"    {repaired / _FILES:.1%} repaired, "
            f"{unskipped / _FILES:.1%} without skipping ahead, "
            f"{errors / _FILES:.2f} errors a fault\n"
            f"    median {median(times) * 1e3:.1f} ms, 99th percentile "
            f"{quantiles(times, n=100)[-1] * 1e3:.0f} ms"
        )


def many_faults(bench: Bench) -> None:
    """300 KB of JSON with one fault, and with a hundred"""
    parser, chance = Parser(Grammar.bundled("json")), bench.chance()
    text = inputs.json_text(chance, 300_000)
    commas = [token for token in _tokens(parser.parse(text)) if token.text == ","]
    runs = {}
    for faults in 1, 100:
        broken = list(text)
        for index in range(faults):
            broken[commas[len(commas) * (2 * index + 1) // (2 * faults)].start] = " "
        runs[f"{faults} of them"] = partial(parser.repair, "".join(broken))
    bench.compare(runs)
