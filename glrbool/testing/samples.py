"""Small random grammars for property tests, and the steps that shrink a failing one.

A *sketch* is a grammar as plain lists, which are easy to take apart. `written` turns a sketch into
`.bg` text.
"""

import random
from collections.abc import Iterator
from itertools import product
from typing import Literal

Family = Literal["context-free", "boolean", "terminals", "conditions", "dependent"]
# Each rule is its head and its conjuncts, and each conjunct is (negated, body).
Sketch = list[tuple[str, list[tuple[bool, tuple[str, ...]]]]]

_LETTERS = ['"a"', '"b"']
_OVERLAPPING = [*_LETTERS, '"ab"', "/a+/", "/[ab]/", "/[ab]+/", "/b*/", "/a(?!b)/"]
_NOT_BEFORE = [*_LETTERS, *_LETTERS, '"a" !"b"', '"b" !("a" | "b")', "/[ab]/ !/./s"]
_REGEX_CONDITIONS = ["@/a.*/", "@/.*b/", "@/..?/", r"@/(.).*\1/"]
# A field, and a terminal that uses it. As hexadecimal digits, the letters are 10 and 11.
_DEPENDENT = [
    ("x:/[ab]/", "=x"),
    ("x:/[ab]+/", "=x"),
    ("x:/a*/", "=x"),
    ("x:/[ab]/", "/[ab]/{x:hex-10}"),
    ("x:/[ab]/", '"a"{x:hex-9}'),
    ("x:/[ab]/", "... =x"),
    ('"a"', '... "b"'),
]


def sketch(rng: random.Random, family: Family) -> Sketch:
    """A random grammar over the letters a and b, with up to three nonterminals.

    The grammar may be one that `Parser` refuses, for example for a negatively fed cycle.
    """
    names = "SAB"[: rng.randint(1, 3)]
    terminals = {"terminals": _OVERLAPPING, "conditions": _NOT_BEFORE}.get(family, _LETTERS)

    def body() -> tuple[str, ...]:
        length = rng.choice([0, 1, 1, 2, 2, 2, 3])
        symbols = [rng.choice(names if rng.random() < 0.4 else terminals) for _ in range(length)]
        if family == "dependent" and rng.random() < 0.5:
            (field, use), cut = rng.choice(_DEPENDENT), rng.randint(0, 1)
            symbols = [*symbols[:cut], field, *symbols[cut:1], use, *symbols[2:]]
        return tuple(symbols)

    def rule() -> list[tuple[bool, tuple[str, ...]]]:
        others = 0 if family == "context-free" else rng.choice([0, 0, 1, 1, 2])
        conjuncts = [(False, body()), *((rng.random() < 0.65, body()) for _ in range(others))]
        if family == "conditions" and rng.random() < 0.4:
            conjuncts.append((rng.random() < 0.3, (rng.choice(_REGEX_CONDITIONS),)))
        return conjuncts

    return [(name, rule()) for name in names for _ in range(rng.randint(1, 3))]


def written(rules: Sketch) -> str:
    """A sketch in the `.bg` notation."""
    lines = []
    for head, conjuncts in rules:
        texts = ("~ " * negated + (" ".join(body) or '""') for negated, body in conjuncts)
        lines.append(f"{head} -> {' & '.join(texts)}\n")
    return "".join(lines)


def smaller(rules: Sketch) -> Iterator[Sketch]:
    """Every sketch that is one step simpler than `rules`.

    A step removes a rule, a conjunct or a symbol, or replaces a symbol with a plain letter.
    """
    for index, (head, conjuncts) in enumerate(rules):
        before, after = rules[:index], rules[index + 1 :]
        yield before + after
        for place, (negated, body) in enumerate(conjuncts):
            left, right = conjuncts[:place], conjuncts[place + 1 :]
            if any(not sign for sign, _ in left + right):
                yield [*before, (head, left + right), *after]
            for position, symbol in enumerate(body):
                letters = [] if symbol in _LETTERS else [(letter,) for letter in _LETTERS]
                for replacement in (), *letters:
                    changed = (negated, body[:position] + replacement + body[position + 1 :])
                    yield [*before, (head, [*left, changed, *right]), *after]


def strings(alphabet: str, longest: int) -> list[str]:
    """Every string over `alphabet` of at most `longest` characters, shortest first."""
    return ["".join(w) for length in range(longest + 1) for w in product(alphabet, repeat=length)]
