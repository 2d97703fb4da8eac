"""Generators of random grammars and regexes, and small functions that many tests use.

Each generator takes `chance`, a seeded `random.Random`, and returns text.
"""

import contextlib
import random
import re
import sys
from functools import cache

from glrbool import Grammar, GrammarError, ParseError, Parser, Tree
from glrbool.testing.definition import Definition
from glrbool.testing.samples import sketch, written

TERMINALS = ['"a"', '"b"', '"a"', '"b"', '"ab"', '"a b"', "/a+/", "/[ab]/", "/[ab]+/", "/b*/"]
TERMINALS += ["/a(?!b)/", '"A"i', "/./"]


def rich_grammar(chance):
    """A grammar that mixes groups, repetitions, regexes, `&` and `~`.

    Some alternatives have the shape of a guard or an absorbing conjunct, for which the fast engine
    has shortcuts.
    """
    names = ["S", "A", "_b"][: chance.randint(1, 3)]

    def symbol(depth):
        roll = chance.random()
        if roll < 0.12 and depth:
            text = f"({alternatives(depth - 1)})"
        else:
            text = chance.choice(names if roll < 0.4 else TERMINALS)
        return text + chance.choice(["", "", "", "", "", "?", "*", "+"])

    def sequence(depth):
        return " ".join(symbol(depth) for _ in range(chance.choice([0, 1, 1, 2, 2, 3]))) or '""'

    def alternative(depth):
        roll = chance.random()
        if roll < 0.12:  # a guard
            return f"{chance.choice(TERMINALS + names)} & ~ {chance.choice(TERMINALS + names)}"
        if roll < 0.24:  # an absorbing conjunct
            tail = chance.choice(["/[ab]/*", "/./s*", '"a"*'])
            front = chance.choice([tail, "", '"b"'])
            return f"{chance.choice(['/[ab]/*', sequence(0)])} & ~ {front} {symbol(0)} {tail}"
        others = [
            chance.choice(["~ ", "~ ", ""]) + sequence(depth)
            for _ in range(chance.choice([0, 0, 0, 1, 1, 2]))
        ]
        return " & ".join([sequence(depth), *others])

    def alternatives(depth):
        return " | ".join(alternative(depth) for _ in range(chance.randint(1, 2 + depth)))

    rules = "".join(f"{name} -> {alternatives(1)}\n" for name in names)
    return rules + chance.choice(["", "", "%ignore / +/\n"])


def random_regex(chance, plain=False):
    """A valid regex: if `plain`, without anchors, look-arounds, atomic groups and references."""

    def piece(depth):
        roll = chance.random()
        if depth and roll < 0.45:
            openers = ["(", "(", "(?:", "(?i:"] + ["(?>", "(?=", "(?!", "(?(1)", "("] * (not plain)
            text = f"{chance.choice(openers)}{choice(depth - 1)})"
        elif roll < 0.8 or plain:
            text = chance.choice(["a", "a", "b", "[ab]", "[^a]", ".", "A", r"\s"])
        else:
            text = chance.choice([r"\1", r"\1", r"\2", r"(?i:\1)", r"\b", "$", "^", "(?<=a)"])
        times = chance.choice(["", "", "", "", "?", "*", "*", "+", "{0}", "{2}", "{0,2}", "{1,}"])
        return text + times + chance.choice(["", "", "", "?", "+"][: 5 - plain]) * bool(times)

    def choice(depth):
        return "|".join(
            "".join(piece(depth) for _ in range(chance.choice([0, 1, 1, 1, 2, 2, 3])))
            for _ in range(chance.choice([1, 1, 2]))
        )

    while True:
        with contextlib.suppress(re.error):
            return re.compile(choice(2)).pattern


TOKENS = [
    '"a"+ "-"?',
    '("a" | "ab") ("b" | "-")?',
    '"a" T "b" | "-"',
    '"a" T? "b"',
    '/[ab]/+ & ~ "aa"',
    '/a+/ "b"? !"-"',
    "/a(bb)?/ /[ab]/?",
    '"-" (/./* & ~ /./* "-" /./*) "-"',
    "/[ab ]/* & @/.*b/",
    '"b"*',
]
DIRECTIVES = [
    "%ignore / +/",
    "%ignore / +/",
    '%ignore / / C\nC -> "-" C? "-"',
    "%ignore / +/\n%word /[ab]/",
    "%ignore / +/\n%longest",
    '%longest\n%ignore /-+/ "a-"\n%word /[ab]/',
    "%ignore / +/\n%lexical A",
    "%ignore / +/\n%lexical S\n%word /[ab]/",
    "%ignore / /\n%lexical A _b",
    '%caseless "A"',
    "",
]


def lexical_grammar(chance):
    """A grammar with a token, conditions and `!`, under one of the sets of `DIRECTIVES`."""
    terminals = ['"a"', '"b"', '"-"', '"ab"', '"A"', "/[ab]+/", "/[a ]/", "/[ab ]+/", "T", "T"]

    def symbol(depth):
        roll = chance.random()
        if roll < 0.12 and depth:
            return f"({alternatives(depth - 1)}){chance.choice(['', '?', '+'])}"
        text = chance.choice(["S", "A", "A", "_b"] if roll < 0.35 else terminals)
        look = f" !{chance.choice([*terminals, '/./s'])}"
        return text + chance.choice(["", "", "", "", "?", "*", "+", look])

    def sequence(depth):
        return " ".join(symbol(depth) for _ in range(chance.choice([1, 1, 2, 2, 3])))

    def alternatives(depth):
        tests = ["@/a.*/", "~ @/.*b/", r"@/(.).*\1/", "@/[^ ]*/", r"@/\b..?/", "@even"]
        others = [*tests, f"~ {sequence(0)}", f"~ {symbol(0)}", sequence(0), *[""] * 12]
        return " | ".join(
            " & ".join(filter(None, [sequence(depth), *chance.choices(others, k=2)]))
            for _ in range(chance.randint(1, 2))
        )

    rules = "".join(f"{name} -> {alternatives(1)}\n" for name in ("S", "A", "_b"))
    return f"{rules}T -> {chance.choice(TOKENS)}\n%token T\n{chance.choice(DIRECTIVES)}\n"


def is_even(text):
    return len(text) % 2 == 0


CONDITIONS = {"even": is_even}


def sound_grammar(seed, family="rich"):
    """The text of a random grammar that has no negatively fed cycle."""
    chance = random.Random(seed)
    while True:
        make = {"rich": rich_grammar, "lexical": lexical_grammar}.get(family)
        text = make(chance) if make else written(sketch(chance, family))
        try:
            parser_for(text, table="slr", conditions=CONDITIONS)
        except GrammarError:
            continue
        return text


def parser_for(text, **options):
    return Parser(Grammar.from_text(text), **options)


@cache
def bundled(name):
    return Parser(Grammar.bundled(name))


def fast_engine(parser):
    return parser._pipeline.fast


def count(parser, text):
    """The number of trees that the parser finds, which is 0 if it rejects the text."""
    try:
        return parser.forest(text).count()
    except ParseError:
        return 0


def true_count(grammar, text):
    """The number of trees according to the reference definition."""
    return Definition(grammar, text, CONDITIONS).count()


def rejection(parser, text):
    try:
        parser.parse(text)
    except ParseError as error:
        return error
    raise AssertionError(f"{text!r} was accepted")


def lines_run(call):
    """How many lines of the runtime a call runs. That covers the building of trees."""
    total = 0

    def count_line(frame, event, argument):
        nonlocal total
        total += 1
        return count_line

    def enter(frame, event, argument):
        return count_line if "runtime" in frame.f_code.co_filename else None

    previous = sys.gettrace()
    sys.settrace(enter)
    try:
        call()
    finally:
        sys.settrace(previous)
    return total


def shape(node):
    """A tree as text, such as `S(a A(b))`. Only first conjuncts are shown."""
    if not isinstance(node, Tree):
        return node.text
    return f"{node.name}({' '.join(map(shape, node.children))})"
