"""The plain loop: an ordinary LR parser, which runs for as long as there is only one move.

Its stack is a linked list of tuples `(view, position, value, entry below)`, where `view` stands for
a state (see program.py). Entries are never changed. So when the loop meets a choice, it can return
the stack as it was after the last shift, and the graph redoes that whole reduction phase.

Below the lowest entry is None, or a `ForkMarker` if the stack continues in a graph that has several
paths there.
"""

from typing import Any, NoReturn, Protocol

from glrbool.runtime.forest.ropes import flatten, place_empty_children
from glrbool.runtime.forest.values import make_value
from glrbool.runtime.glr.program import (
    ACCEPT,
    BLANK,
    BY_NODE_SPEC,
    DEPENDENT,
    PLACE_EMPTY,
    SHIFT,
    TEST,
    State,
)
from glrbool.runtime.limits import checkpoint, checkpoint_interval
from glrbool.runtime.scan.conditions import failed_condition
from glrbool.runtime.scan.scanner import Ahead, Matches, Scanner
from glrbool.runtime.syntax import END
from glrbool.runtime.tree import Token, Tree

Stack = tuple[Any, ...]


class Recorder(Protocol):
    """Receives the moves of a loop that builds no tree."""

    def add_token(self, terminal: int, start: int, text_end: int, end: int) -> None: ...

    def add_move(self, rule: int, top: Stack, origin: Stack) -> Any:
        """Record a reduction from the entry `origin` to `top`. Returns the new entry's value."""


class _ReachedFork(Exception):
    pass


class ForkMarker:
    """Stands under a stack whose lowest entry is a node of the graph with several paths below it.

    A reduction that pops that entry must be left to the graph. Reading the marker as an entry
    raises an exception, which the loop catches. So reductions need not compare their length with
    the depth of the stack.
    """

    def __init__(self, node: Any) -> None:
        self.node = node

    def __getitem__(self, index: int) -> NoReturn:
        raise _ReachedFork


def run_plain(
    top: Stack, scanner: Scanner, limit: int, build: bool, recorder: Recorder | None
) -> tuple[Stack, bool]:
    """Parse from the stack `top` until a choice, an error, the position `limit` or acceptance.

    Returns the stack reached, and whether the input was accepted. If it was, the top entry is the
    start symbol's. With `build`, each entry gets its tree or token as its value.
    """
    text, source, stop = scanner.text, scanner.source, scanner.stop
    syntax = top[0][None].program.syntax
    # Empty unless the text is cut into tokens.
    starts, lengths, aheads = scanner.starts, scanner.lengths, scanner.aheads
    padded, skippers = "" if starts else scanner.padded, scanner.lexicon.skippers
    gaps = bool(scanner.lexicon.ignore or starts)
    new = object.__new__
    view, position, value, below = top
    # `last` is the offset at which the last token's text ends. Only trees and conditions need it,
    # and it differs from the position only if text can be skipped between tokens.
    last = scanner.offset(position)
    if build and value is not None:
        last = value.end
    elif below and gaps and syntax.boolean_rules_of:
        # If a prefix stands on a fork, its origin is unknown, but so is the next reduction.
        origin = below[3][1] if type(below[3]) is tuple else below[1]
        last = scanner.text_end(view[None].symbol, below[1], origin)
    # In a cut text, the latest position at which `last` is that of an empty token, and may lie
    # after the end of the text before that token.
    has_empty = scanner.has_empty_tokens
    loose = position if has_empty and position and not lengths[position - 1] else -1
    matches: Matches | None = None  # set only if several terminals had to be tried one by one
    # Before these positions there is input left, and neither `limit` nor the time limit needs a
    # check, so the usual path makes one comparison. The first is used for plain text, and the
    # second for a cut text.
    text_checked = tokens_checked = -1
    while True:
        if position < text_checked:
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
        elif position < tokens_checked:
            ahead, offset, after = aheads[position], starts[position], position + 1
            end = offset + lengths[position]
            if not ahead or end == offset or after == limit:
                ahead, matches = _choose(
                    scanner, _relevant_matches(scanner, view[None], position), position, limit
                )
                if not matches:
                    return top, False
        elif position >= limit:
            return top, False
        elif position == stop:
            ahead = END
        else:
            checkpoint()
            reach = min(position + checkpoint_interval(len(text), len(syntax.items)), limit, stop)
            text_checked, tokens_checked = (-1, reach) if starts else (reach, -1)
            continue

        shifted = top
        try:
            while True:
                try:
                    size, target, kind, work, number = view[ahead]
                except KeyError:
                    size, target, kind, work, number = view[None].action(ahead)
                if size == DEPENDENT:
                    span = scanner.match_dependent(number, (top[3] or top)[1], position)
                    if span and span[1] > position:
                        size, target, kind, work, number = target[0]
                        matches, offset, (end, after) = None, scanner.offset(position), span
                        break
                    size, target, kind, work, number = target[1]
                if size < 0:
                    if size != TEST:
                        if size == SHIFT or not matches or starts:
                            break
                        ahead = _only_viable_terminal(scanner, view[None], matches, limit)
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
                        if not starts:
                            start = top[1]
                        elif (
                            has_empty
                            and top[1] + 1 < position
                            and (position == loose or not lengths[top[1]])
                        ):  # the empty tokens at the node's ends may have to move
                            value, start = place_empty_children(flatten((value,)), starts[top[1]])
                            last, work = value[-1].end, 0
                        else:
                            start = starts[top[1]]
                        if work:
                            value = flatten((value,))
                            if top[1] == position:
                                start = last
                            if gaps and work == PLACE_EMPTY:
                                value, start = place_empty_children(value, start)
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
        except _ReachedFork:
            return shifted, False

        if size != SHIFT:
            return (top, True) if size == ACCEPT else (shifted, False)
        if matches:
            end, after = matches[number]
            matches = None
            if build:
                value = scanner.token(number, position, end)
                if has_empty and not value._length and (position == loose or end != last):
                    loose = after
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
    """The look-ahead for `matches`, and those matches that count. None are left at a dead end.

    A terminal whose guard fails cannot lead to a parse, so it is dropped. But if it reaches
    `limit`, the caller wants every stack at that position, even a dead one. Then no matches are
    returned, and the graph takes over.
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


def _only_viable_terminal(scanner: Scanner, state: State, matches: Matches, limit: int) -> int:
    """The only one of several matches after which the parse can continue, or 0.

    For example, in `a <= b` both `<` and `<=` match, but no terminal that may follow `<` starts
    with `=`. As in `_choose`, a match that reaches `limit` is never dropped. Nor is that of a
    dependent terminal, which is not known yet.
    """
    alive = [
        terminal
        for terminal, (_, after) in matches.items()
        if not 0 <= after < min(limit, scanner.stop)
        or (state.view.get(terminal) or state.action(terminal))[0] != SHIFT
        or state.after(terminal).candidates_for(scanner.text[after])
    ]
    return alive[0] if len(alive) == 1 < len(matches) else 0


def _relevant_matches(scanner: Scanner, state: State, position: int) -> Matches:
    """The terminals of a cut text's token, without guarded ones that `state` cannot use.

    This saves testing their guards.
    """
    terminals, matches = scanner.lexicon.terminals, scanner.match_any(position).items()
    return {t: span for t, span in matches if terminals[t].guard is None or t in state.wanted}
