"""Templates and counts."""

import random
import re

import pytest
from support.helpers import count, parser_for, shape

from glrbool import Grammar, GrammarError, LimitError, Parser, lint
from glrbool.testing.samples import strings

LIST = "\nList<X, Sep> -> X (Sep X)*"


@pytest.mark.parametrize(
    ("rules", "text", "tree"),
    [
        ('S -> List<List<"a", ",">, ";">' + LIST, "a,a;a", "S(List(List(a , a) ; List(a)))"),
        ('S -> List<"a" "b" | "c", "">' + LIST, "abc", "S(List(a b c))"),
        ('S -> List</[ab]/ & ~ "b", ",">' + LIST, "a,a", "S(List(a , a))"),
        ('S -> _R<"a">\n_R<X> -> X _R<X> | ""', "aa", "S(a a)"),
        ('S -> T<"a", "b">\nT<X, Y> -> X T<Y, X> | "."', "ab.", "S(T(a T(b T(.))))"),
        ('S -> T<"a">\nT<X> -> X | "(" T<"b"> ")"', "(b)", "S(T(( T(b) )))"),
        ('S -> T<"a"> X\nT<X> -> X U\nU -> X\nX -> "b"', "abb", "S(T(a U(X(b))) X(b))"),
        ('S -> T<"a"> T<"b">\nT<X> -> X+\n%token T', "aabb", "S(T(aa) T(bb))"),
        ('S -> T<"b"> /./\nT<X> -> "a" !X', "ac", "S(T(a) c)"),
        ("S -> T<@/a./>\nT<X> -> /./+ & X", "ab", "S(T(a b))"),
    ],
)
def test_a_template_is_written_out(rules, text, tree):
    grammar = Grammar.from_text(rules)
    assert Grammar.from_text(str(grammar)) == grammar and not lint(grammar)
    for each in grammar, Grammar.from_text(str(grammar)):
        assert shape(Parser(each).parse(text, ambiguity="error")) == tree


@pytest.mark.parametrize(
    ("rules", "line", "says"),
    [
        ('S -> List<"a">' + LIST, 1, "takes 2 arguments, and is given 1"),
        ("S -> List" + LIST, 1, "is given none"),
        ('S -> S<"a">', 1, "takes no arguments"),
        ('S -> T<"a">\nT<X> -> X<"b">', 2, "is a parameter"),
        ('S -> T<"a">\nT<X> -> X | T<(X X)>', 2, "for ever"),
        ('S -> T<"a">\nT<X> -> X | U<"b", X?>\nU<A, B> -> A T<B>', 3, "for ever"),
        ('S -> T<"a">\nT<X> -> X | T<T<X>>', 2, "for ever"),
        ('S -> "a"\nT<X, X> -> X', 2, "different names"),
        ('S -> "a"\nT<X> -> X\nT<Y> -> "b"', 3, "other parameters"),
        ('S -> "a"\nT<X> -> Y', 2, "Y has no rule"),
        ('S -> T<"a"\nT<X> -> X', 1, "never closed"),
        ("S -> T<>\nT<X> -> X", 1, "nothing after it"),
        ("T<X> -> X", 1, "no rule of its own"),
        ('S -> "a"{3,2}', 1, "more than it allows"),
        ("S -> {3}", 1, "nothing to repeat"),
        ('S -> "a", "b"', 1, "means nothing"),
    ],
)
def test_faults(rules, line, says):
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text(rules)
    [found] = caught.value.diagnostics
    assert found.line == line and says in found.message


def test_a_fault_in_a_template_marks_its_use():
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text('S -> T<"a"> T<"b"?>\nT<X> -> U<X>\nU<X> -> X !"c"')
    [found] = caught.value.diagnostics
    assert [(place.line, place.column) for place, _ in found.marks] == [(3, 9), (1, 13)]


@pytest.mark.parametrize("body", ["T{}<(X X)>", 'T{0}<(X "a")> T{0}<(X "b")>'])
def test_an_exponential_expansion_meets_the_limit(body):
    rules = "".join(f"T{n}<X> -> {body.format(n + 1)}\n" for n in range(60))
    with pytest.raises(LimitError, match="max_grammar"):
        Grammar.from_text(f'S -> T0<"a">\n{rules}T60<X> -> X')


@pytest.mark.parametrize("seed", range(30))
def test_a_count_takes_each_number_once_and_without_conflict(seed):
    chance = random.Random(seed)
    least = chance.choice([0, 0, 1, 2, 8, 9, 17, chance.randrange(40)])
    most = chance.choice(
        [least, "", least + 1, least + 8, least + 16, least + chance.randrange(40)]
    )
    parser = parser_for(f'S -> ("a" "b"?){{{least},{most}}} "."')
    assert not list(parser.table.conflicts())
    assert Grammar.from_text(str(parser.grammar)) == parser.grammar
    for n in range(85):
        assert count(parser, "a" * n + ".") == (least <= n <= (n if most == "" else most))
    assert len(parser.parse("a" * least + ".").children) == least + 1


def test_counts_agree_with_re_and_are_greedy():
    for body in '("a"{1,2} "b"?){2}', '"a"{,2} "b"{2,}', '("a"{2}){0,1} "b"{0} "b"{1}':
        parser, pattern = parser_for(f"S -> {body}"), re.sub('[" ]', "", body)
        assert all(parser.accepts(w) == bool(re.fullmatch(pattern, w)) for w in strings("ab", 6))
    for written, sizes in ("{1,3}", [5]), ("{3}", [3, 1, 1]), ("{2,}", [4, 1]), ("{,20}", [5]):
        tree = parser_for(f'S -> W{written}\nW -> "a"+').parse("aaaaa")
        assert [len(child.text) for child in tree.children] == sizes


def test_a_large_count_takes_few_rules():
    parser = parser_for('S -> ("a" | "b" "c"){1000,9000}')
    assert len(parser.grammar.rules) < 5 * (9000).bit_length()
    assert [parser.accepts("a" * n) for n in (999, 1000, 9000, 9001)] == [False, True, True, False]
    with pytest.raises(LimitError, match="max_repeat"):
        parser_for('S -> "a"{99999999999999999999999}')
