"""Limits on size and time, and the deadline that long loops check."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields
from functools import cache
from time import monotonic

from glrbool.runtime.errors import LimitError

_LONG_INPUT = 2_000  # characters; on longer input, pausing the garbage collector pays off
_LONGEST_INTERVAL = 4096  # positions between two checkpoints
_WORK_BETWEEN_CHECKPOINTS = 2_000_000  # in characters that a regex may have to read
_WORK_FOR_AN_ITEM = 50  # what one move of a parser costs, in the same unit


@dataclass(frozen=True)
class Limits:
    """How much work a call may take before it raises `LimitError`."""

    max_input: int = 100_000_000
    max_states: int = 200_000
    timeout: float | None = None
    max_grammar: int = 5_000_000
    max_nesting: int = 100
    max_repeat: int = 10_000
    max_k: int = 4
    max_digits: int = 1_000_000
    max_token_states: int = 10_000

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name == "timeout":
                if value is not None and not (type(value) in (int, float) and value >= 0):
                    raise ValueError(f"timeout must be a number of seconds, not {value!r}")
            elif type(value) is not int or value < 0:
                raise ValueError(f"{field.name} must be a whole number from 0, not {value!r}")

    def enforce(self, name: str, amount: int, what: str) -> None:
        """Raise `LimitError` if `amount` is over the limit `name`. `what` says what is too big."""
        limit = getattr(self, name)
        if amount > limit:
            settings = (name, "k") if name == "max_k" else (name,)
            raise LimitError(
                f"{what} is over the limit of {limit:,}; "
                f"raise it with Limits({name}=...), or with `{name}` in glrbool.toml"
            )._blaming(*settings)


_DEADLINE: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)


@contextmanager
def deadline(limits: Limits) -> Iterator[None]:
    """Start the clock for one call. A nested call keeps the outer deadline if that is earlier."""
    running = _DEADLINE.get()
    if limits.timeout is not None:
        mine = (monotonic() + limits.timeout, limits.timeout)
        running = mine if running is None else min(running, mine)
    token = _DEADLINE.set(running)
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def checkpoint() -> None:
    """Raise `LimitError` if the running call is out of time. Long loops call it often."""
    running = _DEADLINE.get()
    if running is not None and monotonic() > running[0]:
        raise LimitError(
            f"the time limit of {running[1]:g} s ran out; "
            "raise it with Limits(timeout=...), or with --timeout"
        )._blaming("timeout")


def checkpoint_interval(characters: int, items: int = 0) -> int:
    """How many positions of a text a loop may pass between two checkpoints.

    At worst, each position costs a match that reads the whole text, and a move for each of the
    grammar's items. So under a time limit, a longer text or a larger grammar is checked more often.
    """
    if _DEADLINE.get() is None:
        return _LONGEST_INTERVAL
    worst = 1 + characters + _WORK_FOR_AN_ITEM * items
    return min(_LONGEST_INTERVAL, 1 + _WORK_BETWEEN_CHECKPOINTS // worst)


@cache
def _collector_pauses() -> set[object]:
    """A marker for each running call that has paused the collector.

    Only the forking thread lives on in a forked child, so there the calls of the other threads
    never return. The child therefore resumes the collector at once.
    """
    pauses: set[object] = set()

    def resume() -> None:
        if pauses:
            pauses.clear()
            gc.enable()

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=resume)
    return pauses


@contextmanager
def working(limits: Limits, text: str) -> Iterator[None]:
    """Start the clock for one call and, if `text` is long, pause the cyclic garbage collector.

    A parse makes many objects that all stay alive, and the collector would scan them again and
    again. Only the call that paused the collector resumes it, so threads cannot leave it off.
    """
    pauses = _collector_pauses() if len(text) > _LONG_INPUT and gc.isenabled() else None
    marker = object()
    try:
        if pauses is not None:
            pauses.add(marker)
            gc.disable()
        with deadline(limits):
            yield
    finally:
        if pauses is not None:
            gc.enable()
            pauses.discard(marker)
