"""Finishes and checks the terminals that depend on earlier text, in the linked grammar."""

from dataclasses import replace

from glrbool.dependent.cutting import cut_at_fields, has_dependent_terminals
from glrbool.diagnostics import GrammarError
from glrbool.grammar.model import Grammar
from glrbool.grammar.scopes import scopes
from glrbool.linking.faults import Faults


def link_dependent_terminals(grammar: Grammar, faults: Faults) -> Grammar:
    """The sequences are cut only on trial, so that a fault shows as soon as the grammar is read."""
    if not has_dependent_terminals(grammar):
        return grammar
    terminals = dict(grammar.terminals)
    for symbol, terminal in grammar.terminals.items():
        if terminal.dependence and terminal.dependence.item in grammar.lexis.tokens:
            dependence = terminal.dependence._replace(counts_tokens=True)
            terminals[symbol] = replace(terminal, dependence=dependence)
    grammar = replace(grammar, terminals=terminals)
    found = []
    for scope in scopes(grammar):
        try:
            cut_at_fields(scope)
        except GrammarError as error:
            found += error.diagnostics
    for each in dict.fromkeys(found):
        faults.add(each)
    return grammar
