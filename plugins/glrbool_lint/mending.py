"""From a rule that derives itself in one step to edits that break the cycle and keep the language.

In `A -> A X` with an empty X, the alternative matches only text that A matches already. So the
readings in which X is empty can go, and `A -> A (X & @/.*/s)` drops just those: the regex accepts
any text, but no condition holds where nothing was read. The regex is not `.+`, because a token can
be read and still have no text, as with `%indent` or `Words`.

A text with a single tree goes round no cycle, so it keeps its tree. hazards.py has the cases in
which a directive makes an edit unsafe.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from glrbool import Grammar
from glrbool.plugin import Link, Place, cut_at_fields, empty_rules, links, nullable
from glrbool_lint.hazards import Hazards

Edit = tuple[int, int, str]  # the start and end of a span of the grammar's text, and its new text

TAKES_INPUT = "@/.*/s"

_SUFFIX = re.compile(r"\s*(?:[*+]|\{[ \t]*[0-9]+[ \t]*,[ \t]*\})\Z")
_NOT_EMPTY = re.compile(r"""(?<=&)\s*[~¬]\s*(?:""|''|ε)(?=\s*[&)])""")
_BAR_BEFORE = re.compile(r"(?:\r?\n)?[ \t]*\|[ \t]*\Z")
_FIELD = r"(?:[\w-]+:\s*)*"


class Fix(NamedTuple):
    """The edits for one cycle. If they would be unsafe there are none, and `hazard` says why."""

    edits: list[Edit]
    hazard: str = ""


def place_of(link: Link) -> Place:
    """Where the link's conjunct is written."""
    return link.rule.places[link.rule.conjuncts.index(link.conjunct)]


class Mender:
    """Makes the edits for the cycles in one scope of a grammar: outside its tokens, or inside."""

    def __init__(self, scope: Grammar, whole: Grammar) -> None:
        self._grammar = scope
        self._hazards = Hazards(whole)
        self.steps = list(links(scope, nullable(scope)))
        self.empty = {rule.head for rule in empty_rules(scope)}
        if (cut := cut_at_fields(scope)) is not scope:  # it knows what can really be empty
            self.empty -= cut.nonterminals.keys()
            self.empty |= {rule.head for rule in empty_rules(cut)}

    def fix(self, head: str) -> Fix:
        """Breaks every step from `head` to itself. If one step cannot be broken, none is."""
        loops = [step for step in self.steps if step.rule.head == step.target == head]
        if hazard := next(filter(None, map(self._hazard, loops)), ""):
            return Fix([], hazard)
        by_rule = {link.rule: link for link in loops}
        edits = list(map(self._edit, by_rule.values()))
        is_one_conjunct = all(by_rule[link.rule].conjunct == link.conjunct for link in loops)
        found = sorted(filter(None, edits))
        is_apart = all(one[1] <= other[0] for one, other in pairwise(found))
        return Fix(found if all(edits) and is_one_conjunct and is_apart else [])

    def _hazard(self, link: Link) -> str:
        hazard = self._hazards.of_edit(link, in_template=self._is_instance(link))
        is_removed = link.conjunct.body == (link.rule.head,)
        return hazard or (self._hazards.of_removal(link) if is_removed else "")

    def _is_instance(self, link: Link) -> bool:
        """Whether the link's conjunct is written in a template of the grammar's own file."""
        source, own = place_of(link).source, self._grammar.source
        return source is not own and source.name == own.name

    def _edit(self, link: Link) -> Edit | None:
        grammar, place, is_instance = self._grammar, place_of(link), self._is_instance(link)
        if grammar.syntax != "bg" or place.source.name != grammar.source.name:
            return None
        if grammar.is_repeating(link.rule):
            text = self._repetition(link, place.text, is_instance)
        elif is_instance or link.rule.head in grammar.helpers:
            return None
        elif link.conjunct.body == (link.rule.head,):
            return self._removal(link)
        else:
            text = self._sequence(link, place.text)
        return (place.start, place.end, text) if text else None

    def _repetition(self, link: Link, text: str, is_instance: bool) -> str:
        """The new text of `X*`, `X+` or `X{2,}`, or "" if there is none.

        `X+` becomes a `*` if X can be empty. That may differ among the instances of a template, so
        in a template only `X*` is rewritten.
        """
        if not (suffix := _SUFFIX.search(text)) or (is_instance and text[-1] != "*"):
            return ""
        item, test = text[: suffix.start()], TAKES_INPUT
        count = "*" if link.rule.head in self.empty else suffix[0]
        if not re.fullmatch(r"\((?!\s*[~¬])[^|#\r\n]*\)", item):
            return f"({item} & {test}){count}"
        if not re.search(r"""[(/"']""", _NOT_EMPTY.sub("", item[1:])) and _NOT_EMPTY.search(item):
            return _NOT_EMPTY.sub(f" {test}", item, count=1) + count
        return f"{item[:-1].rstrip()} & {test}){count}"

    def _removal(self, link: Link) -> Edit | None:
        """Removes an alternative together with its label and one `|`, and keeps all comments."""
        text = self._grammar.source.text
        places = [*link.rule.places, *(each.place for each in link.rule.conditions)]
        start, end = min(p.start for p in places), max(p.end for p in places)
        if label := re.compile(r"\s*=>\s*[\w.-]+").match(text, end):
            end = label.end()
        has_more = re.compile(r"(?:\s|#.*)*&").match(text, end)  # a conjunct that is written twice
        if has_more or "#" in text[start:end] or not self._grammar.nonterminals[link.rule.head][1:]:
            return None
        if before := _BAR_BEFORE.search(text, max(0, start - 200), start):
            return start - len(before[0]), end, ""
        if after := re.compile(r"((?:\s*#[^\r\n]*)*\s*)\|[ \t]*").match(text, end):
            return start, after.end(), after[1] * ("#" in after[1])
        return None

    def _sequence(self, link: Link, text: str) -> str:
        """The new text of a conjunct in which the head can take all the input, or ""."""
        head, body = link.conjunct
        name, test = re.escape(head), TAKES_INPUT
        if body.count(head) == 1 and "!" not in text:
            opens = re.fullmatch(rf"(?s)({_FIELD}{name}(?![\w-])\s*)(.*)", text)
            if opens and body[0] == head:
                return f"{opens[1]}({opens[2]} & {test})"
            closes = re.fullmatch(rf"(?s)(.*?)(\s*(?<![\w-]){_FIELD}{name})", text)
            if closes and body[-1] == head:
                return f"({closes[1]} & {test}){closes[2]}"
        if "".join(text.split()) != "".join("".join(body).split()):
            return ""  # it has fields, comments or templates, which writing it anew would lose
        never_empty = [symbol for symbol in body if symbol not in self.empty]
        if never_empty not in ([], [head]):
            # Only negations keep the head from taking all the input, so no reading may be lost.
            return " ".join(s if s in self.empty else f"({s} & {test})" for s in body)
        ways = list(self._with_more_text(head, body))
        return f"({' | '.join(ways)})" if ways[1:] else "".join(ways)

    def _with_more_text(self, head: str, body: Sequence[str]) -> Iterator[str]:
        """One sequence for each symbol that can be the first to take input.

        Together they cover every reading in which the head does not take all the input. The empty
        symbols before that first one are left out.
        """
        for index, symbol in enumerate(body):
            first, rest = f"({symbol} & {TAKES_INPUT})", " ".join(body[index + 1 :])
            if symbol != head:
                yield f"{first} {rest}".rstrip()
            elif rest:
                yield f"{first} ({rest} & {TAKES_INPUT})"
            if symbol not in self.empty:
                break
