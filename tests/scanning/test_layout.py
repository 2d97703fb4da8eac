"""`%indent` beside comments, continuation lines, form feeds, brackets and other start rules."""

import random
from functools import cache

import pytest
from support.helpers import bundled, parser_for, rejection
from support.twins import facts, python_twin

from glrbool import Grammar, Token, lint
from glrbool.testing.definition import Definition

OUTLINE = r"""
    Outline -> Item*
    Item -> /[a-z)]/+ Newline (Indent Item+ Dedent)? | "(" /[a-z)]/* Newline
    %indent Newline Indent Dedent "(" ")"
    %ignore /[ \t\f]+/ /\\\r?\n/ /;[^\r\n]*/ /#[^\n]*\n/ /\{[^}]*\}/
"""


@cache
def all_engines(rules):
    fast = parser_for(rules)
    return fast, python_twin(fast), parser_for(rules, engine="networkx")


def nesting(item):
    words = "".join(each.text for each in item.children if isinstance(each, Token))
    inner = [nesting(each) for each in item.children if getattr(each, "name", "") == "Item"]
    return f"{words}[{' '.join(inner)}]" if inner else words


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("text", "outline"),
    [
        ("a\n# note\n  b\n", "a[b]"),
        ("a\n    # note\nb\n", "a b"),
        ("a\n  b\n# one\n      # two\n\n  c", "a[b c]"),
        ("  # note\na\n", "a"),
        ("a\n  b\n  # note\n", "a[b]"),
        ("a ; note\n  b ; note", "a[b]"),
        ("a\n      ; note\n  b\n ; note", "a[b]"),
        ("a\n  {one\ntwo} b", "a[b]"),
        ("a \\\n    b\nc", "ab c"),
        ("a\n  \\\nb", "a[b]"),
        ("a \\\n", "a"),
        ("a\n  b\n\f  c\n", "a[b c]"),
        ("a\n  b\n  \fc\n", "a[b] c"),
        ("a\n  b\n\f\n \f \f  c\n", "a[b c]"),
        ("\fa\f\n\f", "a"),
        ("a\n  b\n   ", "a[b]"),
    ],
)
def test_the_margin_is_that_of_the_line_with_the_token(text, outline, newline):
    for parser in all_engines(OUTLINE):
        assert nesting(parser.parse(text.replace("\n", newline))) == f"[{outline}]"


@pytest.mark.parametrize(
    ("ignored", "warns"),
    [
        (r"/#[^\n]*\n/", True),
        (r"/\/\/.*(\r?\n|$)/", True),
        (r"/REM.*\s*/", True),
        ('C\nC -> "--" /./* "\\n"', True),
        (r"/#[^\n]*/ /\\\r?\n/ /_ *\n/ /\{[^}]*\}/", False),
        ('C\nC -> "\\\\" "\\n"', False),
    ],
)
def test_a_comment_that_would_join_lines_gets_a_warning(ignored, warns):
    grammar = Grammar.from_text(f'S -> ("a" N)*\n%indent N I D\n%ignore {ignored}')
    assert [each.code for each in lint(grammar)] == ["comment-joins-lines"] * warns


def test_blocks_takes_a_form_feed():
    assert bundled("blocks").accepts("if a:\n  b\n\f\n\f  c\n")


@pytest.mark.parametrize(
    ("text", "outline"),
    [(")\n  a\nb", ")[a] b"), ("a))\n  b\nc", "a))[b] c"), (")\n(a\n  b)\nc", ") (ab) c")],
)
def test_a_stray_closer_does_not_make_the_depth_of_brackets_negative(text, outline):
    for parser in all_engines(OUTLINE):
        assert nesting(parser.parse(text)) == f"[{outline}]"


@pytest.mark.parametrize(
    ("start", "good", "bad"),
    [
        ("Value", ["1 + 2", "1 + 2\n", "\n1 # note\r\n\n", "[1,\n2]"], ["1 +\n2", "1\n2", ""]),
        ("Assign", ["x = 1", "x = 1\n"], ["x = 1\ny = 2"]),
        ("If", ["if a: b", "if a:\n  b\n"], ["if a:"]),
        ("Lines\nLines -> Value (Newline Value)*", ["1", "1\n2", "1\n2\n"], ["1 2"]),
        ("Deep\nDeep -> Name Newline Indent Name Dedent", ["a\n b", "a\n b\n"], ["a\nb"]),
        ("Both\nBoth -> Name Newline? & Value", ["a", "a\n"], ["1"]),
        ("Either\nEither -> Value | Loop Newline\nLoop -> Name Loop", ["1"], ["a a"]),
    ],
)
def test_a_start_rule_that_cannot_end_in_newline_does_without_the_last(start, good, bad):
    for parser in all_engines(f'%import "blocks"\n%start {start}'):
        assert list(filter(parser.accepts, good + bad)) == good


def test_what_may_follow_a_line_break_without_a_last_newline():
    value = parser_for('%import "blocks"\n%start Value')
    lines = parser_for('%import "blocks"\n%start Lines\nLines -> Name (Newline Number)*')
    assert value.expected("1\n") == () and '"+"' in value.expected("1")
    assert (lines.expected("a"), lines.expected("a\n")) == (("Newline",), ("/[0-9]+/",))
    assert rejection(value, "1 +\n").message == "unexpected end of input; expected Value"
    assert value.repair("(1 + 2\n").text == "(1 + 2)\n"


@pytest.mark.parametrize(
    "start", ["", '%start Open\nOpen -> Item* "a" (Newline Indent "a" Dedent)?']
)
def test_the_engines_follow_the_definition_on_random_layout(start):
    chance, accepted = random.Random(start), 0
    pieces = ["a", "a", "a", " ", "\n", "\n ", "\r\n", "\f", "\\\n", "#\n", ";", "(", ")", "{\n}"]
    fast, twin, _ = all_engines(OUTLINE + start)
    for _ in range(150):
        text = "".join(chance.choices(pieces, k=chance.randint(1, 6)))
        assert facts(fast, text) == facts(twin, text), text
        assert fast.accepts(text) == Definition(fast.grammar, text).accepts(), text
        accepted += fast.accepts(text)
    assert accepted > 20
