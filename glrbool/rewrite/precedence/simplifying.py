"""Precedence, before and after its steps: rules in a simpler form, and the way back from it.

The steps need know nothing of two features, because this module takes them out:

- The helper that carries a `!t` is written in place, without its condition. So a look-ahead cannot
  change what counts as an operand or an operator.
- Where a member such as `"+" within B` holds, its terminal or label is replaced by an alias that
  is spelled as that member. Helpers and operator rules that lead to an alias are copied.

    written:     B -> B Op H        H -> B !"("        Op -> "+"      %left "+" within B
    simplified:  B -> B Op′level1 B      Op′level1 -> <"+" within B>

The steps keep the number and the length of each rule, so `restored` can put the copies that they
have chosen into the rule as it was written.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from glrbool.grammar.level_scopes import LevelScopes, split_member
from glrbool.grammar.model import PRIME, Conjunct, Grammar, Rule
from glrbool.rewrite.precedence.ladder import renamed
from glrbool.runtime.limits import checkpoint

_Aliases = dict[str, str]  # from a terminal's spelling or a label to the member that holds for it


def carries_look_ahead(rule: Rule) -> bool:
    """Whether a rule is the helper that linking makes for a `!t`. It is its head's only rule."""
    return any(each.test == "next" and each.text for each in rule.conditions)


class Simplified:
    def __init__(self, grammar: Grammar) -> None:
        self._written = grammar = _numbered_in_order(grammar)
        self._carriers = {rule.head: rule for rule in grammar.rules if carries_look_ahead(rule)}
        self._carrier_copies: dict[tuple[str, tuple[str, ...]], Rule] = {}
        self._terminals: dict[str, str] = {}  # the terminal behind each alias
        self._changed: set[int] = set()  # the numbers of the rules that must be restored
        # For each group such as `("+" !"+" | "-")`, the carrier around each terminal that has one.
        self._carried: dict[str, dict[str, str]] = {}
        if self._carriers:
            others = (rule for rule in grammar.rules if rule.head not in self._carriers)
            grammar = grammar.with_rules(map(self._without_look_aheads, others))
        self.grammar = self._with_aliases(grammar)

    def _without_look_aheads(self, rule: Rule) -> Rule:
        if all(self._carriers.keys().isdisjoint(each.body) for each in rule.conjuncts):
            return rule
        self._changed.add(rule.number)
        conjuncts, fields = [], []
        for index in range(len(rule.conjuncts)):
            named = list(self._in_place(rule, index))
            conjuncts.append(Conjunct(rule.head, tuple(symbol for symbol, _ in named)))
            fields.append(tuple(names for _, names in named))
        count = len(rule.positive)
        if len(conjuncts[0].body) == 1 and self._written.form(rule.head) == "group":
            self._carried.setdefault(rule.head, {})[conjuncts[0].text] = rule.positive[0].text
        return replace(
            rule,
            positive=tuple(conjuncts[:count]),
            negative=tuple(conjuncts[count:]),
            fields=tuple(fields[:count]) if any(map(any, fields[:count])) else (),
        )

    def _in_place(self, rule: Rule, conjunct: int) -> Iterator[tuple[str, tuple[str, ...]]]:
        """The symbols of a conjunct with its carriers written out, each with its field names."""
        rest = _named_symbols(rule, conjunct)[::-1]
        while rest:
            symbol, names = rest.pop()
            if symbol in self._carriers:
                rest += reversed(_named_symbols(self._carriers[symbol], 0))
            else:
                yield symbol, names

    def _with_aliases(self, grammar: Grammar) -> Grammar:
        own = _aliases_by_rule(grammar)
        if not own:
            return grammar
        scopes = LevelScopes(grammar.nonterminals, grammar.helpers)
        spelled = {
            head: set(map(grammar.spell, scopes.reached(head))) for head in scopes.inheriting
        }
        terminals, originals = dict(grammar.terminals), dict(grammar.originals)
        work = [(head, head, own.get(head, {})) for head in grammar.nonterminals]
        copies: dict[object, str] = {}

        def aliased(symbol: str, aliases: _Aliases) -> str:
            if symbol in grammar.terminals and (alias := aliases.get(grammar.spell(symbol))):
                terminals[f"<{alias}>"] = replace(terminals[symbol], spelling=alias)
                self._terminals[f"<{alias}>"] = symbol
                return f"<{alias}>"
            inherited = {key: aliases[key] for key in aliases if key in spelled.get(symbol, ())}
            if not inherited:
                return symbol
            key = symbol, frozenset(inherited.items())
            if key not in copies:
                copies[key] = f"{symbol}{PRIME}level{len(copies) + 1}"
                originals[copies[key]] = grammar.spell(symbol)
                work.append((copies[key], symbol, own.get(symbol, {}) | inherited))
            return copies[key]

        rules = []
        for name, head, aliases in work:  # grows
            checkpoint()
            for rule in grammar.nonterminals[head]:
                if aliases:
                    self._changed.add(rule.number)
                    body = tuple(aliased(symbol, aliases) for symbol in rule.positive[0].body)
                    label = aliases.get(rule.label or "", rule.label)
                    rule = replace(renamed(rule, name, body), label=label)
                rules.append(rule)
        return replace(grammar, rules=tuple(rules), terminals=terminals, originals=originals)

    def restored(self, result: Grammar) -> Grammar:
        """The result of the steps, with its look-aheads and without aliases."""
        written = {
            rule.number: rule
            for rule in self._written.rules
            if rule.number in self._changed
            or not self._carried.keys().isdisjoint(rule.positive[0].body)
        }
        rules = [
            self._as_written(rule, written[rule.number]) if rule.number in written else rule
            for rule in result.rules
        ]
        copies = {rule.head: carrier for (carrier, _), rule in self._carrier_copies.items()}
        return replace(
            result,
            rules=(*rules, *self._carriers.values(), *self._carrier_copies.values()),
            terminals=self._written.terminals,
            originals={**result.originals, **copies},
        )

    def _as_written(self, rule: Rule, written: Rule) -> Rule:
        """A written rule with the head and the symbols of its rewritten form."""
        symbols = (self._terminals.get(symbol, symbol) for symbol in rule.positive[0].body)
        # The written rule, and inside it the carriers that are open, each with its body so far.
        stack: list[tuple[Rule, list[str]]] = [(written, [])]
        while True:
            holder, body = stack[-1]
            if len(body) < len(holder.positive[0].body):
                if (own := holder.positive[0].body[len(body)]) in self._carriers:
                    stack.append((self._carriers[own], []))
                    continue
                # A group of operators may have been spread, and stand as one of its terminals.
                symbol = next(symbols)
                body.append(self._carried.get(own, {}).get(symbol, symbol))
            elif holder is written:
                return renamed(written, rule.head, tuple(body))
            else:
                stack.pop()
                stack[-1][1].append(self._carrier_with(holder, tuple(body)))

    def _carrier_with(self, carrier: Rule, body: tuple[str, ...]) -> str:
        """The name of a carrier that has another body."""
        if body == carrier.positive[0].body:
            return carrier.head
        if (carrier.head, body) not in self._carrier_copies:
            name = f"{carrier.head}#{len(self._carrier_copies) + 2}"
            self._carrier_copies[carrier.head, body] = renamed(carrier, name, body)
        return self._carrier_copies[carrier.head, body].head


def _named_symbols(rule: Rule, conjunct: int) -> list[tuple[str, tuple[str, ...]]]:
    body = rule.conjuncts[conjunct].body
    names = rule.fields[conjunct] if conjunct < len(rule.fields) else [()] * len(body)
    return list(zip(body, names, strict=True))


def _aliases_by_rule(grammar: Grammar) -> dict[str, _Aliases]:
    """Rules in which a symbol has the same level share one alias, and so share their copies."""
    found: dict[str, _Aliases] = {}
    for level in grammar.precedence:
        first: _Aliases = {}
        for member in level.members:
            symbol, rule = split_member(member)
            if rule:
                found.setdefault(rule, {})[symbol] = first.setdefault(symbol, member)
    return found


def _numbered_in_order(grammar: Grammar) -> Grammar:
    """The grammar with a number of its own for each rule, rising within each nonterminal.

    Numbers are mostly so already. But an alternative that extends an imported rule has a lower
    number than the alternatives before it.
    """

    def rises(rules: Iterable[Rule]) -> bool:
        return all(a < b for a, b in pairwise([0, *(rule.number for rule in rules)]))

    are_distinct = len({rule.number for rule in grammar.rules}) == len(grammar.rules)
    if are_distinct and all(map(rises, grammar.nonterminals.values())):
        return grammar
    return grammar.with_rules(replace(rule, number=n) for n, rule in enumerate(grammar.rules, 1))
