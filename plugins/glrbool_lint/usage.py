"""Checks for parts of a grammar that can never take part in a parse."""

import re
from collections.abc import Iterator
from dataclasses import replace

from glrbool import Diagnostic, Grammar
from glrbool.plugin import (
    Lookaheads,
    cut_at_fields,
    idle_levels,
    listing,
    productive,
    reachable,
    scopes,
)

_POSIX = {
    "alnum": r"\p{L}\p{Nd}",
    "alpha": r"\p{L}",
    "ascii": r"\x00-\x7f",
    "blank": r"\t\p{Zs}",
    "cntrl": r"\p{Cc}",
    "digit": "0-9",
    "graph": "!-~",
    "lower": r"\p{Ll}",
    "print": " -~",
    "punct": r"\p{P}\p{S}",
    "space": r"\s",
    "upper": r"\p{Lu}",
    "word": r"\w",
    "xdigit": "0-9A-Fa-f",
}


def unused_rule(grammar: Grammar) -> Iterator[Diagnostic]:
    used = reachable(grammar)
    for name in grammar.nonterminals:
        if name not in used and name not in grammar.helpers:
            yield Diagnostic.at(
                grammar.places[name],
                "unused-rule",
                f"{name} is never used: the start symbol {grammar.start} does not lead to it",
                symbols=[name],
                help=f"use it in a rule, remove it, or start from it with `%start {name}`",
            )


def empty_language(grammar: Grammar) -> Iterator[Diagnostic]:
    alive = productive(grammar) | grammar.terminals.keys()
    beginnings = Lookaheads(grammar, 1)
    if grammar.lexis:  # token directives can let conjuncts agree though their terminals differ
        firsts = (replace(rule, positive=rule.positive[:1]) for rule in grammar.rules)
        beginnings = Lookaheads(grammar.with_rules(firsts), 1)
    for name, rules in grammar.nonterminals.items():
        if name in grammar.helpers or beginnings.first([name]):
            continue
        needed = (
            s for rule in rules for c in rule.positive for s in c.body if not beginnings.first([s])
        )
        blockers = list(dict.fromkeys(needed))
        if name in blockers and name not in alive:
            reason = f"each alternative needs {listing(blockers)} again"
            help = f"add an alternative that ends the recursion, such as one without {name}"
        elif others := [symbol for symbol in blockers if symbol != name]:
            reason = f"it needs {listing(others)}, which can match nothing either"
            help = f"give {others[0]} an alternative that can finish"
        elif all(rule.needs_text for rule in rules):
            reason = "a condition never holds on the empty string"
            help = "give the condition some text to test, or remove it"
        else:
            reason = "its conjuncts never agree on how the text starts"
            help = "change a conjunct, or write `|` if either one should do"
        message = f"{name} can match nothing at all: {reason}"
        yield Diagnostic.at(
            grammar.places[name], "empty-language", message, symbols=[name], help=help
        )


def swallowed_terminal(grammar: Grammar) -> Iterator[Diagnostic]:
    if grammar.lexis.longest or grammar.lexis.lexical:  # a terminal can then win over %ignore
        return
    grammar = scopes(grammar)[0]
    # A pattern that looks around may or may not match, depending on text that is not known here.
    ignored = [
        t for t in grammar.ignore if t.self_contained and not (t.text and grammar.lexis.word)
    ]
    if not ignored:
        return
    for symbol, terminal in grammar.terminals.items():
        if terminal.text and grammar.lexis.caseless is not None:
            continue
        takers = [
            next((i for i in ignored if (m := re.match(i.pattern, opening)) and m.end()), None)
            for opening in terminal.openings()
        ]
        if takers and None not in takers:
            names = list(dict.fromkeys(taker.spelling for taker in takers if taker))
            yield Diagnostic.at(
                grammar.places[symbol],
                "swallowed-terminal",
                f"{terminal.spelling} can never match: %ignore {listing(names)} takes it first",
                symbols=[terminal.spelling],
                help="narrow the %ignore so that it leaves this text, or remove the terminal",
            )


def unused_precedence(grammar: Grammar) -> Iterator[Diagnostic]:
    if grammar.precedence and any(each.dependence for each in grammar.terminals.values()):
        # Precedence is applied to the cut sequences, in which the tokens are terminals already.
        outer = cut_at_fields(scopes(grammar)[0])
        grammar = replace(outer, lexis=replace(outer.lexis, tokens=()))
    for level in idle_levels(grammar):
        yield Diagnostic.at(
            grammar.places.get(str(level)) or grammar.places[grammar.start],
            "unused-precedence",
            f"`{level}` settles nothing: no two trees differ by it",
            symbols=level.members,
            help="remove it; a level counts where an alternative starts or ends with its own rule",
        )


def posix_class(grammar: Grammar) -> Iterator[Diagnostic]:
    uses = [
        (each.spelling, grammar.places.get(s))
        for s, each in grammar.terminals.items()
        if not (each.text or each.dependence)
    ]
    others = (each for each in (*grammar.ignore, grammar.lexis.word) if each and not each.text)
    uses += [(each.spelling, grammar.places.get(each.spelling)) for each in others]
    uses += [
        (c.text, c.place) for rule in grammar.rules for c in rule.conditions if c.test == "regex"
    ]
    for spelling, place in dict.fromkeys(uses):
        found = re.search(rf"(?<!\\)\[:\^?({'|'.join(_POSIX)}):\]", spelling)
        if found and place:
            yield Diagnostic.at(
                place,
                "posix-class",
                f"Python's `re` has no POSIX classes: it reads {found[0]} as single characters",
                symbols=[spelling],
                help=f"write {_POSIX[found[1]]} inside the brackets",
            )
