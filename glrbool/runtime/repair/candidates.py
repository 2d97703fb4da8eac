"""The edits that might mend one fault, by their kinds, each kind with the likeliest first."""

import re
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import chain, islice, pairwise
from typing import NamedTuple

from glrbool.runtime.explain.messages import Finding
from glrbool.runtime.explain.rejection import expectation_of
from glrbool.runtime.glr.graph import Failure, Graph
from glrbool.runtime.repair.completion import completion
from glrbool.runtime.repair.edits import CLOSERS, Editor
from glrbool.runtime.repair.trials import Edit, Trials
from glrbool.runtime.syntax import TerminalSpec

_MOST_CLOSED = 12  # terminals of a completion before skipped text
_MOST_SKIPPED = 150  # tokens
_MOST_COMPARED = 100  # steps of the completions by which two runs of tokens are told apart
_LONGEST_COMPLETION = 50_000
_OUTLOOK_COST = 4  # short trials
_NAME = re.compile(r"\w[\w\x80-\U0010ffff.:-]*")


class Mend(NamedTuple):
    edit: Edit
    skips: bool


class Candidates:
    """No edit may start before `floor`, where the last one ended."""

    def __init__(self, trials: Trials, stall: Graph, cause: Failure | None, floor: int) -> None:
        scanner = trials.scanner
        self._trials = trials
        self.floor = floor
        self._lexicon = scanner.lexicon
        self._literals = {each.samples[0] for each in scanner.lexicon.terminals if each.length}
        has_words = scanner.source.words is not None
        self.editor = editor = Editor(scanner.lexicon, trials.text, has_words)
        self.offset = editor.skip(trials.near[-1])
        starts = sorted({editor.skip(each) for each in trials.near})
        self._tokens = [  # those just before the fault
            (start, next((end for end in editor.ends(start) if end <= after), after))
            for start, after in pairwise(starts)
        ]
        self._previous_end = self._tokens[-1][1] if self._tokens else self.offset
        self._cause_start = cause and scanner.offset(cause.start)
        self._closing = self._completion(stall, trials.text)
        self._expectation = cache(self._find_expectation)

    def is_plainly_meant(self, edit: Edit) -> bool:
        """Such an edit is right even if the next fault follows at once."""
        if edit.start == edit.end:
            return edit.replacement.strip() in (",", ";", ":")
        return bool(edit.replacement.strip()) and self.editor.is_junk(edit.start)

    def closings(self, finding: Finding) -> Iterator[Edit]:
        if finding.unfinished:
            opening, _, closer = finding.unfinished
            *_, at_end = edits = list(self.editor.closings(opening, closer))
            yield from chain(edits, self._completed(at_end))

    def at_fault(self) -> list[Edit]:
        return list(self._single_edits(self.offset, self._previous_end))

    def _single_edits(self, start: int, previous_end: int) -> Iterator[Edit]:
        """Those that lose least come first, and so win a tie."""
        editor, text = self.editor, self._trials.text
        words = self._expectation(start, "")[0]
        ends = [end for end in editor.ends(start) if end > start]
        deletions = [editor.edit(start, end, "") for end in ends]
        insertions = {word: self._insertion(start, previous_end, word) for word in words}
        closer = [word for word in self._closing[:1] if word in self._literals]
        likely = dict.fromkeys([",", ";", *closer, *CLOSERS, "="])
        if editor.has_layout:
            yield from editor.layouts(previous_end, start)
        yield from (insertions[word] for word in likely if word in insertions)
        yield from (each for each in deletions if text[start : each.end].strip() in self._literals)
        if previous_end and text[previous_end - 1] in ",;":
            yield editor.edit(previous_end - 1, previous_end, "")
        yield from insertions.values()
        yield from (editor.edit(start, end, word) for end in ends for word in words)
        yield from deletions

    def _insertion(self, start: int, previous_end: int, word: str) -> Edit:
        """What is missing at a fault most often belongs to the line before."""
        gap, is_last = self._trials.text[previous_end:start], start == len(self._trials.text)
        stays_behind = word[0] in CLOSERS or (start == self.offset and ("\n" in gap or is_last))
        offset = previous_end if stays_behind and previous_end >= self.floor else start
        return self.editor.edit(offset, offset, word)

    def earlier(self) -> Iterator[Edit]:
        for index, (start, _) in reversed(list(enumerate(self._tokens))):
            if start >= self.floor:
                yield from self._single_edits(start, self._tokens[index - 1][1] if index else start)

    def longer(self, cost: int) -> Iterator[Edit]:
        """Insertions, and then deletions, at the fault."""
        editor, start = self.editor, self.offset
        for inserted in range(cost, -1, -1):
            end = editor.past(start, cost - inserted)
            for text in self._runs(inserted):
                if text and end == start:
                    yield self._insertion(start, self._previous_end, text)
                else:
                    yield editor.edit(start, end, text)

    def _runs(self, length: int) -> Iterator[str]:
        """Runs of tokens that fit at the fault. Of those that lead on alike, one is lengthened."""
        if not length:
            yield ""
            return
        seen = set()
        for run in self._runs(length - 1):
            if self._trials.is_spent:
                return
            words, future = self._expectation(self.offset, run)
            if future not in seen:
                seen.add(future)
                yield from (self.editor.joined([run, word]) for word in words)

    def _find_expectation(self, offset: int, run: str) -> tuple[list[str], object]:
        """The texts that may come after a run at an offset, and a key for all that may follow."""
        edit = self.editor.edit(offset, offset, run) if run else Edit(offset, offset, "", offset)
        if (graph := self._trials.after(edit)) is None:
            return [], None
        self._trials.work += _OUTLOOK_COST
        lexicon, expected = self._lexicon, expectation_of(graph).terminals
        terminals = [lexicon.terminals[each] for each in expected]
        tries = 1 if self._cause_start is None and not graph.syntax.boolean_rules_of else None
        made_up = [text for t in terminals if not t.length for text in lexicon.samples(t)[:tries]]
        literals = [t.samples[0] for t in terminals if t.length]
        literals.sort(key=lambda text: (len(text), text))
        words = [*(self._names_in_use if made_up else ()), *made_up, *literals]
        closing = tuple(terminal for terminal, _ in completion(graph, _MOST_COMPARED))
        return list(dict.fromkeys(words)), (*expected, closing)

    @cached_property
    def _names_in_use(self) -> list[str]:
        """A Boolean rule may want a name that its text already has."""
        text, start = self._trials.text, self._cause_start
        if start is None:
            return []
        latest = _NAME.findall(text, max(start, self.offset - 200), self.offset)
        first = _NAME.findall(text, start, start + 100)
        return [*first[:1], *list(dict.fromkeys(latest[::-1]))[:6]]

    def _completion(self, graph: Graph, text: str) -> list[str]:
        """The texts that close a graph. A Boolean rule gets the name that it starts with."""
        texts, most = [], _LONGEST_COMPLETION
        for number, start in islice(completion(graph, most), most):
            terminal = self._lexicon.terminals[number]
            if not (samples := self._lexicon.samples(terminal)):
                continue
            name = ""
            if start is not None and not terminal.length and terminal.guard is None:
                name = self._name_near(text, graph.scanner.offset(start), terminal)
            texts.append(name or samples[0])
        return texts

    def _name_near(self, text: str, offset: int, terminal: TerminalSpec) -> str:
        """What a terminal takes of the first name from an offset on."""
        word = _NAME.search(text, offset, offset + 20)
        found = word and self._lexicon.matcher(terminal)(text, word.start())
        return text[word.start() : found.end()] if word and found else ""

    def _completed(self, edit: Edit) -> Iterator[Edit]:
        """An edit that runs to the end of the text, with all that then remains open closed."""
        if graph := self._trials.after(edit):
            text = self._trials.text[: edit.start] + edit.replacement
            closing = self.editor.joined([text[-1:], *self._completion(graph, text)])
            yield edit._replace(replacement=edit.replacement + closing[len(text[-1:]) :])

    def skips(self) -> Iterator[Mend]:
        editor, start, closing = self.editor, self.offset, self._closing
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
            for deletion in (editor.edit(each, end, "") for each in earlier if each >= self.floor):
                edits = self._completed(deletion._replace(end=size)) if is_last else [deletion]
                yield from (Mend(each, True) for each in edits)
            if is_last or self._trials.is_spent:
                return
            end = editor.past(end, 1)
