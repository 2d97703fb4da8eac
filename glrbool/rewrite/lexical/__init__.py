"""From a grammar with `%lexical` rules to one in which each terminal says whether it skips.

The terminals and groups of a lexical rule get *tight* copies, after which nothing is skipped. Where
a lexical rule meets an ordinary one, a *gap* does the skipping: a terminal that takes no text of
its own and skips what is ignored. A gap follows a lexical rule that is used in an ordinary one, and
precedes an ordinary rule that is used in a lexical one. With `%lexical Hole`:

    before:  Value -> Hole "!"
             Hole  -> "{" Value "}"
    after:   Value -> (Hole <ignored>? & ~ end) "!"
             Hole  -> "{"′tight <ignored>? (Value & ~ start) "}"′tight

The gap is optional, since there may be nothing to skip. The conditions `~ end` and `~ start` say
that no ignored text stands at that side of the span, which rules out the reading that omits a gap
where one is needed.

Empty matches need more care. The engines take a symbol to be empty either everywhere or nowhere,
and test no condition on an empty span. But an ordinary rule comes after the gap, so it cannot be
empty in front of ignored text. A symbol that can be empty by way of such a rule is *gap-sensitive*.
It gets a second copy, `X′gap`, for positions where ignored text stands, and a condition on the
neighbouring text chooses between the two copies.
"""

from dataclasses import replace
from itertools import takewhile

from glrbool.grammar.analysis import trimmed
from glrbool.grammar.model import PRIME, Condition, Conjunct, Grammar, Rule, Terminal
from glrbool.regex.facts import regex_facts
from glrbool.rewrite.lexical.regrouping import empty_items_apart, fields_apart
from glrbool.rewrite.lexical.tightness import Tightness
from glrbool.rewrite.literals import adjust_literals
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import Test

_GAP = "<ignored>"
_OPTIONAL_GAP = f"{_GAP}?"
_TIGHT = f"{PRIME}tight"
_BEFORE_GAP = f"{PRIME}gap"

IgnoredAhead = bool | None  # whether ignored text stands at a position; None if that is not known


def rewrite_lexical(grammar: Grammar) -> Grammar:
    if not grammar.lexis.lexical:
        return grammar
    grammar = fields_apart(grammar)
    return _Rewriting(empty_items_apart(grammar) if grammar.ignore else grammar).result()


def _gap_terminal(grammar: Grammar) -> Terminal:
    """The gap. Its pattern is never run, and only tells the analyses what a gap can start with."""
    ignored = adjust_literals(grammar).ignore  # under %caseless, "k" also starts with a K
    atoms = (atom for each in ignored for atom in regex_facts(each.pattern).first_atoms)
    first = "|".join(dict.fromkeys(atom.pattern for atom in atoms)) or "(?!)"
    return Terminal(_GAP, f"(?:{first})(?s:.*)$", role="gap")


def _not_skipping(terminal: Terminal) -> Terminal:
    """The copy of a terminal for a lexical rule. The terminals in its steps are copied too."""
    steps = (
        step if step.in_ordinary_rule else step._replace(skips=False).with_terminals(_not_skipping)
        for step in terminal.steps
    )
    return replace(terminal, skips=False, steps=tuple(steps))


class _Rewriting:
    """One run of the rewriting. Copies and helpers are made on demand, from a work list."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._facts = Tightness(grammar)
        self._empty = set(self._facts.empty)
        self._terminals = {**grammar.terminals, _GAP: _gap_terminal(grammar)}
        self._originals = dict(grammar.originals)
        self._helpers = dict(grammar.helpers)
        self._forms = dict(grammar.forms)
        self._made: list[Rule] = []
        self._written: dict[str, list[str]] = {}  # the user's symbols in each helper made here
        # Each entry is a name to define, the nonterminal whose rules it gets, and whether tightly.
        self._work = [(head, head, self._facts.is_lexical(head)) for head in grammar.nonterminals]

    def result(self) -> Grammar:
        grammar = self._grammar
        rules: list[Rule] = []
        first = grammar.nonterminals[grammar.start][0]
        start = self._ordinary_sequence(first, (grammar.start,))[0]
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
        """A rule rewritten for the copy `head`: as part of a lexical rule if `tight`."""
        is_known = rule.head in self._facts.gap_sensitive or self._facts.skips_first(rule.head)
        ahead = head.endswith(_BEFORE_GAP) if is_known else None

        def rewritten(conjunct: Conjunct) -> Conjunct:
            body = conjunct.body
            if not tight:
                return Conjunct(head, self._ordinary_sequence(rule, body))
            if self._grammar.is_repeating(rule) and not self._empty.issuperset(body[1:]):
                item = self._lexical_sequence(rule, body[1:], None)
                return Conjunct(head, (*self._lexical_sequence(rule, body[:1], ahead), *item))
            return Conjunct(head, self._lexical_sequence(rule, body, ahead))

        conditions = (self._condition(rule, each) if tight else each for each in rule.conditions)
        positive, negative = (tuple(map(rewritten, s)) for s in (rule.positive, rule.negative))
        if tight and rule.fields:  # a group of one symbol
            rule = replace(rule, fields=(rule.fields[0] * len(positive[0].body),))
        return replace(
            rule, head=head, positive=positive, negative=negative, conditions=tuple(conditions)
        )

    def _condition(self, rule: Rule, condition: Condition) -> Condition:
        """A condition of a lexical rule.

        A look-ahead gets tight terminals. A test of text whose span may start with a gap gets the
        terminals that may come first, by which the engine finds where the text starts: see
        `ConditionSpec`.
        """
        if condition.symbols:
            return replace(condition, arguments=tuple(map(self._tight, condition.symbols)))
        if condition.test == "next" or not condition.text or not self._grammar.ignore:
            return condition
        first = self._facts.first(rule)
        if not any(map(self._facts.is_ordinary, first)):
            return condition
        terminals = [self._tight(each) for each in first if each in self._terminals]
        return replace(condition, arguments=(*condition.arguments, _GAP, *terminals))

    def _ordinary_sequence(self, rule: Rule, body: tuple[str, ...]) -> tuple[str, ...]:
        """A sequence of an ordinary rule, with a gap after each lexical rule in it."""
        return tuple(
            self._with_gap_test(rule, (each, self._optional_gap(rule)), "end", False)
            if self._grammar.ignore and self._facts.is_lexical(each)
            else each
            for each in body
        )

    def _lexical_sequence(
        self, rule: Rule, body: tuple[str, ...], ahead: IgnoredAhead
    ) -> tuple[str, ...]:
        """A sequence of a lexical rule, with tight copies, and a gap before each ordinary rule.

        `ahead` says whether ignored text stands at the start of the sequence. If that is unknown,
        the result need only be right for spans that are not empty.
        """
        leading = takewhile(self._empty.__contains__, body)
        if ahead is None and self._facts.gap_sensitive.intersection(leading):
            ways = ((self._lexical_sequence(rule, body, each), each) for each in (False, True))
            return self._either(
                rule, *((self._with_gap_test(rule, b, "start", a),) for b, a in ways)
            )
        done: tuple[str, ...] = ()
        for symbol in body:
            copy = self._tight(symbol) if self._facts.is_inline(symbol) else symbol
            if self._facts.skips_first(symbol) and not done and ahead is False:
                done = (copy,)
            elif self._facts.skips_first(symbol) and symbol in self._facts.gap_sensitive:
                done = (self._ending(rule, (*done, self._optional_gap(rule)), ahead, False), copy)
            elif self._facts.skips_first(symbol):
                done += (
                    self._optional_gap(rule),
                    self._with_gap_test(rule, (copy,), "start", False),
                )
            elif symbol not in self._facts.gap_sensitive:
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
        """The copy of a symbol that does not skip. A nonterminal's copy is queued for rewriting."""
        copy = symbol + suffix
        if symbol in self._terminals:
            self._terminals[copy] = _not_skipping(self._terminals[symbol])
        elif copy not in self._originals:
            self._originals[copy] = self._grammar.spell(symbol)
            self._work.append((copy, symbol, True))
            if symbol in self._empty:
                self._empty.add(copy)
        return copy

    def _optional_gap(self, rule: Rule) -> str:
        return self._helper(_OPTIONAL_GAP, rule, [(), (_GAP,)], ())

    def _ending(self, rule: Rule, body: tuple[str, ...], ahead: IgnoredAhead, after: bool) -> str:
        """A helper for `body`, where ignored text follows it if `after`, and none does if not.

        If `ahead` says the opposite of the start, the body cannot be empty. The test is then
        "next", which never holds on an empty span, in place of "end", which always does.
        """
        return self._with_gap_test(rule, body, "end" if ahead in (None, after) else "next", after)

    def _with_gap_test(self, rule: Rule, body: tuple[str, ...], side: Test, ahead: bool) -> str:
        """A helper for `body`, where ignored text stands at `side` if `ahead`, and none if not."""
        name = f"({' '.join(body)} & {'' if ahead else '~ '}{side})"
        return self._helper(
            name, rule, [body], (Condition(side, (_GAP,), not ahead, "", rule.place),)
        )

    def _either(self, rule: Rule, first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str]:
        """A helper that chooses between two rewritings of one sequence, named after the first."""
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
        """Define the group `name` once, with an alternative for each body, on behalf of `rule`."""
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
