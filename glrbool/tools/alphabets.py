"""From grammars to the characters over which their words are tried."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

from glrbool.grammar.analysis import reachable, trimmed
from glrbool.grammar.model import Grammar, Terminal
from glrbool.regex.characters import CharacterSet, partition, union
from glrbool.regex.facts import regex_facts
from glrbool.rewrite.literals import adjust_literals
from glrbool.runtime.limits import checkpoint

_MOST_NAMED = 128  # characters of a class that counts as spelled out
_PLAIN = [(0x61, 0x7A), (0x30, 0x39), (0x20, 0x7E), (0xA1, 0xD7FF), (0, 0x10FFFF)]  # best first


def _terminals(grammar: Grammar) -> list[Terminal]:
    """Those that take text, inside tokens or outside, in each case that they allow."""
    grammar = adjust_literals(replace(trimmed(grammar), lexis=replace(grammar.lexis, word=None)))
    return [*grammar.terminals.values(), *grammar.ignore]


def _onlookers(grammar: Grammar) -> list[Terminal]:
    """The patterns that take no text, but tell characters apart."""
    conditions = (each for rule in grammar.rules for each in rule.conditions)
    regexes = [Terminal("", each.arguments[0]) for each in conditions if each.test == "regex"]
    return regexes + [each for each in (grammar.lexis.word, *grammar.lexis.brackets) if each]


def _classes(terminals: Iterable[Terminal]) -> set[CharacterSet]:
    """The sets of characters that terminals tell apart."""
    classes: set[CharacterSet] = set()
    for terminal in terminals:
        checkpoint()
        classes.update(atom.characters for atom in regex_facts(terminal.pattern).atoms)
    return classes


def samples(grammars: Sequence[Grammar]) -> list[str]:
    """One character of each kind that the grammars can take and tell from the others."""
    terminals = [terminal for grammar in grammars for terminal in _terminals(grammar)]
    classes = _classes(terminals)
    used = union(classes)
    onlookers = [terminal for grammar in grammars for terminal in _onlookers(grammar)]
    classes |= _classes(onlookers)
    each = 1
    if not all(terminal.self_contained for terminal in terminals + onlookers):
        # Anchors see word characters and line feeds, and a back-reference sees that two differ.
        classes |= _classes([Terminal("", r"\w\n(?a:\w)")])
        each = 2
    kinds = (kind for kind in partition(classes) if next(iter(kind)) in used)
    return sorted(character for kind in kinds for character in _plainest(kind, each))


def _plainest(characters: CharacterSet, count: int) -> set[str]:
    checkpoint()
    found: set[str] = set()
    for bounds in _PLAIN:
        rest = (c for c in characters & CharacterSet.of([bounds]) if c not in found)
        found.update(list(islice(rest, count - len(found))))
    return found


def alphabet(grammar: Grammar, named: str | None) -> tuple[list[str], bool]:
    """The characters to list words over, and whether samples stand in for an open class."""
    if named is not None:
        positive = (replace(rule, negative=()) for rule in grammar.rules)
        wanted = reachable(grammar.with_rules(positive))
        literals = (grammar.terminals[s].literal for s in wanted if s in grammar.terminals)
        return sorted({*named, *"".join(literals)}), False
    classes = _classes(_terminals(grammar))
    closed = [each for each in classes if len(each) <= _MOST_NAMED]
    characters = {character for each in closed for character in each}
    is_open = len(closed) < len(classes)
    return sorted(characters.union(samples([grammar]) if is_open else ())), is_open
