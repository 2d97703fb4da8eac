"""`%bytes`: the directive, and input of bytes in the library, on the command line and in C."""

import array
import pickle

import pytest

from glrbool import Grammar, GrammarError, ParseError, Parser, Words

PAIRS = 'S -> "\\x89" Pair*\nPair -> key:/[a-z]+/ "=" value:/[^;]+/ ";"\n%bytes\n'
DATA = b"\x89a=\xef\xbb\xbf\r\n;bc=\x00\xff\x1b;"
CALLS = ["accepts", "parse", "forest", "expected", "repair", "trace"]


def parser_for(text, **options):
    return Parser(Grammar.from_text(text), **options)


def every_other(data):
    return memoryview(bytes(byte for each in data for byte in (each, 0)))[::2]


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview, every_other])
def test_each_kind_of_bytes_is_read(kind, engine):
    parser = parser_for(PAIRS, engine=engine)
    tree = parser.parse(kind(DATA))
    assert bytes(tree) == DATA and tree.text == DATA.decode("latin-1")
    assert bytes(tree.children[2]["value"]) == b"\x00\xff\x1b"
    assert parser.accepts(kind(DATA)) and not parser.accepts(kind(DATA[:-1]))
    assert parser.expected(kind(b"")) == ('"\\x89"',)
    assert parser.trace(kind(DATA)).accepted


@pytest.mark.parametrize("call", CALLS)
def test_text_is_refused_with_bytes_and_bytes_without(call):
    method = getattr(parser_for(PAIRS), call)
    for given in "\x89", ["\x89"], [b"\x89"], Words("\x89", []), None, 3:
        with pytest.raises(TypeError, match="has %bytes, so input must be bytes"):
            method(given)
    with pytest.raises(TypeError, match="tobytes"):
        method(memoryview(array.array("i", [1])))
    with pytest.raises(TypeError, match="must be text, not bytes"):
        getattr(parser_for('S -> "a"'), call)(b"a")


def test_a_tree_does_not_change_with_its_bytearray():
    data = bytearray(DATA)
    tree = parser_for(PAIRS).parse(data)
    data.clear()
    assert bytes(tree) == DATA


def test_a_tree_of_text_has_no_bytes():
    tree = parser_for('S -> "a"').parse("a")
    for node in tree, tree.children[0]:
        with pytest.raises(TypeError, match="only a grammar with %bytes"):
            bytes(node)


def test_pickles_and_written_grammars_keep_the_directive():
    parser = pickle.loads(pickle.dumps(parser_for(PAIRS)))
    tree = pickle.loads(pickle.dumps(parser.parse(DATA)))
    assert bytes(tree) == DATA and bytes(tree.children[0]) == b"\x89"
    assert parser_for(str(parser.grammar)).parse(DATA) == tree
    assert parser.grammar != Grammar.from_text(PAIRS.replace("%bytes", ""))


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        (r"S -> /\w/", "é"),
        (r"S -> /\s/", "\xa0"),
        (r"S -> /\s/", "\x1c"),
        (r"S -> /\W/", "é"),
        (r"S -> /a\b./", "aé"),
        ("S -> /é/i", "É"),
        (r"S -> /(?i)(.)\1/", "éÉ"),
        ('S -> "aé"i', "AÉ"),
        ('S -> "aé"i\n%longest', "AÉ"),
        ('S -> "aé"\n%caseless', "AÉ"),
        ('S -> "aé"\n%caseless "aé"\n%longest', "AÉ"),
        ('S -> "a" /./\n%word /\\w/', "aé"),
        (r"S -> /./ & @/\w/", "é"),
        (r'S -> "a" !/\w/ /./', "aé"),
        ('S -> T\nT -> "a" /\\w/+\n%token T', "aé"),
        ('S -> T\nT -> "(" T ")" | "é"i\n%token T', "(É)"),
        ('S -> "a" "b"\n%ignore /\\s+/', "a\x85b"),
    ],
)
def test_only_ascii_is_known(rules, text, engine):
    as_text = parser_for(rules, engine=engine).accepts(text)
    assert parser_for(rules + "\n%bytes", engine=engine).accepts(text.encode("latin-1")) != as_text


@pytest.mark.parametrize(
    ("rules", "marked", "message"),
    [
        ('S -> "a€"', '"a€"', r"literal has U\+20AC"),
        ('S -> "\\u0100"i', '"\\u0100"i', r"literal has U\+0100"),
        ('S -> "a"\n%ignore "€"', '"€"', "literal has"),
        ('S -> "a"\n%reject "€"', '"€"', "example has"),
        ("S -> /[^a-\\u0100]/", "/[^a-\\u0100]/", r"regex has U\+0100"),
        ("S -> /a(?!€)/", "/a(?!€)/", "regex has"),
        ("S -> /./ & @/€/", "@/€/", "regex has"),
        ("S -> /[\\p{L}]/", "/[\\p{L}]/", "category of Unicode"),
        ("S -> /\\w/u", "/\\w/u", "the flag `u`"),
        ("S -> /a(?iu:\\w)/", "/a(?iu:\\w)/", "the flag `u`"),
        ("S -> /(/", "/(/", "regex is not valid"),
        ('S -> "a"\n%bytes "a"', '"a"', "cannot take"),
    ],
)
def test_what_is_no_byte_is_an_error_at_its_place(rules, marked, message):
    with pytest.raises(GrammarError, match=message) as caught:
        Grammar.from_text(rules + "\n%bytes")
    (found,) = caught.value.diagnostics
    assert found.marks[0][0].text == marked


def test_what_only_looks_like_unicode_is_allowed():
    assert parser_for(r"S -> /\\p[(?u]\(?u\\U00000100/" + "\n%bytes").accepts(rb"\p(u\U00000100")


def test_the_directive_comes_with_an_import_and_holds_for_imports(tmp_path):
    (tmp_path / "binary.bg").write_text('Zero -> "\\x00"\n%bytes')
    (tmp_path / "text.bg").write_text('Word -> /\\w+/\nUnused -> "\\u20ac"')
    grammar = Grammar.from_text(
        'S -> Word Zero\n%import "text.bg" "binary.bg"', import_paths=[tmp_path]
    )
    assert [Parser(grammar).accepts(each) for each in (b"a\0", b"\xe9\0")] == [True, False]
    assert "%bytes" in str(grammar)


def test_an_error_has_an_offset_and_a_hex_dump(engine):
    with pytest.raises(ParseError) as caught:
        parser_for(PAIRS, engine=engine).parse(DATA + b"ab\xe9\x1b[")
    assert caught.value.offset == 18
    assert caught.value.message == r'unexpected "\xe9\x1b["; expected "="'
    assert str(caught.value).split("\n")[1:] == [
        "         --> <input>, offset 18 (0x12)",
        "          |",
        " 00000000 | 89 61 3d ef bb bf 0d 0a 3b 62 63 3d 00 ff 1b 3b  .a=.....;bc=...;",
        " 00000010 | 61 62 e9 1b 5b                                   ab..[",
        "          |       ^^^^^^^^",
    ]


def test_a_repair_is_in_bytes():
    parser, data = parser_for(PAIRS), DATA[1:] + b"\xe9a=1;"
    repair = parser.repair(data)
    assert [error.offset for error in repair.errors] == [0, 15]
    assert all(str(error).isascii() and "offset" in str(error) for error in repair.errors)
    for start, end, replacement in reversed(repair.edits):
        data = data[:start] + replacement + data[end:]
    assert data == repair.text == bytes(repair.tree)
    assert parser.parse(repair.text) == repair.tree
    assert parser.repair(DATA).text == DATA


def test_a_repair_inserts_only_bytes():
    repair = parser_for('S -> "a" (/[^\\x00-\\xff]/ | "b" "c")\n%bytes').repair(b"a")
    assert isinstance(repair.text, bytes) and repair.errors
