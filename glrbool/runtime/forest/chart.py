"""The chart: the facts "this symbol matches from start to end" that a parse found.

Trees and counts are read from it. Empty spans are not recorded, since the grammar alone says which
symbols can be empty. Negative conjuncts are not needed either, since `held` records where each
Boolean rule held.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

from glrbool.runtime.forest.ropes import Value
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.syntax import Syntax
from glrbool.runtime.tree import Token

Cuts = tuple[int, ...]  # the positions before, between and after the symbols of a conjunct

_FEW = 4  # up to this many positions are kept in a tuple, a quarter the size of a set


class Chart:
    def __init__(self, syntax: Syntax, scanner: Scanner) -> None:
        self.syntax = syntax
        self.scanner = scanner
        self.held: set[tuple[int, int, int]] = set()  # (rule, start, end) of Boolean rules
        # The finished values from the plain loop, by (symbol, start, end).
        self.values: dict[tuple[int, int, int], Value] = {}
        self.postponed: dict[tuple[int, int], list[Callable[[], None]]] = {}
        # The dicts below have the key `position * size + symbol`. `_ends` maps a start to the
        # symbol's ends, and `_starts` maps an end to its starts. `_text_ends` has the offset at
        # which a terminal's text ends, if ignored text follows it.
        self._size = syntax.size
        self._nullable = syntax.nullable
        self._ends: dict[int, Any] = {}
        self._starts: dict[int, Any] = {}
        self._text_ends: dict[int, int] = {}
        # The same for dependent terminals, which may have several matches from one start. Where two
        # also have one end, this keeps either, and `make_value` corrects it.
        self._dependent_ends: dict[tuple[int, int, int], int] = {}

    def add(self, symbol: int, start: int, end: int) -> None:
        index, near, far = self._ends, start, end
        for _ in 0, 1:
            key = near * self._size + symbol
            known = index.get(key)
            if known is None:
                index[key] = (near, far) if symbol in self._nullable else (far,)
            elif far in known:
                return
            elif type(known) is set:
                known.add(far)
            else:
                index[key] = (*known, far) if len(known) < _FEW else {*known, far}
            index, near, far = self._starts, end, start

    def add_token(self, terminal: int, start: int, text_end: int, end: int) -> None:
        self.add(terminal, start, end)
        if text_end == end:
            return
        if terminal in self.syntax.dependent:
            self._dependent_ends[terminal, start, end] = text_end
        else:
            self._text_ends[start * self._size + terminal] = text_end

    def add_move(self, rule: int, top: Sequence[Any], origin: Sequence[Any]) -> None:
        """Record a reduction of the plain loop, from its stack entry `origin` to `top`."""
        self.add_reduction(rule, origin[1], top[1])

    def add_reduction(self, rule: int, start: int, end: int) -> None:
        if start < end:
            self.add(self.syntax.rules[rule].head, start, end)
            if self.syntax.rules[rule].boolean:
                self.held.add((rule, start, end))

    def add_value(self, symbol: int, start: int, end: int, value: Value) -> None:
        self.add(symbol, start, end)
        self.values[symbol, start, end] = value

    def postpone(self, start: int, end: int, record: Callable[[], None]) -> None:
        """Defer `record`, which adds facts that only a tree over this exact span can use."""
        self.postponed.setdefault((start, end), []).append(record)

    def record_postponed(self, start: int, end: int) -> None:
        """Add the facts that were deferred for a span. Call this before reading inside the span."""
        for record in self.postponed.pop((start, end), ()):
            record()

    def token(self, terminal: int, start: int, end: int) -> Token:
        made: Token | None = self.values.get((terminal, start, end))
        text_end = self._text_ends.get(start * self._size + terminal, end)
        if self._dependent_ends:
            text_end = self._dependent_ends.get((terminal, start, end), text_end)
        return made or self.scanner.token(terminal, start, text_end)

    def ends(self, symbol: int, start: int) -> Collection[int]:
        known: Collection[int] | None = self._ends.get(start * self._size + symbol)
        return known or ((start,) if symbol in self._nullable else ())

    def starts(self, symbol: int, end: int) -> Collection[int]:
        known: Collection[int] | None = self._starts.get(end * self._size + symbol)
        return known or ((end,) if symbol in self._nullable else ())

    def origins(self, symbols: Sequence[int], earliest: int, end: int) -> set[int]:
        """The positions, from `earliest` on, from which a run of symbols reaches `end`."""
        found = {end}
        for symbol in reversed(symbols):
            found = {p for later in found for p in self.starts(symbol, later) if p >= earliest}
        return found

    def allows(self, rule: int, start: int, end: int) -> bool:
        """Whether a rule holds on a span, given that its positive conjuncts match it."""
        if start == end:
            return rule in self.syntax.empty_rules
        return not self.syntax.rules[rule].boolean or (rule, start, end) in self.held

    def splits(self, body: tuple[int, ...], start: int, end: int) -> Iterable[Cuts]:
        """Each way to divide a span among the symbols of `body`, with longer first symbols first.

        It works inward from both ends of the span. So it never goes through the many ends of a
        left-recursive list, or the many starts of a right-recursive one.
        """
        if not body:
            return [(start,)] if start == end else []
        if body[-1] in self.syntax.after_prefix and len(body) == 2:
            return [(start, cut, end) for cut in self.ends_of_prefix(body, start, end)]
        left, right = [start], [end]
        low, high = 0, len(body) - 1
        while low < high and len(only := self.ends(body[low], start)) < 2:
            if not only:
                return []
            (start,) = only
            left.append(start)
            low += 1
        while low < high and len(only := self.starts(body[high], end)) < 2:
            if not only:
                return []
            (end,) = only
            right.append(end)
            high -= 1
        right.reverse()
        if low == high:
            return [(*left, *right)] if end in self.ends(body[low], start) else []
        inner = self._search(body[low : high + 1], start, end)
        return ((*left, *cuts, *right[1:]) for cuts in inner)

    def ends_of_prefix(self, body: tuple[int, ...], start: int, end: int) -> list[int]:
        """Where a prefix can end so that its dependent terminal reaches `end`, the latest first.

        The chart pools a terminal's matches for all fields, so each is matched again for this one.
        """
        terminal, found = self.syntax.after_prefix[body[1]], []
        cuts = common(self.ends(body[0], start), self.starts(body[1], end))
        for cut in sorted(cuts, reverse=True):
            match = self.scanner.match_dependent(terminal, start, cut)
            found += [cut] * (match is not None and match[1] == end)
        return found

    def _search(self, body: tuple[int, ...], start: int, end: int) -> Iterator[Cuts]:
        """The position after each symbol, for each split of a body with choices at both ends."""
        places = self._places(body, start, end)
        cuts: list[int] = []
        options = [sorted(common(self.ends(body[0], start), places[1]))]
        while options:
            if not options[-1]:
                options.pop()
                continue
            depth = len(options)
            cuts[depth - 1 :] = [options[-1].pop()]
            if depth == len(body):
                yield tuple(cuts)
            else:
                options.append(sorted(common(self.ends(body[depth], cuts[-1]), places[depth + 1])))

    def _places(self, body: tuple[int, ...], start: int, end: int) -> list[set[int]]:
        """For each boundary in `body`, the positions from which the rest of it reaches `end`."""
        places = [{start}, *(set[int]() for _ in body[1:]), {end}]
        low, high = 0, len(body)
        while high - low > 1:
            checkpoint()
            ahead = [self.ends(body[low], position) for position in places[low]]
            behind = [self.starts(body[high - 1], position) for position in places[high]]
            if sum(map(len, ahead)) <= sum(map(len, behind)):
                low += 1
                places[low] = {p for p in set().union(*ahead) if p <= end}
            else:
                high -= 1
                places[high] = {p for p in set().union(*behind) if p >= start}
        for cut in range(low, 0, -1):
            onward = places[cut + 1]
            places[cut] = {p for p in places[cut] if common(self.ends(body[cut], p), onward)}
        return places


def common(left: Collection[int], right: Collection[int]) -> Collection[int]:
    """The positions in both collections, in time proportional to the smaller one."""
    if type(left) is set and type(right) is set:
        return left & right
    if len(left) > len(right):
        left, right = right, left
    return [position for position in left if position in right]
