"""Finds where the text of each reading of a span starts and ends, for a condition to test.

A span ends at a position, which lies after any skipped text. Only the span's last token knows where
the text itself ends. Usually all the tokens that lead to one position end at the same offset. They
can differ: with spaces ignored, both `"a"` and `"a "` lead from the start of `a b` to the `b`.

In a lexical rule the start can differ too. In `L -> (" " "z" | Name) & @test`, one reading of ` z`
starts with the space. The other starts with a gap, which skips the space, and its text is `z`.

Both questions are answered by repeating a phase's reductions from its last tokens. The graph does
not keep the inside of an earlier arc, so each phase records in `leads` how its own arcs can start.
"""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.scanner import Scanner

_Vertex = TypeVar("_Vertex", bound=Hashable)

# For an arc (symbol, start, end), whether each of its readings starts with a gap. No reading of an
# arc that is left out does, or else no condition asks.
Leads = dict[tuple[int, int, int], set[bool]]


class Endings(NamedTuple, Generic[_Vertex]):
    """A view of one reduction phase, which the graph of either engine can supply."""

    program: Program
    scanner: Scanner
    position: int  # of the top layer
    # Each terminal shifted into the top layer, with the node that it was shifted from.
    shifts: list[tuple[int, _Vertex]]
    locate: Callable[[_Vertex], tuple[int, int]]  # a node's position and state number
    below: Callable[[_Vertex], Iterable[_Vertex]]
    # (rule, start) of the Boolean rules that hold up to the top layer.
    held: Container[tuple[int, int]]
    leads: Leads

    def texts(self, conjunct: int, start: int, first: int | None) -> list[tuple[int, int]]:
        """The offsets of the text of each reading of `conjunct`, from `start` to the top layer.

        `first` is the offset at which they all start, or None if that depends on the reading.
        """
        scanner = self.scanner
        by_end: dict[int, list[tuple[int, _Vertex]]] = {}
        for terminal, source in self.shifts:
            for end in self._text_ends(terminal, source):
                by_end.setdefault(end, []).append((terminal, source))
        if first is not None and len(by_end) == 1:
            return [(first, end) for end in by_end]
        firsts = (
            (start, scanner.lexicon.skip(scanner.text, start)) if first is None else (first,) * 2
        )
        found = {
            (firsts[has_gap], end)
            for end, shifts in by_end.items()
            for own, position, has_gap, _ in self._reductions(shifts, start, end)
            if (own, position) == (conjunct, start)
        }
        return sorted(found, key=lambda text: text[::-1])

    def _text_ends(self, terminal: int, source: _Vertex) -> set[int]:
        """Where a shifted terminal's text ends. A dependent one may have an end for each field."""
        scanner, start = self.scanner, self.locate(source)[0]
        if terminal not in self.program.syntax.after_prefix:
            return {scanner.text_end(terminal, start)}
        origins = (self.locate(each)[0] for each in self.below(source))
        matches = (scanner.match_dependent(terminal, origin, start) for origin in origins)
        return {match[0] for match in matches if match and match[1] == self.position}

    def record_leads(self, arcs: Iterable[tuple[int, int]]) -> None:
        """Add the finished phase to `leads`, given the symbol and start of each of its arcs."""
        if self.scanner.starts:  # a cut text has no gaps
            return
        syntax, text, skipper = self.program.syntax, self.scanner.text, self.scanner.lexicon.skipper
        end = self.position
        starts = [
            start
            for symbol, start in arcs
            if symbol in syntax.may_start_with_gap
            and start < min(end, len(text))
            and skipper(text[start])
        ]
        leads: Leads = {}
        for _, start, has_gap, head in self._reductions(self.shifts, min(starts)) if starts else ():
            if head in syntax.may_start_with_gap:
                leads.setdefault((head, start, end), set()).add(has_gap)
        self.leads.update(leads)

    def _reductions(
        self, shifts: list[tuple[int, _Vertex]], earliest: int, text_end: int | None = None
    ) -> Iterator[tuple[int, int, bool, int | None]]:
        """Repeat the reductions that follow from `shifts`, by the first conjunct of each rule.

        Each result is a conjunct, its start, whether the reading starts with a gap, and the head if
        the conjunct gives it an arc. No result starts before `earliest`.
        """
        syntax, row = self.program.syntax, self.program.row
        arcs = [(terminal, source, terminal in syntax.gaps) for terminal, source in shifts]
        seen = set(arcs)
        for symbol, source, lead in arcs:  # grows
            checkpoint()
            for item in row(row(self.locate(source)[1]).transitions[symbol]).kernel:
                conjunct, dot = syntax.items[item]
                head, body = syntax.spec.conjuncts[conjunct]
                if not syntax.derives_empty(body[dot:]):
                    continue
                for origin, has_gap in self._origins(body[: dot - 1], source, lead):
                    if (start := self.locate(origin)[0]) < earliest:
                        continue
                    if (
                        symbol in syntax.after_prefix and dot == 2
                    ):  # the field must be this origin's
                        terminal, middle = syntax.after_prefix[symbol], self.locate(source)[0]
                        match = self.scanner.match_dependent(terminal, start, middle)
                        if (
                            not match
                            or match[1] != self.position
                            or text_end not in (None, match[0])
                        ):
                            continue
                    holds = self._gives_arc(conjunct, start)
                    yield conjunct, start, has_gap, head if holds else None
                    if holds and (arc := (head, origin, has_gap)) not in seen:
                        seen.add(arc)
                        arcs.append(arc)

    def _origins(
        self, symbols: tuple[int, ...], top: _Vertex, lead: bool
    ) -> set[tuple[_Vertex, bool]]:
        """The nodes from which `symbols` lead to `top`, each with whether a gap comes first.

        `lead` is the answer if all the symbols are empty.
        """
        gaps, origins = self.program.syntax.gaps, {(top, lead)}
        for symbol in reversed(symbols):
            uppers, origins = origins, set()
            for upper, has_gap in uppers:
                end = self.locate(upper)[0]
                for lower in self.below(upper):
                    start = self.locate(lower)[0]
                    own = self.leads.get((symbol, start, end)) or [symbol in gaps]
                    origins.update((lower, each) for each in (own if start < end else [has_gap]))
        return origins

    def _gives_arc(self, conjunct: int, start: int) -> bool:
        """Whether a rule whose first conjunct this is holds from `start` to the top layer."""
        syntax = self.program.syntax
        return any(
            syntax.rules[number].positive[0] == conjunct
            and (not syntax.rules[number].boolean or (number, start) in self.held)
            for number in syntax.rules_with[conjunct]
        )
