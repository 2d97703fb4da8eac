"""The reference for the engines: from a grammar and a text to the number of trees.

It follows docs/notation.md as directly as possible, and shares no code with the engines or the
rewritings, so that a fault in them cannot hide here too. It is slow, and is meant for short texts.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from glrbool.grammar.model import Condition, Grammar, Lexis, Rule
from glrbool.testing import dependent
from glrbool.testing.dependent import DependentMatching, Fields, Written
from glrbool.testing.terminals import Matching

Span = tuple[int, int]  # a start and an end
Use = tuple[str, bool]  # a symbol, and whether the rule that mentions it is `%lexical`
# The offsets from a reading's first character to its last, which leave out ignored text and layout
# at the ends of its span. None if the reading has no character.
Text = Span | None


class Part(NamedTuple):
    """One symbol of a conjunct, with the span that it matches."""

    use: Use
    span: Span
    written: Written | None = None  # in a sequence with dependent terminals, how it stands there
    text: Text = None  # of a dependent terminal, whose span does not tell it


class Definition:
    """Solves the grammar's language equations on every span of one text, shortest spans first.

    If the grammar has no negatively fed cycle, the equations have a unique solution, and any order
    of updates reaches it (Okhotin 2006, Theorem 1). Precedence is not applied. Under `%longest` the
    positions in a span count tokens, and otherwise they count characters.

    `conditions` gives the function for each `@name`, and `scanners` for each `@name(...)`.
    """

    def __init__(
        self,
        grammar: Grammar,
        text: str,
        conditions: Mapping[str, Callable[[str], object]] | None = None,
        scanners: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        self._grammar, self._lexis, self._text = grammar, grammar.lexis, text
        self._functions = conditions or {}
        # No directive applies inside a `%token` or an ignored rule, so each of those is solved
        # separately, as the start symbol of the grammar without its directives.
        self._plain = replace(grammar, ignore=(), lexis=Lexis())
        self._token_definitions: dict[str, Definition] = {}
        self._scanners = scanners or {}
        self._has_dependent = any(each.dependence for each in grammar.terminals.values())
        # Every symbol that the start symbol reaches.
        self._uses = [(grammar.start, False)]
        for use in self._uses:  # the list grows during the loop
            symbols = (symbol for rule in self._rules(use[0]) for symbol in rule.symbols)
            found = dict.fromkeys((symbol, self._is_lexical(use)) for symbol in symbols)
            self._uses += [each for each in found if each not in self._uses]
        self._matching = Matching(grammar, text, self._longest_match)
        rivals = {s for s, _ in self._uses if not self._rules(s)} | {*self._lexis.tokens}
        self._tokens = self._matching.cut(rivals) if self._lexis.longest else None
        size = len(text if self._tokens is None else self._tokens)
        self._whole = (self._matching.skip(0), size)
        # For each span, the symbols that match it, each with the texts of its readings.
        self._holds: dict[Span, dict[Use, set[Text]]] = {}
        self._counts: dict[Part, int | float] = {}
        for length in range(size + 1):
            for start in range(size + 1 - length):
                self._solve((start, start + length))

    def accepts(self) -> bool:
        return bool(self.count())

    def count(self) -> int | float:
        """The number of trees of the whole text: 0 if it is rejected, and possibly `math.inf`."""
        return self._count_conjunct((self._grammar.start,), False, self._whole)

    def _rules(self, symbol: str) -> tuple[Rule, ...]:
        """A symbol's rules. A terminal has none, and a `%token` counts as a terminal."""
        is_token = symbol in self._lexis.tokens or symbol in self._lexis.layout
        return () if is_token else self._grammar.nonterminals.get(symbol, ())

    def _longest_match(self, name: str, start: int) -> int:
        """The end of the longest match of a token or an ignored rule, or `start` if it has none."""
        if name not in self._token_definitions:
            rules = replace(self._plain, start=name)
            self._token_definitions[name] = Definition(
                rules, self._text, self._functions, self._scanners
            )
        holds = self._token_definitions[name]._holds
        ends = (
            end for end in range(start, len(self._text) + 1) if (name, False) in holds[start, end]
        )
        return max(ends, default=start)

    def _match_terminal(self, use: Use, start: int) -> Span | None:
        """Match a terminal at `start`, or return None.

        The result is the next position, which is after any ignored text, and the offset at which
        the terminal's own text ends.
        """
        if self._tokens is not None:
            found = self._tokens[start : start + 1]
            return (start + 1, found[0].end) if found and use[0] in found[0].terminals else None
        end = self._matching.end(use[0], start, use[1])
        return (end if use[1] else self._matching.skip(end), end) if end > start else None

    def _is_lexical(self, use: Use) -> bool:
        """Whether no ignored text is skipped between the symbols of this symbol's rules.

        A helper rule, such as that of a group, is lexical if the rule that mentions it is.
        """
        return use[1] if use[0] in self._grammar.helpers else use[0] in self._lexis.lexical

    def _solve(self, span: Span) -> None:
        """Find the symbols that match a span, by updating them all until none changes."""
        holds = self._holds[span] = {}
        changed = True
        while changed:
            changed = False
            for use in self._uses:
                texts = self._terminal_texts(use, span) if not self._rules(use[0]) else set()
                for rule in self._rules(use[0]):
                    texts |= self._texts(rule, self._is_lexical(use), span)
                if texts != holds.get(use, set()):
                    holds.pop(use, None)
                    holds.update({use: texts} if texts else {})
                    changed = True

    def _terminal_texts(self, use: Use, span: Span) -> set[Text]:
        """The text of a terminal on `span`. The set is empty if the terminal does not match."""
        step = self._match_terminal(use, span[0])
        if step is None or step[0] != span[1]:
            return set()
        start = span[0] if self._tokens is None else self._tokens[span[0]].start
        return {(start, step[1]) if start < step[1] else None}

    def _texts(self, rule: Rule, lexical: bool, span: Span) -> set[Text]:
        """The text of each reading of a rule's first conjunct on `span`.

        The set is empty if the rule does not hold on the span. One text must pass all conditions.
        """
        first, *others = (list(self._splits(c.body, lexical, span)) for c in rule.conjuncts)
        must_match = [True] * (len(rule.positive) - 1) + [False] * len(rule.negative)
        if not first or list(map(bool, others)) != must_match:
            return set()
        texts: set[Text] = set()
        for parts in first:
            joined: set[Text] = {None}
            for part in parts:
                own = {part.text} if self._is_dependent(part) else self._holds[part.span][part.use]
                joined = {
                    (left[0], right[1]) if left and right else left or right
                    for left in joined
                    for right in own
                }
            texts |= joined
        passing = (self._passes_all(rule, lexical, span, text) for text in texts)
        return texts if not rule.conditions or any(passing) else set()

    def _passes_all(self, rule: Rule, lexical: bool, span: Span, text: Text) -> bool:
        """Whether the text of one reading passes all of a rule's conditions."""
        start, end = text or (0, 0)
        if text is None and self._tokens is None:  # the span is empty, or is only ignored text
            span = (span[1], span[1])
        return all(self._passes(c, lexical, span, self._text[start:end]) for c in rule.conditions)

    def _passes(self, condition: Condition, lexical: bool, span: Span, text: str) -> bool:
        """Whether a condition holds on a span. `text` is the span without its ignored ends."""
        if span[0] == span[1]:
            return False
        if condition.test == "regex":
            return bool(re.fullmatch(condition.arguments[0], text)) != condition.negated
        if condition.test == "named":
            return bool(self._functions[condition.arguments[0]](text)) != condition.negated
        return self._is_clear(condition, lexical, span[1])

    def _is_clear(self, condition: Condition, lexical: bool, position: int) -> bool:
        """Whether none of the terminals under a `!` matches at a position."""
        if not condition.symbols:  # `!/./s`, which asks for the end of the input
            if self._tokens is None:
                return position == len(self._text)
            return all(each.start == each.end for each in self._tokens[position:])
        symbols = list(condition.symbols)
        for symbol in symbols:  # the list grows, until it has every symbol under the `!`
            symbols += {s for rule in self._rules(symbol) for s in rule.symbols} - {*symbols}
        return not any(
            self._match_terminal((s, lexical), position) for s in symbols if not self._rules(s)
        )

    def _splits(self, body: tuple[str, ...], lexical: bool, span: Span) -> Iterator[list[Part]]:
        """Every way to divide a span among the symbols of `body` so that each matches its part."""
        if self._has_dependent:
            written = dependent.as_written(self._grammar, body)
            if any(dependent.dependence(self._grammar, each.symbol) for each in written):
                return self._written_splits(written, lexical, span, {})
        return self._plain_splits(body, lexical, span)

    def _plain_splits(self, body: Sequence[str], lexical: bool, span: Span) -> Iterator[list[Part]]:
        if not body:
            yield from [[]] * (span[0] == span[1])
            return
        for part, after in self._first_parts(body[0], lexical, span):
            yield from (
                [part, *rest] for rest in self._plain_splits(body[1:], lexical, (after, span[1]))
            )

    def _first_parts(self, symbol: str, lexical: bool, span: Span) -> Iterator[tuple[Part, int]]:
        """Each way in which a symbol can begin a span, with the position of the next symbol."""
        (start, end), use = span, (symbol, lexical)
        if self._rules(symbol) and lexical and not self._is_lexical(use):
            start = self._matching.skip(start)
        for middle in range(start, end + 1):
            after = middle if lexical or not self._is_lexical(use) else self._matching.skip(middle)
            if use in self._holds[start, middle] and after <= end:
                yield Part(use, (start, middle)), after

    def _written_splits(
        self, written: Sequence[Written], lexical: bool, span: Span, fields: Fields
    ) -> Iterator[list[Part]]:
        """The same for a sequence with dependent terminals, given the fields before it."""
        if not written:
            yield from [[]] * (span[0] == span[1])
            return
        grammar, (first, *later) = self._grammar, written
        if first.look:
            if self._is_clear(first.look, lexical, span[0]):
                yield from self._written_splits(later, lexical, span, fields)
            return
        if dependent.dependence(grammar, first.symbol):
            beginnings = self._dependent_part(written, lexical, span, fields)
        elif first.in_closer and dependent.depends(grammar, first.symbol):
            for way in dependent.alternatives(grammar, first):
                yield from self._written_splits([*way, *later], lexical, span, fields)
            return
        else:
            beginnings = self._first_parts(first.symbol, lexical, span)
        if first.symbol == "..." and later and later[0].symbol.startswith("("):
            later[0] = later[0]._replace(in_closer=True)
        for part, after in beginnings:
            texts = {part.text} if self._is_dependent(part) else self._holds[part.span][part.use]
            for text in texts if first.binds else [None]:
                known = {**fields, **dict.fromkeys(first.binds, self._text[slice(*text or (0, 0))])}
                for rest in self._written_splits(later, lexical, (after, span[1]), known):
                    yield [part._replace(written=first), *rest]

    def _dependent_part(
        self, written: Sequence[Written], lexical: bool, span: Span, fields: Fields
    ) -> Iterator[tuple[Part, int]]:
        """The match of a sequence's first symbol, which is a dependent terminal, if it has one."""
        symbol, start = written[0].symbol, span[0]
        text: Text = None
        if self._tokens is None:
            matching = DependentMatching(
                self._grammar,
                self._text,
                self._scanners,
                partial(self._matching.end, lexical=lexical),
                lambda look, position: self._is_clear(look, lexical, position),
            )
            if (end := matching.end(symbol, written[1:], start, fields)) is None:
                return
            after = end if lexical else self._matching.skip(end)
            text = (start, end) if start < end else None
        elif wanted := fields.get(symbol.removeprefix("="), "\0"):  # a cut text has only `=name`
            token = self._tokens[start] if start < len(self._tokens) else None
            if not token or not token.terminals or self._text[token.start : token.end] != wanted:
                return
            after, text = start + 1, (token.start, token.end)
        else:
            after = start
        if after <= span[1]:
            yield Part((symbol, lexical), (start, after), text=text), after

    def _is_dependent(self, part: Part) -> bool:
        return dependent.dependence(self._grammar, part.use[0]) is not None

    def _count(self, part: Part) -> int | float:
        use, span = part.use, part.span
        if not self._rules(use[0]) or self._is_dependent(part):
            return 1
        part = Part(use, span)
        if part not in self._counts:
            lexical = self._is_lexical(use)
            # If counting reaches this part again, it derives itself and has infinitely many trees.
            self._counts[part] = math.inf
            self._counts[part] = sum(
                math.prod(self._count_conjunct(each.body, lexical, span) for each in rule.positive)
                for rule in self._rules(use[0])
                if self._texts(rule, lexical, span)
            )
        return self._counts[part]

    def _count_conjunct(self, body: tuple[str, ...], lexical: bool, span: Span) -> int | float:
        return sum(
            math.prod(map(self._count, parts)) for parts in self._splits(body, lexical, span)
        )
