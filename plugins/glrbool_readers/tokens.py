"""The tokens of a foreign notation, and its names made fit for `.bg`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from glrbool.plugin import Builder, quote

Span = tuple[int, int]


class Token(NamedTuple):
    kind: str
    text: str
    span: Span


class Unreadable(Exception):
    """The fault is already reported, and the rest of the rule is skipped."""


class Cursor:
    """The tokens of one rule. Past the last, it gives a token of the kind "end"."""

    def __init__(self, builder: Builder, tokens: list[Token], before: Token) -> None:
        self.builder = builder
        self.last = before
        self._rest = [Token("end", "", (tokens or [before])[-1].span), *reversed(tokens)]
        self._depth = 0

    @property
    def next(self) -> Token:
        return self._rest[-1]

    def peek(self) -> Token:
        """The token after the next."""
        return self._rest[-2:][0]

    def take(self, *kinds: str) -> Token | None:
        if self.next.kind not in kinds:
            return None
        self.last = self._rest.pop()
        return self.last

    def since(self, first: Token) -> Span:
        return first.span[0], self.last.span[1]

    def enter(self, levels: int) -> None:
        self._depth += levels
        self.builder.enforce("max_nesting", self._depth, "the nesting of groups", self.last.span)

    def fail(self, span: Span, message: str, help: str) -> Unreadable:
        if self.next.kind != "stray":  # which has had its own error
            self.builder.error(span, message, help)
        return Unreadable()

    def unexpected(self, wanted: str) -> Unreadable:
        found = f"`{self.next.text}`" if self.next.text else "the end of the rule"
        return self.fail(self.next.span, f"unexpected {found}", f"{wanted} should come here")


class Omissions:
    """What a reader leaves out. Each kind gets one note, at its first place."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._spans: dict[str, list[Span]] = {}

    def add(self, what: str, span: Span) -> None:
        self._spans.setdefault(what, []).append(span)

    def report(self) -> None:
        for what, ((start, end), *others) in self._spans.items():
            more = f", here and in {len(others)} more" if others else ""
            self._builder.note((start, min(end, start + 40)), f"left out: {what}{more}")


def token_at(
    builder: Builder, pattern: re.Pattern[str], text: str, offset: int, hints: dict[str, str]
) -> Token:
    """Its kind is the name of the pattern's group, or for a "mark" its own text."""
    if not (found := pattern.match(text, offset)):
        return _stray(builder, offset, hints)
    kind = found[0] if found.lastgroup == "mark" else str(found.lastgroup)
    return Token(kind, found[0], found.span())


def _stray(builder: Builder, offset: int, hints: dict[str, str]) -> Token:
    """Report a character that starts no token. The rest of its line is passed over."""
    character = builder.text[offset]
    message, help = f"{quote(character)} means nothing here", hints.get(character, "remove it")
    if character in "\u2018\u2019\u201c\u201d":
        message, help = "these are curly quotes", "use straight ones"
    elif character in "\"'":
        message, help = "this string is never closed", hints.get(character, "close it on its line")
    builder.error((offset, offset + 1), message, help)
    end = builder.text.find("\n", offset + 1)
    return Token("stray", character, (offset, len(builder.text) if end < 0 else end))


def split_rules(builder: Builder, tokens: list[Token], example: str) -> list[list[Token]]:
    """Cut before each name that a token of the kind "defines" follows."""
    starts = [
        index
        for index, token in enumerate(tokens[:-1])
        if token.kind == "name" and tokens[index + 1].kind == "defines"
    ]
    if tokens and starts[:1] != [0] and all(token.kind != "stray" for token in tokens[:2]):
        message = f"`{tokens[0].text}` is outside any rule"
        builder.error(tokens[0].span, message, f"a rule starts with `{example}`")
    return [tokens[start:end] for start, end in zip(starts, [*starts[1:], None], strict=False)]


def bg_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct `.bg` name for each. A leading `_` goes, as it would hide the rule's nodes."""
    chosen = {name: name for name in names}
    taken = set(chosen)
    for name in chosen:
        fit = re.sub(r"[^\w-]|-(?!\w)", "_", name).lstrip("_-")
        fit = fit if fit[:1].isalpha() and fit != "ε" else f"n{fit}"
        while fit != name and fit in taken:
            fit += "_"
        taken.add(fit)
        chosen[name] = fit
    return chosen
