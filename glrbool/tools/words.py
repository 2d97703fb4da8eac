"""Listing a grammar's language, and comparing two, by growing the prefixes that are still alive."""

from collections.abc import Callable, Iterator, Sequence

from glrbool.grammar.model import Grammar
from glrbool.host.registry import Registry
from glrbool.pipeline import Choices, Pipeline
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.source import Source
from glrbool.tools.prefixes import may_go_on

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
