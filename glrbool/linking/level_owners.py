"""From the levels that several files give a symbol to the one that holds in each rule.

A rule takes its own file's level for a symbol, or else that of the nearest file that has one. But
a level that another file has for its own rules does not override a level of the rule's file:

    a.bg:  A -> A "+" A             %left "+"
    b.bg:  B -> B "+" B => add      %right add       "+" has no level in B
"""

from collections.abc import Container, Mapping
from functools import cache

from glrbool.grammar.level_scopes import LevelScopes
from glrbool.grammar.model import Rule
from glrbool.linking.assembly import Assembly
from glrbool.linking.draft import Draft
from glrbool.linking.expansion import Expansion
from glrbool.linking.names import neighbours

RankingFiles = Mapping[str, Container[Draft]]  # the files that give each symbol or label a level


def nearest_ranking(draft: Draft, files: Container[Draft]) -> Draft:
    """Of the files that rank a symbol, the one that is nearest to `draft`."""
    return draft if draft in files else next(filter(files.__contains__, neighbours(draft)))


def ruling_files(
    ranking: RankingFiles, expansion: Expansion, assembly: Assembly, tokens: Container[object]
) -> dict[str, dict[str, Draft | None]]:
    """For each ranked symbol and each rule that reaches it, the file whose level holds, if any."""
    files = {
        head: target.draft for (target, _), head in expansion.made.items() if target not in tokens
    }
    rules = {head: list(assembly.rules[head].values()) for head in files} | assembly.helpers
    scopes = LevelScopes(rules, assembly.helpers)
    reached = {head: scopes.reached(head) for head in files if head not in scopes.inheriting}
    used = {draft: _written_in_rules(draft) for draft in expansion.contexts}
    for head, symbols in reached.items():
        used[files[head]] |= symbols
    nearest = cache(lambda draft, symbol: nearest_ranking(draft, ranking[symbol]))

    def needing_a_level(head: str) -> set[str]:
        """The symbols and labels that occur where the rule's own file gives no level."""
        found, heads = set[str](), [head]
        for each in heads:  # grows
            for rule in rules[each]:
                fresh = set(unranked_part(rule, files[head])) - found
                found |= fresh
                heads += fresh & scopes.inheriting
        return found

    def unranked_part(rule: Rule, draft: Draft) -> list[str]:
        body = [assembly.fields.get(each, ("", each))[1] for each in rule.positive[0].body]
        if not any(draft in ranking.get(each, ()) for each in (*body, rule.label or "")):
            return [*body, rule.label or ""]
        # In `"if" S "else" S`, the clause after the operand needs a level besides that of "if".
        operands = (i for i, each in enumerate(body) if each in reached)
        return body[first:] if (first := next(operands, 0)) else []

    found: dict[str, dict[str, Draft | None]] = {symbol: {} for symbol in ranking}
    for head, symbols in reached.items():
        needing = needing_a_level(head)
        for symbol in symbols.intersection(ranking):
            file = nearest(files[head], symbol)
            holds = file is files[head] or symbol in needing or symbol not in used[file]
            found[symbol][head] = file if holds else None
    return found


def _written_in_rules(draft: Draft) -> set[str]:
    """The symbols and labels of a file's rules, including the rules that nothing uses."""
    definitions = draft.definitions.values()
    labels = {each.label for rule in definitions for each in rule.alternatives if each.label}
    return labels.union(*map(draft.uses, definitions))
