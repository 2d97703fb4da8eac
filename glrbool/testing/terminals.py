"""The reference for the scanners: what terminals match in a text, and what is skipped.

It follows the section "Tokens" of docs/notation.md, and shares no code with the scanners.
"""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from glrbool.grammar.model import Grammar, Terminal
from glrbool.testing.dependent import as_written

_NEWLINE, _INDENT, _DEDENT = range(3)  # their order in the arguments of `%indent`


class CutToken(NamedTuple):
    """One token of a cut text, with all the terminals that match it.

    A token without terminals stands for an error: nothing in a grammar can match it.
    """

    terminals: set[str]
    start: int
    end: int


class Matching:
    """Matches one grammar's terminals and ignored text against one text.

    `longest_match(name, offset)` must give the end of the longest match of a `%token` or an ignored
    rule at that offset, since matching a rule takes a parser.
    """

    def __init__(
        self, grammar: Grammar, text: str, longest_match: Callable[[str, int], int]
    ) -> None:
        self._grammar = grammar
        self._lexis = grammar.lexis
        self._text = text
        self._longest_match = longest_match

    def end(self, symbol: str, start: int, lexical: bool = False) -> int:
        """The end of a terminal's match at `start`, or `start` itself if it does not match.

        `lexical` says that the terminal is in a `%lexical` rule, where `%word` does not apply.
        """
        if symbol in self._lexis.layout:
            return start
        if symbol in self._grammar.terminals and self._grammar.terminals[symbol].dependence:
            return start  # it matches only as a part of its sequence: see dependent.py
        if symbol in self._grammar.nonterminals:
            return self._longest_match(symbol, start)
        return self._pattern_end(self._grammar.terminals[symbol], start, lexical)

    def _pattern_end(self, terminal: Terminal, start: int, lexical: bool) -> int:
        """The same as `end`, for a literal or a regex, under `%caseless` and `%word`."""
        caseless, word = self._lexis.caseless, self._lexis.word
        is_listed = caseless is not None and (not caseless or terminal.spelling in caseless)
        flags = re.IGNORECASE if terminal.text and is_listed else 0
        flags |= re.ASCII if self._lexis.reads_bytes else 0
        if not (found := re.compile(terminal.pattern, flags).match(self._text, start)):
            return start
        if terminal.text and word and not lexical:
            boundary = terminal.text[-1], self._text[found.end() : found.end() + 1]
            if all(re.match(word.pattern, character) for character in boundary):
                return start
        return found.end()

    def _ignored_end(self, offset: int) -> int:
        """The end of the longest single `%ignore` match at `offset`, or `offset` itself."""
        ends = [self._pattern_end(each, offset, False) for each in self._grammar.ignore]
        ends += [self._longest_match(name, offset) for name in self._lexis.ignored]
        return max(ends, default=offset)

    def skip(self, offset: int) -> int:
        """The first position at or after `offset` where nothing more is ignored.

        Under `%longest` this is always `offset`, because `cut` has already dropped ignored text.
        """
        while not self._lexis.longest and (end := self._ignored_end(offset)) > offset:
            offset = end
        return offset

    def cut(self, rivals: Collection[str]) -> list[CutToken]:
        """Cut the text into tokens as `%longest` does, and add the layout tokens of `%indent`.

        `rivals` are the terminals that compete for the longest match.
        """
        text, has_layout = self._text, bool(self._lexis.layout)
        brackets = [each.spelling for each in self._lexis.brackets]
        tokens: list[CutToken] = []
        levels, depth = [""], 0  # the margins of the open blocks, and the number of open brackets
        # The current line's indentation until the line has a token, and None after that.
        margin = self._margin(0) if has_layout else None
        offset = len(margin or "")
        while offset < len(text):
            ends = {each: self.end(each, offset) for each in rivals}
            end = max(ends.values(), default=offset)
            if self._ignored_end(offset) > end:
                piece = text[offset : self._ignored_end(offset)]
                kept = piece.rstrip(" \t")
                if margin is not None and kept.endswith(("\n", "\f")) and piece[0] != "\\":
                    margin = self._margin(offset + len(kept))
                    piece = kept + margin
                offset += len(piece)
            elif end == offset and has_layout and text.startswith(("\n", "\r\n"), offset):
                offset = text.index("\n", offset) + 1
                if not depth:
                    if margin is None:
                        tokens.append(self._after_last_token(_NEWLINE, tokens))
                    margin = self._margin(offset)
                offset += len(self._margin(offset))
            else:
                if margin is not None:
                    tokens += self._indentation_tokens(margin, levels, offset, tokens)
                    margin = None
                tied = {each for each in rivals if ends[each] == end > offset}
                tokens.append(CutToken(tied, offset, offset := max(end, offset + 1)))
                if not tied.isdisjoint(brackets[::2]):
                    depth += 1
                if not tied.isdisjoint(brackets[1::2]):
                    depth = max(0, depth - 1)
        if has_layout and margin is None:
            tokens.append(self._after_last_token(_NEWLINE, tokens))
        if has_layout and tokens and self._lexis.layout[_NEWLINE] not in self._last_terminals():
            tokens.pop()
        return tokens + [self._after_last_token(_DEDENT, tokens) for _ in levels[1:]]

    def _last_terminals(self) -> set[str]:
        """What a text of the start symbol can end in, Dedents aside, by its positive conjuncts.

        Each item is the name of Newline, "other" for any other terminal, or "" for none at all.
        """
        newline, _, dedent = self._lexis.layout
        rules = [rule for rule in self._grammar.rules if rule.head not in self._lexis.layout]
        rules = [rule for rule in rules if rule.head not in self._lexis.tokens]
        last: dict[str, set[str]] = {rule.head: set() for rule in rules}
        last |= {newline: {newline}, dedent: {""}}

        def of_body(body: tuple[str, ...]) -> set[str]:
            found, fields = {""}, dict[str, set[str]]()
            for each in as_written(self._grammar, body):
                ends = {""} if each.look else last.get(each.symbol, {"other"})
                if each.symbol.startswith("="):  # it is empty only if its field is
                    ends = fields.get(each.symbol[1:], ends)
                fields |= dict.fromkeys(each.binds, ends)
                found = {own or earlier for earlier in found for own in ends}
            return found

        size = -1
        while size < (size := sum(map(len, last.values()))):
            for rule in rules:
                last[rule.head] |= set.intersection(*(of_body(c.body) for c in rule.positive))
        return last.get(self._grammar.start, set())

    def _margin(self, offset: int) -> str:
        """The spaces and tabs at `offset`."""
        rest = self._text[offset:]
        return rest[: len(rest) - len(rest.lstrip(" \t"))]

    def _after_last_token(self, index: int, tokens: list[CutToken]) -> CutToken:
        """A Newline or a Dedent. It has no text, and stands at the end of the last token."""
        return CutToken({self._lexis.layout[index]}, tokens[-1].end, tokens[-1].end)

    def _indentation_tokens(
        self, margin: str, levels: list[str], offset: int, tokens: list[CutToken]
    ) -> list[CutToken]:
        """The Indent or the Dedents before a line's first token. This also updates `levels`."""
        if margin in levels:
            closed = levels[levels.index(margin) + 1 :]
            del levels[levels.index(margin) + 1 :]
            return [self._after_last_token(_DEDENT, tokens) for _ in closed]
        if not margin.startswith(levels[-1]):  # neither an open level nor a deeper one
            return [CutToken(set(), offset, offset)]
        levels.append(margin)
        return [CutToken({self._lexis.layout[_INDENT]}, offset, offset)]
