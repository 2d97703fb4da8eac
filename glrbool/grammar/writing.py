"""From a grammar back to `.bg` text."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from glrbool.runtime.excerpts import quote

if TYPE_CHECKING:
    from glrbool.grammar.model import Grammar, Lexis

_WIDTH = 100


def as_bg(grammar: "Grammar") -> str:
    """Text that reads back as the same grammar, with imports and templates written out."""
    unwritten = {*grammar.helpers, *grammar.lexis.layout}  # reading the text makes these again
    names = [head for head in grammar.nonterminals if head not in unwritten]
    lines = [f"%start {grammar.start}"] if grammar.start != names[0] else []
    lines += (_rule(grammar, name) for name in names)
    lines += [f"%ignore {terminal.spelling}" for terminal in grammar.ignore]
    lines += _directives(grammar.lexis)
    lines += map(str, grammar.precedence)
    lines += (" ".join(["%allow", *each]) for each in grammar.allowed)
    for directive, accepted in ("%accept", True), ("%reject", False):
        lines += [
            f"{directive} {quote(e.text)}" for e in grammar.examples if e.accepted is accepted
        ]
    return "\n".join(lines) + "\n"


def _rule(grammar: "Grammar", name: str) -> str:
    texts = [rule.text for rule in grammar.nonterminals[name]]
    head = "?" * (grammar.form(name) == "collapsing") + name
    line = f"{head} -> {' | '.join(texts)}"
    return line if len(line) <= _WIDTH else f"{head} -> " + f"\n{' ' * len(head)}  | ".join(texts)


def _directives(lexis: "Lexis") -> Iterator[str]:
    if lexis.reads_bytes:
        yield "%bytes"
    yield from _wrapped("%token", [*lexis.tokens, *(each.spelling for each in lexis.literals)])
    listed = {
        "%ignore": lexis.ignored,
        "%word": [lexis.word.spelling] if lexis.word else [],
        "%indent": [*lexis.layout, *(bracket.spelling for bracket in lexis.brackets)],
        "%lexical": lexis.lexical,
    }
    yield from (" ".join([name, *arguments]) for name, arguments in listed.items() if arguments)
    if lexis.longest and not lexis.layout:
        yield "%longest"
    if lexis.caseless is not None:
        yield " ".join(["%caseless", *lexis.caseless])


def _wrapped(directive: str, arguments: Iterable[str]) -> list[str]:
    """Lines that fit the width, each of which repeats the directive. None without arguments."""
    lines: list[str] = []
    for each in arguments:
        if not lines or len(f"{lines[-1]} {each}") > _WIDTH:
            lines.append(directive)
        lines[-1] += f" {each}"
    return lines
