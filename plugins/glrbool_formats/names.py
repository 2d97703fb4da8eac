"""From the helpers that dependent terminals add to a grammar, to names for people to read.

Such a helper is spelled like the part of the sequence that it stands for, and a number keeps it
apart from others, as in `=tag′2`. The number is left out, and only symbols that would then look
alike get one again: `Name#2`.
"""

import re
from collections.abc import Callable

from glrbool.plugin import Table

_NUMBER = re.compile(r"\N{PRIME}[0-9]+(?:\N{PRIME}prefix)?")


def readable(table: Table) -> Callable[[object], str]:
    """A function that gives the text of an item, a symbol or a line, with those names in it."""
    grammar = table.automaton.grammar
    symbols = [*grammar.nonterminals, *grammar.terminals]
    taken, names = {*symbols, '""'}, dict[str, str]()
    for symbol in symbols:
        spelling = grammar.spell(symbol)
        numbers = [*_NUMBER.finditer(symbol)]
        if numbers and symbol != spelling and len(numbers) > len(_NUMBER.findall(spelling)):
            plain = symbol[: numbers[-1].start()] + symbol[numbers[-1].end() :]
            name = plain = '("")' if plain == '""' else plain
            copy = 1
            while name in taken:
                copy += 1
                name = f"{plain}#{copy}"
            taken.add(names.setdefault(symbol, name))
    if not names:
        return str
    pattern = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))))
    return lambda value: pattern.sub(lambda found: names[found[0]], str(value))
