"""The `lr1` table: Knuth's canonical LR(1), over positive and negative conjuncts alike.

An LR(1) state is an LR(0) state (its *core*) with a *tag*: the set of look-aheads for each of the
core's kernel items, in their order. States are built only when the input reaches them.
"""

from functools import cache, lru_cache

from glrbool import hookimpl
from glrbool.plugin import Automaton, Conjunct, Item, Lookahead, Lookaheads, Table, checkpoint

Following = frozenset[Lookahead]
Tag = tuple[Following, ...]

_END: Following = frozenset([()])


def lr1(cores: Automaton, k: int) -> Table:
    conjuncts = cores.grammar.conjuncts
    first = cache(Lookaheads(cores.grammar, 1).first)
    kernel = cache(cores.kernel)

    @cache
    def first_before(rest: tuple[str, ...], following: Following) -> Following:
        """The terminals that can start `rest` when one of `following` comes after it."""
        starts = first(rest)
        return starts - _END | following if () in starts else starts

    @lru_cache(maxsize=1024)
    def predictions(core: int, tag: Tag) -> dict[str, Following]:
        """What may follow each nonterminal that the state predicts."""
        found = dict.fromkeys(cores.predicted(core), Following())
        work = [(item.rest, following) for item, following in zip(kernel(core), tag, strict=True)]
        while work:
            checkpoint()
            rest, following = work.pop()
            if rest and rest[0] in found:
                head = rest[0]
                if not (gained := first_before(rest[1:], following)) <= found[head]:
                    found[head] |= gained
                    work += [(conjunct.body, found[head]) for conjunct in conjuncts[head]]
        return found

    def item_lookaheads(core: int, tag: Tag, item: Item) -> Following:
        if item.dot == 0 and item.conjunct != cores.start:
            return predictions(core, tag)[item.conjunct.head]
        return tag[kernel(core).index(item)]

    def successors(core: int, tag: Tag) -> dict[str, Tag]:
        """The tag of the state that each symbol leads to."""
        return {
            symbol: tuple(item_lookaheads(core, tag, Item(c, dot - 1)) for c, dot in kernel(target))
            for symbol, target in cores.transitions(core).items()
        }

    automaton = cores.split((_END,), successors)

    def lookaheads(state: int, conjunct: Conjunct) -> Following:
        return item_lookaheads(*automaton.origin(state), Item(conjunct, len(conjunct.body)))

    return Table(automaton, lookaheads, title="LR(1)")


@hookimpl
def glrbool_tables() -> dict[str, object]:
    return {"lr1": lr1}
