"""Turns the expected terminals into the short list that a message shows, likeliest first.

For example, twenty terminals that can each start an expression are shown as `Expression`.
"""

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import cache

from glrbool.runtime.explain.expectation import Expectation, OpenItem, awaiting
from glrbool.runtime.glr.nodes import Node
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import END, Syntax, node_name

_MANY = 4  # from this many terminals on, one name stands for them all
_OPERATOR = re.compile(r"(?!=\Z)[-+*/%<>=!&|^~.?@\\]+")
_LONGEST_SHOWN_REGEX = 24


class _Tier(IntEnum):
    """How a terminal would continue the parse. Lower tiers are listed first."""

    NEXT = 0  # as the next symbol of a rule that has begun
    IN_GROUP = 1  # as the start of a group, an option or a repetition in such a rule
    STARTS = 2  # as the start of another rule
    SUFFIX = 3  # by extending something complete, as `+` extends an expression


class _Contexts:
    """For each expected terminal: which rules it would start, and which it would continue."""

    def __init__(self, syntax: Syntax, expectation: Expectation) -> None:
        self._syntax = syntax
        self._position = expectation.position
        self._above = cache(self._find_above)
        self._is_started = cache(self._find_started)
        self._corners = cache(self._find_corners)
        self.starts: dict[str, set[int]] = {}  # the terminals that start each rule
        # How many rules lie between each rule and its nearest first terminal.
        self.depths: dict[str, int] = {}
        self.tiers = dict.fromkeys(expectation.terminals, _Tier.SUFFIX)
        self.operators: set[int] = set()
        self.owners: dict[int, str] = {}
        for node, terminal in expectation.arcs():
            checkpoint()
            self._climb(node, terminal)

    def _climb(self, node: Node, terminal: int) -> None:
        """Follow a terminal up through the rules that it starts, to those that have begun."""
        work = [(node, terminal, _Tier.NEXT, 0)]
        seen = {work[0][:3]}
        for node, symbol, tier, depth in work:  # grows
            opened, started = self._above(node, symbol)
            for item in opened:
                self._note(terminal, item, tier)
            for origin, head, name in started:
                if name and head not in self._syntax.nullable:
                    self.starts.setdefault(name, set()).add(terminal)
                    self.depths[name] = min(depth, self.depths.get(name, depth))
                step = (origin, head, _Tier.STARTS if name else max(tier, _Tier.IN_GROUP))
                if step not in seen:
                    seen.add(step)
                    work.append((*step, depth + 1))

    def _find_above(
        self, node: Node, symbol: int
    ) -> tuple[list[OpenItem], list[tuple[Node, int, str]]]:
        """The items at `node` that wait for `symbol`, in two lists.

        The first has those that have already taken text. The second has the origin, head and name
        of those that would start here.
        """
        opened, started = [], []
        for item in awaiting(self._syntax, node, symbol):
            head = self._syntax.spec.conjuncts[item.conjunct][0]
            origins, has_text = self._is_started(node, item.dot)
            if has_text or head == END:
                opened.append(item)
            if head != END:
                started += [(each, head, self._name(item.conjunct)) for each in origins]
        return opened, started

    def _find_started(self, node: Node, arcs: int) -> tuple[set[Node], bool]:
        """The nodes that lie `arcs` empty arcs below `node`, and whether any path takes text."""
        nodes, has_text = {node}, False
        for _ in range(arcs):
            below = set().union(*(each.below for each in nodes))
            nodes = {each for each in below if each.position == self._position}
            has_text |= len(nodes) < len(below)
        return nodes, has_text

    def _find_corners(self, symbol: int) -> set[str]:
        """The names of the symbols that `symbol` may start with.

        Names are compared, because the levels of precedence of one rule share its name.
        """
        syntax, found, work = self._syntax, {symbol}, [symbol]
        while work:
            rules = (syntax.rules[number] for number in syntax.rules_of.get(work.pop(), ()))
            fresh = {each for r in rules for each in syntax.bodies[r.positive[0]][:1]} - found
            found |= fresh
            work += fresh
        return {syntax.spec.names[each] for each in found}

    def _name(self, conjunct: int) -> str:
        """The user's name for a conjunct's head, or "" if the head is a helper."""
        rule = self._syntax.rules[self._syntax.rules_with[conjunct][0]]
        name = self._syntax.spec.names[rule.head]
        return rule.owner if node_name(name) == rule.owner else ""

    def _note(self, terminal: int, item: OpenItem, tier: _Tier) -> None:
        """Record that `terminal` would continue `item`."""
        spec, rules = self._syntax.spec, self._syntax.rules_with[item.conjunct]
        head, body = spec.conjuncts[item.conjunct]
        if item.dot == 1 and body[0] >= self._syntax.first_nonterminal:
            is_binary = (
                len(body) > 2 and spec.names[body[0]] == spec.names[body[-1]] == spec.names[head]
            )
            if is_binary or _OPERATOR.fullmatch(spec.terminals[terminal].literal):
                self.operators.add(terminal)
        if item.dot and self._syntax.derives_empty(body[1 : item.dot]):
            recurs = spec.names[head] in self._corners(body[0])
            tier = _Tier.SUFFIX if recurs and head not in self._syntax.repetitions else tier
        self.tiers[terminal] = min(self.tiers[terminal], tier)
        if rules:
            owner = self._syntax.rules[rules[0]].owner
            self.owners[terminal] = min(owner, self.owners.get(terminal, owner))


def expected_words(syntax: Syntax, expectation: Expectation) -> list[str]:
    """The words after "expected" in a message.

    Terminals that close or continue an open rule come first. A rule's name stands in for a regex,
    and for a large group of terminals that all start that rule.
    """
    contexts = _Contexts(syntax, expectation)
    ranked = sorted((tier, word.lstrip("_") or word) for tier, word in _words(syntax, contexts))
    words = list(dict.fromkeys(word for _, word in ranked))
    return [*words, "the end of the input"] if expectation.can_end else words


def _words(syntax: Syntax, contexts: _Contexts) -> Iterator[tuple[_Tier, str]]:
    shown = {each: syntax.spec.terminals[each].display_name for each in contexts.tiers}
    left = {each for each, tier in contexts.tiers.items() if tier != _Tier.NEXT}

    def widest_and_outermost(name: str) -> tuple[int, bool, int, str]:
        return (
            -len(contexts.starts[name] & left),
            name.startswith("_"),
            -contexts.depths[name],
            name,
        )

    def narrowest(name: str) -> tuple[int, bool, int, str]:
        return len(contexts.starts[name]), name.startswith("_"), contexts.depths[name], name

    if len(contexts.operators & left) >= _MANY:
        yield _Tier.STARTS, "an operator"
        left -= contexts.operators
    groups = [name for name, starters in contexts.starts.items() if len(starters) >= _MANY]
    while groups:
        name = min(groups, key=widest_and_outermost)
        if len(group := contexts.starts[name] & left) < 2:
            break
        yield max(_Tier.STARTS, min(map(contexts.tiers.__getitem__, group))), name
        left -= group
    for terminal, tier in contexts.tiers.items():
        if terminal not in left and tier != _Tier.NEXT:
            continue
        word = re.sub(r'"i\Z', '"', shown[terminal])
        names = [name for name, starters in contexts.starts.items() if terminal in starters]
        if terminal in syntax.dependent:  # messages.py says what it wants
            word = syntax.spec.terminals[terminal].spelling
        elif names and word.startswith(("/", "_")):
            word = min(names, key=narrowest)
        elif (
            word.startswith("/")
            and len(word) > _LONGEST_SHOWN_REGEX
            and terminal in contexts.owners
        ):
            word = f"the rest of {contexts.owners[terminal]}"
        yield tier, word
