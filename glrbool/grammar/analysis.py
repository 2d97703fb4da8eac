"""From a grammar to facts about it: nullable, productive and reachable symbols, and chains.

The terms are those of Okhotin (2006). G+ is the grammar with its negative conjuncts left out. A
*chain* from A to B is a path through conjuncts in which every symbol but the next on the path is
nullable in G+, so that A and B can cover the same text.
"""

from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from glrbool.grammar.model import Conjunct, Grammar, Rule
from glrbool.runtime.limits import checkpoint

if TYPE_CHECKING:
    import networkx as nx

_Node = TypeVar("_Node", bound=Hashable)


class Link(NamedTuple):
    """One step of a chain (Definition 8): `conjunct` of `rule` has `target` at `position`."""

    rule: Rule
    conjunct: Conjunct
    position: int

    @property
    def target(self) -> str:
        """The nonterminal that the step leads to."""
        return self.conjunct.body[self.position]


def grounded(implications: Iterable[tuple[_Node, set[_Node]]]) -> frozenset[_Node]:
    """The least fixed point of some implications, each a head and the set of its premises.

    A head is in the result if all the premises of one of its implications are. This takes linear
    time, and empties the sets of premises as it goes.
    """
    waiting: dict[_Node, list[tuple[_Node, set[_Node]]]] = {}
    ready = []
    for head, missing in implications:
        for each in missing:
            waiting.setdefault(each, []).append((head, missing))
        if not missing:
            ready.append(head)
    for each in ready:  # grows
        for head, missing in waiting.pop(each, ()):
            missing.remove(each)
            if not missing:
                ready.append(head)
    return frozenset(ready)


def _deriving(rules: Iterable[Rule], given: Container[str]) -> frozenset[str]:
    """The heads that derive some string of `given` symbols, if negation is left out."""
    return grounded(
        (rule.head, {s for conjunct in rule.positive for s in conjunct.body if s not in given})
        for rule in rules
    )


def nullable(grammar: Grammar) -> frozenset[str]:
    """Nullable(G+): the nonterminals that derive the empty string if negation is left out."""
    return _deriving((rule for rule in grammar.rules if not rule.needs_text), ())


def productive(grammar: Grammar) -> frozenset[str]:
    """The nonterminals with a rule whose positive conjuncts each derive some string."""
    return _deriving(grammar.rules, grammar.terminals)


def reachable(grammar: Grammar, roots: Iterable[str] | None = None) -> frozenset[str]:
    """The symbols that `roots` lead to, through conditions and conjuncts of either sign.

    The default roots are the start symbol and the symbols that directives keep in use: ignored
    rules, layout tokens, and the rivals under `%longest`.
    """
    lexis = grammar.lexis
    if roots is None:
        competing = lexis.tokens if lexis.longest else ()
        roots = [grammar.start, *lexis.ignored, *lexis.layout, *lexis.rivals, *competing]
    found = set(roots)
    stack = list(found)
    while stack:
        rules = grammar.nonterminals.get(last := stack.pop(), ())
        fresh = {symbol for rule in rules for symbol in rule.symbols}
        if not rules and (terminal := grammar.terminals.get(last)) and terminal.dependence:
            fresh.update(filter(None, [terminal.dependence.item]))
        stack += fresh - found
        found |= fresh
    return frozenset(found)


def trimmed(grammar: Grammar) -> Grammar:
    """The grammar without what the start symbol does not reach."""
    used = reachable(grammar)
    if used.issuperset(grammar.nonterminals) and used.issuperset(grammar.terminals):
        return grammar
    return replace(
        grammar,
        rules=tuple(rule for rule in grammar.rules if rule.head in used),
        terminals={key: value for key, value in grammar.terminals.items() if key in used},
    )


def terminal_choice(grammar: Grammar, body: Sequence[str]) -> list[str]:
    """If a body is only a choice among single terminals, all the symbols that it leads to.

    With `Keyword -> "if" | "else"`, the body `Keyword` gives `Keyword`, `"if"` and `"else"`. Any
    other body gives an empty list.
    """
    symbols = list(body) if len(body) == 1 else []
    seen = set(symbols)
    for symbol in symbols:  # grows
        for rule in grammar.nonterminals.get(symbol, ()):
            if not rule.is_unit:
                return []
            if (inner := rule.positive[0].body[0]) not in seen:
                seen.add(inner)
                symbols.append(inner)
    return symbols


def useful_rules(grammar: Grammar) -> tuple[Rule, ...]:
    """The rules of the reduced grammar: productive, and reached through productive rules."""
    alive = productive(grammar) | grammar.terminals.keys()
    rules = (r for r in grammar.rules if all(alive.issuperset(c.body) for c in r.positive))
    return trimmed(grammar.with_rules(rules)).rules


def links(
    grammar: Grammar, empty: Container[str], *, left: bool = True, right: bool = True
) -> Iterator[Link]:
    """Each occurrence of a nonterminal that has only `empty` symbols to its left and its right.

    `left=False` or `right=False` allows any symbols on that side. With Nullable(G+) as `empty`, the
    links are the steps of chains, and with `left=False` they are the steps of right-chains.
    """
    for rule in grammar.rules:
        for conjunct in rule.conjuncts:
            body = conjunct.body
            non_nullable = [index for index, symbol in enumerate(body) if symbol not in empty]
            low = non_nullable[-1] if non_nullable and right else 0
            high = non_nullable[0] + 1 if non_nullable and left else len(body)
            for index in range(low, high):
                if body[index] not in grammar.terminals:
                    yield Link(rule, conjunct, index)


def link_graph(grammar: Grammar, steps: Iterable[Link]) -> "nx.DiGraph[str]":
    """The graph of some links, on the nonterminals. An edge's `link` is the first that makes it."""
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(grammar.nonterminals)
    for link in steps:
        if not graph.has_edge(link.rule.head, link.target):
            graph.add_edge(link.rule.head, link.target, link=link)
    return graph


def components(graph: "nx.DiGraph[_Node]") -> list[list[_Node]]:
    """The strongly connected components in a stable order, each after those that it reaches."""
    import networkx as nx

    order = {node: index for index, node in enumerate(graph)}
    found = [
        sorted(each, key=order.__getitem__) for each in nx.strongly_connected_components(graph)
    ]
    owners = {node: number for number, members in enumerate(found) for node in members}
    # networkx promises no order of components, so they are sorted here.
    reached = {
        number: {owners[target] for node in members for target in graph.successors(node)} - {number}
        for number, members in enumerate(found)
    }
    return [found[number] for number in TopologicalSorter(reached).static_order()]


def cycles(graph: "nx.DiGraph[str]") -> list[list[str]]:
    """The strongly connected components that contain a cycle."""
    return [each for each in components(graph) if each[1:] or graph.has_edge(each[0], each[0])]


def empty_rules(grammar: Grammar) -> frozenset[Rule]:
    """The rules that match the empty string, with negation taken into account.

    The components of the chain graph are solved from the bottom up. Provided that no chain leads
    from a negative conjunct back to its own rule, the conjunct's answer is final before the rule is
    tested.
    """
    maybe = nullable(grammar)
    rules = [r for r in grammar.rules if all(maybe.issuperset(c.body) for c in r.positive)]
    rules = [rule for rule in rules if not rule.needs_text]
    if not any(rule.negative for rule in rules):
        return frozenset(rules)
    empty: frozenset[str] = frozenset()

    def no_negation_matches(rule: Rule) -> bool:
        return not (rule.needs_text or any(empty.issuperset(c.body) for c in rule.negative))

    for component in components(link_graph(grammar, links(grammar, maybe))):
        checkpoint()
        own = (rule for head in component if head in maybe for rule in grammar.nonterminals[head])
        empty |= _deriving(filter(no_negation_matches, own), empty)
    return frozenset(
        r
        for r in rules
        if no_negation_matches(r) and all(empty.issuperset(c.body) for c in r.positive)
    )
