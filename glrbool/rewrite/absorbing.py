"""Finding the negative conjuncts that, once they have matched, match every longer span.

Such an *absorbing* conjunct ends in a repetition that takes every character that its rule can
span, as in `Char* & ~ Char* "?>" Char*`. The fast engine then drops the rule's stacks.

Where the repetition skips ignored text, it steps from a character to the next that is not ignored.
A positive conjunct must keep to those steps. The engine checks that the negative one has.
"""

from collections.abc import Iterable

from glrbool.grammar.analysis import reachable
from glrbool.grammar.model import Conjunct, Grammar, Rule, Terminal
from glrbool.regex.characters import CharacterSet, union
from glrbool.regex.facts import characters_of, regex_facts


def absorbs(grammar: Grammar, rule: Rule, conjunct: Conjunct) -> bool:
    if grammar.lexis.longest or len(conjunct.body) < 2:
        return False
    return any(
        _alphabet(grammar, each) <= taken and _keeps_step(grammar, each, conjunct)
        for taken in _repeated_sets(grammar, conjunct.body[-1])
        if taken
        for each in rule.positive
    )


def skips_at_end(grammar: Grammar, conjunct: Conjunct) -> bool:
    """Whether the repetition that ends an absorbing conjunct skips ignored text."""
    return bool(grammar.ignore) and any(t.skips for t in _under(grammar, conjunct.body[-1:]))


def _keeps_step(grammar: Grammar, positive: Conjunct, negative: Conjunct) -> bool:
    if not grammar.ignore:
        return True
    own = _under(grammar, positive.body)
    both = own + _under(grammar, negative.body[-1:])
    skips = skips_at_end(grammar, negative)
    if any(each.role == "gap" or each.skips != skips for each in both):
        return False
    inner = union(map(_later_characters, own)) if skips else CharacterSet()
    return not inner or inner.isdisjoint(union(each.first_set for each in grammar.ignore))


def _later_characters(terminal: Terminal) -> CharacterSet:
    """Those that a match may have after its first."""
    facts = regex_facts(terminal.pattern)
    if terminal.literal:
        return CharacterSet.of((ord(each), ord(each)) for each in terminal.literal[1:])
    return CharacterSet() if facts.longest == 1 else characters_of(facts.taken_atoms)


def _under(grammar: Grammar, symbols: Iterable[str]) -> list[Terminal]:
    return [grammar.terminals[s] for s in reachable(grammar, symbols) & grammar.terminals.keys()]


def _repeated_sets(grammar: Grammar, symbol: str) -> list[CharacterSet]:
    """Sets of characters such that the symbol derives every string over any one of them."""
    seen = set()
    while True:
        rules = grammar.nonterminals.get(symbol, ())
        if len(rules) != 1 or not rules[0].is_unit or symbol in seen:
            break
        seen.add(symbol)
        symbol = rules[0].positive[0].body[0]
    bodies = [rule.positive[0].body for rule in rules if rule.is_plain]
    if () not in bodies:
        return []
    # Steps on both sides give only the left one's characters, then the right one's.
    steps = [body for body in bodies if len(body) == 2]
    sides = ([body[1 - side] for body in steps if body[side] == symbol] for side in (0, 1))
    return [_single_characters(grammar, symbols) for symbols in sides]


def _single_characters(grammar: Grammar, symbols: list[str]) -> CharacterSet:
    """Characters each of which one of the symbols matches alone, whatever is around it."""
    seen = set(symbols)
    for each in symbols:  # grows
        units = {r.positive[0].body[0] for r in grammar.nonterminals.get(each, ()) if r.is_unit}
        symbols += units - seen
        seen |= units
    terminals = (grammar.terminals[each] for each in seen if each in grammar.terminals)
    return union(each.first_set for each in terminals if regex_facts(each.pattern).single)


def _alphabet(grammar: Grammar, conjunct: Conjunct) -> CharacterSet:
    facts = (regex_facts(each.pattern) for each in _under(grammar, conjunct.body))
    return characters_of(atom for each in facts for atom in each.taken_atoms)
