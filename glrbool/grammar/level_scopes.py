"""Members of levels of precedence that hold in one rule only, such as `"+" within Sum`.

Linking writes such members where several files give one terminal or label a level, and the
rewriting of precedence reads them. The member holds for the alternatives of its rule, and for all
that those alternatives reach through helpers and *operator rules*, such as `Op -> "+" | "-"`.
"""

import re
from collections.abc import Container, Iterable, Mapping

from glrbool.grammar.analysis import grounded
from glrbool.grammar.model import Rule

WITHIN = "within"

# A name has no quote and no slash, so a literal or a regex that contains the word does not match.
_SCOPED = re.compile(rf'(.+) {WITHIN} ([^\s"/]+)', re.DOTALL)


def scoped_member(member: str, rule: str) -> str:
    return f"{member} {WITHIN} {rule}"


def split_member(text: str) -> tuple[str, str]:
    """The terminal or label of a level's member, and its rule. The rule is "" if it has none."""
    found = _SCOPED.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


class LevelScopes:
    """Which symbols take their levels from the rule that uses them."""

    def __init__(self, rules: Mapping[str, Iterable[Rule]], helpers: Container[str]) -> None:
        self._uses = {
            head: {symbol for rule in own for symbol in rule.positive[0].body}
            for head, own in rules.items()
        }
        self._labels = {head: {r.label for r in own if r.label} for head, own in rules.items()}
        # An operator rule leads to no recursion but that of repetitions.
        operators = grounded(
            (head, {s for s in used if s in rules and not (s == head and head in helpers)})
            for head, used in self._uses.items()
        )
        self.inheriting = operators.union(head for head in rules if head in helpers)

    def reached(self, head: str) -> set[str]:
        """The symbols and labels of a rule, and of the inheriting symbols that it leads to."""
        found, heads = set[str](), [head]
        for each in heads:  # grows
            fresh = self._uses[each] - found
            found |= fresh
            heads += fresh & self.inheriting
        return found.union(*(self._labels[each] for each in heads))
