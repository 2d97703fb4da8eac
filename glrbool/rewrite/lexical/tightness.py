"""From a grammar with `%lexical` to the facts that its rewriting needs about each symbol.

A symbol is one of three kinds. A *lexical* rule is listed under `%lexical`. An *inline* symbol is a
terminal, a token or a helper, and skips only if the rule that holds it does. Any other rule is
*ordinary*.
"""

from glrbool.dependent.helpers import PREFIX
from glrbool.grammar.analysis import grounded, nullable
from glrbool.grammar.model import Grammar, Rule
from glrbool.rewrite.lexical.regrouping import ITEM


class Tightness:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self.empty = nullable(grammar)
        tight = (rule for rule in grammar.rules if not self.is_ordinary(rule.head))
        # The symbols that can be empty without the help of an ordinary rule.
        self._empty_unaided = nullable(grammar.with_rules(tight))
        self._skipping_first = self._find_skipping_first() if grammar.ignore else set()
        self.gap_sensitive = self._find_gap_sensitive()

    def is_lexical(self, symbol: str) -> bool:
        grammar = self._grammar
        return grammar.spell(symbol) in grammar.lexis.lexical and not self.is_inline(symbol)

    def is_inline(self, symbol: str) -> bool:
        """Whether a symbol is a terminal, a helper or a token, and so no rule in its own right."""
        grammar = self._grammar
        rules = grammar.nonterminals.get(symbol)
        if not rules or grammar.spell(symbol) in grammar.helpers:
            return True
        only = grammar.terminals.get(rules[0].positive[0].text)
        return only is not None and only.role == "token"

    def _find_skipping_first(self) -> set[str]:
        """The names of the rules that always skip ignored text before their first character.

        These are the ordinary rules, and any other whose conjuncts all start with such a rule. The
        gap is put in front of each use of them, and not inside them.
        """
        grammar = self._grammar
        # An item that is only a gap is still an item, so its gap must stay inside it.
        # And nothing may come between a prefix and its dependent terminal, or before the two.
        others = {grammar.spell(h) for h in grammar.nonterminals if h.endswith((ITEM, PREFIX))}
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

    def _find_gap_sensitive(self) -> frozenset[str]:
        """The nonterminals that may be empty or not, depending on whether ignored text follows."""
        implications: list[tuple[str, set[str]]] = [
            (h, set()) for h in self.empty if self.skips_first(h)
        ]
        for head, conjuncts in self._grammar.conjuncts.items():
            for _, body in conjuncts:
                if self.empty.issuperset((head, *body)):
                    implications += ((head, {symbol}) for symbol in body)
        return grounded(implications)

    def skips_first(self, symbol: str) -> bool:
        """Whether ignored text is always skipped before a symbol's first character."""
        return (
            symbol not in self._grammar.terminals
            and self._grammar.spell(symbol) in self._skipping_first
        )

    def is_ordinary(self, symbol: str) -> bool:
        return not (self.is_inline(symbol) or self.is_lexical(symbol))

    def first(self, rule: Rule) -> list[str]:
        """The symbols that may come first in a lexical rule. Ordinary rules are not looked into."""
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
