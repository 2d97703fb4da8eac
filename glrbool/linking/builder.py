"""The interface to which every reader, built in or from a plugin, reports a file's contents.

Calls on a `Builder` go in, and the file's `Draft` comes out.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from glrbool.diagnostics import Place
from glrbool.grammar.model import (
    PRIME,
    Associativity,
    Condition,
    Dependence,
    Example,
    Grammar,
    Terminal,
)
from glrbool.grammar.terminals import BadRegex, literal_terminal, may_be_empty, regex_terminal
from glrbool.linking.draft import (
    Allowance,
    Alternative,
    Call,
    Definition,
    Dependent,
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
    """Collects one file's rules, directives and errors.

    A method that makes a symbol returns it, for use in later calls. The symbol "" is the empty
    string. A span is a pair of offsets in `text`. `start` is the start symbol that the user asked
    for, if any.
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
        """Record an error. Reading goes on, so that the user gets all the errors at once."""
        self._faults.error(self._place(span), message, help, code)

    def note(self, span: Span, message: str, help: str = "") -> None:
        """Record something in the text that the grammar leaves out."""
        self._faults.note(self._place(span), message, help)

    def enforce(self, limit: str, amount: int, what: str, span: Span) -> None:
        """Raise `LimitError`, with a place, if an amount is over one of the `Limits`."""
        self._faults.enforce(limit, amount, what, self._place(span))

    def name(self, name: str, span: Span) -> str:
        """A use of a nonterminal, which may be defined later or in another file."""
        self.draft.spans.setdefault(name, []).append(span)
        return name

    def reference(self, name: str, span: Span) -> str:
        """A use of another file's rule. If no file has it, the start must not reach this use."""
        return self._part(f"<{name}>", Reference((), span, name))

    def ignore_case_in_names(self) -> None:
        """Ignore case when matching names between this file and others, if no spelling is exact."""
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
        """Record a bad regex, and return a unique placeholder so that reading can go on."""
        self.error(span, fault.args[0], fault.args[1], "bad-regex")
        return self.literal(f"{PRIME}{span}", span)

    def condition(self, subject: str, span: Span, flags: str | None = None) -> str:
        """The condition `@subject`, or `@/subject/flags` if `flags` is not None.

        The result must be the only symbol of its term.
        """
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
        """The look-ahead `!t`: none of `terminals` comes next.

        The symbols before it in its term must not all be able to match the empty string.
        """
        return self._part(f"!({' | '.join(terminals)})", Look(tuple(terminals), span))

    def _dependent(self, dependence: Dependence, span: Span) -> str:
        """A terminal that depends on earlier text. Only the `.bg` reader has such."""
        symbols = (dependence.item,) * bool(dependence.item)
        return self._part(str(dependence), Dependent(symbols, span, dependence), bool(symbols))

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
        """Record a part of the draft. If it `nests`, it counts as a level for `max_nesting`."""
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
        """Make a rule a template, or a `?Name`. Call this before adding its alternatives."""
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
        """Import a file that the calling reader will read itself, and return that file's builder.

        The file is sought as by `%import`. If it is not found, an error is recorded and the result
        is None.
        """
        other = self._opener(path, self._place(span)) if self._opener else None
        if other:
            other.draft.importer = self.draft
            self.draft.opened.append(other.draft)
        return other

    def extend(self, head: str, span: Span) -> None:
        """Add this file's alternatives of `head` to another file's rule of that name.

        Call this before adding the alternatives.
        """
        self.rule(head, span, [Term([self.reference(head, span)], span)])
        self.draft.definitions[head].extends = True

    def declare_start(self, name: str, span: Span) -> None:
        """Name the start symbol, unless the user has asked for another."""
        self.draft.start = self.name(name, span)

    def ignore(self, terminal: str) -> None:
        """Skip a terminal at the start of the input and after every other terminal."""
        self.draft.ignore.append(terminal)

    def directive(self, name: str, span: Span, arguments: Sequence[tuple[str, Span]] = ()) -> None:
        """Add `%token`, `%ignore`, `%word`, `%longest`, `%indent`, `%lexical` or `%caseless`.

        Each argument is a symbol with its span. `%bytes`, which has none, is added in this way too.
        """
        self.draft.directives.append(DraftDirective(name, span, tuple(arguments)))

    def precedence(self, associativity: Associativity, members: Iterable[tuple[str, Span]]) -> None:
        """Add a level of terminals and labels, which binds tighter than the earlier levels."""
        self.draft.levels.append(DraftLevel(associativity, tuple(members)))

    def allow(self, code: str, span: Span, rules: Iterable[tuple[str, Span]] = ()) -> None:
        """`%allow`: turn the check `code` off for `rules`, or for this file if none is given."""
        self.draft.allowed.append(Allowance(code, span, tuple(rules)))

    def example(self, text: str, accepted: bool, span: Span) -> None:
        """Add a text that the grammar should accept, or reject."""
        self.draft.examples.append(Example(text, accepted, self._place(span)))

    def finish(self) -> Grammar:
        """The linked grammar. Raises `GrammarError` with every fault. A reader does not call it."""
        return link(self.draft, self.start, self._faults)


def _frozen(terms: Sequence[Term]) -> tuple[Term, ...]:
    return tuple(Term(tuple(filter(None, symbols)), span, sign) for symbols, span, sign in terms)
