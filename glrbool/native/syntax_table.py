"""From a numbered grammar to the core's `SyntaxTable`. Each record's fields are in core/core.h."""

from collections.abc import Iterable, Iterator
from typing import get_args

from glrbool.native.packing import Packer
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import ConditionSpec, NodeSpec, RuleSpec, Syntax, Test
from glrbool.runtime.tree import Kind, Shape

TABLES_VERSION = 2

_HEADER_SIZE = 26
_NONE = -1
_TESTS = dict(zip(get_args(Test), (0, 0, 1, 2, 3, 4), strict=True))

Record = tuple[int, ...]


class SyntaxTable:
    """`data` is the table. The other members are what its numbers stand for."""

    def __init__(self, syntax: Syntax) -> None:
        spec = syntax.spec
        self._syntax = syntax
        self._packer = Packer(_HEADER_SIZE)
        self.rules = (*spec.rules, _root_rule(syntax, *spec.root)) if spec.root else spec.rules
        self.conditions = list(dict.fromkeys(c for rule in spec.rules for c in rule.conditions))
        shapes = (rule.node_spec.shape for rule in self.rules if rule.node_spec)
        self.fields = sorted({name for shape in shapes for name, _ in shape})
        self.first_condition = len(spec.terminals) + len(spec.ignore)
        self.shared = _shared_symbols(syntax)
        self.data = self._table()

    def _table(self) -> bytes:
        syntax, spec, packer = self._syntax, self._syntax.spec, self._packer
        layout = spec.cutting.layout if spec.cutting else ()
        return packer.finish(
            TABLES_VERSION,
            len(spec.terminals),
            len(spec.ignore),
            syntax.size,
            len(spec.conjuncts),
            len(spec.rules),
            len(syntax.items),
            self.first_condition + len(self.conditions),
            spec.start,
            len(spec.rules) if spec.root else _NONE,
            spec.cutting is not None,
            bool(layout),
            bool(spec.follows),
            bool(syntax.boolean_rules_of),
            syntax.has_parallel_conjuncts,
            any(rule.positive[1:] for rule in spec.rules),
            packer.array(self._terminals()),
            packer.array(self._symbols()),
            packer.array(self._conjuncts()),
            packer.array(self._rules()),
            packer.array(map(self._condition, range(len(self.conditions)), self.conditions)),
            packer.array([conjunct] for conjunct, _ in syntax.items),
            *map(packer.list, layout or [(), (), ()]),
            packer.list(map(packer.list, spec.conjunct_starts)),
        )

    def _terminals(self) -> Iterator[Record]:
        spec = self._syntax.spec
        _, opening, closing = spec.cutting or ((), (), ())
        for number, each in enumerate(spec.terminals):
            yield (
                each.single and each.role != "gap",
                each.role == "gap",
                each.skips and bool(spec.ignore),
                _NONE if each.guard is None else each.guard,
                ord(each.literal[0]) if each.literal else _NONE,
                number in opening,
                number in closing,
            )

    def _symbols(self) -> Iterator[Record]:
        syntax, spec, listed = self._syntax, self._syntax.spec, self._packer.list
        cycles: dict[int, list[int]] = {}
        for symbol in spec.cyclic:
            cycles.setdefault(spec.ranks[symbol], []).append(symbol)
        by_rank = sorted(range(syntax.size), key=spec.ranks.__getitem__)
        turns = {symbol: turn for turn, symbol in enumerate(by_rank)}
        for symbol, rank in enumerate(spec.ranks):
            yield (
                rank,
                turns[symbol],
                symbol in syntax.nullable,
                symbol in syntax.cyclic,
                symbol in syntax.repetitions,
                symbol in syntax.right_recursive,
                symbol in syntax.needs_graph,
                symbol in self.shared,
                listed(syntax.boolean_rules_of.get(symbol, ())),
                listed(spec.choices[symbol]),
                listed(spec.follows[symbol] if spec.follows else ()),
                listed(cycles.get(rank, ())),
            )

    def _conjuncts(self) -> Iterator[Record]:
        syntax, listed = self._syntax, self._packer.list
        for number, (head, body) in enumerate(syntax.spec.conjuncts):
            yield (
                head,
                listed(body),
                syntax.first_item[number],
                listed(syntax.rules_with[number]),
                number in syntax.in_boolean_rule,
                number in syntax.negated,
                number in syntax.absorbing,
                syntax.absorbing.get(number, False),
            )

    def _rules(self) -> Iterator[Record]:
        syntax, listed = self._syntax, self._packer.list
        conditions = {condition: number for number, condition in enumerate(self.conditions)}
        fields = {name: number for number, name in enumerate(self.fields)}
        for number, rule in enumerate(self.rules):
            checkpoint()
            names, shape, collapses = rule.node_spec or NodeSpec((), (), False)
            by_symbol = [own for conjunct in names for own in conjunct]
            yield (
                rule.head,
                listed(rule.positive),
                listed(rule.negative),
                listed(map(conditions.__getitem__, rule.conditions)),
                rule.boolean,
                number in syntax.empty_rules,
                number in syntax.guards,
                rule.repeats,
                bool(rule.texts[-1]),
                rule.kind is not None and not rule.blank,
                rule.blank,
                collapses,
                bool(shape),
                bool(rule.kind and not (rule.blank or rule.node_spec or rule.positive[1:])),
                len(by_symbol)
                and listed(listed(fields[n] for n in own if n in fields) for own in by_symbol),
            )

    def _condition(self, number: int, condition: ConditionSpec) -> Record:
        terminals = self._packer.list(condition.terminals)
        return _TESTS[condition.test], condition.negated, terminals, self.first_condition + number


def _root_rule(syntax: Syntax, kind: Kind, shape: Shape) -> RuleSpec:
    """It puts a node around the start symbol, by the last conjunct."""
    last, node_spec = len(syntax.bodies) - 1, NodeSpec((), shape, False)
    return RuleSpec(0, kind, (last,), (), (), False, "", ("",), (), "", node_spec, False)


def _shared_symbols(syntax: Syntax) -> set[int]:
    """The nonterminals that can lie under two positive conjuncts of one rule."""

    def under(symbols: Iterable[int]) -> set[int]:
        found, work = set(), list(symbols)
        while work:
            if (symbol := work.pop()) >= syntax.first_nonterminal and symbol not in found:
                found.add(symbol)
                rules = (syntax.rules[number] for number in syntax.rules_of.get(symbol, ()))
                work += [s for rule in rules for c in rule.positive for s in syntax.bodies[c]]
        return found

    shared: set[int] = set()
    for rule in (each for each in syntax.rules if each.positive[1:]):
        seen: set[int] = set()
        for conjunct in rule.positive:
            checkpoint()
            own = under(syntax.bodies[conjunct])
            shared |= seen & own
            seen |= own
    return shared
