"""Random grammars, and the plain tools that tests share."""

import random

from glrbool import Grammar, GrammarError, ParseError, Parser, Tree
from glrbool.testing.definition import Definition
from glrbool.testing.samples import sketch, written

TERMINALS = ['"a"', '"b"', '"a"', '"b"', '"ab"', '"a b"', "/a+/", "/[ab]/", "/[ab]+/", "/b*/"]
TERMINALS += ["/a(?!b)/", '"A"i', "/./"]


def rich_grammar(chance):
    """Every form of the notation, with the shapes that the fast engine treats specially."""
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


def sound_grammar(seed, family="rich"):
    """The text of a random grammar that has no negatively fed cycle."""
    chance = random.Random(seed)
    while True:
        text = rich_grammar(chance) if family == "rich" else written(sketch(chance, family))
        try:
            parser_for(text, table="slr")
        except GrammarError:
            continue
        return text


def parser_for(text, **options):
    return Parser(Grammar.from_text(text), **options)


def fast_engine(parser):
    return parser._pipeline.fast


def count(parser, text):
    try:
        return parser.forest(text).count()
    except ParseError:
        return 0


def true_count(grammar, text):
    return Definition(grammar, text).count()


def rejection(parser, text):
    try:
        parser.parse(text)
    except ParseError as error:
        return error
    raise AssertionError(f"{text!r} was accepted")


def shape(node):
    """A small tree as nested text, by its first conjuncts."""
    if not isinstance(node, Tree):
        return node.text
    return f"{node.name}({' '.join(map(shape, node.children))})"
