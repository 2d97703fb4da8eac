"""Inputs on which a cache or a shortcut of the scanner could give a wrong answer."""

import pytest
from support.helpers import parser_for
from support.twins import python_twin

INDENT = "\n%indent Newline Indent Dedent"


@pytest.mark.parametrize(
    ("rules", "good", "bad"),
    [
        # Layout tokens are not text that is left.
        ('S -> "a" !/./s Newline ("a" Newline)?' + INDENT, ["a", "a\n"], ["a\na"]),
        # A forbidden terminal is one token, and does not forbid the longer spans that it starts.
        ('S -> /[ab]/+ & ~ "a"\n%longest', ["aa", "ab", "b"], ["a"]),
        # The same character is wanted as a terminal that skips, and as one that does not.
        ('S -> L "a"  L -> "a" "b"\n%lexical L\n%ignore " "', ["aba", "ab a "], ["a ba"]),
        # The last Newline stays, although only Dedents can end the text.
        ('S -> "a" Newline Indent "b" Newline Dedent' + INDENT, ["a\n b", "a\n b\n"], ["a\nb"]),
    ],
    ids=["end before layout", "forbidden token", "tight character", "last newline"],
)
def test_the_language(rules, good, bad):
    fast = parser_for(rules)
    for parser in fast, python_twin(fast), parser_for(rules, engine="networkx"):
        assert list(filter(parser.accepts, good + bad)) == good


def test_what_a_guard_decided_for_words_is_not_taken_for_a_text():
    """The same terminals match the word `if` and the start of the text `iffy`."""
    fast = parser_for('S -> Name | "if" "!" | /[a-z]+/ "?"  Name -> /[a-z]+/ & ~ "if"')
    for parser in fast, python_twin(fast):
        assert parser.accepts(["if", "!"]) and parser.accepts("iffy")
