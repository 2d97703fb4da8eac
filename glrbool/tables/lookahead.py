"""From a grammar to its look-ahead sets PFIRST and PFOLLOW (Okhotin 2006, Algorithms 1 and 2).

The algorithms are adapted to terminals that may match the same text. A look-ahead is a tuple of k
terminals, or of fewer if the input ends after them. Inside this module a set of look-aheads is an
integer, and each look-ahead is given a bit when it is first seen.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from threading import RLock

from glrbool.grammar.model import Grammar, Rule
from glrbool.runtime.errors import LimitError
from glrbool.runtime.limits import checkpoint

Lookahead = tuple[str, ...]

_EMPTY_STRING = 1  # the set that holds just ()
_MAX_LOOKAHEADS = 500_000


class Lookaheads:
    """The sets PFIRST and PFOLLOW of a grammar, for look-aheads of `k` terminals.

    They are supersets of FIRST_k and FOLLOW_k, which cannot be computed exactly for a grammar with
    conjunction. A look-ahead is a tuple of terminals. If it is shorter than `k`, the text ends
    after it. Raises `LimitError` if `k` gives the grammar too many look-aheads.
    """

    def __init__(self, grammar: Grammar, k: int) -> None:
        self._grammar = grammar
        self._k = k
        self._lock = RLock()
        self._strings: list[Lookahead] = [()]
        self._bits: dict[Lookahead, int] = {(): 0}
        self._short = _EMPTY_STRING  # the set of all known look-aheads that are shorter than k
        self._products: dict[tuple[int, int], int] = {}
        self._overlaps: dict[tuple[str, str], bool] = {}
        self._sets: dict[int, frozenset[Lookahead]] = {}
        self._first = {symbol: self._encode([(symbol,)]) for symbol in grammar.terminals}
        self._first.update(dict.fromkeys(grammar.nonterminals, 0))
        self._solve_first()

    def first(self, symbols: Iterable[str], head: str | None = None) -> frozenset[Lookahead]:
        """PFIRST: the look-aheads with which a text that matches `symbols` may start.

        If the nonterminal `head` is given, that text is continued by whatever may follow `head`.
        """
        with self._lock:
            bits = self._first_of_sequence(symbols)
            return self._as_frozenset(
                bits if head is None else self._concatenate(bits, self._follow[head])
            )

    def follow(self, nonterminal: str) -> frozenset[Lookahead]:
        """PFOLLOW: the look-aheads that may come after a nonterminal."""
        return self.first((), nonterminal)

    def _as_frozenset(self, bits: int) -> frozenset[Lookahead]:
        if bits not in self._sets:
            self._sets[bits] = frozenset(self._decode(bits))
        return self._sets[bits]

    def _encode(self, strings: Iterable[Lookahead]) -> int:
        numbers = []
        for string in strings:
            if string not in self._bits:
                if len(self._strings) >= _MAX_LOOKAHEADS:
                    raise LimitError(
                        f"k = {self._k} gives this grammar over {_MAX_LOOKAHEADS:,} look-aheads; "
                        "use a smaller k, which gives the same answers"
                    )._blaming("k")
                self._bits[string] = len(self._strings)
                self._short |= (len(string) < self._k) << len(self._strings)
                self._strings.append(string)
            numbers.append(self._bits[string])
        flags = bytearray(max(numbers, default=0) // 8 + 1)
        for number in numbers:
            flags[number >> 3] |= 1 << (number & 7)
        return int.from_bytes(flags, "little")

    def _decode(self, bits: int) -> Iterator[Lookahead]:
        digits = f"{bits:b}"[::-1]
        number = digits.find("1")
        while number >= 0:
            yield self._strings[number]
            number = digits.find("1", number + 1)

    def _concatenate(self, left: int, right: int) -> int:
        """Each look-ahead of `left` followed by each of `right`, cut to k terminals."""
        if not right:
            return 0
        short = left & self._short
        joined = left ^ short | (right if left & _EMPTY_STRING else 0)
        if short > _EMPTY_STRING:
            if (short, right) not in self._products:
                self._products[short, right] = self._encode(self._lengthened(short, right))
            joined |= self._products[short, right]
        return joined

    def _lengthened(self, short: int, right: int) -> Iterator[Lookahead]:
        """The concatenations for the look-aheads in `short`, except for the empty look-ahead."""
        tails = list(self._decode(right))
        prefixes = {
            n: dict.fromkeys(tail[: self._k - n] for tail in tails) for n in range(1, self._k)
        }
        for string in self._decode(short & ~_EMPTY_STRING):
            checkpoint()
            yield from (string + tail for tail in prefixes[len(string)])

    def _first_of_sequence(self, symbols: Iterable[str]) -> int:
        bits = _EMPTY_STRING
        for symbol in symbols:
            bits = self._concatenate(bits, self._first[symbol])
        return bits

    def _solve_first(self) -> None:
        rules = self._grammar.rules
        users: dict[str, dict[int, None]] = {}
        for number, rule in enumerate(rules):
            for conjunct in rule.positive:
                for symbol in conjunct.body:
                    users.setdefault(symbol, {})[number] = None
        queue = deque(reversed(range(len(rules))))
        queued = set(queue)
        while queue:
            checkpoint()
            queued.remove(number := queue.popleft())
            head = rules[number].head
            if gained := self._first_of_rule(rules[number]) & ~self._first[head]:
                self._first[head] |= gained
                queue += [user for user in users.get(head, ()) if user not in queued]
                queued.update(users.get(head, ()))

    def _first_of_rule(self, rule: Rule) -> int:
        """PFIRST of a rule, from the current sets of its positive conjuncts.

        The paper intersects the conjuncts' sets. That would lose look-aheads here, because
        different terminals may match the same text, as in `"a" & /[a-z]/`. So a look-ahead of the
        first conjunct is dropped only if another conjunct has no look-ahead that may agree with it.
        """
        bits, *others = (self._first_of_sequence(conjunct.body) for conjunct in rule.positive)
        for other in others:
            other_strings = list(self._decode(other))
            unshared = self._decode(bits & ~other)
            kept = (s for s in unshared if any(self._may_agree(s, each) for each in other_strings))
            bits = bits & other | self._encode(kept)
        return bits & ~_EMPTY_STRING if rule.needs_text else bits

    def _may_agree(self, one: Lookahead, other: Lookahead) -> bool:
        """Whether two look-aheads may describe the same text.

        Only the first pair of different terminals can be compared. Those two may match texts of
        different lengths, so the terminals after them need not start at the same offset.
        """
        checkpoint()
        for left, right in zip(one, other, strict=False):
            if left != right:
                return self._overlap(left, right)
            if self._grammar.terminals[left].steps:  # its two uses may have different fields
                return True
        return len(one) == len(other)

    def _overlap(self, left: str, right: str) -> bool:
        """Whether matches of two terminals can start with the same character."""
        if (left, right) not in self._overlaps:
            one, other = (self._grammar.terminals[each].first_set for each in (left, right))
            self._overlaps[left, right] = not one.isdisjoint(other)
        return self._overlaps[left, right]

    @cached_property
    def _follow(self) -> dict[str, int]:
        grammar = self._grammar
        # rests[A][B] is PFIRST of all that comes after B in the conjuncts of A.
        rests: dict[str, dict[str, int]] = {head: {} for head in grammar.nonterminals}
        for head, conjuncts in grammar.conjuncts.items():
            for conjunct in conjuncts:
                rest = _EMPTY_STRING
                for symbol in reversed(conjunct.body):
                    if symbol in rests:
                        rests[head][symbol] = rests[head].get(symbol, 0) | rest
                    rest = self._concatenate(self._first[symbol], rest)
        follow = dict.fromkeys(grammar.nonterminals, 0)
        follow[grammar.start] = _EMPTY_STRING
        queue = {grammar.start: None}
        while queue:
            checkpoint()
            del queue[head := next(iter(queue))]
            for symbol, rest in rests[head].items():
                if gained := self._concatenate(rest, follow[head]) & ~follow[symbol]:
                    follow[symbol] |= gained
                    queue[symbol] = None
        return follow
