"""From a negative conjunct to whether it is *absorbing*: once it matches, so do all longer spans.

    Body -> Char* & ~ Char* "?>" Char*

Once `"?>"` has been read, the final `Char*` takes whatever the positive conjunct can go on to
match. The rule then fails on every longer span, so the fast engine drops its stacks. In general,
the negative conjunct must end in a repetition that takes every character of some positive conjunct.

Under `%ignore` the repetition moves from one character to the next that is not ignored, so it can
end only at such positions. The positive conjunct must end only at those positions too, which
`_keeps_step` checks. That the negative conjunct skipped the same text before its repetition is
checked by the engine.
"""

from collections.abc import Iterable

from glrbool.grammar.analysis import reachable
from glrbool.grammar.model import Conjunct, Grammar, Rule, Terminal
from glrbool.regex.characters import CharacterSet, union
from glrbool.regex.facts import characters_of, regex_facts


def absorbs(grammar: Grammar, rule: Rule, conjunct: Conjunct) -> bool:
    """Whether `conjunct`, a negative conjunct of `rule`, is certainly absorbing."""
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
    return bool(grammar.ignore) and any(
        t.skips for t in _terminals_under(grammar, conjunct.body[-1:])
    )


def _keeps_step(grammar: Grammar, positive: Conjunct, negative: Conjunct) -> bool:
    """Whether the positive conjunct skips the same text as the negative one's final repetition.

    Either all their terminals skip, or none does. If they skip, no terminal of the positive
    conjunct may have a later character that could start ignored text: the repetition would skip
    from there.
    """
    if not grammar.ignore:
        return True
    own = _terminals_under(grammar, positive.body)
    both = own + _terminals_under(grammar, negative.body[-1:])
    skips = skips_at_end(grammar, negative)
    if any(each.role == "gap" or each.skips != skips for each in both):
        return False
    inner = union(map(_later_characters, own)) if skips else CharacterSet()
    return not inner or inner.isdisjoint(union(each.first_set for each in grammar.ignore))


def _later_characters(terminal: Terminal) -> CharacterSet:
    """The characters that a match may have after its first."""
    facts = regex_facts(terminal.pattern)
    if terminal.literal:
        return CharacterSet.of((ord(each), ord(each)) for each in terminal.literal[1:])
    return CharacterSet() if facts.longest == 1 else characters_of(facts.taken_atoms)


def _terminals_under(grammar: Grammar, symbols: Iterable[str]) -> list[Terminal]:
    return [grammar.terminals[s] for s in reachable(grammar, symbols) & grammar.terminals.keys()]


def _repeated_sets(grammar: Grammar, symbol: str) -> list[CharacterSet]:
    """Sets of characters such that the symbol derives every string over any one of the sets.

    The symbol must be a repetition, `H -> "" | H X` or `H -> "" | X H`, perhaps behind unit rules.
    """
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
    # The two sides make separate sets: `H -> "" | X H | H Y` derives X* Y*, and not (X | Y)*.
    steps = [body for body in bodies if len(body) == 2]
    sides = ([body[1 - side] for body in steps if body[side] == symbol] for side in (0, 1))
    return [_single_characters(grammar, symbols) for symbols in sides]


def _single_characters(grammar: Grammar, symbols: list[str]) -> CharacterSet:
    """The characters that one of the symbols matches as a whole text, whatever surrounds it."""
    seen = set(symbols)
    for each in symbols:  # grows
        units = {r.positive[0].body[0] for r in grammar.nonterminals.get(each, ()) if r.is_unit}
        symbols += units - seen
        seen |= units
    terminals = (grammar.terminals[each] for each in seen if each in grammar.terminals)
    return union(each.first_set for each in terminals if regex_facts(each.pattern).single)


def _alphabet(grammar: Grammar, conjunct: Conjunct) -> CharacterSet:
    """The characters that may occur in the text of a conjunct's terminals."""
    facts = (regex_facts(each.pattern) for each in _terminals_under(grammar, conjunct.body))
    return characters_of(atom for each in facts for atom in each.taken_atoms)
