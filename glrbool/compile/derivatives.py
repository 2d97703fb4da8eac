"""Compiles the rules of a regular `%token` to an automaton, by derivatives (Brzozowski 1964).

The derivative of an expression by a character matches whatever may follow that character.
Derivatives handle `&` and `~` as easily as `|`.

Here, whether an expression may end also depends on the next character. That is because a regex has
only the one match that `re` gives it, and because `!t` looks past the text. Rules that are not
regular, or that need more than one character of look-ahead, raise `Unsupported`.
"""

from collections.abc import Iterable
from typing import Any, Literal

from glrbool.grammar.model import Grammar, Rule
from glrbool.regex.automata import RegexAutomaton, Unsupported
from glrbool.regex.characters import partition
from glrbool.regex.deterministic import automaton_spec
from glrbool.regex.facts import regex_facts
from glrbool.runtime.limits import Limits, checkpoint
from glrbool.runtime.syntax import AutomatonSpec

_Operator = Literal["fail", "empty", "regex", "not-next", "then", "or", "and", "not", "star"]

# Each expression is interned as a number. Equal expressions get the same number, which is what
# keeps the set of derivatives finite.
_FAIL, _EMPTY, _ALL = 0, 1, 2


def token_automaton(grammar: Grammar, limits: Limits) -> AutomatonSpec:
    atoms = {a for each in grammar.terminals.values() for a in regex_facts(each.pattern).atoms}
    classes = partition(atom.characters for atom in sorted(atoms, key=lambda atom: atom.pattern))
    samples = [*(next(iter(each)) for each in classes), ""]
    expressions = _Expressions(grammar, samples)
    place = grammar.places[grammar.start]
    what = (
        f"{place.source.where(place.start)}: {grammar.start} may be better off as several "
        "tokens or an ordinary rule: the number of states in its automaton"
    )
    numbers = {expressions.of_symbol(grammar.start): 0}
    states, moves, accepting = list(numbers), [], []
    for state in states:  # grows
        checkpoint()
        for limit in "max_token_states", "max_states":
            limits.enforce(limit, len(states), what)
        ends, targets = zip(*(expressions.derive(state, each) for each in samples), strict=True)
        for target in targets[:-1]:
            if numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
        moves.append([numbers[target] for target in targets[:-1]])
        accepting.append(sum(end << index for index, end in enumerate(ends)))
    alive = _reaching([state for state, bits in enumerate(accepting) if bits], moves)
    rows = [tuple(target if target in alive else -1 for target in row) for row in moves]
    return automaton_spec(classes, rows, accepting)


def _reaching(goals: list[int], moves: list[list[int]]) -> set[int]:
    """The states from which one of `goals` can be reached."""
    sources: dict[int, set[int]] = {}
    for state, row in enumerate(moves):
        for target in row:
            sources.setdefault(target, set()).add(state)
    for state in goals:  # grows
        goals += sources.pop(state, ())
    return set(goals)


class _Expressions:
    """Interned regular expressions. `samples` has one character of each class, and then ""."""

    def __init__(self, grammar: Grammar, samples: list[str]) -> None:
        self._grammar = grammar
        self._samples = samples
        self._forms: list[tuple[_Operator, Any]] = [("fail", 0), ("empty", 0), ("not", _FAIL)]
        self._numbers = {form: number for number, form in enumerate(self._forms)}
        self._symbols: dict[str, int | None] = {}
        self._derivatives: dict[tuple[int, str], tuple[bool, int]] = {}

    def of_symbol(self, symbol: str) -> int:
        if symbol not in self._symbols:
            self._symbols[symbol] = None
            if terminal := self._grammar.terminals.get(symbol):
                automaton = RegexAutomaton(terminal.pattern)
                found = self._make("regex", (automaton, automaton.start))
                if regex_facts(terminal.pattern).empty_somewhere:
                    found = self._join("and", [found, self._not(_EMPTY)])
            else:
                found = self._of_rules(symbol, self._grammar.nonterminals[symbol])
            self._symbols[symbol] = found
        # The symbol is recursive, other than at a rule's ends.
        if (known := self._symbols[symbol]) is None:
            raise Unsupported
        return known

    def _of_rules(self, head: str, rules: Iterable[Rule]) -> int:
        """The expression for a nonterminal. For example, `A -> P A | A Q | B` becomes `P* B Q*`."""
        before, after, others = [], [], []
        for rule in rules:
            body = rule.positive[0].body
            if rule.is_plain and body[:1] == (head,):
                after.append(self._of_body(body[1:]))
            elif rule.is_plain and body[-1:] == (head,):
                before.append(self._of_body(body[:-1]))
            else:
                others.append(self._of_rule(rule))
        opening, closing = (self._star(self._join("or", each)) for each in (before, after))
        return self._then(opening, self._then(self._join("or", others), closing))

    def _of_rule(self, rule: Rule) -> int:
        parts = [self._of_body(conjunct.body) for conjunct in rule.positive]
        parts += [self._not(self._of_body(conjunct.body)) for conjunct in rule.negative]
        if rule.needs_text:
            parts.append(self._not(_EMPTY))
        found = self._join("and", parts)
        for each in rule.conditions:
            facts = [regex_facts(self._grammar.terminals[s].pattern) for s in each.symbols]
            if each.test != "next" or not all(fact.single for fact in facts):
                raise Unsupported
            forbidden = frozenset(
                c
                for c in self._samples[:-1]
                if not facts or any(c in fact.first_characters for fact in facts)
            )
            found = self._then(found, self._make("not-next", forbidden))
        return found

    def _of_body(self, body: tuple[str, ...]) -> int:
        found = _EMPTY
        for symbol in reversed(body):
            found = self._then(self.of_symbol(symbol), found)
        return found

    def derive(self, expression: int, character: str) -> tuple[bool, int]:
        """Whether the expression may end before `character`, and its derivative by `character`."""
        if (expression, character) not in self._derivatives:
            self._derivatives[expression, character] = self._derive(expression, character)
        return self._derivatives[expression, character]

    def _derive(self, expression: int, character: str) -> tuple[bool, int]:
        operator, operand = self._forms[expression]
        match operator:
            case "regex":
                automaton, threads = operand
                ends, threads = automaton.advance(threads, character)
                if not threads:
                    return ends, _FAIL
                if ends and not all(automaton.advance(threads, c)[0] for c in self._samples):
                    raise Unsupported  # whether the regex's match ends here depends on later text
                return False, self._make("regex", (automaton, threads))
            case "not-next":
                return character not in operand, _FAIL
            case "then":
                ends, rest = self.derive(operand[0], character)
                later = self.derive(operand[1], character) if ends else (False, _FAIL)
                return later[0], self._join("or", [self._then(rest, operand[1]), later[1]])
            case "or" | "and":
                each, rests = zip(*(self.derive(part, character) for part in operand), strict=True)
                return (any if operator == "or" else all)(each), self._join(operator, rests)
            case "not":
                ends, rest = self.derive(operand, character)
                return not ends, self._not(rest)
            case "star":
                return True, self._then(self.derive(operand, character)[1], expression)
        return expression == _EMPTY, _FAIL

    def _make(self, operator: _Operator, operand: object) -> int:
        number = self._numbers.setdefault((operator, operand), len(self._forms))
        if number == len(self._forms):
            self._forms.append((operator, operand))
        return number

    def _then(self, first: int, second: int) -> int:
        if _FAIL in (first, second):
            return _FAIL
        if _EMPTY in (first, second):
            return second if first == _EMPTY else first
        return self._make("then", (first, second))

    def _star(self, item: int) -> int:
        return _EMPTY if item in (_FAIL, _EMPTY) else self._make("star", item)

    def _not(self, item: int) -> int:
        operator, operand = self._forms[item]
        return int(operand) if operator == "not" else self._make("not", item)

    def _join(self, operator: Literal["or", "and"], parts: Iterable[int]) -> int:
        neutral, absorbing = (_FAIL, _ALL) if operator == "or" else (_ALL, _FAIL)
        flat: set[int] = set()
        for part in parts:
            flat.update(self._forms[part][1] if self._forms[part][0] == operator else [part])
        flat.discard(neutral)
        if absorbing in flat or len(flat) < 2:
            return absorbing if absorbing in flat else next(iter(flat), neutral)
        return self._make(operator, tuple(sorted(flat)))
