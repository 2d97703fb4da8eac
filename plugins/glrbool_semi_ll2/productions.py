"""A grammar's rules as productions that can be parsed top down."""

from typing import NamedTuple

from glrbool import Grammar
from glrbool.plugin import Rule, useful_rules

END = "$"


class Production(NamedTuple):
    """One production of the top-down parser.

    `script` is the right side's symbols, with the grammar's `Rule` put in at the point where that
    rule is finished. The parser yields the rule when it gets there.
    """

    number: int
    head: str
    script: tuple[str | Rule, ...]
    rule: Rule

    @property
    def body(self) -> tuple[str, ...]:
        return tuple(step for step in self.script if isinstance(step, str))


def productions(grammar: Grammar) -> list[Production]:
    """A production for each rule that can take part in a parse.

    The helper rules of `*` and `+` are left-recursive, which a top-down parser cannot follow. So
    `H -> X | H Y` is parsed as `H -> X H'` with `H' -> "" | Y H'`, and reported as it was written.
    """
    rules = useful_rules(grammar)
    loops = {
        r.head: r
        for r in rules
        if r.head in grammar.helpers and r.positive[0].body[:1] == (r.head,)
    }
    # Productions keep the rules' numbers, unless precedence made copies that share a number.
    as_written = len({rule.number for rule in rules}) == len(rules) and all(r.number for r in rules)
    found = []
    for index, rule in enumerate(rules, 1):
        number, head, body = rule.number if as_written else index, rule.head, rule.positive[0].body
        if head not in loops:
            found.append(Production(number, head, (*body, rule), rule))
        elif body[:1] == (head,):
            found.append(Production(number, f"{head}′", (*body[1:], rule, f"{head}′"), rule))
        else:
            found.append(Production(number, head, (*body, rule, f"{head}′"), rule))
    unused = max((production.number for production in found), default=0) + 1
    return found + [Production(n, f"{h}′", (), r) for n, (h, r) in enumerate(loops.items(), unused)]
