"""From grammars to the characters over which their words are tried."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from glrbool.grammar.analysis import reachable, trimmed
from glrbool.grammar.model import Grammar, Terminal
from glrbool.regex.characters import CharacterSet, partition, union
from glrbool.regex.facts import regex_facts
from glrbool.runtime.limits import checkpoint

_MOST_NAMED = 128  # characters of a class that counts as spelled out
_PLAIN = [(0x61, 0x7A), (0x30, 0x39), (0x20, 0x7E), (0xA1, 0xD7FF), (0, 0x10FFFF)]  # best first


def _terminals(grammar: Grammar) -> list[Terminal]:
    return [*trimmed(grammar).terminals.values(), *grammar.ignore]


def _classes(terminals: Iterable[Terminal]) -> set[CharacterSet]:
    """The sets of characters that terminals tell apart."""
    classes: set[CharacterSet] = set()
    for terminal in terminals:
        checkpoint()
        classes.update(atom.characters for atom in regex_facts(terminal.pattern).atoms)
    return classes


def samples(grammars: Iterable[Grammar]) -> list[str]:
    """One character of each kind that the grammars can take and tell from the others."""
    terminals = [terminal for grammar in grammars for terminal in _terminals(grammar)]
    classes = _classes(terminals)
    used = union(classes)
    each = 1
    if not all(terminal.self_contained for terminal in terminals):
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
