"""Which symbols are tight under `%lexical`, and where they meet ordinary rules."""

from glrbool.grammar.analysis import grounded, nullable
from glrbool.grammar.model import Grammar, Rule
from glrbool.rewrite.lexical.regrouping import ITEM


class Tightness:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self.empty = nullable(grammar)
        tight = (rule for rule in grammar.rules if not self.is_ordinary(rule.head))
        self._empty_unaided = nullable(grammar.with_rules(tight))  # by any ordinary rule
        self._openers = self._find_openers() if grammar.ignore else set()
        self.fickle = self._find_fickle()

    def is_lexical(self, symbol: str) -> bool:
        grammar = self._grammar
        return grammar.spell(symbol) in grammar.lexis.lexical and not self.is_part(symbol)

    def is_part(self, symbol: str) -> bool:
        """Whether a symbol is no rule of its own, and so is as tight as the one that holds it."""
        grammar = self._grammar
        rules = grammar.nonterminals.get(symbol)
        if not rules or grammar.spell(symbol) in grammar.helpers:
            return True
        only = grammar.terminals.get(rules[0].positive[0].text)
        return only is not None and only.role == "token"

    def _find_openers(self) -> set[str]:
        """The names of the rules that skip before all their text. Their users do it for them."""
        grammar = self._grammar
        # An item that is only a gap is still an item, so its gap must stay inside it.
        others = {grammar.spell(head) for head in grammar.nonterminals if head.endswith(ITEM)}
        starters: dict[str, set[str]] = {}
        for head, conjuncts in grammar.conjuncts.items():
            if self.is_ordinary(head):
                continue
            for _, body in conjuncts:
                if not body or body[0] in grammar.terminals:
                    others.add(grammar.spell(head))
                else:
                    starters.setdefault(grammar.spell(body[0]), set()).add(grammar.spell(head))
        work = list(others)
        for name in work:  # grows
            work += starters.pop(name, ())
        return set(map(grammar.spell, grammar.nonterminals)).difference(work)

    def _find_fickle(self) -> frozenset[str]:
        """The nonterminals whose being empty may depend on whether ignored text stands there."""
        ways: list[tuple[str, set[str]]] = [(h, set()) for h in self.empty if self.opens(h)]
        for head, conjuncts in self._grammar.conjuncts.items():
            for _, body in conjuncts:
                if self.empty.issuperset((head, *body)):
                    ways += ((head, {symbol}) for symbol in body)
        return grounded(ways)

    def opens(self, symbol: str) -> bool:
        """Whether ignored text is skipped before all of a symbol's text."""
        return (
            symbol not in self._grammar.terminals and self._grammar.spell(symbol) in self._openers
        )

    def is_ordinary(self, symbol: str) -> bool:
        return not (self.is_part(symbol) or self.is_lexical(symbol))

    def first(self, rule: Rule) -> list[str]:
        """What may come first in a lexical rule, down to terminals and ordinary rules."""
        found: dict[str, None] = {}
        work = [rule]
        for each in work:  # grows
            for symbol in each.positive[0].body:
                if symbol not in found and not self.is_ordinary(symbol):
                    work += self._grammar.nonterminals.get(symbol, ())
                found[symbol] = None
                if symbol not in self._empty_unaided:
                    break
        return list(found)
