"""Bison and yacc files. A token becomes a literal of its name, for input that is given as words."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from glrbool.plugin import Builder
from glrbool_readers.emitter import Emitter
from glrbool_readers.end_of_input import EndOfInput
from glrbool_readers.expressions import Expression, joined
from glrbool_readers.tokens import Omissions, Token, bg_names
from glrbool_readers.yacc_tokens import unquoted, yacc_tokens

_Associativity = Literal["left", "right", "nonassoc", "precedence"]

_SYMBOLS = ("name", "string", "character")
_LEVELS: dict[str, _Associativity] = {
    "%left": "left",
    "%right": "right",
    "%nonassoc": "nonassoc",
    "%binary": "nonassoc",
    "%precedence": "precedence",
}
_IN_RULES = ("%empty", "%prec", "%dprec", "%merge", "%expect", "%expect-rr")
_SYNONYMS = {"YYerror": "error"}
_ABOUT_TYPES = ("%type", "%nterm")


@dataclass
class _Alternative:
    head: Token
    opener: Token
    symbols: list[Token] = field(default_factory=list)
    precedence: Token | None = None


def read_yacc(builder: Builder) -> None:
    tokens = list(yacc_tokens(builder))
    sections = [index for index, token in enumerate(tokens) if token.kind == "section"]
    if not sections:
        builder.error((0, 0), "there is no `%%`", "put `%%` between the declarations and the rules")
        return
    file = _File(builder)
    file.declarations(tokens[: sections[0]])
    file.rules([token for token in tokens[sections[0] :] if token.kind != "section"])
    if sections[1:] and builder.text[tokens[-1].span[1] :].strip():
        file.omissions.add("the code after the second %%", tokens[-1].span)
    file.emit()


class _File:
    """Collects a file's declarations and rules, which `emit` then hands to the builder."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._tokens = {"error", "YYerror", "YYEOF", "YYUNDEF"}
        self._ends = {"YYEOF"}  # the names of the token numbered 0
        self._aliases: dict[str, Token] = {}
        self._clashes: set[tuple[str, str]] = set()  # kind and text of tokens that keep quotes
        self._levels: list[tuple[_Associativity, list[Token]]] = []
        self._start: Token | None = None
        self._alternatives: list[_Alternative] = []
        self.omissions = Omissions(builder)

    def declarations(self, tokens: list[Token]) -> None:
        groups: list[list[Token]] = []
        for token in tokens:
            if token.kind == "directive":
                groups.append([token])
            elif token.text == "%{":
                self.omissions.add("prologue code", token.span)
            elif groups:
                groups[-1].append(token)
            elif token.kind != ";":
                message = f"`{token.text}` is in no declaration"
                self._builder.error(token.span, message, "rules come after `%%`")
        for directive, *arguments in groups:
            self._declaration(directive, arguments)

    def _declaration(self, directive: Token, arguments: list[Token]) -> None:
        symbols = [each for each in arguments if each.kind in _SYMBOLS]
        if directive.text in _LEVELS:
            self._declare_tokens(arguments)
            self._levels.append((_LEVELS[directive.text], symbols))
        elif directive.text in ("%token", "%term"):
            self._declare_tokens(arguments)
            for name, alias in pairwise(symbols):
                if alias.kind == "string" and name.kind != "string":
                    self._aliases[unquoted(alias)] = name
        elif directive.text == "%start" and symbols:
            start = self._start = self._start or symbols[0]
            for other in (each for each in symbols if each.text != start.text):
                message = f"{other.text} is a start symbol too, but a parser has only one"
                help = f"it starts from {start.text}, unless you give --start {other.text}"
                self._builder.note(other.span, message, help)
        elif directive.text.replace("_", "-") == "%no-default-prec":
            message = (
                "%no-default-prec is not kept, so some conflicts are settled that Bison leaves"
            )
            help = "an alternative with no %prec has the precedence of its last token here"
            self._builder.note(directive.span, message, help)
        elif directive.text not in _ABOUT_TYPES:
            self.omissions.add(directive.text, directive.span)

    def _declare_tokens(self, arguments: list[Token]) -> None:
        self._tokens.update(each.text for each in arguments if each.kind == "name")
        for name, number in pairwise(arguments):
            if name.kind == "name" and number.kind == "number" and not number.text.strip("0xX"):
                self._ends.add(name.text)

    def rules(self, tokens: list[Token]) -> None:
        rest = [Token("end", "", (0, 0)), *reversed(tokens)]
        current: _Alternative | None = None
        while rest[1:]:
            token = rest.pop()
            if token.kind == "name" and rest[-1].kind == "defines":
                self._alternatives.append(current := _Alternative(token, rest.pop()))
            elif token.kind == "|" and self._alternatives:
                self._alternatives.append(
                    current := _Alternative(self._alternatives[-1].head, token)
                )
            elif token.kind == ";":
                current = None
            elif token.kind == "code":
                self.omissions.add(
                    "semantic predicates" if "?" in token.text else "actions", token.span
                )
            elif token.kind == "directive" and token.text not in _IN_RULES:
                declaration = [token]
                while rest[-1].kind not in (";", "end"):
                    declaration.append(rest.pop())
                self.declarations(declaration)
            elif current is None:
                message = f"`{token.text}` is outside any rule"
                self._builder.error(token.span, message, "a rule starts with `name :`")
                while rest[1:] and rest[-1].kind != ";" and rest[-2].kind != "defines":
                    rest.pop()
            elif token.kind in _SYMBOLS:
                current.symbols.append(token)
            elif token.text == "%prec" and rest[-1].kind in _SYMBOLS:
                current.precedence = rest.pop()
                self._tokens.add(current.precedence.text)
            elif token.kind == "directive" and token.text not in ("%empty", "%prec"):
                self.omissions.add(token.text, token.span)
                if rest[-1].kind == "number":
                    rest.pop()
            elif token.text != "%empty" and not (token.kind == "=" and rest[-1].kind == "code"):
                help = "a rule holds names, strings, characters, actions and `%prec TOKEN`"
                self._builder.error(token.span, f"unexpected `{token.text}`", help)

    def _word(self, token: Token) -> str:
        """The word that stands for a token in the input, or "" for the end of the input."""
        token = self._aliases.get(unquoted(token), token) if token.kind == "string" else token
        if token.kind == "name":
            return "" if token.text in self._ends else _SYNONYMS.get(token.text, token.text)
        text, mark = unquoted(token), "'" if token.kind == "character" else '"'
        return f"{mark}{text}{mark}" if (token.kind, text) in self._clashes else text.strip("\0")

    def _find_clashes(self) -> None:
        """Where `x`, `'x'` and `"x"` are different tokens, the last two keep their quotes."""
        used = [token for _, tokens in self._levels for token in tokens]
        used += (token for each in self._alternatives for token in each.symbols)
        taken = set(self._tokens)
        for kind in "character", "string":
            own = {unquoted(token): token for token in used[::-1] if token.kind == kind}
            own = {
                t: token for t, token in own.items() if kind != "string" or t not in self._aliases
            }
            for text in filter(taken.__contains__, own):
                self._clashes.add((kind, text))
                message = f"another token is spelled {text} too"
                help = f"in the input, write this one with its quotes: {self._word(own[text])}"
                self._builder.note(own[text].span, message, help)
            taken.update(own)

    def emit(self) -> None:
        builder = self._builder
        self._find_clashes()
        names = bg_names(each.head.text for each in self._alternatives)
        labels = self._labels()
        bodies = [self._body(each) for each in self._alternatives]
        choices: dict[str, list[Expression]] = {}
        for each, body in zip(self._alternatives, bodies, strict=True):
            choices.setdefault(each.head.text, []).append(body)
        start = builder.start or (self._start.text if self._start else next(iter(choices), None))
        ends = EndOfInput({name: joined("choice", each) for name, each in choices.items()}, start)
        emitter = Emitter(builder, names, merges=False)
        for each, body in zip(self._alternatives, bodies, strict=True):
            if each.head.text in self._tokens and each.opener.kind == "defines":
                message = f"{each.head.text} is a token, so it cannot have a rule"
                builder.error(each.head.span, message, "declare it with %type, not %token")
            label = labels.get(self._word(each.precedence)) if each.precedence else None
            for reading in ends.removed_from(each.head.text, body):
                emitter.rule(each.head.text, each.head.span, reading, label)
        for associativity, tokens in self._levels:
            members = [
                (builder.literal(self._word(t), t.span), t.span) for t in tokens if self._word(t)
            ]
            members += [(labels[self._word(t)], t.span) for t in tokens if self._word(t) in labels]
            builder.precedence(associativity, members)
        if self._start is not None:
            builder.declare_start(names.get(self._start.text, self._start.text), self._start.span)
        builder.start = builder.start and names.get(builder.start, builder.start)
        self.omissions.report()

    def _labels(self) -> dict[str, str]:
        """A label for each word after `%prec` that has a level. The label carries that level."""
        ranked = {self._word(token) for _, tokens in self._levels for token in tokens}
        overrides = [self._word(each.precedence) for each in self._alternatives if each.precedence]
        spelled = {
            w: w if w.isidentifier() else f"prec_{w.encode().hex()}"
            for w in overrides
            if w in ranked
        }
        bg_name = bg_names(spelled.values())
        return {word: bg_name[label] for word, label in spelled.items()}

    def _body(self, alternative: _Alternative) -> Expression:
        parts = list(map(self._symbol, alternative.symbols))
        return joined("sequence", parts) if parts else Expression("text", alternative.opener.span)

    def _symbol(self, token: Token) -> Expression:
        if token.kind == "name" and token.text not in self._tokens:
            return Expression("name", token.span, text=token.text)
        word = self._word(token)
        if token.kind == "name" and word == "error":
            self.omissions.add('error recovery; "error" is an ordinary word', token.span)
        return Expression("text" if word else "end", token.span, text=word)
