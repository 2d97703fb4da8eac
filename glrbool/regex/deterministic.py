"""From a pattern to a whole deterministic automaton, for an engine that cannot call `re`."""

from functools import lru_cache

from glrbool.regex.automata import RegexAutomaton, Threads, Unsupported
from glrbool.regex.characters import CharacterSet, partition
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import AutomatonSpec

_MOST_WORK = 200_000  # threads advanced, which takes a fraction of a second


@lru_cache(maxsize=4096)
def determinised(
    pattern: str, in_full: bool, only_ascii: bool
) -> tuple[AutomatonSpec, tuple[int, ...]]:
    """An automaton, and its start for each class of the character before; or its only start.

    The last place where it accepts is the end of `match` or, with `in_full`, any end will do. With
    `only_ascii` it may be wrong about other characters, which spares working out `\\w`.
    """
    automaton = RegexAutomaton(pattern, in_full=in_full, only_ascii=only_ascii, looks_behind=True)
    classes = partition(automaton.sets)
    samples = [*(next(iter(each)) for each in classes), ""]
    numbers: dict[tuple[Threads, str], int] = {}
    states: list[tuple[Threads, str]] = []
    stand_ins: dict[object, str] = {}

    def number(threads: Threads, before: str) -> int:
        """Characters that look alike from behind are one."""
        state = threads, stand_ins.setdefault(automaton.seen_from_behind(before), before)
        if numbers.setdefault(state, len(states)) == len(states):
            states.append(state)
        return numbers[state]

    starts = [number(automaton.start, before) for before in samples]
    moves, accepting, work = [], [], 0
    for threads, before in states:  # grows
        checkpoint()
        if (work := work + len(threads) * len(samples)) > _MOST_WORK:
            raise Unsupported
        steps = [automaton.advance(threads, each, before) for each in samples]
        pairs = zip(steps, samples[:-1], strict=False)
        moves.append(tuple(number(onward, each) if onward else -1 for (_, onward), each in pairs))
        accepting.append(sum(ends << index for index, (ends, _) in enumerate(steps)))
    return automaton_spec(classes, moves, accepting), tuple(starts) if any(starts) else (0,)


def automaton_spec(
    classes: list[CharacterSet], moves: list[tuple[int, ...]], accepting: list[int]
) -> AutomatonSpec:
    edges = sorted((low, index) for index, each in enumerate(classes) for low, _ in each.ranges)
    lows, indices = zip(*edges, strict=True)
    return AutomatonSpec(lows, indices, tuple(moves), tuple(accepting))
