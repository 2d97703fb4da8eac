"""One file's rules as its reader found them, before names are looked up.

A symbol that is neither a terminal nor a part is a name: of a rule, or of a template's parameter.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from glrbool.grammar.model import Associativity, Condition, Example, Terminal
from glrbool.runtime.source import Source

Span = tuple[int, int]


class Term(NamedTuple):
    """A conjunct as a reader finds it. An alternative is a list of terms."""

    symbols: Sequence[str]
    span: Span
    negated: bool = False


class Group(NamedTuple):
    symbols: tuple[str, ...]  # every part has these: the symbols that it is made of
    span: Span
    alternatives: tuple[tuple[Term, ...], ...]


class Repeat(NamedTuple):
    symbols: tuple[str, ...]
    span: Span
    least: int
    most: int | None


class Field(NamedTuple):
    symbols: tuple[str, ...]
    span: Span
    name: str


class Call(NamedTuple):
    """A use of a template. `symbols` are the arguments."""

    symbols: tuple[str, ...]
    span: Span
    name: str


class Look(NamedTuple):
    """`!t`"""

    symbols: tuple[str, ...]
    span: Span


class Reference(NamedTuple):
    """A rule of another file, whatever this one defines."""

    symbols: tuple[()]
    span: Span
    name: str


Part = Group | Repeat | Field | Call | Look | Reference


class Alternative(NamedTuple):
    terms: tuple[Term, ...]
    label: str | None
    number: int  # in its file, from 1


@dataclass
class Definition:
    span: Span
    parameters: tuple[str, ...] = ()
    collapses: bool = False
    extends: bool = False  # another file's rule, which its first alternative stands for
    alternatives: list[Alternative] = field(default_factory=list)


class DraftLevel(NamedTuple):
    associativity: Associativity
    members: tuple[tuple[str, Span], ...]


class DraftDirective(NamedTuple):
    name: str
    span: Span
    arguments: tuple[tuple[str, Span], ...]


class Allowance(NamedTuple):
    code: str
    span: Span
    rules: tuple[tuple[str, Span], ...]


class Import(NamedTuple):
    path: str
    span: Span
    levels_before: int  # of precedence, in the importing file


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
    ignores_case: bool = False  # in the names of its rules
    # The loader fills these in: the file of each import, and the one that first imported this.
    imported: "list[Draft]" = field(default_factory=list)
    importer: "Draft | None" = None

    def is_name(self, symbol: str) -> bool:
        made = symbol in self.parts or symbol in self.terminals or symbol in self.conditions
        return bool(symbol) and not made

    def within(self, symbols: Sequence[str]) -> list[str]:
        """The symbols and all that they are made of, each once and after its own parts."""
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
        terms = (term for each in definition.alternatives for term in each.terms)
        return self.within([symbol for term in terms for symbol in term.symbols])

    def files(self) -> "list[Draft]":
        """This file and all that it leads to, the nearest first."""
        found = [self]
        for draft in found:  # grows
            found += [
                each for each in dict.fromkeys(draft.opened + draft.imported) if each not in found
            ]
        return found
