"""From a numbered grammar to the core's `SyntaxTable`, which core/tables/format.h describes."""

from collections.abc import Iterable, Iterator

from glrbool.native.layout import (
    CONDITION,
    CONJUNCT,
    RULE,
    SYMBOL,
    SYNTAX_TABLE,
    TABLES_VERSION,
    TERMINAL,
    Record,
    Test,
)
from glrbool.native.packing import Packer
from glrbool.native.step_tables import StepTables
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import ConditionSpec, NodeSpec, RuleSpec, Syntax
from glrbool.runtime.tree import Kind, Shape

_NONE = -1
_TESTS = {
    "regex": Test.TEXT,
    "named": Test.TEXT,
    "next": Test.NEXT,
    "same": Test.SAME,
    "start": Test.START,
    "end": Test.END,
    "empty_end": Test.EMPTY_END,
    "empty_start": Test.EMPTY_START,
}


class SyntaxTable:
    """The packed table in `data`, with the rules, conditions and field names that it numbers."""

    def __init__(self, syntax: Syntax) -> None:
        spec = syntax.spec
        self._syntax = syntax
        self._packer = Packer(SYNTAX_TABLE.size)
        self.rules = (*spec.rules, _root_rule(syntax, *spec.root)) if spec.root else spec.rules
        self.conditions = list(dict.fromkeys(c for rule in spec.rules for c in rule.conditions))
        shapes = (rule.node_spec.shape for rule in self.rules if rule.node_spec)
        self.fields = sorted({name for shape in shapes for name, _ in shape})
        self.first_condition = len(spec.terminals) + len(spec.ignore)
        self.steps = StepTables(spec, self.first_condition + len(self.conditions))
        self.shared, self._bundled = _shared_symbols(syntax)
        self.data = self._table()

    def _table(self) -> bytes:
        syntax, spec, packer = self._syntax, self._syntax.spec, self._packer
        layout = spec.cutting.layout if spec.cutting else ()
        newlines, indents, dedents = layout or ((), (), ())
        header = SYNTAX_TABLE(
            version=TABLES_VERSION,
            terminal_count=len(spec.terminals),
            ignored_count=len(spec.ignore),
            symbol_count=syntax.size,
            conjunct_count=len(spec.conjuncts),
            rule_count=len(spec.rules),
            item_count=len(syntax.items),
            condition_count=len(self.conditions),
            matcher_count=self.first_condition + len(self.conditions) + len(self.steps.matchers),
            start=spec.start,
            root_rule=len(spec.rules) if spec.root else _NONE,
            cuts_text=spec.cutting is not None,
            has_layout=bool(layout),
            has_follows=bool(spec.follows),
            has_boolean_rules=bool(syntax.boolean_rules_of),
            has_parallel_conjuncts=syntax.has_parallel_conjuncts,
            has_conjunction=any(rule.positive[1:] for rule in spec.rules),
            records_leads=bool(syntax.may_start_with_gap),
            terminals=packer.array(self._terminals()),
            symbols=packer.array(self._symbols()),
            conjuncts=packer.array(self._conjuncts()),
            rules=packer.array(self._rules()),
            conditions=packer.array(
                map(self._condition, range(len(self.conditions)), self.conditions)
            ),
            items=packer.array([conjunct] for conjunct, _ in syntax.items),
            runs=packer.list(n for n, t in enumerate(spec.ignore, len(spec.terminals)) if t.is_run),
            newlines=packer.list(newlines),
            indents=packer.list(indents),
            dedents=packer.list(dedents),
            conjunct_starts=packer.list(map(packer.list, spec.conjunct_starts)),
            dependents=packer.list(sorted(syntax.dependent)),
        )
        return packer.finish(*header)

    def _terminals(self) -> Iterator[Record]:
        spec = self._syntax.spec
        _, opening, closing = spec.cutting or ((), (), ())
        for number, each in enumerate(spec.terminals):
            yield TERMINAL(
                is_single=each.single and each.role != "gap" and not each.steps,
                is_gap=each.role == "gap",
                skips=each.skips and bool(spec.ignore),
                guard=_NONE if each.guard is None else each.guard,
                first_character=ord(each.literal[0]) if each.literal else _NONE,
                opens=number in opening,
                closes=number in closing,
                is_dependent=bool(each.steps),
                has_prefix=each.has_prefix,
            )

    def _symbols(self) -> Iterator[Record]:
        syntax, spec, listed = self._syntax, self._syntax.spec, self._packer.list
        cycles: dict[int, list[int]] = {}
        for symbol in spec.cyclic:
            cycles.setdefault(spec.ranks[symbol], []).append(symbol)
        by_rank = sorted(range(syntax.size), key=spec.ranks.__getitem__)
        order = {symbol: index for index, symbol in enumerate(by_rank)}
        for symbol, rank in enumerate(spec.ranks):
            yield SYMBOL(
                rank=rank,
                order=order[symbol],
                is_nullable=symbol in syntax.nullable,
                is_cyclic=symbol in syntax.cyclic,
                is_repetition=symbol in syntax.repetitions,
                is_right_recursive=symbol in syntax.right_recursive,
                needs_graph=symbol in syntax.needs_graph,
                is_shared=symbol in self.shared,
                is_bundled=symbol in self._bundled,
                is_retested=symbol in syntax.retested,
                may_start_with_gap=symbol in syntax.may_start_with_gap,
                after_prefix=syntax.after_prefix.get(symbol, _NONE),
                boolean_rules=listed(syntax.boolean_rules_of.get(symbol, ())),
                choices=listed(spec.choices[symbol]),
                follows=listed(spec.follows[symbol] if spec.follows else ()),
                cycle=listed(cycles.get(rank, ())),
                original=spec.originals[symbol],
            )

    def _conjuncts(self) -> Iterator[Record]:
        syntax, listed = self._syntax, self._packer.list
        for number, (head, body) in enumerate(syntax.spec.conjuncts):
            yield CONJUNCT(
                head=head,
                body=listed(body),
                first_item=syntax.first_item[number],
                rules=listed(syntax.rules_with[number]),
                in_boolean_rule=number in syntax.in_boolean_rule,
                is_negated=number in syntax.negated,
                is_absorbing=number in syntax.absorbing,
                absorbs_in_steps=syntax.absorbing.get(number, False),
            )

    def _rules(self) -> Iterator[Record]:
        syntax, listed = self._syntax, self._packer.list
        conditions = {condition: number for number, condition in enumerate(self.conditions)}
        fields = {name: number for number, name in enumerate(self.fields)}
        for number, rule in enumerate(self.rules):
            checkpoint()
            names, shape, collapses, _ = rule.node_spec or NodeSpec((), (), False)
            by_symbol = [own for conjunct in names for own in conjunct]
            yield RULE(
                head=rule.head,
                positive=listed(rule.positive),
                negative=listed(rule.negative),
                conditions=listed(map(conditions.__getitem__, rule.conditions)),
                is_boolean=rule.boolean,
                holds_on_empty=number in syntax.empty_rules,
                is_guard=number in syntax.guards,
                repeats=rule.repeats,
                order=syntax.spec.orders[number] if number < len(syntax.rules) else 0,
                is_written=bool(rule.texts[-1]),
                makes_node=rule.kind is not None and not rule.blank,
                is_blank=rule.blank,
                collapses=collapses,
                has_shape=bool(shape),
                only_wraps=bool(
                    rule.kind and not (rule.blank or rule.node_spec or rule.positive[1:])
                ),
                names=len(by_symbol)
                and listed(listed(fields[n] for n in own if n in fields) for own in by_symbol),
            )

    def _condition(self, number: int, condition: ConditionSpec) -> Record:
        return CONDITION(
            test=_TESTS[condition.test],
            is_negated=condition.negated,
            terminals=self._packer.list(condition.terminals),
            matcher=self.first_condition + number,
        )


def _root_rule(syntax: Syntax, kind: Kind, shape: Shape) -> RuleSpec:
    """A rule that puts a node around the start symbol. The last conjunct is just that symbol."""
    last, node_spec = len(syntax.bodies) - 1, NodeSpec((), shape, False)
    return RuleSpec(0, kind, (last,), (), (), False, "", ("",), (), "", node_spec, False)


def _shared_symbols(syntax: Syntax) -> tuple[set[int], set[int]]:
    """The nonterminals that can lie under two positive conjuncts of one rule.

    The second set has those of a recursive rule, whose values may have any number of parents.
    """

    def under(symbols: Iterable[int]) -> set[int]:
        found, work = set(), list(symbols)
        while work:
            if (symbol := work.pop()) >= syntax.first_nonterminal and symbol not in found:
                found.add(symbol)
                rules = (syntax.rules[number] for number in syntax.rules_of.get(symbol, ()))
                work += [s for rule in rules for c in rule.positive for s in syntax.bodies[c]]
        return found

    shared: set[int] = set()
    widely_shared: set[int] = set()
    for rule in (each for each in syntax.rules if each.positive[1:]):
        seen: set[int] = set()
        twice: set[int] = set()
        for conjunct in rule.positive:
            checkpoint()
            own = under(syntax.bodies[conjunct])
            twice |= seen & own
            seen |= own
        shared |= twice
        if rule.head in seen:
            widely_shared |= twice
    return shared, widely_shared
