"""From a grammar with `%caseless` or `%word` to one whose literals' patterns do that work.

The rules do not change. With both `%caseless` and `%word /[a-z]/`, the pattern of `"if"` does:

    before:  if
    after:   (?i)if(?-i:(?![a-z]))
"""

import re
from dataclasses import replace

from glrbool.dependent.helpers import bound_of
from glrbool.grammar.model import Grammar, Terminal
from glrbool.regex.facts import regex_facts


def adjust_literals(grammar: Grammar) -> Grammar:
    caseless, word = grammar.lexis.caseless, grammar.lexis.word
    if caseless is None and word is None:
        return grammar
    listed = set(caseless or ())
    word_character = (
        "|".join(each.pattern for each in regex_facts(word.pattern).first_atoms) if word else ""
    )

    def adjusted(terminal: Terminal) -> Terminal:
        if terminal.steps:
            steps = tuple(each.with_terminals(adjusted) for each in terminal.steps)
            return replace(terminal, steps=steps, pattern=bound_of(steps))
        text = terminal.text
        ignores_case = caseless is not None and (not listed or terminal.spelling in listed)
        if ignores_case and terminal.literal and text.lower() != text.upper():
            pattern = f"(?a:{terminal.pattern})" if grammar.lexis.reads_bytes else terminal.pattern
            terminal = replace(terminal, pattern=f"(?i){pattern}", literal="")
        # A literal that does not skip is inside a lexical rule, where `%word` does not apply.
        if text and word_character and terminal.skips and re.match(word_character, text[-1]):
            terminal = replace(terminal, pattern=f"{terminal.pattern}(?-i:(?!{word_character}))")
        return terminal

    terminals = {symbol: adjusted(terminal) for symbol, terminal in grammar.terminals.items()}
    return replace(grammar, terminals=terminals, ignore=tuple(map(adjusted, grammar.ignore)))
