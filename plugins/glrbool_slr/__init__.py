"""The `slr` table (Okhotin 2006, section 3): reduce on the PFOLLOW set of the conjunct's head.

PFOLLOW is the paper's FOLLOW set for Boolean grammars. It does not depend on the state, so states
are built only when the input reaches them.
"""

from glrbool import hookimpl
from glrbool.plugin import Automaton, Grid, Lookahead, Lookaheads, Report, Table


def slr(automaton: Automaton, k: int) -> Table:
    sets = Lookaheads(automaton.grammar, k)

    def details() -> Report:
        heads = automaton.grammar.nonterminals
        first = {head: sorted(sets.first([head])) for head in heads}
        follow = {head: sorted(sets.follow(head)) for head in heads}
        rows = [[head, _spell(first[head]), _spell(follow[head])] for head in heads]
        grid = Grid("PFIRST and PFOLLOW", ["", "PFIRST", "PFOLLOW"], rows)
        return Report(f"The sets of SLR({k})", {"pfirst": first, "pfollow": follow}, [grid])

    return Table(
        automaton,
        lambda state, conjunct: sets.follow(conjunct.head),
        k=k,
        title=f"SLR({k})",
        details=details,
    )


def _spell(strings: list[Lookahead]) -> str:
    return ", ".join(" ".join(string) or '""' for string in strings)


@hookimpl
def glrbool_tables() -> dict[str, object]:
    return {"slr": slr}
