"""Checks of cycles: chains from a nonterminal to itself (Okhotin 2006, Definitions 8 and 9)."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from glrbool import Diagnostic, Grammar
from glrbool.plugin import (
    Link,
    cut_at_fields,
    cycles,
    fed_cycles,
    find_witness,
    link_graph,
    links,
    listing,
    nullable,
    productive,
    quote,
    reachable,
    scopes,
)
from glrbool_lint.mending import TAKES_INPUT, Edit, Mender, place_of

if TYPE_CHECKING:
    import networkx as nx


_MOST_SEARCHES = 3  # the most cycles of one grammar for which a witness is sought
_CODE = "negatively-fed-cycle"
_ADDS_NOTHING = ", which adds no string to the language"
_TERMINAL_OR_COMMENT = re.compile(r"""((["'/])(?:\\.|(?!\2).)*\2)|#.*""")
_WITNESS_FAULTS = {
    "accepts": "the paper's reduction phase ends wrongly, and accepts it",
    "rejects": "the paper's reduction phase ends wrongly, and rejects it",
    "never ends": "the paper's reduction phase never ends",
}


def negatively_fed_cycle(grammar: Grammar) -> Iterable[Diagnostic]:
    return dict.fromkeys(
        each for scope in scopes(grammar) for each in _fed_cycle_findings(scope, grammar)
    )


def _fed_cycle_findings(grammar: Grammar, whole: Grammar) -> Iterator[Diagnostic]:
    """The findings in one scope of the grammar `whole`: outside its tokens, or inside them."""
    found = list(fed_cycles(grammar))
    if found and (cut := cut_at_fields(grammar)) is not grammar:
        # A dependent terminal looks as if it could always be empty. The cut sequences show which
        # of the cycles are real.
        real = list(fed_cycles(cut))
        fed = _spelled(cut, (each.members for each in real))
        negating = _spelled(cut, (each.members for each in real if each.self_negating))
        found = [
            each._replace(self_negating=each.self_negating and bool(negating & {*each.members}))
            for each in found
            if fed.intersection(each.members)
        ]
    if not found:
        return
    mender, used = Mender(grammar, whole), reachable(whole)
    chains, searches = link_graph(grammar, mender.steps), 0
    for members, path, rule, self_negating in found:
        cycle, names = _shortest_cycle(chains, members), _names(grammar, members)
        message = f"{_subject(grammar, members, names)}, and a negation feeds that cycle"
        negation, label = rule.places[len(rule.positive)], "the negation"
        edits, help = _remedy(grammar, mender, members, cycle, f"`%allow {_CODE} {names[0]}`")
        if self_negating:
            inner = (s for s in mender.steps if {s.rule.head, s.target} <= set(members))
            link = next(step for step in inner if step.conjunct in step.rule.negative)
            cycle = [link, *_shortest_path(chains, link.target, link.rule.head)]
            owner = grammar.owner(link.rule.head)
            message = f"{owner} depends on its own negation"
            edits, help = [], f"it has no meaning; negate a rule that does not lead back to {owner}"
        elif path[1:]:
            label += f", which feeds it through {_path(grammar, path)}"
        is_shown = self_negating or not whole.allows(_CODE, names)
        witness = None
        if is_shown and members[0] in used and searches < _MOST_SEARCHES:
            searches += 1
            witness = find_witness(whole, members)
        if witness:
            paradox = f"{witness.symbol} holds exactly if it does not"
            message += f": on {quote(witness.text)}, {_WITNESS_FAULTS.get(witness.fault, paradox)}"
        yield Diagnostic.at(
            place_of(cycle[0]),
            _CODE,
            message,
            severity="error" if members[0] in used else "warning",
            symbols=names,
            label=_label(grammar, cycle, mender.empty),
            related=[] if self_negating else [(negation, label)],
            help=help,
            edits=edits,
            witness=witness.text if witness else None,
            allowable=not self_negating,
        )


def infinite_ambiguity(whole: Grammar) -> Iterator[Diagnostic]:
    grammar = scopes(whole)[0]  # outside tokens only: a token is a leaf, so it has one tree
    alive = productive(grammar) | grammar.terminals.keys()

    def can_repeat(link: Link) -> bool:
        symbols = (symbol for conjunct in link.rule.positive for symbol in conjunct.body)
        opposed = link.conjunct in link.rule.negative
        return not opposed and alive.issuperset(symbols)

    mender = Mender(grammar, whole)
    chains = link_graph(grammar, filter(can_repeat, links(grammar, mender.empty)))
    found = cycles(chains)
    if not found:
        return
    if (cut := cut_at_fields(grammar)) is not grammar:
        real = _spelled(cut, cycles(link_graph(cut, links(cut, nullable(cut)))))
        found = [each for each in found if real.intersection(each)]
    fed = _spelled(cut, (each.members for each in fed_cycles(cut)))
    for members in filter(fed.isdisjoint, found):
        cycle, names = _shortest_cycle(chains, members), _names(grammar, members)
        allowance = f"`%allow infinite-ambiguity {names[0]}`"
        edits, help = _remedy(grammar, mender, members, cycle, allowance)
        yield Diagnostic.at(
            place_of(cycle[0]),
            "infinite-ambiguity",
            f"{_subject(grammar, members, names)}, so one input can have infinitely many trees",
            symbols=names,
            label=_label(grammar, cycle, mender.empty),
            help=help,
            edits=edits,
        )


def _spelled(cut: Grammar, found: Iterable[list[str]]) -> set[str]:
    """The members of some cycles, by the names that they had before the sequences were cut."""
    return {cut.spell(member) for members in found for member in members}


def _shortest_cycle(chains: "nx.DiGraph[str]", members: list[str]) -> list[Link]:
    import networkx as nx

    paths = nx.single_source_shortest_path(chains, members[0])
    last = next(symbol for symbol in paths if chains.has_edge(symbol, members[0]))
    return [chains.edges[edge]["link"] for edge in pairwise([*paths[last], members[0]])]


def _shortest_path(chains: "nx.DiGraph[str]", source: str, target: str) -> list[Link]:
    import networkx as nx

    return [chains.edges[e]["link"] for e in pairwise(nx.shortest_path(chains, source, target))]


def _names(grammar: Grammar, members: list[str]) -> list[str]:
    """The user's rules on a cycle. If it has only helpers, the rules in which they are written."""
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


def _path(grammar: Grammar, symbols: list[str]) -> str:
    first, *rest = symbols
    shown = [first, *(symbol for symbol in rest if symbol not in grammar.helpers)]
    return " -> ".join(shown if shown[1:] else [first, symbols[-1]])


def _label(grammar: Grammar, cycle: list[Link], empty: set[str]) -> str:
    head = cycle[0].rule.head
    if grammar.is_repeating(cycle[0].rule) and not cycle[1:]:
        is_empty = empty.issuperset(cycle[0].conjunct.body[1:])
        until = "" if is_empty else " until its negations are tested"
        return f"the cycle: {head[:-1]} can be empty{until}"
    return f"the cycle: {_path(grammar, [head, *(link.target for link in cycle)])}"


def _remedy(
    grammar: Grammar, mender: Mender, members: list[str], cycle: list[Link], allowance: str
) -> tuple[list[Edit], str]:
    """The edits that break a cycle, and a help that describes them.

    If there is no safe fix, there are no edits, and the help says what to do by hand. `allowance`
    is the `%allow` line that would keep the cycle.
    """
    edits, hazard = mender.fix(members[0])
    if edits and not members[1:]:
        text = grammar.source.text
        changes = [
            f"write `{_one_line(new)}`"
            if new.strip()[:1] not in ("", "#")
            else f"remove the alternative `{_one_line(text[start:end]).strip('| ')}`"
            for start, end, new in edits
        ]
        return edits, f"{listing(changes, 'and')}, as `glrbool lint --fix` does: the language stays"
    rule, conjunct, position = cycle[0]
    advice = "merge the cycle's rules into one, and drop the alternative that only leads back"
    if grammar.is_repeating(rule) and not members[1:]:
        advice = f"repeat `({rule.head[:-1]} & {TAKES_INPUT})`, with `*` if the whole may be empty"
    elif conjunct.body == (rule.head,):
        advice = f"remove the alternative `{rule.text}`" + _ADDS_NOTHING * (not hazard)
    elif (beside := conjunct.body[:position] + conjunct.body[position + 1 :]) and not members[1:]:
        advice = (
            f"rewrite `{conjunct.text}` so that {listing(list(dict.fromkeys(beside)))} takes text"
        )
    if hazard:
        advice = (
            f"there is no safe fix, since {hazard}; {advice}, and check the result with "
            "`glrbool compare`"
        )
    allowance += " in a .bg file that imports this one" * (grammar.syntax != "bg")
    return [], f"{advice}; or keep the cycle, which has a meaning, with {allowance}"


def _one_line(text: str) -> str:
    """Grammar text on one line, without comments. A `#` in a literal or regex is no comment."""
    return " ".join(_TERMINAL_OR_COMMENT.sub(lambda found: found[1] or "", text).split())
