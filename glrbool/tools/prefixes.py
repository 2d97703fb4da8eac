"""Tests whether a prefix can be extended to a string of the language.

Searches through a language use this to avoid extending prefixes that are already hopeless.
"""

from collections.abc import Iterable
from functools import lru_cache

from glrbool.regex.facts import regex_facts
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import is_alive
from glrbool.runtime.glr.program import Program
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.scan.lexicon import Candidate
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.scan.steps import NO_MATCH, Spans, field_text, number_in, step_matcher
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import Step, Steps


def may_go_on(program: Program, prefix: str) -> bool:
    """Whether a longer string that starts with `prefix` may be in the language. False is certain.

    The parse runs up to the first *unsettled* terminal, whose match could depend on the text after
    the prefix. That terminal is assumed to match. The answer is whether the start symbol can then
    still be completed. At an unsettled dependent terminal, the answer is True.
    """
    scanner = scanner_for(program.lexicon, Source(prefix))
    if program.lexicon.dependent_terminals and not program.lexicon.spec.cutting:
        scanner = _PrefixScanner(program.lexicon, scanner.source)
    try:
        return _may_go_on(program, scanner)
    except _Unsettled:
        return True


def _may_go_on(program: Program, scanner: Scanner) -> bool:
    prefix, graph = scanner.text, Graph(program, scanner)
    graph.long_lookahead = False
    if scanner.starts:
        # The plain loop is not used, because it tests a `!` as soon as it shifts the token before
        # it, and the token after the last settled one may still change.
        settled = _settled_tokens(scanner)
        while graph.layers and min(graph.layers) < settled:
            graph.step()
        return is_alive(graph)
    if _skip_may_change(scanner, 0):
        return True
    terminals, beyond = program.lexicon.terminals, (scanner.stop + 1, scanner.stop + 1)
    conditions = (each for rule in program.syntax.rules for each in rule.conditions)
    tested = tuple(terminal for each in conditions for terminal in each.terminals)

    def unsettled(candidates: Iterable[Candidate], position: int) -> list[int]:
        candidates = [each for each in candidates if not terminals[each[0]].steps]
        matches = scanner.match(candidates, position)
        return [
            terminal
            for terminal, _ in candidates
            if _match_may_change(terminals[terminal].pattern, prefix, position)
            or (terminal in matches and _skip_may_change(scanner, matches[terminal][0]))
        ]

    while graph.layers:
        position = min(graph.layers)
        if position == scanner.stop:
            return is_alive(graph)
        if unsettled(program.lexicon.candidates(prefix[position], tested), position):
            return is_alive(graph)
        wanted = {
            c for state in graph.layers[position] for c in state.candidates_for(prefix[position])
        }
        if assumed := unsettled(wanted, position):
            graph.step(graph.scan(position) | dict.fromkeys(assumed, beyond))
            return is_alive(graph)
        graph.step()
    return False


class _Unsettled(Exception):
    """Text after the prefix could change what a dependent terminal matches."""


class _PrefixScanner(Scanner):
    """A scanner that raises `_Unsettled` instead of giving a dependent match that could change.

    The match is known only once the stack has told where the fields are. The fields themselves are
    settled, since the parse has got past them.
    """

    def match_dependent(self, terminal: int, origin: int, position: int) -> tuple[int, int] | None:
        if (spans := self.lexicon.dependent(terminal).fields(self.text, origin)) is not None:
            self._require_settled(self.lexicon.terminals[terminal].steps[-1], position, spans)
        found = super().match_dependent(terminal, origin, position)
        if found and _skip_may_change(self, found[0]):
            raise _Unsettled
        return found

    def _require_settled(self, step: Step, offset: int, spans: Spans) -> None:
        text, left = self.text, self.stop - offset
        if step.kind in ("terminal", "not"):
            patterns = (each.pattern for each in step.terminals)
            is_settled = left > 0 and not any(_match_may_change(p, text, offset) for p in patterns)
        elif step.kind == "same":
            field = field_text(text, spans, step.fields[0])
            is_settled = len(field) <= left or not field.startswith(text[offset:])
        elif step.kind == "count":
            number = number_in(field_text(text, spans, step.fields[0]), step.argument)
            number = 0 if number is None else number + step.addend
            is_settled = bool(step.choices) or number <= left
            for _ in range(min(number, left + 1) if step.choices else 0):
                start, offset = offset, self._settled_end(step.choices[0], offset, spans)
                if offset <= start:
                    break
        elif step.kind == "until":
            tries = ((closer, at) for at in range(offset, self.stop + 1) for closer in step.choices)
            is_settled = any(self._settled_end(*each, spans) != NO_MATCH for each in tries)
        else:
            is_settled = False  # a scanner's function may read any text
        if not is_settled:
            raise _Unsettled

    def _settled_end(self, steps: Steps, offset: int, earlier: Spans) -> int:
        """Where a closer or a count's item ends, or `NO_MATCH`."""
        spans = earlier.copy()
        for step in steps:
            self._require_settled(step, offset, spans)
            start, offset = offset, step_matcher(self.lexicon, step)(self.text, offset, spans)
            if offset == NO_MATCH:
                break
            spans.append((start, offset))
        return offset


def _settled_tokens(scanner: Scanner) -> int:
    """How many of a cut prefix's first tokens would stay the same whatever text came after it."""
    prefix, lexicon = scanner.text, scanner.lexicon
    cutting = (each for each in (*lexicon.terminals[1:], *lexicon.ignore) if not each.steps)
    patterns = {"\r\n", *(each.pattern for each in cutting)}
    settled = done = 0
    for position in range(scanner.stop):
        if scanner.lengths[position]:
            offsets = range(done, scanner.starts[position] + 1)
            if any(
                _match_may_change(each, prefix, offset) for each in patterns for offset in offsets
            ):
                break
            settled, done = position + 1, scanner.text_end(0, position)
    return settled


def _match_may_change(pattern: str, prefix: str, offset: int) -> bool:
    """Whether text after the prefix could change what a pattern matches at `offset`."""
    facts = regex_facts(pattern)
    if facts.self_contained and facts.longest is not None and offset + facts.longest <= len(prefix):
        return False
    return _looks_ahead_from_behind(pattern) or bool(facts.partial.fullmatch(prefix, offset))


@lru_cache(maxsize=4096)
def _looks_ahead_from_behind(pattern: str) -> bool:
    """Whether a look-behind holds another test, as in `(?<=a(?=bc))`.

    The inner test starts before the current offset, which `RegexFacts.partial` does not model.
    """
    behind = (piece for piece in regex_facts(pattern).root.walk() if piece.kind == "test")
    return any(inner.looks for piece in behind for part in piece.parts for inner in part.walk())


def _skip_may_change(scanner: Scanner, offset: int) -> bool:
    """Whether text after the prefix could change how much is ignored from `offset` on."""
    end = scanner.lexicon.skip(scanner.text, offset)
    return any(
        _match_may_change(each.pattern, scanner.text, start)
        for each in scanner.lexicon.ignore
        for start in range(offset, end + 1)
    )
