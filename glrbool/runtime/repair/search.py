"""Finding the edit for one fault.

The cheapest edits after which the parse takes a few more tokens are run on side by side, and the
one that gets furthest wins, as in CPCT+ (Diekmann and Tratt 2020). A single token may also be
changed a little before the fault. If no small edit does, tokens are skipped until the text fits
after some of what closes the open rules (Röhrich 1980).
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from itertools import chain, islice, pairwise
from typing import NamedTuple

from glrbool.runtime.explain.messages import Finding
from glrbool.runtime.explain.rejection import outlook_of
from glrbool.runtime.glr.graph import Failure, Graph
from glrbool.runtime.repair.completion import completion, outline
from glrbool.runtime.repair.edits import CLOSERS, Editor
from glrbool.runtime.repair.trials import Edit, Trials

_ENOUGH = 3  # tokens after an edit that must parse
_CONVINCING = 25  # tokens after which no edit before the fault is tried
_FAR = (1_500, 10_000)  # characters after which edits that still differ are compared
_MOST_INSERTED = 3
_MOST_CLOSED = 12  # terminals of a completion before skipped text
_MOST_SKIPPED = 150  # tokens
_OUTLINED = 100  # nodes
_NAME = re.compile(r"\w[\w.:-]*")


class Mend(NamedTuple):
    edit: Edit
    skips: bool


class _Runner(NamedTuple):
    """The least is the best."""

    shortfall: int
    depth: int
    order: int
    edit: Edit


class Search:
    """No edit starts before `floor`, and none is sought once the work has come to `budget`."""

    def __init__(
        self, trials: Trials, stall: Graph, cause: Failure | None, floor: int, budget: int
    ) -> None:
        scanner = trials.scanner
        self._trials, self._floor, self._budget = trials, floor, trials.work + budget
        self._allowance = budget
        self._lexicon = scanner.lexicon
        self._editor = editor = Editor(
            scanner.lexicon, trials.text, scanner.source.words is not None
        )
        self._offset = editor.skip(trials.near[-1])
        starts = sorted({editor.skip(each) for each in trials.near})
        self._tokens = [  # those just before the fault
            (start, next((end for end in editor.ends(start) if end <= after), after))
            for start, after in pairwise(starts)
        ]
        self._previous_end = self._tokens[-1][1] if self._tokens else self._offset
        self._cause_start = cause and scanner.offset(cause.start)
        self._closing = self._texts(completion(stall, 10 * budget))
        self._outlook = cache(self._find_outlook)

    def mend(self, finding: Finding) -> Mend | None:
        unfinished = finding.unfinished
        closings = self._editor.closings(unfinished.offset, unfinished.closer) if unfinished else ()
        best = self._race(chain(closings, self._single_edits(self._offset, self._previous_end)))
        if not best or -best.shortfall < self._editor.past(self._offset, _CONVINCING):
            earlier = self._race(self._earlier_edits())
            best = earlier if earlier and (not best or earlier.shortfall < best.shortfall) else best
        for cost in range(2, _MOST_INSERTED + 1):
            best = best or self._race(self._longer_edits(cost))
        if best:
            return Mend(best.edit, False)
        self._budget = self._trials.work + self._allowance
        return next((each for each in self._skips() if self._race([each.edit])), None)

    def _race(self, edits: Iterable[Edit]) -> _Runner | None:
        trials, past = self._trials, self._editor.past
        running: list[_Runner] = []
        tried = set()
        for edit in edits:
            if trials.work > self._budget:
                break
            if edit.start >= self._floor and edit not in tried:
                tried.add(edit)
                horizon = past(max(edit.end, self._offset), _ENOUGH)
                if (outcome := trials.run(edit, horizon)).graph:
                    running.append(_Runner(-outcome.reach, 0, len(running), edit))
        fallen: list[_Runner] = []
        for horizon in past(self._offset, _CONVINCING), *(self._offset + each for each in _FAR):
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

    def _single_edits(self, start: int, previous_end: int) -> Iterator[Edit]:
        """Those that lose least come first, and so win a tie."""
        editor, text = self._editor, self._trials.text
        words = self._outlook(start, "")[0]
        ends = [end for end in editor.ends(start) if end > start]
        deletions = [editor.edit(start, end, "") for end in ends]
        insertions = {word: self._insertion(start, previous_end, word) for word in words}
        likely = [w for w in words if w in CLOSERS + "=" or [w] == self._closing[:1]]
        yield from editor.layouts(previous_end, start) if editor.has_layout else ()
        yield from map(insertions.__getitem__, sorted(likely, key=lambda word: word not in ",;"))
        yield from (
            each for each in deletions if not text[start].isalnum() and each.end < start + 4
        )
        yield from insertions.values()
        yield from (editor.edit(start, end, word) for end in ends for word in words)
        yield from deletions

    def _insertion(self, start: int, previous_end: int, word: str) -> Edit:
        """What is missing at a fault most often belongs to the line before."""
        gap, is_last = self._trials.text[previous_end:start], start == len(self._trials.text)
        stays_behind = word[0] in CLOSERS or (start == self._offset and ("\n" in gap or is_last))
        offset = previous_end if stays_behind and previous_end >= self._floor else start
        return self._editor.edit(offset, offset, word)

    def _earlier_edits(self) -> Iterator[Edit]:
        for index, (start, _) in reversed(list(enumerate(self._tokens))):
            if start >= self._floor:
                yield from self._single_edits(start, self._tokens[index - 1][1] if index else start)

    def _longer_edits(self, cost: int) -> Iterator[Edit]:
        """Insertions, and then deletions, at the fault."""
        editor, start = self._editor, self._offset
        for inserted in range(cost, -1, -1):
            end = editor.past(start, cost - inserted)
            for text in self._runs(inserted):
                is_insertion = end == start and text
                yield (
                    self._insertion(start, self._previous_end, text)
                    if is_insertion
                    else editor.edit(start, end, text)
                )

    def _runs(self, length: int) -> Iterator[str]:
        """Runs of tokens that fit at the fault. Of those that lead on alike, one is lengthened."""
        if not length:
            yield ""
            return
        seen = set()
        for run in self._runs(length - 1):
            if self._trials.work > self._budget:
                return
            words, future = self._outlook(self._offset, run)
            if future not in seen:
                seen.add(future)
                yield from (self._editor.joined([run, word]) for word in words)

    def _find_outlook(self, offset: int, run: str) -> tuple[list[str], object]:
        """The texts that may come after a run at an offset, and a key for all that may follow."""
        graph = self._trials.after(
            self._editor.edit(offset, offset, run) if run else Edit(offset, offset, "", offset)
        )
        if graph is None:
            return [], None
        self._trials.work += 4
        lexicon, expected = self._lexicon, outlook_of(graph).terminals
        terminals = [lexicon.terminals[each] for each in expected]
        tries = 1 if self._cause_start is None and not graph.syntax.boolean_rules_of else None
        made_up = [text for t in terminals if not t.length for text in lexicon.samples(t)[:tries]]
        literals = sorted(
            (t.samples[0] for t in terminals if t.length), key=lambda text: (len(text), text)
        )
        words = [*(self._names_in_use if made_up else ()), *made_up, *literals]
        return list(dict.fromkeys(words)), (
            *expected,
            tuple(t for t, _ in completion(graph, _OUTLINED)),
        )

    @cached_property
    def _names_in_use(self) -> list[str]:
        """A Boolean rule may want a name that its text already has."""
        if self._cause_start is None:
            return []
        latest = _NAME.findall(
            self._trials.text, max(self._cause_start, self._offset - 200), self._offset
        )
        return [self._name_after(self._cause_start) or "x", *list(dict.fromkeys(latest[::-1]))[:6]]

    def _name_after(self, offset: int) -> str:
        return found[0] if (found := _NAME.search(self._trials.text, offset, offset + 200)) else ""

    def _texts(self, terminals: Iterable[tuple[int, int | None]]) -> list[str]:
        texts = []
        for number, start in islice(terminals, 10 * self._allowance):
            terminal = self._lexicon.terminals[number]
            name = "" if start is None else self._name_after(self._trials.scanner.offset(start))
            found = not terminal.length and name and self._lexicon.matcher(terminal)(name, 0)
            fits = found and found.end() == len(name) and terminal.guard is None
            texts += [name] if fits else self._lexicon.samples(terminal)[:1]
        return texts

    def _skips(self) -> Iterator[Mend]:
        editor, start, closing = self._editor, self._offset, self._closing
        size, end = len(self._trials.text), start
        earlier = [each for each, _ in reversed(self._tokens)] + [self._cause_start or 0] * (
            self._cause_start is not None
        )
        for skipped in range(_MOST_SKIPPED):
            is_last = editor.skip(end) == size
            counts = [len(closing)] if is_last else range(min(len(closing), _MOST_CLOSED) + 1)
            for text in (editor.joined(closing[:count]) for count in counts):
                if skipped:
                    yield Mend(editor.edit(start, end, text), True)
                elif text:
                    yield Mend(self._insertion(start, self._previous_end, text), False)
            yield from (Mend(editor.edit(each, end, ""), True) for each in earlier)
            if is_last or self._trials.work > self._budget:
                return
            end = editor.past(end, 1)
