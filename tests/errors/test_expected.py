"""`expected` and `ParseError.expected` beside everything that looks at the text to come."""

import random

import pytest
from support.helpers import bundled, parser_for, rejection

from glrbool import GrammarError, ParseError
from glrbool.runtime.explain.lookarounds import looks_ahead, texts_looked_for
from glrbool.testing.samples import strings

VAR = 'S -> Var ("(" ")" | "[" "]" | "=" | "==" | ";")\nVar -> /[a-z]+/ '


@pytest.mark.parametrize(
    ("look", "terminals"),
    [
        ('!"("', '";" "=" "==" "["'),
        ('!("(" | "[")', '";" "=" "=="'),
        (r"!/[(\[]/", '";" "=" "=="'),
        ('!"="', '"(" ";" "["'),
        ('!"=="', '"(" ";" "=" "["'),
        ('!"="\n%longest', '"(" ";" "==" "["'),
        ('!"("\n%ignore " "', '";" "=" "==" "["'),
    ],
)
def test_what_a_not_before_forbids_is_left_out(look, terminals, engine):
    parser = parser_for(VAR + look, engine=engine)
    assert parser.expected("f") == rejection(parser, "f?").expected == tuple(terminals.split())


def test_a_not_before_on_words():
    assert parser_for(VAR + '!"="').expected(["f"]) == ('"("', '";"', '"=="', '"["')


def test_the_wrong_text_at_an_error_does_not_decide_a_not_before(engine):
    error = rejection(parser_for('S -> Var ";"  Var -> /[a-z]+/ !"("', engine=engine), "f(")
    assert (error.offset, error.message) == (1, 'unexpected "("; expected ";"')


def test_a_not_before_under_a_negation(engine):
    parser = parser_for('S -> A ("(" | ";")  A -> /[a-z]/ & ~ /[a-z]/ !"("', engine=engine)
    assert parser.expected("f") == ('"("',)


@pytest.mark.parametrize(
    ("rules", "prefix", "terminals"),
    [
        (r'/[a-z]+(?=\()/ "(" ")" | /[a-z]+/ ";"', "f", '"(" ";"'),
        (r'/[a-z]+(?=\()/ ("(" | ";")', "f", '"("'),
        (r'/[a-z](?!\()/ ("(" | ";")', "f", '";"'),
        (r'/[a-z](?!\()/ ("(" | ";")' + '\n%ignore " "', "f", '"(" ";"'),
        (r'/[a-z](?=\s*\(\))/ "(" (")" | "x")' + '\n%ignore " "', "f (", '")"'),
        (r'/[a-z](?=\((?:\d{2}|no)\))/ "(" /\w+/ ")"', "f", '"("'),
        (r'/a(?=.*;)/ ("b" | "c") ";"', "a", '"b" "c"'),
        (r'/a(?=[7-9])/ (/[0-9]/ | "b")', "a", "/[0-9]/"),
        (r'/a\B/ ("b" | "-")', "a", '"b"'),
        (r'/a$/ "b"?', "a", ""),
        ('"v" (/[0-9]+/ | "-")\n%word /\\w/', "v", '"-"'),
        ('"v" (/[0-9]+/ | "-")\n%word /\\w/\n%ignore " "', "v", '"-" /[0-9]+/'),
        ('N ("x" | "y")\nN -> /[0-9]/ !"x"\n%token N', "1", '"y"'),
        ('N ("x" | "y")\nN -> /[0-9]/ & ~ /[0-9]/ !"x"\n%token N', "1", '"x"'),
        ('N ("xy" | "x")\nN -> "(" N? ")" !"xy"\n%token N', "()", '"x"'),
        ('Var (/[a-z]+/ | "in" | "=")\nVar -> "1" !/[a-z]/', "1", '"="'),
        ('Var ("in" | "=")\nVar -> "1" !/[a-z]+/', "1", '"="'),
        ('"a" !/./s "b"?', "a", ""),
    ],
)
def test_a_prefix_is_read_as_each_next_terminal_would_have_it(rules, prefix, terminals):
    assert parser_for("S -> " + rules).expected(prefix) == tuple(terminals.split())


def test_a_prefix_that_no_continuation_saves_is_an_error():
    with pytest.raises(ParseError):
        parser_for(r'S -> /[a-z](?=\()/ "(" ")"').expected("f;")


def test_a_comment_at_the_end_of_a_prefix_does_not_run_on():
    assert bundled("lua").expected("x = 1 --a") == bundled("lua").expected("x = 1")


@pytest.mark.parametrize(
    ("pattern", "texts"),
    [
        (r"a(?=\(\))", ("()",)),
        (r"a(?!b|c{2}d?)", ("b", "cc")),
        (r"[(?=](?=[)]+)\$", (")",)),
        (r"(?<=a)[$]\(?=", ()),
    ],
)
def test_look_aheads_are_read_from_a_pattern(pattern, texts):
    assert texts_looked_for(pattern) == texts and looks_ahead(pattern) == bool(texts)


TERMINALS = ['"a"', '"b"', '"ab"', '"-"', "/a+/", "/[ab]/", "T"]
LOOKING = ["/a(?=b)/", "/[ab](?!-)/", "/b(?=a-)/", "/a(?= *-)/", r"/a\b/", r"/b\B/", "/-(?!ab)/"]
TOKENS = ['"a"+ !"b"', '"b" & ~ "b" !"-"', '"a" T? "b" !"ab"', '"-" "-"?']
DIRECTIVES = ["", "", '%ignore " "', "%word /[ab]/", '%word /[ab]/\n%ignore " "', "%longest"]


def looking_grammar(chance):
    """A grammar in which each terminal has a rule of its own, so that trees name the terminals."""
    terminals = chance.sample(TERMINALS, 3) + chance.sample(LOOKING, 2)

    def sequence(symbols):
        items = chance.choices(symbols, k=chance.randint(1, 3))
        return " ".join(
            f"{item} !{chance.choice(terminals)}" if chance.random() < 0.2 else item
            for item in items
        )

    leaves = [f"L{number}" for number in range(len(terminals))]
    negation = f" & ~ {sequence(leaves)}" if chance.random() < 0.4 else ""
    lines = [
        "S -> " + " | ".join(sequence([*leaves, "A", "A+"]) for _ in range(3)),
        f"A -> {sequence(leaves)} | {sequence(leaves)}{negation}",
        *(f"{leaf} -> {terminal}" for leaf, terminal in zip(leaves, terminals, strict=True)),
        f"T -> {chance.choice(TOKENS)}\n%token T\n{chance.choice(DIRECTIVES)}",
    ]
    return "\n".join(lines), dict(zip(leaves, terminals, strict=True))


def check_every_boundary(seed):
    """Returns how many terminals of accepted texts were found among those expected before them."""
    rules, spellings = looking_grammar(random.Random(seed))
    try:
        parser = parser_for(rules)
    except GrammarError:
        return 0
    cases = set()
    for text in filter(parser.accepts, strings("ab- " if "%ignore" in rules else "ab-", 4)):
        leaves = [each for each in parser.parse(text).subtrees() if each.name in spellings]
        for leaf, previous_end in zip(leaves, [0, *(each.end for each in leaves)], strict=False):
            cases |= {(text[:end], spellings[leaf.name]) for end in (previous_end, leaf.start)}
    for prefix, terminal in sorted(cases):
        assert terminal in parser.expected(prefix), (rules, prefix, terminal)
    return len(cases)


def test_whatever_goes_on_to_a_text_of_the_language_is_expected():
    assert sum(map(check_every_boundary, range(40))) > 150


@pytest.mark.parametrize("directive", DIRECTIVES[1:])
def test_no_terminal_that_a_not_before_names_is_expected(directive):
    for forbidden in TERMINALS:
        rules = f'S -> "=" !{forbidden} ({" | ".join(TERMINALS)} | ";")\nT -> "c"+\n%token T\n'
        parser = parser_for(rules + directive)
        for terminals in parser.expected("="), rejection(parser, "=?").expected:
            assert '";"' in terminals and forbidden not in terminals
