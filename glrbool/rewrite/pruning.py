"""Dropping the rules that plainly match nothing, so that no stack goes down one.

The language and its trees stay. Without this, a rejection would stand inside such a rule, or
before it, as the table's look-aheads happened to see the dead end or not.
"""

from dataclasses import replace

from glrbool.grammar.analysis import productive, trimmed
from glrbool.grammar.model import Conjunct, Grammar, Rule
from glrbool.regex.facts import regex_facts


def pruned(grammar: Grammar) -> Grammar:
    terminals = {
        symbol: terminal
        for symbol, terminal in grammar.terminals.items()
        if terminal.literal or regex_facts(terminal.pattern).may_take_text
    }
    alive = productive(replace(grammar, terminals=terminals)) | terminals.keys()
    rules = [r for r in grammar.rules if all(alive.issuperset(c.body) for c in r.positive)]
    if len(rules) == len(grammar.rules):
        return grammar
    # The start symbol or a negative conjunct may still name one. `A -> A` derives nothing.
    rules += [
        Rule(head, (Conjunct(head, (head,)),), places=(own[0].place,), role="step")
        for head, own in grammar.nonterminals.items()
        if head not in alive
    ]
    return trimmed(grammar.with_rules(rules))
