"""Finding the edit for one fault.

The cheapest edits after which the parse takes a few more tokens are run on side by side, and the
one that gets furthest wins, as in CPCT+ (Diekmann and Tratt 2020). A single token may also be
changed a little before the fault. If no small edit does, tokens are skipped until the text fits
after some of what closes the open rules (Röhrich 1980).
"""

from collections.abc import Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple

from glrbool.runtime.explain.messages import Finding
from glrbool.runtime.repair.candidates import Candidates, Mend
from glrbool.runtime.repair.completion import outline
from glrbool.runtime.repair.trials import Edit, Trials

_ENOUGH = 3  # tokens after an edit that must parse
_CONVINCING = 16  # tokens after which no edit before the fault is tried
_FAR = (1_500, 10_000)  # characters after which edits that still differ are compared
_OUTLINED = 100  # nodes


class _Runner(NamedTuple):
    """The least is the best."""

    shortfall: int
    depth: int
    order: int
    edit: Edit


def find_mend(trials: Trials, candidates: Candidates, finding: Finding, budget: int) -> Mend | None:
    """Small edits get the budget of work, and skipping gets as much again."""
    race = partial(_race, trials, candidates)
    trials.budget = trials.work + budget
    singles = candidates.at_fault()
    best = race(chain(candidates.closings(finding), singles))
    if not best or -best.shortfall < candidates.editor.past(candidates.offset, _CONVINCING):
        earlier = race(candidates.earlier())
        best = earlier if earlier and (not best or earlier.shortfall < best.shortfall) else best
    best = best or race(candidates.longer(2))
    best = best or race(filter(candidates.is_plainly_meant, singles), enough=1)
    if best := best or race(candidates.longer(3)):
        return Mend(best.edit, False)
    trials.budget = trials.work + budget
    return next((each for each in candidates.skips() if race([each.edit])), None)


def _race(
    trials: Trials, candidates: Candidates, edits: Iterable[Edit], enough: int = _ENOUGH
) -> _Runner | None:
    past, fault = candidates.editor.past, candidates.offset
    running: list[_Runner] = []
    tried = set()
    for edit in edits:
        if trials.is_spent:
            break
        if edit.start >= candidates.floor and edit not in tried:
            tried.add(edit)
            horizon = past(max(edit.end, fault), enough)
            if (outcome := trials.run(edit, horizon)).graph:
                running.append(_Runner(-outcome.reach, 0, len(running), edit))
    fallen: list[_Runner] = []
    for horizon in past(fault, _CONVINCING), *(fault + each for each in _FAR):
        alike: dict[object, _Runner] = {}
        for runner in running:
            reach, graph = trials.run(runner.edit, max(horizon, -runner.shortfall))
            top = outline(graph, _OUTLINED) if graph and not graph.accepted else ()
            runner = runner._replace(shortfall=min(-reach, runner.shortfall), depth=len(top))
            if graph:
                alike.setdefault(top, runner)
            else:
                fallen.append(runner)
        if len(running := list(alike.values())) < 2:
            break
    return min(running or fallen, default=None)
