"""Finds what is still open at a rejection: a bracket, a keyword, a string or a comment."""

import re
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count, product
from typing import NamedTuple

from glrbool.runtime.explain.expectation import Expectation, OpenItem, awaiting, nodes_under
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.source import end_of_line
from glrbool.runtime.syntax import Syntax, TerminalSpec

_MOST_OPEN_ITEMS = 400  # the search for an opener gives up after this many
_LATEST_ARCS = 4  # an unfinished token is sought at the start of each of these last arcs
_NEARBY = 300  # characters: how far back a token may start, and how much of it is tried first
_MIRROR = str.maketrans("([{<>}])", ")]}><{[(")


class Unfinished(NamedTuple):
    """A token or a comment at `offset` that would match if `closer` were added."""

    offset: int
    name: str
    closer: str


def find_opener(
    syntax: Syntax, scanner: Scanner, expectation: Expectation
) -> tuple[int, int] | None:
    """The span of the latest bracket or keyword whose rule still lacks its closing counterpart."""
    order, seen, best = count(), set(), (-1, 0)
    queue: list[tuple[int, int, OpenItem, bool]] = []

    def offer(items: Iterator[OpenItem], lacks_word: bool) -> None:
        for item in items:
            if (item, lacks_word) not in seen:
                seen.add((item, lacks_word))
                heappush(queue, (-item.node.position, next(order), item, lacks_word))

    for node, terminal in expectation.arcs():
        offer(awaiting(syntax, node, terminal), False)
    looked_at = 0
    while queue and -queue[0][0] > best[0]:
        _, _, (conjunct, dot, node), lacks_word = heappop(queue)
        head, body = syntax.spec.conjuncts[conjunct]
        texts = [_literal_text(syntax, symbol) for symbol in body]
        beyond_a_rule = max(dot, [*texts, ""].index(""))
        lacks_word |= any(texts[:dot]) and any(map(_is_keyword, texts[beyond_a_rule:]))
        index = _opening_index(texts, dot, lacks_word)
        nodes = nodes_under(node, dot - (index or 0))
        looked_at += len(nodes) * (node.position < expectation.position)
        if looked_at > _MOST_OPEN_ITEMS:
            return None
        for origin in nodes:
            if index is None:
                offer(awaiting(syntax, origin, head), lacks_word)
            else:
                best = max(best, (origin.position, len(texts[index])))
    return (scanner.offset(best[0]), scanner.offset(best[0]) + best[1]) if best[1] else None


def _literal_text(syntax: Syntax, symbol: int) -> str:
    """The text of a literal, or of a rule that is only a literal, as ANTLR's tokens often are.

    It is "" for any other symbol.
    """
    rules = syntax.rules_of.get(symbol, ())
    if len(rules) == 1 and len(body := syntax.bodies[syntax.rules[rules[0]].positive[0]]) == 1:
        (symbol,) = body
    terminals = syntax.spec.terminals[symbol : symbol + 1]
    return "".join(each.samples[0] for each in terminals if each.length)


def _is_keyword(text: str) -> bool:
    return len(text) > 1 and text[0].isalpha()


def _opening_index(texts: list[str], dot: int, lacks_word: bool) -> int | None:
    """The index of the literal before the dot that a literal after the dot would close.

    `texts` has the `_literal_text` of each symbol of a conjunct. `lacks_word` says that a closing
    keyword, such as `end`, is still to come.
    """
    for index in reversed(range(dot)):
        for bracket in re.findall(r"[(\[{<\"'`]", texts[index]):
            closing = [bracket.translate(_MIRROR) in text for text in texts]
            is_opening = not any(closing[:index]) or bracket in "([{<"
            if is_opening and any(closing[dot:]) and not any(closing[index + 1 : dot]):
                return index
    return next((n for n in range(dot) if lacks_word and _is_keyword(texts[n])), None)


def find_unfinished(scanner: Scanner, expectation: Expectation) -> Unfinished | None:
    """A string, comment or similar token that starts near the error and is never closed.

    It may start a little before the error position, if its first characters parsed as other tokens.
    """
    if scanner.source.words is not None:
        return None
    lexicon, text, error_offset = (
        scanner.lexicon,
        scanner.text,
        scanner.offset(expectation.position),
    )
    for offset in map(scanner.offset, _latest_positions(expectation)):
        if offset == len(text) or text[offset].isalnum() or error_offset - offset > _NEARBY:
            continue
        terminals = [lexicon.terminals[number] for number in lexicon.starting_with(text[offset])]
        ignored = [each for each in lexicon.ignore if lexicon.opens(each, text[offset])]
        for each in ignored + terminals:
            if closer := _closer(scanner, each, offset, error_offset):
                name = each.display_name
                if name.startswith("/"):
                    name = "comment" if each in ignored else "token"
                return Unfinished(offset, name, closer)
    return None


def _latest_positions(expectation: Expectation) -> list[int]:
    """The error position and the last few positions before it on the stack, earliest first."""
    positions, nodes = (
        [expectation.position],
        {node for top in expectation.shifted for node in top.below},
    )
    seen = set(nodes)
    while nodes and len(positions) <= _LATEST_ARCS:
        latest = {node for node in nodes if node.position == positions[0]}
        fresh = set().union(*(node.below for node in latest)) - seen
        seen |= fresh
        nodes = nodes - latest | fresh
        if not latest:
            positions.insert(0, max(node.position for node in nodes))
    return positions


def _closer(scanner: Scanner, terminal: TerminalSpec, offset: int, error_offset: int) -> str:
    """The text that would complete a match of `terminal` from `offset`, or "".

    The guesses are the endings of the terminal's samples, and the mirror image of the text at
    `offset`, such as `*/` for `/*`.
    """
    lexicon, text = scanner.lexicon, scanner.text
    if terminal.length or terminal.single or terminal.role in ("gap", "dependent"):
        return ""
    match = lexicon.matcher(terminal)
    if (found := match(text, offset)) and found.end() > offset:
        return ""
    guesses = [each[-size:] for each in lexicon.samples(terminal) for size in range(1, len(each))]
    guesses += [text[offset : offset + size][::-1].translate(_MIRROR) for size in range(1, 9)]
    for end in dict.fromkeys([end_of_line(text, error_offset), len(text)]):
        for filler, closer in product(("x", ""), dict.fromkeys(guesses)):  # `/**` needs `*/`
            if any(map(str.isalnum, closer)):
                continue
            for each in dict.fromkeys([min(end, offset + 2 * _NEARBY), end]):
                found = match(text[offset:each] + filler + closer, 0)
                taken = found.end() + offset - each - len(filler) if found else 0
                if not (closer := closer[: max(0, taken)]):
                    break
            else:
                return closer
    return ""
