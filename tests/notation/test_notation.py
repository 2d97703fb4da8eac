"""Reading `.bg` text."""

import pytest
from support.helpers import count, parser_for

from glrbool import Grammar, GrammarError


def faults(text, **options):
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text(text, **options)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("grammar", "accepted", "rejected"),
    [
        ("S → A & ¬ \"a\" S ;  A ::= 'a' A | ε", "aa", "a"),
        ('S -> "a"\nS -> "b"  # a second block', "b", "ab"),
        ('S -> "select"i', "SeLeCt", "selec"),
        (r'S -> "\t\x41\u00e9\N{BULLET}\101\""', '\tAé•A"', "t"),
        ("S -> /a.b/si", "A\nb", "ab"),
        (r"S -> /[/]\//", "//", "/"),
        ('S -> ~ "no"', "yes\n", "no"),
        ('S -> "a"+ "b"? ("c" | "d")*', "aacd", "b"),
        ('%start T\nS -> "s"\nT -> S S', "ss", "s"),
        ('S -> "a" "b"\n%ignore / /\n%ignore /#/ /#x+/', " a#xx #b ", "axb"),
        ('नाम -> größe-2  größe-2 -> "x"', "x", ""),
        ('\ufeffS ->\r\n\t"a" # note\r\n%ignore " "\r\n', "a ", "b"),
    ],
)
def test_forms(grammar, accepted, rejected):
    for text in grammar, str(Grammar.from_text(grammar)):
        parser = parser_for(text)
        assert parser.accepts(accepted) and not parser.accepts(rejected)


def test_what_is_written_twice_counts_once():
    assert count(parser_for('S -> "a"* | "a"* | A & A  A -> "b" | \'b\''), "a") == 1
    assert count(parser_for('S -> A & B | B & A  A -> "b"  B -> "b"'), "b") == 1


def test_a_regex_that_can_match_nothing_leaves_an_empty_token():
    tree = parser_for('S -> "a" /x*/ "b"').parse("ab")
    assert [(token.text, token.start) for token in tree.children] == [("a", 0), ("", 1), ("b", 1)]


@pytest.mark.parametrize(
    ("line", "column", "says"),
    [
        ("B -> Nmae", 6, "did you mean `Name`?"),
        ('B -> "x', 6, "never closed"),
        ('B -> ("x"', 6, "never closed"),
        ('B -> "x")', 9, "closes nothing"),
        ("B -> /(/", 6, "not valid"),
        ("B -> /a/q", 6, "not a regex flag"),
        (r"B -> /\b/", 6, "at some places"),
        ('B -> "x" ~ "y"', 10, "no look-ahead"),
        ('B -> "x" |', 10, 'write ""'),
        ("B -> * Name", 6, "nothing to repeat"),
        (r'B -> "\x4"', 7, "not an escape"),
        ("B -> \u201cx\u201d", 6, "curly quotes"),
        ('B = "x"', 3, "did you mean `->`?"),
        ('B -> ("x" => y)', 14, "cannot have a label"),
        ("%ignroe /x/", 1, "did you mean `%ignore`?"),
        ('%ignore ("a")', 9, "cannot take"),
        ("%left nothing", 7, "no alternative has the label"),
        ('%left "a" "a"', 11, "already has a precedence"),
        ("B -> /" + "[]]" * 200, 6, "never closed"),
    ],
)
def test_a_fault_has_its_place_and_a_way_out(line, column, says):
    (found,) = faults(f'Name -> "a"\n{line}')
    assert (found.line, found.column) == (2, column)
    assert says in str(found) and line[:20] in str(found) and found.help


def test_all_faults_come_at_once():
    assert [each.line for each in faults('A -> X\nB -> "b\nC -> /(/\n%what')] == [1, 2, 3, 4]


def test_an_empty_grammar_and_a_missing_start():
    assert "no rules" in faults("# nothing")[0].message
    assert "`Start`" in faults('Start -> "a"', start="start")[0].help
