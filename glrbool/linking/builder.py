"""What every reader, the core's or a plugin's, reports to. It writes down one file's `Draft`."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from glrbool.diagnostics import Place
from glrbool.grammar.model import PRIME, Associativity, Condition, Example, Grammar, Terminal
from glrbool.grammar.terminals import BadRegex, literal_terminal, may_be_empty, regex_terminal
from glrbool.linking.draft import (
    Allowance,
    Alternative,
    Call,
    Definition,
    Draft,
    DraftDirective,
    DraftLevel,
    Field,
    Group,
    Import,
    Look,
    Part,
    Reference,
    Repeat,
    Span,
    Term,
)
from glrbool.linking.faults import Faults
from glrbool.linking.linking import link
from glrbool.linking.repetition import OPERATORS, suffix
from glrbool.runtime.limits import Limits, checkpoint
from glrbool.runtime.source import Source

__all__ = ["Builder", "Reader", "Span", "Term"]


class Reader(NamedTuple):
    """A notation: a function that reports `builder.text` to the builder, and its file types."""

    read: "Callable[[Builder], None]"
    extensions: Sequence[str] = ()


class Builder:
    """Collects rules and faults. Methods that make a symbol return it; "" is the empty string.

    A span is a pair of offsets in `text`. `start` is the start symbol that the user asked for.
    """

    def __init__(
        self,
        source: Source,
        start: str | None,
        limits: Limits,
        faults: Faults | None = None,
        opener: "Callable[[str, Place], Builder | None] | None" = None,
    ) -> None:
        self.text = source.text
        self.start = start
        self.limits = limits
        self.draft = Draft(source)
        self._faults = faults or Faults(limits)
        self._opener = opener
        self._depths: dict[str, int] = {}
        self._written = 0

    def _place(self, span: Span) -> Place:
        return Place(self.draft.source, *span)

    def error(self, span: Span, message: str, help: str = "", code: str = "syntax") -> None:
        """Record a fault, and go on reading so that the user gets all of them at once."""
        self._faults.error(self._place(span), message, help, code)

    def note(self, span: Span, message: str, help: str = "") -> None:
        """Record something in the text that the grammar leaves out."""
        self._faults.note(self._place(span), message, help)

    def enforce(self, limit: str, amount: int, what: str, span: Span) -> None:
        """Raise `LimitError`, with a place, if an amount is over one of the `Limits`."""
        self._faults.enforce(limit, amount, what, self._place(span))

    def name(self, name: str, span: Span) -> str:
        """A use of a nonterminal, which must be defined by the end."""
        self.draft.spans.setdefault(name, []).append(span)
        return name

    def reference(self, name: str, span: Span) -> str:
        """A use of another file's rule. If no file has it, the start must not reach this."""
        return self._part(f"<{name}>", Reference((), span, name))

    def ignore_case_in_names(self) -> None:
        """Let names between this file and others match in any case, if none matches exactly."""
        self.draft.ignores_case = True

    def literal(self, text: str, span: Span, *, ignore_case: bool = False) -> str:
        """A terminal that matches this text."""
        return self._terminal(literal_terminal(text, ignore_case), span) if text else ""

    def regex(self, pattern: str, span: Span, flags: str = "") -> str:
        """A terminal in the syntax of `re`. A fault in it is recorded as an error."""
        try:
            terminal = regex_terminal(pattern, flags)
            may_be_empty(terminal)
        except BadRegex as fault:
            return self._stand_in(fault, span)
        return self._terminal(terminal, span)

    def _terminal(self, terminal: Terminal, span: Span) -> str:
        self.draft.terminals.setdefault(terminal.spelling, terminal)
        return self.name(terminal.spelling, span)

    def _stand_in(self, fault: BadRegex, span: Span) -> str:
        """Record a fault, and give a symbol with which reading can go on."""
        self.error(span, fault.args[0], fault.args[1], "bad-regex")
        return self.literal(f"{PRIME}{span}", span)

    def condition(self, subject: str, span: Span, flags: str | None = None) -> str:
        """`@name`, or with `flags` `@/regex/`. It must be the only symbol of its term."""
        found = Condition("named", (subject,), False, f"@{subject}", self._place(span))
        if flags is not None:
            try:
                regex = regex_terminal(subject, flags)
            except BadRegex as fault:
                return self._stand_in(fault, span)
            found = Condition("regex", (regex.pattern,), False, f"@{regex.spelling}", found.place)
        self.draft.conditions.setdefault(found.text, found)
        return found.text

    def not_before(self, terminals: Sequence[str], span: Span) -> str:
        """`!t`: none of these comes next. It must follow symbols that take some text."""
        return self._part(f"!({' | '.join(terminals)})", Look(tuple(terminals), span))

    def group(self, alternatives: Iterable[Sequence[Term]], span: Span) -> str:
        """A helper rule with these alternatives."""
        listed = tuple(map(_frozen, alternatives))
        texts = (
            " & ".join("~ " * term.negated + (" ".join(term.symbols) or '""') for term in terms)
            for terms in listed
        )
        symbols = tuple(symbol for terms in listed for term in terms for symbol in term.symbols)
        return self._part(f"({' | '.join(texts)})", Group(symbols, span, listed), nests=True)

    def repeat(self, symbol: str, operator: str, span: Span) -> str:
        """`symbol` under `?`, `*` or `+`."""
        return self.count(symbol, *OPERATORS[operator], span)

    def count(self, symbol: str, least: int, most: int | None, span: Span) -> str:
        """`symbol{least,most}`. None is no upper bound."""
        self.enforce("max_repeat", max(least, most or 0), "this count", span)
        symbol = symbol or self.group([[Term((), span)]], span)
        nests = isinstance(self.draft.parts.get(symbol), Repeat)
        return self._part(symbol + suffix(least, most), Repeat((symbol,), span, least, most), nests)

    def field(self, name: str, symbol: str, span: Span) -> str:
        """`name:symbol`, which names each child that the symbol gives."""
        symbol = symbol or self.group([[Term((), span)]], span)
        nests = isinstance(self.draft.parts.get(symbol), Field)
        return self._part(f"{name}:{symbol}", Field((symbol,), span, name), nests)

    def call(self, name: str, arguments: Sequence[str], span: Span) -> str:
        """`name<arguments>`, a use of a template."""
        symbol = f"{name}<{', '.join(arguments)}>"
        return self._part(symbol, Call(tuple(arguments), span, name), nests=True)

    def _part(self, symbol: str, part: Part, nests: bool = False) -> str:
        if symbol not in self.draft.parts:
            checkpoint()
            self.draft.parts[symbol] = part
            depth = nests + max((self._depths.get(each, 0) for each in part.symbols), default=0)
            self._depths[symbol] = depth
            self.enforce("max_nesting", depth, "the nesting of groups", part.span)
        return symbol

    def rule(self, head: str, span: Span, terms: Sequence[Term], label: str | None = None) -> None:
        """Add one alternative to a nonterminal whose name is written at `span`."""
        checkpoint()
        self._written += 1
        definition = self.draft.definitions.setdefault(head, Definition(span))
        definition.alternatives.append(Alternative(_frozen(terms), label, self._written))

    def declare(self, head: str, span: Span, parameters: tuple[str, ...], collapses: bool) -> None:
        """Before its alternatives, make a rule a template or a `?Name`."""
        definition = self.draft.definitions.setdefault(head, Definition(span, parameters))
        definition.collapses |= collapses
        if definition.parameters != parameters:
            message = f"{head} has other parameters here than in its first rule"
            related = [(self._place(definition.span), "the first rule")]
            help = "give each block of a rule the same parameters"
            self._faults.error(self._place(span), message, help, "bad-template", related)

    def include(self, path: str, span: Span) -> None:
        """`%import`: use the rules and directives of another file, or of a bundled grammar."""
        self.draft.imports.append(Import(path, span, len(self.draft.levels)))

    def open(self, path: str, span: Span) -> "Builder | None":
        """Import a file that this reader will read itself, and give the builder for that.

        It is sought as by `%import`. If it is not found, that is recorded as an error.
        """
        other = self._opener(path, self._place(span)) if self._opener else None
        if other:
            other.draft.importer = self.draft
            self.draft.opened.append(other.draft)
        return other

    def extend(self, head: str, span: Span) -> None:
        """Before its alternatives, have them added to another file's rule of that name."""
        self.rule(head, span, [Term([self.reference(head, span)], span)])
        self.draft.definitions[head].extends = True

    def declare_start(self, name: str, span: Span) -> None:
        """Name the start symbol, unless the user has asked for another."""
        self.draft.start = self.name(name, span)

    def ignore(self, terminal: str) -> None:
        """Have a terminal skipped before and after every other."""
        self.draft.ignore.append(terminal)

    def directive(self, name: str, span: Span, arguments: Sequence[tuple[str, Span]] = ()) -> None:
        """Add `%token`, `%ignore`, `%word`, `%longest`, `%indent`, `%lexical` or `%caseless`.

        Each argument is a symbol with its span.
        """
        self.draft.directives.append(DraftDirective(name, span, tuple(arguments)))

    def precedence(self, associativity: Associativity, members: Iterable[tuple[str, Span]]) -> None:
        """Add a level, tighter than those before it, of terminals and labels."""
        self.draft.levels.append(DraftLevel(associativity, tuple(members)))

    def allow(self, code: str, span: Span, rules: Iterable[tuple[str, Span]] = ()) -> None:
        """`%allow`: turn a check off for some rules, or else for this file."""
        self.draft.allowed.append(Allowance(code, span, tuple(rules)))

    def example(self, text: str, accepted: bool, span: Span) -> None:
        """Add a text that the grammar should accept, or reject."""
        self.draft.examples.append(Example(text, accepted, self._place(span)))

    def finish(self) -> Grammar:
        """The grammar, or a `GrammarError` with every fault. The core calls this."""
        return link(self.draft, self.start, self._faults)


def _frozen(terms: Sequence[Term]) -> tuple[Term, ...]:
    return tuple(Term(tuple(filter(None, symbols)), span, sign) for symbols, span, sign in terms)
