"""Listing a grammar's language, and comparing two, by growing the prefixes that are still alive."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from glrbool.grammar.model import Grammar
from glrbool.host.registry import Registry
from glrbool.pipeline import Choices, Pipeline
from glrbool.regex.facts import regex_facts
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.glr.driver import Driver
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import is_alive
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.scan.lexicon import Candidate
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import Source

Progress = Callable[[int, int, int], None]  # the length, the prefixes done at it, and their number


def engine_for_any(grammar: Grammar, choices: Choices, plugins: Registry) -> FastEngine:
    """For every grammar that has a meaning, whatever cycles it has."""
    lenient = Registry(plugins.plugins, [*plugins.disabled, "negatively-fed-cycle"])
    return Pipeline(grammar, choices._replace(engine="fast"), lenient).fast


def search(
    engines: Sequence[FastEngine], characters: Sequence[str], longest: int, progress: Progress
) -> Iterator[tuple[str, list[bool]]]:
    """Each string that some engine accepts, shortest first, with the answer of each."""
    prefixes = [("", tuple(engines))]
    for length in range(longest + 1):
        alive = []
        candidates = (
            ((prefix + character, able) for prefix, able in prefixes for character in characters)
            if length
            else iter(prefixes)
        )
        total = len(prefixes) * (len(characters) if length else 1)
        for done, (text, able) in enumerate(candidates):
            checkpoint()
            progress(length, done, total)
            answers = [engine in able and engine.recognise(Source(text)) for engine in engines]
            if any(answers):
                yield text, answers
            if length < longest:
                able = tuple(engine for engine in able if may_go_on(engine.program, text))
                alive += [(text, able)] if able else []
        if not (prefixes := alive):
            return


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
