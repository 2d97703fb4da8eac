"""Checks of cycles: chains from a nonterminal to itself (Okhotin 2006, Definitions 8 and 9)."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from glrbool import Diagnostic, Grammar
from glrbool.plugin import (
    Link,
    Place,
    cycles,
    empty_rules,
    fed_cycles,
    link_graph,
    links,
    listing,
    nullable,
    productive,
    reachable,
    scopes,
)

if TYPE_CHECKING:
    import networkx as nx


def negatively_fed_cycle(grammar: Grammar) -> Iterable[Diagnostic]:
    return dict.fromkeys(each for scope in scopes(grammar) for each in _fed(scope, grammar))


def _fed(grammar: Grammar, whole: Grammar) -> Iterator[Diagnostic]:
    found = list(fed_cycles(grammar))
    if not found:
        return
    chains, used = link_graph(grammar, links(grammar, nullable(grammar))), reachable(whole)
    for members, path, rule, _ in found:
        cycle, names = _shortest_cycle(chains, members), _names(grammar, members)
        label = "the negation"
        if path[1:]:
            label += f", which feeds it through {_path(grammar, path)}"
        yield Diagnostic.at(
            _place(cycle[0]),
            "negatively-fed-cycle",
            f"{_subject(grammar, members, names)}, and a negation feeds that cycle",
            severity="error" if members[0] in used else "warning",
            symbols=names,
            label=_label(grammar, cycle),
            related=[(rule.places[len(rule.positive)], label)],
            help=_fix(grammar, cycle),
        )


def infinite_ambiguity(grammar: Grammar) -> Iterator[Diagnostic]:
    grammar = scopes(grammar)[0]  # a token has one tree, however its rules read it
    alive = productive(grammar) | grammar.terminals.keys()

    def can_repeat(link: Link) -> bool:
        symbols = (symbol for conjunct in link.rule.positive for symbol in conjunct.body)
        opposed = link.conjunct in link.rule.negative
        return not opposed and alive.issuperset(symbols)

    empty = {rule.head for rule in empty_rules(grammar)}
    chains = link_graph(grammar, filter(can_repeat, links(grammar, empty)))
    for members in cycles(chains):
        cycle, names = _shortest_cycle(chains, members), _names(grammar, members)
        yield Diagnostic.at(
            _place(cycle[0]),
            "infinite-ambiguity",
            f"{_subject(grammar, members, names)}, so one input can have infinitely many trees",
            symbols=names,
            label=_label(grammar, cycle),
            help=_fix(grammar, cycle),
        )


def _shortest_cycle(chains: "nx.DiGraph[str]", members: list[str]) -> list[Link]:
    import networkx as nx

    paths = nx.single_source_shortest_path(chains, members[0])
    last = next(symbol for symbol in paths if chains.has_edge(symbol, members[0]))
    return [chains.edges[edge]["link"] for edge in pairwise([*paths[last], members[0]])]


def _names(grammar: Grammar, members: list[str]) -> list[str]:
    """The user's nonterminals on a cycle, or else those that hold its repetition."""
    if named := [symbol for symbol in members if symbol not in grammar.helpers]:
        return named
    holders = set(members)
    while more := {
        head
        for head, conjuncts in grammar.conjuncts.items()
        if head not in holders
        and any(s in holders and s in grammar.helpers for c in conjuncts for s in c.body)
    }:
        holders |= more
    return [
        head for head in grammar.nonterminals if head in holders and head not in grammar.helpers
    ]


def _subject(grammar: Grammar, members: list[str], names: list[str]) -> str:
    if members[0] in grammar.helpers:
        return f"a repetition in {listing(names, 'and')} can go round without taking any text"
    return f"{listing(names, 'and')} can derive {'each other' if names[1:] else 'itself'}"


def _place(link: Link) -> Place:
    return link.rule.places[link.rule.conjuncts.index(link.conjunct)]


def _path(grammar: Grammar, symbols: list[str]) -> str:
    first, *rest = symbols
    shown = [first, *(symbol for symbol in rest if symbol not in grammar.helpers)]
    return " -> ".join(shown if shown[1:] else [first, symbols[-1]])


def _label(grammar: Grammar, cycle: list[Link]) -> str:
    head = cycle[0].rule.head
    if head in grammar.helpers:
        return f"the cycle: {head[:-1]} can be empty"
    return f"the cycle: {_path(grammar, [head, *(link.target for link in cycle)])}"


def _fix(grammar: Grammar, cycle: list[Link]) -> str:
    rule, conjunct, position = cycle[0]
    if rule.head in grammar.helpers:
        return f"rewrite {rule.head[:-1]} so that it takes at least one character"
    if any(link.conjunct in link.rule.negative for link in cycle):
        return (
            f"{rule.head} depends on its own negation: negate a rule that does not lead back to it"
        )
    if conjunct.body == (rule.head,):
        return f"remove the alternative `{rule.text}`: it adds no string to the language"
    if beside := [symbol for index, symbol in enumerate(conjunct.body) if index != position]:
        names = listing(list(dict.fromkeys(beside)))
        return f"rewrite `{conjunct.text}` so that {names} cannot be empty there"
    return "break the cycle: merge its rules into one, or make one step of it take some text"
