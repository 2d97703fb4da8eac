"""Random grammars with precedence, and a model of yacc that says which trees they should have.

A *plain* grammar has the one nonterminal E, so yacc can parse with it. Its *disguised* form reaches
the same operators through other rules, groups and options, and must give the same E nodes.
"""

import itertools
import re
from typing import NamedTuple

from glrbool import Tree


class Plain(NamedTuple):
    """A grammar with the one nonterminal E. Every other symbol is a one-character terminal."""

    alternatives: list  # pairs of a body and a label or "", such as ("E+E", "")
    levels: list  # pairs of an associativity and the level's members, loosest first

    def directives(self):
        lines = (
            f"%{kind} " + " ".join(m if m[1:] else f'"{m}"' for m in members)
            for kind, members in self.levels
            if members
        )
        return "".join(f"{line}\n" for line in lines)

    def __str__(self):
        texts = [written(body) + (label and f" => {label}") for body, label in self.alternatives]
        return f"E -> {' | '.join(texts)}\n{self.directives()}"


def written(symbols):
    return " ".join(s if s == "E" else f'"{s}"' for s in symbols) or '""'


def plain_grammar(chance, forms, kinds=("left", "left", "right", "right", "precedence")):
    """A `Plain` grammar whose alternatives are drawn from `forms`, such as "EoE" and "oE/oE".

    Each `o` becomes a new operator. What follows a `/` is an optional clause, like an `else`.
    """
    operators = iter("abcdfghjkmnpqrstuvwyz0123456789")
    levels = [(chance.choice(kinds), []) for _ in range(chance.randint(2, 4))]
    clauses = []
    alternatives = [("x", "")]
    for number, form in enumerate(chance.choices(forms, k=chance.randint(2, 5))):
        body = "".join(next(operators) if symbol == "o" else symbol for symbol in form)
        short, _, clause = body.partition("/")
        label = f"label{number}" if chance.random() < 0.25 and "o" in form else ""
        if label or clause or chance.random() < 0.9:
            for member in *sorted(set(short) - {"E", "(", ")"}), *filter(None, [label]):
                chance.choice(levels)[1].append(member)
        alternatives.append((short, label))
        if clause:
            alternatives.append((short + clause, label))
            clauses.append(clause[0])
    alternatives = list(dict(alternatives).items())
    chance.shuffle(alternatives)
    return Plain(alternatives, [*levels, ("left", clauses)])


def sentence(chance, plain, size):
    text = "E"
    for _ in range(size):
        at = chance.choice([index for index, symbol in enumerate(text) if symbol == "E"])
        body, _ = chance.choice([each for each in plain.alternatives if "E" in each[0]])
        text = text[:at] + body + text[at + 1 :]
    return text.replace("E", "x")


def disguised(chance, plain):
    """A grammar with the same E nodes, that reaches things through rules, groups and options."""
    rules, numbers = [], itertools.count()

    def named(*bodies):
        name = f"{chance.choice(['R', 'R', '_r'])}{next(numbers)}"
        rules.append(f"{name} -> {' | '.join(bodies)}\n")
        return name

    def hidden(*bodies):
        text = named(*bodies) if chance.random() < 0.6 else f"({' | '.join(bodies)})"
        return hidden(text) if chance.random() < 0.2 else text

    def sequence(symbols):
        if symbols[1:] and chance.random() < 0.3:
            cut = chance.randrange(1, len(symbols))
            sides = [sequence(symbols[:cut]), sequence(symbols[cut:])]
            side = chance.randrange(2)
            sides[side] = hidden(sides[side])
            return " ".join(sides)
        return " ".join(hidden(s) if chance.random() < 0.25 else s for s in symbols)

    def symbols(body):
        """The body in pieces, with adjacent terminals in one piece.

        Moving only some of them into another rule would change the alternative's level.
        """
        runs = ("".join(run) for _, run in itertools.groupby(body, "E".__eq__))
        return list(map(written, runs))

    texts, rest = [], list(plain.alternatives)
    while rest:
        body, label = rest.pop(0)
        pattern = [symbol == "E" for symbol in body]
        related = [b for b, name in rest if name == label and (body in b or b in body) and b[1:]]
        alike = [b for b, name in rest if name == label and [s == "E" for s in b] == pattern]
        alone = len(symbols(body)) - body.count("E") == 1
        if related and body[1:] and chance.random() < 0.7:
            rest.remove((related[0], label))
            short, long = sorted([body, related[0]], key=len)
            clause = sequence(symbols(long[len(short) :]))
            optional = chance.choice([f"({clause})?", f"{hidden(clause)}?", hidden(clause, '""')])
            text = f"{sequence(symbols(short))} {optional}"
        elif alone and chance.random() < 0.8:
            rest = [(b, name) for b, name in rest if name != label or b not in alike]
            columns = zip(*map(symbols, [body, *alike]), strict=True)
            text = sequence([c[0] if c[0] == "E" else hidden(*c) for c in columns])
        else:
            text = sequence(symbols(body))
        text += label and f" => {label}"
        texts.append(named(text) if chance.random() < 0.3 else text)
    return f"E -> {' | '.join(texts)}\n{''.join(rules)}{plain.directives()}"


def any_grammar(chance):
    """The text of arbitrary context-free rules, and the text of precedence levels for them."""
    names = ["E", "A", "B", "_c"][: chance.randint(1, 4)]
    letters = ['"a"', '"b"', '"c"']

    def symbol(depth):
        text = chance.choice(["E", "E", chance.choice(names), *letters])
        if depth and chance.random() < 0.1:
            text = f"({sequence(0)} | {sequence(0)})"
        return text + chance.choice([""] * 12 + ["?", "?", "*", "+"])

    def sequence(depth):
        return (
            " ".join(symbol(depth) for _ in range(chance.choice([0, 1, 1, 2, 2, 3, 3, 4]))) or '""'
        )

    def alternative():
        left, operator, right = map(chance.choice, [names, [*letters, names[-1]], [*names, "E"]])
        forms = [f"{left} {operator} {right}", f"{operator} {right}", sequence(1)]
        return chance.choices(forms, [3, 1, 6])[0] + chance.choice([""] * 8 + [" => l", " => m"])

    rules = "".join(f"{n} -> {alternative()}\n" for n in names for _ in range(chance.randint(1, 3)))
    rules += f'E -> "x"\n%start {chance.choice(["E", "E", *names])}\n'
    levels = [[], [], []]
    for member in *letters, "l", "m":
        if member in rules and chance.random() < 0.9:
            chance.choice(levels).append(member)
    lines = (f"%{chance.choice(['left', 'right'])} {' '.join(each)}\n" for each in levels if each)
    return rules, "".join(lines)


def operator_grammar(chance):
    """Rules and levels for operators that stay ambiguous, amid options, repetitions and cycles."""
    letters = ['"a"', '"b"', '"c"']

    def operator():
        one, other = chance.choices(letters, k=2)
        forms = [one, one, one, "Op", f"{one} {other}?", f"{one}? {other}", f"({one} | {other})"]
        return chance.choice([*forms, f"{one} {other}*", f"({one} | {one} {other})", f"op:{one}"])

    def operand():
        return chance.choice(["E"] * 9 + ["E?", "E+", "P", "x:E", "(E)", "_q"])

    def alternative():
        forms = ["NoN"] * 5 + ["oN", "oN", "No", "N(oN)*", "N(oN)+", "oN(oN)?", "NN", "NT", "P"]
        form = chance.choice([*forms, "E*", "N", "E?o", "(No)*N"])
        pieces = ({"N": operand, "o": operator}.get(each, each.strip)() for each in form)
        return re.sub(r" (?=[?*+])", "", " ".join(pieces)) + chance.choice([""] * 6 + [" => l"])

    listed = [alternative() for _ in range(chance.randint(2, 4))] + ['"x"']
    chance.shuffle(listed)
    rules = (
        f"{chance.choice(['', '', '?'])}E -> {' | '.join(listed)}\n"
        f"P -> {operand()} {operator()} E | {chance.choice(['E', *letters, alternative()])}\n"
        f"T -> {operator()} E | {operator()} {operand()}\n"
        f'_q -> E | {chance.choice(letters)}\nOp -> "a" | "b" {chance.choice(letters)}? | "c"\n'
    )
    if chance.random() < 0.25:
        rules += f'%ignore " "\n%lexical {chance.choice(["E", "P", "T", "Op", "E P", "P T"])}\n'
    levels = [[], [], []]
    for member in *letters, *["l"] * ("=> l" in rules):
        if chance.random() < 0.85:
            chance.choice(levels).append(member)
    kinds = ["left", "left", "right", "right", "precedence"]
    return rules, "".join(f"%{chance.choice(kinds)} {' '.join(e)}\n" for e in levels if e)


def derived(chance, grammar):
    """A random short text of a context-free grammar, or None if the derivation grows too long."""
    text, stack = "", [grammar.start]
    for _ in range(60):
        if not stack or len(text) > 8:
            break
        if (symbol := stack.pop()) in grammar.terminals:
            text += grammar.terminals[symbol].text
        else:
            stack += chance.choice(grammar.nonterminals[symbol]).positive[0].body[::-1]
    return None if stack else text


def brackets(node):
    """The text of a tree, with brackets around each E."""
    if not isinstance(node, Tree):
        return node.text
    inside = "".join(map(brackets, node.children))
    return f"[{inside}]" if node.name == "E" else inside


def yacc_readings(plain, text):
    """The trees that an LR(1) parser finds, in the form that `brackets` gives.

    The parser settles conflicts by precedence as yacc does, and tries both sides of any other.
    """
    ranks = {m: rank for rank, (_, members) in enumerate(plain.levels) for m in members}
    rules = [*plain.alternatives, ("E", "")]
    levels = [next((ranks[m] for m in (n, *b[::-1]) if m in ranks), None) for b, n in rules]
    starts = {body[0] for body, _ in rules} - {"E"}

    def closure(kernel):
        items, work = set(kernel), list(kernel)
        for rule, dot, ahead in work:
            if rules[rule][0][dot : dot + 1] == "E":
                following = rules[rule][0][dot + 1 : dot + 2] or ahead
                aheads = starts if following == "E" else [following]
                fresh = {(r, 0, a) for r in range(len(rules) - 1) for a in aheads} - items
                items |= fresh
                work += fresh
        return items

    def moved(items, symbol):
        return closure([(r, d + 1, a) for r, d, a in items if rules[r][0][d : d + 1] == symbol])

    found, work = [], [([closure([(len(rules) - 1, 0, "$")])], [], text + "$")]
    while work:
        states, values, rest = work.pop()
        shifted = moved(states[-1], rest[0])
        may_shift = bool(shifted)
        for rule, dot, ahead in states[-1]:
            if ahead != rest[0] or dot < len(rules[rule][0]):
                continue
            if rule == len(rules) - 1:
                found += values
                continue
            if shifted and levels[rule] is not None and ahead in ranks:
                tie = plain.levels[ranks[ahead]][0] if levels[rule] == ranks[ahead] else ""
                may_shift &= levels[rule] < ranks[ahead] or tie in ("right", "precedence")
                if levels[rule] < ranks[ahead] or tie in ("right", "nonassoc"):
                    continue
            value = f"[{''.join(values[-dot:])}]"
            state = moved(states[-dot - 1], "E")
            work.append(([*states[:-dot], state], [*values[:-dot], value], rest))
        if may_shift:
            work.append(([*states, shifted], [*values, rest[0]], rest[1:]))
    return sorted(found)
