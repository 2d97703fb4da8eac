"""Working `%caseless` and `%word` into the patterns of literals."""

import re
from dataclasses import replace

from glrbool.grammar.model import Grammar, Terminal
from glrbool.regex.facts import regex_facts


def adjust_literals(grammar: Grammar) -> Grammar:
    caseless, word = grammar.lexis.caseless, grammar.lexis.word
    if caseless is None and word is None:
        return grammar
    listed = set(caseless or ())
    letter = (
        "|".join(each.pattern for each in regex_facts(word.pattern).first_atoms) if word else ""
    )

    def adjusted(terminal: Terminal) -> Terminal:
        text = terminal.text
        folds = caseless is not None and (not listed or terminal.spelling in listed)
        if folds and terminal.literal and text.lower() != text.upper():
            terminal = replace(terminal, pattern=f"(?i){terminal.pattern}", literal="")
        if text and letter and terminal.skips and re.match(letter, text[-1]):
            terminal = replace(terminal, pattern=f"{terminal.pattern}(?-i:(?!{letter}))")
        return terminal

    terminals = {symbol: adjusted(terminal) for symbol, terminal in grammar.terminals.items()}
    return replace(grammar, terminals=terminals, ignore=tuple(map(adjusted, grammar.ignore)))
