"""Lists the strings of one or more languages in order of length, for `words` and `compare`.

Strings are built a character at a time, and a prefix is dropped once no grammar can continue it.
"""

from collections.abc import Callable, Iterator, Sequence

from glrbool.grammar.model import Grammar
from glrbool.host.registry import Registry
from glrbool.pipeline import Choices, Pipeline
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.source import Source
from glrbool.tools.alphabets import Alphabet
from glrbool.tools.prefixes import may_go_on

# Called with the current length, how many strings of that length are done, and at most how many.
Progress = Callable[[int, int, int], None]


def engine_for_any(grammar: Grammar, choices: Choices, plugins: Registry) -> FastEngine:
    """A `fast` engine for any grammar that has a meaning, even one with a negatively fed cycle."""
    without_cycle_check = Registry(plugins.plugins, [*plugins.disabled, "negatively-fed-cycle"])
    return Pipeline(grammar, choices._replace(engine="fast"), without_cycle_check).fast


def _accepts(engine: FastEngine, text: str) -> bool:
    """Under `%bytes` no input has a character above U+00FF, even if a regex would match it."""
    is_input = not engine.program.syntax.spec.reads_bytes or max(text, default="") <= "\xff"
    return is_input and engine.recognise(Source(text))


def search(
    engines: Sequence[FastEngine], alphabet: Alphabet, longest: int, progress: Progress
) -> Iterator[tuple[str, list[bool]]]:
    """Yield each string that some engine accepts, with every engine's answer, shortest first.

    The strings are those of the `alphabet`, and are at most `longest` characters long.
    """
    # Each prefix is kept with the engines that may still accept a string that starts with it.
    prefixes = [("", tuple(engines))]
    for length in range(longest + 1):
        alive = []
        candidates = (
            (text, viable)
            for prefix, viable in prefixes
            for text in (alphabet.extensions(prefix) if length else [prefix])
        )
        total = len(prefixes) * (len(alphabet.characters) if length else 1)
        for done, (text, viable) in enumerate(candidates):
            checkpoint()
            progress(length, done, total)
            answers = [engine in viable and _accepts(engine, text) for engine in engines]
            if any(answers):
                yield text, answers
            if length < longest:
                viable = tuple(engine for engine in viable if may_go_on(engine.program, text))
                alive += [(text, viable)] if viable else []
        if not (prefixes := alive):
            return
