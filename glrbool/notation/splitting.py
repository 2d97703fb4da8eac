"""From the lexemes of a `.bg` file to its rules and directives."""

from typing import NamedTuple

from glrbool.linking.builder import Builder
from glrbool.notation.lexer import Lexeme, lexemes


class Block(NamedTuple):
    """One rule as it is written: `?Name<parameters> -> body`. `collapses` tells of the `?`."""

    name: Lexeme
    parameters: list[Lexeme]
    collapses: bool
    arrow: Lexeme
    body: list[Lexeme]


def split(builder: Builder) -> tuple[list[Block], list[list[Lexeme]]]:
    """The rules and the directives of a file. A directive is a list of lexemes, its name first.

    A directive ends with its line. A rule ends at a `;`, at a directive, or where the next rule
    begins. That is known only at the next arrow, so the new rule's head is then taken back from the
    lexemes before the arrow.
    """
    blocks: list[Block] = []
    directives: list[list[Lexeme]] = []
    # Runs of lexemes outside any rule. Each is an error, unless it turns out to be a rule's head.
    loose: list[list[Lexeme]] = [[]]
    current = loose[0]
    for lexeme in lexemes(builder):
        in_directive = bool(directives) and current is directives[-1]
        if lexeme.kind == "directive":
            directives.append(current := [lexeme])
        elif lexeme.kind in ("newline", "end"):
            if in_directive:
                loose.append(current := [])
        elif in_directive:
            current.append(lexeme)
        elif lexeme.kind == ";":
            loose.append(current := [])
        elif lexeme.kind == "arrow" and (block := _take_head(builder, current, lexeme)):
            blocks.append(block)
            current = block.body
        else:
            current.append(lexeme)
    for first, *_ in filter(None, loose):
        if first.kind != "stray":
            message = f"`{first.text}` is outside any rule"
            builder.error(first.span, message, "a rule starts with `Name ->`")
    return blocks, directives


def _take_head(builder: Builder, before: list[Lexeme], arrow: Lexeme) -> Block | None:
    """Remove a rule's head from the end of the lexemes before its arrow."""
    index, inside = len(before) - 1, []
    if before and before[-1].kind == ">":
        while index > 0 and before[index].kind not in ("<", "arrow"):
            index -= 1
        inside, index = before[index + 1 : -1], index - 1
    if index < 0 or before[index].kind != "name":
        return None
    name, parameters = before[index], [each for each in inside if each.kind == "name"]
    if before[-1].kind == ">":
        expected = ["name", ","] * len({each.text for each in parameters})
        if not inside or [each.kind for each in inside] != expected[:-1]:
            span = (before[index + 1].span[0], before[-1].span[1])
            message = "a template's parameters are different names, with commas between them"
            builder.error(
                span, message, "write, for example: List<X, Separator> ->", "bad-template"
            )
    collapses = index > 0 and _is_collapse_mark(builder.text, before[index - 1], name)
    del before[index - collapses :]
    return Block(name, parameters, collapses, arrow, [])


def _is_collapse_mark(text: str, mark: Lexeme, name: Lexeme) -> bool:
    """Whether `mark` is the `?` of `?Name ->`: it starts its line and touches the name.

    Any other `?` before a head belongs to the previous rule, and makes its last symbol optional.
    """
    if mark.kind != "?" or mark.span[1] != name.span[0]:
        return False
    offset = mark.span[0]
    while offset and text[offset - 1] in " \t\ufeff":
        offset -= 1
    return not offset or text[offset - 1] in "\r\n"
