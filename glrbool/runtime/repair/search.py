"""Chooses the edit for one error.

The cheapest edits after which a few more tokens parse are run on side by side, and the edit that
gets furthest wins, as in CPCT+ (Diekmann and Tratt 2020). A single token a little before the error
may be changed too. If no small edit works, tokens are skipped until the text fits again, perhaps
after closing some of the open rules (Röhrich 1980).
"""

from collections.abc import Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple

from glrbool.runtime.explain.messages import Finding
from glrbool.runtime.repair.candidates import Candidates, Fix
from glrbool.runtime.repair.completion import outline
from glrbool.runtime.repair.trials import Edit, Trials

_ENOUGH = 3  # tokens after an edit that must parse
_CONVINCING = 16  # if an edit at the error gets this many tokens on, no earlier edit is tried
_FAR = (1_500, 10_000)  # distances in characters at which the edits that still differ are compared
_OUTLINED = 100  # nodes at the top of each graph that are compared


class _Score(NamedTuple):
    """How well an edit does. Smaller is better: further first, then fewer open rules."""

    negated_reach: int
    depth: int
    order: int
    edit: Edit


def find_fix(trials: Trials, candidates: Candidates, finding: Finding, budget: int) -> Fix | None:
    """The best edit, or None. Small edits get `budget` units of work, and so does skipping."""
    race = partial(_race, trials, candidates)
    trials.budget = trials.work + budget
    singles = candidates.at_fault()
    best = race(chain(candidates.closings(finding), singles))
    if not best or -best.negated_reach < candidates.editor.past(candidates.offset, _CONVINCING):
        earlier = race(candidates.earlier())
        best = (
            earlier
            if earlier and (not best or earlier.negated_reach < best.negated_reach)
            else best
        )
    best = best or race(candidates.longer(2))
    best = best or race(filter(candidates.is_plainly_meant, singles), enough=1)
    if best := best or race(candidates.longer(3)):
        return Fix(best.edit, False)
    trials.budget = trials.work + budget
    return next((each for each in candidates.skips() if race([each.edit])), None)


def _race(
    trials: Trials, candidates: Candidates, edits: Iterable[Edit], enough: int = _ENOUGH
) -> _Score | None:
    """The edit that gets furthest, of those after which at least `enough` tokens parse."""
    past, fault = candidates.editor.past, candidates.offset
    running: list[_Score] = []
    tried = set()
    for edit in edits:
        if trials.is_spent:
            break
        if edit.start >= candidates.earliest_edit and edit not in tried:
            tried.add(edit)
            goal = past(max(edit.end, fault), enough)
            if (outcome := trials.run(edit, goal)).graph:
                running.append(_Score(-outcome.reach, 0, len(running), edit))
    fallen: list[_Score] = []
    for goal in past(fault, _CONVINCING), *(fault + each for each in _FAR):
        alike: dict[object, _Score] = {}
        for runner in running:
            reach, graph = trials.run(runner.edit, max(goal, -runner.negated_reach))
            top = outline(graph, _OUTLINED) if graph and not graph.accepted else ()
            runner = runner._replace(
                negated_reach=min(-reach, runner.negated_reach), depth=len(top)
            )
            if graph:
                alike.setdefault(top, runner)
            else:
                fallen.append(runner)
        if len(running := list(alike.values())) < 2:
            break
    return min(running or fallen, default=None)
