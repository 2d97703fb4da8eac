"""The trees of a text, their order and the place of its rejection, by the definition.

`Definition` says which symbol holds on which span. This adds what the manual says about trees and
errors, and like it shares no code with the engines.
"""

from itertools import count, product
from typing import NamedTuple

from glrbool import Tree
from glrbool.plugin import field_indices, useful_rules
from glrbool.testing.definition import Definition


class Node(NamedTuple):
    """A tree without the places of its empty parts. A token is its span, or None if it is empty."""

    name: str
    label: str | None
    span: tuple[int, int] | None
    conjuncts: tuple  # of tuples of (field names, child)


class Derivation(NamedTuple):
    """`order` is less for the tree that comes earlier. `children` are what the parent gets."""

    order: tuple
    children: tuple
    cuts: tuple = ()  # the ends of its symbols, negated; of a repetition, those of its items


def named(tree):
    """A node's conjuncts, with the sorted names of its fields beside each child."""
    names, numbers = {}, count()
    for name, value in sorted(field_indices(tree).items()):
        for index in value if type(value) is list else [value]:
            names[index] = (*names.get(index, ()), name)
    return [[(names.get(next(numbers), ()), child) for child in each] for each in tree.conjuncts]


def as_node(tree):
    """An engine's tree in the form that `Reference` gives."""
    span = (tree.start, tree.end) if tree.start < tree.end else None
    if not isinstance(tree, Tree):
        return span
    conjuncts = tuple(
        tuple((names, as_node(child)) for names, child in conjunct) for conjunct in named(tree)
    )
    return Node(tree.name, tree.label, span, conjuncts)


def _node(name, label, conjuncts):
    children = (child for conjunct in conjuncts for _, child in conjunct)
    spans = [span for child in children if (span := getattr(child, "span", child))]
    span = (min(each[0] for each in spans), max(each[1] for each in spans)) if spans else None
    return Node(name.partition(".")[0], label, span, tuple(conjuncts))


class Reference(Definition):
    def trees(self):
        """Every tree, with the one that `parse` should give first. There must be finitely many."""
        start = self._grammar.start
        found = [
            ((-part.span[1], each.order), each.children[0][1])
            for (part,) in self._splits((start,), False, self._whole)
            for each in self._derivations(part, is_root=True)
        ]
        return [tree for _, tree in sorted(found, key=lambda pair: pair[0])]

    def _derivations(self, part, is_root=False):
        (symbol, _), span = part.use, part.span
        if self._is_dependent(part):
            return [Derivation((), (((), part.text),))]
        if not self._rules(symbol):
            return [Derivation((), (((), self._leaf(part.use, span)),))]
        lexical, found = self._is_lexical(part.use), []
        for number, rule in enumerate(self._rules(symbol)):
            if self._texts(rule, lexical, span):
                ways = (self._readings(each.body, lexical, span) for each in rule.positive)
                found += (self._applied(rule, number, each, is_root) for each in product(*ways))
        return found

    def _leaf(self, use, span):
        start = span[0] if self._tokens is None else self._tokens[span[0]].start
        end = self._match_terminal(use, span[0])[1]
        token = (start, end) if start < end else None
        is_named = use[0] in self._grammar.nonterminals  # a %token, or a token of layout
        if not is_named or self._grammar.form(use[0]) != "rule":
            return token
        return _node(use[0], None, [(((), token),)])

    def _readings(self, body, lexical, span):
        """Each way to read a conjunct: the ends of its symbols, and a derivation of each."""
        readings = []
        for parts in self._splits(body, lexical, span):
            for chosen in product(*map(self._derivations, parts)):
                cuts = []
                for part, each in zip(parts, chosen, strict=True):
                    cuts += each.cuts if self._is_unwritten(part.use[0]) else [-part.span[1]]
                readings.append((tuple(cuts), self._by_symbol(body, parts, chosen)))
        return readings

    def _by_symbol(self, body, parts, chosen):
        """One derivation for each symbol of a conjunct, from one for each symbol as written."""
        if not any(part.written for part in parts):
            return chosen
        joined, fields = [Derivation((), ())] * len(body), {}
        for (_, _, written, text), each in zip(parts, chosen, strict=True):
            children = each.children
            if written.symbol.startswith("=") and type(field := fields[written.symbol[1:]]) is Node:
                children = (((), _node(field.name, field.label, [(((), text),)])),)
            fields |= dict.fromkeys(written.binds, children and children[0][1])
            children = tuple(((*names, *written.names), child) for names, child in children)
            order, before, _ = joined[written.within]
            joined[written.within] = Derivation((*order, each.order), before + children)
        return joined

    def _is_unwritten(self, symbol):
        """Whether a helper only carries a `!`, so that its symbols count as its user's own."""
        conditions = [each for rule in self._rules(symbol) for each in rule.conditions]
        return any(each.test == "next" and symbol.endswith(each.text) for each in conditions)

    def _applied(self, rule, number, readings, is_root):
        grammar = self._grammar
        conjuncts = []
        for index, (_, chosen) in enumerate(readings):
            fields = rule.fields[index] if rule.fields else [()] * len(chosen)
            conjuncts.append(
                tuple(
                    (tuple(sorted({*inner, *names})), child)
                    for names, each in zip(fields, chosen, strict=True)
                    for inner, child in each.children
                )
            )
        cuts, chosen = readings[0]
        inner = tuple(each.order for _, parts in readings for each in parts)
        order = (number, tuple(each for each, _ in readings), inner)
        if grammar.form(rule.head) == "repetition":  # by the ends of its items, from the left
            repeats = grammar.is_repeating(rule)
            earlier, within = self._order_of_earlier(chosen[0]) if repeats else ((), ())
            item = (cuts[repeats:], inner[repeats:])
            order = ((*earlier, *cuts[-1:]), (*within, item))
        children = (((), None),) if rule.role == "blank" else conjuncts[0]
        collapses = grammar.form(rule.head) == "collapsing" and not rule.label
        if collapses and len(children) == 1 and not is_root:
            children = (((), children[0][1]),)
        elif is_root or not grammar.is_spliced(rule.head):
            children = (((), _node(rule.head, rule.label, conjuncts)),)
        return Derivation(order, children, cuts)

    def _order_of_earlier(self, earlier):
        """That of the H in `H -> H X`. `_by_symbol` has wrapped it if X has dependent terminals."""
        return earlier.order if len(earlier.order) == 2 else earlier.order[0]

    def awaited(self):
        """The offset of each place that a beginning of a parse reaches, and what is wanted there.

        A beginning follows positive conjuncts down from the start symbol, one at a time, and passes
        over symbols that really match. Without Boolean rules, the last such place is the error's.
        """
        found, useful = {}, set(useful_rules(self._grammar))
        calls = [((self._grammar.start,), False, self._whole[0])]
        for body, lexical, start in calls:  # grows
            found.setdefault(start, set())
            if not body:
                continue
            use = (body[0], lexical)
            if not self._rules(body[0]):
                found[start].add(self._grammar.spell(body[0]))
            elif lexical and not self._is_lexical(use):
                start = self._matching.skip(start)
            rules = useful.intersection(self._rules(body[0]))
            onward = [
                (c.body, self._is_lexical(use), start) for rule in rules for c in rule.positive
            ]
            for end in range(start, self._whole[1] + 1):
                if use in self._holds[start, end]:
                    skips = not lexical and self._is_lexical(use)
                    onward.append((body[1:], lexical, self._matching.skip(end) if skips else end))
            calls += [each for each in dict.fromkeys(onward) if each not in calls]
        return [(self._offset(position), found[position]) for position in sorted(found)]

    def after_ignored(self, offset):
        return self._matching.skip(offset)

    def _offset(self, position):
        if self._tokens is None:
            return position
        return self._tokens[position].start if position < len(self._tokens) else len(self._text)
