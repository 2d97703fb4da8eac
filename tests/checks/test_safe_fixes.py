"""A fix keeps the language and the trees of unambiguous texts, whatever directives there are.

For a long run, set `GLRBOOL_TEST_SEEDS` to the number of random grammars.
"""

import json
import os
import random
from contextlib import suppress

import pytest
from support.helpers import CONDITIONS

from glrbool import Grammar, LimitError, Limits, ParseError, Parser, Words, lint, render
from glrbool.testing.samples import strings
from glrbool.tools.fixing import edited

FED = "negatively-fed-cycle"
OTHER_CHECKS = ["contradiction", "empty-language", "unused-precedence", "token-stops-in-keyword"]


def cycle_findings(text, **options):
    found = lint(Grammar.from_text(text, **options), disable=OTHER_CHECKS)
    return [each for each in found if each.code in (FED, "infinite-ambiguity")]


def parser(text, **options):
    grammar = Grammar.from_text(text, **options)
    limits = Limits(max_states=3000)
    return Parser(grammar, table="slr", disable=[FED], conditions=CONDITIONS, limits=limits)


def only_tree(parser, text):
    """The one tree of a text, with its fields and spans; "ambiguous"; or None if it is rejected."""
    try:
        forest = parser.forest(text)
    except ParseError:
        return None
    return json.loads(render(forest.first, "json")) if forest.count() == 1 else "ambiguous"


def changed_texts(old, new, texts):
    def differs(text):
        if not old.accepts(text):
            return new.accepts(text)
        before = only_tree(old, text)
        return not new.accepts(text) or (before != "ambiguous" and before != only_tree(new, text))

    return list(filter(differs, texts))


LEXICAL = ["%lexical B", "%lexical L", "%lexical S"]
DIRECTIVES = [  # a grammar has one choice from each list
    ['%ignore " "', '%ignore " "', '%ignore " " A', ""],
    ["%longest", '%longest\n%token "ab"', "%indent Nl In De", *LEXICAL, "%longest", *[""] * 4],
    ["%token T", "%token T A", "%token T B", "%token L", "", ""],
    ['%left "-"', '%nonassoc "-"', '%nonassoc "-" "a"', '%right "b"\n%nonassoc l', *[""] * 6],
    ["%word /[ab]/", "%caseless", "", "", ""],
]


def cyclic_grammar(chance):
    """Rules with the kinds of cycle that have a fix, under a random mix of directives."""
    directives = "\n".join(map(chance.choice, DIRECTIVES))
    terminals = ['"a"', '"b"', '"-"', '"ab"', '"a "', "/[ab]/", '"A"', '("a" !"b")']
    terminals += ["Nl"] * 3 * ("%indent" in directives)

    def optional():
        """A part that can be empty, at least until its negation is tested."""
        terminal = chance.choice(terminals)
        names = ["A", "B", "T", "N", "_c", "/b*/", "L<T>", f"L<{terminal}?>"]
        return chance.choice([*names, *[f"{terminal}?"] * 3, f'({terminal}? & ~ "")'])

    def field(symbol):
        return chance.choice(["", "", "", "", "f:"]) + symbol

    def alternative(head):
        one, other, terminal = optional(), optional(), chance.choice(terminals)
        forms = [head, f"{head} {field(one)}", f"{one} {field(head)}", f"{one} {head} {other}"]
        forms += [f"{one} {head} {head}", f"{terminal} & {head}", f"{field(head)} & ~ {terminal}"]
        forms += [f"{one}*", f"{field(one)}+ {terminal}", f"({one} {other}){{2,}}"]
        forms += [f'{head} "-" {head}', f'{head} ("-" {head})?', f'"b" {head}', f"{terminal} {one}"]
        tests = [f" & ~ {chance.choice(terminals)}", " & @/[ab]*/", " & ~ @even", *[""] * 9]
        labels = [" => l", *[""] * 7] if head == "S" else [""]
        return chance.choice(forms) + chance.choice(tests) + chance.choice(labels)

    def rule(head, last):
        alternatives = (alternative(head) for _ in range(chance.choice([0, 1, 1, 2])))
        return f"{head} -> {' | '.join([*alternatives, last])}\n"

    rules = chance.choice(["", "", "?"]) + rule("S", '/[ab]/+ | A _c "-" | B & @/.?/ => l')
    rules += rule("A", chance.choice(['"a"?', '"a"'])) + rule("B", '"b"? T') + rule("_c", 'g:"b"?')
    rules += 'T -> "a"?\nN -> "b"* & ~ ""\nL<X> -> X* "-"?\n'
    return rules + directives + "\n" * bool(directives)


def test_no_fix_changes_a_random_grammar():
    seeds, fixes = int(os.environ.get("GLRBOOL_TEST_SEEDS", 40)), 0
    for seed in range(seeds):
        text = cyclic_grammar(random.Random(seed))
        letters = "ab-" + " " * ("%ignore" in text) + "\n" * ("%indent" in text)
        texts = [*strings(letters, 3), "A", "aB", "a-a-a", "ba-a", "a-b-a-", "ab-ab", "a a-"]
        with suppress(LimitError):  # precedence makes a few of these grammars huge
            old = parser(text)
            for found in (each for each in cycle_findings(text) if each.edits):
                new_text = edited(text, found.edits)
                assert not changed_texts(old, parser(new_text), texts), (seed, text, new_text)
                fixes += 1
    assert fixes > seeds // 2


@pytest.mark.parametrize(
    ("rules", "hazard"),
    [
        ('S -> S & ~ "function" | /[a-z]/+\n%longest', '"function" would no longer compete'),
        ('S -> S & K | /[a-z]/+ N\nK -> "if"\n%indent N I D', '"if" would no longer compete'),
        ('S -> S & L<"b"> | /./+\nL<X> -> X X\n%token L\n%longest', "would no longer compete"),
        ('S -> S | S "<" S | "a"\n%nonassoc "<"', "precedence depends"),
        ('S -> U T+\nU -> "b" T+ & ~ "b"\nT -> "a"? & ~ "b"\n%token T U', "inside a token too"),
        ('S -> A & @/a/\nA -> "a" & A | "a "\n%ignore " "', "the end of its text"),
        ('S -> _r\n_r -> f:_r & ~ "a" | "a"', "affects the fields"),
        ('S -> T\nT -> T & ~ "b" => l | "a"\n%token T\n%left l', "names its label l"),
        ('S -> "-" A* "-"\nA -> "a"?\n%lexical S\n%ignore " "', "%lexical rule"),
    ],
)
def test_an_unsafe_fix_is_not_offered(rules, hazard):
    (found,) = cycle_findings(rules)
    assert not found.edits and hazard in found.help and f"%allow {found.code}" in found.help


def test_a_template_is_not_edited_if_another_instance_is_lexical():
    rules = 'S -> L<A> Q\nQ -> "-" L<B> "-"\nA -> "a"?\nB -> "b"?\nL<X> -> X*\n%lexical Q'
    assert [each.edits for each in cycle_findings(rules + '\n%ignore " "')] == [()]


def test_a_rival_in_an_imported_rule_is_kept(tmp_path):
    (tmp_path / "words.bg").write_text('Keyword -> "function"\n%longest')
    rules = 'S -> S & ~ Keyword | /[a-z]/+\n%import "words.bg"'
    (found,) = cycle_findings(rules, import_paths=[tmp_path])
    assert not found.edits and '"function"' in found.help


@pytest.mark.parametrize(
    ("rules", "texts"),
    [
        ('S -> S & ~ "if" | /[a-z]/+\n%longest\n%token "if"', ["if", "fi"]),
        ('S -> S & ~ "if" | "if" /[a-z]/+\n%longest', ["ifif", "iffi"]),
        ('P -> (E? ";"?)*\nE -> E "<" E | "a"\n%nonassoc "<"', ["a<a;a", "a<a<a"]),
        ('S -> Y S N | "a"\nY -> "y"?\nN -> "n"* & ~ ""', ["an", "yan", "a"]),
        ('S -> ("a" | "Open"?)*', [Words("a", [("Open", 0, 0), ("a", 0, 1)])]),
    ],
)
def test_a_safe_fix_is_still_offered(rules, texts):
    (found,) = cycle_findings(rules)
    new_rules = edited(rules, found.edits)
    assert not cycle_findings(new_rules)
    assert not changed_texts(parser(rules), parser(new_rules), texts)
