"""From a grammar with `%token` and `%ignore` rules to one in which each of those is a terminal.

before:  Name -> Letter+       %token Name
after:   Name -> Name′         the terminal Name′ carries the rules of Name
"""

from dataclasses import replace

from glrbool.grammar.analysis import terminal_choice, trimmed
from glrbool.grammar.model import Grammar, Rule
from glrbool.grammar.scopes import outside_tokens


def make_tokens(grammar: Grammar) -> Grammar:
    """Make the terminals, and settle two things that later passes rely on.

    A condition names only terminals: `!Keyword` lists the terminals that `Keyword` chooses among.
    And `Lexis.rivals` lists the terminals that compete under `%longest`, so they go on competing
    even if a later pass drops the rules that use them.
    """
    grammar = trimmed(outside_tokens(grammar))

    def resolved(rule: Rule) -> Rule:
        conditions = []
        for each in rule.conditions:
            under = (s for symbol in each.symbols for s in terminal_choice(grammar, [symbol]))
            terminals = tuple(dict.fromkeys(filter(grammar.terminals.__contains__, under)))
            conditions.append(replace(each, arguments=terminals) if each.symbols else each)
        return replace(rule, conditions=tuple(conditions)) if conditions else rule

    lexis, terminals = grammar.lexis, dict(grammar.terminals)
    terminals.update((each.spelling, each) for each in (*lexis.brackets, *lexis.literals))
    rivals = (symbol for symbol, each in terminals.items() if not each.dependence)
    lexis = replace(lexis, tokens=(), rivals=tuple(rivals) if lexis.longest else ())
    rules = tuple(map(resolved, grammar.rules))
    return trimmed(replace(grammar, rules=rules, terminals=terminals, lexis=lexis))
