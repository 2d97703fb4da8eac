"""Numbers a grammar's symbols, conjuncts and rules, giving the runtime's `Syntax` and rows."""

from collections.abc import Callable, Iterable, Iterator

from glrbool.compile import hazards
from glrbool.compile.kinds import Kinds, root_of
from glrbool.compile.terminals import TerminalCompiler, display_names
from glrbool.compile.tree_order import TreeOrder
from glrbool.diagnostics import Place
from glrbool.grammar import analysis
from glrbool.grammar.feeding import refuse_self_negation
from glrbool.grammar.model import PRIME, Condition, Rule
from glrbool.regex.facts import regex_facts
from glrbool.rewrite.absorbing import skips_at_end
from glrbool.rewrite.folding import Folding
from glrbool.runtime.forest.choices import FRAGMENT
from glrbool.runtime.glr.program import Paths, Row
from glrbool.runtime.syntax import (
    END,
    ConditionSpec,
    CuttingSpec,
    RuleSpec,
    Syntax,
    SyntaxSpec,
    TerminalSpec,
    node_name,
)
from glrbool.tables.lookahead import Lookahead
from glrbool.tables.table import Table


class NumberedGrammar:
    """A grammar with a number for each symbol, conjunct and rule.

    A grammar in which a symbol depends on its own negation has no meaning, and is refused. With
    `on_trial` it is numbered anyway, so that a check can search for an input that shows
    the fault.
    """

    def __init__(
        self, folding: Folding, terminals: TerminalCompiler, *, on_trial: bool = False
    ) -> None:
        self._on_trial = on_trial
        self._terminals = terminals
        self._folding = folding
        self.grammar = grammar = folding.grammar
        self.symbols = {s: n for n, s in enumerate(["", *grammar.terminals, *grammar.nonterminals])}
        conjuncts = (conjunct for block in grammar.conjuncts.values() for conjunct in block)
        self.conjuncts = {conjunct: number for number, conjunct in enumerate(conjuncts)}
        self.rules = {rule: number for number, rule in enumerate(grammar.rules)}
        self._kinds = Kinds(grammar)
        self.syntax = Syntax(self._spec())

    def _numbers(self, symbols: Iterable[str]) -> tuple[int, ...]:
        return tuple(map(self.symbols.__getitem__, symbols))

    def _set(self, symbols: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted(set(self._numbers(symbols))))

    def _spec(self) -> SyntaxSpec:
        grammar = self.grammar
        maybe_empty = analysis.nullable(grammar)
        chains = list(analysis.links(grammar, maybe_empty))
        graph = analysis.link_graph(grammar, chains)
        order = TreeOrder(grammar)
        joined = order.join_copies(graph, chains)
        components = analysis.components(graph)
        ranks = {symbol: rank for rank, each in enumerate(components, 1) for symbol in each}
        looping = [link for link in chains if ranks[link.rule.head] == ranks[link.target]]
        if looping and not self._on_trial:
            refuse_self_negation(grammar)
        cyclic = {link.target for link in looping} | joined
        empty_rules = analysis.empty_rules(grammar)
        spliced = set(filter(grammar.is_spliced, grammar.nonterminals))
        doubtful = hazards.with_doubtful_text_start(grammar, maybe_empty)
        start = self.symbols[grammar.start]
        return SyntaxSpec(
            names=tuple(map(grammar.spell, self.symbols)),
            terminals=tuple(self._terminal_specs()),
            ignore=tuple(map(self._terminals.spec, grammar.ignore)),
            cutting=self._cutting() if grammar.lexis.longest else None,
            start=start,
            root=root_of(grammar),
            conjuncts=(
                *((self.symbols[head], self._numbers(body)) for head, body in self.conjuncts),
                (END, (start,)),
            ),
            rules=tuple(self._rule(rule) for rule in grammar.rules),
            choices=tuple(map(order.choices, self.symbols)),
            orders=order.rule_orders(),
            originals=tuple(
                FRAGMENT if s in order.fragments else self.symbols[order.originals.get(s, s)]
                for s in self.symbols
            ),
            empty_rules=tuple(sorted(self.rules[rule] for rule in empty_rules)),
            ranks=tuple(ranks.get(symbol, 0) for symbol in self.symbols),
            cyclic=self._set(cyclic),
            right_recursive=self._set(hazards.right_recursive(grammar) - cyclic),
            needs_graph=self._set(
                cyclic
                | doubtful
                | hazards.hiding_left_recursion(grammar, maybe_empty)
                | hazards.with_huge_empty_trees(empty_rules, ranks)
            ),
            spliced=self._set(spliced),
            may_yield_empty_child=self._set(
                hazards.may_yield_empty_child(grammar, empty_rules, spliced)
            ),
            absorbing=tuple(
                (number, skips_at_end(grammar, c))
                for c, number in self.conjuncts.items()
                if c in self._folding.absorbing
            ),
            follows=tuple(map(self._set, hazards.unsigned_follows(grammar, self.symbols))),
            conjunct_starts=tuple(
                sorted({self._set(each) for each in hazards.conjunct_starts(grammar, maybe_empty)})
            ),
            may_start_with_gap=self._set(doubtful),
            reads_bytes=grammar.lexis.reads_bytes,
        )

    def _terminal_specs(self) -> Iterator[TerminalSpec]:
        yield TerminalSpec("", "", "", "", "", False)  # the end of the input
        shown, guards = display_names(self.grammar), self._folding.guards
        for symbol, terminal in self.grammar.terminals.items():
            spec = self._terminals.spec(terminal, shown.get(symbol))
            yield spec._replace(guard=self.rules.get(guards[symbol])) if symbol in guards else spec

    def _rule(self, rule: Rule) -> RuleSpec:
        grammar = self.grammar
        changed = self._folding.written  # tested for emptiness first, since a rule is slow to hash
        written = changed.get(rule, rule.conjuncts) if changed else rule.conjuncts
        bodies = ([grammar.spell(s).removesuffix(PRIME) for s in each.body] for each in written)
        texts = [" ".join(body) or '""' for body in bodies]
        if not rule.is_plain:
            texts = list(map(_as_written, texts, rule.places))
        count = len(rule.positive)
        tests = [_as_written(each.text, each.place) for each in rule.conditions]
        places = [*rule.places, *(each.place for each in rule.conditions)]
        kind, node_spec = self._kinds.of(rule)
        return RuleSpec(
            head=self.symbols[rule.head],
            kind=kind,
            positive=tuple(map(self.conjuncts.__getitem__, rule.positive)),
            negative=tuple(map(self.conjuncts.__getitem__, rule.negative)),
            conditions=tuple(map(self._condition, rule.conditions)),
            blank=rule.role == "blank",
            owner=node_name(grammar.owner(rule.head)),
            texts=(*texts[:count], *(f"~ {text}" for text in texts[count:]), *tests),
            lines=tuple(place.line for place in places),
            path=places[0].source.name if places else "",
            node_spec=node_spec,
            repeats=grammar.is_repeating(rule),
        )

    def _condition(self, condition: Condition) -> ConditionSpec:
        test, terminals = condition.test, self._set(condition.symbols)
        subject = condition.arguments[0] if test in ("regex", "named") else ""
        in_place = test == "regex" and all(
            p.kind != "test" for p in regex_facts(subject).root.walk()
        )
        return ConditionSpec(test, condition.negated, subject, terminals, in_place)

    def _cutting(self) -> CuttingSpec:
        lexis, terminals = self.grammar.lexis, self.grammar.terminals

        def spelled(*spellings: str) -> tuple[int, ...]:
            return self._set(s for s, each in terminals.items() if each.spelling in spellings)

        brackets = [bracket.spelling for bracket in lexis.brackets]
        return CuttingSpec(
            tuple(map(spelled, lexis.layout)),
            spelled(*brackets[::2]),
            spelled(*brackets[1::2]),
        )

    def rows(self, table: Table) -> Callable[[int], Row]:
        """A function from the number of a state to its numbered row, which it builds on demand."""
        symbols, first_item = self.symbols, self.syntax.first_item
        numbers = {**self.conjuncts, table.automaton.start: len(self.conjuncts)}
        paths: dict[frozenset[Lookahead], Paths] = {}

        def numbered(lookaheads: frozenset[Lookahead]) -> Paths:
            if lookaheads not in paths:
                paths[lookaheads] = frozenset(map(self._numbers, lookaheads))
            return paths[lookaheads]

        def row(state: int) -> Row:
            return Row(
                {symbols[symbol]: target for symbol, target in table.transitions(state).items()},
                tuple(first_item[numbers[c]] + dot for c, dot in table.automaton.kernel(state)),
                {numbers[c]: numbered(each) for c, each in table.reductions(state).items()},
            )

        return row


def _as_written(text: str, place: Place) -> str:
    """`text`, or the source text at `place` if that is much shorter.

    A conjunct that was read from another notation may be far longer when it is spelled as `.bg`.
    """
    written = " ".join(place.text.split())
    return written if len(text) > 2 * len(written) + 10 else text
