"""Generators of inputs. Each takes a seeded `Random`, and most take a size in characters."""

import json
from collections.abc import Callable
from itertools import count
from random import Random
from string import ascii_lowercase

_KEYWORDS = {"if", "else", "while", "let", "print", "var"}


def word(chance: Random, longest: int = 9) -> str:
    while (
        text := "".join(chance.choices(ascii_lowercase, k=chance.randint(2, longest)))
    ) in _KEYWORDS:
        pass
    return text


def filled(size: int, piece: Callable[[], str]) -> list[str]:
    """Calls `piece` until its results have at least `size` characters in all."""
    pieces = []
    while size > 0:
        pieces.append(piece())
        size -= len(pieces[-1])
    return pieces


def json_text(chance: Random, size: int) -> str:
    def value(depth: int) -> object:
        roll = chance.random()
        if depth and roll < 0.2:
            return record(depth - 1)
        if depth and roll < 0.35:
            return [value(depth - 1) for _ in range(chance.randint(0, 6))]
        texts = " ".join(word(chance) for _ in range(chance.randint(1, 3)))
        return chance.choice([texts, texts, chance.randint(0, 10**6), chance.random(), True, None])

    def record(depth: int) -> object:
        return {word(chance): value(depth) for _ in range(chance.randint(2, 7))}

    return "[" + ",\n".join(filled(size, lambda: json.dumps(record(3)))) + "]"


def statements(chance: Random, size: int) -> str:
    names = [word(chance) for _ in range(300)] + ["iffy", "letter", "printer"]

    def expression(depth: int) -> str:
        roll = chance.random()
        if depth and roll < 0.5:
            return f"{expression(depth - 1)} {chance.choice('+-*/')} {expression(depth - 1)}"
        if depth and roll < 0.6:
            return f"({expression(depth - 1)})"
        return chance.choice(names) if chance.random() < 0.7 else str(chance.randint(0, 999))

    def statement(depth: int) -> str:
        roll = chance.random()
        if depth and roll < 0.25:
            head = f"{chance.choice(['if', 'while'])} ({expression(2)}) "
            tail = f" else {block(depth - 1)}" if head[0] == "i" and roll < 0.1 else ""
            return f"{head}{block(depth - 1)}{tail}\n"
        name = chance.choice(names)
        return f"{chance.choice([f'let {name} =', f'{name} =', 'print'])} {expression(3)};\n"

    def block(depth: int) -> str:
        return "{\n" + "".join(statement(depth) for _ in range(chance.randint(1, 4))) + "}"

    return "".join(filled(size, lambda: statement(2)))


def blocks(chance: Random, size: int) -> str:
    """A program for the bundled grammar `blocks`."""

    def value(depth: int) -> str:
        roll = chance.random()
        if depth and roll < 0.4:
            return f"{value(depth - 1)} {chance.choice('+-*/')} {value(depth - 1)}"
        if depth and roll < 0.6:
            return f"_{word(chance)}({value(depth - 1)}, {value(depth - 1)})"
        return chance.choice([f"_{word(chance)}", str(chance.randint(0, 999)), f'"{word(chance)}"'])

    def statement(depth: int) -> str:
        margin = "    " * depth
        if depth < 4 and chance.random() < 0.3:
            body = "".join(statement(depth + 1) for _ in range(chance.randint(1, 4)))
            return f"{margin}{chance.choice(['if', 'while'])} {value(2)}:\n{body}"
        return f"{margin}_{word(chance)} = {value(3)}\n"

    return "".join(filled(size, lambda: statement(0)))


def xml_text(chance: Random, size: int) -> str:
    def item() -> str:
        name, text = word(chance), f"{word(chance)} {word(chance)}"
        kinds = [f'<{name} id="{word(chance)}">{text} &amp; ]</{name}>'] * 4
        kinds += [f"<!-- {text} -->", f"<?p{name} {text}?>", f"<![CDATA[<{text}>]]>", f"<{name}/>"]
        return chance.choice(kinds) + "\n"

    return f'<?xml version="1.0"?>\n<list>\n{"".join(filled(size, item))}</list>\n'


def toml_text(chance: Random, size: int) -> str:
    """A TOML document. No key occurs twice, since `tomllib` would reject that."""
    keys = (f"{word(chance, 5)}{number}" for number in count())

    def line() -> str:
        values = [f'"{word(chance)} {word(chance)}"', str(chance.randint(0, 10**6)), "3.25", "true"]
        values += ["2024-05-27T07:32:00Z", f"[1, 2, '{word(chance)}']"]
        key = next(keys)
        lines = [f"{key} = {value}" for value in values]
        return chance.choice([*lines, f"[{key}.{word(chance)}]", f"# {word(chance)}"]) + "\n"

    return "".join(filled(size, line))


def program(chance: Random, size: int) -> str:
    """A program for the bundled grammar `declarations`.

    A third of the statements declare a name, which stays in scope to the end.
    """
    names = ["a"]

    def statement() -> str:
        if chance.random() < 1 / 3 and (name := word(chance, 4)) not in names:
            names.append(name)
            return f"var {name};\n"
        left, right = chance.choices(names, k=2)
        return chance.choice([f"{left} = {right} + 1;\n", f"while ({left}) {{ {right} = 2; }}\n"])

    return "var a;\n" + "".join(filled(size, statement))


def large_grammar(chance: Random, rules: int) -> tuple[str, list[str]]:
    """A grammar with the shape of a treebank's, and a sentence of it."""
    names = [f"N{number}" for number in range(rules // 20)]
    words = [f"w{number}" for number in range(rules // 5)]
    lines = ['N0 -> "the" N1 "runs"', 'N1 -> "dog"']
    for number in range(rules - len(lines)):
        body = [
            chance.choice(names) if chance.random() < 0.55 else f'"{chance.choice(words)}"'
            for _ in range(chance.randint(2, 5))
        ]
        lexical = f'"{chance.choice(words)}"'
        lines.append(
            f"{names[number % len(names)]} -> {lexical if number < rules // 5 else ' '.join(body)}"
        )
    return "\n".join(lines), ["the", "dog", "runs"]
