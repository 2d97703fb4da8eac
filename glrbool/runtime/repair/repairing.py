"""From one fault to the next, and the errors that they give."""

from collections.abc import Callable

from glrbool.runtime.errors import ParseError
from glrbool.runtime.excerpts import quote
from glrbool.runtime.explain.messages import Finding, spellings_of
from glrbool.runtime.explain.rejection import advanced, beginning, diagnose, expectation_of
from glrbool.runtime.glr.liveness import is_alive
from glrbool.runtime.glr.program import Program
from glrbool.runtime.repair.candidates import Candidates, Mend
from glrbool.runtime.repair.rereading import Rereader, rereader_for
from glrbool.runtime.repair.result import Offsets, Repair
from glrbool.runtime.repair.search import find_mend
from glrbool.runtime.repair.trials import Trials
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.source import WORD, Source
from glrbool.runtime.tree import Tree

# Work is counted in short trials. Both budgets grow with the input, since a trial may read it all.
_FOR_A_FAULT = 2_500
_FOR_ALL = 60_000
_CHARACTERS_FOR_A_TRIAL = 10
_GIVING_UP = "note: no repair was found within the budget, so what follows is not checked"


def expected_after(program: Program, source: Source) -> tuple[str, ...] | None:
    """None if the prefix is already wrong."""
    scanner = (rereader_for if source.words is None else scanner_for)(program.lexicon, source)
    end = scanner.open_end() if isinstance(scanner, Rereader) else scanner.stop
    graph = advanced(beginning(program, scanner), end)
    expectation = expectation_of(graph) if is_alive(graph) else None
    if not expectation or not (expectation.terminals or expectation.can_end):
        return None
    return spellings_of(scanner, expectation)


def repaired(program: Program, source: Source, parse: Callable[[Source], Tree | None]) -> Repair:
    """`parse` is the user's own engine, which has the last word on the repaired text."""
    if source.words is not None and source.words != [w.span() for w in WORD.finditer(source.text)]:
        raise ValueError(
            "a repair edits text, so white space alone must part the words of its input"
        )
    if tree := parse(source):
        return Repair([], [], source.text, tree)
    trials = Trials(program, rereader_for(program.lexicon, source))
    extra = len(source.text) // _CHARACTERS_FOR_A_TRIAL
    offsets, floor = Offsets(), 0
    errors: list[ParseError] = []
    edits: list[tuple[int, int, str]] = []
    while not tree and (stall := trials.next_fault()):
        finding, cause = diagnose(stall, trials.before)
        left = _FOR_ALL + extra - trials.work
        budget = min(_FOR_A_FAULT + extra // 4, left // 4)
        mend = None
        if budget > 0:
            mend = find_mend(trials, Candidates(trials, stall, cause, floor), finding, budget)
        note = _advice(trials.text, mend, finding) if mend else _GIVING_UP
        errors.append(
            finding._replace(notes=[*finding.notes, note]).error(source, offsets.original)
        )
        if not mend:
            return Repair(errors, edits, trials.text, None)
        start, end, replacement, _ = mend.edit
        edits.append((offsets.original(start), offsets.original(start) + end - start, replacement))
        offsets.add(*edits[-1][:2], len(replacement))
        trials.keep(mend.edit)
        floor = start + len(replacement)
        if len(edits) == 1:  # often the only fault, and the engine may be far faster at the rest
            tree = parse(trials.scanner.text_for_parser(trials.text))
    if not tree and len(edits) > 1:
        tree = parse(trials.scanner.text_for_parser(trials.text))
    if not tree:  # an edit has changed an earlier token, or the engine cuts the text otherwise
        last = Finding("the input is rejected", [(floor, floor, "")], [_GIVING_UP])
        errors.append(last.error(source, offsets.original))
    return Repair(errors, edits, trials.text, tree)


def _advice(text: str, mend: Mend, finding: Finding) -> str:
    start, end, replacement, _ = mend.edit
    old, new = (quote(each.strip() or each, 40) for each in (text[start:end], replacement))
    if start == end:
        advice = f"insert {new}"
    elif not replacement.strip() and (text[start:end].strip() or not replacement):
        advice = f"delete {old}"
    else:
        advice = f"replace {old} with {new}"
    if mend.skips:
        return f"help: no small edit mends this, so the parse skips ahead: {advice}"
    if text[min(start, finding.marks[0][0]) : max(start, finding.marks[0][0])].strip():
        last = text[max(0, start - 20) : start].split()[-1:]
        advice += f" after {quote(last[0])}" if last else " at the start"
    return f"help: {advice}"
