"""What the readers share for scanning: tokens, a cursor over them, and legal `.bg` names."""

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
    """Abandons the rest of a rule, after its error has been reported to the builder."""


class Cursor:
    """Steps through the tokens of one rule. After the last, `next` is a token of kind "end"."""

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
        """Consume and return the next token if it is of one of these kinds."""
        if self.next.kind not in kinds:
            return None
        self.last = self._rest.pop()
        return self.last

    def since(self, first: Token) -> Span:
        """The span from `first` to the last token taken."""
        return first.span[0], self.last.span[1]

    def enter(self, levels: int) -> None:
        """Enter groups, or leave them if `levels` is negative, within the limit on nesting."""
        self._depth += levels
        self.builder.enforce("max_nesting", self._depth, "the nesting of groups", self.last.span)

    def fail(self, span: Span, message: str, help: str) -> Unreadable:
        """Report an error, and return the exception for the caller to raise."""
        if self.next.kind != "stray":  # a stray character has been reported already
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
    """The token at an offset. `hints` has the help to give for a character that starts no token.

    The token's kind is the name of the pattern's group that matched. For the group "mark", the
    kind is the token's own text.
    """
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
    """The tokens of each rule. A rule starts at a name followed by a token of kind "defines"."""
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
    """Maps each name to a distinct name that is legal in `.bg`.

    A leading `_` is dropped, since in `.bg` it would leave the rule's nodes out of the tree.
    """
    chosen = {name: name for name in names}
    taken = set(chosen)
    for name in chosen:
        legal = re.sub(r"[^\w-]|-(?!\w)", "_", name).lstrip("_-")
        legal = legal if legal[:1].isalpha() and legal != "ε" else f"n{legal}"
        while legal != name and legal in taken:
            legal += "_"
        taken.add(legal)
        chosen[name] = legal
    return chosen
