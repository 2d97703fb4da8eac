"""Decides which tree node each rule makes.

Whatever the grammar alone determines goes into the rule's `Kind`. Whatever depends on the children
that the input supplies goes into a `NodeSpec`, which the runtime applies.
"""

from glrbool.grammar.model import Grammar, Rule
from glrbool.runtime.syntax import NodeSpec, node_name
from glrbool.runtime.tree import Kind, Shape, with_fields


def kind_of(grammar: Grammar, rule: Rule) -> tuple[Kind | None, NodeSpec | None]:
    """The rule's kind and `NodeSpec`. A rule without a kind passes its children to its parent."""
    if rule.role == "step":
        return None, None
    if grammar.is_spliced(rule.head):
        return None, NodeSpec(rule.fields, (), False) if rule.fields else None
    name = grammar.spell(rule.head)
    kind = (node_name(name), rule.label and node_name(rule.label))
    collapses = grammar.form(name) == "collapsing" and not rule.label
    if not collapses and not rule.shape:
        return kind, None
    body = rule.positive[0].body
    is_fixed = not any(grammar.is_spliced(s) for c in rule.positive for s in c.body)
    collapses &= sum(not grammar.is_spliced(s) for s in body) < 2 and bool(body)
    if collapses and is_fixed and name != grammar.owner(grammar.start):
        return None, None
    if collapses or (rule.shape and not is_fixed):
        return kind, NodeSpec(rule.fields, rule.shape, collapses, _has_later_fields(grammar, rule))
    return with_fields(kind, rule.shape, [names for each in rule.fields for names in each]), None


def _has_later_fields(grammar: Grammar, rule: Rule) -> bool:
    """Whether a later conjunct names a field, by itself or in the rules spliced into it."""
    if any(map(any, rule.fields[1:])):
        return True
    symbols = [symbol for conjunct in rule.positive[1:] for symbol in conjunct.body]
    seen = set()
    for symbol in symbols:  # grows
        if symbol not in seen and grammar.is_spliced(symbol):
            seen.add(symbol)
            for inner in grammar.nonterminals[symbol]:
                if any(map(any, inner.fields[:1])):
                    return True
                symbols += inner.positive[0].body
    return False


def root_of(grammar: Grammar) -> tuple[Kind, Shape] | None:
    """The kind and fields of the root node, if the start symbol makes no node of its own."""
    owner = grammar.owner(grammar.start)
    if not grammar.is_spliced(owner):
        return None
    shapes = (rule.shape for rule in grammar.rules if grammar.spell(rule.head) == owner)
    return (node_name(owner), None), max(shapes, default=())
