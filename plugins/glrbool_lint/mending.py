"""Edits that break a cycle from a rule straight back to itself, and keep the language.

A step of such a cycle finds only what is already known, so the readings that take it can go. A
condition never holds on the empty string, so `& @/.+/s` makes a part of a rule take some text.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from glrbool import Grammar
from glrbool.plugin import Link, Place, empty_rules, links, nullable, reachable

Edit = tuple[int, int, str]

_SUFFIX = re.compile(r"\s*(?:[*+]|\{[ \t]*[0-9]+[ \t]*,[ \t]*\})\Z")
_NOT_EMPTY = re.compile(r"""(?<=&)\s*[~¬]\s*(?:""|''|ε)(?=\s*[&)])""")
_BAR_BEFORE = re.compile(r"(?:\r?\n)?[ \t]*\|[ \t]*\Z")
_FIELD = r"(?:[\w-]+:\s*)*"


def place_of(link: Link) -> Place:
    return link.rule.places[link.rule.conjuncts.index(link.conjunct)]


class Mender:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self.steps = list(links(grammar, nullable(grammar)))
        self.empty = {rule.head for rule in empty_rules(grammar)}
        # In a lexical rule, a part with no text of its own may still let ignored text in.
        self._lexical = reachable(grammar, grammar.lexis.lexical)
        self.test = "@/.*/s" if grammar.lexis.layout else "@/.+/s"  # layout's tokens have no text

    def edits(self, head: str) -> list[Edit]:
        """For all the steps from one rule to itself. There are none unless each can be mended."""
        loops = [step for step in self.steps if step.rule.head == step.target == head]
        by_rule = {link.rule: link for link in loops}
        edits = list(map(self._edit, by_rule.values()))
        is_one_conjunct = all(by_rule[link.rule].conjunct == link.conjunct for link in loops)
        found = sorted(filter(None, edits))
        is_apart = all(one[1] <= other[0] for one, other in pairwise(found))
        return found if all(edits) and is_one_conjunct and is_apart else []

    def _edit(self, link: Link) -> Edit | None:
        grammar, place = self._grammar, place_of(link)
        is_instance = place.source is not grammar.source
        if grammar.syntax != "bg" or place.source.name != grammar.source.name:
            return None
        if link.rule.head in self._lexical:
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
        """Whether `X+` may be empty depends on X, which differs among a template's instances."""
        if not (suffix := _SUFFIX.search(text)) or (is_instance and text[-1] != "*"):
            return ""
        item, test = text[: suffix.start()], self.test
        count = "*" if link.rule.head in self.empty else suffix[0]
        if not re.fullmatch(r"\((?!\s*[~¬])[^|#\r\n]*\)", item):
            return f"({item} & {test}){count}"
        if not re.search(r"""[(/"']""", _NOT_EMPTY.sub("", item[1:])) and _NOT_EMPTY.search(item):
            return _NOT_EMPTY.sub(f" {test}", item, count=1) + count
        return f"{item[:-1].rstrip()} & {test}){count}"

    def _removal(self, link: Link) -> Edit | None:
        """With its label and one `|`. Comments stay."""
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
        head, body = link.conjunct
        name, test = re.escape(head), self.test
        if body.count(head) == 1 and "!" not in text:
            opens = re.fullmatch(rf"(?s)({_FIELD}{name}(?![\w-])\s*)(.*)", text)
            if opens and body[0] == head:
                return f"{opens[1]}({opens[2]} & {test})"
            closes = re.fullmatch(rf"(?s)(.*?)(\s*(?<![\w-]){_FIELD}{name})", text)
            if closes and body[-1] == head:
                return f"({closes[1]} & {test}){closes[2]}"
        if "".join(text.split()) != "".join("".join(body).split()):
            return ""  # it has fields, comments or templates, which writing it anew would lose
        ways = list(self._with_more_text(head, body))
        return f"({' | '.join(ways)})" if ways[1:] else "".join(ways)

    def _with_more_text(self, head: str, body: Sequence[str]) -> Iterator[str]:
        """The readings in which the head does not take all the text, by what first takes some."""
        for index, symbol in enumerate(body):
            first, rest = f"({symbol} & {self.test})", " ".join(body[index + 1 :])
            if symbol != head:
                yield f"{first} {rest}".rstrip()
            elif rest:
                yield f"{first} ({rest} & {self.test})"
            if symbol not in self.empty:
                break
