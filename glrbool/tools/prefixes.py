"""From a prefix to whether any string of the language may start with it."""

from collections.abc import Iterable

from glrbool.regex.facts import regex_facts
from glrbool.runtime.glr.driver import Driver
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import is_alive
from glrbool.runtime.glr.program import Program
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.scan.lexicon import Candidate
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source


def may_go_on(program: Program, prefix: str) -> bool:
    """False only if no longer string that starts with the prefix is in the language.

    The parse runs up to the first terminal whose match could depend on what comes after the
    prefix. That terminal is supposed to match, and the start symbol must then still be open.
    """
    scanner = scanner_for(program.lexicon, Source(prefix))
    graph = Graph(program, scanner)
    graph.looks_far = False
    if scanner.starts:
        Driver(graph).run(_settled_tokens(scanner))
        return is_alive(graph)
    if _skipping_is_open(scanner, 0):
        return True
    terminals, beyond = program.lexicon.terminals, (scanner.stop + 1, scanner.stop + 1)
    conditions = (each for rule in program.syntax.rules for each in rule.conditions)
    tested = tuple(terminal for each in conditions for terminal in each.terminals)

    def unsettled(candidates: Iterable[Candidate], position: int) -> list[int]:
        matches = scanner.match(candidates, position)
        return [
            terminal
            for terminal, _ in candidates
            if _is_unfinished(terminals[terminal].pattern, prefix, position)
            or (terminal in matches and _skipping_is_open(scanner, matches[terminal][0]))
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
        if supposed := unsettled(wanted, position):
            graph.step(graph.scan(position) | dict.fromkeys(supposed, beyond))
            return is_alive(graph)
        graph.step()
    return False


def _settled_tokens(scanner: Scanner) -> int:
    """How many of the tokens that a prefix is cut into would be the same in any longer text."""
    prefix, lexicon = scanner.text, scanner.lexicon
    patterns = {"\r\n", *(each.pattern for each in (*lexicon.terminals[1:], *lexicon.ignore))}
    settled = done = 0
    for position in range(scanner.stop):
        if scanner.lengths[position]:
            offsets = range(done, scanner.starts[position] + 1)
            if any(_is_unfinished(each, prefix, offset) for each in patterns for offset in offsets):
                break
            settled, done = position + 1, scanner.text_end(0, position)
    return settled


def _is_unfinished(pattern: str, prefix: str, offset: int) -> bool:
    facts = regex_facts(pattern)
    if facts.self_contained and facts.longest is not None and offset + facts.longest <= len(prefix):
        return False
    return facts.partial.fullmatch(prefix, offset) is not None


def _skipping_is_open(scanner: Scanner, offset: int) -> bool:
    """Whether more input could change what is skipped from an offset."""
    end = scanner.lexicon.skip(scanner.text, offset)
    return any(
        _is_unfinished(each.pattern, scanner.text, start)
        for each in scanner.lexicon.ignore
        for start in range(offset, end + 1)
    )
