"""A slow recogniser, written straight from the definition and apart from the engines."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from glrbool.grammar.model import Condition, Grammar, Lexis, Rule
from glrbool.testing.terminals import Matching

Span = tuple[int, int]
Use = tuple[str, bool]  # a symbol, and whether it is written in a lexical rule
Part = tuple[Use, Span]


class Definition:
    """Solves the grammar's language equations on each span of one text, shortest spans first.

    Without negatively fed cycles, any order of updates reaches the one solution (Okhotin 2006,
    Theorem 1). Precedence is not applied. Under `%longest` a span counts tokens, not characters.
    """

    def __init__(
        self,
        grammar: Grammar,
        text: str,
        conditions: Mapping[str, Callable[[str], object]] | None = None,
    ) -> None:
        self._grammar, self._lexis, self._text = grammar, grammar.lexis, text
        self._functions = conditions or {}
        plain = replace(grammar, ignore=(), lexis=Lexis())
        self._inner = {
            name: Definition(replace(plain, start=name), text, conditions)
            for name in (*self._lexis.tokens, *self._lexis.ignored)
        }
        self._uses = [(grammar.start, False)]
        for use in self._uses:  # grows
            symbols = (symbol for rule in self._rules(use[0]) for symbol in rule.symbols)
            found = dict.fromkeys((symbol, self._is_tight(use)) for symbol in symbols)
            self._uses += [each for each in found if each not in self._uses]
        self._matching = Matching(grammar, text, self._longest)
        rivals = {s for s, _ in self._uses if not self._rules(s)} | {*self._lexis.tokens}
        self._pieces = self._matching.cut(rivals) if self._lexis.longest else None
        size = len(text if self._pieces is None else self._pieces)
        self._whole = (self._matching.skip(0), size)
        self._holds: dict[Span, dict[Use, int]] = {}  # with the earliest end of its text
        self._counts: dict[Part, int | float] = {}
        for length in range(size + 1):
            for start in range(size + 1 - length):
                self._solve((start, start + length))

    def accepts(self) -> bool:
        return bool(self.count())

    def count(self) -> int | float:
        """The number of trees, which may be infinite."""
        return self._count_conjunct((self._grammar.start,), False, self._whole)

    def _rules(self, symbol: str) -> tuple[Rule, ...]:
        is_token = symbol in self._lexis.tokens or symbol in self._lexis.layout
        return () if is_token else self._grammar.nonterminals.get(symbol, ())

    def _longest(self, name: str, start: int) -> int:
        holds = self._inner[name]._holds
        ends = (
            end for end in range(start, len(self._text) + 1) if (name, False) in holds[start, end]
        )
        return max(ends, default=start)

    def _step(self, use: Use, start: int) -> Span | None:
        """The position after a terminal, and the end of its text."""
        if self._pieces is not None:
            found = self._pieces[start : start + 1]
            return (start + 1, found[0].end) if found and use[0] in found[0].terminals else None
        end = self._matching.end(use[0], start, use[1])
        return (end if use[1] else self._matching.skip(end), end) if end > start else None

    def _is_tight(self, use: Use) -> bool:
        """Whether nothing is skipped in a symbol's rules."""
        return use[1] if use[0] in self._grammar.helpers else use[0] in self._lexis.lexical

    def _solve(self, span: Span) -> None:
        holds = self._holds[span] = {}
        changed = True
        while changed:
            changed = False
            for use in self._uses:
                if self._rules(use[0]):
                    ends = [
                        self._text_end(r, self._is_tight(use), span) for r in self._rules(use[0])
                    ]
                else:
                    step = self._step(use, span[0])
                    ends = [step[1]] if step and step[0] == span[1] else []
                end = min((each for each in ends if each is not None), default=None)
                if end != holds.get(use):
                    holds.pop(use, None)
                    holds.update({} if end is None else {use: end})
                    changed = True

    def _text_end(self, rule: Rule, tight: bool, span: Span) -> int | None:
        """The earliest end of a rule's text on a span; None if it does not hold there."""
        first, *others = (list(self._splits(c.body, tight, span)) for c in rule.conjuncts)
        signs = [True] * (len(rule.positive) - 1) + [False] * len(rule.negative)
        if not first or list(map(bool, others)) != signs:
            return None
        taken = ([(use, s) for use, s in parts if s[0] < s[1]] for parts in first)
        end = min(max((self._holds[s][use] for use, s in parts), default=0) for parts in taken)
        start = span[0] if not self._pieces or span[0] == span[1] else self._pieces[span[0]].start
        if tight and rule.conditions and not self._may_take_text(rule, start):
            start = self._matching.skip(start)
            span = (min(start, span[1]), span[1])
        passes = (
            self._passes(each, tight, span, self._text[start:end]) for each in rule.conditions
        )
        return end if all(passes) else None

    def _may_take_text(self, rule: Rule, start: int) -> bool:
        """Whether a terminal matches that can begin a lexical rule, before any ordinary one."""
        tight = [each for each in self._grammar.rules if self._is_tight((each.head, True))]
        empty: set[str] = set()  # by tight rules alone, with negation left out
        while fresh := {
            each.head
            for each in tight
            if not each.needs_text and all(empty.issuperset(c.body) for c in each.positive)
        }.difference(empty):
            empty |= fresh
        rules = [rule]
        for each in rules:  # grows
            for symbol in each.positive[0].body:
                if not self._rules(symbol) and self._step((symbol, True), start):
                    return True
                rules += [r for r in self._rules(symbol) if r in tight and r not in rules]
                if symbol not in empty:
                    break
        return False

    def _passes(self, condition: Condition, tight: bool, span: Span, text: str) -> bool:
        if span[0] == span[1]:
            return False
        if condition.test == "regex":
            return bool(re.fullmatch(condition.arguments[0], text)) != condition.negated
        if condition.test == "named":
            return bool(self._functions[condition.arguments[0]](text)) != condition.negated
        if not condition.symbols:
            if self._pieces is None:
                return span[1] == len(self._text)
            return all(each.start == each.end for each in self._pieces[span[1] :])
        symbols = list(condition.symbols)
        for symbol in symbols:  # grows
            symbols += {s for rule in self._rules(symbol) for s in rule.symbols} - {*symbols}
        return not any(self._step((s, tight), span[1]) for s in symbols if not self._rules(s))

    def _splits(self, body: tuple[str, ...], tight: bool, span: Span) -> Iterator[list[Part]]:
        start, end = span
        if not body:
            if start == end:
                yield []
            return
        use = (body[0], tight)
        if self._rules(body[0]) and tight and not self._is_tight(use):
            start = self._matching.skip(start)
        for middle in range(start, end + 1):
            after = middle if tight or not self._is_tight(use) else self._matching.skip(middle)
            if use in self._holds[start, middle] and after <= end:
                for rest in self._splits(body[1:], tight, (after, end)):
                    yield [(use, (start, middle)), *rest]

    def _count(self, part: Part) -> int | float:
        use, span = part
        if not self._rules(use[0]):
            return 1
        if part not in self._counts:
            tight = self._is_tight(use)
            self._counts[part] = math.inf  # the count of whatever meets this inside itself
            self._counts[part] = sum(
                math.prod(self._count_conjunct(each.body, tight, span) for each in rule.positive)
                for rule in self._rules(use[0])
                if self._text_end(rule, tight, span) is not None
            )
        return self._counts[part]

    def _count_conjunct(self, body: tuple[str, ...], tight: bool, span: Span) -> int | float:
        return sum(math.prod(map(self._count, parts)) for parts in self._splits(body, tight, span))
