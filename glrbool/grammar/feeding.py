"""From a grammar to its negatively fed cycles (Okhotin 2006, Definitions 8 and 9).

A *cycle* is a chain by which a nonterminal derives itself. It is *negatively fed* if a member of
the cycle can end in a rule that has a negative conjunct. In `S -> S | "a" & ~ "a" E`, the first
alternative is the cycle and the second feeds it.
"""

from collections.abc import Iterator
from typing import NamedTuple

from glrbool.diagnostics import Diagnostic, GrammarError
from glrbool.grammar.analysis import cycles, link_graph, links, nullable
from glrbool.grammar.model import Grammar, Rule


class FedCycle(NamedTuple):
    """A negatively fed cycle: `members` is a strongly connected component of the chain graph.

    `rule` has the negation, and `path` is a shortest right-chain from the first member to that
    rule's head. The cycle is `self_negating` if one of its own steps goes through a negative
    conjunct.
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
    """Raise `GrammarError` if a nonterminal depends on its own negation over the same span.

    Such a grammar has no meaning, so it is refused even if the check of cycles is turned off.
    """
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
