"""What Algorithm θ is given: the productions, N and Σ, and the sets Q and R of Definition 11."""

from collections.abc import Iterator
from dataclasses import dataclass

from glrbool.plugin import checkpoint
from glrbool_semi_ll2.productions import END, Production


@dataclass(frozen=True)
class Symbols:
    productions: list[Production]
    nonterminals: frozenset[str]
    terminals: frozenset[str]  # with END
    empty: dict[str, set[int]]  # Q: the productions by which a nonterminal derives ε, if any
    single: dict[str, dict[int, set[str]]]  # R: the lone terminals that it derives, by production

    def leading(self, body: tuple[str, ...], after: int = 0) -> Iterator[tuple[int, str]]:
        """The symbols after a position, with their positions, up to the first non-nullable."""
        for position in range(after + 1, len(body) + 1):
            yield position, body[position - 1]
            if body[position - 1] not in self.empty:
                return

    def trailing(self, body: tuple[str, ...]) -> Iterator[tuple[int, str]]:
        """The symbols from the end, with their positions, back to the first non-nullable."""
        for position, symbol in self.leading(body[::-1]):
            yield len(body) + 1 - position, symbol

    def alone(self, symbol: str) -> set[str]:
        """Each terminal `a` such that the symbol derives the string of just `a`."""
        if symbol in self.terminals:
            return {symbol}
        return set[str]().union(*self.single.get(symbol, {}).values())


def find_symbols(productions: list[Production]) -> Symbols:
    users: dict[str, list[Production]] = {END: []}
    for production in productions:
        for symbol in production.body:
            users.setdefault(symbol, []).append(production)
    nonterminals = frozenset(production.head for production in productions)
    symbols = Symbols(productions, nonterminals, frozenset(users.keys() - nonterminals), {}, {})
    queue = {production.number: production for production in productions}
    while queue:
        checkpoint()
        number, production = queue.popitem()
        head, body = production.head, production.body
        non_nullable = [symbol for symbol in body if symbol not in symbols.empty]
        if len(non_nullable) > 1:
            continue
        before = head in symbols.empty, symbols.alone(head)
        if not non_nullable:
            symbols.empty.setdefault(head, set()).add(number)
        if lone := set[str]().union(*map(symbols.alone, non_nullable or body)):
            symbols.single.setdefault(head, {})[number] = lone
        if before != (head in symbols.empty, symbols.alone(head)):
            queue.update((user.number, user) for user in users.get(head, ()))
    return symbols
