"""From a grammar and a table to the numbered data that the runtime reads."""

from collections.abc import Iterable

from glrbool.compile import hazards
from glrbool.diagnostics import Place
from glrbool.grammar import analysis
from glrbool.grammar.feeding import refuse_fed_cycles
from glrbool.grammar.model import Grammar, Rule, Terminal
from glrbool.regex.facts import regex_facts
from glrbool.rewrite.folding import Folding
from glrbool.runtime.glr.program import Paths, Program, Row
from glrbool.runtime.syntax import END, RuleSpec, Syntax, SyntaxSpec, TerminalSpec
from glrbool.tables.lookahead import Lookahead
from glrbool.tables.table import Table

_LONGEST_SHOWN_REGEX = 16  # a longer regex is called by its rule's name alone


class NumberedGrammar:
    """A grammar with a number for each symbol, conjunct and rule."""

    def __init__(self, folding: Folding) -> None:
        self._folding = folding
        self.grammar = grammar = folding.grammar
        self.symbols = {s: n for n, s in enumerate(["", *grammar.terminals, *grammar.nonterminals])}
        conjuncts = (conjunct for block in grammar.conjuncts.values() for conjunct in block)
        self.conjuncts = {conjunct: number for number, conjunct in enumerate(conjuncts)}
        self.rules = {rule: number for number, rule in enumerate(grammar.rules)}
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
        components = analysis.components(graph)
        ranks = {symbol: rank for rank, each in enumerate(components, 1) for symbol in each}
        looping = [link for link in chains if ranks[link.rule.head] == ranks[link.target]]
        if looping:
            refuse_fed_cycles(grammar, self_negating_only=True)
        cyclic = {link.target for link in looping}
        empty_rules = analysis.empty_rules(grammar)
        spliced = set(filter(grammar.is_spliced, grammar.nonterminals))
        start = self.symbols[grammar.start]
        display_names = _display_names(grammar)
        return SyntaxSpec(
            path=grammar.source.name,
            names=tuple(map(grammar.spell, self.symbols)),
            terminals=(
                TerminalSpec("", "", "", "", "", False),
                *(
                    _terminal(terminal, display_names.get(symbol))._replace(
                        guard=self._set(self._folding.guarded.get(symbol, ()))
                    )
                    for symbol, terminal in grammar.terminals.items()
                ),
            ),
            ignore=tuple(_terminal(terminal, None) for terminal in grammar.ignore),
            start=start,
            conjuncts=(
                *((self.symbols[head], self._numbers(body)) for head, body in self.conjuncts),
                (END, (start,)),
            ),
            rules=tuple(self._rule(rule, rule.head in spliced) for rule in grammar.rules),
            choices=tuple(map(self._choices, self.symbols)),
            empty_rules=tuple(sorted(self.rules[rule] for rule in empty_rules)),
            ranks=tuple(ranks.get(symbol, 0) for symbol in self.symbols),
            cyclic=self._set(cyclic),
            right_recursive=self._set(hazards.right_recursive(grammar) - cyclic),
            needs_graph=self._set(
                cyclic
                | hazards.hiding_left_recursion(grammar, maybe_empty)
                | hazards.with_huge_empty_trees(empty_rules, ranks)
            ),
            spliced=self._set(spliced),
            may_yield_empty_child=self._set(
                hazards.may_yield_empty_child(grammar, empty_rules, spliced)
            ),
            absorbing=tuple(
                number for c, number in self.conjuncts.items() if c in self._folding.absorbing
            ),
            follows=tuple(map(self._set, hazards.unsigned_follows(grammar, self.symbols))),
            conjunct_starts=tuple(
                sorted({self._set(each) for each in hazards.conjunct_starts(grammar, maybe_empty)})
            ),
        )

    def _rule(self, rule: Rule, spliced: bool) -> RuleSpec:
        grammar = self.grammar
        written = (
            self._folding.written.get(rule, rule.conjuncts)
            if self._folding.written
            else rule.conjuncts
        )
        texts = [" ".join(map(grammar.spell, conjunct.body)) or '""' for conjunct in written]
        if texts[1:]:
            texts = list(map(_as_written, texts, rule.places))
        count = len(rule.positive)
        guards = self._folding.guards.get(rule, ()) if len(written) > len(rule.conjuncts) else ()
        return RuleSpec(
            head=self.symbols[rule.head],
            kind=None if spliced or rule.role == "step" else (grammar.spell(rule.head), rule.label),
            positive=tuple(map(self.conjuncts.__getitem__, rule.positive)),
            negative=tuple(map(self.conjuncts.__getitem__, rule.negative)),
            guards=tuple(map(self._set, guards)),
            blank=rule.role == "blank",
            owner=grammar.owner(rule.head),
            texts=(*texts[:count], *(f"~ {text}" for text in texts[count:])),
            lines=tuple(place.line for place in rule.places),
            repeats=grammar.is_repeating(rule),
        )

    def _choices(self, symbol: str) -> tuple[int, ...]:
        """A symbol's rules as the user ordered them, across steps between levels of precedence."""
        rules = list(self.grammar.nonterminals.get(symbol, ()))
        if rules and rules[-1].role == "step":
            while rules and rules[-1].role == "step":
                head, (lower,) = rules.pop().positive[0]
                rules += self.grammar.nonterminals[lower] if lower != head else ()
            rules.sort(key=lambda rule: rule.place.start)
        return tuple(map(self.rules.__getitem__, rules))

    def program(self, table: Table) -> Program:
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

        return Program(self.syntax, row, table.k)


def _as_written(text: str, place: Place) -> str:
    """A conjunct from another notation may be far shorter there than it is in `.bg`."""
    written = " ".join(place.source.text[place.start : place.end].split())
    return written if len(text) > 2 * len(written) + 10 else text


def _terminal(terminal: Terminal, display_name: str | None) -> TerminalSpec:
    spelling, pattern, literal = terminal.spelling, terminal.pattern, terminal.literal
    if literal:
        opening = f"\\U{ord(literal[0]):08x}"
        return TerminalSpec(spelling, spelling, literal, pattern, opening, len(literal) == 1)
    facts = regex_facts(pattern)
    opening = "|".join(atom.pattern for atom in facts.first_atoms) or "(?!)"
    return TerminalSpec(spelling, display_name or spelling, "", pattern, opening, facts.single)


def _display_names(grammar: Grammar) -> dict[str, str]:
    """A regex that is all of one rule, and is used nowhere else, goes by that rule's name."""
    users: dict[str, set[str | None]] = {}
    for rule in grammar.rules:
        for conjunct in rule.conjuncts:
            for symbol in conjunct.body:
                if symbol in grammar.terminals and not grammar.terminals[symbol].text:
                    named = (
                        len(conjunct.body) == 1 and grammar.spell(rule.head) not in grammar.helpers
                    )
                    users.setdefault(symbol, set()).add(grammar.spell(rule.head) if named else None)
    display_names = {}
    for symbol, (name, *others) in users.items():
        if name and not others and len(grammar.nonterminals.get(name, ())) <= 1:
            regex = grammar.spell(symbol)
            display_names[symbol] = (
                name if len(regex) > _LONGEST_SHOWN_REGEX else f"{name} ({regex})"
            )
    return display_names
