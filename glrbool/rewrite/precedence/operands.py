"""Precedence, step 1: a grammar goes in, and the nonterminals that can be operands come out.

Precedence compares an alternative that ends in an operand with what follows that operand. So it has
work to do only where a nonterminal can end in itself, as `E` does in `E -> E "+" E`.

Around such a nonterminal there may be *phrases*: rules that only spell out a piece of its
alternatives. Later steps read a phrase as if it were written in place.

    written:  E -> E Tail | "n"      Tail -> "+" E
    read as:  E -> E "+" E | "n"

A poor choice of phrases can never lose a text or make a wrong tree. It can only leave more
ambiguity.
"""

from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from glrbool.grammar.analysis import Link, cycles, link_graph, links
from glrbool.grammar.model import Grammar
from glrbool.runtime.limits import checkpoint


class Operands(NamedTuple):
    symbols: frozenset[str]  # phrases too, because a phrase may also be used on its own
    phrases: tuple[str, ...]  # each comes after the phrases that it uses


def find_operands(grammar: Grammar, empty: Container[str]) -> Operands:
    """The operands and phrases of a grammar whose nullable symbols are `empty`."""

    def edges(left: bool, right: bool) -> list[Link]:
        found = links(grammar, empty, left=left, right=right)
        return [link for link in found if link.conjunct is link.rule.positive[0]]

    starts, ends = edges(True, False), edges(False, True)
    ending_in_itself = {s for cycle in cycles(link_graph(grammar, ends)) for s in cycle}
    families = cycles(link_graph(grammar, starts + ends))
    symbols = [s for family in families if ending_in_itself.intersection(family) for s in family]
    # A rule with one alternative that ends in an operand counts too, even if it is on no cycle.
    # `Then -> S` is on none if it is only used before an `else`.
    wrappers = _heads_by_target(
        link for link in ends if len(grammar.nonterminals[link.rule.head]) == 1
    )
    for symbol in symbols:  # grows
        symbols += wrappers.pop(symbol, ())
    operands = frozenset(symbols)
    whole = _true_operands(grammar, operands, starts + ends, edges(True, True))
    return Operands(operands, _phrases(grammar, operands - whole))


def _heads_by_target(steps: Iterable[Link]) -> dict[str, list[str]]:
    heads: dict[str, list[str]] = {}
    for link in steps:
        heads.setdefault(link.target, []).append(link.rule.head)
    return heads


def _true_operands(
    grammar: Grammar, operands: frozenset[str], edges: list[Link], units: list[Link]
) -> set[str]:
    """The operands that are not phrases.

    Such a symbol stands at the edge of an alternative and can derive that whole alternative again,
    as `E` can in `Add -> E "+" E` with `E -> Add`. If the symbol has only one non-empty
    alternative, as `Left -> E` and `E?` do, it remains a phrase and the symbol inside it is tried.

    The relation may also run the other way. In `Body -> S | S "else" S`, the head derives the `S`
    at the edge. That `S` is a true operand if one of its alternatives does not end in an operand.
    """
    parents = _heads_by_target(link for link in units if link.rule.head in operands)
    inside: dict[str, list[str]] = {}
    for link in units:
        inside.setdefault(link.rule.head, []).append(link.target)
    at_edges: dict[str, list[str]] = {}
    for link in edges:
        if link.rule.head in operands and link.conjunct.body[1:]:
            at_edges.setdefault(link.rule.head, []).append(link.target)
    found = set()
    for head, candidates in at_edges.items():
        checkpoint()
        holders = _closure(head, parents)
        for symbol in _closure(head, inside).intersection(candidates, operands):
            bodies = (rule.positive[0].body for rule in grammar.nonterminals[symbol])
            if any(body and body[-1] not in operands for body in bodies):
                holders.add(symbol)
        for symbol in candidates:  # grows
            if symbol in holders:
                holders.remove(symbol)
                if sum(bool(rule.positive[0].body) for rule in grammar.nonterminals[symbol]) == 1:
                    candidates += inside.get(symbol, ())
                elif grammar.form(symbol) != "repetition":
                    found.add(symbol)
    return found


def _closure(symbol: str, neighbours: Mapping[str, list[str]]) -> set[str]:
    found, stack = {symbol}, [symbol]
    while stack:
        fresh = set(neighbours.get(stack.pop(), ())) - found
        found |= fresh
        stack += fresh
    return found


def _phrases(grammar: Grammar, candidates: frozenset[str]) -> tuple[str, ...]:
    """The candidates that can be written in place, each after those that it uses.

    A cycle cannot be written out, so the symbol by which a depth-first search enters each cycle is
    left out. A repetition's use of itself does not count as a cycle: only its last item is written
    in place.
    """
    inner = {
        head: [
            symbol
            for rule in rules
            for symbol in rule.positive[0].body
            if symbol in candidates and (symbol != head or grammar.form(head) != "repetition")
        ]
        for head, rules in grammar.nonterminals.items()
    }
    entries = [s for head in inner if head not in candidates for s in inner[head]]
    roots = (s for s in (grammar.start, *entries, *inner) if s in candidates)
    finished: dict[str, None] = {}
    entered, recursive = set(), set()
    stack = [("", iter(list(roots)))]
    while stack:
        symbol = next(stack[-1][1], None)
        if symbol is None:
            finished[stack.pop()[0]] = None
        elif symbol not in entered:
            entered.add(symbol)
            stack.append((symbol, iter(inner[symbol])))
        elif symbol not in finished:
            recursive.add(symbol)
    return tuple(symbol for symbol in finished if symbol and symbol not in recursive)
