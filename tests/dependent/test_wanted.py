"""What an error says a dependent terminal wanted, what may come next, and how it is repaired."""

import pickle
import runpy

import pytest
from support.helpers import parser_for, rejection

from glrbool import GlrboolError

TAGS = 'E -> "<" tag:Name ">" E* "</" =tag ">"\nName -> /\\w+/'
SIZED = 'S -> _size:/[0-9a]+/ ":" data:/./s{_size-1} ","'
LONG = 'S -> "[" _level:/=*/ "[" body:... "]" =_level "]"'
ITEMS = 'S -> n:/\\d/ B{n} ";"\nB -> "$" /\\w/\n%token B'
CUT = 'S -> "do" x:/\\w+/ "end" =x\n%ignore " "\n%longest'
TOKEN = 'S -> R*\nR -> "[" l:/=*/ "[" ... "]" =l "]"\n%token R'

CASES = [  # the rules, a text, the offset of its error, a part of the report, and its repair
    (TAGS, "<list><item></list>", 14, 'expected "item"', "<list><item></item></list>"),
    (TAGS, "<a><b>", 6, 'expected "</"', "<a><b></b></a>"),
    (SIZED, "9:ab,", 2, "expected 8 characters, but only 3 are left", None),
    (SIZED, "9" * 20 + ":ab,", 21, f"expected {'9' * 19}8 characters", None),
    (SIZED, "9" * 5000 + ":", 5001, "more than 10^40 characters, but none is left", None),
    (SIZED, "a:x,", 2, 'the count "a" is not a decimal number', None),
    (SIZED, "0:,", 2, "the count is 0, but it must be at least 1", "1:,"),
    (SIZED, "1:x,", 2, 'unexpected "x"; expected ","', "1:,"),
    (LONG, "[=[abc]]", 3, 'never closed; expected "]=]"', "[=[abc]]]=]"),
    (ITEMS, "3$a$b;", 1, "expected 3 of B, but only 2 are there", "3$x$a$b;"),
    (CUT, "do a end b", 9, 'unexpected "b"; expected "a"', "do a end a"),
    (TOKEN, "[=[ b ]]", 0, 'never closed with "]=]"', "[=[ b ]]]=]"),
]


@pytest.mark.parametrize(("rules", "text", "offset", "said", "repaired"), CASES)
def test_an_error_says_what_was_wanted(engine, rules, text, offset, said, repaired):
    parser = parser_for(rules, engine=engine)
    error = rejection(parser, text)
    assert error.offset == offset and said in str(error)
    assert repaired is None or parser.repair(text).text == repaired


def test_an_error_marks_the_field():
    assert "---- this must be repeated" in str(rejection(parser_for(TAGS), "<item></list>"))


def test_a_count_of_bytes_is_said_in_bytes():
    error = rejection(parser_for("S -> n:/../s /./s{n:be}\n%bytes"), b"\x01\x00abc")
    assert error.offset == 2 and "expected 256 bytes, but only 3 are left" in error.message


@pytest.mark.parametrize(
    ("rules", "prefix", "wanted"),
    [
        (TAGS, "<a></", ("=tag",)),
        (TAGS, "<a></a", ('">"',)),
        (SIZED, "1:", ('","',)),
        (SIZED, "2:", ("/./s{_size-1}",)),
        (LONG, "[[", ('"]"', "...")),
    ],
)
def test_expected_spells_them_as_the_grammar_does(rules, prefix, wanted):
    assert parser_for(rules).expected(prefix) == wanted


def take(text, start, size):
    return start + int(size) if start + int(size) <= len(text) else None


def test_a_generated_module_has_them_all(cli, tmp_path):
    rules = f'{LONG} | T | n:/\\d/ @take(n)\nT -> "<" k:/\\d/ /./{{k}} ... ">"\n%token T'
    (tmp_path / "g.bg").write_text(rules)
    assert cli("generate", "g.bg", "-o", "made.py").status == 0
    made = runpy.run_path(str(tmp_path / "made.py"))
    assert made["parse"]("[=[a]]]=]")["body"].text == "a]]" and made["accepts"]("<1>a>")
    assert made["repair"]("[=[a").text == "[=[a]=]"
    with pytest.raises(Exception, match="with_scanners"):
        made["accepts"]("2ab")
    parser = made["with_scanners"]({"take": take})
    assert parser.accepts("2ab") and not parser.accepts("2a")


def test_a_parser_with_scanners_pickles():
    parser = pickle.loads(pickle.dumps(parser_for("S -> n:/./ @take(n)", scanners={"take": take})))
    assert parser.accepts("1a")
    with pytest.raises(GlrboolError):
        parser.parse("2a")
