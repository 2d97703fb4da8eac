"""`expected`: the terminals that may follow a prefix of an input.

How a prefix is read can depend on what follows it. `/[a-z]+(?=\\()/` matches the prefix `f` only if
a bracket follows, and under `%word` the literal `"if"` matches only if no letter does. So this
module tries many short *continuations*. For each, it reads the prefix as if that text followed,
and keeps the expected terminals that the continuation may start with.

Nearly all continuations give the same matches in the prefix, and share one parse.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache
from itertools import product
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from glrbool.runtime.explain.assuming import NotBefore, expectation_of, not_befores
from glrbool.runtime.explain.expectation import Expectation
from glrbool.runtime.explain.lookarounds import TYPICAL_CHARACTERS, looks_ahead, texts_looked_for
from glrbool.runtime.explain.rejection import advanced, beginning
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import is_alive
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.repair.rereading import Rereader, rereader_for
from glrbool.runtime.scan.automata import Matcher
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.scan.lexicon import Lexicon
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import AutomatonSpec, Step, StoredProgram, SyntaxSpec, TerminalSpec

_MOST_WATCHED = 40  # matches at the end of the prefix that a continuation may change


def expected_after(program: Program, source: Source) -> tuple[str, ...] | None:
    """The spellings of the terminals that may follow `source`, or None if nothing can."""
    terminals: set[int] = set()
    can_end = False
    for expectation in _expectations(program, source):
        terminals.update(expectation.terminals)
        can_end |= expectation.can_end
    spellings = {program.lexicon.terminals[each].spelling for each in terminals}
    return tuple(sorted(spellings)) if spellings or can_end else None


def _expectations(program: Program, source: Source) -> Iterator[Expectation]:
    if source.words is None and (plan := _plan_for(program)):
        yield from _with_each_continuation(plan, source)
    elif graph := _graph_after(program, source):
        yield expectation_of(graph)


def _graph_after(program: Program, source: Source) -> Graph | None:
    scanner = (rereader_for if source.words is None else scanner_for)(program.lexicon, source)
    end = scanner.open_end() if isinstance(scanner, Rereader) else scanner.stop
    graph = advanced(beginning(program, scanner), end)
    return graph if is_alive(graph) else None


class _Watch(NamedTuple):
    """One reading of a prefix, with the latest matches that could see its continuation."""

    prefix: str
    continued: str  # the prefix and the continuation
    matches: deque[tuple[Matcher, int, int]]  # a matcher, its offset, and the end that it found


# Matchers are cached in a program that threads share, so they find the current reading here.
_WATCH: ContextVar[_Watch] = ContextVar("watch")


def _under(watch: _Watch, function: Callable[..., Any], *arguments: object) -> Any:
    token = _WATCH.set(watch)
    try:
        return function(*arguments)
    finally:
        _WATCH.reset(token)


def _match_before(match: Matcher, prefix: str, continued: str, offset: int) -> re.Match[str] | None:
    """A terminal's match in the prefix, where it may look into the continuation but not take it."""
    found = match(continued, offset)
    return match(prefix, offset) if found and found.end() > len(prefix) else found


class _WatchingLexicon(Lexicon):
    """Its terminals look ahead into the continuation of the current `_Watch`."""

    def matcher(self, terminal: TerminalSpec) -> Matcher:
        match = super().matcher(terminal)
        if not _depends_on_next(terminal):
            return match

        def watched(text: str, offset: int) -> re.Match[str] | None:
            if 0 < terminal.length < len(text) - offset:  # a literal that ends inside the prefix
                return match(text, offset)
            watch = _WATCH.get()
            found = _match_before(match, watch.prefix, watch.continued, offset)
            watch.matches.append((match, offset, found.end() if found else offset))
            return found

        return watched


def _depends_on_next(terminal: TerminalSpec) -> bool:
    """Whether a terminal's match may depend on the text after the match."""
    token = terminal.token
    if token is None:
        return not terminal.steps and looks_ahead(terminal.pattern)
    if isinstance(token, Step):
        steps = list(token.within())
        inner = (each for step in steps for each in step.terminals)
        return any(step.kind == "not" for step in steps) or any(map(_depends_on_next, inner))
    if isinstance(token, AutomatonSpec):
        always = (2 << len(token.moves[0])) - 1
        return any(0 < bits < always for bits in token.accepting)
    has_not_before = any(c.test == "next" for rule in token.spec.rules for c in rule.conditions)
    return has_not_before or any(map(_depends_on_next, token.spec.terminals))


def _looked_for(spec: SyntaxSpec) -> Iterator[str]:
    for terminal in (*spec.terminals, *spec.ignore):
        if terminal.token is None:
            yield from (
                texts_looked_for(terminal.pattern)
                if not (terminal.length or terminal.steps)
                else ()
            )
        elif isinstance(terminal.token, StoredProgram):
            yield from _looked_for(terminal.token.spec)


class _ContinuationPlan(NamedTuple):
    """What is tried after each prefix, for one grammar."""

    program: Program  # with a `_WatchingLexicon`
    # By continuation, and then by the `!`s that fail on it: the terminals that it may start with.
    continuations: dict[str, dict[frozenset[NotBefore], set[int]]]


_PLANS: WeakKeyDictionary[Program, _ContinuationPlan | None] = WeakKeyDictionary()


def _plan_for(program: Program) -> _ContinuationPlan | None:
    """None if nothing in the grammar looks past the end of a prefix."""
    if program not in _PLANS:
        _PLANS[program] = _make_plan(program)
    return _PLANS[program]


def _make_plan(program: Program) -> _ContinuationPlan | None:
    lexicon, tests = program.lexicon, not_befores(program.syntax)
    looking = list(filter(_depends_on_next, (*lexicon.terminals, *lexicon.ignore)))
    if not looking and not tests:
        return None
    # A literal or an automaton looks at one character, so only that tells continuations apart.
    looks_far = any(not (t.length or isinstance(t.token, AutomatonSpec)) for t in looking)
    reach = None if looks_far else int(bool(looking))
    continuations: dict[str, dict[frozenset[NotBefore], set[int]]] = {}
    texts = _first_texts(lexicon, looks_far)
    for separator, text in product(_separators(lexicon), texts):
        checkpoint()
        whole = separator + text
        for offset in {0, lexicon.skip(whole, 0)}:  # a terminal of a %lexical rule skips nothing
            failing, starting = _start_of(lexicon, whole[offset:], tests)
            by_failing = continuations.setdefault(whole[:reach], {})
            by_failing.setdefault(failing, set()).update(starting)
    # Layout tokens, and terminals for which no text was found, may start any continuation.
    tried = set[int]().union(*(each for by in continuations.values() for each in by.values()))
    untried = set(range(len(lexicon.terminals))) - tried
    for by_failing in continuations.values():
        by_failing.setdefault(frozenset(), set()).update(untried)
    watching = _WatchingLexicon(lexicon.spec, lexicon.functions, lexicon._token_parser)
    return _ContinuationPlan(
        Program(program.syntax, watching, program.row, program.k), continuations
    )


def _separators(lexicon: Lexicon) -> list[str]:
    """Nothing, and some ignored texts, which may stand between the prefix and the next terminal."""
    samples = (text for each in lexicon.ignore for text in lexicon.samples(each)[:1])
    blanks = [each for each in " \n" if lexicon.skip(each, 0)]
    line_break = ["\n"] if lexicon.spec.cutting and lexicon.spec.cutting.layout else []
    return list(dict.fromkeys(["", *blanks, *line_break, *samples]))


def _first_texts(lexicon: Lexicon, looks_far: bool) -> list[str]:
    """A sample of each terminal and each typical character, each with what look-aheads ask for."""
    real = [each for each in lexicon.terminals[1:] if each.role in ("pattern", "token")]
    heads = ["", *(text for each in real for text in lexicon.samples(each)), *TYPICAL_CHARACTERS]
    heads += [text.swapcase() for each in real if each.length for text in each.samples]
    # The prefix may already hold the start of what a look-ahead asks for.
    asked = [text[start:] for text in _looked_for(lexicon.spec) for start in range(len(text))]
    tails = dict.fromkeys(["", *([" ", "x", *asked] if looks_far else [])])
    return list(dict.fromkeys(map("".join, product(dict.fromkeys(heads), tails))))


def _start_of(
    lexicon: Lexicon, text: str, tests: set[NotBefore]
) -> tuple[frozenset[NotBefore], set[int]]:
    """The `!`s that fail in front of a text, and the terminals that the text may start with.

    A regex counts if its first character fits, since the text may be only the start of its match.
    """
    starters = lexicon.starting_with(text[0]) if text else ()
    matches = ((each, lexicon.matcher(lexicon.terminals[each])(text, 0)) for each in starters)
    ends = {each: found.end() for each, found in matches if found and found.end()}
    least = max(ends.values(), default=0) if lexicon.spec.cutting else 0
    matching = {each for each, end in ends.items() if end >= least}
    failing = (each for each in tests if (matching.intersection(each) if each else text))
    regexes = (each for each in starters if not lexicon.terminals[each].length)
    return frozenset(failing), matching.union(regexes)


def _with_each_continuation(plan: _ContinuationPlan, source: Source) -> Iterator[Expectation]:
    """What is expected after the prefix, limited each time to what one continuation starts with."""
    parses: list[tuple[_Watch, Graph | None]] = []
    expectation = cache(expectation_of)
    for continuation, by_failing in plan.continuations.items():
        checkpoint()
        continued = source.text + continuation
        known = next((each for each in parses if _reads_alike(each[0], continued)), None)
        if known is None:
            watch = _Watch(source.text, continued, deque(maxlen=_MOST_WATCHED))
            parses.append(known := (watch, _under(watch, _graph_after, plan.program, source)))
        watch, graph = known
        if graph is None:
            continue
        for failing, starting in by_failing.items():
            found = _under(watch, expectation, graph, failing)
            terminals = [each for each in found.terminals if each in starting]
            can_end = found.can_end and not continuation and not failing
            yield found._replace(terminals=terminals, can_end=can_end)


def _reads_alike(watch: _Watch, continued: str) -> bool:
    """Whether the matches that an earlier parse watched are the same in the text `continued`."""
    for match, offset, end in watch.matches:
        found = _match_before(match, watch.prefix, continued, offset)
        if (found.end() if found else offset) != end:
            return False
    return True
