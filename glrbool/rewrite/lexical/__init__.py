"""Rewriting `%lexical` rules, so that the engines need know only which terminals skip.

The terminals and groups of a lexical rule get *tight* copies, after which nothing is skipped. A
*gap* does the skipping where such a rule meets any other: after a lexical rule in an ordinary one,
and before an ordinary rule in a lexical one. The gap is optional, since there may be nothing to
skip, so a condition beside it drops the reading that leaves ignored text standing.

No condition sees an empty span, and for the engines a symbol is empty everywhere or nowhere. But an
ordinary rule cannot be empty in front of ignored text: it comes after the gap. So whatever may be
empty by way of one is *fickle*, and has a second copy for such places. The text beside it chooses.
"""

from dataclasses import replace
from itertools import takewhile

from glrbool.grammar.analysis import trimmed
from glrbool.grammar.model import PRIME, Condition, Conjunct, Grammar, Rule, Terminal
from glrbool.regex.facts import regex_facts
from glrbool.rewrite.lexical.regrouping import empty_items_apart, fields_apart
from glrbool.rewrite.lexical.tightness import Tightness
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import Test

_GAP = "<ignored>"
_OPTIONAL_GAP = f"{_GAP}?"
_TIGHT = f"{PRIME}tight"
_BEFORE_GAP = f"{PRIME}gap"

Ahead = bool | None  # whether ignored text stands at a position; None if that is not known


def rewrite_lexical(grammar: Grammar) -> Grammar:
    if not grammar.lexis.lexical:
        return grammar
    grammar = fields_apart(grammar)
    return _Rewriting(empty_items_apart(grammar) if grammar.ignore else grammar).result()


def _gap_terminal(grammar: Grammar) -> Terminal:
    atoms = (atom for each in grammar.ignore for atom in regex_facts(each.pattern).first_atoms)
    first = "|".join(dict.fromkeys(atom.pattern for atom in atoms)) or "(?!)"
    return Terminal(_GAP, f"(?:{first})(?s:.*)$", role="gap")


class _Rewriting:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._facts = Tightness(grammar)
        self._empty = set(self._facts.empty)
        self._terminals = {**grammar.terminals, _GAP: _gap_terminal(grammar)}
        self._originals = dict(grammar.originals)
        self._helpers = dict(grammar.helpers)
        self._forms = dict(grammar.forms)
        self._made: list[Rule] = []
        self._written: dict[str, list[str]] = {}  # what messages call the groups made here
        self._work = [(head, head, self._facts.is_lexical(head)) for head in grammar.nonterminals]

    def result(self) -> Grammar:
        grammar = self._grammar
        rules: list[Rule] = []
        first = grammar.nonterminals[grammar.start][0]
        start = self._loose(first, (grammar.start,))[0]
        if start != grammar.start:
            self._helpers[self._originals[start]] = grammar.start
        for name, head, tight in self._work:  # grows
            checkpoint()
            rules += (self._rule(rule, name, tight) for rule in grammar.nonterminals[head])
        made = replace(
            grammar,
            start=start,
            rules=(*rules, *self._made),
            terminals=self._terminals,
            originals=self._originals,
            helpers=self._helpers,
            forms=self._forms,
        )
        return trimmed(made)

    def _rule(self, rule: Rule, head: str, tight: bool) -> Rule:
        is_known = rule.head in self._facts.fickle or self._facts.opens(rule.head)
        ahead = head.endswith(_BEFORE_GAP) if is_known else None

        def rewritten(conjunct: Conjunct) -> Conjunct:
            body = conjunct.body
            if not tight:
                return Conjunct(head, self._loose(rule, body))
            if self._grammar.is_repeating(rule) and not self._empty.issuperset(body[1:]):
                item = self._sequence(rule, body[1:], None)
                return Conjunct(head, (*self._sequence(rule, body[:1], ahead), *item))
            return Conjunct(head, self._sequence(rule, body, ahead))

        conditions = (self._condition(rule, each) if tight else each for each in rule.conditions)
        positive, negative = (tuple(map(rewritten, s)) for s in (rule.positive, rule.negative))
        if tight and rule.fields:  # a group of one symbol
            rule = replace(rule, fields=(rule.fields[0] * len(positive[0].body),))
        return replace(
            rule, head=head, positive=positive, negative=negative, conditions=tuple(conditions)
        )

    def _condition(self, rule: Rule, condition: Condition) -> Condition:
        if condition.symbols:
            return replace(condition, arguments=tuple(map(self._tight, condition.symbols)))
        if condition.test == "next" or not condition.text or not self._grammar.ignore:
            return condition
        first = self._facts.first(rule)
        if not any(map(self._facts.is_ordinary, first)):
            return condition
        terminals = [self._tight(each) for each in first if each in self._terminals]
        return replace(condition, arguments=(*condition.arguments, _GAP, *terminals))

    def _loose(self, rule: Rule, body: tuple[str, ...]) -> tuple[str, ...]:
        """A sequence of an ordinary rule."""
        return tuple(
            self._tested(rule, (each, self._optional_gap(rule)), "end", False)
            if self._grammar.ignore and self._facts.is_lexical(each)
            else each
            for each in body
        )

    def _sequence(self, rule: Rule, body: tuple[str, ...], ahead: Ahead) -> tuple[str, ...]:
        """A sequence of a lexical rule. If `ahead` is not known, only spans with text matter."""
        leading = takewhile(self._empty.__contains__, body)
        if ahead is None and self._facts.fickle.intersection(leading):
            ways = ((self._sequence(rule, body, each), each) for each in (False, True))
            return self._either(rule, *((self._tested(rule, b, "start", a),) for b, a in ways))
        done: tuple[str, ...] = ()
        for symbol in body:
            copy = self._tight(symbol) if self._facts.is_part(symbol) else symbol
            if self._facts.opens(symbol) and not done and ahead is False:
                done = (copy,)
            elif self._facts.opens(symbol) and symbol in self._facts.fickle:
                done = (self._ending(rule, (*done, self._optional_gap(rule)), ahead, False), copy)
            elif self._facts.opens(symbol):
                done += (self._optional_gap(rule), self._tested(rule, (copy,), "start", False))
            elif symbol not in self._facts.fickle:
                done += (copy,)
            elif not done:
                done = (self._tight(symbol, _BEFORE_GAP) if ahead else copy,)
            else:
                done = self._either(
                    rule,
                    (self._ending(rule, done, ahead, False), copy),
                    (self._ending(rule, done, ahead, True), self._tight(symbol, _BEFORE_GAP)),
                )
        return done

    def _tight(self, symbol: str, suffix: str = _TIGHT) -> str:
        copy = symbol + suffix
        if symbol in self._terminals:
            self._terminals[copy] = replace(self._terminals[symbol], skips=False)
        elif copy not in self._originals:
            self._originals[copy] = self._grammar.spell(symbol)
            self._work.append((copy, symbol, True))
            if symbol in self._empty:
                self._empty.add(copy)
        return copy

    def _optional_gap(self, rule: Rule) -> str:
        return self._helper(_OPTIONAL_GAP, rule, [(), (_GAP,)], ())

    def _ending(self, rule: Rule, body: tuple[str, ...], ahead: Ahead, after: bool) -> str:
        """The body, where `after` is true of its end. It is empty only if `ahead` agrees."""
        return self._tested(rule, body, "end" if ahead in (None, after) else "next", after)

    def _tested(self, rule: Rule, body: tuple[str, ...], side: Test, ahead: bool) -> str:
        """The body, where ignored text stands at one side of it, or where none does."""
        name = f"({' '.join(body)} & {'' if ahead else '~ '}{side})"
        return self._helper(
            name, rule, [body], (Condition(side, (_GAP,), not ahead, "", rule.place),)
        )

    def _either(self, rule: Rule, first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str]:
        """A choice of two readings of one sequence. The first is enough to name it."""
        return (self._helper(f"({' '.join(first)} | ...)", rule, [first, second], ()),)

    def _spelled(self, symbol: str) -> list[str]:
        """The user's symbols that a symbol stands for."""
        if symbol in self._terminals:
            return [self._terminals[symbol].spelling]
        return self._written.get(symbol, [self._originals.get(symbol, symbol)])

    def _helper(
        self,
        name: str,
        rule: Rule,
        bodies: list[tuple[str, ...]],
        conditions: tuple[Condition, ...],
    ) -> str:
        if name not in self._originals:
            self._written[name] = [word for each in bodies[0] for word in self._spelled(each)]
            spelling = (
                f"({' '.join(self._written[name])})" if self._written[name] else _OPTIONAL_GAP
            )
            self._originals[name], self._forms[spelling] = spelling, "group"
            self._helpers.setdefault(spelling, self._grammar.owner(rule.head))
            if self._empty.issuperset(bodies[0]):
                self._empty.add(name)
            self._made += (
                Rule(name, (Conjunct(name, body),), places=(rule.place,), conditions=conditions)
                for body in bodies
            )
        return name
