"""Listing a language by growing only the prefixes that may go on."""

import pytest
from support.helpers import CONDITIONS, fast_engine, parser_for, sound_grammar

from glrbool.testing.samples import strings
from glrbool.tools.alphabets import Alphabet
from glrbool.tools.words import search


@pytest.mark.parametrize(
    ("family", "alphabet", "seeds"), [("rich", " ab", 40), ("lexical", " -ab", 25)]
)
def test_pruning_loses_no_word(family, alphabet, seeds):
    for seed in range(seeds):
        parser = parser_for(sound_grammar(seed, family), conditions=CONDITIONS)
        accepted = search([fast_engine(parser)], Alphabet(alphabet), 4, lambda *_: None)
        found = [text for text, _ in accepted]
        assert found == list(filter(parser.accepts, strings(alphabet, 4))), str(parser.grammar)


def test_dead_prefixes_are_pruned():
    tried = []
    parser = parser_for('S -> "a" S "b" & ~ /./* "x" | ""')
    accepted = search([fast_engine(parser)], Alphabet("abx"), 12, lambda *at: tried.append(at))
    assert len(list(accepted)) == 7
    assert len(tried) < 300
