"""Assembling a grammar. Every reader, the core's or a plugin's, reports to a `Builder`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from glrbool.diagnostics import Diagnostic, GrammarError, Place, Severity, suggest
from glrbool.grammar.directives import LAYOUT_PATTERN, Directive, read_lexis
from glrbool.grammar.layout import check_layout
from glrbool.grammar.lookaheads import attach_lookaheads
from glrbool.grammar.model import (
    ANY_CHARACTER,
    PRIME,
    Associativity,
    Condition,
    Conjunct,
    Example,
    Form,
    Grammar,
    Level,
    Lexis,
    Rule,
    Terminal,
)
from glrbool.grammar.terminals import BadRegex, literal_terminal, may_be_empty, regex_terminal
from glrbool.runtime.excerpts import printable, quote
from glrbool.runtime.limits import Limits, checkpoint
from glrbool.runtime.source import Source

Span = tuple[int, int]

_MOST_ERRORS = 100


class Term(NamedTuple):
    """A conjunct as a reader finds it. An alternative is a list of terms."""

    symbols: Sequence[str]
    span: Span
    negated: bool = False


class Reader(NamedTuple):
    """A notation: a function that reports `builder.text` to the builder, and its file types."""

    read: "Callable[[Builder], None]"
    extensions: Sequence[str] = ()


class Builder:
    """Collects rules and faults. Methods that make a symbol return it; "" is the empty string.

    A span is a pair of offsets in `text`. `start` is the start symbol that the user asked for.
    """

    def __init__(self, source: Source, start: str | None, limits: Limits) -> None:
        self.text = source.text
        self.start = start
        self.limits = limits
        self._source = source
        self._declared_start: str | None = None
        self._rules: dict[str, dict[object, Rule]] = {}
        self._helpers: dict[str, list[Rule]] = {}
        self._forms: dict[str, Form] = {}
        self._conditions: dict[str, Condition] = {}
        self._directives: list[Directive] = []
        self._depths: dict[str, int] = {}
        self._terminals: dict[str, Terminal] = {}
        self._places: dict[str, Place] = {}
        self._uses: dict[str, Span] = {}
        self._ignore: list[Terminal] = []
        self._levels: list[Level] = []
        self._ranked: dict[str, Span] = {}
        self._examples: list[Example] = []
        self._found: list[Diagnostic] = []
        self._errors = 0
        self._size = 0
        self._written = 0

    def _place(self, span: Span) -> Place:
        return Place(self._source, *span)

    def error(self, span: Span, message: str, help: str = "", code: str = "syntax") -> None:
        """Record a fault, and go on reading so that the user gets all of them at once."""
        self._report(span, message, help, code, "error")
        self._errors += 1
        if self._errors >= _MOST_ERRORS:
            raise self._failure()

    def note(self, span: Span, message: str, help: str = "") -> None:
        """Record something in the text that the grammar leaves out."""
        self._report(span, message, help, "dropped", "warning")

    def _report(self, span: Span, message: str, help: str, code: str, severity: Severity) -> None:
        found = Diagnostic.at(self._place(span), code, message, severity=severity, help=help)
        self._found.append(found)

    def _failure(self) -> GrammarError:
        errors = (each for each in self._found if each.severity == "error")
        return GrammarError(sorted(errors, key=lambda each: (each.line, each.column)))

    def enforce(self, limit: str, amount: int, what: str, span: Span) -> None:
        """Raise `LimitError`, with a place, if an amount is over one of the `Limits`."""
        if amount > getattr(self.limits, limit):
            place = self._place(span)
            where = f"{self._source.name}:{place.line}:{place.column}"
            self.limits.enforce(limit, amount, f"{where}: {what}")

    def name(self, name: str, span: Span) -> str:
        """A use of a nonterminal, which must be defined by the end."""
        self._uses.setdefault(name, span)
        return name

    def literal(self, text: str, span: Span, *, ignore_case: bool = False) -> str:
        """A terminal that matches this text."""
        if not text:
            return ""
        terminal = literal_terminal(text, ignore_case)
        self._terminals.setdefault(terminal.spelling, terminal)
        self._places.setdefault(terminal.spelling, self._place(span))
        return terminal.spelling

    def regex(self, pattern: str, span: Span, flags: str = "") -> str:
        """A terminal in the syntax of `re`. A fault in it is recorded as an error."""
        try:
            terminal = regex_terminal(pattern, flags)
            optional = may_be_empty(terminal)
        except BadRegex as fault:
            return self._stand_in(fault, span)
        symbol = terminal.spelling
        if symbol in self._places:
            return symbol
        self._places[symbol] = place = self._place(span)
        if not optional:
            self._terminals[symbol] = terminal
        else:
            self._terminals[symbol + PRIME] = terminal
            self._places[symbol + PRIME] = place
            self._forms[symbol] = "regex"
            self._helpers[symbol] = [
                Rule(symbol, (Conjunct(symbol, ()),), places=(place,), role="blank"),
                Rule(symbol, (Conjunct(symbol, (symbol + PRIME,)),), places=(place,)),
            ]
        return symbol

    def _stand_in(self, fault: BadRegex, span: Span) -> str:
        """Record a fault, and give a symbol with which reading can go on."""
        self.error(span, fault.args[0], fault.args[1], "bad-regex")
        return self.literal(f"{PRIME}{span}", span)

    def condition(self, subject: str, span: Span, flags: str | None = None) -> str:
        """`@name`, or with `flags` `@/regex/`. It must be the only symbol of its term."""
        if flags is None:
            return self._test(
                Condition("named", (subject,), False, f"@{subject}", self._place(span))
            )
        try:
            terminal = regex_terminal(subject, flags)
        except BadRegex as fault:
            return self._stand_in(fault, span)
        text = f"@{terminal.spelling}"
        return self._test(Condition("regex", (terminal.pattern,), False, text, self._place(span)))

    def not_before(self, terminals: Sequence[str], span: Span) -> str:
        """`!t`: none of these comes next. It must follow symbols that take some text."""
        text = f"!({' | '.join(terminals)})" if terminals[1:] else f"!{terminals[0]}"
        # `/./s` asks for the end of the input, even where the input is cut into longer tokens.
        symbols = () if ANY_CHARACTER in terminals else tuple(terminals)
        return self._test(Condition("next", symbols, True, text, self._place(span)))

    def _test(self, condition: Condition) -> str:
        self._conditions.setdefault(condition.text, condition)
        return condition.text

    def group(self, alternatives: Iterable[Sequence[Term]], span: Span) -> str:
        """A helper rule with these alternatives."""
        rules = {_identity(rule): rule for rule in map(self._make_rule, alternatives)}
        symbol = f"({' | '.join(rule.text for rule in rules.values())})"
        return self._helper(symbol, "group", rules.values(), span)

    def repeat(self, symbol: str, operator: str, span: Span) -> str:
        """`symbol` under `?`, `*` or `+`."""
        symbol = symbol or self.group([[Term((), span)]], span)
        body: tuple[str, ...] = (symbol,)
        if self._forms.get(symbol) == "group" and len(inner := self._helpers[symbol]) == 1:
            first = inner[0].positive[0]
            body = (
                first.body if first.body and inner[0].is_plain else body
            )  # saves a reduction a turn
        name = symbol + operator
        bodies = {"?": [(), body], "*": [(), (name, *body)], "+": [body, (name, *body)]}[operator]
        rules = [self._make_rule([Term(each, span)]) for each in bodies]
        depth = self._depths.get(symbol, 0) + (self._forms.get(symbol) in ("option", "repetition"))
        return self._helper(name, "option" if operator == "?" else "repetition", rules, span, depth)

    def _helper(
        self, name: str, form: Form, rules: Iterable[Rule], span: Span, depth: int | None = None
    ) -> str:
        if name not in self._helpers:
            self._helpers[name] = [_with_head(rule, name) for rule in rules]
            self._places[name] = self._place(span)
            self._forms[name] = form
            if depth is None:
                inner = (s for rule in self._helpers[name] for c in rule.conjuncts for s in c.body)
                depth = 1 + max((self._depths.get(symbol, 0) for symbol in inner), default=0)
            self._depths[name] = depth
            self.enforce("max_nesting", depth, "the nesting of groups", span)
        return name

    def rule(self, head: str, span: Span, terms: Sequence[Term], label: str | None = None) -> None:
        """Add one alternative to a nonterminal whose name is written at `span`."""
        if head not in self._rules:
            self._rules[head] = {}
            self._forms[head] = "inlined" if head.startswith("_") else "rule"
            self._places[head] = self._place(span)
        self._written += 1
        rule = self._make_rule(terms, head, label, self._written)
        self._rules[head].setdefault(_identity(rule), rule)

    def _make_rule(
        self, terms: Sequence[Term], head: str = "", label: str | None = None, number: int = 0
    ) -> Rule:
        checkpoint()
        signed: tuple[dict[Conjunct, Place], ...] = ({}, {})
        conditions = []
        for symbols, span, negated in terms:
            tests = [c for s in symbols if (c := self._conditions.get(s)) and c.test != "next"]
            if not tests:
                conjunct = Conjunct(head, tuple(filter(None, symbols)))
                signed[negated].setdefault(conjunct, self._place(span))
            elif symbols[1:]:
                message = f"{tests[0].text} is a condition, so it must be a whole conjunct"
                self.error(span, message, f"write `... & {tests[0].text}`")
            else:
                text, place = "~ " * negated + tests[0].text, self._place(span)
                conditions.append(replace(tests[0], negated=negated, text=text, place=place))
            self._size += len(symbols)
            self.enforce("max_grammar", self._size, "the size of the grammar", span)
        positive, negative = signed
        if not positive:
            span = terms[0].span
            if conditions:
                message = "a condition tests the text of other conjuncts, and here there is none"
                self.error(span, message, f"write `X & {conditions[0].text}`")
            anything = self.repeat(self.regex(".", span, "s"), "*", span)
            positive[Conjunct(head, (anything,))] = self._place(span)
        places = (*positive.values(), *negative.values())
        tested = tuple(dict.fromkeys(conditions))
        return Rule(head, tuple(positive), tuple(negative), label, places, "rule", number, tested)

    def declare_start(self, name: str, span: Span) -> None:
        """Name the start symbol, unless the user has asked for another."""
        self._declared_start = self.name(name, span)

    def ignore(self, terminal: str) -> None:
        """Have a terminal skipped before and after every other."""
        self._ignore.append(self._terminals.get(terminal) or self._terminals[terminal + PRIME])

    def directive(self, name: str, span: Span, arguments: Sequence[tuple[str, Span]] = ()) -> None:
        """Add `%token`, `%ignore`, `%word`, `%longest`, `%indent`, `%lexical` or `%caseless`.

        Each argument is a symbol with its span.
        """
        self._directives.append(Directive(name, span, tuple(arguments)))
        for layout, where in arguments[:3] if name == "%indent" else ():
            if layout in self._rules or layout in self._terminals:
                message = f"%indent declares its first three names, so {layout} cannot be one"
                self.error(where, message, "give three new names: Newline, Indent and Dedent")
            else:
                self._terminals[layout + PRIME] = Terminal(layout, LAYOUT_PATTERN, role="layout")
                self._places[layout + PRIME] = self._place(where)
                self.rule(layout, where, [Term([layout + PRIME], where)])

    def precedence(self, associativity: Associativity, members: Iterable[tuple[str, Span]]) -> None:
        """Add a level, tighter than those before it, of terminals and labels."""
        level = []
        for member, span in members:
            if member in self._ranked:
                message = f"{member} already has a precedence"
                self.error(span, message, "keep one of the two", "bad-precedence")
            else:
                self._ranked[member] = span
                level.append(member)
        self._levels.append(Level(associativity, tuple(level)))

    def example(self, text: str, accepted: bool, span: Span) -> None:
        """Add a text that the grammar should accept, or reject."""
        self._examples.append(Example(text, accepted, self._place(span)))

    def finish(self) -> Grammar:
        """The grammar, or a `GrammarError` with every fault. The core calls this."""
        lexis = read_lexis(self._directives, self._rules, self._terminals, self.error)
        self._check_names(lexis)
        if self._errors:
            raise self._failure()
        grammar = attach_lookaheads(self._grammar(lexis), self._conditions, self.error)
        check_layout(grammar, self.error)
        if self._errors:
            raise self._failure()
        return grammar

    def _grammar(self, lexis: Lexis) -> Grammar:
        rules = [rule for block in self._rules.values() for rule in block.values()]
        owners: dict[str, str] = {}
        terminals: dict[str, Terminal] = {}
        for rule in rules:  # grows by the helpers that are in use
            looked_for = (
                self._conditions[s].symbols for s in rule.symbols if s in self._conditions
            )
            for symbol in chain(rule.symbols, *looked_for):
                if symbol in self._terminals:
                    terminals[symbol] = self._terminals[symbol]
                elif symbol in self._helpers and symbol not in owners:
                    owners[symbol] = owners.get(rule.head, rule.head)
                    for helper in self._helpers[symbol]:
                        self._written += 1
                        rules.append(replace(helper, number=self._written))
        return Grammar(
            start=self.start or self._declared_start or rules[0].head,
            rules=tuple(rules),
            terminals=terminals,
            ignore=tuple(dict.fromkeys(self._ignore)),
            precedence=tuple(level for level in self._levels if level.members),
            examples=tuple(self._examples),
            helpers=owners,
            places=self._places,
            notes=tuple(self._found),
            source=self._source,
            forms=self._forms,
            lexis=lexis,
        )

    def _check_names(self, lexis: Lexis) -> None:
        if self._rules.keys() <= set(lexis.layout) and not self._errors:
            self.error((0, 0), "the grammar has no rules", 'write one, such as: Start -> "a"')
        for name, span in self._uses.items():
            if name not in self._rules:
                help = suggest(name, self._rules) or (
                    f"write a rule for it, or {quote(name)} if you mean that text"
                )
                self.error(span, f"{name} has no rule", help, "undefined-name")
        if self._rules and self.start is not None and self.start not in self._rules:
            help = suggest(self.start, self._rules) or f"the first is {next(iter(self._rules))}"
            message = f"there is no rule {printable(self.start)} to start from"
            self._found.append(Diagnostic("undefined-name", "error", message, 1, 1, help=help))
            self._errors += 1
        labels = {r.label for block in self._rules.values() for r in block.values() if r.label}
        labels.update(lexis.tokens)
        for member, span in self._ranked.items():
            if (
                member not in self._terminals
                and member not in self._helpers
                and member not in labels
            ):
                help = suggest(member, labels) or (
                    f"end an alternative with `=> {member}`, or write {quote(member)} for that text"
                )
                self.error(span, f"no alternative has the label {member}", help, "bad-precedence")


def _identity(rule: Rule) -> object:
    return (
        frozenset(rule.positive),
        frozenset(rule.negative),
        frozenset(rule.conditions),
        rule.label,
    )


def _with_head(rule: Rule, head: str) -> Rule:
    positive, negative = (
        tuple(Conjunct(head, conjunct.body) for conjunct in side)
        for side in (rule.positive, rule.negative)
    )
    return replace(rule, head=head, positive=positive, negative=negative)
