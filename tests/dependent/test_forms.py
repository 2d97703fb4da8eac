"""`=name`, `X{name}`, `...` and scanners, by example."""

import pickle
from types import SimpleNamespace

import pytest
from support.helpers import count, parser_for, shape

from glrbool import GlrboolError, Grammar, GrammarError, Parser, PluginError, Words, hookimpl

TAGS = 'E -> "<" tag:Name ">" E* "</" =tag ">"\nName -> /\\w+/'
NETSTRING = 'S -> _size:/[0-9]+/ ":" data:/./s{_size} ","'
LONG = 'S -> "[" _level:/=*/ "[" body:... "]" =_level "]"'
HEREDOC = r'S -> "<<" _tag:/\w+/ body:... ("\n" /\t*/ =_tag !/[^\n]/) /\n.*/s?'


def padded(text, start, size):
    end = start + -(-int(size) // 4) * 4
    return end if end <= len(text) else None


def blanks(text, start):
    return len(text) - len(text[start:].lstrip(" "))


SCANNERS = {"padded": padded, "blanks": blanks}

LANGUAGES = [  # rules, texts with one tree, and texts with none
    (TAGS, ["<a></a>", "<αβ><b></b></αβ>"], ["<a></b>", "<ab></a>", "<a></ab>"]),
    (NETSTRING, ["0:,", "3:a,:,", "0" * 60 + "1:a,"], ["1:,", "2:a,", "9" * 5000 + ":a,"]),
    (LONG, ["[[]]", "[=[]]]=]", "[==[]=]]==]"], ["[[]]]", "[=[]]", "[[a]=]"]),
    (HEREDOC, ["<<E\nE", "<<E\nEE\n\t\tE\nmore"], ["<<E\nE x", "<<E\n E"]),
    ('S -> "/*" ... "*/"', ["/**/", "/* * / **/"], ["/*/", "/**/*/"]),
    ('S -> (... "," ){2,}', [",,", "a,b,c,"], ["a,", "a,b"]),
    ("S -> n:/[0-9a-fA-F]+/ /x/{n:hex}", ["A" + "x" * 10, "0"], ["a" + "x" * 9]),
    ("S -> n:/../s /x/{n:be}", ["\x01\x01" + "x" * 257, "\0\0"], ["\x01\0x", "\0\u0101x"]),
    ("S -> n:/../s /x/{n:le+1}", ["\x01\0xx"], ["\0\x01xx", "\0\0"]),
    ("S -> n:/[0-9a]/ /./s{n-2}", ["2", "3x"], ["1", "a", "0", "3"]),
    ("S -> n:/\\d/ /./s{n}", ["1x"], ["\u0661x"]),
    ('S -> n:/[0-9]/ /a*/{n} "b"?', ["0", "1aa", "0b"], ["2aa", "1", "1b"]),
    ("S -> k:/[12]/ n:/[0-9]/{k} /x/{n}", ["12xx", "203xxx"], ["203xx", "13"]),
    ("S -> w:/[a-z]+/ n:/[0-9]/ =w{n}", ["ab2abab", "ab0"], ["ab2ab"]),
    ("S -> q:(\"'\" | '\"') ... =q", ["'\"'", '"\'"'], ["'a\""]),
    ('S -> a:/./ "-" b:/./ =a =b', ["x-yxy"], ["x-yyx"]),
    ('S -> a:/./ A b:/./ A =b A =a\nA -> "-"*', ["x-y--yx"], ["x-yxy"]),
    ('S -> a:/x*/ "-" b:/y*/ "-" =a =b', ["--", "x--x", "-y-y", "x-yy-xyy"], ["x-y-y"]),
    ("S -> x:/./ x:/./ =x", ["abb"], ["aba"]),
    ("S -> x:/./ y:/./ =x | y:/./ x:/./ =x", ["aba", "abb"], ["abc"]),
    ("S -> /./* & ~ /./* x:/./ /./* =x /./*", ["", "abc"], ["aba", "abb"]),
    ('S -> _n:/[0-9]/ (S | "x")* & _n:/[0-9]/ /./s{_n}', ["5x2xx0"], ["3x2xx"]),
    ('S -> x:/\\w+/ !"-" /\\W/ =x', ["a+a"], ["a-a"]),
    ('S -> x:/\\w+/ "<" ... (=x !/\\w/) ">"', ["a<ab a>"], ["a<a a>"]),
    ('S -> x:/[a-z]+/ "-" =x /\\w/?\n%word /\\w/\n%caseless', ["a-ab"], ["a-A"]),
    ('S -> "<" ... "end" /./s*\n%word /\\w/\n%caseless', ["<ends END."], ["<ends"]),
    ('S -> "do" x:N "end" =x\nN -> /\\w+/\n%ignore " "', [" do a end  a "], ["do a end b"]),
    ('S -> x:/\\w+/ =x /\\w+/?\n%longest\n%ignore " "', ["a a b"], ["a ab"]),
    ('S -> x:N "=" =x\nN -> /\\w+/\n%lexical S\n%ignore " "', [" a =a "], ["a= a"]),
    ('S -> R+\nR -> "r" h:/#*/ "<" ... ">" =h\n%token R\n%ignore " "', ["r#< > ># r<>"], ["r#<>"]),
    ('S -> R+\nR -> x:/\\w/ R* =x\n%token R\n%longest\n%ignore " "', ["abba cc"], ["ab ba"]),
    ('S -> A\nA -> "*" k:/\\d/ B{k}\nB -> "$" n:/\\d/ /./{n}\n%token A B', ["*2$1$$0"], ["*2$0"]),
    ('S -> "a"*\nC -> "#" h:/=*/ "<" ... ">" =h\n%ignore C', ["a#=<>a>=a"], ["a#=<>a"]),
    ("S -> (n:/[0-9]/ @padded(n))+", ["1a...0"], ["1a.."]),
    ('S -> ("a" @blanks())+', ["a  aa "], [" a"]),
    ('S -> @blanks() "a"', ["a", "  a"], ["a "]),
    ('S -> A m:@blanks() "a" =m\nA -> "x"+', ["xa", "xx a "], ["x a", "xa "]),
]


@pytest.mark.parametrize(("rules", "accepted", "rejected"), LANGUAGES)
def test_languages(engine, rules, accepted, rejected):
    grammar = Grammar.from_text(str(Grammar.from_text(rules)))
    parser = Parser(grammar, engine=engine, scanners=SCANNERS)
    assert {text: count(parser, text) for text in accepted + rejected} == {
        **dict.fromkeys(accepted, 1),
        **dict.fromkeys(rejected, 0),
    }


@pytest.mark.parametrize(("table", "k"), [("lr0", 1), ("slr", 3), ("lr1", 1), ("lalr-dp", 1)])
def test_every_table_gives_the_same_and_pickles(table, k):
    for rules, accepted, rejected in LANGUAGES[:5]:
        parser = pickle.loads(pickle.dumps(parser_for(rules, table=table, k=k)))
        assert all(map(parser.accepts, accepted)) and not any(map(parser.accepts, rejected))


def test_each_gives_one_token_and_hidden_fields_are_not_listed(engine):
    tree = parser_for(NETSTRING, engine=engine).parse("2:ab,")
    assert shape(tree) == "S(2 : ab ,)" and list(tree.fields) == ["data"]
    empty = parser_for(LONG, engine=engine).parse("[[]]")
    assert [(each.start, each.end) for each in empty.children[1:4]] == [(1, 1), (1, 2), (2, 2)]
    assert empty["body"] is empty.children[3]
    unused = parser_for('S -> _a:"x" =_a | _a:"y"', engine=engine)
    assert (list(unused.parse("xx").fields), list(unused.parse("y").fields)) == ([], ["_a"])


@pytest.mark.parametrize(
    ("field", "text", "wanted"),
    [
        ("N -> /a+/", "a-a", "S(N(a) - N(a))"),
        ("N -> /a*/", "-", "S(N() - N())"),
        ("?N -> /a+/", "a-a", "S(a - a)"),
        ('N -> "a"+\n%token N', "aa-aa", "S(N(aa) - N(aa))"),
        ('N -> "a" | M\nM -> "b"', "b-b", "S(N(M(b)) - N(b))"),
    ],
)
def test_the_same_text_is_a_child_like_its_field(engine, field, text, wanted):
    assert shape(parser_for(f'S -> x:N "-" =x\n{field}', engine=engine).parse(text)) == wanted


def test_paths_with_different_fields_keep_their_own_matches(engine):
    parser = parser_for("S -> /./* n:/[0-9]/ /./* data:/./s{n}", engine=engine)
    found = [(tree["n"].text, tree["data"].text) for tree in parser.forest("213ab")]
    assert found == [("1", "b"), ("2", "ab")]


def test_words_are_compared_whole_and_cannot_be_counted():
    parser = parser_for('S -> x:/\\w+/ "=" =x')
    assert parser.accepts(["ab", "=", "ab"]) and not parser.accepts(["a", "=", "ab"])
    assert parser.accepts(Words("A=b", [("n", 0, 1), ("=", 1, 2), ("n", 2, 3)]))
    with pytest.raises(GlrboolError, match="cannot be words"):
        parser_for(NETSTRING).accepts(["0", ":", ","])


@pytest.mark.parametrize(
    ("rules", "written", "said"),
    [
        ('S -> =a a:"x"', "=a", "earlier in the same sequence"),
        ('S -> label:"x" =lable', "=lable", "did you mean `label`"),
        ('S -> a:"x" ("y" =a)*', "=a", "earlier in the same sequence"),
        ('S -> (a:"x") =a', "=a", "earlier in the same sequence"),
        ('S -> a:"x" & =a', "=a", "earlier in the same sequence"),
        ('S -> a:A =a\nA -> "x" A?', "=a", "to be one terminal"),
        ('S -> a:"x"? =a', "=a", "to be one terminal"),
        ('S -> "x" ...', "...", "has no closer"),
        ('S -> "x" ... /y/', "...", "has no closer"),
        ('S -> "x" ... ("y" S)', "S", "closer of `...` cannot hold S"),
        ('S -> "x" ... ("y"+)', '"y"+', "cannot hold"),
        ("S -> a:... =a", "...", "the text that it closes"),
        ('S -> n:/[0-9]/ A{n}\nA -> "x" "y"', "A{n}", "only a terminal or a token"),
        ("S -> A\nA -> n:/[0-9]/ A{n}\n%token A", "A{n}", "cannot count itself"),
        ('S -> a:"x" S b:"y" =a =b', "=b", "S stands between two fields"),
        ('S -> "/*" ... "*/"\n%ignore " "', "...", "%lexical"),
        ('S -> ("a" n:"1" /./{n})*\n%longest', "/./{n}", "%token"),
        ('S -> n:"1" /./{n:oct}', "{n:oct}", "is not a count"),
        ('S -> "x" @f("y")', '@f("y")', "names of fields"),
        ('S -> x:/a*/ =x !"b"', '!"b"', "can be empty"),
        ('S -> "x" @missing()', "@missing()", "glrbool_scanners"),
    ],
)
def test_what_cannot_work_is_refused_at_its_place(rules, written, said):
    with pytest.raises(GrammarError) as caught:
        parser_for(rules)
    (fault,) = caught.value.diagnostics
    assert said in str(fault)
    assert rules.splitlines()[fault.line - 1][fault.column - 1 :].startswith(written)


@pytest.mark.parametrize("engine", ["semi-ll2", "matrix"])
def test_a_deterministic_engine_refuses_them_with_the_place(engine):
    with pytest.raises(GrammarError, match="cannot take =tag") as caught:
        parser_for(TAGS, engine=engine)
    assert caught.value.diagnostics[0].line == 1


@pytest.mark.parametrize("end", [10**30, -1, 0, True, "2", 1.0])
def test_a_scanners_wrong_answer_names_it(engine, end):
    parser = parser_for('S -> "a" @bad()', engine=engine, scanners={"bad": lambda *_: end})
    with pytest.raises(GlrboolError, match=r"@bad returned .* line 1, column 2"):
        parser.accepts("ab")


def test_a_scanner_that_may_be_a_whole_sequence_must_take_text():
    parser = parser_for('S -> "a" B "a"\nB -> @blanks()', scanners=SCANNERS)
    assert parser.accepts("a a")
    with pytest.raises(GlrboolError, match="@blanks matched no text"):
        parser.accepts("aa")


def test_a_scanners_exception_reaches_the_caller_with_the_place():
    parser = parser_for("S -> n:/./ @padded(n)", scanners=SCANNERS)
    with pytest.raises(ValueError, match="invalid literal") as caught:
        parser.accepts("xy")
    assert caught.value.__notes__ == ["in the scanner @padded, at line 1, column 2"]


def test_a_plugin_offers_scanners():
    plugin = SimpleNamespace(glrbool_scanners=hookimpl(lambda: {"padded": padded}))
    parser = parser_for("S -> n:/./ @padded(n)", plugins=[plugin])
    assert parser.accepts("1abcd") and not parser.accepts("1abc")
    with pytest.raises(PluginError, match="padded"):
        parser.accepts("xy")


@pytest.mark.parametrize("levels", ["", '%left "+"'])
def test_trees_are_in_the_order_of_the_sequence_as_it_is_written(engine, levels):
    parser = parser_for(f'S -> x:/b?/ E+ =x\nE -> E "+" E | "b"\n{levels}', engine=engine)
    assert [tree["x"].text for tree in parser.forest("bb+bb")] == ["b", ""]
    parser = parser_for(
        'S -> x:"-" A B =x C\nA -> "a" | "aa"\nB -> "" | "a-b"\nC -> /.*/', engine=engine
    )
    assert shape(parser.parse("-aa-b-")) == "S(- A(aa) B() - C(b-))"


@pytest.mark.parametrize("condition", ["", " & @/.* /", " & @/.*a/"])
def test_fields_whose_matches_lead_to_one_position_keep_their_own_ends(engine, condition):
    rules = f'S -> /a /? x:N /a/? "-" y:=x{condition}\nN -> /a ?/\n%ignore " "'
    trees = list(parser_for(rules, engine=engine).forest("a a-a "))
    assert [(tree["x"].text, tree["y"].text) for tree in trees] == [("a", "a"), ("a ", "a ")]


@pytest.mark.usefixtures("in_python")
def test_the_same_text_takes_no_ignored_text_when_the_graph_narrows_on_it():
    parser = parser_for('S -> x:F =x /a|ab/\nF -> /a*/\n%ignore " "\n%lexical F')
    assert shape(parser.parse("a a a ")) == "S(F(a) F(a) a)"
