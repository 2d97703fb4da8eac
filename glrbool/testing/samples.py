"""Small random grammars from a seed, and the ways to make one smaller."""

import random
from collections.abc import Iterator
from itertools import product
from typing import Literal

Family = Literal["context-free", "boolean", "terminals", "conditions"]
Sketch = list[tuple[str, list[tuple[bool, tuple[str, ...]]]]]  # heads with (negated, body) pairs

_LETTERS = ['"a"', '"b"']
_OVERLAPPING = [*_LETTERS, '"ab"', "/a+/", "/[ab]/", "/[ab]+/", "/b*/", "/a(?!b)/"]
_LOOKING = [*_LETTERS, *_LETTERS, '"a" !"b"', '"b" !("a" | "b")', "/[ab]/ !/./s"]
_TESTS = ["@/a.*/", "@/.*b/", "@/..?/", r"@/(.).*\1/"]


def sketch(chance: random.Random, family: Family) -> Sketch:
    names = "SAB"[: chance.randint(1, 3)]
    terminals = {"terminals": _OVERLAPPING, "conditions": _LOOKING}.get(family, _LETTERS)

    def body() -> tuple[str, ...]:
        length = chance.choice([0, 1, 1, 2, 2, 2, 3])
        return tuple(
            chance.choice(names if chance.random() < 0.4 else terminals) for _ in range(length)
        )

    def rule() -> list[tuple[bool, tuple[str, ...]]]:
        others = 0 if family == "context-free" else chance.choice([0, 0, 1, 1, 2])
        conjuncts = [(False, body()), *((chance.random() < 0.65, body()) for _ in range(others))]
        if family == "conditions" and chance.random() < 0.4:
            conjuncts.append((chance.random() < 0.3, (chance.choice(_TESTS),)))
        return conjuncts

    return [(name, rule()) for name in names for _ in range(chance.randint(1, 3))]


def written(rules: Sketch) -> str:
    lines = []
    for head, conjuncts in rules:
        texts = ("~ " * negated + (" ".join(body) or '""') for negated, body in conjuncts)
        lines.append(f"{head} -> {' & '.join(texts)}\n")
    return "".join(lines)


def smaller(rules: Sketch) -> Iterator[Sketch]:
    """Each sketch with one rule, conjunct or symbol fewer, or with a letter for another symbol."""
    for index, (head, conjuncts) in enumerate(rules):
        before, after = rules[:index], rules[index + 1 :]
        yield before + after
        for place, (negated, body) in enumerate(conjuncts):
            left, right = conjuncts[:place], conjuncts[place + 1 :]
            if any(not sign for sign, _ in left + right):
                yield [*before, (head, left + right), *after]
            for cut, symbol in enumerate(body):
                letters = [] if symbol in _LETTERS else [(letter,) for letter in _LETTERS]
                for filling in (), *letters:
                    changed = (negated, body[:cut] + filling + body[cut + 1 :])
                    yield [*before, (head, [*left, changed, *right]), *after]


def strings(alphabet: str, longest: int) -> list[str]:
    return ["".join(w) for length in range(longest + 1) for w in product(alphabet, repeat=length)]
