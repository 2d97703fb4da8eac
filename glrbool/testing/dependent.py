"""What `=name`, `X{name}`, `...` and scanners match, straight from docs/notation.md.

This is the part of the definition that reads a sequence from left to right, and remembers the text
of each field. It shares no code with glrbool/dependent/ or with the runtime.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from glrbool.grammar.model import PRIME, Condition, Dependence, Grammar, Rule

Fields = Mapping[str, str]  # the text of each field so far


class Written(NamedTuple):
    """A symbol or a `!`, as the user wrote it in a sequence."""

    symbol: str
    within: int  # the index of the conjunct's symbol that it is, or that it is a part of
    names: tuple[str, ...] = ()  # the fields that it has in the tree, apart from the conjunct's own
    binds: tuple[str, ...] = ()  # the fields that dependent terminals know it by
    look: Condition | None = None
    in_closer: bool = False  # if so, it may use the fields before it even if it is a group


def dependence(grammar: Grammar, symbol: str) -> Dependence | None:
    terminal = grammar.terminals.get(symbol + PRIME)
    return terminal.dependence if terminal else None


def as_written(grammar: Grammar, body: Sequence[str]) -> list[Written]:
    """A conjunct's symbols, without the helpers that stand for a `!` or for a field."""
    found = []
    for index, symbol in enumerate(body):
        rules = grammar.nonterminals.get(symbol, ()) if symbol in grammar.helpers else ()
        looks = [each for rule in rules for each in rule.conditions if each.test == "next"]
        binds = (symbol.partition(":")[0],) if grammar.form(symbol) == "field" else ()
        if not looks and not binds:
            found.append(Written(symbol, index))
            continue
        found += [
            each._replace(binds=binds + each.binds) for each in _inside(grammar, rules[0], index)
        ]
        found += [Written(each.text, index, look=each) for each in looks]
    return found


def _inside(grammar: Grammar, rule: Rule, index: int) -> list[Written]:
    """The symbols of a helper's rule, as parts of the symbol `index` of the sequence around it."""
    names = rule.fields[0] if rule.fields else [()] * len(rule.positive[0].body)
    return [
        each._replace(within=index, names=names[each.within] + each.names)
        for each in as_written(grammar, rule.positive[0].body)
    ]


def alternatives(grammar: Grammar, group: Written) -> list[list[Written]]:
    """The alternatives of a group, each as a run of the sequence around it."""
    return [
        [
            each._replace(names=group.names + each.names, in_closer=True)
            for each in _inside(grammar, rule, group.within)
        ]
        for rule in grammar.nonterminals[group.symbol]
    ]


def depends(grammar: Grammar, symbol: str) -> bool:
    """Whether a symbol is a dependent terminal, or a group that holds one."""
    if dependence(grammar, symbol):
        return True
    is_group = grammar.form(symbol) in ("group", "option", "field")
    rules = grammar.nonterminals[symbol] if is_group else ()
    return any(depends(grammar, each) for rule in rules for each in rule.positive[0].body)


class DependentMatching:
    """Matches dependent terminals in one text that is not cut.

    `terminal_end` gives the end of a terminal or a token at an offset, or the offset itself if it
    does not match. `passes` says whether a `!` holds at an offset.
    """

    def __init__(
        self,
        grammar: Grammar,
        text: str,
        scanners: Mapping[str, Callable[..., Any]],
        terminal_end: Callable[[str, int], int],
        passes: Callable[[Condition, int], bool],
    ) -> None:
        self._grammar, self._text, self._scanners = grammar, text, scanners
        self._terminal_end, self._passes = terminal_end, passes

    def end(self, symbol: str, later: Sequence[Written], start: int, fields: Fields) -> int | None:
        """The end of the one match of a dependent terminal, which `later` follows."""
        form, text = dependence(self._grammar, symbol), self._text
        assert form is not None
        if not all(name in fields for name in form.fields):
            return None  # a closer, when it is tried apart from its sequence
        own = [fields[name] for name in form.fields]
        if form.kind == "same":
            return start + len(own[0]) if text[start:].startswith(own[0]) else None
        if form.kind == "scanner":
            found: int | None = self._scanners[form.argument](text, start, *own)
            return found
        if form.kind == "until":
            ends, closer = range(start, len(text) + 1), self._closer(later)
            return next((end for end in ends if self._follows(closer, end, fields)), None)
        number = _number(own[0], form.argument)
        if number is None or not 0 <= number + form.addend <= len(text):
            return None
        for _ in range(number + form.addend):
            end = max(self._ends(form.item, (), start, fields), default=start)
            if end == start:
                return None
            start = end
        return start

    def _closer(self, later: Sequence[Written]) -> Sequence[Written]:
        if later and later[0].symbol.startswith("("):
            return later[:1]
        for length, each in enumerate(later):
            terminal, form = (
                self._grammar.terminals.get(each.symbol),
                dependence(self._grammar, each.symbol),
            )
            if not ((terminal and terminal.text) or (form and form.kind == "same")):
                return later[:length]
        return later

    def _follows(self, closer: Sequence[Written], start: int, fields: Fields) -> bool:
        if not closer:
            return True
        first, *rest = closer
        if first.look:
            return self._passes(first.look, start) and self._follows(rest, start, fields)
        if self._grammar.form(first.symbol) in ("group", "option") and not first.binds:
            ways = alternatives(self._grammar, first)
            return any(self._follows([*way, *rest], start, fields) for way in ways)
        return any(
            self._follows(
                rest, end, {**fields, **dict.fromkeys(first.binds, self._text[start:end])}
            )
            for end in self._ends(first.symbol, rest, start, fields)
        )

    def _ends(
        self, symbol: str, later: Sequence[Written], start: int, fields: Fields
    ) -> Iterator[int]:
        """Where a terminal of any kind can end."""
        if dependence(self._grammar, symbol):
            end = self.end(symbol, later, start, fields)
            yield from [] if end is None else [end]
            return
        if self._grammar.form(symbol) == "regex":  # `/x*/` means `/x+/?`
            yield start
            symbol += PRIME
        if (end := self._terminal_end(symbol, start)) > start:
            yield end


def _number(field: str, base: str) -> int | None:
    if base in ("decimal", "hex"):
        digits = "[0-9]+" if base == "decimal" else "[0-9a-fA-F]+"
        return int(field, 10 if base == "decimal" else 16) if re.fullmatch(digits, field) else None
    if not field or max(field) > "\xff":
        return None
    return int.from_bytes(field.encode("latin-1"), "big" if base == "be" else "little")
