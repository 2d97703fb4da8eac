"""The frozen data model of a grammar, which linking produces and every later stage reads.

A symbol is a string, spelled as in `.bg`: `Name`, `"text"`, `/regex/`. Groups and repetitions
become *helper* rules, each named by its own notation: `Name*`, `("a" | "b")`.

Pickles name these classes and their fields, so neither may be renamed, and a new field needs a
default. "Format 1" is the first pickle format, which lacks some of the fields.
"""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from glrbool.diagnostics import Diagnostic, Place
from glrbool.grammar.writing import as_bg
from glrbool.regex.characters import CharacterSet
from glrbool.regex.facts import RegexFacts, regex_facts
from glrbool.runtime.limits import Limits
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import Role, Steps, Test

Associativity = Literal["left", "right", "nonassoc", "precedence"]

# How a nonterminal was written, which decides what it leaves in a tree.
#   "rule"        `Name`: a node
#   "collapsing"  `?Name`: a node, which is replaced by its child if it has only one
#   "inlined"     `_name`: no node; its children go to its parent
# The other forms are helpers, and leave no node either.
#   "group"       `( ... )`, or a count such as `X{2,5}`
#   "option"      `X?`
#   "repetition"  `X*` or `X+`
#   "regex"       a terminal that can match the empty string, such as `/x*/` or `=name`
#   "field"       `name:X`, where a dependent terminal uses the name
Form = Literal["rule", "collapsing", "inlined", "group", "option", "repetition", "regex", "field"]

ANY_CHARACTER = "/./s"
ANY_TEXT = "/./s*"  # the positive conjunct of a rule that is written without one
PRIME = "\N{PRIME}"  # marks a symbol that was made from another


class Dependence(NamedTuple):
    """How `=name`, `X{name}`, `...` or `@name(field)` is written, which are in order the kinds."""

    kind: Literal["same", "count", "until", "scanner"]
    fields: tuple[str, ...] = ()  # the names that it uses
    item: str = ""  # the X of a count
    argument: str = ""  # how a count is spelled: "decimal", "hex", "be" or "le"; a scanner's name
    addend: int = 0  # to a count
    counts_tokens: bool = False  # whether the item is a %token

    def __str__(self) -> str:
        if self.kind == "count":
            base = f":{self.argument}" * (self.argument != "decimal")
            return f"{self.item}{{{self.fields[0]}{base}{f'{self.addend:+}' * bool(self.addend)}}}"
        if self.kind == "scanner":
            return f"@{self.argument}({', '.join(self.fields)})"
        return f"={self.fields[0]}" if self.kind == "same" else "..."


@dataclass(frozen=True)
class Terminal:
    """A symbol that matches text directly. `pattern` is in the syntax of `re`.

    For a literal, `text` is the text between the quotes. `literal` is the same text if the literal
    is case-sensitive. Both are empty for any other terminal.

    A `%token`, a layout token, a gap and a dependent terminal are not matched by their `pattern`.
    For these roles the pattern is only an over-approximation, from which facts such as `first_set`
    are taken.
    """

    spelling: str
    pattern: str
    literal: str = ""
    text: str = ""
    role: Role = "pattern"
    rules: "Grammar | None" = field(default=None, compare=False, repr=False)  # of a `%token`
    skips: bool = True  # whether ignored text is skipped after it
    dependence: Dependence | None = None  # of a dependent terminal, as it is written
    # Rewriting replaces that by the steps which match it: see `Step`, and dependent/cutting.py.
    steps: Steps = field(default=(), repr=False)
    has_prefix: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        # Format 1 has no `text`.
        if not self.text and self.spelling.startswith('"') and self.role == "pattern":
            text = re.sub(r"(?s)\\(.)", r"\1", self.pattern.removeprefix("(?i)"))
            object.__setattr__(self, "text", text)

    def __setstate__(self, state: dict[str, Any]) -> None:
        _restore(self, state)

    @property
    def _facts(self) -> RegexFacts:
        return regex_facts(self.pattern)

    @property
    def first_characters(self) -> int:
        """`first_set` as an integer, in which bit n stands for code point n."""
        return sum((2 << high) - (1 << low) for low, high in self.first_set.ranges)

    @property
    def first_set(self) -> CharacterSet:
        """The characters that a match may start with."""
        if self.literal:
            return CharacterSet.of([(ord(self.literal[0]),) * 2])
        return self._facts.first_characters

    @property
    def lengths(self) -> tuple[int, int | None]:
        """The least and the greatest length of a match. The greatest is None if unbounded."""
        return max(1, self._facts.shortest), self._facts.longest

    @property
    def self_contained(self) -> bool:
        """Whether the pattern is free of anchors, look-arounds and back-references."""
        return self._facts.self_contained

    def openings(self) -> list[str]:
        """A few strings, one of which starts every match. Empty if too many would be needed."""
        return [self.literal] if self.literal else self._facts.openings()

    def can_contain(self, character: str) -> bool:
        """Whether a match might contain the character. False is certain, and True is not."""
        if self.literal:
            return character in self.literal
        return any(re.match(atom.pattern, character) for atom in self._facts.taken_atoms)


class Conjunct(NamedTuple):
    """A sequence of symbols in a rule for `head`. It is unsigned: its rule knows about any `~`."""

    head: str
    body: tuple[str, ...]

    @property
    def text(self) -> str:
        """The body, in `.bg` notation."""
        return " ".join(self.body) or '""'

    def __str__(self) -> str:
        return f"{self.head} -> {self.text}"


@dataclass(frozen=True)
class Condition:
    """A test of the span that a rule's conjuncts cover, such as `@/regex/`, `@name` or `!"("`.

    `text` is the condition as written, and `test` is its kind: see `Test`. `arguments` holds the
    pattern of a "regex" test, the function's name of a "named" test, and the terminals of any
    other. The rewriting of `%lexical` may add terminals after a pattern or a name: see
    `ConditionSpec`.
    """

    test: Test
    arguments: tuple[str, ...]
    negated: bool
    text: str
    place: Place = field(compare=False, repr=False)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The arguments that are symbols of the grammar, and not a pattern or a function's name."""
        return self.arguments[1:] if self.test in ("regex", "named") else self.arguments


@dataclass(frozen=True)
class Rule:
    """One alternative of the nonterminal `head`. `places` has a place for each of `conjuncts`."""

    head: str
    positive: tuple[Conjunct, ...]
    negative: tuple[Conjunct, ...] = ()
    label: str | None = None
    places: tuple[Place, ...] = field(default=(), compare=False, repr=False)
    # A "blank" rule is the empty case of a regex such as `/x*/`, and leaves an empty token.
    # A "step" is a unit rule that a rewriting added, such as `E -> E#2`, and leaves no node.
    role: Literal["rule", "blank", "step"] = "rule"
    number: int = field(default=0, compare=False, repr=False)  # from 1 as written; helpers last
    conditions: tuple[Condition, ...] = ()
    # `fields[i][j]` holds the field names on symbol j of positive conjunct i. The whole tuple is
    # empty if the rule has no fields.
    fields: tuple[tuple[tuple[str, ...], ...], ...] = ()
    # The fields of the rule's node, including those that come from spliced rules: each field's
    # name, and whether it can hold several children.
    shape: tuple[tuple[str, bool], ...] = ()

    @property
    def conjuncts(self) -> tuple[Conjunct, ...]:
        """The positive conjuncts, then the negative ones."""
        return self.positive + self.negative

    @property
    def symbols(self) -> list[str]:
        """Every symbol in the rule's conjuncts and conditions."""
        found = [symbol for conjunct in self.conjuncts for symbol in conjunct.body]
        return found + [symbol for each in self.conditions for symbol in each.symbols]

    @property
    def is_plain(self) -> bool:
        """Whether the rule is context-free: one positive conjunct, no negation, no condition."""
        return len(self.positive) == 1 and not self.negative and not self.conditions

    @property
    def needs_text(self) -> bool:
        """Whether the rule has a condition that never holds on the empty string."""
        return any(each.test in ("regex", "named", "next") for each in self.conditions)

    @property
    def is_unit(self) -> bool:
        """Whether the rule is context-free and its body is a single symbol, as in `A -> B`."""
        return self.is_plain and len(self.positive[0].body) == 1

    @property
    def place(self) -> Place:
        """Where the alternative begins."""
        return min(self.places, key=lambda place: place.start)

    @property
    def text(self) -> str:
        """The right side, in `.bg` notation."""
        texts = [conjunct.text for conjunct in self.positive]
        for index, names in enumerate(self.fields):
            named = zip(names, self.positive[index].body, strict=True)
            texts[index] = " ".join(":".join([*each, symbol]) for each, symbol in named) or '""'
        if self.negative and texts == [ANY_TEXT] and not self.conditions:
            texts = []
        texts += [f"~ {conjunct.text}" for conjunct in self.negative]
        tests = (f" {c.text}" if c.test == "next" else f" & {c.text}" for c in self.conditions)
        return " & ".join(texts) + "".join(tests) + (f" => {self.label}" if self.label else "")

    def __str__(self) -> str:
        return f"{self.head} -> {self.text}"


class Level(NamedTuple):
    """A level of precedence: one line of `%left`, `%right`, `%nonassoc` or `%precedence`."""

    associativity: Associativity
    members: tuple[str, ...]  # terminals and labels

    def __str__(self) -> str:
        return f"%{self.associativity} {' '.join(self.members)}"


class Example(NamedTuple):
    """A text from `%accept` or `%reject`."""

    text: str
    accepted: bool
    place: Place


@dataclass(frozen=True)
class Lexis:
    """The directives that say how text is cut into terminals.

    It is falsy if there are none but `%bytes`, which changes nothing about where a terminal ends.
    """

    tokens: tuple[str, ...] = ()  # the rules under `%token`
    ignored: tuple[str, ...] = ()  # the rules under `%ignore`; `Grammar.ignore` has the terminals
    word: Terminal | None = None
    longest: bool = False
    layout: tuple[str, ...] = ()  # the names of Newline, Indent and Dedent
    brackets: tuple[Terminal, ...] = ()  # opening and closing in turn; no layout inside a pair
    lexical: tuple[str, ...] = ()
    caseless: tuple[str, ...] | None = None  # the listed literals; () for all, None for none
    literals: tuple[Terminal, ...] = ()  # the literals under `%token`, which compete even if unused
    rivals: tuple[str, ...] = ()  # the terminals that compete under `%longest`; see `make_tokens`
    reads_bytes: bool = False  # `%bytes`; linking has already applied it to the patterns

    def __bool__(self) -> bool:
        return self != Lexis(reads_bytes=self.reads_bytes)


@dataclass(frozen=True, eq=False, repr=False)
class Grammar:
    """A Boolean grammar. Make one with `from_text`, `from_file` or `bundled`."""

    start: str
    rules: tuple[Rule, ...]
    terminals: Mapping[str, Terminal]
    ignore: tuple[Terminal, ...]
    precedence: tuple[Level, ...]
    examples: tuple[Example, ...]
    helpers: Mapping[str, str]  # each helper, and the user's rule in which it is first written
    places: Mapping[str, Place]  # where each rule is defined, and each other symbol is first used
    notes: tuple[Diagnostic, ...]  # what a reader of another notation had to leave out
    source: Source
    # For each nonterminal that a rewriting made, the written symbol that it is a copy of.
    originals: Mapping[str, str] = field(default_factory=dict)
    forms: Mapping[str, Form] = field(default_factory=dict)  # of the nonterminals as written
    lexis: Lexis = Lexis()
    allowed: tuple[tuple[str, ...], ...] = ()  # each `%allow`: a code, and then any rules
    syntax: str = "bg"  # the notation of `source`

    def __post_init__(self) -> None:
        if not self.forms:  # format 1 has no forms, so they are inferred from the names
            names = map(self.spell, self.nonterminals)
            forms = {name: _form_in_format_1(name, name in self.helpers) for name in names}
            object.__setattr__(self, "forms", forms)

    def __setstate__(self, state: dict[str, Any]) -> None:
        _restore(self, state)

    @staticmethod
    def from_text(
        text: str,
        *,
        start: str | None = None,
        syntax: str = "bg",
        limits: Limits = Limits(),
        plugins: Iterable[object] = (),
        import_paths: Iterable[str | os.PathLike[str]] = (),
    ) -> "Grammar":
        """Read a grammar in the notation `syntax`. Raises `GrammarError` with every fault.

        The text may import bundled grammars, and files under the folders in `import_paths`.
        """
        from glrbool.host.loading import from_text
        from glrbool.host.registry import registry

        return from_text(text, start, syntax, limits, registry(plugins), import_paths)

    @staticmethod
    def from_file(
        path: str | os.PathLike[str],
        *,
        start: str | None = None,
        syntax: str | None = None,
        encoding: str | None = None,
        limits: Limits = Limits(),
        plugins: Iterable[object] = (),
        import_paths: Iterable[str | os.PathLike[str]] = (),
    ) -> "Grammar":
        """Read a grammar from a file. Unless `syntax` is given, the extension picks the notation.

        An imported file is sought beside the importing file, and then under `import_paths`.
        """
        from glrbool.host.loading import from_file
        from glrbool.host.registry import registry

        return from_file(path, start, syntax, encoding, limits, registry(plugins), import_paths)

    @staticmethod
    def bundled(name: str) -> "Grammar":
        """One of the grammars that `glrbool grammars` lists."""
        from glrbool.host.loading import bundled

        return bundled(name, None, Limits())

    @cached_property
    def nonterminals(self) -> Mapping[str, tuple[Rule, ...]]:
        """The rules of each nonterminal."""
        found: dict[str, list[Rule]] = {}
        for rule in self.rules:
            found.setdefault(rule.head, []).append(rule)
        return {head: tuple(rules) for head, rules in found.items()}

    @cached_property
    def conjuncts(self) -> Mapping[str, tuple[Conjunct, ...]]:
        """The unsigned conjuncts of each nonterminal."""
        return {
            head: tuple(dict.fromkeys(c for rule in rules for c in rule.conjuncts))
            for head, rules in self.nonterminals.items()
        }

    def spell(self, symbol: str) -> str:
        """A symbol as the user wrote it."""
        if symbol in self.terminals:
            return self.terminals[symbol].spelling
        return self.originals.get(symbol, symbol)

    def owner(self, nonterminal: str) -> str:
        """The user's name for a nonterminal. For a helper, the rule in which it is written."""
        name = self.spell(nonterminal)
        return self.helpers.get(name, name)

    def form(self, symbol: str) -> Form | None:
        """How a nonterminal was written: see `Form`. None for a terminal."""
        return None if symbol in self.terminals else self.forms.get(self.spell(symbol), "rule")

    def is_spliced(self, symbol: str) -> bool:
        """Whether a symbol leaves no node of its own, so that its children go to its parent."""
        return self.form(symbol) not in ("rule", "collapsing", None)

    def is_repeating(self, rule: Rule) -> bool:
        """Whether a rule is the recursive alternative, `H -> H X`, of an `X*` or an `X+`."""
        names = [self.spell(symbol) for symbol in rule.positive[0].body[:1]]
        return self.form(rule.head) == "repetition" and names == [self.spell(rule.head)]

    def allows(self, code: str, rules: Iterable[str] = ()) -> bool:
        """Whether `%allow` turns the check `code` off for the whole grammar or any of `rules`."""
        names = set(rules)
        return any(
            each == code and (not named or names.intersection(named))
            for each, *named in self.allowed
        )

    def with_rules(self, rules: Iterable[Rule]) -> "Grammar":
        """The same grammar with other rules."""
        return replace(self, rules=tuple(rules))

    def __eq__(self, other: object) -> bool:
        return str(self) == str(other) if isinstance(other, Grammar) else NotImplemented

    def __hash__(self) -> int:
        return hash(str(self))

    def __repr__(self) -> str:
        return f"Grammar({self.source.name}, start={self.start})"

    def __str__(self) -> str:
        """`.bg` text with the same meaning."""
        return as_bg(self)


def _restore(value: Any, state: dict[str, Any]) -> None:
    """Unpickle through the constructor, which fills in the fields that an older format lacks."""
    value.__init__(**{each.name: state[each.name] for each in fields(value) if each.name in state})


def _form_in_format_1(name: str, is_helper: bool) -> Form:
    if not is_helper:
        return "inlined" if name.startswith("_") else "rule"
    by_ending: dict[str, Form] = {")": "group", "?": "option", "*": "repetition", "+": "repetition"}
    return by_ending.get(name[-1], "regex")
