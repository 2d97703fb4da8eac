"""The parser of the paper's Appendix B, and the test that a grammar is semi-LL(2).

The parser reads the input's tokens, and yields each token and each finished rule in post-order,
from which glrbool builds the tree. It stops at the first token for which the table has no entry.
"""

from collections.abc import Iterator, Mapping
from itertools import chain, combinations, pairwise, repeat
from typing import ClassVar

from glrbool import Diagnostic, Grammar, GrammarError, PluginError
from glrbool.plugin import (
    Conjunct,
    Grid,
    Input,
    Match,
    Report,
    Rule,
    checkpoint,
    require_context_free,
)
from glrbool_semi_ll2.productions import END, Production, productions
from glrbool_semi_ll2.table import Entry, build_table

_MOST_CONFLICTS = 10


class SemiLL2:
    classes: ClassVar[dict[str, dict[str, str]]] = {"semi-LL(2)": {}}

    def __init__(self, grammar: Grammar, options: Mapping[str, str]) -> None:
        if options:
            raise PluginError("the engine `semi-ll2` takes no options")
        require_context_free(grammar, "semi-ll2")
        self._grammar = grammar
        self._productions = {production.number: production for production in productions(grammar)}
        self._nonterminals = {production.head for production in self._productions.values()}
        self._cells = build_table(list(self._productions.values()), grammar.start)
        if conflicts := self._conflicts():
            raise GrammarError(conflicts)

    def _intersection(self, top: str, first: str, second: str) -> set[Entry]:
        """The entries for the nonterminal `top` on two terminals: U = T(A, a) ∩ T(a, b).

        An entry of T(A, a) that has no context matches an entry of T(a, b) with any context.
        """
        upper = self._cells.get((top, first), ())
        lower = self._cells.get((first, second), ())
        return {entry for entry in lower if entry in upper or (None, entry.number) in upper}

    def parse(self, input: Input) -> Iterator[Match | Rule]:
        stack = [END, self._grammar.start]
        pending: list[tuple[int, Rule]] = []  # a stack height, and the rule to yield back at it
        chosen: dict[tuple[str, str, str, str], Production | None] = {}
        end = Match(END, input.stop, input.stop, input.stop)
        for current, following in pairwise(chain(input.tokens(), repeat(end))):
            while True:
                while pending and pending[-1][0] == len(stack):
                    yield pending.pop()[1]
                top = stack.pop()
                if top not in self._nonterminals:
                    break
                key = (top, stack[-1], current.terminal, following.terminal)
                if key not in chosen:
                    entries = self._intersection(top, *key[2:])
                    numbers = (n for context, n in entries if context in (None, stack[-1]))
                    chosen[key] = self._productions.get(next(numbers, 0))
                if (production := chosen[key]) is None:
                    return
                for step in reversed(production.script):
                    if isinstance(step, str):
                        stack.append(step)
                    else:
                        pending.append((len(stack), step))
            if top != current.terminal or top == END:
                return
            yield current

    def _conflicts(self) -> list[Diagnostic]:
        """An error for each pair of productions that apply on the same look-ahead and context.

        By the theorem of Appendix B, a grammar is semi-LL(2) exactly if it has no such pair.
        """
        found: dict[tuple[int, int], Diagnostic] = {}
        for (first, second), entries in sorted(self._cells.items()):
            checkpoint()
            if first in self._nonterminals:
                continue
            by_head: dict[str, list[Entry]] = {}
            for entry in sorted(entries, key=_order):
                by_head.setdefault(self._productions[entry.number].head, []).append(entry)
            for one, other in (pair for each in by_head.values() for pair in combinations(each, 2)):
                overlap = None in (one.context, other.context) or one.context == other.context
                pair = one.number, other.number
                if overlap and one.number != other.number and pair not in found:
                    found[pair] = self._conflict(one, other, f"{first} {second}")
                    if len(found) == _MOST_CONFLICTS:
                        return list(found.values())
        return list(found.values())

    def _conflict(self, one: Entry, other: Entry, lookahead: str) -> Diagnostic:
        left, right = self._productions[one.number], self._productions[other.number]
        owner = self._grammar.owner(left.rule.head)
        if left.rule.head in self._grammar.helpers and left.head != left.rule.head:
            subject = f"{left.rule.head} in {owner} may go on or stop"
        else:
            subject = f"`{left.rule}` and `{right.rule}` both apply"
        related = (
            [] if left.rule.place == right.rule.place else [(right.rule.place, "the other rule")]
        )
        help = "factor out what they share"
        if any(each.body[:1] == (each.head,) for each in (left, right)):
            help = "write the left recursion as a repetition"
        return Diagnostic.at(
            left.rule.place,
            "not-semi-ll2",
            f"{subject} on the look-ahead {lookahead}",
            severity="error",
            symbols=[owner],
            related=related,
            help=f"{help}, or use the `fast` engine",
        )

    @property
    def table(self) -> Report:
        columns = [*self._grammar.terminals, END]
        heads = dict.fromkeys(production.head for production in self._productions.values())
        cells = {
            row: {
                c: sorted(self._cells[row, c], key=_order)
                for c in columns
                if (row, c) in self._cells
            }
            for row in (*heads, *columns)
        }
        rules = {n: str(Conjunct(p.head, p.body)) for n, p in sorted(self._productions.items())}
        data = {
            "cells": {
                row: {
                    c: [{"context": x, "rule": n} for x, n in entries]
                    for c, entries in line.items()
                }
                for row, line in cells.items()
            },
            "rules": rules,
        }
        lines = [
            [row, *(" ".join(f"[{x or ''}]{n}" for x, n in line.get(c, ())) for c in columns)]
            for row, line in cells.items()
        ]
        grids = [
            Grid("Rules", ["", "rule"], [[str(number), text] for number, text in rules.items()]),
            Grid("Table: [X]n is rule n, if X is next on the stack", ["", *columns], lines),
        ]
        entries = sum(map(len, self._cells.values()))
        return Report(
            f"semi-LL(2) table: {len(cells)} x {len(columns)} cells, {entries} entries", data, grids
        )


def _order(entry: Entry) -> tuple[int, str]:
    return entry.number, entry.context or ""
