"""Compiles each terminal to a `TerminalSpec`, which has a regex, an automaton or a parser."""

import re
import sys
from collections.abc import Callable, Sequence

from glrbool.compile.derivatives import token_automaton
from glrbool.dependent.cutting import cut_at_fields, has_dependent_terminals
from glrbool.dependent.steps import token_step
from glrbool.grammar.analysis import trimmed
from glrbool.grammar.model import Grammar, Terminal
from glrbool.regex.automata import Unsupported
from glrbool.regex.facts import regex_facts
from glrbool.regex.pieces import Piece
from glrbool.regex.samples import LazySamples
from glrbool.rewrite.tokens import make_tokens
from glrbool.runtime.limits import Limits
from glrbool.runtime.syntax import (
    AutomatonSpec,
    Step,
    Steps,
    StoredProgram,
    TerminalSpec,
    node_name,
)


class TerminalCompiler:
    """Makes the specs of terminals, and compiles each %token only once.

    `make_parser` compiles the rules of a token for which no automaton can be built.
    """

    def __init__(self, limits: Limits, make_parser: Callable[[Grammar], StoredProgram]) -> None:
        self._limits = limits
        self._make_parser = make_parser
        self._tokens: dict[str, AutomatonSpec | StoredProgram | Step] = {}

    def spec(self, terminal: Terminal, display_name: str | None = None) -> TerminalSpec:
        spelling, pattern, literal = terminal.spelling, terminal.pattern, terminal.literal
        token = None
        if rules := terminal.rules:
            if len(rules.rules) == len(rules.terminals) == 1 and rules.rules[0].is_unit:
                (only,) = rules.terminals.values()
                pattern, literal = only.pattern, only.literal
            else:
                token = self._tokens[spelling] = self._tokens.get(spelling) or self._token(rules)
        if literal:
            first, single = f"\\U{ord(literal[0]):08x}", pattern == re.escape(literal[0])
        else:
            facts = regex_facts(pattern)
            first = "|".join(atom.pattern for atom in facts.first_atoms) or "(?!)"
            single = facts.single
        name, length = display_name or node_name(spelling), len(literal or terminal.text)
        role, skips = terminal.role, terminal.skips
        samples: Sequence[str] = ()
        if role in ("pattern", "token") and token is None:
            samples = (literal or terminal.text,) if length else LazySamples(pattern)
        spec = TerminalSpec(
            spelling, name, literal, pattern, first, single, length, role, skips, token, samples
        )
        if rules and token:
            return spec._replace(whole_patterns=_whole_patterns(rules))
        if terminal.steps:
            steps = tuple(map(self._step, terminal.steps))
            return spec._replace(steps=steps, has_prefix=terminal.has_prefix)
        return spec._replace(is_run=True) if not literal and _is_run(pattern) else spec

    def _step(self, step: Step) -> Step:
        if step.kind == "count" and _is_any_character(step.choices[0]):
            return step._replace(choices=())
        choices = tuple(tuple(map(self._step, each)) for each in step.choices)
        return step._replace(terminals=tuple(map(self.spec, step.terminals)), choices=choices)

    def _token(self, rules: Grammar) -> AutomatonSpec | StoredProgram | Step:
        rules = make_tokens(rules)
        if has_dependent_terminals(rules):
            if step := token_step(rules):
                return self._step(step)
            return self._make_parser(trimmed(cut_at_fields(rules)))
        try:
            return token_automaton(rules, self._limits)
        except (Unsupported, RecursionError):
            return self._make_parser(rules)


def _is_run(pattern: str) -> bool:
    """Whether a regex is `X+` or `F X*`, where F and X each match one character."""
    match regex_facts(pattern).root.parts:
        case [Piece("repeat", least=0 | 1) as run] | [
            Piece("atom"),
            Piece("repeat", least=0) as run,
        ]:
            is_simple = [each.kind for each in run.parts[0].parts] == ["atom"]
            return is_simple and run.most is None and not run.lazy
    return False


def _whole_patterns(token: Grammar) -> tuple[str, ...]:
    """The regexes to which a token's start symbol leads by rules of one symbol."""
    symbols, seen = [token.start], {token.start}
    for symbol in symbols:  # grows
        units = {r.positive[0].body[0] for r in token.nonterminals.get(symbol, ()) if r.is_unit}
        symbols += sorted(units - seen)
        seen |= units
    terminals = (token.terminals[each] for each in symbols if each in token.terminals)
    return tuple(each.pattern for each in terminals if not (each.text or each.dependence))


def _is_any_character(item: Steps) -> bool:
    """Whether the item of a count takes any one character, so that none need be looked at."""
    if item[0].kind != "terminal" or item[0].terminals[0].role != "pattern":
        return False
    facts = regex_facts(item[0].terminals[0].pattern)
    return facts.single and facts.first_characters.ranges == [(0, sys.maxunicode)]


def display_names(grammar: Grammar) -> dict[str, str]:
    """The names that messages use for regexes.

    A regex takes the name of a rule, as in `Number -> /[0-9]+/`, if it is that whole rule and is
    used nowhere else.
    """
    users: dict[str, set[str | None]] = {}
    for rule in grammar.rules:
        for head, body in rule.conjuncts:
            for symbol in body:
                terminal = grammar.terminals.get(symbol)
                if terminal and terminal.role == "pattern" and not terminal.text:
                    user = grammar.spell(head)
                    is_whole = len(body) == 1 and user not in grammar.helpers
                    users.setdefault(symbol, set()).add(user if is_whole else None)
    names = {}
    for symbol, (name, *others) in users.items():
        if name and not others and len(grammar.nonterminals.get(name, ())) <= 1:
            names[symbol] = node_name(name)
    return names
