"""From the `%left`, `%right`, ... lines of all the files to the grammar's levels of precedence.

A level holds for the whole grammar, unless the files disagree: see `level_owners`. Then the level
that the root file sees stays as it is written, and any other is limited to the rules that take it:

    a.bg:    A -> A "+" A | "a"     %left "+"
    b.bg:    B -> B "+" B | "b"     %right "+"
    linked:  %left "+"              %right "+" within B
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from glrbool.diagnostics import Place, suggest
from glrbool.grammar.level_scopes import WITHIN, scoped_member
from glrbool.grammar.model import Level
from glrbool.linking.assembly import Assembly
from glrbool.linking.draft import Draft, DraftLevel, Span
from glrbool.linking.expansion import Expansion
from glrbool.linking.faults import Faults
from glrbool.linking.level_owners import nearest_ranking, ruling_files
from glrbool.runtime.excerpts import quote


class _Member(NamedTuple):
    """A terminal, token or label, as one file has put it in a level."""

    symbol: str
    rule: str  # the rule after `within`, or ""
    draft: Draft
    place: Place


def link_levels(
    root: Draft, expansion: Expansion, assembly: Assembly, faults: Faults
) -> tuple[Level, ...]:
    """The levels, loosest first. A token or a label that no rule in use has is left out."""
    linker = _LevelLinker(root, expansion, assembly, faults)
    written = [(kind, linker.members(draft, each)) for draft, (kind, each) in _in_order(root)]
    levels = []
    for associativity, members in written:
        texts = {text: member.place for member in members for text in linker.texts(member)}
        if texts:
            levels.append(Level(associativity, tuple(texts)))
            assembly.places[str(levels[-1])] = next(iter(texts.values()))
    return tuple(levels)


class _LevelLinker:
    def __init__(
        self, root: Draft, expansion: Expansion, assembly: Assembly, faults: Faults
    ) -> None:
        self._root = root
        self._expansion = expansion
        self._assembly = assembly
        self._faults = faults
        definitions = (each for draft in root.files() for each in draft.definitions.values())
        self._labels = {a.label for each in definitions for a in each.alternatives if a.label}
        self._used = {rule.label for block in assembly.rules.values() for rule in block.values()}
        self._tokens = {
            expansion.names.find(draft, symbol)
            for draft in root.files()
            for each in draft.directives
            if each.name == "%token"
            for symbol, _ in each.arguments
        }
        self._ranked: dict[tuple[str, str], dict[Draft, Place]] = {}  # by symbol and rule

    def members(self, draft: Draft, written: Sequence[tuple[str, Span]]) -> list[_Member]:
        """The members of one line. Each that is faulty is reported and left out."""
        members, rest = [], list(reversed(written))
        while rest:
            name, span = rest.pop()
            place, rules = Place(draft.source, *span), [""]
            if rest[1:] and self._is_within(draft, rest[-1][0], rest[-2][0]):
                rest.pop()
                rules = self._rules_named(draft, *rest.pop())
            if symbol := self._resolved(draft, name, place):
                members += [_Member(symbol, rule, draft, place) for rule in rules]
        return list(filter(self._is_new, members))

    def _is_within(self, draft: Draft, word: str, following: str) -> bool:
        """The word is not reserved: a grammar may have a label or a token called `within`."""
        is_member = (self._is_member(draft, name) for name in (word, following))
        return word == WITHIN and not all(is_member)

    def _is_member(self, draft: Draft, name: str) -> bool:
        return name in draft.terminals or name in self._labels or self._is_token(draft, name)

    def _is_token(self, draft: Draft, name: str) -> bool:
        target = self._expansion.names.find(draft, name)
        return target is not None and target in self._tokens

    def _rules_named(self, draft: Draft, name: str, span: Span) -> list[str]:
        """The rules in use that a name stands for. A template has one for each instance."""
        target = self._expansion.names.find(draft, name)
        if target is None:
            help = self._expansion.hint(draft, name) or f"after `{WITHIN}`, name a rule"
            place = Place(draft.source, *span)
            self._faults.error(place, f"{name} has no rule", help, "undefined-name")
        return [head for (each, _), head in self._expansion.made.items() if each == target]

    def _resolved(self, draft: Draft, name: str, place: Place) -> str:
        """The grammar's symbol or label for a name. It is "" if no rule in use has it."""
        if name in draft.terminals:
            self._expansion.terminal(draft, name)
            return name
        if (target := self._expansion.names.find(draft, name)) and target in self._tokens:
            return self._expansion.made.get((target, ()), "")
        if name not in self._labels:
            help = suggest(name, self._labels) or (
                f"end an alternative with `=> {name}`, or write {quote(name)} for that text"
            )
            message = f"no alternative has the label {name}"
            self._faults.error(place, message, help, "bad-precedence")
        return name if name in self._used else ""

    def _is_new(self, member: _Member) -> bool:
        """Record a member. Each file may rank a symbol once, and only one may `within` a rule."""
        symbol, rule, draft, place = member
        earlier = self._ranked.setdefault((symbol, rule), {})
        if first := next(iter(earlier.values()), None) if rule else earlier.get(draft):
            related = [] if first.source is place.source else [(first, "the first")]
            message = f"{scoped_member(symbol, rule) if rule else symbol} already has a precedence"
            self._faults.error(place, message, "keep one of the two", "bad-precedence", related)
            return False
        earlier[draft] = place
        return True

    def texts(self, member: _Member) -> list[str]:
        """What stands for a member in its `Level`. Call this once all the members are known."""
        symbol, rule, draft, _ = member
        if rule:
            return [scoped_member(symbol, rule)]
        ruling = self._ruling.get(symbol, {})
        is_nearest = nearest_ranking(self._root, self._ranked[symbol, ""]) is draft
        if is_nearest and None not in ruling.values():
            return [symbol]
        heads = (head for head, file in ruling.items() if file is draft)
        return [scoped_member(symbol, h) for h in heads if (symbol, h) not in self._ranked]

    @cached_property
    def _ruling(self) -> dict[str, dict[str, Draft | None]]:
        """Whose level holds for each symbol in each rule. Empty if only one file has levels."""
        ranking = {symbol: files for (symbol, rule), files in self._ranked.items() if not rule}
        if len(set().union(*ranking.values())) < 2:
            return {}
        return ruling_files(ranking, self._expansion, self._assembly, self._tokens)


def _in_order(root: Draft) -> Iterator[tuple[Draft, DraftLevel]]:
    """The levels of all the files. Those of an imported file stand at its first `%import`."""
    seen = {root}
    stack: list[Draft | tuple[Draft, DraftLevel]] = [root]
    while stack:
        item = stack.pop()
        if not isinstance(item, Draft):
            yield item
            continue
        entries: list[Draft | tuple[Draft, DraftLevel]] = [(item, each) for each in item.levels]
        for written, draft in reversed(list(zip(item.imports, item.imported, strict=False))):
            if draft.importer is item and draft not in seen:
                seen.add(draft)
                entries.insert(written.levels_before, draft)
        stack += reversed(entries + item.opened)
