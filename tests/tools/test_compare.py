"""`compare` finds a difference whenever a text within its length shows one.

For a long run, set `GLRBOOL_TEST_SEEDS` to the number of random pairs of grammars.
"""

import json
import os
import random
import re
from itertools import product

import pytest
from support.helpers import CONDITIONS, fast_engine, parser_for, random_regex
from support.mixed import mixed_parser

from glrbool import GrammarError, hookimpl
from glrbool.host.registry import registry
from glrbool.testing.samples import strings
from glrbool.tools.alphabets import Alphabet, samples
from glrbool.tools.words import search

KELVIN, LONG_S = "\N{KELVIN SIGN}", "\N{LATIN SMALL LETTER LONG S}"
INDENT = "\n%indent N I D"


def first_difference(one, other, longest):
    alphabet = samples([one.grammar, other.grammar], longest)
    found = search([fast_engine(one), fast_engine(other)], alphabet, longest, lambda *_: None)
    return next((text for text, answers in found if not all(answers)), None)


@pytest.mark.parametrize(
    ("one", "other", "text"),
    [
        ('S -> T\nT -> "a"\n%token T\n%caseless', 'S -> "a"\n%caseless', "A"),
        ('S -> "k"i', "S -> /[kK]/", KELVIN),
        ('S -> "s"\n%caseless', "S -> /s/ai", LONG_S),
        ('S -> "x"\n%ignore C\nC -> "c"\n%caseless', 'S -> "x"\n%ignore "c"\n%caseless', "Cx"),
        ('S -> /[a-z]/+\n%longest\n%token "xy"', "S -> /[a-z]/+\n%longest", "xy"),
        (
            'S -> /\\w/+\n%longest\n%token "xy"\n%caseless',
            'S -> /\\w/+\n%longest\n%token "xy"',
            "XY",
        ),
        ('S -> "-" /./\n%word /[-%]/', 'S -> "-" /./\n%word /[-]/', "-%"),
        ('S -> "a" N' + INDENT, 'S -> "a"', "a\n"),
        ('S -> I "a" N D' + INDENT, 'S -> I "a" N D "a"' + INDENT, "\ta"),
        ('S -> "a" N' + INDENT, r"S -> /([ \t]*\n)*a(\n[ \t]*)*/", "a\r\n"),
        ("S -> T\nT -> /./ & ~ @/q/\n%token T", "S -> /./", "q"),
        (r"S -> /(.)(?!\1)(.)(?!\1|\2)./", "S -> /a/ & /b/", "abc"),
        (r"S -> /(.)(?i:\1)/", r"S -> /(.)\1/", "aA"),
        (r"S -> /(.)(?i:\1)/", r"S -> /(.)(?ai:\1)/", "éÉ"),
        (r"S -> /../ & @/(?i)(.)\1/", r"S -> /../ & @/(.)\1/", "aA"),
        (r"S -> /.\b./", r"S -> /.\b./a", "aé"),
        ('S -> "a" !"b" "bcd"\n%longest', 'S -> "a" & "b"', "abcd"),
        ('S -> "a" !/./s\n%longest\n%ignore "#-#"', 'S -> "a"', "a#-#"),
        ('S -> /a(?<=a(?=bc))/ "b" "c"', 'S -> "a" & "b"', "abc"),
    ],
)
def test_a_short_difference_is_found(one, other, text):
    one, other = parser_for(one), parser_for(other)
    assert one.accepts(text) != other.accepts(text)
    found = first_difference(one, other, len(text))
    assert found is not None and one.accepts(found) != other.accepts(found)


def test_samples_of_one_class_are_used_in_order():
    alphabet, texts = samples([parser_for(r"S -> /([a-z])\1/").grammar], 3), [""]
    for _ in range(3):
        texts = [longer for text in texts for longer in alphabet.extensions(text)]
    assert texts == ["aaa", "aab", "aba", "abb", "abc"]


def test_words_lists_line_breaks_under_indent(cli, tmp_path):
    (tmp_path / "g.bg").write_text('S -> "a" N' + INDENT)
    listed = cli("words", "g.bg", "--max-length", 2).out.splitlines()
    assert list(map(json.loads, listed)) == ["a", "\na", "a\n"]


def test_a_named_condition_limits_what_compare_claims(cli, tmp_path, monkeypatch):
    class Plugin:
        @hookimpl
        def glrbool_conditions(self):
            return {"lucky": lambda text: text not in ("7", "\N{SNOWMAN}")}

    monkeypatch.setattr("glrbool.cli.settings.registry", lambda *_, **__: registry([Plugin()]))

    def compare(regex):
        (tmp_path / "a.bg").write_text(f"S -> {regex}")
        (tmp_path / "b.bg").write_text(f"S -> {regex} & @lucky")
        return cli("compare", "a.bg", "b.bg", "--max-length", 1).out

    assert compare("/[0-9]/").startswith('"7" is accepted by a.bg')
    assert compare("/./").startswith('no difference up to length 1 over "a"')


# Directives that tell apart characters which the rules may treat alike.
DIRECTIVES = ["%caseless", '%caseless "k"', "%word /[aB]/", "%longest", '%longest\n%token "kb"']
DIRECTIVES += ['%ignore "k"', '%ignore K\nK -> "k" "B"?', "%indent N I D", "%lexical S"]
TERMINALS = [
    '"k"',
    '"k"i',
    '"b"',
    "/./",
    "/./s",
    r"/\w/",
    "/[a-z]/",
    "/[^a]/",
    "/[a-z]/i",
    "/[a-z]/ai",
]
TERMINALS += [r"/(.)\1/", r"/(.)\1/i", r"/(\w)(?!\1)/", r"/.\b/", "/.$/", "/(?<!k)./", "/.(?=.b)/"]
CHARACTERS = f"abAB-kK{KELVIN}é \t\r\n\f#"


def small_change(chance, text):
    """The grammar with one directive added or dropped, or with one terminal changed."""
    lines, roll = text.splitlines(), chance.random()
    directives = [line for line in lines if line.startswith("%")]
    if roll < 0.3:
        return f"{text}{chance.choice(DIRECTIVES)}\n"
    if roll < 0.5 and directives:
        lines.remove(chance.choice(directives))
        return "\n".join(lines) + "\n"
    found = chance.choice(list(re.finditer(r'"[^"]*"i?|/(?:\\.|[^/])+/[ais]*', text)))
    regex = f"/{random_regex(chance)}/"
    new = chance.choice([*TERMINALS, regex, regex, f"({found[0]} & ~ @{regex})"])
    return text[: found.start()] + new + text[found.end() :]


def random_pair(chance):
    """Two parsers whose grammars differ by one small change."""
    while True:
        if chance.random() < 0.5:
            case, _ = mixed_parser(chance, table="slr")
            text = case.rules + case.levels
        else:
            one, two, three, four = chance.choices(TERMINALS, k=4)
            after = chance.choice(["", "", " !/./s", f" !{four} /./*", f" & ~ {four}"])
            text = f"S -> ({one} | T) {two}?{after}\nT -> {three}\n%token T\n"
            text += "".join(f"{each}\n" for each in chance.sample(DIRECTIVES, 2))
            text = text.replace(
                "S -> ", "_top -> I? S N? D?\nS -> " if "%indent" in text else "S -> ", 1
            )
        try:
            for _ in range(chance.randint(0, 2)):
                text = small_change(chance, text)
            options = {"table": "slr", "k": chance.choice([1, 1, 2]), "conditions": CONDITIONS}
            return parser_for(text, **options), parser_for(small_change(chance, text), **options)
        except GrammarError:
            continue


def check_pair(seed):
    """Asserts that the search does as well as brute force. Returns whether the languages differ."""
    one, other = random_pair(random.Random(seed))
    shown = (seed, one.grammar.source.text, other.grammar.source.text)
    texts = ("".join(each) for length in range(4) for each in product(CHARACTERS, repeat=length))
    known = next((text for text in texts if one.accepts(text) != other.accepts(text)), None)
    if known is not None:
        found = first_difference(one, other, len(known))
        assert found is not None and one.accepts(found) != other.accepts(found), (known, *shown)
    letters = "ab" + "".join(random.Random(seed).sample("k- \n#", 2))
    listed = search([fast_engine(one)], Alphabet(letters), 4, lambda *_: None)
    assert [text for text, _ in listed] == list(filter(one.accepts, strings(letters, 4))), shown
    return known is not None


def test_random_pairs_against_brute_force():
    seeds = int(os.environ.get("GLRBOOL_TEST_SEEDS", 25))
    assert sum(map(check_pair, range(seeds))) > seeds // 5
