"""The main loop of `repair`, which goes from each error to the next."""

from collections.abc import Callable

from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import quote
from glrbool.runtime.explain.messages import Finding
from glrbool.runtime.explain.rejection import diagnose
from glrbool.runtime.glr.program import Program
from glrbool.runtime.repair.candidates import Candidates, Fix
from glrbool.runtime.repair.rereading import rereader_for
from glrbool.runtime.repair.result import Offsets, Repair
from glrbool.runtime.repair.search import find_fix
from glrbool.runtime.repair.trials import Trials
from glrbool.runtime.source import WORD, Source
from glrbool.runtime.tree import Tree

# The budgets are in the units of `Trials.work`. Both grow with the input, since a trial may read
# all of it.
_BUDGET_FOR_AN_ERROR = 2_500
_BUDGET_FOR_ALL = 60_000
_CHARACTERS_FOR_A_TRIAL = 10
_GIVING_UP = "note: no repair was found within the budget, so what follows is not checked"


def repaired(program: Program, source: Source, parse: Callable[[Source], Tree | None]) -> Repair:
    """Find and fix every error. `parse` is the user's engine, which must accept the final text."""
    if source.words is not None and source.words != [w.span() for w in WORD.finditer(source.text)]:
        raise ValueError(
            "a repair edits text, so white space alone must part the words of its input"
        )
    if tree := parse(source):
        return Repair([], [], source.text, tree)
    trials = Trials(program, rereader_for(program.lexicon, source))
    extra = len(source.text) // _CHARACTERS_FOR_A_TRIAL
    offsets, earliest_edit = Offsets(), 0
    errors: list[ParseError] = []
    edits: list[tuple[int, int, str]] = []
    while not tree and (graph_at_error := trials.next_fault()):
        finding, cause = diagnose(graph_at_error, trials.before)
        left = _BUDGET_FOR_ALL + extra - trials.work
        budget = min(_BUDGET_FOR_AN_ERROR + extra // 4, left // 4)
        fix = None
        if budget > 0:
            fix = find_fix(
                trials, Candidates(trials, graph_at_error, cause, earliest_edit), finding, budget
            )
        note = _advice(trials.text, fix, finding) if fix else _GIVING_UP
        errors.append(
            finding._replace(notes=[*finding.notes, note]).error(source, offsets.original)
        )
        if not fix:
            return Repair(errors, edits, trials.text, None)
        start, end, replacement, _ = fix.edit
        edits.append((offsets.original(start), offsets.original(start) + end - start, replacement))
        offsets.add(*edits[-1][:2], len(replacement))
        trials.keep(fix.edit)
        earliest_edit = start + len(replacement)
        if len(edits) == 1:  # often the only error, and the engine may parse the rest far faster
            tree = parse(trials.scanner.text_for_parser(trials.text))
    if not tree and len(edits) > 1:
        tree = parse(trials.scanner.text_for_parser(trials.text))
    if not tree:  # an edit changed an earlier token, or the engine cuts the text differently
        last = Finding("the input is rejected", [(earliest_edit, earliest_edit, "")], [_GIVING_UP])
        errors.append(last.error(source, offsets.original))
    return Repair(errors, edits, trials.text, tree)


def _advice(text: str, fix: Fix, finding: Finding) -> str:
    """The `help:` line that describes a fix."""
    start, end, replacement, _ = fix.edit
    old, new = (quote(each.strip() or each, 40) for each in (text[start:end], replacement))
    if start == end:
        advice = f"insert {new}"
    elif not replacement.strip() and (text[start:end].strip() or not replacement):
        advice = f"delete {old}"
    else:
        advice = f"replace {old} with {new}"
    if fix.skips:
        return f"help: no small edit mends this, so the parse skips ahead: {advice}"
    if text[min(start, finding.marks[0][0]) : max(start, finding.marks[0][0])].strip():
        last = text[max(0, start - 20) : start].split()[-1:]
        advice += f" after {quote(last[0])}" if last else " at the start"
    return f"help: {advice}"
