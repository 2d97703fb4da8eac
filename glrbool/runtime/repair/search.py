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
_CONVINCING = 16  # tokens after which no edit before the fault is tried
_FAR = (1_500, 10_000)  # characters after which edits that still differ are compared
_MOST_CLOSED = 12  # terminals of a completion before skipped text
_MOST_SKIPPED = 150  # tokens
_OUTLINED = 100  # nodes
_NAME = re.compile(r"\w[\w\x80-\U0010ffff.:-]*")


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
        self._literals = {each.samples[0] for each in scanner.lexicon.terminals if each.length}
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
        self._closing = self._completion(stall, trials.text)
        self._outlook = cache(self._find_outlook)

    def mend(self, finding: Finding) -> Mend | None:
        singles = list(self._single_edits(self._offset, self._previous_end))
        best = self._race(chain(self._closings(finding), singles))
        if not best or -best.shortfall < self._editor.past(self._offset, _CONVINCING):
            earlier = self._race(self._earlier_edits())
            best = earlier if earlier and (not best or earlier.shortfall < best.shortfall) else best
        best = best or self._race(self._longer_edits(2))
        best = best or self._race(filter(self._is_plainly_meant, singles), enough=1)
        if best := best or self._race(self._longer_edits(3)):
            return Mend(best.edit, False)
        self._budget = self._trials.work + self._allowance
        return next((each for each in self._skips() if self._race([each.edit])), None)

    def _is_plainly_meant(self, edit: Edit) -> bool:
        """Such an edit is right even if the next fault follows at once."""
        if edit.start == edit.end:
            return edit.replacement.strip() in (",", ";", ":")
        return bool(edit.replacement.strip()) and self._editor.is_junk(edit.start)

    def _closings(self, finding: Finding) -> Iterator[Edit]:
        if finding.unfinished:
            opening, _, closer = finding.unfinished
            *_, at_end = edits = list(self._editor.closings(opening, closer))
            yield from chain(edits, self._completed(at_end))

    def _race(self, edits: Iterable[Edit], enough: int = _ENOUGH) -> _Runner | None:
        trials, past = self._trials, self._editor.past
        running: list[_Runner] = []
        tried = set()
        for edit in edits:
            if trials.work > self._budget:
                break
            if edit.start >= self._floor and edit not in tried:
                tried.add(edit)
                horizon = past(max(edit.end, self._offset), enough)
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
        likely = [word for word in self._closing[:1] if word in self._literals]
        likely = [
            word for word in dict.fromkeys([",", ";", *likely, *CLOSERS, "="]) if word in words
        ]
        yield from editor.layouts(previous_end, start) if editor.has_layout else ()
        yield from map(insertions.__getitem__, likely)
        yield from (each for each in deletions if text[start : each.end].strip() in self._literals)
        if previous_end and text[previous_end - 1] in ",;":
            yield editor.edit(previous_end - 1, previous_end, "")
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
        first = _NAME.findall(self._trials.text, self._cause_start, self._cause_start + 100)
        return [*first[:1], *list(dict.fromkeys(latest[::-1]))[:6]]

    def _completion(self, graph: Graph, text: str) -> list[str]:
        """The texts that close a graph. A Boolean rule gets the name that it starts with."""
        texts, most = [], 10 * self._allowance
        for number, start in islice(completion(graph, most), most):
            terminal = self._lexicon.terminals[number]
            texts += self._lexicon.samples(terminal)[:1]
            if start is not None and not terminal.length and terminal.guard is None:
                word = _NAME.search(text, offset := graph.scanner.offset(start), offset + 20)
                found = word and self._lexicon.matcher(terminal)(text, word.start())
                if (
                    word
                    and found
                    and found.end() > word.start()
                    and self._lexicon.samples(terminal)
                ):
                    texts[-1] = text[word.start() : found.end()]
        return texts

    def _completed(self, edit: Edit) -> Iterator[Edit]:
        """An edit that runs to the end of the text, with all that then remains open closed."""
        if graph := self._trials.after(edit):
            text = self._trials.text[: edit.start] + edit.replacement
            closing = self._editor.joined([text[-1:], *self._completion(graph, text)])
            yield edit._replace(replacement=edit.replacement + closing[len(text[-1:]) :])

    def _skips(self) -> Iterator[Mend]:
        editor, start, closing = self._editor, self._offset, self._closing
        size, end = len(self._trials.text), start
        earlier = [each for each, _ in reversed(self._tokens)]
        earlier += [] if self._cause_start is None else [self._cause_start]
        for skipped in range(_MOST_SKIPPED):
            is_last = editor.skip(end) == size
            counts = [len(closing)] if is_last else range(min(len(closing), _MOST_CLOSED) + 1)
            for text in (editor.joined(closing[:count]) for count in counts):
                if skipped:
                    yield Mend(editor.edit(start, end, text), True)
                elif text:
                    yield Mend(self._insertion(start, self._previous_end, text), False)
            for deletion in (editor.edit(each, end, "") for each in earlier if each >= self._floor):
                edits = self._completed(deletion._replace(end=size)) if is_last else [deletion]
                yield from (Mend(each, True) for each in edits)
            if is_last or self._trials.work > self._budget:
                return
            end = editor.past(end, 1)
