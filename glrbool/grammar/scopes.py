"""From a grammar with `%token`s to the two that it stands for: outside its tokens, and inside."""

from dataclasses import replace

from glrbool.grammar.analysis import nullable, reachable
from glrbool.grammar.model import PRIME, Conjunct, Grammar, Lexis, Rule, Terminal
from glrbool.regex.facts import regex_facts


def scopes(grammar: Grammar) -> list[Grammar]:
    """The grammar in which tokens are terminals; then, if it has any, their rules."""
    if not grammar.lexis.tokens and not grammar.lexis.ignored:
        return [grammar]
    return [
        outside_tokens(grammar),
        _inside(grammar, *grammar.lexis.tokens, *grammar.lexis.ignored),
    ]


def outside_tokens(grammar: Grammar) -> Grammar:
    """A token `A` becomes `A -> A′`, and an ignored rule an ignored terminal.

    What only those used is gone. Other rules that the start does not reach stay.
    """
    lexis = grammar.lexis
    if not lexis.tokens and not lexis.ignored:
        return grammar
    tokens = {name: _terminal(grammar, name) for name in (*lexis.tokens, *lexis.ignored)}
    rules: list[Rule] = []
    for head, own in grammar.nonterminals.items():
        if head in lexis.tokens:
            unit = (Conjunct(head, (head + PRIME,)),)
            own = (Rule(head, unit, places=(grammar.places[head],), number=own[0].number),)
        rules += own
    outer = replace(
        grammar,
        rules=tuple(rules),
        terminals={**grammar.terminals, **{name + PRIME: tokens[name] for name in lexis.tokens}},
        ignore=(*grammar.ignore, *(tokens[name] for name in lexis.ignored)),
        places={**grammar.places, **{name + PRIME: grammar.places[name] for name in tokens}},
        lexis=replace(lexis, ignored=()),
    )
    others = outer.nonterminals.keys() - reachable(grammar, tokens)
    kept = reachable(outer, [grammar.start, *lexis.tokens, *others])
    return replace(
        outer,
        rules=tuple(rule for rule in rules if rule.head in kept),
        terminals={key: value for key, value in outer.terminals.items() if key in kept},
    )


def _inside(grammar: Grammar, *names: str) -> Grammar:
    used = sorted(reachable(grammar, names))
    rules = (rule for symbol in used for rule in grammar.nonterminals.get(symbol, ()))
    return replace(
        grammar,
        start=names[0],
        rules=tuple(sorted(rules, key=lambda rule: rule.number)),
        terminals={s: grammar.terminals[s] for s in used if s in grammar.terminals},
        ignore=(),
        precedence=(),
        lexis=Lexis(),
    )


def _terminal(grammar: Grammar, name: str) -> Terminal:
    """Its pattern covers every match and all that deciding one looks at, so facts about it hold."""
    rules = _inside(grammar, name)
    empty = nullable(rules)
    corners: dict[str, set[str]] = {}
    for rule in rules.rules:
        for symbol in rule.positive[0].body:
            corners.setdefault(rule.head, set()).add(symbol)
            if symbol not in empty:
                break
    leading = [name]
    for symbol in leading:  # grows
        leading += sorted(corners.pop(symbol, ()))
    facts = {symbol: regex_facts(each.pattern) for symbol, each in rules.terminals.items()}
    first = {a.pattern: None for s in leading if s in facts for a in facts[s].first_atoms}
    seen = {atom.pattern: None for each in facts.values() for atom in each.atoms}
    one, more = ("|".join(patterns) or "(?!)" for patterns in (first, seen))
    return Terminal(name, f"(?:{one})(?:{more})*$", role="token", rules=rules)
