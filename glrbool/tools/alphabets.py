"""From grammars to the characters from which test strings are made.

Trying every Unicode character is impossible. But characters that no terminal tells apart behave
alike, so one sample can stand for each such class.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

from glrbool.grammar.analysis import reachable, trimmed
from glrbool.grammar.model import Grammar, Terminal
from glrbool.regex.characters import CharacterSet, partition, union
from glrbool.regex.facts import regex_facts
from glrbool.rewrite.literals import adjust_literals
from glrbool.runtime.limits import checkpoint

_MAX_SMALL_CLASS = 128  # a class with at most this many characters is tried in full
# Where samples are taken from, in order of preference: a to z, digits, printable ASCII, and so on.
_READABLE_RANGES = [(0x61, 0x7A), (0x30, 0x39), (0x20, 0x7E), (0xA1, 0xD7FF), (0, 0x10FFFF)]


def _terminals(grammar: Grammar) -> list[Terminal]:
    """The terminals that consume text, including those inside tokens, with `%caseless` applied."""
    grammar = adjust_literals(replace(trimmed(grammar), lexis=replace(grammar.lexis, word=None)))
    return [*grammar.terminals.values(), *grammar.ignore]


def _testing_patterns(grammar: Grammar) -> list[Terminal]:
    """The patterns that test text without consuming it: `@/regex/`, `%word` and layout brackets."""
    conditions = (each for rule in grammar.rules for each in rule.conditions)
    regexes = [Terminal("", each.arguments[0]) for each in conditions if each.test == "regex"]
    return regexes + [each for each in (grammar.lexis.word, *grammar.lexis.brackets) if each]


def _classes(terminals: Iterable[Terminal]) -> set[CharacterSet]:
    """The set of characters of each atom in the terminals' patterns."""
    classes: set[CharacterSet] = set()
    for terminal in terminals:
        checkpoint()
        classes.update(atom.characters for atom in regex_facts(terminal.pattern).atoms)
    return classes


def samples(grammars: Sequence[Grammar]) -> list[str]:
    """A character from each class that the grammars can consume and can tell from other classes."""
    terminals = [terminal for grammar in grammars for terminal in _terminals(grammar)]
    classes = _classes(terminals)
    used = union(classes)
    testing = [terminal for grammar in grammars for terminal in _testing_patterns(grammar)]
    classes |= _classes(testing)
    per_class = 1
    if not all(terminal.self_contained for terminal in terminals + testing):
        # Anchors tell word characters and line feeds from the rest. A back-reference can even tell
        # two characters of one class apart, so each class needs two samples.
        classes |= _classes([Terminal("", r"\w\n(?a:\w)")])
        per_class = 2
    kinds = (kind for kind in partition(classes) if next(iter(kind)) in used)
    return sorted(character for kind in kinds for character in _most_readable(kind, per_class))


def _most_readable(characters: CharacterSet, count: int) -> set[str]:
    checkpoint()
    found: set[str] = set()
    for bounds in _READABLE_RANGES:
        rest = (c for c in characters & CharacterSet.of([bounds]) if c not in found)
        found.update(list(islice(rest, count - len(found))))
    return found


def alphabet(grammar: Grammar, named: str | None) -> tuple[list[str], bool]:
    r"""The characters for `glrbool words` to try, and whether some of them are only samples.

    If the user has `named` characters, those are used, together with the characters of the literals
    outside negations. Otherwise every character of a small class such as `[0-9]` is used, and a
    large class such as `\w` is represented by samples.
    """
    if named is not None:
        positive = (replace(rule, negative=()) for rule in grammar.rules)
        wanted = reachable(grammar.with_rules(positive))
        literals = (grammar.terminals[s].literal for s in wanted if s in grammar.terminals)
        return sorted({*named, *"".join(literals)}), False
    classes = _classes(_terminals(grammar))
    small = [each for each in classes if len(each) <= _MAX_SMALL_CLASS]
    characters = {character for each in small for character in each}
    is_open = len(small) < len(classes)
    return sorted(characters.union(samples([grammar]) if is_open else ())), is_open
