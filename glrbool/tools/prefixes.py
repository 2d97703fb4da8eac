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
from glrbool.runtime.source import Source


def may_go_on(program: Program, prefix: str) -> bool:
    """Whether a longer string that starts with `prefix` may be in the language. False is certain.

    The parse runs up to the first *unsettled* terminal, whose match could depend on the text after
    the prefix. That terminal is assumed to match. The answer is whether the start symbol can then
    still be completed.
    """
    scanner = scanner_for(program.lexicon, Source(prefix))
    graph = Graph(program, scanner)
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


def _settled_tokens(scanner: Scanner) -> int:
    """How many of a cut prefix's first tokens would stay the same whatever text came after it."""
    prefix, lexicon = scanner.text, scanner.lexicon
    patterns = {"\r\n", *(each.pattern for each in (*lexicon.terminals[1:], *lexicon.ignore))}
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
