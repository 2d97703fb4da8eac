"""From fields as helper rules to fields as annotations, so that fields never change a parse table.

Until this pass, `name:X` is a helper rule with the body `X`. Afterwards the rule that used the
helper has `X` itself, with the name in `Rule.fields`, and `Rule.shape` lists the fields of its
node.

A field that a dependent terminal uses, as in `tag:Name ... =tag`, is part of what its sequence
matches, even in a negative conjunct. So its helper stays, until dependent/cutting.py removes it.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from glrbool.dependent.elements import is_look_helper
from glrbool.grammar.analysis import reachable
from glrbool.grammar.model import Conjunct, Form, Grammar, Rule
from glrbool.runtime.limits import checkpoint

_SEVERAL = 2  # counts stop here: a field holds either one child or a list
_CHILD = ""  # in a counter of children by field name, the key that counts all the children


def inline_fields(grammar: Grammar, helpers: Mapping[str, tuple[str, str]]) -> Grammar:
    """`helpers` maps each helper `name:X` to its `name` and its `X`."""
    if not helpers:
        return grammar
    used = _UsedNames(grammar)
    rules = [_inlined(rule, helpers, used) for rule in grammar.rules if rule.head not in helpers]
    kept = list(dict.fromkeys(s for rule in rules for s in rule.symbols if s in helpers))
    for helper in kept:  # the list grows, since `a:b:X` uses `b:X`
        name, symbol = helpers[helper]
        (rule,) = grammar.nonterminals[helper]
        rule = replace(rule, positive=(Conjunct(helper, (symbol,)),))
        rules.append(rule if name.startswith("_") else replace(rule, fields=(((name,),),)))
        kept += [symbol] * (symbol in helpers and symbol not in kept)
    owners = {h: owner for h, owner in grammar.helpers.items() if h not in helpers or h in kept}
    forms: dict[str, Form] = {**grammar.forms, **dict.fromkeys(kept, "field")}
    return _with_shapes(replace(grammar, rules=tuple(rules), helpers=owners, forms=forms))


class _UsedNames:
    """Finds the fields that dependent terminals use."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._anywhere = self._used_by(grammar.terminals)

    @cached_property
    def _helpers(self) -> Grammar:
        grammar = self._grammar
        return grammar.with_rules(rule for rule in grammar.rules if rule.head in grammar.helpers)

    def _used_by(self, symbols: Iterable[str]) -> set[str]:
        terminals = filter(None, map(self._grammar.terminals.get, symbols))
        return {name for each in terminals if each.dependence for name in each.dependence.fields}

    def after(self, conjunct: Conjunct, position: int) -> set[str]:
        """The names that are used later in a sequence. That of a `!` goes on outside its helper."""
        if not self._anywhere or is_look_helper(self._grammar, conjunct.head):
            return self._anywhere
        return self._used_by(reachable(self._helpers, conjunct.body[position + 1 :]))


def _inlined(rule: Rule, helpers: Mapping[str, tuple[str, str]], used: _UsedNames) -> Rule:
    """Replace a rule's field helpers. Conjuncts that differ only in field names are merged."""
    signed: tuple[dict[Conjunct, list[tuple[str, ...]]], ...] = ({}, {})
    places = []
    for index, (head, body) in enumerate(rule.conjuncts):
        bare, names = list(body), [list[str]() for _ in body]
        for position in range(len(body)):
            while bare[position] in helpers:
                if helpers[bare[position]][0] in used.after(Conjunct(head, body), position):
                    break
                name, bare[position] = helpers[bare[position]]
                names[position].append(name)
        side, conjunct = signed[index >= len(rule.positive)], Conjunct(head, tuple(bare))
        if conjunct not in side:
            places.append(rule.places[index])
        pairs = zip(side.get(conjunct, [()] * len(body)), names, strict=True)
        side[conjunct] = [tuple(dict.fromkeys([*old, *new])) for old, new in pairs]
    positive, negative = signed
    fields = tuple(map(tuple, positive.values())) if any(map(any, positive.values())) else ()
    return replace(
        rule, positive=(*positive,), negative=(*negative,), places=(*places,), fields=fields
    )


def _with_shapes(grammar: Grammar) -> Grammar:
    """Set each rule's `shape`: its node's fields, and whether each can hold several children.

    A spliced rule passes its children and their names up to its parent. Such rules may be
    recursive, so the most children that each can give under each name is found as a fixed point.
    """
    spliced = set(filter(grammar.is_spliced, grammar.nonterminals)) - set(grammar.lexis.tokens)
    most: dict[str, Counter[str]] = {symbol: Counter() for symbol in spliced}
    one = Counter([_CHILD])

    def children_of(rule: Rule) -> Counter[str]:
        found = Counter([_CHILD] if rule.role == "blank" else [])
        for index, conjunct in enumerate(rule.positive[: 1 if rule.head in spliced else None]):
            for position, symbol in enumerate(conjunct.body):
                inner = most.get(symbol, one)
                names = rule.fields[index][position] if rule.fields else ()
                found.update(dict.fromkeys(names, 0) | inner | dict.fromkeys(names, inner[_CHILD]))
        return found

    users: dict[str, list[Rule]] = {}
    work = [rule for rule in grammar.rules if rule.head in spliced]
    for rule in work:
        for symbol in rule.positive[0].body:
            users.setdefault(symbol, []).append(rule)
    for rule in work:  # grows
        checkpoint()
        known = most[rule.head]
        before = dict(known)
        for name, number in children_of(rule).items():
            known[name] = max(known[name], min(number, _SEVERAL))
        work += users.get(rule.head, ()) if before != dict(known) else ()

    def shaped(rule: Rule) -> Rule:
        numbers = most[rule.head] if rule.head in spliced else children_of(rule)
        shape = tuple((name, n >= _SEVERAL) for name, n in numbers.items() if name != _CHILD)
        return replace(rule, shape=shape) if shape else rule

    return grammar.with_rules(map(shaped, grammar.rules))
