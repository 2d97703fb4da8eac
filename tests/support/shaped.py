"""Random grammars that trigger the fast engine's shortcuts, and long inputs for them.

Each function in `SHAPES` writes the body of a rule for one shortcut. docs/architecture.md describes
the shortcuts.
"""

import re

from glrbool import Grammar, GrammarError, Parser

LETTERS = "abc"
CLASSES = ["/[abc]/", "/[ab]/", "/./s", "/[bc]/", "/c{0}[ab]/", '("a" | "b" | "c")', '"a"']
WORDS = ['"a"', '"b"', '"c"', '"ab"', '"ba"', '"cc"', "/a+/", "/[ab]+/", "/[abc]/", r"/(.)\1/"]
IGNORED = ["%ignore / +/\n"] * 3 + [
    '%ignore / +/ "bb"\n',
    "%ignore /b+c/ / /\n",
    "%ignore / +/\n%lexical X\n",
]


def _tail(chance):
    """A body for T that matches every string over some characters, or narrowly fails to."""
    one, other = chance.choices(CLASSES, [4, 2, 4, 1, 1, 3, 1], k=2)
    return chance.choice(
        [
            *[f"{one}*"] * 4,
            f'"" | T {one}',
            f'"" | {one} T',
            f'"" | T {one} | {other} T',
            '"" | T /[ac]/ | "b" T',
            '"" | T "b" | /[ac]/ T',
            f'"" | T {one} | T {other}',
            f'"" | T {one} & ~ {other}',
            f"{one}+",
        ]
    )


def _guard(chance):
    words = " | ".join(chance.sample(WORDS, chance.randint(1, 3)))
    name = chance.choice(["/[ab]+/", "/[abc]/", "/a+/", '("ab" | /[bc]/)', "/[ab]{1,2}/"])
    after = chance.choice(WORDS)
    return f"{name} & ~ K | {chance.choice(['K', *WORDS])} {after}\nK -> {words}"


def _absorbing(chance):
    body, mark = chance.choice([*CLASSES[:3], "/[ab]+/"]), chance.choice(WORDS)
    front = chance.choice(["T ", "T ", "", '"a" '])
    negated = chance.choice([f"{front}{mark} T", f'({front}{mark} T | "b" "a")'])
    return f'"c" ({body}* & ~ {negated}) {chance.choice([mark, *WORDS[:3]])}'


def _sweep(chance):
    one, other = chance.choices(WORDS, k=2)
    sibling = chance.choice(["~ T {}", "T {}", "~ {} T", "T & ~ T {} {}", "~ B"]).format(one, other)
    return f'"c" B {one} & {sibling}\nB -> "a" B "b" | {other} | "a" "b"*'


def _leap(chance):
    one, other = chance.choices(WORDS[:7], k=2)
    lists = [f"{one} R | {other}", f'{one} Q | ""\nQ -> {other} R', f"{one} R | R2\nR2 -> {other}*"]
    return f'R {chance.choice([one, other])}? "c"\nR -> {chance.choice(lists)}'


def _dead_end(chance):
    one, other, third = chance.choices(WORDS, k=3)
    short = chance.choice(['"a"', '"a"', "/a+/", "O", '("a" !"c")'])
    then = chance.choice(['"c"', '"c"', one])
    return f'{short} {then} | "ab" {other}?\nO -> "a" | "" {third}'


SHAPES = {"guards": _guard, "absorbing": _absorbing, "sweeps": _sweep, "leaps": _leap}
SHAPES["dead ends"] = _dead_end


def shaped_grammar(chance, shape):
    """A grammar for a list of items of the given shape, sometimes mixed with a second shape."""
    while True:
        other = chance.choice([name for name in SHAPES if name != shape])
        item = chance.choice(["X", "X", "X | Y", 'X | "(" S ")"', "X & ~ Y | Y"])
        top = chance.choice(["I*", "I*", 'I (";" I)*', 'I S | ""', '(I ";")+'])
        text = (
            f"S -> {top}\nI -> {item}\nX -> {SHAPES[shape](chance)}\n"
            f"Y -> {SHAPES[other](chance)}\nT -> {_tail(chance)}\n"
        )
        text += chance.choice([*[""] * 6, *IGNORED[: 6 if shape == "absorbing" else 3]])
        try:
            return Parser(Grammar.from_text(text), table="slr").grammar
        except GrammarError:
            continue


def _sentence(chance, grammar, symbol, room):
    """A random text derived from `symbol`, following first conjuncts only.

    Once the derivation has `room` symbols, short alternatives are preferred so that it ends.
    """
    pieces, stack = [], [symbol]
    for _ in range(2000):
        if not stack:
            break
        symbol = stack.pop()
        if symbol in grammar.terminals:
            tries = ("".join(chance.choices(LETTERS, k=chance.randint(1, 2))) for _ in range(40))
            terminal = grammar.terminals[symbol]
            fitting = (each for each in tries if re.fullmatch(terminal.pattern, each))
            pieces.append(terminal.literal or next(fitting, "a"))
        else:
            bodies = [rule.positive[0].body for rule in grammar.nonterminals[symbol]]
            weights = [
                (1 + len(b)) ** (1 if len(pieces) + len(stack) < room else -3) for b in bodies
            ]
            stack += chance.choices(bodies, weights)[0][::-1]
    return "".join(piece + " " * bool(grammar.ignore and chance.random() < 0.3) for piece in pieces)


def long_inputs(chance, parser, wanted):
    """`wanted` pairs of texts of 20 to 150 characters.

    The first of a pair is made of accepted items. The second is the same with one letter replaced.
    """
    grammar = parser.grammar
    items = (_sentence(chance, grammar, "I", chance.choice([4, 8, 25])) for _ in range(30))
    glue = ";" * ('";"' in grammar.terminals)
    ending = glue * (not parser.accepts(""))
    items = [i for i in items if i and (parser.accepts(i) or parser.accepts(i + glue))] or ["ab"]
    for _ in range(wanted):
        text, size = chance.choice(items), chance.choice([20, 20, 40, 110])
        while len(text) < size:
            text += glue + chance.choice(items)
        text = (text if parser.accepts(text) else text + ending)[:150]
        cut = chance.randrange(len(text))
        yield text
        yield text[:cut] + chance.choice(LETTERS) + text[cut + 1 :]


_ANY = "  C -> /[ -~]/"
_DATA = 'E -> "<" T (E T)* ">"  T -> /[a-z]/* & ~ /[a-z]/* "zz" /[a-z]/*'
_COMMENT = 'S -> (K | /[a-z]/)*  K -> "/*" (/./s* & ~ /./s* "*/" /./s*) "*/"\n%ignore / +/'

# A grammar, a table, and a function from n to an input. Parsing must take work linear in n.
_STRING = """S -> Q*  Q -> "'" /[^']/* "'"\n%lexical Q\n%ignore """
_TEMPLATE = """Q -> "'" (/[^'{]/ | H)* "'"  H -> "{" "}"\n%lexical Q\n%ignore """
LINEAR = [
    (str(Grammar.bundled("anbncn")), "lalr", lambda n: "a" * n + "b" * n + "c" * n),
    (str(Grammar.bundled("calculator")), "lr0", lambda n: "2^-" * n + "1"),
    ('L -> "x" L | "x"', "lr0", lambda n: "x" * n),
    ('S -> L " "* "]"  L -> " "* "x" "," L | " "* "x" ","?', "lalr", lambda n: " x," * n + "]"),
    ('L -> (E ";")*  E -> E "+" E | "1"', "lalr", lambda n: "1+1+1;1;" * n),
    ('D -> ("<" B "?>")*  B -> C* & ~ C* "?>" C*' + _ANY, "lalr", lambda n: "<ab?>" * n),
    ('D -> ("<" B "?>")*  B -> C* & ~ E  E -> C* "?>" C*' + _ANY, "lalr", lambda n: "<ab?>" * n),
    ('D -> ("<" B "?>")*  B -> /[a-z]/* & ~ C* "!"' + _ANY, "lalr", lambda n: "<ab?>" * n),
    ('L -> "x"*', "lalr", lambda n: "x" * n),
    ('L -> _r  _r -> "x" _r | ""', "lalr", lambda n: "x" * n),
    ('L -> (E "x")*  E -> ""\n%ignore / /', "lalr", lambda n: "x " * n),
    ('L -> (W " "?)*  W -> /[a-z]/+', "lalr", lambda n: "abc " * n + "a"),
    ('L -> ("x" | "x" "x")*', "lalr", lambda n: "x" * n),
    ('B -> "[" B "]" | "x" | /x/', "lalr", lambda n: "[" * n + "x" + "]" * n),
    (_DATA, "lalr", lambda n: "<ab" * n + ">" * n),
    (_COMMENT, "lalr", lambda n: "/* a b */ x " * n),
    (_COMMENT + r" /\/\/.*\n/", "lalr", lambda n: "/* a */ // b\n" * n + "x"),
    (_COMMENT + "\n%lexical K", "lalr", lambda n: "/* a b */ x " * n),
    ('F -> H? R*  H -> "a" ";"  R -> /[ab]/+ ";"', "lalr", lambda n: "a;" + "abb;" * n),
    (_STRING + '" "', "lalr", lambda n: "'" + " " * n + "'"),
    (_STRING + '" "\nS -> " " "!"', "lalr", lambda n: "'" + " " * n + "'"),
    (_STRING + '"#"\nQ -> "\'" /[^\']/* "\'" "!"', "lalr", lambda n: "'" + "#" * n + "'"),
    (_TEMPLATE + '" "', "lalr", lambda n: "'" + " " * n + "'"),
    (_TEMPLATE + "/ +/ /#.*/", "lalr", lambda n: "'" + " " * n + "#" * n + "'"),
]
