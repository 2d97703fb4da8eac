"""Runs the benchmarks, and prints their tables."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from benchmarks import antlr, compiled, formats, growth, locality, peers, repairs, small_tables
from benchmarks.measuring import Bench, Skipped
from glrbool import NATIVE

BENCHMARKS = {
    "json": peers.json_tree,
    "json-glr": peers.json_glr,
    "lua": peers.lua,
    "statements": peers.statements,
    "ambiguous": peers.ambiguous,
    "example-7": peers.example_7,
    "postgresql": peers.postgresql,
    "antlr": antlr.antlr,
    "json-c": compiled.json_compiled,
    "anbncn-c": compiled.anbncn_compiled,
    "xml-c": compiled.xml_compiled,
    "toml-c": compiled.toml_compiled,
    "engines": compiled.engines,
    "local-growth": locality.local_growth,
    "local-ambiguity": locality.local_ambiguity,
    "rejections": locality.rejections,
    "repairs": repairs.repairs,
    "many-faults": repairs.many_faults,
    "anbncn": growth.anbncn,
    "linear": growth.linear,
    "token-cost": growth.token_cost,
    "lazy-states": growth.lazy_states,
    "xml": growth.xml,
    "toml": growth.toml,
    "declarations": growth.declarations,
    "formats": formats.growth,
    "formats-python": formats.growth_in_python,
    "png": formats.png,
    "netstrings": formats.netstrings,
    "bencode": formats.bencode,
    "semi-ll2": small_tables.semi_ll2,
    "matrix": small_tables.matrix,
}


def main() -> None:
    options = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    options.add_argument(
        "names", nargs="*", metavar="NAME", help=f"some of: {', '.join(BENCHMARKS)}"
    )
    options.add_argument("--postgresql", type=Path, help="PostgreSQL's rules, as a .bg file")
    options.add_argument("--xml", type=Path, help="the productions of XML 1.0, as an .ebnf file")
    options.add_argument("--toml", type=Path, help="toml.abnf of TOML 1.0.0")
    options.add_argument("--lua", type=Path, help="a folder of Lua files")
    options.add_argument(
        "--antlr", type=Path, help="a folder with `java` and `sqlite` of grammars-v4"
    )
    options.add_argument("--json", type=Path, help="a folder of JSON files")
    options.add_argument("--seed", type=int, default=1, help="of the generated inputs")
    options.add_argument("--no-memory", action="store_true", help="skip the slow traced runs")
    given = options.parse_args()
    if unknown := [name for name in given.names if name not in BENCHMARKS]:
        options.error(f"there is no benchmark called {unknown[0]}")
    paths = {
        name: getattr(given, name) for name in ("postgresql", "xml", "toml", "lua", "json", "antlr")
    }
    bench = Bench(given.seed, paths, memory=not given.no_memory)
    print(
        f"glrbool {version('glrbool')} in {'C' if NATIVE else 'Python'}, "
        f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}"
    )
    for name in given.names or BENCHMARKS:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        try:
            BENCHMARKS[name](bench)
        except Skipped as reason:
            print(f"  skipped: {reason}")
        except ModuleNotFoundError as error:
            print(f"  skipped: {error.name} is missing; run `pip install '.[bench]'`")


main()
