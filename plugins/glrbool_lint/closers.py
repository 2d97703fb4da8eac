"""Checks for the two traps of `...`: a closer that is too short, and an option before it."""

import random
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile

from glrbool import Diagnostic, Grammar, GrammarError, Parser
from glrbool.plugin import checkpoint, nullable, quote, reachable, regex_samples, scopes
from glrbool_lint.sequences import (
    Until,
    Written,
    dependent_terminal,
    ellipses,
    joined,
    kind_of,
    sequence,
)

_LINE_BREAKS = ("\n", "\r\n", "\r")
_TRIES = 40  # texts that are drawn in the search for two trees
_MOST_SYMBOLS = 200  # expanded for one text
_MOST_TREES = 20  # looked at for one text


def line_break_closer(grammar: Grammar) -> Iterator[Diagnostic]:
    r"""Finds `... "\n" /\t*/ =tag`, in which `...` ends at the first line break, tag or no tag."""
    for until in ellipses(grammar):
        texts = _line_breaks(grammar, until.closer)
        if not texts or "" in texts:
            continue
        rest = list(takewhile(lambda each: _is_fixed(grammar, each.symbol), until.after))
        empty = nullable(grammar)
        # What may always be empty would not change where a closer matches.
        if all(each.symbol in empty and not kind_of(grammar, each.symbol) for each in rest):
            continue
        closer, owner = joined(until.closer), grammar.owner(until.rule.head)
        help = f"to make it go on, write the closer as one group: `... ({closer} {joined(rest)})`"
        inside = _helpers_under(grammar, [each.symbol for each in rest if each.symbol])
        if any(grammar.form(symbol) == "repetition" for symbol in inside):
            help += ", with each repetition written inside a regex"
        yield Diagnostic.at(
            until.place,
            "line-break-closer",
            f"`...` ends at the first line break, whether or not `{joined(rest)}` follows",
            symbols=[owner],
            label=f"its closer is only {closer}",
            help=f"{help}; if one line is meant, write `%allow line-break-closer {owner}`",
        )


def _line_breaks(grammar: Grammar, items: list[Written]) -> set[str] | None:
    """The texts of up to one line break that a closer matches, perhaps with the empty text.

    The result is None if the closer may match or test anything but line breaks.
    """
    texts = {""}
    for symbol, _, _ in items:
        if terminal := grammar.terminals.get(symbol):
            if not {*islice(terminal.first_set, 3)} <= {*"\r\n"}:
                return None
            own = {each for each in _LINE_BREAKS if re.fullmatch(terminal.pattern, each)}
        elif symbol:  # a group, an option or a token
            own = set()
            for rule in grammar.nonterminals[symbol]:
                is_simple = rule.is_plain and not _is_recursive(grammar, symbol)
                inner = _line_breaks(grammar, sequence(grammar, rule, 0)) if is_simple else None
                if inner is None:
                    return None
                own |= inner
        else:
            return None
        texts = {text + more for text in texts for more in own} & {"", *_LINE_BREAKS}
    return texts


def _is_recursive(grammar: Grammar, head: str) -> bool:
    return head in reachable(grammar, (s for r in grammar.nonterminals[head] for s in r.symbols))


def _helpers_under(grammar: Grammar, symbols: list[str]) -> frozenset[str]:
    """What the symbols lead to without entering a named rule."""
    helpers = (rule for rule in grammar.rules if rule.head in grammar.helpers)
    return reachable(grammar.with_rules(helpers), symbols)


def _is_fixed(grammar: Grammar, symbol: str) -> bool:
    """Whether a symbol is a `!`, or is made of what a closer may hold: terminals and `=name`s."""
    return not symbol or all(
        kind_of(grammar, each) in ("", "same")
        if each in grammar.helpers
        else each in grammar.terminals or each in grammar.lexis.tokens
        for each in _helpers_under(grammar, [symbol])
    )


def optional_before_ellipsis(whole: Grammar) -> Iterator[Diagnostic]:
    """Finds `"-"? ... ";"`, in which a hyphen can belong to either part.

    A finding needs a text on which that happens. Tokens and negative conjuncts leave no trees, so
    their rules are not checked.
    """
    if "..." not in whole.nonterminals:
        return
    grammar = scopes(whole)[0]
    empty = nullable(grammar)
    positive = grammar.with_rules(replace(rule, negative=()) for rule in grammar.rules)
    only_negated = reachable(grammar) - reachable(positive)
    searched = set()
    for until in ellipses(grammar):
        at = max((n for n, each in enumerate(until.before) if each.symbol), default=None)
        if at is None or until.is_negated or until.rule.head in only_negated:
            continue
        item = until.before[at]
        if item.symbol not in empty or kind_of(grammar, item.symbol):
            continue
        # A search builds a parser, so the many uses of one template get a single search.
        written = (until.place.source.name, until.place.start, until.place.end, item.text)
        if written in searched:
            continue
        searched.add(written)
        if found := _text_with_two_trees(whole, until, at, empty):
            text, taken = found
            yield Diagnostic.at(
                until.place,
                "optional-before-ellipsis",
                f"{item.text} may be left out, and `...` then takes its text: "
                f"in {quote(text, 40)}, either one can take the {quote(taken, 20)}",
                symbols=[grammar.owner(until.rule.head)],
                label="this gives two trees",
                help=f"say what the text of `...` cannot start with, as in `{item.text} "
                f"!{quote(taken[0])} ...`; or write one alternative that requires the item, and "
                "one that has the `!` in its place",
            )


def _text_with_two_trees(
    grammar: Grammar, until: Until, at: int, empty: frozenset[str]
) -> tuple[str, str] | None:
    """A text in which `...` can start before or after the item `at`, and the item's part of it.

    The text is one of a part of the sequence, which ends with the closer. The part starts with the
    fields in use, or else with the last symbol that takes text, since a greedy regex there may
    leave nothing for the item.
    """
    front = until.before[:at]
    with_text = [n for n, each in enumerate(front) if each.symbol and each.symbol not in empty]
    first = min([max(with_text, default=0), *(n for n, each in enumerate(front) if each.is_used)])
    looks = takewhile(lambda each: not each.symbol, until.after)
    name = "Probe"
    while any(name in symbol for symbol in grammar.places):
        name += "x"
    body = f"{joined(until.before[first:])} {name}:{joined([until.itself, *until.closer, *looks])}"
    lines = [each for each in str(grammar).split("\n") if each != "%bytes"]
    lines += [f"{name} -> {body}", f"%lexical {name}" * (len(grammar.lexis.lexical) > 0)]
    try:
        parser = Parser(Grammar.from_text("\n".join(lines), start=name), table="slr")
    except GrammarError:  # a `@name` has no function, or another check reports the error
        return None
    chance = random.Random(0)
    for _ in range(_TRIES):
        checkpoint()
        sampler = _Sampler(grammar, chance)
        start, taken = sampler.text(front[first:]), sampler.text(until.before[at:])
        text = start + taken + chance.choice(["", "x"]) + sampler.text(until.closer)
        if taken and parser.accepts(text):
            trees = islice(parser.forest(text), _MOST_TREES)
            starts = {getattr(tree.fields.get(name), "start", None) for tree in trees}
            if starts >= {len(start), len(start + taken)}:
                return text, taken
    return None


class _Sampler:
    """Guesses at the parts of one text of a sequence. It follows only first conjuncts."""

    def __init__(self, grammar: Grammar, chance: random.Random) -> None:
        self._grammar, self._chance = grammar, chance
        self._fields: dict[str, str] = {}
        self._left = _MOST_SYMBOLS

    def text(self, items: list[Written]) -> str:
        pieces = []
        for each in items:
            pieces.append(self._symbol(each.symbol))
            names = each.text.removesuffix(each.symbol).split(":") if each.is_used else []
            self._fields.update(dict.fromkeys(names, pieces[-1]))
        return "".join(pieces)

    def _symbol(self, symbol: str) -> str:
        grammar, chance = self._grammar, self._chance
        self._left -= 1
        if not symbol or self._left < 0:
            return ""
        if terminal := grammar.terminals.get(symbol):
            return terminal.text or chance.choice(regex_samples(terminal.pattern) or [""])
        if (terminal := dependent_terminal(grammar, symbol)) and (uses := terminal.dependence):
            if uses.kind == "same":
                return self._fields.get(uses.fields[0], "")
            return self._symbol(uses.item) * chance.randint(0, 2)
        return self.text(sequence(grammar, chance.choice(grammar.nonterminals[symbol]), 0))
