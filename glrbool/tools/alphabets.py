r"""From grammars to the characters from which test strings are made.

Trying every Unicode character is impossible. But characters that no pattern tells apart behave
alike, so one sample can stand for each such class. Whatever looks at the input must count as a
pattern here, or `compare` would call different languages equal.

A back-reference sees more than classes: `(.)(?!\1).` asks whether two characters are the same. A
string of length n may then need n samples of one class. Samples of one class are interchangeable,
so a string uses them in a fixed order: "aab" is tried, and stands for "bba" and "aac" too. The
same holds for `=name`. A count tells digits apart by their values.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice, pairwise
from typing import NamedTuple

from glrbool.grammar.analysis import reachable
from glrbool.grammar.model import Dependence, Grammar
from glrbool.regex.characters import CharacterSet, every_character, partition, union
from glrbool.regex.facts import regex_facts
from glrbool.rewrite.literals import adjust_literals
from glrbool.rewrite.tokens import make_tokens
from glrbool.runtime.limits import checkpoint

_MAX_SMALL_CLASS = 128  # a class with at most this many characters is tried in full
# Where samples are taken from, in order of preference: a to z, digits, printable ASCII, and so on.
_READABLE_RANGES = [(0x61, 0x7A), (0x30, 0x39), (0x20, 0x7E), (0xA1, 0xD7FF), (0, 0x10FFFF)]
_BYTES = CharacterSet.of([(0, 0xFF)])
_LAYOUT = r"\r\n \t"  # a pattern with an atom for each character that `%indent` reads
_IN_MARGIN = r"\f\\"  # and for those that decide whether ignored text starts a new margin
_ANCHORS = r"\w\n(?a:\w)"  # and for each class that `\b`, `^` and `$` can see
_TAKING_ANY_TEXT = ("until", "scanner")


class Alphabet(NamedTuple):
    """The characters to try.

    A character in `only_after` is tried only once the string has one of the characters given there.
    """

    characters: Sequence[str]
    only_after: Mapping[str, str] = {}

    def extensions(self, prefix: str) -> list[str]:
        """The strings to try that are one character longer than `prefix`."""
        seen = set(prefix)
        return [
            prefix + each
            for each in self.characters
            if each not in self.only_after or not seen.isdisjoint(self.only_after[each])
        ]


class _Patterns(NamedTuple):
    """Every regex that some grammars apply to their input."""

    consuming: list[str]  # an accepted text has only characters that these can take
    testing: list[str]  # these look at the text without taking any
    dependences: list[Dependence]  # of the terminals that depend on earlier text


def _patterns(grammars: Iterable[Grammar]) -> _Patterns:
    """Tokens are opened up, since their rules match without the directives of the outer grammar."""
    found, scopes = _Patterns([], [], []), list(map(make_tokens, grammars))
    for scope in scopes:  # the list grows during the loop
        checkpoint()
        lexis = scope.lexis
        scope = adjust_literals(replace(scope, lexis=replace(lexis, word=None)))
        for terminal in *scope.terminals.values(), *scope.ignore:
            if terminal.rules:
                scopes.append(terminal.rules)
            elif dependence := terminal.dependence:
                found.dependences.append(dependence)
                # `=name` and a count take only what their field or their item can.
                found.consuming.extend(["(?s:.)"] * (dependence.kind in _TAKING_ANY_TEXT))
            else:
                found.consuming.append(_LAYOUT if terminal.role == "layout" else terminal.pattern)
        conditions = (each for rule in scope.rules for each in rule.conditions)
        found.testing.extend(each.arguments[0] for each in conditions if each.test == "regex")
        if lexis.layout:
            found.testing.append(_IN_MARGIN)
        if lexis.word:
            found.testing.append(lexis.word.pattern)
    return found


def _classes(patterns: Iterable[str]) -> set[CharacterSet]:
    """The set of characters of each atom in the patterns."""
    classes: set[CharacterSet] = set()
    for pattern in patterns:
        checkpoint()
        classes.update(atom.characters for atom in regex_facts(pattern).atoms)
    return classes


def _digits(count: Dependence, longest: int) -> list[str]:
    """A pattern for each digit that a count of at most `longest` can have.

    With any other digit the count matches nothing, as it does with a character that is no digit.
    """
    radix = {"decimal": 10, "hex": 16}.get(count.argument, 256)
    digits = {0}  # which may lead any number
    for number in range(max(0, -count.addend), longest - count.addend + 1)[:radix]:
        while number:
            number, digit = divmod(number, radix)
            digits.add(digit)
    return [re.escape(chr(d)) if radix == 256 else f"[{d:x}{d:X}]" for d in sorted(digits)]


def samples(grammars: Sequence[Grammar], longest: int, distinct: int | None = None) -> Alphabet:
    """An alphabet on whose strings the grammars show all that they can do, up to a length.

    For any text of at most `longest` characters that some grammar accepts, the alphabet has a
    string of the same length on which every grammar gives the same answer as on that text. The one
    exception is a `@name` condition or scanner, whose function may tell any two characters apart.

    `distinct` limits the samples of one class, at the cost of that promise.
    """
    consuming, testing, dependences = _patterns(grammars)
    testing += (d for each in dependences if each.kind == "count" for d in _digits(each, longest))
    pieces = [piece for each in {*consuming, *testing} for piece in regex_facts(each).root.walk()]
    if any(piece.kind == "test" for piece in pieces):
        testing.append(_ANCHORS)
    consumed = _classes(consuming)
    used = union(consumed)
    if any(each.lexis.reads_bytes for each in grammars):
        testing.append(r"[\x00-\xff]")
    if all(each.lexis.reads_bytes for each in grammars):
        used &= _BYTES
    kinds = [each for each in partition(consumed | _classes(testing)) if next(iter(each)) in used]
    references = [piece for piece in pieces if piece.kind == "copy"]
    compares = references or any(each.kind == "same" for each in dependences)
    count = max(1, distinct or longest) if compares else 1
    families: list[list[str]] = []  # each lists interchangeable groups of characters
    if any(piece.atom for piece in references):  # a reference that ignores case
        families, cased = _case_families(kinds)
        kinds = [kind - cased for kind in kinds]
    families += (list(islice(_by_readability(kind), count)) for kind in kinds)
    characters = sorted(each for family in families for group in family[:count] for each in group)
    pairs = (pair for family in families for pair in pairwise(family[:count]))
    return Alphabet(characters, {each: earlier for earlier, group in pairs for each in group})


def _by_readability(characters: CharacterSet) -> Iterator[str]:
    for bounds in _READABLE_RANGES:
        checkpoint()
        yield from characters & CharacterSet.of([bounds])
        characters -= CharacterSet.of([bounds])


def _case_families(kinds: Sequence[CharacterSet]) -> tuple[list[list[str]], CharacterSet]:
    """The groups of `_case_groups` in families, and the set of all their characters.

    Two groups are interchangeable if their members belong to the same classes, as "Aa" and "Bb" do
    under `[a-z]`. Whether a member is ASCII matters too, since the flag `a` folds only those.
    """
    families: dict[tuple[tuple[int, bool], ...], list[str]] = {}
    for group in _case_groups():
        checkpoint()
        members = [(n, each) for each in group for n, kind in enumerate(kinds) if each in kind]
        key = tuple(sorted((number, each.isascii()) for number, each in members))
        families.setdefault(key, []).append("".join(each for _, each in members))
    cased = CharacterSet.of((ord(each), ord(each)) for group in _case_groups() for each in group)
    return list(families.values()), cased


@cache
def _case_groups() -> list[str]:
    """Each group of several characters that are equal to a back-reference which ignores case.

    `re` compares their lower cases, and takes the first character of a longer lower case.
    """
    groups: dict[str, str] = {}
    for character in every_character():
        if (lower := character.lower()[0]) != character:
            groups[lower] = groups.get(lower, lower) + character
    return list(groups.values())


def alphabet(grammar: Grammar, named: str | None, longest: int = 2) -> tuple[list[str], bool]:
    r"""The characters for `glrbool words` to try, and whether some of them are only samples.

    If the user has `named` characters, those are used, together with the characters of the literals
    outside negations. Otherwise every character of a small class such as `[0-9]` is used, and a
    large class such as `\w` is represented by samples, which include the digits of counts up to
    `longest`.
    """
    if named is not None:
        positive = (replace(rule, negative=()) for rule in grammar.rules)
        wanted = reachable(grammar.with_rules(positive))
        literals = (grammar.terminals[s].literal for s in wanted if s in grammar.terminals)
        return sorted({*named, *"".join(literals)}), False
    classes = _classes(_patterns([grammar]).consuming)
    if grammar.lexis.reads_bytes:
        classes = {each & _BYTES for each in classes}
    small = [each for each in classes if len(each) <= _MAX_SMALL_CLASS]
    characters = {character for each in small for character in each}
    is_open = len(small) < len(classes)
    characters.update(samples([grammar], longest, distinct=2).characters if is_open else ())
    return sorted(characters), is_open
