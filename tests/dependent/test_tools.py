"""The checks, commands, language server and formats on terminals that depend on earlier text.

For a long run, set `GLRBOOL_TEST_SEEDS` to the number of random grammars.
"""

import json
import os
import random
from types import SimpleNamespace

import pytest
from pygments.lexers import get_lexer_by_name
from pygments.token import Error, Name
from support import mixed
from support.helpers import count, fast_engine, parser_for

from glrbool import Grammar, hookimpl, lint
from glrbool.host.registry import registry
from glrbool.lsp import queries
from glrbool.lsp.workspace import Workspace
from glrbool.plugin import Table
from glrbool.runtime.source import Source
from glrbool.testing import TableContract
from glrbool.testing.samples import strings
from glrbool.tools.alphabets import samples
from glrbool.tools.fixing import edited
from glrbool.tools.prefixes import may_go_on
from glrbool.tools.words import search

SEEDS = int(os.environ.get("GLRBOOL_TEST_SEEDS", "8"))
NAME = "\nName -> /\\w+/"
ELEMENT = 'Element -> "<" tag:Name ">" Element* "</" =tag ">"' + NAME
NETSTRING = 'Netstring -> _size:/[0-9]+/ ":" data:/./s{_size} ","'
LONG = 'Long -> "[" _level:/=*/ "[" body:... "]" =_level "]"'
EXAMPLES = [
    ELEMENT,
    NETSTRING,
    LONG,
    'Comment -> "/*" ... "*/"',
    r'HereDoc -> "<<-" tag:Name body:... ("\n" /\t*/ =tag !/[^\n]/)' + NAME,
    "Member -> header:/.{512}/s data:@padded(header)",
]
BREAK, OPTION = "line-break-closer", "optional-before-ellipsis"


def findings(text):
    return lint(Grammar.from_text(text))


@pytest.mark.parametrize(
    "text",
    [
        *EXAMPLES,
        r'S -> "<<" _t:/\w+/ /[^\w\n][^\n]*/? !/[^\n]/ ... "\n" =_t "\n"',
        r'S -> "#" ... "\n"',
        r'S -> "#" ... "\n" S?',
        r'S -> "#" ... "\n" /\s*/',
        r'S -> "#" ... "\n" ... "\n"',
        r'S -> "#" ... "\n\n" /x/',
        r'S -> "#" ... ("\n" | ";") /x/',
        r'S -> "#" ... ("\n" !" ") /x/',
        r'S -> n:/[0-9]/ ... "\n" /./{n}',
        'S -> "<" "-"? !"-" ... ">"',
        'S -> "<" "-" ... ">" | "<" !"-" ... ">"',
        r'S -> "<" "\n"? ... "\n"',
        'S -> "<" (/[a-z]/ ">")* ... ">"',
        'S -> /[a-z]+/ /[a-z]*/ ... ">"',
        'S -> "<" x:/=*/ ... "]" =x',
        'S -> x:/a*/ "<" =x ... ">"',
        'S -> T\nT -> "<" "-"? ... ">"\n%token T',
        'S -> /.+/ & ~ "<" "-"? ... ">"',
        'S -> /.+/ & ~ A\nA -> "<" "-"? ... ">"',
        # The other checks must not take these terminals for ones that can always be empty.
        "S -> @word()*",
        'S -> (n:/[0-9]*/ /./s{n})* & ~ "0"',
        'S -> Item*\nItem -> @word() & ~ "b"',
        "S -> x:W =x\nW -> /a/ & ~ S",
        'S -> n:/[0-9]/ T{n}\nT -> "a" U\nU -> "b"\n%token T',
        'S -> n:/[0-9]+/ "end" =n\n%ignore " "',
        'E -> E x:/[ab]/ "+" =x E | E "+" E | "c"\n%left "+"',
    ],
)
def test_sound_grammars_have_no_findings(text):
    assert findings(text) == []


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (r'S -> "<<" t:/\w+/ ... "\n" /\t*/ =t', BREAK),
        (r'S -> "<<" t:/\w+/ body:... "\r\n" "\t"* =t', BREAK),
        (r'S -> "<<" t:/\w+/ ... (/\r?\n/) =t', BREAK),
        (r'S -> "<<" t:/\w+/ ... ("\r"? "\n") =t', BREAK),
        (r'S -> "key:" ... "\n" !" "', BREAK),
        ('S -> T\nT -> "..." /[.(]/ ... "\\n" /`+/\n%token T', BREAK),
        ('S -> "<%" "-"? ... "%>"', OPTION),
        ('S -> "\\x89" "-"? ... "\\0"\n%bytes', OPTION),
        ('S -> "<" / */ body:... ">"', OPTION),
        ('S -> "<" /[ab]/* !"a" ... ">"', OPTION),
        (r'S -> "<<" t:/\w+/ /[^\w\n][^\n]*/? ... "\n" =t', OPTION),
        ('S -> "a" ("<" Flag ... ">")*\nFlag -> "!" | ""', OPTION),
        ('S -> "x" A\nA -> "<" "-"? ... ">"\n%lexical A\n%ignore " "', OPTION),
    ],
)
def test_the_traps_are_marked_at_the_ellipsis_and_can_be_allowed(text, code):
    (found,) = findings(text)
    place = found.marks[0][0]
    assert (found.code, place.text, place.start) == (code, "...", text.rindex("..."))
    assert findings(f"{text}\n%allow {code} {found.symbols[0]}") == []


def test_the_help_shows_a_way_out_that_works():
    front = r'S -> "<<" t:/\w+/ '
    (found,) = findings(front + r'... "\n" /\t*/ =t')
    mended = front + found.help.split("`")[1]
    assert findings(mended) == [] and count(parser_for(mended), "<<E\nx\n\tE") == 1
    (found,) = findings('S -> "<" "-"? ... ">"')
    mended = f'S -> "<" {found.help.split("`")[3]} ">"'
    assert findings(mended) == [] and count(parser_for(mended), "<-x>") == 1


def test_a_regex_in_a_count_is_reported_once():
    assert [each.code for each in findings("S -> n:/1/ /[[:alpha:]]/{n}")] == ["posix-class"]


def test_a_fix_never_regroups_a_sequence_with_a_dependent_terminal(cli, tmp_path):
    (found,) = findings('S -> x:/a*/ S =x | "b"')
    assert not found.edits and "could part a field from its use" in found.help
    (tmp_path / "g.bg").write_text('S -> "<" @word() (x:/a*/ =x)+')
    assert cli("lint", "--fix", "g.bg").status == 0
    assert (tmp_path / "g.bg").read_text() == 'S -> "<" @word() (x:/a*/ =x & @/.*/s)*'


def dependent_case(seed, monkeypatch):
    monkeypatch.setitem(mixed.FEATURES, "dependent", 1)
    return mixed.mixed_parser(random.Random(seed), table="slr")


@pytest.mark.parametrize("seed", range(SEEDS))
def test_fixes_and_written_grammars_keep_the_language(seed, monkeypatch):
    _, parser = dependent_case(seed, monkeypatch)
    source = parser.grammar.source.text
    changed = [edited(source, each.edits) for each in lint(parser.grammar) if each.edits]
    for text in str(parser.grammar), *changed:
        other = parser_for(text, table="slr", **mixed.FUNCTIONS)
        for each in strings("ab-1", 3):
            assert other.accepts(each) == parser.accepts(each), (source, text, each)


def assert_no_prefix_is_lost(parser, texts):
    engine = fast_engine(parser)
    accepted = [text for text in texts if engine.recognise(Source(text))]
    for prefix in {text[:n] for text in accepted for n in range(len(text))}:
        assert may_go_on(engine.program, prefix), (str(parser.grammar), prefix)
    return accepted


@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_prefix_of_a_random_language_is_dropped(seed, monkeypatch):
    _, parser = dependent_case(seed, monkeypatch)
    assert_no_prefix_is_lost(parser, strings("ab-1 ", 4))


@pytest.mark.parametrize(
    "text",
    [
        'S -> x:/[ab]+/ "-" =x "-"',
        'S -> n:/[12]/ /./s{n} "-"',
        'S -> n:/[12]/ /a+|b/{n-1} "-"',
        'S -> x:/[ab]/ ... "-" =x "a"?',
        'S -> x:/[ab]/ ... (=x "-" !"a" | "-" "-") /.*/',
        "S -> x:/[ab]/ ... (=x !/./s)",
        'S -> /./s+ & ~ "a" ... "bb" & /./ x:/./ ... =x /.*/',
        'S -> x:/[ab]/ =x "1"\n%ignore "--"',
        'S -> x:/[ab]+/ "-" =x\n%longest',
    ],
)
def test_a_prefix_that_ends_inside_a_dependent_terminal_is_alive(text):
    assert assert_no_prefix_is_lost(parser_for(text), strings("ab-12", 5))


@pytest.mark.parametrize(
    ("text", "prefix"), [(ELEMENT, "<ab></ac"), (NETSTRING, "1:ab"), (LONG, "[=[]=]x")]
)
def test_a_prefix_is_dropped_once_a_dependent_terminal_has_settled_it(text, prefix):
    program = fast_engine(parser_for(text)).program
    assert may_go_on(program, prefix[:-2]) and not may_go_on(program, prefix)


@pytest.mark.parametrize(
    ("one", "other", "text"),
    [
        ("S -> x:/./ =x", "S -> /../", "ab"),
        ("S -> /.../ & ~ x:/./ /./? =x /./? & ~ /./ x:/./ =x", "S -> /a/ & /b/", "abc"),
        ("S -> T\nT -> x:/./ =x\n%token T", "S -> /../", "ab"),
        ('S -> n:/[0-9]/ "a"{n} & /..../', "S -> /a/ & /b/", "3aaa"),
        ('S -> n:/./ "-"{n:hex-10} & /../', 'S -> "B-"', "b-"),
        ('S -> n:/./s "-"{n:be-200} & /.../s', "S -> /a/ & /b/", "\xca--"),
        ('S -> "<" ... ">"', 'S -> "<" /[<>]/* ">" & "<" /[^>]*/ ">"', "<a>"),
    ],
)
def test_the_alphabet_shows_each_difference(one, other, text):
    parsers = [parser_for(one), parser_for(other)]
    alphabet = samples([each.grammar for each in parsers], 4)
    found = search([*map(fast_engine, parsers)], alphabet, 4, lambda *_: None)
    assert next(each for each, answers in found if not all(answers)) == text


def test_words_tries_only_the_characters_that_a_field_can_have(cli, tmp_path):
    (tmp_path / "g.bg").write_text('S -> x:/[ab]/ n:/[0-9]/ "-"{n} =x')
    run = cli("words", "g.bg", "--max-length", 4)
    assert (run.out.split(), run.err) == (['"a0a"', '"b0b"', '"a1-a"', '"b1-b"'], "")


@pytest.mark.parametrize(
    ("rule", "words"), [('x:"a" =x', ["AA", "aa"]), ('n:"1" "a"{n}', ["1A", "1a"])]
)
def test_words_has_both_cases_of_a_caseless_field_or_item(rule, words, cli, tmp_path):
    (tmp_path / "g.bg").write_text(f"S -> {rule}\n%caseless")
    assert [*map(json.loads, cli("words", "g.bg", "--max-length", 2).out.split())] == words


def test_a_scanner_is_listed_and_makes_a_comparison_inexhaustive(cli, tmp_path, monkeypatch):

    plugin = SimpleNamespace(glrbool_scanners=hookimpl(lambda: {"run": mixed.run}))
    monkeypatch.setattr("glrbool.cli.settings.Settings.plugins", registry([plugin]))
    (tmp_path / "g.bg").write_text('S -> "a" @run()')
    assert "up to length 2 over " in cli("compare", "g.bg", "g.bg", "--max-length", 2).out
    assert "  scanners: run\n" in cli("plugins").out


def test_a_grammar_that_uses_a_field_is_not_called_context_free(cli, tmp_path):
    (tmp_path / "g.bg").write_text(ELEMENT)
    report = json.loads(cli("classify", "g.bg", "--format", "json").out)
    reasons = {each["class"]: each["reason"] for each in report["classes"]}
    assert report["kind"] == "dependent" and not any(each["member"] for each in report["classes"])
    assert reasons["context-free"] == "=tag on line 1 depends on earlier text"
    assert reasons["LALR(1)"] == "it is not context-free, but its table has no conflict"


@pytest.mark.parametrize("form", ["text", "html", "dot"])
def test_tables_and_traces_leave_out_the_numbers_of_helpers(form, cli, tmp_path):
    (tmp_path / "g.bg").write_text(f"S -> Long Element\n{ELEMENT}\n{LONG}")
    for arguments in ("table", "--table", "lr0"), ("trace", "-s", "[=[x]=]<a></a>"):
        run = cli(*arguments, "g.bg", "--format", form)
        out = run.out.replace("\\u2032", "\N{PRIME}")
        assert run.status == 0 and "=tag" in out and "Name." not in out
        assert not any(f"\N{PRIME}{each}" in out for each in [*range(10), "prefix"])


def test_the_language_server_tells_rules_from_fields_and_scanners(tmp_path):
    path = tmp_path / "g.bg"
    path.write_text("S -> N:N =N N{N} @N(N, N) (N)\nN -> /[0-9]/\n%token N\n")
    files = Workspace()
    (edit,) = queries.renaming(files, path, (1, 0), "M")
    renamed = sorted(where[0] for where, _ in edit.replacements)
    assert renamed == [(0, 7), (0, 12), (0, 27), (1, 0), (2, 7)]
    with_a_rule = [at for at in (10, 12, 14, 18, 20) if queries.definitions(files, path, (0, at))]
    assert with_a_rule == [12]
    assert queries.problems(files, path) == []


@pytest.mark.parametrize("typed", ["=", "data:=t", "/./{", "@f(tag, ", '... ("x" ='])
def test_the_language_server_completes_fields(typed, tmp_path):
    path = tmp_path / "g.bg"
    path.write_text(line := f'S -> old:"a" | tag:"b" (inner:"c") {typed}')
    assert [*queries.completions(Workspace(), path, (0, len(line)))[1]] == ["tag"]


def test_highlighting_marks_fields():
    text = "\n".join([*EXAMPLES, "S -> n:N x:=n N{n:be+4} N{n-2} @f(n, x) N"])
    tokens = list(get_lexer_by_name("bg").get_tokens(text))
    assert Error not in dict(tokens) and tokens[-2] == (Name, "N")
    fields = {text for kind, text in tokens if kind is Name.Attribute}
    assert {"=tag", "{_size}", "{n:be+4}", "{n-2}", "header", "x"} <= fields


def test_the_contract_catches_a_table_that_forgets_dependent_terminals():
    def strategy(automaton, k):
        terminals = automaton.grammar.terminals
        plain = [(), *((s,) for s, each in terminals.items() if each.role != "dependent")]
        return Table(automaton, lambda state, conjunct: plain)

    contract = TableContract()
    contract.table = "forgetful"
    contract.plugins = [SimpleNamespace(glrbool_tables=hookimpl(lambda: {"forgetful": strategy}))]
    with pytest.raises(AssertionError, match="the table `forgetful` is wrong"):
        contract.test_dependent_terminals()
