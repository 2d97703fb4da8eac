"""Precedence, as a rewriting of the grammar, so that it holds under every table and engine.

A grammar with levels goes in. Out comes one with none, whose trees are those that the levels
allow, each once, with the same names and shapes. The modules here are the steps.

The rules are read as if each operator, operand and clause that they reach through another rule
were written in place. On those alternatives, yacc's choice between finishing one and reading on is
a bar on the spines of an operand. Nonterminals are copied for the bars that reach them.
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

_MOST_SPREAD = 256  # rules that one rule's groups of operators may be spread into


def resolve_precedence(grammar: Grammar) -> Grammar:
    if not grammar.precedence:
        return grammar
    grammar, levels, conflicts = _weighed(grammar)
    return build_ladder(grammar, Copies(grammar, levels, conflicts).blocks())


def idle_levels(grammar: Grammar) -> list[Level]:
    """The levels of precedence that surely decide between no two trees."""
    if not grammar.precedence:
        return []
    grammar, levels, conflicts = _weighed(outside_tokens(grammar))
    Copies(grammar, levels, conflicts).blocks()
    return [each for n, each in enumerate(grammar.precedence) if n not in conflicts.deciding]


def _weighed(grammar: Grammar) -> tuple[Grammar, Levels, Conflicts]:
    ranks = ranks_of(grammar)
    grammar = grammar.with_rules(r for rule in grammar.rules for r in _spread(grammar, rule, ranks))
    operands = find_operands(grammar, nullable(grammar))
    levels = Levels(grammar, operands.symbols)
    alternatives = find_alternatives(grammar, operands, levels)
    return grammar, levels, Conflicts(grammar, operands.symbols, alternatives)


def _spread(grammar: Grammar, rule: Rule, ranks: dict[str, int]) -> list[Rule]:
    """Make `E ("+" | "*") E` a rule for each operator.

    No level depends on this. It saves a reduction, and the `matrix` engine needs the terminal.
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
