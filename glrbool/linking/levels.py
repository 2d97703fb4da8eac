"""From the `%left`, `%right`, ... lines of all the files to the grammar's levels of precedence."""

from collections.abc import Iterator

from glrbool.diagnostics import Place, suggest
from glrbool.grammar.model import Level
from glrbool.linking.assembly import Assembly
from glrbool.linking.draft import Draft, DraftLevel
from glrbool.linking.expansion import Expansion
from glrbool.linking.faults import Faults
from glrbool.runtime.excerpts import quote


def link_levels(
    root: Draft, expansion: Expansion, assembly: Assembly, faults: Faults
) -> tuple[Level, ...]:
    """The levels, loosest first. A token or a label that no rule in use has is left out."""
    definitions = (each for draft in root.files() for each in draft.definitions.values())
    labels = {a.label for each in definitions for a in each.alternatives if a.label}
    used = {rule.label for block in assembly.rules.values() for rule in block.values()}
    tokens = {
        expansion.names.find(draft, symbol)
        for draft in root.files()
        for each in draft.directives
        if each.name == "%token"
        for symbol, _ in each.arguments
    }

    def resolved(draft: Draft, member: str, place: Place) -> str:
        if member in draft.terminals:
            expansion.terminal(draft, member)
            return member
        if (target := expansion.names.find(draft, member)) and target in tokens:
            return expansion.made.get((target, ()), "")
        if member in labels:
            return member if member in used else ""
        help = suggest(member, labels) or (
            f"end an alternative with `=> {member}`, or write {quote(member)} for that text"
        )
        faults.error(place, f"no alternative has the label {member}", help, "bad-precedence")
        return member

    ranked: dict[str, Place] = {}
    levels = []
    for draft, (associativity, written) in _in_order(root):
        members = []
        for name, span in written:
            place = Place(draft.source, *span)
            member = resolved(draft, name, place)
            if first := ranked.get(member):
                related = [] if first.source is place.source else [(first, "the first")]
                message = f"{member} already has a precedence"
                faults.error(place, message, "keep one of the two", "bad-precedence", related)
            elif member:
                ranked[member] = place
                members.append(member)
        if members:
            levels.append(Level(associativity, tuple(members)))
            assembly.places[str(levels[-1])] = ranked[members[0]]
    return tuple(levels)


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
