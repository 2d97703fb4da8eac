"""What shortcuts assume about a regex, against `re` itself on random regexes."""

import random
import re

import pytest
from support.helpers import count, parser_for, random_regex

from glrbool import GrammarError
from glrbool.plugin import CharacterSet
from glrbool.regex.characters import partition
from glrbool.regex.facts import characters_of, regex_facts
from glrbool.testing.samples import strings

TEXTS = [*strings("abA", 4), *strings("a \n", 3)]


def check_facts(pattern):
    facts, match = regex_facts(pattern), re.compile(pattern).match
    taken, openings = characters_of(facts.taken_atoms), tuple(facts.openings())
    for text in TEXTS:
        for start in range(min(2, len(text) + 1)):
            found = match(text, start)
            assert found or not facts.empty_anywhere, text
            if facts.single:
                assert bool(found) == (text[start:] != "" and text[start] in facts.first_characters)
            if found:
                assert (
                    facts.shortest
                    <= len(found[0])
                    <= (4 if facts.longest is None else facts.longest)
                )
                assert found[0] or facts.empty_somewhere, text
                assert all(character in taken for character in found[0]), text
            if found and found[0]:
                assert found[0][0] in facts.first_characters, text
                assert found[0].startswith(openings or ""), text
            before = match(text[:-1], start) if start < len(text) else found
            if (before and before.end()) != (found and found.end()):
                assert facts.partial.fullmatch(text[:-1], start), text
    assert match("") or not facts.empty_anywhere


@pytest.mark.parametrize("seed", range(4))
def test_no_fact_is_too_hopeful(seed):
    chance = random.Random(seed)
    for _ in range(250):
        pattern = random_regex(chance)
        try:
            check_facts(pattern)
        except AssertionError as error:
            raise AssertionError(pattern) from error


@pytest.mark.parametrize(
    ("grammar", "trees"),
    [
        ("S -> /x{0}y/", {"x": 0, "y": 1}),
        ("S -> /(?:x|z){0,0}y/ /./", {"zz": 0, "yz": 1}),
        (r"S -> /(?:(x*)y)?\1/", {"": 0, "y": 1, "xyx": 1}),
        (r"S -> /(x*){0}\1|y/", {"": 0, "y": 1}),
        (r"S -> /(x*)\1/", {"": 1, "xx": 1, "x": 0}),
        (r'S -> /(x)(?i:\1)/+ & ~ "x" /[x]/*', {"xX": 1, "xx": 0}),
        ('S -> /[xy]/* & ~ "x" /y{0}x/*', {"xy": 1, "xx": 0}),
    ],
)
def test_counts_of_zero_and_back_references(grammar, trees, engine):
    parser = parser_for(grammar, engine=engine)
    assert {text: count(parser, text) for text in trees} == trees


def test_a_copy_of_an_atomic_group_is_empty_only_at_some_places():
    with pytest.raises(GrammarError, match="at some places"):
        parser_for(r"S -> /(?>(x*))\1/")
    with pytest.raises(GrammarError, match="at some places"):
        parser_for(r"S -> /(x*+)\1/")


def test_character_sets_agree_with_sets():
    chance = random.Random(1)

    def sample():
        lows = chance.choices(range(12), k=chance.randint(0, 3))
        return CharacterSet.of((low, low + chance.randint(0, 3)) for low in lows)

    for _ in range(300):
        one, other = sample(), sample()
        left, right = set(one), set(other)
        assert (set(one | other), set(one & other)) == (left | right, left & right)
        assert (set(one - other), one <= other, len(one)) == (
            left - right,
            left <= right,
            len(left),
        )
        assert one.isdisjoint(other) == left.isdisjoint(right)
        classes = partition([one, other])
        assert sum(map(len, classes)) == len(~CharacterSet())
        assert all(each <= part or not each & part for each in classes for part in (one, other))
