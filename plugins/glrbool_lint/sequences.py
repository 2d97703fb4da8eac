"""From a conjunct to its sequence as the user wrote it, for the checks of `...`.

In a grammar, a field that a dependent terminal uses is a helper `name:X`, and a `!` is a helper
around the symbols before it. Both are opened up here.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from glrbool import Grammar
from glrbool.plugin import Place, Rule, Terminal

_PIECE = re.compile(
    r"""(["'])(?:\\.|(?!\1).)*\1|/(?:\\.|\[\^?\]?(?:\\.|[^]\\])*\]|[^/\n])+/|#.*|[()]|\.\.\."""
)


class Written(NamedTuple):
    """A symbol of a sequence, or a `!`, whose `symbol` is empty. `text` includes field names."""

    symbol: str
    text: str
    is_used: bool = False  # whether it is a field that a dependent terminal uses


def dependent_terminal(grammar: Grammar, symbol: str) -> Terminal | None:
    """The terminal behind a symbol that is `=name`, `X{name}`, `...` or `@name(field)`."""
    if grammar.form(symbol) != "regex":
        return None
    inner = (grammar.terminals[s] for rule in grammar.nonterminals[symbol] for s in rule.symbols)
    return next((each for each in inner if each.dependence), None)


def kind_of(grammar: Grammar, symbol: str) -> str:
    """Which of the four forms a symbol is, such as "until" for `...`. Empty for other symbols."""
    terminal = dependent_terminal(grammar, symbol)
    return terminal.dependence.kind if terminal and terminal.dependence else ""


def _is_wrapper(grammar: Grammar, symbol: str) -> bool:
    rules = grammar.nonterminals.get(symbol, ()) if symbol in grammar.helpers else ()
    looks_ahead = any(each.test == "next" for rule in rules for each in rule.conditions)
    return looks_ahead or grammar.form(symbol) == "field"


def sequence(grammar: Grammar, rule: Rule, index: int) -> list[Written]:
    """The sequence of one of a rule's conjuncts."""
    body, found = rule.conjuncts[index].body, []
    fields = rule.fields[index] if index < len(rule.fields) else [()] * len(body)
    for symbol, names in zip(body, fields, strict=True):
        text = ":".join([*names, symbol])
        if not _is_wrapper(grammar, symbol):
            found.append(Written(symbol, text))
            continue
        (inner,) = grammar.nonterminals[symbol]
        opened = sequence(grammar, inner, 0)
        if grammar.form(symbol) == "field":
            found.append(Written(opened[0].symbol, text, True))
        else:
            found += [*opened, *(Written("", each.text) for each in inner.conditions)]
    return found


def joined(items: Sequence[Written]) -> str:
    return " ".join(each.text for each in items)


class Until(NamedTuple):
    """A `...` in a conjunct of `rule`, and the parts of its sequence."""

    rule: Rule
    is_negated: bool
    place: Place
    before: list[Written]
    itself: Written
    closer: list[Written]
    after: list[Written]


def ellipses(grammar: Grammar) -> Iterator[Until]:
    """Each `...` in a grammar."""
    if "..." not in grammar.nonterminals:
        return
    for rule in (each for each in grammar.rules if not _is_wrapper(grammar, each.head)):
        for index, conjunct in enumerate(rule.places):
            items = sequence(grammar, rule, index)
            positions = [n for n, each in enumerate(items) if each.symbol == "..."]
            places = _places_in(conjunct) if positions else []
            if len(places) != len(positions):  # as when a template's argument is `...`
                places = [conjunct] * len(positions)
            for at, place in zip(positions, places, strict=True):
                end = at + 1 + _closer_length(grammar, items[at + 1 :])
                parts = items[:at], items[at], items[at + 1 : end], items[end:]
                yield Until(rule, index >= len(rule.positive), place, *parts)


def _closer_length(grammar: Grammar, later: list[Written]) -> int:
    """A closer is a run of literals and `=name`s. If there is no such run, it is one group."""
    for length, (symbol, _, _) in enumerate(later):
        terminal = grammar.terminals.get(symbol)
        if not (terminal.text if terminal else symbol and kind_of(grammar, symbol) == "same"):
            return max(length, 1)
    return len(later)


def _places_in(conjunct: Place) -> list[Place]:
    """Where `...` is written in a conjunct, outside its groups, terminals and comments."""
    depth, places = 0, []
    for piece in _PIECE.finditer(conjunct.source.text, conjunct.start, conjunct.end):
        depth += (piece[0] == "(") - (piece[0] == ")")
        if piece[0] == "..." and not depth:
            places.append(Place(conjunct.source, *piece.span()))
    return places
