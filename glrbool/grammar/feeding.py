"""From a grammar to its negatively fed cycles (Okhotin 2006, Definitions 8 and 9)."""

from collections.abc import Iterator
from typing import NamedTuple

from glrbool.diagnostics import Diagnostic, GrammarError
from glrbool.grammar.analysis import cycles, link_graph, links, nullable
from glrbool.grammar.model import Grammar, Rule


class FedCycle(NamedTuple):
    """A component of the chain graph, with a shortest right-chain `path` to a negating `rule`.

    It is `self_negating` if a negative conjunct lies on the cycle itself.
    """

    members: list[str]
    path: list[str]
    rule: Rule
    self_negating: bool


def fed_cycles(grammar: Grammar) -> Iterator[FedCycle]:
    """Each set of nonterminals that derive each other, and can end in a rule with a negation."""
    negating = {rule.head: rule for rule in reversed(grammar.rules) if rule.negative}
    if not negating:
        return
    import networkx as nx

    empty = nullable(grammar)
    chains = list(links(grammar, empty))
    right_chains = link_graph(grammar, links(grammar, empty, left=False))
    negated = {(c.rule.head, c.target) for c in chains if c.conjunct in c.rule.negative}
    for members in cycles(link_graph(grammar, chains)):
        paths = nx.single_source_shortest_path(right_chains, members[0])
        if feeder := next((symbol for symbol in paths if symbol in negating), None):
            self_negating = any(map(set(members).issuperset, negated))
            yield FedCycle(members, paths[feeder], negating[feeder], self_negating)


def refuse_self_negation(grammar: Grammar) -> None:
    """Such a grammar has no meaning, so it is refused even with the check of cycles turned off."""
    for cycle in fed_cycles(grammar):
        if cycle.self_negating:
            found = Diagnostic.at(
                cycle.rule.places[len(cycle.rule.positive)],
                "negatively-fed-cycle",
                f"{grammar.owner(cycle.members[0])} depends on its own negation",
                severity="error",
                help="such a grammar has no meaning: negate a rule that does not lead back to it",
            )
            raise GrammarError([found])
