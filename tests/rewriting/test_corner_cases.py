"""Small grammars on which a rewriting goes wrong if it leaves out one of its conditions."""

import pytest
from support.helpers import count, parser_for, rejection, shape, true_count
from support.twins import python_twin


def every_engine(rules):
    fast = parser_for(rules)
    return fast, python_twin(fast), parser_for(rules, engine="networkx")


def check_counts(rules, trees):
    parsers = every_engine(rules)
    assert {text: true_count(parsers[0].grammar, text) for text in trees} == trees
    for parser in parsers:
        assert {text: count(parser, text) for text in trees} == trees


def test_a_rule_that_grows_at_both_ends_does_not_absorb_every_text():
    """H derives `a* b*`, which is less than `(a | b)*`."""
    rules = 'S -> /[ab]/* & ~ "a" H  H -> "" | "a" H | H "b"'
    check_counts(rules, {"aab": 0, "aaba": 1})


@pytest.mark.parametrize("bodies", [("/[abc]/*", '"a"+'), ('"a"+', "/[abc]/*")])
def test_a_conjunct_that_two_rules_share_may_absorb_in_only_one(bodies):
    rules = "".join(f'S -> {body} & ~ "a" /[ab]/*\n' for body in bodies)
    check_counts(rules, {"ab": 0, "abc": 1})


@pytest.mark.parametrize("more", ['~ "a" "b"', '/./* "a"', "@/.*a/"])
def test_the_negation_of_a_boolean_rule_is_not_that_of_its_first_conjunct(more):
    check_counts(f'S -> /[ab]/* & ~ B  B -> "a" /[ab]/* & {more}', {"aa": 0, "ab": 1})


def test_the_last_character_of_a_literal_says_whether_it_is_a_word():
    rules = 'S -> ("#if" | "f(") /[a-z]/\n%word /[a-z]/\n%ignore " "'
    check_counts(rules, {"#ifx": 0, "#if x": 1, "f(x": 1})


def test_a_look_ahead_reaches_past_an_empty_rule_in_a_grammar_with_tokens():
    rules = 'S -> "a" E !"b" T  E -> "e"?  T -> /[bc]/\n%token T'
    check_counts(rules, {"ac": 1, "aec": 1, "ab": 0})


@pytest.mark.parametrize("conjuncts", ['"y"+ & "y"* D', '"y"* D & "y"+'])
def test_a_rule_is_not_entered_if_any_of_its_conjuncts_matches_nothing(conjuncts):
    for parser in every_engine(f'S -> "x" | {conjuncts}  D -> "y" D'):
        error = rejection(parser, "yyy")
        assert (error.offset, error.expected) == (0, ('"x"',))


def test_the_fields_of_a_group_in_a_lexical_rule_stay_with_their_children():
    rules = 'S -> (x:"<" y:A z:">" | "!")  A -> "a"\n%lexical S\n%ignore " "'
    for parser in every_engine(rules):
        tree = parser.parse("< a >")
        assert [tree[name].text for name in "xyz"] == ["<", "a", ">"]


def test_an_empty_node_in_a_group_stands_at_an_edge_of_its_parents_text():
    rules = 'S -> "c" X "c"  X -> (E | "b") "a" (E | "b")  E -> ""\n%ignore " "'
    for parser in every_engine(rules):
        node = parser.parse("c  a  c").children[1]
        assert (node.text, [child.start for child in node.children]) == ("a", [3, 3, 4])


def test_operators_that_differ_only_in_case_keep_the_order_of_trees():
    """Both operators match the same text, so the left operand decides first."""
    rules = 'E -> E ("or" | "OR") E | A | B  A -> "n"  B -> "n"\n%caseless\n%left "or" "OR"'
    trees = [f"E(E({x}(n)) or E({y}(n)))" for x in "AB" for y in "ABAB"]
    for parser in every_engine(rules):
        assert list(map(shape, parser.forest("norn"))) == trees


def test_the_longer_first_item_decides_between_operators_of_different_levels():
    rules = 'E -> E Op E | "n"  Op -> ("+" | "++")+\n%left "+"\n%left "++"'
    for parser in every_engine(rules):
        assert shape(parser.parse("n+++n")) == "E(E(n) Op(++ +) E(n))"


def test_an_operator_that_is_a_regex_keeps_its_level_where_it_is_empty():
    for parser in every_engine('E -> E /,*/ E | "n"\n%right /,*/'):
        assert list(map(shape, parser.forest("nnn"))) == ["E(E(n)  E(E(n)  E(n)))"]
