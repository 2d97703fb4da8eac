"""From a rewritten grammar to the facts by which its trees are read in the written order.

The order of trees is defined on the grammar that the user wrote, and rewriting changes that
grammar in three ways:

- A symbol gets *copies*, as `E` gets `E#2`. A copy inside another on one span is a cycle.
- A rule is divided into *variants*, as `E Op E` is by the level of its operator. The variants
  share one place in the order of rules.
- Some symbols of a rule move into a *fragment*, as `A B?` do to carry the `!"("` after them. They
  still count as symbols of that rule.

runtime/forest/readings.py reads trees by these facts.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from glrbool.dependent.helpers import is_cut_from_a_sequence
from glrbool.grammar import analysis
from glrbool.grammar.model import PRIME, Grammar
from glrbool.rewrite.precedence.simplifying import carries_look_ahead

if TYPE_CHECKING:
    import networkx as nx


class TreeOrder:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._indices: dict[str, list[int]] = {}
        for index, rule in enumerate(grammar.rules):
            self._indices.setdefault(rule.head, []).append(index)
        self.fragments = set(filter(self._is_fragment, grammar.nonterminals))
        # For each other nonterminal, one symbol that stands for all the copies of its original.
        self.originals: dict[str, str] = {}
        first: dict[tuple[str, bool], str] = {}
        for symbol in grammar.nonterminals:
            if symbol not in self.fragments:
                # A group of a lexical rule matches other text than the same group elsewhere.
                original = grammar.spell(symbol), symbol.endswith(f"{PRIME}tight")
                self.originals[symbol] = first.setdefault(original, symbol)

    def _is_fragment(self, symbol: str) -> bool:
        """The fragments are the helpers for `!t`, and the groups that a rewriting has made."""
        grammar = self._grammar
        rule = grammar.nonterminals[symbol][0]
        is_made = not rule.number and rule.role == "rule" and symbol in grammar.originals
        if is_cut_from_a_sequence(grammar, symbol):  # precedence may have numbered its rules
            return True
        return carries_look_ahead(rule) or (is_made and grammar.form(symbol) == "group")

    def rule_orders(self) -> tuple[int, ...]:
        """A number for each rule, which only its variants share, and the rules of a fragment."""
        rules = self._grammar.rules
        unused = max(rule.number for rule in rules) + 1
        return tuple(
            0 if rule.head in self.fragments else rule.number or unused + index
            for index, rule in enumerate(rules)
        )

    def choices(self, symbol: str) -> tuple[int, ...]:
        """The indices of a symbol's rules in the written order, with each step followed down."""
        rules, found = self._grammar.rules, list(self._indices.get(symbol, ()))
        if found and rules[found[-1]].role == "step":
            while found and rules[found[-1]].role == "step":
                head, (lower,) = rules[found.pop()].positive[0]
                found += self._indices[lower] if lower != head else ()
            found.sort(key=lambda index: (rules[index].number, index))
        return tuple(found)

    def join_copies(self, graph: "nx.DiGraph[str]", chains: Iterable[analysis.Link]) -> set[str]:
        """Make one component of the chain graph from all the copies on each written cycle.

        `R -> R*` may become `R -> R*#2` and `R*#2 -> R#3`, which is a cycle only as it was
        written. Returns the symbols that were joined.
        """
        originals = self.originals
        if len(set(originals.values())) == len(originals):
            return set()
        written = type(graph)()
        written.add_edges_from(
            (originals.get(link.rule.head, link.rule.head), originals.get(link.target, link.target))
            for link in chains
            if link.rule.role != "step"
        )
        cycles = {s: number for number, each in enumerate(analysis.cycles(written)) for s in each}
        rings: dict[int, list[str]] = {}
        for symbol in self._grammar.nonterminals:
            if (original := originals.get(symbol, symbol)) in cycles:
                rings.setdefault(cycles[original], []).append(symbol)
        for ring in rings.values():
            graph.add_edges_from(zip(ring, [*ring[1:], ring[0]], strict=True))
        return {symbol for ring in rings.values() for symbol in ring}
