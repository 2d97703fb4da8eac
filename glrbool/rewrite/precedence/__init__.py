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
"""

import math
from itertools import product

from glrbool.grammar.analysis import nullable
from glrbool.grammar.model import Grammar, Level, Rule
from glrbool.grammar.scopes import outside_tokens
from glrbool.rewrite.precedence.alternatives import find_alternatives
from glrbool.rewrite.precedence.conflicts import Conflicts
from glrbool.rewrite.precedence.copies import Copies
from glrbool.rewrite.precedence.ladder import build_ladder, renamed
from glrbool.rewrite.precedence.levels import Levels, ranks_of
from glrbool.rewrite.precedence.operands import find_operands

_MOST_SPREAD = 256  # `_spread` leaves a rule alone if it would become more rules than this


def resolve_precedence(grammar: Grammar) -> Grammar:
    if not grammar.precedence:
        return grammar
    grammar, levels, conflicts = _analysed(grammar)
    return build_ladder(grammar, Copies(grammar, levels, conflicts).blocks())


def idle_levels(grammar: Grammar) -> list[Level]:
    """The levels of precedence that certainly never decide between two trees."""
    if not grammar.precedence:
        return []
    grammar, levels, conflicts = _analysed(outside_tokens(grammar))
    Copies(grammar, levels, conflicts).blocks()
    return [each for n, each in enumerate(grammar.precedence) if n not in conflicts.deciding]


def _analysed(grammar: Grammar) -> tuple[Grammar, Levels, Conflicts]:
    """Steps 1 to 4. The grammar that is returned has its groups of operators spread."""
    ranks = ranks_of(grammar)
    grammar = grammar.with_rules(r for rule in grammar.rules for r in _spread(grammar, rule, ranks))
    operands = find_operands(grammar, nullable(grammar))
    levels = Levels(grammar, operands.symbols)
    alternatives = find_alternatives(grammar, operands, levels)
    return grammar, levels, Conflicts(grammar, operands.symbols, alternatives)


def _spread(grammar: Grammar, rule: Rule, ranks: dict[str, int]) -> list[Rule]:
    """Turn `E ("+" | "*") E` into one rule for each operator.

    The levels would hold without this. It saves a reduction for each operator, and the `matrix`
    engine needs the terminal to be in the rule itself.
    """
    options = []
    for symbol in rule.positive[0].body:
        inner = grammar.nonterminals[symbol] if grammar.form(symbol) == "group" else ()
        bare = (each for each in inner if each == Rule(symbol, each.positive[:1]))
        operators = [each.text for each in bare if each.text in grammar.terminals]
        is_ranked = any(grammar.spell(operator) in ranks for operator in operators)
        options.append(operators if is_ranked and len(operators) == len(inner) else [symbol])
    if math.prod(map(len, options)) > _MOST_SPREAD:
        return [rule]
    bodies = list(product(*options))
    if bodies == [rule.positive[0].body]:
        return [rule]
    return [renamed(rule, rule.head, body) for body in bodies]
