"""The augmented operator grammar (section 3), and its parts under a partition (sections 4 and 5).

The paper adds a *starred* nonterminal for each prefix of a right side that ends in a terminal. Here
a `Star` is that prefix itself: `E -> "(" E ")"` has the stars `"("` and `"(" E ")"`. The empty
prefix is the paper's starred endmarker, at the bottom of the stack.

A *partition* names some nonterminals as *roots*. Each root, and the start symbol, gets a matrix.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from glrbool import Diagnostic, Grammar, GrammarError
from glrbool.plugin import Rule, checkpoint, useful_rules

END = "$"

Star = tuple[str, ...]


class Part(NamedTuple):
    """The rules that `root` reaches without entering another root."""

    root: str
    rules: dict[str, list[Rule]]
    calls: list[str]  # the other roots that it uses
    following: dict[
        str, set[str]
    ]  # the paper's suc: terminals after each nonterminal, in this part
    exits: set[str]  # the terminals that can follow the root in the parts that call this one
    rows: list[Star]
    columns: list[str]

    @property
    def cells(self) -> int:
        return len(self.rows) * len(self.columns)


def body(rule: Rule) -> tuple[str, ...]:
    return rule.positive[0].body


class OperatorGrammar:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.rules: dict[str, list[Rule]] = {grammar.start: []}
        for rule in useful_rules(grammar):
            self.rules.setdefault(rule.head, []).append(rule)
        if faults := list(self._faults()):
            raise GrammarError(faults)
        self.first_terminals = {symbol: self._first_terminals(symbol) for symbol in self.rules}

    def fault(self, rule: Rule, message: str, help: str, other: Rule | None = None) -> Diagnostic:
        related = [(other.place, "the other rule")] if other and other.place != rule.place else []
        return Diagnostic.at(
            rule.place,
            "not-a-t-grammar",
            message,
            severity="error",
            symbols=[self.grammar.owner(rule.head)],
            related=related,
            help=f"{help}, or use the `fast` engine",
        )

    def _faults(self) -> Iterator[Diagnostic]:
        """An error for each empty rule, and for each rule with two adjacent nonterminals.

        Also one for each breach of the paper's property (vi), which says that unit rules lead from
        one nonterminal to another in at most one way.
        """
        for head, rules in self.rules.items():
            checkpoint()
            for rule in rules:
                symbols = body(rule)
                pairs = pairwise(symbols)
                if not symbols:
                    message = f"{head} may be empty, which nothing in an operator grammar may"
                    yield self.fault(rule, message, "write out the rules with and without it")
                elif pair := next((p for p in pairs if self.rules.keys() >= set(p)), None):
                    message = f"`{rule}` has {pair[0]} next to {pair[1]}, so it is no operator rule"
                    yield self.fault(rule, message, "put a terminal between them")
            reached: dict[str, Rule | None] = {head: None}
            for rule in (units := [r for r in rules if self.is_unit(r)]):  # grows
                if (target := body(rule)[0]) in reached:
                    message = f"unit rules lead from {head} to {target} in more than one way"
                    yield self.fault(rule, message, "remove one of them", reached[target])
                    break
                reached[target] = rule
                units += filter(self.is_unit, self.rules[target])

    def is_unit(self, rule: Rule) -> bool:
        return len(body(rule)) == 1 and body(rule)[0] in self.rules

    def left_corners(self, symbol: str, rules: dict[str, list[Rule]]) -> list[str]:
        """A nonterminal, and the nonterminals that it may begin with."""
        found = [symbol]
        for each in found:  # grows
            firsts = dict.fromkeys(body(rule)[0] for rule in rules.get(each, ()))
            found += [first for first in firsts if first in self.rules and first not in found]
        return found

    def _first_terminals(self, symbol: str) -> list[str]:
        firsts = (
            body(r)[0]
            for corner in self.left_corners(symbol, self.rules)
            for r in self.rules[corner]
        )
        return [first for first in dict.fromkeys(firsts) if first not in self.rules]

    def partition(self, roots: tuple[str, ...]) -> list[Part]:
        """A part for the start symbol, then one for each root."""
        parts = {root: self._part(root, roots) for root in (self.grammar.start, *roots)}
        parts[self.grammar.start].exits.add(END)
        flows = []  # pairs of sets of terminals; the second set must include the first
        for part in parts.values():
            flows += [(part.following[call], parts[call].exits) for call in part.calls]
            flows.append((part.exits, part.following[part.root]))
            for head, rules in part.rules.items():
                lasts = {body(rule)[-1] for rule in rules} & part.following.keys()
                flows += [(part.following[head], part.following[last]) for last in lasts]
        while incomplete := [(source, target) for source, target in flows if not source <= target]:
            checkpoint()
            for source, target in incomplete:
                target |= source
        for part in parts.values():
            seen = {*part.columns, *part.exits}
            part.columns[:] = [each for each in (*self.grammar.terminals, END) if each in seen]
        return list(parts.values())

    def _part(self, root: str, roots: tuple[str, ...]) -> Part:
        part = Part(root, {}, [], {root: set()}, set(), [], [])
        stars: dict[Star, None] = {(): None}
        queue = [root]
        for head in queue:  # grows
            part.rules[head] = self.rules[head]
            for symbols in map(body, self.rules[head]):
                for index, symbol in enumerate(symbols):
                    if symbol not in self.rules:
                        stars[symbols[: index + 1]] = None
                        part.columns.append(symbol)
                        continue
                    if symbol not in part.following:
                        part.following[symbol] = set()
                        (part.calls if symbol in roots else queue).append(symbol)
                    part.following[symbol].update(symbols[index + 1 : index + 2])
        part.rows.extend(stars)
        part.columns.extend(head for call in part.calls for head in self.first_terminals[call])
        return part
