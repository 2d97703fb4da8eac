"""The `.bg` reader. It goes on after a fault, so that one run reports them all."""

import re
from dataclasses import dataclass, field
from typing import cast, get_args

from glrbool.diagnostics import suggest
from glrbool.grammar.builder import Builder, Span, Term
from glrbool.grammar.model import Associativity
from glrbool.notation.lexer import Lexeme, lexemes, unquote

_SYMBOLS = ("name", "literal", "regex")
_LEVELS = get_args(Associativity)
_DIRECTIVES = {  # the kinds of argument that each takes, and an example
    "%start": ({"name"}, "Name"),
    "%ignore": ({"regex", "literal", "name"}, "/\\s+/"),
    "%token": ({"name"}, "Name"),
    "%word": ({"regex"}, "/\\w/"),
    "%longest": (set(), ""),
    "%indent": ({"name", "literal"}, 'Newline Indent Dedent "(" ")"'),
    "%lexical": ({"name"}, "Name"),
    "%caseless": ({"literal"}, '"select" "from"'),
    "%accept": ({"literal"}, '"text"'),
    "%reject": ({"literal"}, '"text"'),
    **{f"%{level}": ({"literal", "regex", "name"}, '"+" label') for level in _LEVELS},
}


def read_bg(builder: Builder) -> None:
    """Split the text into directives, which end with their line, and rules."""
    rules: list[list[Lexeme]] = [[]]
    directives: list[list[Lexeme]] = []
    current = rules[0]
    for lexeme in lexemes(builder):
        if lexeme.kind == "directive":
            directives.append(current := [lexeme])
        elif lexeme.kind in ("newline", "end"):
            if directives and current is directives[-1]:
                rules.append(current := [])
        elif lexeme.kind == "arrow" and current is rules[-1] and current[-1:]:
            if current[-1].kind == "name":
                rules.append(current := [current.pop()])
            current.append(lexeme)
        else:
            current.append(lexeme)
            if lexeme.kind == ";" and current is rules[-1]:
                current.pop()
                rules.append(current := [])
    for rule in filter(None, rules):
        if [lexeme.kind for lexeme in rule[:2]] == ["name", "arrow"]:
            _RuleReader(builder, rule[0], rule[1]).read(rule[2:])
        elif rule[0].kind != "stray":
            message = f"`{rule[0].text}` is outside any rule"
            builder.error(rule[0].span, message, "a rule starts with `Name ->`")
    starts = [directive[0] for directive in directives if directive[0].text == "%start"]
    for again in starts[1:]:
        builder.error(again.span, "the start symbol is already given", "keep one %start")
    for name, *arguments in directives:
        _read_directive(builder, name, arguments)


def _read_directive(builder: Builder, name: Lexeme, arguments: list[Lexeme]) -> None:
    if name.text not in _DIRECTIVES:
        help = suggest(name.text, _DIRECTIVES) or f"the directives are {', '.join(_DIRECTIVES)}"
        builder.error(name.span, f"{name.text} is not a directive", help)
        return
    kinds, example = _DIRECTIVES[name.text]
    usage = f"write it on a line of its own, as in: {name.text} {example}".rstrip()
    if arguments and arguments[-1].kind == ";":
        arguments.pop()
    extra = arguments[1:] if name.text in ("%start", "%word") else []
    wrong = [each for each in arguments if each.kind not in kinds] + extra
    if wrong or not (arguments or name.text in ("%longest", "%caseless")):
        if not wrong:
            builder.error(name.span, f"{name.text} has nothing after it", usage)
        elif wrong[0].kind != "stray":
            builder.error(wrong[0].span, f"{name.text} cannot take `{wrong[0].text}`", usage)
    elif name.text == "%start":
        builder.declare_start(arguments[0].text, arguments[0].span)
    elif name.text in ("%accept", "%reject"):
        for each in arguments:
            builder.example(unquote(builder, each), name.text == "%accept", each.span)
    else:
        members = []
        for each in arguments:
            if symbol := each.text if each.kind == "name" else _terminal(builder, each):
                members.append((symbol, each.span))
            else:
                builder.error(each.span, f"{name.text} cannot take the empty string", usage)
        if name.text[1:] in _LEVELS:
            builder.precedence(cast(Associativity, name.text[1:]), members)
            return
        names = {each.text for each in arguments if each.kind == "name"}
        if name.text == "%ignore":
            for symbol in (symbol for symbol, _ in members if symbol not in names):
                builder.ignore(symbol)
        for each in arguments if name.text != "%indent" else ():
            if each.kind == "name":
                builder.name(each.text, each.span)
        builder.directive(name.text, name.span, members)


def _terminal(builder: Builder, lexeme: Lexeme) -> str:
    if lexeme.kind == "literal":
        text = unquote(builder, lexeme)
        return builder.literal(text, lexeme.span, ignore_case=lexeme.text.endswith("i"))
    pattern, _, flags = lexeme.text[1:].rpartition("/")
    return builder.regex(pattern, lexeme.span, flags)


@dataclass
class _Group:
    """What has been read since an open parenthesis, or since the arrow."""

    opener: Lexeme
    after: Lexeme  # the mark before the conjunct that is being read
    alternatives: list[list[Term]] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    symbols: list[tuple[str, Span]] = field(default_factory=list)
    negation: Lexeme | None = None


class _RuleReader:
    """Reads a right side. Open groups are kept on a list, so nesting costs no recursion."""

    def __init__(self, builder: Builder, head: Lexeme, arrow: Lexeme) -> None:
        self._builder = builder
        self._head = head
        self._groups = [_Group(arrow, arrow)]
        self._labels: dict[int, str] = {}

    def read(self, body: list[Lexeme]) -> None:
        builder, groups = self._builder, self._groups
        rest = body[::-1]
        while rest:
            lexeme, group = rest.pop(), groups[-1]
            kind, span = lexeme.kind, lexeme.span
            if kind == "name":
                group.symbols.append((builder.name(lexeme.text, span), span))
            elif kind in ("literal", "regex"):
                group.symbols.append((_terminal(builder, lexeme), span))
            elif kind == "@":
                group.symbols.append(self._condition(lexeme, rest))
            elif kind == "!":
                group.symbols.append(self._look_ahead(lexeme, rest))
            elif kind == "stray":
                group.symbols.append(("", span))
            elif kind in ("?", "*", "+"):
                self._repeat(lexeme)
            elif kind == "~":
                self._negate(lexeme)
            elif kind == "&":
                self._end_conjunct()
                group.after = lexeme
            elif kind == "|":
                self._end_alternative()
                group.after = lexeme
            elif kind == "(":
                groups.append(_Group(lexeme, lexeme))
                builder.enforce("max_nesting", len(groups) - 1, "the nesting of groups", span)
            elif kind == ")" and groups[1:]:
                self._close(span[1])
            elif kind == ")":
                builder.error(span, "this `)` closes nothing", 'remove it, or write ")" for text')
            elif kind == "=>":
                self._label(lexeme, rest)
            else:
                builder.error(span, f"`{lexeme.text}` has no name before it", "write `Name ->`")
        while groups[1:]:
            builder.error(groups[-1].opener.span, "this `(` is never closed", "add `)`")
            groups[-1].symbols.append(("", body[-1].span))
            self._close(body[-1].span[1])
        self._end_alternative()
        for number, terms in enumerate(groups[0].alternatives):
            builder.rule(self._head.text, self._head.span, terms, self._labels.get(number))

    def _condition(self, at: Lexeme, rest: list[Lexeme]) -> tuple[str, Span]:
        if not rest or rest[-1].kind not in ("name", "regex"):
            self._builder.error(at.span, "`@` has no test after it", "write `@/regex/` or `@name`")
            return "", at.span
        subject = rest.pop()
        span = (at.span[0], subject.span[1])
        if subject.kind == "name":
            return self._builder.condition(subject.text, span), span
        pattern, _, flags = subject.text[1:].rpartition("/")
        return self._builder.condition(pattern, span, flags), span

    def _look_ahead(self, mark: Lexeme, rest: list[Lexeme]) -> tuple[str, Span]:
        builder = self._builder
        taken = [rest.pop()] if rest else []
        while rest and taken[0].kind == "(" and taken[-1].kind != ")":
            taken.append(rest.pop())
        span = (mark.span[0], (taken or [mark])[-1].span[1])
        kinds = "".join("t" if each.kind in _SYMBOLS else each.kind for each in taken)
        if re.fullmatch(r"t|\(t(\|t)*\)", kinds):
            symbols = [
                builder.name(each.text, each.span)
                if each.kind == "name"
                else _terminal(builder, each)
                for each in taken
                if each.kind in _SYMBOLS
            ]
            if all(symbols):
                return builder.not_before(symbols, span), span
        help = 'write `!"text"` or `!("a" | /b/)`; negation is written `A & ~ B`'
        builder.error(span, "`!` takes one terminal that has text, or a choice of such", help)
        return "", span

    def _repeat(self, operator: Lexeme) -> None:
        symbols = self._groups[-1].symbols
        if symbols:
            symbol, (start, _) = symbols.pop()
            span = (start, operator.span[1])
            symbols.append((self._builder.repeat(symbol, operator.text, span), span))
        else:
            help = f'put it after a symbol, or write "{operator.text}" for text'
            self._builder.error(operator.span, f"`{operator.text}` has nothing to repeat", help)
            symbols.append(("", operator.span))

    def _negate(self, tilde: Lexeme) -> None:
        group = self._groups[-1]
        if group.symbols:
            self._builder.error(
                tilde.span,
                "`~` is no look-ahead: it negates a whole conjunct, so it cannot follow a symbol",
                'write `A & ~ B` for text that matches A and not B, or `A !"b"` to look ahead',
            )
        elif group.negation:
            self._builder.error(tilde.span, "a conjunct takes one `~`", "write `~ (~ A)`, or `A`")
        else:
            group.negation = tilde

    def _label(self, arrow: Lexeme, rest: list[Lexeme]) -> None:
        error = self._builder.error
        if not rest or rest[-1].kind != "name":
            error(arrow.span, "`=>` has no label after it", "write a name, as in `=> add`")
            return
        label = rest.pop()
        if self._groups[1:]:
            error(label.span, "a group cannot have a label", "give the group a rule of its own")
        elif rest and rest[-1].kind != "|":
            error(rest[-1].span, "a label must end its alternative", "put `|` before this")
        self._labels[len(self._groups[0].alternatives)] = label.text

    def _end_conjunct(self) -> None:
        group = self._groups[-1]
        if not group.symbols:
            mark = group.negation or group.after
            message = f"`{mark.text}` has nothing after it"
            self._builder.error(mark.span, message, 'write "" for the empty string')
            group.symbols.append(("", mark.span))
        start = group.negation.span[0] if group.negation else group.symbols[0][1][0]
        symbols = [symbol for symbol, _ in group.symbols]
        group.terms.append(Term(symbols, (start, group.symbols[-1][1][1]), bool(group.negation)))
        group.symbols, group.negation = [], None

    def _end_alternative(self) -> None:
        self._end_conjunct()
        group = self._groups[-1]
        group.alternatives.append(group.terms)
        group.terms = []

    def _close(self, end: int) -> None:
        self._end_alternative()
        group = self._groups.pop()
        span = (group.opener.span[0], end)
        self._groups[-1].symbols.append((self._builder.group(group.alternatives, span), span))
