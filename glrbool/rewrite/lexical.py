"""Rewriting `%lexical` rules, so that the engines need know only which terminals skip.

The terminals and groups of a lexical rule get *tight* copies, after which nothing is skipped. A
*gap* does the skipping where such a rule meets any other: after a lexical rule in an ordinary one,
and before an ordinary rule in a lexical one. The gap is optional, since there may be nothing to
skip, so a condition beside it drops the reading that leaves ignored text standing.
"""

from dataclasses import replace
from functools import partial

from glrbool.grammar.analysis import nullable, trimmed
from glrbool.grammar.model import PRIME, Condition, Conjunct, Grammar, Rule, Terminal
from glrbool.regex.facts import regex_facts
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import Test

_GAP = "<ignored>"
_TIGHT = f"{PRIME}tight"


def rewrite_lexical(grammar: Grammar) -> Grammar:
    return _Rewriting(_fields_apart(grammar)).result() if grammar.lexis.lexical else grammar


def _fields_apart(grammar: Grammar) -> Grammar:
    """Each named symbol that may get a gap beside it becomes a group, which keeps its names."""
    helpers, forms, groups = dict(grammar.helpers), dict(grammar.forms), []

    def grouped(rule: Rule, names: tuple[str, ...], symbol: str) -> str:
        name = ":".join([*names, symbol]) + PRIME
        if names and name not in helpers:
            helpers[name], forms[name] = grammar.owner(rule.head), "group"
            body = (Conjunct(name, (symbol,)),)
            groups.append(Rule(name, body, places=(rule.place,), fields=((names,),)))
        return name if names else symbol

    def apart(rule: Rule) -> Rule:
        head = grammar.spell(rule.head)
        if not rule.fields or not (head in grammar.helpers or head in grammar.lexis.lexical):
            return rule
        positive = (
            Conjunct(rule.head, tuple(map(partial(grouped, rule), names, conjunct.body)))
            for names, conjunct in zip(rule.fields, rule.positive, strict=True)
        )
        return replace(rule, positive=tuple(positive), fields=())

    rules = list(map(apart, grammar.rules))
    return replace(grammar, rules=(*rules, *groups), helpers=helpers, forms=forms)


class _Rewriting:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._lexical = set(grammar.lexis.lexical)
        self._empty = set(nullable(grammar))
        self._terminals = dict(grammar.terminals)
        self._originals = dict(grammar.originals)
        self._helpers = dict(grammar.helpers)
        self._forms = dict(grammar.forms)
        self._made: list[Rule] = []
        self._work = [(head, head, self._is_lexical(head)) for head in grammar.nonterminals]
        self._opens_skipping = self._find_openers()

    def result(self) -> Grammar:
        grammar = self._grammar
        rules: list[Rule] = []
        first = grammar.nonterminals[grammar.start][0]
        start = self._sequence(first, (grammar.start,), tight=False)[0]
        if start != grammar.start:
            self._helpers[start] = grammar.start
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

    def _is_lexical(self, symbol: str) -> bool:
        return self._grammar.spell(symbol) in self._lexical and not self._is_part(symbol)

    def _is_part(self, symbol: str) -> bool:
        """Whether a symbol is no rule of its own, and so is as tight as the one that holds it."""
        grammar = self._grammar
        rules = grammar.nonterminals.get(symbol)
        if not rules or grammar.spell(symbol) in grammar.helpers:
            return True
        only = grammar.terminals.get(rules[0].positive[0].text)
        return only is not None and only.role == "token"

    def _find_openers(self) -> set[str]:
        """The names of the rules that skip before all their text. Their users do it for them."""
        grammar = self._grammar
        others = set()
        starters: dict[str, set[str]] = {}
        for head, conjuncts in grammar.conjuncts.items():
            if not (self._is_part(head) or self._is_lexical(head)):
                continue
            for _, body in conjuncts:
                if not body or body[0] in grammar.terminals:
                    others.add(grammar.spell(head))
                else:
                    starters.setdefault(grammar.spell(body[0]), set()).add(grammar.spell(head))
        work = list(others)
        for name in work:  # grows
            work += starters.pop(name, ())
        return set(map(grammar.spell, grammar.nonterminals)).difference(work)

    def _rule(self, rule: Rule, head: str, tight: bool) -> Rule:
        def rewritten(conjunct: Conjunct) -> Conjunct:
            return Conjunct(head, self._sequence(rule, conjunct.body, tight))

        conditions = (
            replace(each, arguments=tuple(map(self._tight, each.symbols)))
            if tight and each.symbols
            else each
            for each in rule.conditions
        )
        positive, negative = (tuple(map(rewritten, s)) for s in (rule.positive, rule.negative))
        if tight and rule.fields:  # a group of one symbol
            rule = replace(rule, fields=(rule.fields[0] * len(positive[0].body),))
        return replace(
            rule, head=head, positive=positive, negative=negative, conditions=tuple(conditions)
        )

    def _sequence(self, rule: Rule, body: tuple[str, ...], tight: bool) -> tuple[str, ...]:
        spell, skipping = self._grammar.spell, bool(self._grammar.ignore)
        if not tight:
            return tuple(
                self._clear("end", rule, each) if skipping and self._is_lexical(each) else each
                for each in body
            )
        kept = int(self._grammar.is_repeating(rule))
        done: list[str] = []
        for symbol in body:
            copy = self._tight(symbol) if self._is_part(symbol) else symbol
            already_skipped = not done and spell(rule.head) in self._opens_skipping
            opens = symbol not in self._terminals and spell(symbol) in self._opens_skipping
            if not skipping or not opens or already_skipped:
                done.append(copy)
            elif symbol in self._empty and not self._empty.issuperset(done[kept:]):
                # No condition sees an empty span, so what comes before carries this one.
                done[kept:] = [self._clear("end", rule, *done[kept:]), copy]
            else:
                done += [self._gap(rule), self._clear("start", rule, copy)]
        return tuple(done)

    def _tight(self, symbol: str) -> str:
        copy = symbol + _TIGHT
        if symbol in self._terminals:
            self._terminals[copy] = replace(self._terminals[symbol], skips=False)
        elif copy not in self._originals:
            self._originals[copy] = self._grammar.spell(symbol)
            self._work.append((copy, symbol, True))
            if symbol in self._empty:
                self._empty.add(copy)
        return copy

    def _gap(self, rule: Rule) -> str:
        if _GAP not in self._terminals:
            atoms = (
                a for each in self._grammar.ignore for a in regex_facts(each.pattern).first_atoms
            )
            first = "|".join(dict.fromkeys(atom.pattern for atom in atoms)) or "(?!)"
            self._terminals[_GAP] = Terminal(_GAP, f"(?:{first})(?s:.*)$", role="gap")
        return self._helper(f"{_GAP}?", rule, [(), (_GAP,)], ())

    def _clear(self, side: Test, rule: Rule, *symbols: str) -> str:
        """The symbols, with no ignored text left at their start, or after them."""
        gap = self._gap(rule)
        body = (*symbols, gap) if side == "end" else symbols
        name = f"({' '.join(body)} & {side})"
        condition = Condition(side, (_GAP,), True, "", rule.place)
        return self._helper(name, rule, [body], (condition,))

    def _helper(
        self,
        name: str,
        rule: Rule,
        bodies: list[tuple[str, ...]],
        conditions: tuple[Condition, ...],
    ) -> str:
        if name not in self._forms:
            self._forms[name] = "group"
            self._helpers[name] = self._grammar.owner(rule.head)
            if self._empty.issuperset(bodies[0]):
                self._empty.add(name)
            self._made += (
                Rule(name, (Conjunct(name, body),), places=(rule.place,), conditions=conditions)
                for body in bodies
            )
        return name
