"""From a grammar to one without its unproductive rules, so that no stack enters such a rule.

    before:  S -> "a" | "b" Loop      Loop -> "c" Loop
    after:   S -> "a"

The language and the trees stay the same. Without this pass the position of an error would depend on
the table: inside the unproductive rule, or before it if the table's look-ahead happened to see the
dead end.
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
    # An unproductive nonterminal may be the start symbol or stand in a negative conjunct, and then
    # it needs a rule. It gets `A -> A`, which derives nothing.
    rules += [
        Rule(head, (Conjunct(head, (head,)),), places=(own[0].place,), role="step")
        for head, own in grammar.nonterminals.items()
        if head not in alive
    ]
    return trimmed(grammar.with_rules(rules))
