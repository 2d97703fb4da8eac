"""From an alternative on a cycle to the reason, if there is one, why it is not safe to edit.

The edits of mending.py keep the language of plain rules. But several directives read the rules as
they are written, and not only what the rules match, so the same edit can change what those
directives do. Each test here errs towards "not safe".

No test depends on the start symbol, so a fix also holds when the file is read with `--start`.
"""

from functools import cached_property

from glrbool import Grammar
from glrbool.plugin import (
    Link,
    Rule,
    cycles,
    empty_rules,
    link_graph,
    links,
    listing,
    nullable,
    reachable,
    scopes,
)
from glrbool_lint.sequences import kind_of, sequence


class Hazards:
    """Each method gives a clause for the help, to follow "since", or "" if it sees no hazard."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._scopes = scopes(grammar)
        self._outer = self._scopes[0]  # directives apply only outside tokens

    def of_edit(self, link: Link, *, in_template: bool) -> str:
        """For any edit of the link's alternative.

        An edit `in_template` changes every instance of the template. Nothing records which rules
        those are, so every repetition in the grammar is taken to be one.
        """
        grammar, rule = self._grammar, link.rule
        heads = {rule.head}
        if in_template:
            heads.update(each.head for each in grammar.rules if grammar.is_repeating(each))
        if self._splits_dependence(link):
            return "a new group could part a field from its use, or `...` from its closer"
        if heads & self._under_lexical:
            return "in a %lexical rule a part that matches nothing can still let ignored text in"
        if heads & self._under_precedence:
            return "precedence depends on how this rule is written"
        if not in_template and self._differs_in_tokens(rule):
            return "the rule is used inside a token too, where other parts of it can be empty"
        if link.conjunct != rule.positive[0] and self._tests_text_before_ignored:
            return "a condition takes the end of its text from the alternative's first conjunct"
        return ""

    def of_removal(self, link: Link) -> str:
        """For removing the link's alternative, in addition to `of_edit`."""
        grammar, rule = self._grammar, link.rule
        if lost := self._lost_rivals(rule):
            return f"{listing(lost, 'and', 4)} would no longer compete for the longest match"
        if rule.label and any(rule.label in level.members for level in grammar.precedence):
            return f"a precedence level names its label {rule.label}"
        adds_fields = rule.fields or link.conjunct != rule.positive[0]
        if grammar.is_spliced(rule.head) and rule.shape and adds_fields:
            return f"the alternative affects the fields of the rules that use {rule.head}"
        return ""

    def _splits_dependence(self, link: Link) -> bool:
        """Whether the edit would regroup a sequence with a dependent terminal.

        The item of a repetition is wrapped whole, which is safe.
        """
        grammar, rule = self._grammar, link.rule
        items = sequence(grammar, rule, rule.conjuncts.index(link.conjunct))
        return not grammar.is_repeating(rule) and any(kind_of(grammar, e.symbol) for e in items)

    @cached_property
    def _under_lexical(self) -> frozenset[str]:
        return reachable(self._outer, self._grammar.lexis.lexical)

    @cached_property
    def _under_precedence(self) -> set[str]:
        """The rules in which precedence may find an operator, an operand or a clause.

        Precedence acts only on a rule that can end in itself, as `E -> E "+" E` does, and it looks
        into the rules which that one uses. Of those, it passes over any that lead to no terminal
        or label with a level.
        """
        grammar = self._outer
        if not grammar.precedence:
            return set()
        import networkx as nx

        ranked = {member for level in grammar.precedence for member in level.members}
        holders = {
            rule.head
            for rule in grammar.rules
            if not ranked.isdisjoint([rule.label, *map(grammar.spell, rule.symbols)])
        }
        uses = link_graph(grammar, links(grammar, (), left=False, right=False))
        holders.update(*nx.bfs_layers(uses.reverse(copy=False), list(holders)))
        endings = link_graph(grammar, links(grammar, nullable(grammar), left=False))
        recursive = (head for members in cycles(endings) for head in members)
        operands = holders.intersection(recursive).difference(grammar.helpers)
        return holders & reachable(grammar, operands)

    @cached_property
    def _emptiness(self) -> list[set[str]]:
        """For each scope, the nonterminals that match the empty string there."""
        return [{rule.head for rule in empty_rules(scope)} for scope in self._scopes]

    def _differs_in_tokens(self, rule: Rule) -> bool:
        """Whether a rule is used inside and outside tokens, and is not empty in the same way.

        A token is never empty, but inside another token its name is a plain rule, which may be.
        """
        if not self._scopes[1:] or any(
            rule not in scope.nonterminals.get(rule.head, ()) for scope in self._scopes
        ):
            return False
        outside, inside = self._emptiness
        return not (outside ^ inside).isdisjoint([rule.head, *rule.symbols])

    @cached_property
    def _tests_text_before_ignored(self) -> bool:
        """Whether a condition's text can depend on where a conjunct's last terminal ends.

        Under `%ignore " "`, both `"a"` and `"a "` match the span `a `, with different texts.
        """
        conditions = (each for rule in self._outer.rules for each in rule.conditions)
        can_differ = bool(self._outer.ignore) and not self._grammar.lexis.longest
        return can_differ and any(each.test in ("regex", "named") for each in conditions)

    def _lost_rivals(self, rule: Rule) -> list[str]:
        """Under `%longest`, the terminals that a rule's head reaches only through that rule."""
        grammar, lexis = self._outer, self._grammar.lexis
        if not lexis.longest or rule not in grammar.rules:
            return []
        without = grammar.with_rules(each for each in grammar.rules if each != rule)
        lost = reachable(grammar, [rule.head]) - reachable(without, [rule.head])
        declared = {each.spelling for each in (*lexis.literals, *lexis.brackets)}
        spellings = {grammar.spell(symbol) for symbol in lost & grammar.terminals.keys()}
        return sorted(spellings - declared - {*lexis.layout})
