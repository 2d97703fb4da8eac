"""Runs the C core and the Python engine on the same compiled grammar, and compares the results."""

import contextlib
import random
import re

from glrbool import Grammar, GrammarError, ParseError, Parser, Tree
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.front import Front
from support.helpers import CONDITIONS, fast_engine, parser_for, sound_grammar
from support.mixed import mixed_inputs, mixed_parser
from support.precedence_oracle import any_grammar, derived
from support.shaped import SHAPES, long_inputs, shaped_grammar

TABLES = ["lalr", "lalr", "slr", "lr0", "lr1"]
LAYOUT = """
S -> I*
I -> E Newline | "-" E? Newline Indent S Dedent | "-" Newline
E -> (A | "(" E? ")")+ | A A & ~ "a" A
A -> /[ab]+/ & ~ "aa" | "aa" !"b" | Z "b"
Z -> ""
%indent Newline Indent Dedent "(" ")"
%ignore / +/
"""
# Each has a length, a colon, that many items, and a comma.
COUNTED = [
    'S -> (n:/[0-9]+/ ":" /./s{n} ",")*',
    'S -> (n:/[0-9]*/ ":" /[aé]/{n-2} ",")*',
    'S -> (n:/[^:]+/ ":" /a|éb?/{n:hex+1} ",")*',
    'S -> (n:/[^:]+/ ":" /./s{n:be} ",")*',
    'S -> T*\nT -> n:/[^:]+/ ":" /[^,]/{n:le} ","\n%token T',
    'S -> /[0-9]/* n:/[0-9]+/ ":" /./s{n-4294967296} "," /./s*',
]


def python_twin(parser):
    """A parser with the same compiled grammar, which always runs in Python."""
    return Front(FastEngine(fast_engine(parser).program, parser.limits), parser.limits)


def facts(parser, text):
    """All that a user can learn about one input."""
    try:
        forest = parser.forest(text)
    except ParseError as error:
        return parser.accepts(text), str(error), error.expected
    leaves = [type(c) for t in forest.first.subtrees() for c in t.children if type(c) is not Tree]
    leaves = {each.__name__ for each in leaves}
    return parser.accepts(text), forest.first, leaves, forest.count(), str(forest.ambiguity)


def with_tree_marks(chance, text):
    """The grammar with some fields and `?Name` rules."""
    rules, percent, rest = text.partition("T -> ")

    def named(found):
        return chance.choice(["", "", "x:", "y:"]) + found[0]

    rules = re.sub(r'(?<=[ (])(?<!~ )(A|_b|S|"[ab]")(?! ->)', named, rules)
    rules = re.sub(r"(?m)^[SA] ->", lambda found: chance.choice(["?", ""]) + found[0], rules)
    return rules + percent + rest


def short_inputs(chance, parser, alphabet, wanted):
    """`wanted` pairs of texts: one grown by insertions that the parser accepts, and one random."""
    text = ""
    for _ in range(wanted):
        tries = ["".join(chance.choices(alphabet, k=chance.randint(1, 4))) for _ in range(8)]
        cut = chance.randint(0, len(text))
        tries = [text[:cut] + each + text[cut:] for each in tries]
        good = next(filter(parser.accepts, tries), None)
        text = (good or text)[:24]
        yield text
        yield tries[-1]


def counted_inputs(chance, rules, wanted):
    """Texts for one of `COUNTED`, with lengths at and past the text's end and each integer's."""
    base, addend = re.search(r"\{n:?([a-z]*)(.*?)\}", rules).groups()

    def spelled(number):
        if base in ("be", "le"):
            data = number.to_bytes(number.bit_length() // 8 + chance.choice([1, 1, 50]))
            return data[:: 1 if base == "be" else -1].decode("latin-1")
        return "0" * chance.choice([0, 0, 50]) + format(number, "x" if base else "d")

    def item():
        size = chance.randint(0, 4)
        large = chance.choice([2**31, 2**32, 2**54, 2**63, 2**64, 10**400]) + size
        near = size + chance.choice([0, 0, 0, 0, -1, 1, 2]) - int(addend or 0)
        number = chance.choice([near, near, near, 0, large, large - size - 1])
        return f"{spelled(max(0, number))}:{''.join(chance.choices('aaé', k=size))},"

    texts = [item() + item() * chance.randint(0, 1) for _ in range(wanted)]
    return [text[: chance.choice([None, None, None, -1, -2, len(text) // 2])] for text in texts]


def _dependent(chance, table):
    while True:
        case, parser = mixed_parser(chance, table=table)
        if "dependent" in case.features:
            texts = mixed_inputs(chance, parser, 8, longest=16)
            return parser, [*texts, "".join(texts), texts[0] * 4]


def _with_levels(chance, table):
    rules, levels = any_grammar(chance)
    free = parser_for(rules).grammar
    texts = sorted({derived(chance, free) for _ in range(12)} - {None})
    with contextlib.suppress(GrammarError):
        return parser_for(rules + levels, table=table), texts
    return Parser(free, table=table), texts


def sample(family, seed):
    """A parser for a random grammar of one of the `FAMILIES`, and a list of inputs for it."""
    chance = random.Random(f"{family} {seed}")
    table = chance.choice(TABLES)
    if family in SHAPES:
        parser = Parser(shaped_grammar(chance, family), table=table)
        texts = list(long_inputs(chance, parser, 2))
        return parser, [*texts, texts[0] + texts[1] + texts[2]]
    if family == "layout":
        parser = Parser(Grammar.from_text(LAYOUT), table=table)
        pieces = ["a", "b", "aa", "-", "(", ")", " ", "\n", "\n", "\n ", "\r\n\t", "-\n a\n"]
        return parser, list(short_inputs(chance, parser, pieces, 12))
    if family == "precedence":
        return _with_levels(chance, table)
    if family == "dependent":
        return _dependent(chance, table)
    if family == "counted":
        rules = COUNTED[seed % len(COUNTED)]
        return parser_for(rules, table=table), counted_inputs(chance, rules, 30)
    text = sound_grammar(seed, family)
    k = 2 if table == "slr" and chance.random() < 0.3 else 1
    for each in [with_tree_marks(chance, text)] * (chance.random() < 0.5) + [text]:
        try:
            parser = Parser(Grammar.from_text(each), table=table, k=k, conditions=CONDITIONS)
            break
        except GrammarError:
            continue
    alphabet = "aaabbb" + " " * 2 * (" " in "".join(re.findall(r'"[^"]*"|/.*/', text)))
    alphabet += "--Aé" * (family == "lexical")
    texts = list(short_inputs(chance, parser, alphabet, 6))
    return parser, [*texts, texts[-2].split(), list(texts[-2])]


FAMILIES = ["context-free", "boolean", "terminals", "conditions", "rich", "lexical", "layout"]
FAMILIES += ["precedence", "dependent", "counted", *SHAPES]


def compare(family, seed):
    """Asserts that both engines agree on a sample. Returns the number of accepted inputs."""
    parser, texts = sample(family, seed)
    twin, accepted = python_twin(parser), 0
    for text in texts:
        ours, theirs = facts(parser, text), facts(twin, text)
        assert ours == theirs, (family, seed, str(parser.grammar), text, ours, theirs)
        accepted += ours[0]
    return accepted
