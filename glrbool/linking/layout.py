"""The check that no `%ignore` skips the line breaks that `%indent` needs to see."""

import re

from glrbool.grammar.analysis import empty_rules
from glrbool.grammar.model import Grammar, Terminal
from glrbool.linking.faults import Faults


def check_layout(grammar: Grammar, faults: Faults) -> None:
    if not grammar.lexis.layout:
        return
    swallowing = [each.spelling for each in grammar.ignore if _takes_a_line_break(each)]
    if ignored := grammar.lexis.ignored:
        swallowing += filter(_matching_a_line_break(grammar).__contains__, ignored)
    for name in swallowing:
        faults.error(
            grammar.places[name],
            f"%ignore {name} takes line breaks, so %indent would never see one",
            r"ignore only blanks, as in: %ignore /[ \t]+/",
            "bad-directive",
        )


def _takes_a_line_break(terminal: Terminal) -> bool:
    return any(re.fullmatch(terminal.pattern, end) for end in ("\n", "\r\n", " \n"))


def _matching_a_line_break(grammar: Grammar) -> set[str]:
    """The symbols that certainly match a line break.

    A nonterminal does if it has a context-free rule in which one symbol matches a line break and
    all the others can be empty.
    """
    empty = {rule.head for rule in empty_rules(grammar)}
    found = {symbol for symbol, each in grammar.terminals.items() if _takes_a_line_break(each)}
    bodies = [(rule.head, rule.positive[0].body) for rule in grammar.rules if rule.is_plain]
    while more := {
        head
        for head, body in bodies
        if head not in found
        and any(
            s in found and empty.issuperset(body[:i] + body[i + 1 :]) for i, s in enumerate(body)
        )
    }:
        found |= more
    return found
