"""From the lexemes of one `.bg` rule to calls on the `Builder` that add its alternatives."""

import re
from dataclasses import dataclass, field

from glrbool.grammar.model import Dependence
from glrbool.linking.builder import Builder, Span, Term
from glrbool.notation.dependent import read_count, read_same, read_scanner
from glrbool.notation.lexer import Lexeme, unquote
from glrbool.notation.splitting import Block

_SYMBOLS = ("name", "literal", "regex")
_CLOSERS = {"(": ")", "<": ">"}


def read_rule(builder: Builder, block: Block) -> None:
    name, parameters = block.name, tuple(each.text for each in block.parameters)
    if block.collapses and name.text.startswith("_"):
        message = f"{name.text} leaves no node, so `?` has none to replace"
        builder.error(name.span, message, "remove the `?`, or the `_`")
    builder.declare(name.text, name.span, parameters, block.collapses)
    _RuleReader(builder, name, block.arrow).read(block.body)


def read_terminal(builder: Builder, lexeme: Lexeme) -> str:
    """The symbol for a literal or a regex. It is "" for the empty literal."""
    if lexeme.kind == "literal":
        text = unquote(builder, lexeme)
        return builder.literal(text, lexeme.span, ignore_case=lexeme.text.endswith("i"))
    pattern, _, flags = lexeme.text[1:].rpartition("/")
    return builder.regex(pattern, lexeme.span, flags)


@dataclass
class _Group:
    """What has been read since an open `(` or `<`. The outermost group is opened by the arrow."""

    opener: Lexeme
    after: Lexeme  # the mark before the current conjunct, for "has nothing after it"
    alternatives: list[list[Term]] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)  # the current alternative's finished conjuncts
    symbols: list[tuple[str, Span]] = field(default_factory=list)  # of the current conjunct
    negation: Lexeme | None = None  # the `~` of the current conjunct
    # The field names in the current conjunct, each with the index of the symbol that it names.
    names: list[tuple[int, Lexeme]] = field(default_factory=list)
    template: Lexeme | None = None  # the name before the `<`, if the group is a list of arguments
    arguments: list[str] = field(default_factory=list)


class _RuleReader:
    """Reads the right side of a rule. Open groups are kept on a stack, so it does not recurse.

    Where a symbol is faulty, "" takes its place, so that one mistake gives one error.
    """

    def __init__(self, builder: Builder, head: Lexeme, arrow: Lexeme) -> None:
        self._builder = builder
        self._head = head
        self._groups = [_Group(arrow, arrow)]
        self._labels: dict[int, str] = {}

    def read(self, body: list[Lexeme]) -> None:
        builder, groups = self._builder, self._groups
        rest = body[::-1]  # the unread lexemes, the next one last
        while rest:
            lexeme, group = rest.pop(), groups[-1]
            kind, span = lexeme.kind, lexeme.span
            following = rest[-1].kind if rest else ""
            if kind == "name" and following == ":":
                group.names.append((len(group.symbols), lexeme))
                rest.pop()
            elif kind == "name" and following == "<" and rest[-1].span[0] == span[1]:
                self._open(rest.pop(), lexeme)
            elif kind == "name":
                group.symbols.append((builder.name(lexeme.text, span), span))
            elif kind in ("literal", "regex"):
                group.symbols.append((read_terminal(builder, lexeme), span))
            elif kind == "@":
                group.symbols.append(self._condition(lexeme, rest))
            elif kind == "=":
                group.symbols.append(read_same(builder, lexeme, rest))
            elif kind == "...":
                group.symbols.append((builder._dependent(Dependence("until"), span), span))
            elif kind == "!":
                group.symbols.append(self._look_ahead(lexeme, rest))
            elif kind == "stray":
                group.symbols.append(("", span))
            elif kind in ("?", "*", "+", "count", "field_count"):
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
                self._open(lexeme)
            elif kind == _CLOSERS.get(group.opener.kind):
                self._close(span[1])
            elif kind == "," and group.template:
                self._end_argument()
                group.after = lexeme
            elif kind in (")", ">", "<", ",", ":"):
                what = "closes nothing" if kind in ")>" else "means nothing here"
                builder.error(
                    span, f"this `{kind}` {what}", f'remove it, or write "{kind}" for text'
                )
            elif kind == "=>":
                self._label(lexeme, rest)
            else:
                builder.error(span, f"`{lexeme.text}` has no name before it", "write `Name ->`")
        while groups[1:]:
            kind, _, span = groups[-1].opener
            builder.error(span, f"this `{kind}` is never closed", f"add `{_CLOSERS[kind]}`")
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
            if rest and rest[-1].kind == "(" and rest[-1].span[0] == span[1]:
                return read_scanner(self._builder, subject, span[0], rest)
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
                else read_terminal(builder, each)
                for each in taken
                if each.kind in _SYMBOLS
            ]
            if all(symbols):
                return builder.not_before(symbols, span), span
        help = 'write `!"text"` or `!("a" | /b/)`; negation is written `A & ~ B`'
        builder.error(span, "`!` takes a non-empty terminal, or a choice of them", help)
        return "", span

    def _repeat(self, operator: Lexeme) -> None:
        symbols = self._groups[-1].symbols
        if symbols:
            symbol, (start, _) = symbols.pop()
            span = (start, operator.span[1])
            if operator.kind == "count":
                symbols.append((self._builder.count(symbol, *self._count(operator), span), span))
            elif operator.kind == "field_count":
                symbols.append((read_count(self._builder, symbol, operator, span), span))
            else:
                symbols.append((self._builder.repeat(symbol, operator.text, span), span))
        else:
            help = f'put it after a symbol, or write "{operator.text}" for text'
            self._builder.error(operator.span, f"`{operator.text}` has nothing to repeat", help)
            symbols.append(("", operator.span))

    def _count(self, count: Lexeme) -> tuple[int, int | None]:
        """The least and the most of a count such as `{2,5}`. The most is None if unbounded."""
        low, comma, high = (each.strip() for each in count.text[1:-1].partition(","))
        least, most = (int(each.lstrip("0")[:18] or 0) for each in (low, high if comma else low))
        if comma and not high:
            return least, None
        if most < least:
            message = f"{count.text} asks for more than it allows"
            self._builder.error(count.span, message, "write the least first, as in X{2,5}")
        return min(least, most), most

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
        while group.names:
            index, name = group.names.pop()
            if index == len(group.symbols):
                message = f"the field {name.text} has nothing after it"
                self._builder.error(name.span, message, f"write {name.text}:X")
                group.symbols.append(("", name.span))
            symbol, (_, end) = group.symbols[index]
            if symbol in self._builder.draft.conditions or symbol.startswith("!"):
                message = f"{symbol} gives no child, so it cannot be a field"
                self._builder.error(name.span, message, f"remove `{name.text}:`")
            else:
                span = (name.span[0], end)
                group.symbols[index] = self._builder.field(name.text, symbol, span), span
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

    def _open(self, opener: Lexeme, template: Lexeme | None = None) -> None:
        self._groups.append(_Group(opener, opener, template=template))
        depth = len(self._groups) - 1
        self._builder.enforce("max_nesting", depth, "the nesting of groups", opener.span)

    def _end_argument(self) -> None:
        """Finish an argument of a template. Anything but a single symbol becomes a group."""
        self._end_alternative()
        group = self._groups[-1]
        alternatives, group.alternatives = group.alternatives, []
        first, *others = (term for terms in alternatives for term in terms)
        if others or first.negated or first.symbols[1:]:
            span = (first.span[0], alternatives[-1][-1].span[1])
            group.arguments.append(self._builder.group(alternatives, span))
        else:
            group.arguments.append(first.symbols[0])

    def _close(self, end: int) -> None:
        group = self._groups[-1]
        span = ((group.template or group.opener).span[0], end)
        if group.template:
            self._end_argument()
            symbol = self._builder.call(group.template.text, group.arguments, span)
        else:
            self._end_alternative()
            symbol = self._builder.group(group.alternatives, span)
        self._groups.pop()
        self._groups[-1].symbols.append((symbol, span))
