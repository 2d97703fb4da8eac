"""The plain LR loop, which runs for as long as the input leaves one move.

Its stack is a chain of tuples (view, position, value, entry below). Nothing in it is ever
changed, so when the loop meets a choice it hands back the stack as it stood after the last
shift, and the graph redoes that whole reduction phase.
"""

from typing import Any

from glrbool.runtime.forest.chart import Chart
from glrbool.runtime.forest.nodes import flatten, settle
from glrbool.runtime.glr.program import ACCEPT, BLANK, SETTLE, SHIFT, Ahead
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.lexicon import Candidate
from glrbool.runtime.scan.scanner import Matches, Scanner
from glrbool.runtime.syntax import END
from glrbool.runtime.tree import Token, Tree

Stack = tuple[Any, ...]

_STRIDE = 4096  # characters between two looks at the clock


def run_plain(
    top: Stack, scanner: Scanner, limit: int, build: bool, chart: Chart | None
) -> tuple[Stack, bool]:
    """Parse up to position `limit`. Gives the stack, and whether its top is the accepted start.

    With `build`, the stack's values are made. With a `chart`, its facts are recorded.
    """
    text, padded, source, stop = scanner.text, scanner.padded, scanner.source, scanner.stop
    skippers = scanner.lexicon.skippers
    skipping = bool(scanner.lexicon.ignore)
    gaps = skipping or scanner.words is not None
    new = object.__new__
    view, position, value, _ = top
    last = position if value is None else value.end  # where the last token's text ends
    matches: Matches | None = None  # only where terminals had to be tried one by one
    horizon = -1  # below it, the input has a character and nothing else needs a look
    while True:
        if position < horizon:
            try:
                ahead, matcher = view[padded[position]]
            except KeyError:
                ahead, matcher = view[None].terminals_at(padded[position])
            if ahead:
                if matcher is None:
                    end = position + 1
                else:
                    found = matcher(text, position)
                    if found is None or (end := found.end()) == position:
                        return top, False
                after = end
                while skipping:
                    try:
                        matcher = skippers[padded[after]]
                    except KeyError:
                        matcher = scanner.lexicon.skipper(padded[after])
                    if matcher is None:
                        break
                    found = matcher(text, after)
                    if found is None or found.end() == after:
                        break
                    after = found.end()
            else:
                ahead, matches = _choose(scanner, matcher[0], matcher[1], position, limit)
                if not matches:
                    return top, False
        elif position >= limit:
            return top, False
        elif position == stop:
            ahead = END
        else:
            checkpoint()
            if scanner.words is None:
                horizon = min(position + _STRIDE, limit, stop)
                continue
            candidates = view[None].candidates_for(padded[position])
            ahead, matches = _choose(scanner, candidates, None, position, limit)
            if not matches:
                return top, False

        shifted = top
        while True:
            try:
                size, target, kind, work, number = view[ahead]
            except KeyError:
                size, target, kind, work, number = view[None].action(ahead)
            if size < 0:
                break
            if not build:
                while size:
                    top = top[3]
                    size -= 1
                if chart is not None:
                    chart.add_reduction(number, top[1], position)
            else:
                if size == 1:
                    _, _, value, top = top
                elif size == 3:
                    _, _, third, top = top
                    _, _, second, top = top
                    _, _, value, top = top
                    value = (value, second, third)
                elif size == 2:
                    _, _, second, top = top
                    _, _, value, top = top
                    value = (value, second)
                else:
                    values = []
                    for _ in range(size):
                        _, _, value, top = top
                        values.append(value)
                    value = tuple(values[::-1])
                    if work == BLANK:
                        value = Token(source, last, last)
                if kind is not None:
                    start = top[1]
                    if work:
                        value = flatten((value,))
                        if start == position:
                            start = last
                        if gaps and work == SETTLE:
                            value = settle(value, start)
                    tree = new(Tree)
                    tree._kind = kind
                    tree._parts = value
                    tree.start = start
                    tree._length = last - start
                    tree._source = source
                    value = tree
            try:
                view = top[0][target]
            except KeyError:
                view = top[0][target] = top[0][None].after(target).view
            top = (view, position, value, top)

        if size != SHIFT:
            return (top, True) if size == ACCEPT else (shifted, False)
        if matches:
            end, after = matches[number]
            matches = None
        if build:
            value = new(Token)
            value.start = position
            value._length = end - position
            last = end
            value._source = source
        elif chart is not None:
            chart.add_token(number, position, end, after)
        view = target
        position = after
        top = (view, position, value, top)


def _choose(
    scanner: Scanner,
    candidates: tuple[Candidate, ...],
    guards: list[Candidate] | None,
    position: int,
    limit: int,
) -> tuple[Ahead, Matches]:
    """The terminals that match here, and their matches. None match if the graph must take over.

    A terminal whose guard fails is a dead end, and does not count, unless it reaches `limit`:
    whoever set that wants the whole stack there, dead ends included.
    """
    matches = scanner.match(candidates, position)
    for terminal, (_, after) in list(matches.items()):
        if guard := scanner.lexicon.terminals[terminal].guard:
            rivals = scanner.match(guards, position) if guards else scanner.match_any(position)
            if any(span[1] == after and rival in guard for rival, span in rivals.items()):
                if after >= limit:
                    return 0, {}
                del matches[terminal]
    return (next(iter(matches)) if len(matches) == 1 else frozenset(matches)), matches
