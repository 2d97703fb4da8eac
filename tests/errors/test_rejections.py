"""What a `ParseError` says."""

import pickle
from itertools import filterfalse

import pytest
from support.helpers import parser_for, rejection, sound_grammar

from glrbool import Grammar, Parser
from glrbool.testing.samples import strings

LET = """Statement -> "let" Name "=" /[0-9]+/ | Name "=" /[0-9]+/ | "if" "(" Name ")"
Name -> /[a-z]+/ & ~ Keyword
Keyword -> "if" | "let" | "end"
%ignore /\\s+/
"""


@pytest.mark.parametrize("table", ["lalr", "slr", "lr0"])
@pytest.mark.parametrize(
    ("text", "offset", "message"),
    [
        ("let end = 1", 4, '"end" is forbidden in Name by `~ Keyword`; expected Name'),
        ("let end", 4, '"end" is forbidden in Name by `~ Keyword`; expected Name'),
        ("end = 1", 0, '"end" is forbidden in Name by `~ Keyword`; expected "if", "let" or Name'),
        ("if = 1", 3, 'unexpected "="; expected "("'),
        ("if 1", 3, 'unexpected "1"; expected "("'),
        ("let 1", 4, 'unexpected "1"; expected Name'),
        ("x =", 3, "unexpected end of input; expected /[0-9]+/"),
        ("x = 1\u200b", 5, 'unexpected "\\u200b"; expected the end of the input'),
    ],
)
def test_the_place_and_the_cause(text, offset, message, table, engine):
    error = rejection(parser_for(LET, table=table, engine=engine), text)
    assert (error.offset, error.message) == (offset, message)


def test_a_negation_is_shown_with_its_line():
    error = rejection(parser_for(LET), "let\n  end = 1")
    assert (error.line, error.column) == (2, 3)
    assert "line 2: Name has `/[a-z]+/ & ~ Keyword`" in str(error)


def test_what_only_a_negative_conjunct_wants_is_not_expected():
    parser = parser_for('S -> "a" "b"+ & ~ "a" "c" /./*')
    assert rejection(parser, "ax").expected == ('"b"',)
    error = rejection(parser, "acccc")  # the negative conjunct reads on, but the rule is lost
    assert (error.offset, error.expected) == (1, ('"b"',))


@pytest.mark.parametrize(
    ("text", "offset", "expected", "note"),
    [
        ("aabbc", 5, ('"c"',), "`E C` matches and `A D` does not"),
        ("aabbbccc", 4, ('"c"',), "`A D` matches and `E C` does not"),
        ("aabx", 3, ('"b"',), ""),
    ],
)
def test_which_conjunct_matched(text, offset, expected, note, engine):
    error = rejection(Parser(Grammar.bundled("anbncn"), engine=engine), text)
    assert (error.offset, error.expected) == (offset, expected) and note in str(error)


@pytest.mark.parametrize("body", ['/./* & ~ /./* "-}" /./*', '/./* & ~ (/./* "-}" /./*)'])
def test_a_forbidden_delimiter(body):
    error = rejection(parser_for(f'Note -> "{{-" Body "-}}"  Body -> {body}'), "{-a-}b-}")
    assert error.offset == 2 and '"a-}b" is forbidden in Body' in error.message


def test_a_forbidden_empty_string():
    assert rejection(Parser(Grammar.bundled("okhotin-1")), "").message.endswith("by `~ E C`")


def test_a_forbidden_empty_string_is_no_cause_if_wrong_text_follows(engine):
    error = rejection(parser_for('S -> "a"* & ~ ""', engine=engine), "b")
    assert error.message == 'unexpected "b"; expected "a"'


def test_of_two_forbidden_spans_the_inner_one_is_the_cause(engine):
    rules = 'S -> A "=" | "x" B "="  A -> /[a-z]+/ & ~ "xif"  B -> /[a-z]+/ & ~ "if"'
    error = rejection(parser_for(rules, engine=engine), "xif=")
    assert error.offset == 1 and error.message.startswith('"if" is forbidden in B')


def test_a_token_that_starts_well_is_named():
    assert "String can start here" in str(rejection(Parser(Grammar.bundled("json")), '["a\\qc"]'))


def test_a_long_line_is_cut_around_the_fault():
    error = rejection(Parser(Grammar.bundled("json")), "[" + "1," * 20_000 + "]")
    assert error.offset == 40_001 and len(str(error)) < 400


def test_errors_pickle():
    error = rejection(parser_for(LET), "let = 1")
    twin = pickle.loads(pickle.dumps(error))
    assert (type(twin), str(twin), vars(twin)) == (type(error), str(error), vars(error))


@pytest.mark.parametrize("dead", ['"y"* D', r"/[^\s\S]/", '"y" E  E -> D'])
@pytest.mark.parametrize("table", ["lalr", "slr", "lr1", "lr0"])
def test_a_rule_that_matches_nothing_is_not_entered(dead, table, engine):
    parser = parser_for(f'S -> "x" | Y D  Y -> "y"  D -> {dead}', table=table, engine=engine)
    error = rejection(parser, "yyy")
    assert (error.offset, error.expected) == (0, ('"x"',))


@pytest.mark.parametrize("family", ["context-free", "boolean", "rich"])
@pytest.mark.slow
def test_every_table_gives_the_same_error(family):
    for seed in range(25):
        grammar = Grammar.from_text(sound_grammar(seed, family))
        tables = [("lalr", 1), ("slr", 1), ("slr", 2), ("lr1", 1), ("lr0", 1)]
        parsers = [Parser(grammar, table=table, k=k) for table, k in tables]
        for text in filterfalse(parsers[0].accepts, strings("ab", 3)):
            errors = {(str(e), e.expected) for e in (rejection(p, text) for p in parsers)}
            assert len(errors) == 1, (str(grammar), text)
