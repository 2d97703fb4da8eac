"""Which rule a name means, among files that import one another."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from glrbool.linking.draft import Definition, Draft, Reference


class Target(NamedTuple):
    draft: Draft
    name: str

    @property
    def definition(self) -> Definition:
        return self.draft.definitions[self.name]


class Names:
    def __init__(self) -> None:
        self.find = cache(self._find)
        self.elsewhere = cache(self._elsewhere)
        self._folded = cache(_folded)

    def _find(self, draft: Draft, name: str) -> Target | None:
        """A file's own rule, or else another's."""
        if name not in draft.definitions:
            return self.elsewhere(draft, name)
        own = Target(draft, name)
        lender = _borrowed_name(own)
        return (lender and self.elsewhere(draft, lender)) or own

    def _elsewhere(self, draft: Draft, name: str) -> Target | None:
        """The nearest rule of another file, with the exact spelling if any has that."""
        others = list(neighbours(draft))
        found = [Target(other, name) for other in others if name in other.definitions]
        for other in others:
            if draft.ignores_case or other.ignores_case:
                found += (Target(other, each) for each in self._folded(other).get(name.upper(), ()))
        return next((each for each in found if not _borrowed_name(each)), None)

    def extensions(self, root: Draft) -> dict[Target, list[Target]]:
        """For a rule, those of other files that add alternatives to it."""
        found: dict[Target, list[Target]] = {}
        for draft in root.files():
            for name, definition in draft.definitions.items():
                if definition.extends and (base := self.elsewhere(draft, name)):
                    found.setdefault(base, []).append(Target(draft, name))
        return found


def neighbours(draft: Draft) -> Iterator[Draft]:
    """A file's imports; then its importer and that one's imports, and so on up."""
    seen = {draft}
    level: Draft | None = draft
    while level:
        yield from (each for each in level.files() if each not in seen)
        seen.update(level.files())
        level = level.importer


def _folded(draft: Draft) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in draft.definitions:
        found.setdefault(name.upper(), []).append(name)
    return found


def _borrowed_name(target: Target) -> str:
    """The name in a rule that only says it is defined elsewhere: `host = <host, see RFC 3986>`."""
    if target.definition.extends:
        return target.name
    symbols = [s for each in target.definition.alternatives for t in each.terms for s in t.symbols]
    part = target.draft.parts.get(symbols[0]) if len(symbols) == 1 else None
    name = part.name if isinstance(part, Reference) else ""
    return name if name.upper() == target.name.upper() else ""
