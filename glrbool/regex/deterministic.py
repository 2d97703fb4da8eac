"""From a pattern to a complete deterministic automaton, for an engine that cannot call `re`."""

from functools import lru_cache

from glrbool.regex.automata import RegexAutomaton, Threads, Unsupported
from glrbool.regex.characters import CharacterSet, partition
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import AutomatonSpec

_MAX_THREAD_STEPS = 200_000  # advancing this many threads takes a fraction of a second


@lru_cache(maxsize=4096)
def determinised(
    pattern: str, in_full: bool, only_ascii: bool
) -> tuple[AutomatonSpec, tuple[int, ...]]:
    r"""The automaton of a pattern, and its start states. Raises `Unsupported` if there is none.

    If the pattern looks at the previous character, there is a start state for each class of that
    character, and a last one for the start of the input. Otherwise the only start state is 0.

    The last offset at which the automaton accepts is the end of the match that `re.match` finds.
    With `in_full`, it accepts wherever a match could end, as `re.fullmatch` needs. With
    `only_ascii` it may be wrong about other characters, which saves computing large classes such as
    `\w`.
    """
    automaton = RegexAutomaton(pattern, in_full=in_full, only_ascii=only_ascii, looks_behind=True)
    classes = partition(automaton.sets)
    # One character of each class, and then the end of the input.
    samples = [*(next(iter(each)) for each in classes), ""]
    numbers: dict[tuple[Threads, str], int] = {}
    states: list[tuple[Threads, str]] = []
    representatives: dict[object, str] = {}

    def number(threads: Threads, before: str) -> int:
        """A state's number. Previous characters that the pattern cannot tell apart share it."""
        state = threads, representatives.setdefault(automaton.seen_from_behind(before), before)
        if numbers.setdefault(state, len(states)) == len(states):
            states.append(state)
        return numbers[state]

    starts = [number(automaton.start, before) for before in samples]
    moves, accepting, work = [], [], 0
    for threads, before in states:  # the list grows as `number` finds new states
        checkpoint()
        if (work := work + len(threads) * len(samples)) > _MAX_THREAD_STEPS:
            raise Unsupported
        steps = [automaton.advance(threads, each, before) for each in samples]
        pairs = zip(steps, samples[:-1], strict=False)
        moves.append(tuple(number(after, each) if after else -1 for (_, after), each in pairs))
        accepting.append(sum(ends << index for index, (ends, _) in enumerate(steps)))
    return automaton_spec(classes, moves, accepting), tuple(starts) if any(starts) else (0,)


def automaton_spec(
    classes: list[CharacterSet], moves: list[tuple[int, ...]], accepting: list[int]
) -> AutomatonSpec:
    """Pack an automaton for the runtime. `classes` must be a partition of all characters."""
    edges = sorted((low, index) for index, each in enumerate(classes) for low, _ in each.ranges)
    lows, indices = zip(*edges, strict=True)
    return AutomatonSpec(lows, indices, tuple(moves), tuple(accepting))
