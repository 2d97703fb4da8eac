"""Analyses that find the shapes of a grammar that an engine must handle specially.

Each function computes a field of `SyntaxSpec`, or a part of one.
"""

from collections.abc import Iterable, Iterator

from glrbool.grammar import analysis
from glrbool.grammar.model import Grammar, Rule
from glrbool.runtime.limits import checkpoint
from glrbool.tables.lookahead import Lookaheads

_LARGEST_EMPTY_TREE = 1000  # nodes that the plain loop may make without reading input


def hiding_left_recursion(grammar: Grammar, maybe_empty: frozenset[str]) -> set[str]:
    """The nullable symbols in front of a left recursion, such as E in `A -> E A "x"`.

    The plain loop could push such a symbol again and again without reading input.
    """
    corners = list(analysis.links(grammar, maybe_empty, right=False))
    if not any(link.position for link in corners):
        return set()
    components = analysis.components(analysis.link_graph(grammar, corners))
    ranks = {symbol: rank for rank, each in enumerate(components) for symbol in each}
    looping = (link for link in corners if ranks[link.rule.head] == ranks[link.target])
    return {symbol for link in looping for symbol in link.conjunct.body[: link.position]}


def conjunct_starts(grammar: Grammar, maybe_empty: frozenset[str]) -> Iterator[set[str]]:
    """For each rule with several conjuncts, the terminals that any of them may start with."""
    for rule in grammar.rules:
        conjuncts = list(rule.conjuncts) if rule.conjuncts[1:] else []
        seen: set[str] = set()
        for conjunct in conjuncts:  # grows
            checkpoint()
            for symbol in conjunct.body:
                if symbol not in seen:
                    seen.add(symbol)
                    conjuncts += grammar.conjuncts.get(symbol, ())
                if symbol not in maybe_empty:
                    break
        if seen:
            yield seen & grammar.terminals.keys()


def may_yield_empty_child(
    grammar: Grammar, empty_rules: frozenset[Rule], spliced: set[str]
) -> set[str]:
    """The symbols whose value may give their parent an empty tree or token as a child."""
    found = [rule.head for rule in empty_rules if rule.head not in spliced or rule.role == "blank"]
    if any(terminal.role == "gap" for terminal in grammar.terminals.values()):
        return set(grammar.nonterminals)  # any node may start with a gap, which moves its start
    parents: dict[str, list[str]] = {}
    for head in spliced:
        for symbol in (s for conjunct in grammar.conjuncts[head] for s in conjunct.body):
            parents.setdefault(symbol, []).append(head)
    for symbol in found:  # grows
        found += parents.pop(symbol, ())
    return set(found)


def with_doubtful_text_start(grammar: Grammar, maybe_empty: frozenset[str]) -> set[str]:
    """The nonterminals whose readings decide where the text of some condition starts.

    That is in doubt if the condition's span can start with a gap, and also with a terminal that may
    take ignored text. The result has the head of each such rule, and every symbol that may come
    first in it and may itself start with a gap.
    """
    heads = set()
    for rule in grammar.rules:
        for condition in rule.conditions:
            if condition.test in ("regex", "named") and condition.symbols:
                gap, *others = (grammar.terminals[each].first_set for each in condition.symbols)
                if not all(map(gap.isdisjoint, others)):
                    heads.add(rule.head)
    if not heads:
        return heads
    corners = analysis.link_graph(grammar, analysis.links(grammar, maybe_empty, right=False))
    reached = list(heads)
    users: dict[str, list[str]] = {head: [] for head in heads}
    for symbol in reached:  # grows
        for corner in corners[symbol]:
            reached += [corner] if corner not in users else []
            users.setdefault(corner, []).append(symbol)
    gaps = {symbol for symbol, each in grammar.terminals.items() if each.role == "gap"}
    found = [s for s in reached if any(gaps.intersection(c.body) for c in grammar.conjuncts[s])]
    for symbol in found:  # grows
        found += users.pop(symbol, ())
    return heads.union(found)


def right_recursive(grammar: Grammar) -> set[str]:
    graph = analysis.link_graph(grammar, analysis.links(grammar, (), left=False))
    return {symbol for members in analysis.cycles(graph) for symbol in members}


def with_huge_empty_trees(empty_rules: frozenset[Rule], ranks: dict[str, int]) -> set[str]:
    """Every nullable symbol if some tree of the empty string is huge, and otherwise none.

    With `A -> B B`, `B -> C C` and so on, that tree is exponentially large. The graph shares its
    subtrees, but the plain loop would build each one separately.
    """
    sizes: dict[str, int] = {}
    for rule in sorted(empty_rules, key=lambda rule: (ranks[rule.head], rule.text, rule.head)):
        size = 1 + sum(sizes.get(symbol, 0) for symbol in rule.positive[0].body)
        sizes[rule.head] = min(max(size, sizes.get(rule.head, 0)), _LARGEST_EMPTY_TREE)
    # The loop builds a tree from its leaves. To keep it from starting on a huge tree, it must leave
    # every empty rule to the graph.
    return set(sizes) if _LARGEST_EMPTY_TREE in sizes.values() else set()


def unsigned_follows(grammar: Grammar, symbols: Iterable[str]) -> list[set[str]]:
    """The terminals that may follow each symbol, if every conjunct is taken as a rule of its own.

    "" stands for the end of the input. The list is empty if no rule has two positive conjuncts.
    """
    if not any(rule.positive[1:] for rule in grammar.rules):
        return []
    rules = (Rule(c.head, (c,)) for block in grammar.conjuncts.values() for c in block)
    sets = Lookaheads(grammar.with_rules(rules), 1)
    return [
        set(map("".join, sets.follow(symbol) if symbol in grammar.nonterminals else ()))
        for symbol in symbols
    ]
