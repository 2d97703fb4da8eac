"""From the body of a conjunct to its elements, with each dependent terminal tied to its fields.

In a grammar, a field that a dependent terminal uses is a helper `name:X`, and a `!` is a helper
around the symbols before it. Both are opened up here, so that the elements are the sequence as the
user wrote it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from glrbool.diagnostics import suggest
from glrbool.grammar.analysis import reachable
from glrbool.grammar.model import PRIME, Condition, Dependence, Grammar, Rule, Terminal
from glrbool.grammar.scopes import token_terminal

Names = tuple[str, ...]


class DependenceError(Exception):
    """A dependent terminal that cannot work where it is written."""

    def __init__(self, symbol: str, message: str, help: str) -> None:
        self.symbol, self.message, self.help = symbol, message, help


class Reading(NamedTuple):
    """One way in which a symbol is a single terminal, or empty.

    `rules` lead from the symbol down to `terminal`, each by its first conjunct. `terminal` is "" if
    the last of them matches the empty string.
    """

    rules: tuple[Rule, ...]
    terminal: str


@dataclass(eq=False)
class Element:
    """A symbol of a sequence, or a `!`."""

    symbol: str
    names: Names = ()  # the fields that its children have in the tree
    look: Condition | None = None
    dependence: Dependence | None = None
    fields: "tuple[Element, ...]" = ()  # the elements that `dependence.fields` name
    item: "Element | None" = None  # the X of `X{name}`
    token: Terminal | None = None  # if the element is such an X, and a token inside another
    closer: "Sequence[Element]" = ()  # of `...`
    # Of a group in a closer, or of a rule in a token that is matched without a parser.
    alternatives: "list[list[Element]]" = field(default_factory=list)
    is_field: bool = False  # whether a dependent terminal uses it

    def within(self) -> "Iterator[Element]":
        """This element, and all in its item, closer and alternatives."""
        yield self
        inner = [each for alternative in self.alternatives for each in alternative]
        for each in (*inner, *self.closer, *filter(None, [self.item])):
            yield from each.within()


Scope = Mapping[str, Element]  # the fields that may be used, by name


def dependence_of(grammar: Grammar, symbol: str) -> Dependence | None:
    """What a symbol of a sequence depends on, if it is one of the four forms."""
    terminal = grammar.terminals.get(symbol + PRIME)
    return terminal.dependence if terminal else None


def is_look_helper(grammar: Grammar, symbol: str) -> bool:
    """Whether a symbol is the helper that carries a `!`, and so was not written as a group."""
    rules = grammar.nonterminals.get(symbol, ()) if symbol in grammar.helpers else ()
    return any(each.test == "next" for rule in rules for each in rule.conditions)


def readings(grammar: Grammar, symbol: str, above: tuple[Rule, ...] = ()) -> list[Reading]:
    """Every way in which a symbol is one terminal or empty. There are none if it can be more."""
    if symbol in grammar.terminals:
        return [] if grammar.terminals[symbol].dependence else [Reading(above, symbol)]
    found = []
    for rule in grammar.nonterminals[symbol]:
        body, rules = rule.positive[0].body, (*above, rule)
        if rule in above or body[1:]:
            return []
        inner = readings(grammar, body[0], rules) if body else [Reading(rules, "")]
        if not inner:
            return []
        found += inner
    return found


class ElementReader:
    """Reads the sequences of one grammar, and raises `DependenceError` at the first fault."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar

    def conjunct(self, rule: Rule, index: int, scope: Scope | None = None) -> list[Element]:
        """The elements of one of a rule's conjuncts. Only a closer has a `scope` around it."""
        elements: list[Element] = []
        scope = dict(scope or {})
        for symbol, names, bound in self._opened(rule, index):
            if isinstance(symbol, Condition):
                elements.append(Element(symbol.text, look=symbol))
                continue
            element = self._element(symbol, names, scope)
            if elements and _is_until(elements[-1]) and self._is_written_group(symbol):
                self._open_closer(element, scope)
            elements.append(element)
            scope.update(dict.fromkeys((*names, *bound), element))
        for position, element in enumerate(elements):
            if _is_until(element):
                element.closer = self._closer(element, elements[position + 1 :])
        return elements

    def _opened(self, rule: Rule, index: int) -> Iterator[tuple[str | Condition, Names, Names]]:
        """Each symbol with its names in the tree and the names that it binds, and each `!`."""
        grammar, body = self._grammar, rule.conjuncts[index].body
        fields = rule.fields[index] if index < len(rule.fields) else [()] * len(body)
        for symbol, names in zip(body, fields, strict=True):
            is_binding = grammar.form(symbol) == "field"
            if not is_binding and not is_look_helper(grammar, symbol):
                yield symbol, names, ()
                continue
            (inner,) = grammar.nonterminals[symbol]
            name = (symbol.partition(":")[0],) if is_binding else ()
            for each, own, bound in self._opened(inner, 0):
                yield each, (*names, *own), (*name, *bound)
            yield from ((look, (), ()) for look in inner.conditions)

    def _element(self, symbol: str, names: Names, scope: Scope) -> Element:
        element = Element(symbol, names, dependence=dependence_of(self._grammar, symbol))
        if dependence := element.dependence:
            element.fields = tuple(self._field(symbol, name, scope) for name in dependence.fields)
            if dependence.item:
                element.item = self._item(symbol, dependence, scope)
        return element

    def _field(self, user: str, name: str, scope: Scope) -> Element:
        if name not in scope:
            raise DependenceError(
                user,
                f"{user} needs a field {name} earlier in the same sequence",
                suggest(name, scope)
                or f"write {name}:X before it, with both in one group or both outside it",
            )
        found = scope[name]
        ways = readings(self._grammar, found.symbol)
        if not found.dependence and not (ways and all(map(self._gives_a_token, ways))):
            raise DependenceError(
                user,
                f"{user} needs the field {name} to be one terminal, and {found.symbol} is not",
                "give the field a literal, a regex, a %token, or a rule that is one of those",
            )
        found.is_field = True
        return found

    def _gives_a_token(self, reading: Reading) -> bool:
        if not reading.terminal:
            return reading.rules[-1].role == "blank"
        return self._grammar.terminals[reading.terminal].role != "layout"

    def _item(self, user: str, dependence: Dependence, scope: Scope) -> Element:
        grammar, symbol = self._grammar, dependence.item
        item = self._element(symbol, (), scope)
        if dependence.counts_tokens and not self._is_terminal(symbol):  # inside another token
            if user in reachable(grammar, [symbol]):
                raise DependenceError(
                    user,
                    f"the token {symbol} cannot count itself",
                    "a count takes tokens that do not nest; give each level a token of its own",
                )
            item.token = token_terminal(grammar, symbol)
        elif _is_until(item) or not (item.dependence or self._is_terminal(symbol)):
            raise DependenceError(
                user,
                f"a field can count only a terminal or a token, and {symbol} is neither",
                "make it a %token; or bound the text, as in `n:Size Items & n:Size /./s{n}`",
            )
        return item

    def _is_terminal(self, symbol: str) -> bool:
        """Whether a symbol is a literal, a regex or a `%token`."""
        grammar = self._grammar
        terminal = grammar.terminals.get(symbol) or grammar.terminals.get(symbol + PRIME)
        return terminal is not None and terminal.role != "layout"

    def _is_written_group(self, symbol: str) -> bool:
        return self._grammar.form(symbol) == "group" and symbol.endswith(")")

    def _open_closer(self, group: Element, scope: Scope) -> None:
        grammar = self._grammar
        rules = grammar.nonterminals[group.symbol]
        if grammar.form(group.symbol) not in ("group", "option") or not all(
            rule.is_plain for rule in rules
        ):
            raise DependenceError(
                group.symbol,
                f"the closer of `...` cannot hold {group.symbol}",
                "a closer holds terminals, %tokens, =name, `!` and alternatives; "
                "write a repetition inside a regex, as in /\\t*/",
            )
        group.alternatives = [self.conjunct(rule, 0, scope) for rule in rules]
        for each in (each for alternative in group.alternatives for each in alternative):
            if not (each.look or each.alternatives or self._is_terminal(each.symbol)):
                self._open_closer(each, scope)

    def _closer(self, until: Element, later: list[Element]) -> list[Element]:
        closer = later[:1] if later and later[0].alternatives else []
        for each in later if not closer else ():
            terminal = self._grammar.terminals.get(each.symbol)
            if not (
                terminal.text if terminal else each.dependence and each.dependence.kind == "same"
            ):
                break
            closer.append(each)
        if not closer:
            raise DependenceError(
                "...",
                "`...` has no closer, so nothing says where its text ends",
                'put a literal, =name or a group right after it, as in `... "*/"` or `... (/\\s/)`',
            )
        if any(until in inner.fields for each in closer for inner in each.within()):
            raise DependenceError(
                "...",
                "the closer of `...` cannot use the text that it closes",
                "put the use of that field after the closer, and the closer in a group",
            )
        return closer


def _is_until(element: Element) -> bool:
    return element.dependence is not None and element.dependence.kind == "until"
