"""One file's rules and directives as its reader found them, before any name is resolved.

A draft's symbols are strings. A symbol is a key of `terminals`, `conditions` or `parts`, or else it
is the name of a rule or of a template's parameter. A *part* is a construct that is made of other
symbols, such as a group. Every kind of part lists those in `symbols`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from glrbool.grammar.model import Associativity, Condition, Dependence, Example, Terminal
from glrbool.runtime.source import Source

Span = tuple[int, int]  # the start and end offsets in a file's text


class Term(NamedTuple):
    """A conjunct as a reader finds it. An alternative is a list of terms."""

    symbols: Sequence[str]
    span: Span
    negated: bool = False


class Group(NamedTuple):
    """`( ... | ... )`"""

    symbols: tuple[str, ...]
    span: Span
    alternatives: tuple[tuple[Term, ...], ...]


class Repeat(NamedTuple):
    """`X?`, `X*`, `X+` or `X{least,most}`. `most` is None if there is no upper bound."""

    symbols: tuple[str, ...]
    span: Span
    least: int
    most: int | None


class Field(NamedTuple):
    """`name:X`"""

    symbols: tuple[str, ...]
    span: Span
    name: str


class Call(NamedTuple):
    """A use of a template. `symbols` are the arguments."""

    symbols: tuple[str, ...]
    span: Span
    name: str


class Look(NamedTuple):
    """A negative look-ahead, `!t` or `!(t | u)`."""

    symbols: tuple[str, ...]
    span: Span


class Reference(NamedTuple):
    """A use of another file's rule, even if this file has a rule of the same name."""

    symbols: tuple[()]
    span: Span
    name: str


class Dependent(NamedTuple):
    """`=name`, `X{name}`, `...` or `@name(field)`. `symbols` holds the X, if there is one."""

    symbols: tuple[str, ...]
    span: Span
    dependence: Dependence


Part = Dependent | Group | Repeat | Field | Call | Look | Reference


class Alternative(NamedTuple):
    terms: tuple[Term, ...]
    label: str | None
    number: int  # in its file, from 1


@dataclass
class Definition:
    """All that a file says about one nonterminal or template. `span` is that of its first head."""

    span: Span
    parameters: tuple[str, ...] = ()
    collapses: bool = False  # it is written `?Name`
    # Whether it adds to another file's rule. Its first alternative is then a reference to that.
    extends: bool = False
    alternatives: list[Alternative] = field(default_factory=list)


class DraftLevel(NamedTuple):
    associativity: Associativity
    members: tuple[tuple[str, Span], ...]


class DraftDirective(NamedTuple):
    name: str
    span: Span
    arguments: tuple[tuple[str, Span], ...]


class Allowance(NamedTuple):
    """An `%allow`: the code of a check, and the rules for which the check is off."""

    code: str
    span: Span
    rules: tuple[tuple[str, Span], ...]


class Import(NamedTuple):
    path: str
    span: Span
    levels_before: int  # how many levels of precedence the importing file has above this line


@dataclass(eq=False)
class Draft:
    source: Source
    definitions: dict[str, Definition] = field(default_factory=dict)
    parts: dict[str, Part] = field(default_factory=dict)
    terminals: dict[str, Terminal] = field(default_factory=dict)
    conditions: dict[str, Condition] = field(default_factory=dict)
    spans: dict[str, list[Span]] = field(default_factory=dict)  # the uses of a name or terminal
    start: str | None = None
    ignore: list[str] = field(default_factory=list)  # terminals
    directives: list[DraftDirective] = field(default_factory=list)
    levels: list[DraftLevel] = field(default_factory=list)
    examples: list[Example] = field(default_factory=list)
    allowed: list[Allowance] = field(default_factory=list)
    imports: list[Import] = field(default_factory=list)
    opened: "list[Draft]" = field(default_factory=list)  # other files, read by this one's reader
    ignores_case: bool = False  # whether its rules' names match other files' in any case
    # The loader fills these in: the draft for each of `imports`, and this file's first importer.
    imported: "list[Draft]" = field(default_factory=list)
    importer: "Draft | None" = None

    def is_name(self, symbol: str) -> bool:
        made = symbol in self.parts or symbol in self.terminals or symbol in self.conditions
        return bool(symbol) and not made

    def within(self, symbols: Sequence[str]) -> list[str]:
        """The symbols and, recursively, their components. Each comes once, after its components."""
        found: dict[str, None] = {}
        stack = [(symbol, False) for symbol in reversed(symbols)]
        while stack:
            symbol, is_open = stack.pop()
            if symbol in found:
                continue
            if is_open or symbol not in self.parts:
                found[symbol] = None
            else:
                stack.append((symbol, True))
                stack += [(inner, False) for inner in reversed(self.parts[symbol].symbols)]
        return list(found)

    def uses(self, definition: Definition) -> list[str]:
        """Every symbol in a definition, including those inside its groups and other parts."""
        terms = (term for each in definition.alternatives for term in each.terms)
        return self.within([symbol for term in terms for symbol in term.symbols])

    def files(self) -> "list[Draft]":
        """This file and all that it imports or opens, directly or not, the nearest first."""
        found = [self]
        for draft in found:  # grows
            found += [
                each for each in dict.fromkeys(draft.opened + draft.imported) if each not in found
            ]
        return found
