"""Decides which tree node each rule makes.

Whatever the grammar alone determines goes into the rule's `Kind`. Whatever depends on the children
that the input supplies goes into a `NodeSpec`, which the runtime applies.
"""

from glrbool.grammar.model import Grammar, Rule
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import NodeSpec, node_name
from glrbool.runtime.tree import Kind, Shape, with_fields

_Children = tuple[tuple[str, ...], ...]  # the field names of each child

_MOST_CHILDREN = 64  # a helper with more is not taken to be fixed
_DEEPEST = 32  # nor is one that lies under more helpers than this


class Kinds:
    """The kind of each rule of one grammar.

    A spliced symbol is *fixed* if it always leaves the same number of children, with the same field
    names, as `x:("a" | "b") "c"` does. A rule whose spliced symbols are all fixed has its fields in
    its kind, and those symbols then name nothing at run time.
    """

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._children: dict[str, _Children | None] = {}
        self._naming: set[str] = set()  # the spliced symbols that name their children at run time
        self._add_naming([grammar.start])
        makers = [r for r in grammar.rules if r.shape and not grammar.is_spliced(r.head)]
        self._fixed = self._fixed_rules(makers)

    def of(self, rule: Rule) -> tuple[Kind | None, NodeSpec | None]:
        """The rule's kind and `NodeSpec`. A rule without a kind passes its children upward."""
        grammar = self._grammar
        if rule.role == "step":
            return None, None
        if grammar.is_spliced(rule.head):
            is_naming = rule.fields and rule.head in self._naming
            return None, NodeSpec(rule.fields, (), False) if is_naming else None
        name = grammar.spell(rule.head)
        kind = (node_name(name), rule.label and node_name(rule.label))
        collapses = self._may_collapse(rule)
        if not collapses and not rule.shape:
            return kind, None
        has_spliced = any(grammar.is_spliced(s) for c in rule.positive for s in c.body)
        if collapses and not has_spliced and name != grammar.owner(grammar.start):
            return None, None
        if (children := self._fixed.get(rule)) is None:
            later = _has_later_fields(grammar, rule)
            return kind, NodeSpec(rule.fields, rule.shape, collapses, later)
        return with_fields(kind, rule.shape, children), None

    def _may_collapse(self, rule: Rule) -> bool:
        grammar, body = self._grammar, rule.positive[0].body
        if grammar.form(grammar.spell(rule.head)) != "collapsing" or rule.label or not body:
            return False
        return sum(not grammar.is_spliced(s) for s in body) < 2

    def _fixed_rules(self, makers: list[Rule]) -> dict[Rule, _Children]:
        """Returns the children of each rule that is fixed, and fills `_naming` for the others.

        A helper that names its children for one node does so for all, which are then not fixed.
        """
        while True:
            checkpoint()
            found = {rule: self._fixed_children(rule) for rule in makers}
            fixed = {rule: children for rule, children in found.items() if children is not None}
            if len(fixed) == len(found):
                return fixed
            unfixed, makers = found.keys() - fixed, list(fixed)
            self._add_naming([s for rule in unfixed for c in rule.positive for s in c.body])

    def _add_naming(self, symbols: list[str]) -> None:
        grammar = self._grammar
        for symbol in symbols:  # grows
            if symbol not in self._naming and grammar.is_spliced(symbol):
                self._naming.add(symbol)
                rules = grammar.nonterminals.get(symbol, ())
                symbols += [each for rule in rules for each in rule.positive[0].body]
        self._children.clear()

    def _fixed_children(self, rule: Rule) -> _Children | None:
        """The children of the node that a rule makes, or None if they depend on the input."""
        return None if self._may_collapse(rule) else self._of_rule(rule, len(rule.positive), 0)

    def _of_rule(self, rule: Rule, conjuncts: int, depth: int) -> _Children | None:
        if rule.role == "blank":
            return ((),)
        children: list[tuple[str, ...]] = []
        for index, conjunct in enumerate(rule.positive[:conjuncts]):
            has_names = rule.fields[index:] and rule.role != "step"
            names = rule.fields[index] if has_names else [()] * len(conjunct.body)
            for symbol, own in zip(conjunct.body, names, strict=True):
                if (inner := self._of_symbol(symbol, depth)) is None:
                    return None
                children += [tuple(dict.fromkeys([*own, *each])) for each in inner]
        return tuple(children)

    def _of_symbol(self, symbol: str, depth: int) -> _Children | None:
        grammar = self._grammar
        if not grammar.is_spliced(symbol):
            is_gap = symbol in grammar.terminals and grammar.terminals[symbol].role == "gap"
            return () if is_gap else ((),)
        if symbol not in self._children and depth < _DEEPEST:
            self._children[symbol] = None  # so that a recursive symbol is not fixed
            rules = grammar.nonterminals[symbol]
            only, *others = {self._of_rule(rule, 1, depth + 1) for rule in rules}
            is_naming = symbol in self._naming and any(rule.fields for rule in rules)
            if only is not None and not (others or is_naming or only[_MOST_CHILDREN:]):
                self._children[symbol] = only
        return self._children.get(symbol)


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
