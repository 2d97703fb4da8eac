"""From a name in one file to the rule that it means, among files that import one another."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from glrbool.linking.draft import Definition, Draft, Reference


class Target(NamedTuple):
    """The definition that a name resolves to: its file, and its name in that file."""

    draft: Draft
    name: str

    @property
    def definition(self) -> Definition:
        return self.draft.definitions[self.name]


class Names:
    """Resolves names, and caches the answers. `find` and `elsewhere` are the cached lookups."""

    def __init__(self) -> None:
        self.find = cache(self._find)
        self.elsewhere = cache(self._elsewhere)
        self._by_upper_case = cache(_by_upper_case)

    def _find(self, draft: Draft, name: str) -> Target | None:
        """The file's own rule of that name, or else the nearest in another file.

        An own rule that only refers to another file's rule gives way to that rule, if there is one.
        """
        if name not in draft.definitions:
            return self.elsewhere(draft, name)
        own = Target(draft, name)
        referred = _referred_name(own)
        return (referred and self.elsewhere(draft, referred)) or own

    def _elsewhere(self, draft: Draft, name: str) -> Target | None:
        """The nearest rule of that name in another file. An exact spelling beats another case."""
        others = list(neighbours(draft))
        found = [Target(other, name) for other in others if name in other.definitions]
        for other in others:
            if draft.ignores_case or other.ignores_case:
                found += (
                    Target(other, each) for each in self._by_upper_case(other).get(name.upper(), ())
                )
        return next((each for each in found if not _referred_name(each)), None)

    def extensions(self, root: Draft) -> dict[Target, list[Target]]:
        """For each rule, the definitions in other files that extend it, as ABNF's `=/` does."""
        found: dict[Target, list[Target]] = {}
        for draft in root.files():
            for name, definition in draft.definitions.items():
                if definition.extends and (base := self.elsewhere(draft, name)):
                    found.setdefault(base, []).append(Target(draft, name))
        return found


def neighbours(draft: Draft) -> Iterator[Draft]:
    """The other files that a file can see, the nearest first.

    These are its imports, then its importer and the importer's other imports, and so on up.
    """
    seen = {draft}
    level: Draft | None = draft
    while level:
        yield from (each for each in level.files() if each not in seen)
        seen.update(level.files())
        level = level.importer


def _by_upper_case(draft: Draft) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in draft.definitions:
        found.setdefault(name.upper(), []).append(name)
    return found


def _referred_name(target: Target) -> str:
    """The name that a rule refers to, if the rule only says that it is defined elsewhere; or "".

    ABNF writes such a rule as `host = <host, see RFC 3986>`. An extension counts as one too.
    """
    if target.definition.extends:
        return target.name
    symbols = [s for each in target.definition.alternatives for t in each.terms for s in t.symbols]
    part = target.draft.parts.get(symbols[0]) if len(symbols) == 1 else None
    name = part.name if isinstance(part, Reference) else ""
    return name if name.upper() == target.name.upper() else ""
