"""Measures the time and peak memory of several runs, and prints them side by side."""

import gc
import random
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple
from unittest.mock import patch

from glrbool import Grammar, Parser

GRAMMARS = Path(__file__).parent / "grammars"
GLRBOOL = (sys.executable, "-m", "glrbool")

Parse = Callable[[str], object]

_ROUNDS = 7
_MOST_SECONDS = 10.0  # seconds of a comparison, after which no new round begins


class Skipped(Exception):
    """A benchmark cannot run, because a file or a program is missing."""


class Cost(NamedTuple):
    seconds: float
    peak: int | None  # bytes


@dataclass(frozen=True)
class Bench:
    """The command line's settings, and the means to compare runs under them."""

    seed: int
    paths: Mapping[str, Path | None]
    memory: bool

    def chance(self) -> random.Random:
        return random.Random(self.seed)

    def path(self, name: str) -> Path:
        path = self.paths[name]
        if path is None:
            raise Skipped(f"give its files with --{name} PATH")
        return path

    def compare(self, runs: Mapping[str, Callable[[], object]]) -> list[Cost]:
        """Print the best time and the peak memory of each run, and its ratios to the first.

        Runs take turns, so that all run equally often and a slow spell of the machine affects them
        alike. A run that returns None or False did not accept its input, which is an error.
        """
        times: dict[str, list[float]] = {name: [] for name in runs}
        for _ in range(_ROUNDS):
            for name, run in runs.items():
                times[name].append(_time(name, run))
            if sum(map(sum, times.values())) > _MOST_SECONDS:
                break
        costs = [
            Cost(min(times[n]), _peak(run) if self.memory else None) for n, run in runs.items()
        ]
        for name, (seconds, peak) in zip(runs, costs, strict=True):
            line = f"  {name:36} {seconds:9.4f} s {seconds / costs[0].seconds:8.2f}x"
            if peak is not None and costs[0].peak:
                line += f" {peak / 1e6:9.2f} MB {peak / costs[0].peak:8.2f}x"
            print(line, flush=True)
        return costs


def on_all(texts: list[str], parsers: Mapping[str, Parse]) -> dict[str, Callable[[], object]]:
    """For each parser, a run over all the texts."""

    def run(parse: Parse) -> list[object]:
        return [parse(text) for text in texts]

    return {name: partial(run, parse) for name, parse in parsers.items()}


def in_c_and_python(grammar: Grammar) -> dict[str, Parse]:
    """glrbool's `parse` with the C core, and in pure Python."""
    return {"glrbool": Parser(grammar).parse, "glrbool in Python": in_python(grammar).parse}


def run_command(*command: str | Path, folder: str | Path | None = None) -> object:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True)


def in_python(grammar: Grammar, **options: Any) -> Parser:
    """A parser that runs in pure Python, even if the C core is installed."""
    with patch("glrbool.pipeline.NATIVE", False):
        return Parser(grammar, **options)


def _time(name: str, run: Callable[[], object]) -> float:
    gc.collect()
    began = perf_counter()
    result = run()
    gc.collect(0)  # so that a run pays for the collection that it put off
    seconds = perf_counter() - began
    if result is None or result is False:
        raise AssertionError(f"{name} did not accept its input")
    return seconds


def _peak(run: Callable[[], object]) -> int:
    gc.collect()
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
