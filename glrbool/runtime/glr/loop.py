"""The plain LR loop, which runs for as long as the input leaves one move.

Its stack is a chain of tuples (view, position, value, entry below). Nothing in it is ever
changed, so when the loop meets a choice it hands back the stack as it stood after the last
shift, and the graph redoes that whole reduction phase. The lowest entry has None below it, or a
`Floor` if the stack stands on a fork of the graph.
"""

from typing import Any, NoReturn, Protocol

from glrbool.runtime.forest.values import flatten, make_value, settle
from glrbool.runtime.glr.program import ACCEPT, BLANK, BY_NODE_SPEC, SETTLE, SHIFT, TEST, State
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.conditions import failed_condition
from glrbool.runtime.scan.scanner import Ahead, Matches, Scanner
from glrbool.runtime.syntax import END
from glrbool.runtime.tree import Token, Tree

Stack = tuple[Any, ...]

_STRIDE = 4096  # characters between two looks at the clock


class Recorder(Protocol):
    """Is told the moves of a loop that builds no tree."""

    def add_token(self, terminal: int, start: int, text_end: int, end: int) -> None: ...

    def add_move(self, rule: int, top: Stack, origin: Stack) -> Any:
        """A reduction. Gives the value for the new entry."""


class _ReachedFloor(Exception):
    pass


class Floor:
    """A reduction that reads this as an entry must be left to the graph. So none pays to check."""

    def __init__(self, node: Any) -> None:
        self.node = node

    def __getitem__(self, index: int) -> NoReturn:
        raise _ReachedFloor


def run_plain(
    top: Stack, scanner: Scanner, limit: int, build: bool, recorder: Recorder | None
) -> tuple[Stack, bool]:
    """Parse up to position `limit`. Gives the stack, and whether its top is the accepted start.

    With `build`, the stack's values are made.
    """
    text, source, stop = scanner.text, scanner.source, scanner.stop
    syntax = top[0][None].program.syntax
    starts, lengths, aheads = scanner.starts, scanner.lengths, scanner.aheads  # if the text is cut
    padded, skippers = "" if starts else scanner.padded, scanner.lexicon.skippers
    gaps = bool(scanner.lexicon.ignore or starts)
    new = object.__new__
    view, position, value, below = top
    # Where the last token's text ends. Only trees and conditions need it, and only across gaps.
    last = scanner.offset(position)
    if build and value is not None:
        last = value.end
    elif below and gaps and syntax.boolean_rules_of:
        last = scanner.text_end(view[None].symbol, below[1])
    matches: Matches | None = None  # only where terminals had to be tried one by one
    horizon = cut_horizon = -1  # below one of them, there is input and nothing else needs a look
    while True:
        if position < horizon:
            try:
                ahead, matcher, skips = view[padded[position]]
            except KeyError:
                ahead, matcher, skips = view[None].terminals_at(padded[position])
            if ahead:
                if matcher is None:
                    end = position + 1
                else:
                    found = matcher(text, position)
                    if found is None or (end := found.end()) == position:
                        return top, False
                after = end
                offset = position
                while skips:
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
                ahead, matches = _choose(scanner, scanner.match(matcher, position), position, limit)
                if not matches:
                    return top, False
        elif position < cut_horizon:
            ahead, offset, after = aheads[position], starts[position], position + 1
            end = offset + lengths[position]
            if not ahead or end == offset or after == limit:
                ahead, matches = _choose(
                    scanner, _worth_testing(scanner, view[None], position), position, limit
                )
                if not matches:
                    return top, False
        elif position >= limit:
            return top, False
        elif position == stop:
            ahead = END
        else:
            checkpoint()
            reach = min(position + _STRIDE, limit, stop)
            horizon, cut_horizon = (-1, reach) if starts else (reach, -1)
            continue

        shifted = top
        try:
            while True:
                try:
                    size, target, kind, work, number = view[ahead]
                except KeyError:
                    size, target, kind, work, number = view[None].action(ahead)
                if size < 0:
                    if size != TEST:
                        if size == SHIFT or not matches or starts:
                            break
                        ahead = _sole_survivor(scanner, view[None], matches, limit)
                        if not ahead:
                            break
                        matches = {ahead: matches[ahead]}
                        continue
                    size, target = target
                    below = top
                    for _ in range(size):
                        below = below[3]
                    if below[1] == position:
                        if number not in syntax.empty_rules:
                            return shifted, False
                    elif (
                        failed_condition(scanner, syntax.rules[number], below[1], position, last)
                        is not None
                    ):
                        return shifted, False
                if not build:
                    below = top
                    while size:
                        top = top[3]
                        size -= 1
                    if recorder is not None:
                        value = recorder.add_move(number, below, top)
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
                    if kind:
                        start = starts[top[1]] if starts else top[1]
                        if work:
                            value = flatten((value,))
                            if top[1] == position:
                                start = last
                            if gaps and work == SETTLE:
                                value, start = settle(value, start)
                        tree = new(Tree)
                        tree._kind = kind
                        tree._parts = value
                        tree.start = start
                        tree._length = last - start
                        tree._source = source
                        value = tree
                    elif work == BY_NODE_SPEC:
                        parts = [(value,) if size == 1 else value]
                        value = make_value(scanner, syntax.rules[number], top[1], parts)
                try:
                    view = top[0][target]
                except KeyError:
                    view = top[0][target] = top[0][None].after(target).view
                top = (view, position, value, top)
        except _ReachedFloor:
            return shifted, False

        if size != SHIFT:
            return (top, True) if size == ACCEPT else (shifted, False)
        if matches:
            end, after = matches[number]
            matches = None
            if build:
                value = scanner.token(number, position, end)
        elif build:
            value = new(Token)
            value.start = offset
            value._length = end - offset
            value._source = source
        if recorder is not None:
            recorder.add_token(number, position, end, after)
            value = None
        last = end
        view = target
        position = after
        top = (view, position, value, top)


def _choose(scanner: Scanner, matches: Matches, position: int, limit: int) -> tuple[Ahead, Matches]:
    """The look-ahead, and the matches that make it. There are none if the graph must take over.

    A terminal whose guard fails is a dead end, and does not count, unless it reaches `limit`:
    whoever set that wants the whole stack there, dead ends included.
    """
    spec = scanner.lexicon.spec
    for terminal, (end, after) in list(matches.items()):
        guard = spec.terminals[terminal].guard
        if (
            guard is None
            or failed_condition(scanner, spec.rules[guard], position, after, end) is None
        ):
            continue
        if after >= limit:
            return 0, {}
        del matches[terminal]
    return (next(iter(matches)) if len(matches) == 1 else frozenset(matches)), matches


def _sole_survivor(scanner: Scanner, state: State, matches: Matches, limit: int) -> int:
    """Of several matches, the only one after which the text can go on; else 0.

    So `<` is not followed beside `<=`. As in `_choose`, a dead end counts if it reaches `limit`.
    """
    alive = [
        terminal
        for terminal, (_, after) in matches.items()
        if after >= min(limit, scanner.stop)
        or (state.view.get(terminal) or state.action(terminal))[0] != SHIFT
        or state.after(terminal).candidates_for(scanner.text[after])
    ]
    return alive[0] if len(alive) == 1 < len(matches) else 0


def _worth_testing(scanner: Scanner, state: State, position: int) -> Matches:
    """The terminals of a token, less those with guards that nothing here could shift."""
    terminals, matches = scanner.lexicon.terminals, scanner.match_any(position).items()
    return {t: span for t, span in matches if terminals[t].guard is None or t in state.wanted}
