"""Proposes the edits that might fix one error. search.py tries them and picks the best.

Each method of `Candidates` gives one kind of edit, with the likeliest edits first.
"""

import re
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import chain, islice, pairwise
from typing import NamedTuple

from glrbool.runtime.explain.assuming import expectation_of
from glrbool.runtime.explain.dependent import wanted_at, wanted_from
from glrbool.runtime.explain.messages import Finding
from glrbool.runtime.glr.graph import Failure, Graph
from glrbool.runtime.repair.completion import completion
from glrbool.runtime.repair.edits import CLOSERS, Editor
from glrbool.runtime.repair.trials import Edit, Trials
from glrbool.runtime.syntax import TerminalSpec

_MOST_CLOSED = 12  # terminals of a completion that may be inserted before skipped text
_MOST_SKIPPED = 150  # tokens
_MOST_COMPARED = 100  # steps of completion that are compared to tell two insertions apart
_LONGEST_COMPLETION = 50_000
_EXPECTATION_COST = 4  # the work of computing an expectation, in the units of `Trials.work`
_NAME = re.compile(r"\w[\w\x80-\U0010ffff.:-]*")


class Fix(NamedTuple):
    """The edit for one error. `skips` says that it is a last resort, which drops input."""

    edit: Edit
    skips: bool


class Candidates:
    """The possible edits for one error.

    No edit may start before the offset `earliest_edit`, where the previous error's edit ended.
    """

    def __init__(
        self, trials: Trials, graph_at_error: Graph, cause: Failure | None, earliest_edit: int
    ) -> None:
        scanner = trials.scanner
        self._trials = trials
        self.earliest_edit = earliest_edit
        self._lexicon = scanner.lexicon
        self._literals = {each.samples[0] for each in scanner.lexicon.terminals if each.length}
        has_words = scanner.source.words is not None
        self.editor = editor = Editor(scanner.lexicon, trials.text, has_words)
        self.offset = editor.skip(trials.near[-1])
        starts = sorted({editor.skip(each) for each in trials.near})
        self._tokens = [  # the spans of the tokens just before the error
            (start, next((end for end in editor.ends(start) if end <= after), after))
            for start, after in pairwise(starts)
        ]
        self._previous_end = self._tokens[-1][1] if self._tokens else self.offset
        # If the error is a Newline, `offset` is already in the next line, or at the end.
        cutting, position = scanner.lexicon.spec.cutting, min(graph_at_error.layers)
        newlines = cutting.layout[0] if cutting and editor.has_layout else ()
        self._is_at_newline = bool(newlines and scanner.match_any(position, newlines))
        self._cause_start = cause and scanner.offset(cause.start)
        self._closing = self._completion(graph_at_error, trials.text)
        # These know the text after the error too, so a count is only given the items that it lacks.
        wanted = (
            wanted_at(scanner, expectation_of(graph_at_error))
            if self._lexicon.dependent_terminals
            else ()
        )
        self._wanted = [each.insertion for each in wanted if each.insertion]
        self._expectation = cache(self._find_expectation)

    def is_plainly_meant(self, edit: Edit) -> bool:
        """Whether an edit is so likely that it is taken even if another error follows at once."""
        if edit.start == edit.end:
            return edit.replacement.strip() in (",", ";", ":")
        return bool(edit.replacement.strip()) and self.editor.is_unmatched(edit.start)

    def closings(self, finding: Finding) -> Iterator[Edit]:
        """Edits that close an unfinished string or comment."""
        if finding.unfinished:
            opening, _, closer = finding.unfinished
            *_, at_end = edits = list(self.editor.closings(opening, closer))
            yield from chain(edits, self._completed(at_end))

    def at_fault(self) -> list[Edit]:
        """Edits of one token at the error."""
        return list(self._single_edits(self.offset, self._previous_end))

    def _single_edits(self, start: int, previous_end: int) -> Iterator[Edit]:
        """Edits of one token at `start`. Those that lose the least text come first, to win ties."""
        editor, text = self.editor, self._trials.text
        words = self._expectation(self._insertion_point(start), "")[0]
        words = [*self._wanted, *words] if start == self.offset else words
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

    def _insertion_point(self, start: int) -> int:
        """The offset from which to ask what may be inserted before the token at `start`."""
        return self._previous_end if self._is_at_newline and start == self.offset else start

    def _insertion(self, start: int, previous_end: int, word: str) -> Edit:
        """Insert `word` before the token at `start`.

        A closer, or a word that is missing across a line break, goes directly after the previous
        token, since it usually belongs to that line.
        """
        gap, is_last = self._trials.text[previous_end:start], start == len(self._trials.text)
        stays_behind = word[0] in CLOSERS or (start == self.offset and ("\n" in gap or is_last))
        offset = previous_end if stays_behind and previous_end >= self.earliest_edit else start
        return self.editor.edit(offset, offset, word)

    def earlier(self) -> Iterator[Edit]:
        """Edits of one token before the error, nearest first."""
        for index, (start, _) in reversed(list(enumerate(self._tokens))):
            if start >= self.earliest_edit:
                yield from self._single_edits(start, self._tokens[index - 1][1] if index else start)

    def longer(self, cost: int) -> Iterator[Edit]:
        """Edits at the error that insert and delete `cost` tokens in all, most insertions first."""
        editor, start = self.editor, self.offset
        for inserted in range(cost, -1, -1):
            end = editor.past(start, cost - inserted)
            for text in self._runs(inserted):
                if text and end == start:
                    yield self._insertion(start, self._previous_end, text)
                else:
                    yield editor.edit(start, end, text)

    def _runs(self, length: int) -> Iterator[str]:
        """Runs of `length` tokens that fit at the error.

        Of several shorter runs after which the same input may follow, only the first is extended.
        """
        if not length:
            yield ""
            return
        seen = set()
        for run in self._runs(length - 1):
            if self._trials.is_spent:
                return
            words, future = self._expectation(self._insertion_point(self.offset), run)
            if future not in seen:
                seen.add(future)
                yield from (self.editor.joined([run, word]) for word in words)

    def _find_expectation(self, offset: int, run: str) -> tuple[list[str], object]:
        """The texts that may follow if `run` is inserted at `offset`.

        The second result is a key, which is equal for runs that seem to allow the same input.
        """
        edit = self.editor.edit(offset, offset, run) if run else Edit(offset, offset, "", offset)
        if (graph := self._trials.after(edit)) is None:
            return [], None
        self._trials.work += _EXPECTATION_COST
        lexicon, expectation = self._lexicon, expectation_of(graph)
        expected = expectation.terminals
        wanted = [each.insertion for each in wanted_at(graph.scanner, expectation)]
        terminals = [lexicon.terminals[each] for each in expected]
        tries = 1 if self._cause_start is None and not graph.syntax.boolean_rules_of else None
        made_up = [text for t in terminals if not t.length for text in lexicon.samples(t)[:tries]]
        literals = [t.samples[0] for t in terminals if t.length]
        literals.sort(key=lambda text: (len(text), text))
        words = [
            *filter(None, wanted),
            *(self._names_in_use if made_up else ()),
            *made_up,
            *literals,
        ]
        closing = tuple(terminal for terminal, _ in completion(graph, _MOST_COMPARED))
        return list(dict.fromkeys(words)), (*expected, closing)

    @cached_property
    def _names_in_use(self) -> list[str]:
        """Names in the text of the failed Boolean rule, which may need one of them repeated."""
        text, start = self._trials.text, self._cause_start
        if start is None:
            return []
        latest = _NAME.findall(text, max(start, self.offset - 200), self.offset)
        first = _NAME.findall(text, start, start + 100)
        return [*first[:1], *list(dict.fromkeys(latest[::-1]))[:6]]

    def _completion(self, graph: Graph, text: str) -> list[str]:
        """The texts of the tokens that would close everything that is open in `graph`.

        Inside a Boolean rule, a regex gets the name that the rule's text starts with, as an end tag
        needs the name of its start tag.
        """
        texts, most = [], _LONGEST_COMPLETION
        for number, start in islice(completion(graph, most), most):
            terminal = self._lexicon.terminals[number]
            if terminal.steps and start is not None:
                wanted = wanted_from(graph.scanner, number, start, graph.scanner.stop)
                texts += [wanted.insertion] * bool(wanted.insertion and not wanted.is_closer)
            if not (samples := self._lexicon.samples(terminal)):
                continue
            name = ""
            if start is not None and not terminal.length and terminal.guard is None:
                name = self._name_near(text, graph.scanner.offset(start), terminal)
            texts.append(name or samples[0])
        return texts

    def _name_near(self, text: str, offset: int, terminal: TerminalSpec) -> str:
        """The part of the first name at or after `offset` that `terminal` matches."""
        word = _NAME.search(text, offset, offset + 20)
        found = word and self._lexicon.matcher(terminal)(text, word.start())
        return text[word.start() : found.end()] if word and found else ""

    def _completed(self, edit: Edit) -> Iterator[Edit]:
        """Extend an edit that reaches the end of the text, so that it closes all that is open."""
        if graph := self._trials.after(edit):
            text = self._trials.text[: edit.start] + edit.replacement
            closing = self.editor.joined([text[-1:], *self._completion(graph, text)])
            yield edit._replace(replacement=edit.replacement + closing[len(text[-1:]) :])

    def skips(self) -> Iterator[Fix]:
        """Edits that drop more and more tokens, each perhaps after closing some open rules."""
        editor, start, closing = self.editor, self.offset, self._closing
        size, end = len(self._trials.text), start
        earlier = [each for each, _ in reversed(self._tokens)]
        earlier += [] if self._cause_start is None else [self._cause_start]
        for skipped in range(_MOST_SKIPPED):
            is_last = editor.skip(end) == size
            counts = [len(closing)] if is_last else range(min(len(closing), _MOST_CLOSED) + 1)
            for text in (editor.joined(closing[:count]) for count in counts):
                if skipped:
                    yield Fix(editor.edit(start, end, text), True)
                elif text:
                    yield Fix(self._insertion(start, self._previous_end, text), False)
            for deletion in (
                editor.edit(each, end, "") for each in earlier if each >= self.earliest_edit
            ):
                edits = self._completed(deletion._replace(end=size)) if is_last else [deletion]
                yield from (Fix(each, True) for each in edits)
            if is_last or self._trials.is_spent:
                return
            end = editor.past(end, 1)
