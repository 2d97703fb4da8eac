"""The bundled grammars, against plain Python."""

import json
import random
import re

import pytest

from glrbool import Grammar, Parser, Transformer, lint
from glrbool.host.imports import bundled_names
from glrbool.testing.samples import strings


@pytest.mark.parametrize("name", bundled_names())
def test_each_is_explained_clean_and_passes_its_examples(name, engine):
    grammar = Grammar.bundled(name)
    parser = Parser(grammar, engine=engine)
    assert grammar.source.text.startswith("# ") and lint(grammar) == []
    assert {each.accepted for each in grammar.examples} == {True, False}
    for text, accepted, _ in grammar.examples:
        given = text.encode("latin-1") if grammar.lexis.reads_bytes else text
        assert parser.accepts(given) == accepted, text


@pytest.mark.parametrize(
    ("name", "alphabet", "longest", "member"),
    [
        ("anbncn", "abc", 6, lambda w: w == "".join(c * (len(w) // 3) for c in "abc")),
        ("ww", "ab", 8, lambda w: w == w[: len(w) // 2] * 2),
        ("wcw", "abc", 6, lambda w: re.fullmatch(r"([ab]*)c\1", w)),
        ("powers-of-two", "a", 40, lambda w: len(w).bit_count() == 1),
        ("powers-of-four", "a", 40, lambda w: len(w) in (1, 4, 16)),
    ],
)
def test_classic_languages(name, alphabet, longest, member):
    parser = Parser(Grammar.bundled(name))
    assert [w for w in strings(alphabet, longest) if parser.accepts(w) != bool(member(w))] == []


def damaged(chance, text, characters):
    """The text, or half the time the text with one character added, changed or removed."""
    if chance.random() < 0.5:
        return text
    cut = chance.randrange(len(text) + 1)
    return text[:cut] + chance.choice(["", *characters]) + text[cut + chance.randint(0, 1) :]


def agree(name, texts, member):
    parser = Parser(Grammar.bundled(name))
    answers = {text: member(text) for text in texts}
    assert [text for text in answers if parser.accepts(text) != answers[text]] == []
    assert 0.15 < sum(answers.values()) / len(answers) < 0.85
    assert all(parser.forest(text).count() == 1 for text in [t for t in answers if answers[t]][:30])


def test_json():
    chance = random.Random(1)

    def value(depth):
        leaves = [None, True, -1.5e-7, 10, 'a"\\\n\u00e9', ""]
        inner = [[value(depth - 1), value(depth - 1)], {"k": value(depth - 1)}, []] if depth else []
        return chance.choice(leaves + inner * 2)

    def loads(text):
        try:
            return json.loads(text) is None or True
        except ValueError:
            return False

    agree(
        "json", [damaged(chance, json.dumps(value(2)), '0,"\\e.\t\x01]') for _ in range(600)], loads
    )


def test_tags():
    chance = random.Random(2)

    def element(depth):
        name = "".join(chance.choices("abz", k=chance.randint(1, 3)))
        parts = (element(depth - 1) if depth and chance.random() < 0.6 else "ab" for _ in range(2))
        return f"<{name}>{''.join(parts)}</{name}>"

    def is_nested(text):
        while (inner := re.sub(r"<([a-z]+)>[a-z!]*</\1>", "!", text)) != text:
            text = inner
        return text == "!"

    agree("tags", [damaged(chance, element(2), "abz</>") for _ in range(200)], is_nested)


class Checker:
    """An ordinary recursive-descent checker of the language of `declarations`."""

    def __init__(self, text):
        self.rest = ["", *re.findall(r"[a-z]+|[0-9]+|\S", text)[::-1]]
        self.scopes = [set()]

    def take(self, token):
        return self.rest[-1] == token and self.rest.pop() is not None

    def name(self, declaring=False):
        name = self.rest.pop() if self.rest[1:] else ""
        if not name.isalpha() or name in ("var", "if", "while"):
            return False
        if declaring:
            return name not in self.scopes[-1] and not self.scopes[-1].add(name)
        return any(name in scope for scope in self.scopes)

    def sum(self):
        if self.take("("):
            term = self.sum() and self.take(")")
        else:
            term = self.take(self.rest[-1]) if self.rest[-1].isdigit() else self.name()
        return term and (not self.take("+") or self.sum())

    def statements(self, closer):
        self.scopes.append(set())
        while not self.take(closer):
            if not self.statement():
                return False
        return self.scopes.pop() is not None

    def statement(self):
        if self.take("var"):
            return self.name(declaring=True) and self.take(";")
        if self.take("if") or self.take("while"):
            head = self.take("(") and self.sum() and self.take(")")
            return head and self.take("{") and self.statements("}")
        if self.take("{"):
            return self.statements("}")
        return self.name() and self.take("=") and self.sum() and self.take(";")


def test_declarations():
    chance = random.Random(3)

    def block(depth, visible):
        tokens, visible = [], list(visible)
        for _ in range(chance.randint(1, 3)):
            fresh = chance.choice(["a", "b", "ab", "ba", "aa", "iffy", "varx", "v", "whil"])
            left, right = (chance.choice(visible * 9 + [fresh]) for _ in range(2))
            roll = chance.random()
            if roll < 0.4 or not visible:
                visible.append(fresh)
                tokens += ["var ", fresh, ";"]
            elif roll < 0.7 or not depth:
                tokens += [left, "=", *chance.choice([[right], ["(", right, "+", "12", ")"]]), ";"]
            else:
                tokens += chance.choice([[], ["if", "(", left, ")"], ["while", "(", left, ")"]])
                tokens += ["{", *block(depth - 1, visible), "}"]
        return tokens

    def program():
        text = "".join(token + chance.choice(["", "", " ", "\n "]) for token in block(2, []))
        return damaged(chance, text, "abe {}")

    agree(
        "declarations", [program() for _ in range(300)], lambda text: Checker(text).statements("")
    )


def test_calculator():
    class Spell(Transformer):
        def Expression(self, *parts):
            return f"({''.join(map(str, parts))})"

    chance = random.Random(4)
    parser = Parser(Grammar.bundled("calculator"))
    for _ in range(100):
        operands = chance.choices(["1.5", "2.0", "-2.0", "(1.0 + 0.5)"], k=3)
        text = "{} {a} {} {b} {}".format(
            *operands, a=chance.choice("+-*/^"), b=chance.choice("+-*/^")
        )
        grouped = Spell().transform(parser.parse(text, ambiguity="error"))
        assert eval(grouped.replace("^", "**")) == eval(text.replace("^", "**")), text
