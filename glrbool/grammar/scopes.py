"""From a grammar with `%token` rules to its two *scopes*: outside the tokens, and inside them.

Outside, a token is a terminal. Inside, its name is a plain rule and no directive applies. A rule
that both scopes use appears in both, so an analysis can treat each scope as an ordinary grammar.
"""

from dataclasses import replace

from glrbool.grammar.analysis import nullable, reachable
from glrbool.grammar.model import PRIME, Conjunct, Grammar, Lexis, Rule, Terminal
from glrbool.regex.facts import regex_facts


def scopes(grammar: Grammar) -> list[Grammar]:
    """The grammar in which tokens are terminals, and then, if it has tokens, their rules."""
    if not grammar.lexis.tokens and not grammar.lexis.ignored:
        return [grammar]
    return [
        outside_tokens(grammar),
        _inside(grammar, *grammar.lexis.tokens, *grammar.lexis.ignored),
    ]


def outside_tokens(grammar: Grammar) -> Grammar:
    """The grammar in which `%token` rules and `%ignore` rules are terminals.

    The rules of a token `A` are replaced by `A -> A′`, where the terminal `A′` carries them. An
    ignored rule becomes an ignored terminal. Rules that only tokens and ignored rules used are
    dropped. Other rules stay even if the start does not reach them, so that checks can report them.
    """
    lexis = grammar.lexis
    if not lexis.tokens and not lexis.ignored:
        return grammar
    tokens = {name: token_terminal(grammar, name) for name in (*lexis.tokens, *lexis.ignored)}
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
    """The rules that the named tokens use, as a grammar without directives."""
    used = sorted(reachable(grammar, names))
    rules = (rule for symbol in used for rule in grammar.nonterminals.get(symbol, ()))
    return replace(
        grammar,
        start=names[0],
        rules=tuple(sorted(rules, key=lambda rule: rule.number)),
        terminals={s: grammar.terminals[s] for s in used if s in grammar.terminals},
        ignore=(),
        precedence=(),
        lexis=Lexis(reads_bytes=grammar.lexis.reads_bytes),
    )


def token_terminal(grammar: Grammar, name: str) -> Terminal:
    """The terminal for the token `name`.

    The token is matched by its rules. Its pattern is an over-approximation, `first more*$`, which
    covers every match and every character that deciding on a match may read. So what later stages
    conclude from the pattern, such as the possible first characters, is safe for the token.
    """
    rules = _inside(grammar, name)
    empty = nullable(rules)
    left_corners: dict[str, set[str]] = {}
    for rule in rules.rules:
        for symbol in rule.positive[0].body:
            left_corners.setdefault(rule.head, set()).add(symbol)
            if symbol not in empty:
                break
    leading = [name]
    for symbol in leading:  # grows
        leading += sorted(left_corners.pop(symbol, ()))
    facts = {symbol: regex_facts(each.pattern) for symbol, each in rules.terminals.items()}
    first = {a.pattern: None for s in leading if s in facts for a in facts[s].first_atoms}
    seen = {atom.pattern: None for each in facts.values() for atom in each.atoms}
    one, more = ("|".join(patterns) or "(?!)" for patterns in (first, seen))
    return Terminal(name, f"(?:{one})(?:{more})*$", role="token", rules=rules)
