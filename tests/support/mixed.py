"""Random grammars that use many features at once, and short inputs for them.

Most wrong answers come from one rewriting that forgets what another one means. So each feature is
drawn on its own, and any may meet any other. A new feature of the notation belongs here.
"""

import re
from typing import NamedTuple

from glrbool import Grammar, GrammarError, Parser
from support.helpers import CONDITIONS, fast_engine

FEATURES = {  # each with the chance that a grammar has it
    "and": 0.35,
    "not": 0.4,
    "conditions": 0.3,
    "look-ahead": 0.3,
    "fields": 0.35,
    "collapsing": 0.25,
    "counts": 0.15,
    "templates": 0.15,
    "tokens": 0.35,
    "operators": 0.25,
    "ignore": 0.55,
    "word": 0.15,
    "caseless": 0.1,
    "lexical": 0.25,
    "longest": 0.15,
    "indent": 0.12,
    "dependent": 0.4,
}

LITERALS = ['"a"', '"a"', '"b"', '"b"', '"-"', '"ab"', '"A"']
REGEXES = ["/[ab]/", "/[ab]+/", "/a+/", "/b*/", "/a(?!b)/", "/[a-]/", "/a|ab/"]
SPACED = ['"a "', "/[a ]/", "/b ?/"]  # terminals that can take text which is also ignored
TESTS = ["@/a.*/", "~ @/.*b/", "@/[^ ]*/", "~ @/a/", "@/..?/", r"@/(.).*\1/", "@even"]
TOKEN_RULES = [
    '"a"+ "-"?',
    '("a" | "ab") ("b" | "-")?',
    '"a" T? "b"',
    '/[ab]/+ & ~ "aa"',
    '/a+/ "b"? !"-"',
    '"-" (/./* & ~ /./* "-" /./*) "-"',
    "/[ab]/+ & @/.*b/",
]
IGNORED = [
    "/ +/",
    "/ +/",
    '" "',
    '" " "A-"',
    "/ / /#[^\\n]*/",
    '" " "#" "#b"',
    '/ / C\nC -> "#" C? "#"',
]
DEPENDENT_TOKEN_RULES = [
    '"-" _x:/a*/ "-" ... "-" =_x',
    "n:/[012]/ /[ab]/{n} | /b/",
    'x:/[ab]/ (T | "-"*) =x',
    '"-" ... ("b" !"b" | /a+/ "-")',
    "/[ab]/ @run()",
]
FIELD_TERMINALS = ["/[ab]/", "/a ?/", "/[ab]+/", "/a*/", "/b?/", '("a" | "ab")', "F", "F"]
FIELD_RULES = ["/[ab]+/", '/[ab]+/ & ~ "b"', "/a*/", '"b" | /a+/ => run', '/[ab]/ !"-"']
NAMES = ["S", "A", "B", "_c"]


def after(text, start, field):
    """A scanner: as many characters as the field has, none of them a hyphen."""
    end = start + len(field)
    return end if end <= len(text) and "-" not in text[start:end] else None


def twice(text, start, field):
    end = start + 2 * int(field or "0", 16)
    return end if end <= len(text) else None


def run(text, start):
    """A scanner with no field: all the letters b from here, unless an A follows them."""
    end = len(text) - len(text[start:].lstrip("b"))
    return None if text.startswith("A", end) else end


FUNCTIONS = {"conditions": CONDITIONS, "scanners": {"after": after, "twice": twice, "run": run}}


class Case(NamedTuple):
    """`levels` holds the lines about precedence, which the definition does not apply."""

    rules: str
    levels: str
    features: frozenset[str]


class _Writer:
    def __init__(self, chance):
        self.chance = chance
        self.features = {name for name, share in FEATURES.items() if chance.random() < share}
        if self.features & {"longest", "indent"}:
            self.features.discard("lexical")
        if self.features & {"lexical", "indent"}:
            self.features.add("ignore")
        self.features |= (
            {"lexical"}
            if self.features >= {"dependent", "ignore"}
            and not self.features & {"longest", "indent"}
            and chance.random() < 0.6
            else set()
        )
        self.names = NAMES[: chance.randint(1, 4)]
        self.lexical = chance.sample(self.names, chance.randint(1, min(2, len(self.names))))
        self.reads_characters = False  # whether the rule being written may have `...` and counts
        self.terminals = LITERALS + chance.sample(REGEXES, 3) + ["T"] * 2 * self.has("tokens")
        if self.has("ignore") and chance.random() < 0.3:
            self.terminals += SPACED

    def has(self, feature, share=1.0):
        return feature in self.features and self.chance.random() < share

    def terminal(self):
        if self.has("indent", 0.25):
            return self.chance.choice(["Newline", "Newline", "Indent", "Dedent", '"("', '")"'])
        return self.chance.choice(self.terminals)

    def symbol(self, depth):
        chance, roll = self.chance, self.chance.random()
        if roll < 0.12 and depth:
            text = f"({self.alternatives(depth - 1)})"
        elif roll < 0.4:
            text = chance.choice(self.names + ["E"] * 2 * self.has("operators"))
        elif self.has("templates", 0.2):
            text = f"{chance.choice(['List', '_pair'])}<{self.terminal()}, {self.symbol(0)}>"
        elif self.has("indent", 0.15):
            text = f"(Newline Indent {chance.choice(self.names)} Newline? Dedent)"
        else:
            text = self.terminal()
        counts = ["{2}", "{0,2}", "{2,}"] * self.has("counts")
        text += chance.choice([""] * 7 + ["?", "?", "*", "+", *counts])
        return f"{chance.choice(['key', 'other'])}:{text}" if self.has("fields", 0.25) else text

    def dependence(self, name):
        """A field, and a terminal or a closer that uses it."""
        chance = self.chance
        field = chance.choice(FIELD_TERMINALS + ["T"] * self.has("tokens"))
        uses = [f"={name}", f"={name}", f"key:={name}", f"y:={name} =y"]
        if self.reads_characters and chance.random() < 0.3:
            item = chance.choice(["/./s", "/[ab]/", '"a"', "/a+|b/", *["T"] * self.has("tokens")])
            spelled = chance.choice(["", "", ":hex", "-1", "+1"])
            field = chance.choice(["/[012]/", "/[012]/", "/[012a]+/", "/[01]*/"])
            uses = [f"{item}{{{name}{spelled}}}", f"y:{item}{{{name}}} =y", f"@twice({name})"]
        elif self.reads_characters:
            uses += [f'... "-" ={name}', f"key:... ={name}", f"@after({name})", "@run()"]
            uses += [f'... (/b*/ ={name} !"a" | "-")', '... "b"', f'y:... "-" =y ={name}']
        return f"{name}:{field}", chance.choice(uses)

    def sequence(self, depth):
        symbols = [self.symbol(depth) for _ in range(self.chance.choice([1, 1, 2, 2, 2, 3]))]
        for name in "x", "_z":
            if self.has("dependent", 0.35 if name == "x" else 0.12):
                del symbols[2:]
                places = sorted(self.chance.choices(range(len(symbols) + 1), k=2))
                field, use = self.dependence(name)
                symbols.insert(places[1], use)
                symbols.insert(places[0], field)
        if self.has("look-ahead", 0.3):
            ahead = self.chance.choice([*LITERALS, "/[ab]/", "/./s", '("a" | "-")'])
            symbols.insert(self.chance.randint(1, len(symbols)), f"!{ahead}")
            symbols[:0] = [self.chance.choice(LITERALS)] * (self.chance.random() < 0.5)
        return " ".join(symbols)

    def alternative(self, depth):
        chance = self.chance
        if chance.random() < 0.05:
            return '""'
        conjuncts = [self.sequence(depth)]
        if self.has("and", 0.3):
            loose = ["/[^#]/*", f"/[^#]/* {self.terminal()}", f"{self.symbol(0)} /[^#]/*"]
            conjuncts.append(chance.choice([self.sequence(0), *loose]))
        if self.has("not", 0.3):
            absorbing = f"/./s* {self.terminal()} /./s*"
            conjuncts.append(f"~ {chance.choice([self.sequence(0), self.terminal(), absorbing])}")
        if self.has("conditions", 0.3):
            conjuncts.append(chance.choice(TESTS))
        return " & ".join(conjuncts)

    def alternatives(self, depth):
        return " | ".join(self.alternative(depth) for _ in range(self.chance.randint(1, 2)))

    def rule(self, name):
        is_skipping = self.has("ignore") and not (self.has("lexical") and name in self.lexical)
        self.reads_characters = not (is_skipping or self.features & {"longest", "indent"})
        listed = [self.alternative(1) for _ in range(self.chance.choice([1, 2, 2, 3]))]
        if self.chance.random() < 0.6:  # so that most rules match something
            listed.insert(self.chance.randint(0, len(listed)), self.terminal())
        if name[0] != "_" and self.has("fields", 0.3):
            listed[-1] += " => last"
        mark = "?" * (name[0] != "_" and self.has("collapsing", 0.6))
        return f"{mark}{name} -> {' | '.join(listed)}\n"

    def operators(self):
        chance = self.chance
        forms = ['E "+" E', 'E "*" E', '"*" E', 'E "+"', 'E "+" "a"? E', 'E ("+" | "*") E']
        forms += ['key:E "+" other:E'] * self.has("fields")
        listed = [*chance.sample(forms, 2), chance.choice([*LITERALS, "/[ab]/"])]
        chance.shuffle(listed)
        levels = (f"%{chance.choice(['left', 'right'])} {each}\n" for each in ('"+"', '"*"'))
        mark = "?" * self.has("collapsing", 0.5)
        return f"{mark}E -> {' | '.join(listed)}\n", "".join(chance.sample(list(levels), 2))

    def case(self):
        chance, levels = self.chance, ""
        text = "".join(map(self.rule, self.names))
        if self.has("operators"):
            operators, levels = self.operators()
            text += f"S -> E {self.terminal()}?\n{operators}"
        if self.has("templates"):
            text += "List<X, Y> -> X (Y X)*\n_pair<X, Y> -> X Y | Y\n"
        if self.has("tokens"):
            rules = TOKEN_RULES + DEPENDENT_TOKEN_RULES * 2 * self.has("dependent")
            text += f"T -> {chance.choice(rules)}\n%token T\n"
        if self.has("dependent"):
            text += f"{'?' * self.has('collapsing')}F -> {chance.choice(FIELD_RULES)}\n"
        lexical = self.lexical + ["F"] * self.has("dependent", 0.3)
        directives = {
            "ignore": f"%ignore {chance.choice(IGNORED)}",
            "word": "%word /[ab]/",
            "caseless": chance.choice(["%caseless", '%caseless "A"']),
            "lexical": f"%lexical {' '.join(lexical)}",
            "longest": "%longest",
            "indent": '%indent Newline Indent Dedent "(" ")"',
        }
        text += "".join(f"{line}\n" for name, line in directives.items() if self.has(name))
        return Case(text, levels, frozenset(self.features))


def mixed_parser(chance, **options):
    """A case whose grammar has no error, and its parser."""
    while True:
        case = _Writer(chance).case()
        try:
            grammar = Grammar.from_text(case.rules + case.levels)
            parser = Parser(grammar, **FUNCTIONS, **options)
        except GrammarError:
            continue
        # A scanner that may be all of its sequence raises an error where its match is empty.
        if not any(
            s.needs_text for t in fast_engine(parser).program.lexicon.terminals for s in t.steps
        ):
            return case, parser


def _expansion(chance, grammar):
    """A text that the first conjuncts might derive. Nothing else is heeded."""
    pieces, stack, margin = [], [grammar.start], ""
    gaps = [""] * 4 + [" ", " ", "#", "##"] * bool(grammar.ignore)
    for _ in range(60):
        if not stack:
            break
        symbol = stack.pop()
        if rules := grammar.nonterminals.get(symbol):
            bodies = [rule.positive[0].body for rule in rules]
            bodies = bodies[1:] if symbol.startswith("=") else bodies
            power = 0 if len(pieces) + len(stack) < 3 else -3
            stack += chance.choices(bodies, [(1 + len(each)) ** power for each in bodies])[0][::-1]
        elif (terminal := grammar.terminals[symbol]).role == "layout":
            margin = {"Indent": margin + " ", "Dedent": margin[1:]}.get(terminal.spelling, margin)
            pieces.append("\n" * (terminal.spelling == "Newline"))
        elif terminal.dependence:  # often it is to be the same as some text before it
            pieces.append(chance.choice([*pieces[-3:], "a", "b"]))
        else:
            tries = ("".join(chance.choices("aab- 012", k=chance.randint(1, 2))) for _ in range(20))
            fitting = (each for each in tries if re.fullmatch(terminal.pattern, each))
            starts_line = "".join(pieces).endswith("\n")
            text = terminal.text or next(fitting, "a")
            pieces.append(margin * starts_line + text + chance.choice(gaps))
    return "".join(pieces)


def mixed_inputs(chance, parser, wanted, longest=7):
    """About as many texts of the language as others, where such can be found."""
    texts = dict.fromkeys(_expansion(chance, parser.grammar)[:longest] for _ in range(3 * wanted))
    accepted = sorted(filter(parser.accepts, texts), key=len, reverse=True)
    chosen = accepted[: wanted // 4] + accepted[wanted // 4 :][::-1][: wanted // 4]
    others = [each for each in texts if each not in accepted][: wanted // 4]
    for text in chance.choices(chosen or others, k=wanted // 4):
        cut = chance.randint(0, len(text))
        others.append(
            text[:cut] + chance.choice(["", *"ab-A #"]) + text[cut + chance.randint(0, 1) :]
        )
    return list(dict.fromkeys(chosen + others))
