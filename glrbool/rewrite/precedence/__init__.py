"""From a grammar with levels of precedence to one with none, whose trees are those they allow.

Each allowed tree is kept exactly once, with the same names and shape. Since this is a rewriting of
the grammar, precedence holds under every table and engine.

    before:  E   -> E "+" E | E "*" E | "n"       %left "+"    %left "*"
    after:   E   -> E "+" E#2 | E#2
             E#2 -> E#2 "*" E#3 | E#3
             E#3 -> "n"

The modules here are the steps:

1. `operands` finds the nonterminals that can be operands.
2. `levels` finds the levels that the trees of each symbol can have.
3. `alternatives` writes in place the operators, operands and clauses that a rule reaches through
other rules.
4. `conflicts` turns yacc's choice, between finishing an alternative and reading on, into
*restrictions* on the operands of each alternative.
5. `copies` copies each nonterminal for the restrictions that reach it.
6. `ladder` merges equal copies and shares their rules.

Around the steps, `simplifying` takes look-aheads and `within` out of the rules and puts them back.
"""

import math
import re
from dataclasses import replace
from itertools import combinations, product, starmap

from glrbool.grammar.analysis import nullable
from glrbool.grammar.model import Grammar, Level, Rule, Terminal
from glrbool.grammar.scopes import outside_tokens
from glrbool.rewrite.precedence.alternatives import find_alternatives
from glrbool.rewrite.precedence.conflicts import Conflicts
from glrbool.rewrite.precedence.copies import Copies
from glrbool.rewrite.precedence.ladder import build_ladder, renamed
from glrbool.rewrite.precedence.levels import Levels, ranks_of
from glrbool.rewrite.precedence.operands import find_operands
from glrbool.rewrite.precedence.simplifying import Simplified

_MOST_SPREAD = 256  # `_spread` leaves a rule alone if it would become more rules than this


def resolve_precedence(grammar: Grammar) -> Grammar:
    if not grammar.precedence:
        return grammar
    simplified = Simplified(grammar)
    grammar, levels, conflicts = _analysed(simplified.grammar)
    return simplified.restored(build_ladder(grammar, Copies(grammar, levels, conflicts).blocks()))


def idle_levels(grammar: Grammar) -> list[Level]:
    """The levels of precedence that certainly never decide between two trees."""
    if not grammar.precedence:
        return []
    grammar, levels, conflicts = _analysed(Simplified(outside_tokens(grammar)).grammar)
    Copies(grammar, levels, conflicts).blocks()
    return [each for n, each in enumerate(grammar.precedence) if n not in conflicts.deciding]


def _analysed(grammar: Grammar) -> tuple[Grammar, Levels, Conflicts]:
    """Steps 1 to 4. The grammar that is returned has its groups of operators spread."""
    groups = _operator_groups(grammar)
    grammar = grammar.with_rules(r for rule in grammar.rules for r in _spread(rule, groups))
    operands = find_operands(grammar, nullable(grammar))
    levels = Levels(grammar, operands.symbols)
    alternatives = find_alternatives(grammar, operands, levels)
    return grammar, levels, Conflicts(grammar, operands.symbols, alternatives)


def _operator_groups(grammar: Grammar) -> dict[str, list[str]]:
    """The groups that only choose among terminals, one of which has a level; and the terminals.

    A group is left out if two of its terminals may match the same text. Once it was spread,
    nothing would tell in which order its two readings come.
    """
    ranks, groups = ranks_of(grammar), {}
    for symbol, rules in grammar.nonterminals.items():
        operators = [rule.positive[0].text for rule in rules]
        if (
            all(each in grammar.terminals for each in operators)
            and any(grammar.spell(each) in ranks for each in operators)
            and grammar.form(symbol) == "group"
            and all(rule == Rule(symbol, rule.positive[:1]) for rule in rules)
            and len(operators) <= _MOST_SPREAD
            and all(starmap(_differ, combinations(map(grammar.terminals.get, operators), 2)))
        ):
            groups[symbol] = operators
    return groups


def _differ(one: Terminal, other: Terminal) -> bool:
    """Whether two terminals certainly never match the same text, even under `%caseless`."""
    if one.text and other.text:
        return one.text.casefold() != other.text.casefold()
    literal, regex = (one, other) if one.text else (other, one)
    if literal.text.lower() != literal.text.upper():
        one = replace(literal, pattern=f"(?i){re.escape(literal.text)}", literal="")
        return one.first_set.isdisjoint(regex.first_set)
    if literal.text and regex.self_contained:
        return not re.fullmatch(regex.pattern, literal.text)
    return one.first_set.isdisjoint(other.first_set)


def _spread(rule: Rule, groups: dict[str, list[str]]) -> list[Rule]:
    """Turn `E ("+" | "*") E` into one rule for each operator.

    The levels would hold without this. It saves a reduction for each operator, and the `matrix`
    engine needs the terminal to be in the rule itself.
    """
    body = rule.positive[0].body
    options = [groups.get(symbol, [symbol]) for symbol in body]
    if groups.keys().isdisjoint(body) or math.prod(map(len, options)) > _MOST_SPREAD:
        return [rule]
    return [renamed(rule, rule.head, each) for each in product(*options)]
