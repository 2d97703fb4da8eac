"""The tables of the two deterministic engines, beside what their papers compare them with."""

from benchmarks.measuring import GRAMMARS, Bench
from glrbool import Grammar, Parser
from glrbool_semi_ll2.productions import END, Production, productions
from glrbool_semi_ll2.table import build_table
from tests.support.semi_ll2_by_sets import concatenate, first_of, first_table

Context = tuple[str, frozenset[tuple[str, ...]]]  # a nonterminal, and the look-aheads after it
Rows = dict[Context, dict[tuple[str, ...], tuple[str | Context, ...]]]


def aho_ullman(rules: list[Production], start: str) -> Rows:
    """Aho and Ullman's LL(2) tables: a copy of each nonterminal for each set of right contexts."""
    first = first_table(rules)
    bodies: dict[str, list[tuple[str, ...]]] = {}
    for rule in rules:
        bodies.setdefault(rule.head, []).append(rule.body)
    rests = {
        b[cut:]: first_of(b[cut:], first)
        for each in bodies.values()
        for b in each
        for cut in range(len(b) + 1)
    }
    rows: Rows = {}
    queue: list[Context] = [(start, frozenset([(END, END)]))]
    for context in queue:  # grows
        if context in rows:
            continue
        rows[context] = {}
        following = set(context[1])
        for body in bodies[context[0]]:
            converted = tuple(
                (symbol, frozenset(concatenate(rests[body[cut:]], following)))
                if symbol in first
                else symbol
                for cut, symbol in enumerate(body, 1)
            )
            queue += [symbol for symbol in converted if isinstance(symbol, tuple)]
            rows[context].update(dict.fromkeys(concatenate(rests[body], following), converted))
    return rows


def semi_ll2(bench: Bench) -> None:
    """a Pascal-like grammar's table, beside Aho and Ullman's LL(2) construction"""
    grammar = Grammar.from_file(GRAMMARS / "pascal.bg")
    parser = Parser(grammar, engine="semi-ll2")
    assert all(parser.accepts(each.text.split()) == each.accepted for each in grammar.examples)
    rules = productions(grammar)
    bench.compare(
        {
            "semi-LL(2), build": lambda: build_table(rules, grammar.start),
            "Aho and Ullman, build": lambda: aho_ullman(rules, grammar.start),
        }
    )
    ours, theirs = build_table(rules, grammar.start), aho_ullman(rules, grammar.start)
    terminals, nonterminals = len(grammar.terminals), len(grammar.nonterminals)
    print(
        f"  {len(rules)} rules, {nonterminals} nonterminals ({len(theirs)} converted), "
        f"{terminals} terminals"
    )
    sizes = {  # the shapes of the paper's Figures 11 and 12, less the part of 12 that it leaves out
        "cells": (
            (nonterminals + terminals + 1) * (terminals + 1),
            len(theirs) * (terminals**2 + terminals + 1),
        ),
        "entries": (sum(map(len, ours.values())), sum(map(len, theirs.values()))),
    }
    for unit, (small, large) in sizes.items():
        print(f"  {unit}: {small:,} against {large:,}, or 1/{large / small:.1f}")


def matrix(bench: Bench) -> None:
    """the transition matrices of a statement language, partitioned and not"""
    table = Parser(Grammar.from_file(GRAMMARS / "operators.bg"), engine="matrix").table
    roots = ", ".join(each["root"] for each in table.data["matrices"])
    print(f"  matrices for {roots}")
    for unit, key in ("cells", "cells"), ("stored moves", "stored_moves"):
        parted, whole = table.data[key], table.data[f"{key}_unpartitioned"]
        print(f"  {unit}: {parted:,} against {whole:,}, or {1 - parted / whole:.0%} saved")
