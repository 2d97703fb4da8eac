"""Checks for directives that do not do what they seem to say."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from glrbool import Diagnostic, Grammar
from glrbool.plugin import Rule, cut_at_fields, cycles, link_graph, links, nullable, scopes

_MOST_STEPS = 2000  # spent on spelling out the operators of one alternative

_Finding = tuple[str, str, str]  # a symbol, a message and a help text


def unused_directive(grammar: Grammar) -> Iterator[Diagnostic]:
    """Finds the arguments of directives that have no effect.

    An imported file is not checked: its directives may be about rules that nothing here uses.
    """
    outer = scopes(grammar)[0]
    for find in _caseless, _rivals, _brackets, _lexical_tokens, _level_members:
        for symbol, message, help in find(grammar, outer):
            place = grammar.places.get(symbol)
            if place and place.source is grammar.source:
                yield Diagnostic.at(place, "unused-directive", message, symbols=[symbol], help=help)


def _absence(grammar: Grammar, symbol: str) -> str:
    return "only tokens have it" if symbol in grammar.terminals else "no rule has it"


def _caseless(grammar: Grammar, outer: Grammar) -> Iterator[_Finding]:
    lexis = grammar.lexis
    terminals = (*outer.terminals.values(), *grammar.ignore, *lexis.literals, *lexis.brackets)
    spellings = [each.spelling for each in terminals]
    for symbol in (each for each in lexis.caseless or () if each not in spellings):
        meant = [each for each in spellings if each.casefold() == symbol.casefold()]
        help = "remove it, or write it in the rule with an `i` after its closing quote"
        if meant:
            help = f"spell it as the rules do: %caseless {meant[0]}"
        yield symbol, f"%caseless {symbol} has no effect: {_absence(grammar, symbol)}", help


def _rivals(grammar: Grammar, _: Grammar) -> Iterator[_Finding]:
    for each in () if grammar.lexis.longest else grammar.lexis.literals:
        message = f"%token {each.spelling} has no effect: literals compete only under %longest"
        yield each.spelling, message, "add `%longest`, or remove it"


def _brackets(grammar: Grammar, outer: Grammar) -> Iterator[_Finding]:
    for bracket in (each for each in grammar.lexis.brackets if each.text):
        # A regex or a token may take the bracket's text, though no rule has the literal.
        patterns = (each.pattern for each in outer.terminals.values() if not each.dependence)
        if not any(re.fullmatch(pattern, bracket.text, re.IGNORECASE) for pattern in patterns):
            message = f"the bracket {bracket.spelling} of %indent has no effect: no rule has it"
            yield bracket.spelling, message, "spell it as the rules do, or remove the pair"


def _lexical_tokens(grammar: Grammar, _: Grammar) -> Iterator[_Finding]:
    for name in filter(grammar.lexis.tokens.__contains__, grammar.lexis.lexical):
        message = f"%lexical {name} has no effect: it is a token, in which nothing is skipped"
        yield name, message, f"remove {name} from %lexical or from %token"


def _level_members(grammar: Grammar, outer: Grammar) -> Iterator[_Finding]:
    """A level in which no member is used is left to the check `unused-precedence`.

    Only `.bg` is checked: in yacc, a level may list a token just so that `%prec` can name it.
    """
    used = {outer.spell(s) for rule in outer.rules for c in rule.positive[:1] for s in c.body}
    used.update(rule.label for rule in outer.rules if rule.label)
    for level in grammar.precedence if grammar.syntax == "bg" else ():
        unused = [each for each in level.members if each[0] in '"/' and each not in used]
        for symbol in unused if len(unused) < len(level.members) else ():
            message = f"the level of {symbol} has no effect: no alternative has that terminal"
            yield symbol, message, "spell it as the rules do, or remove it"


class _Operator(NamedTuple):
    """The terminals that follow an alternative's first operand, as far as they are known."""

    terminals: tuple[str, ...]
    labels: tuple[str, ...]  # of the rules that they were reached through, the innermost first
    rest: tuple[str, ...]  # the symbols that follow


def operator_loses_level(grammar: Grammar) -> Iterator[Diagnostic]:
    """Finds `E ">" ">" E => shift` where `">"` has another level than `shift`.

    An operator binds its left operand with the level of its first terminal, if that has a level.
    """
    if not grammar.precedence:
        return
    grammar = cut_at_fields(scopes(grammar)[0])
    ranks = {member: n for n, level in enumerate(grammar.precedence) for member in level.members}
    left_corners = link_graph(grammar, links(grammar, nullable(grammar), right=False))
    families = {
        symbol: family
        for family in cycles(left_corners)
        for symbol in family
        if grammar.form(symbol) != "repetition" or family[1:]
    }
    for rule in grammar.rules:
        body, owner = rule.positive[0].body, grammar.owner(rule.head)
        if not body or body[0] not in families.get(rule.head, ()):
            continue
        for terminals, labels, rest in _operators(grammar, rule, families):
            first, *later = map(grammar.spell, terminals)
            # Without a label, the last terminal gives the level that the right operand meets.
            names = (first, *labels, *(reversed(later) if rest else ()))
            own, *others = (ranks.get(f"{n} within {owner}", ranks.get(n)) for n in names)
            ranked = [
                (n, rank) for n, rank in zip(names[1:], others, strict=True) if rank is not None
            ]
            if later and own is not None and ranked and ranked[0][1] != own:
                yield Diagnostic.at(
                    rule.place,
                    "operator-loses-level",
                    f"the operator {' '.join([first, *later])} binds its left operand with the "
                    f"level of {first}, and not with that of {ranked[0][0]}",
                    symbols=[owner],
                    help=f"make the operator one terminal; or take {first} out of its level, and "
                    "give each alternative that has it a label with a level",
                )
                break


def _operators(grammar: Grammar, rule: Rule, operands: Container[str]) -> Iterator[_Operator]:
    """Each run of terminals that can follow a rule's first symbol.

    Named rules are entered only until the first terminal: what one holds after that, such as the
    `Sign` of `E "*" Sign E`, is no part of the operator.
    """
    work = [_Operator((), (rule.label,) if rule.label else (), rule.positive[0].body[1:])]
    for _ in range(_MOST_STEPS):
        if not work:
            return
        terminals, labels, rest = operator = work.pop()
        symbol = rest[0] if rest else ""
        is_group = grammar.form(symbol) in ("group", "option")
        if symbol in grammar.terminals or symbol in grammar.lexis.tokens:
            work.append(_Operator((*terminals, symbol), labels, rest[1:]))
        elif symbol and symbol not in operands and (is_group or not terminals):
            for each in reversed(grammar.nonterminals[symbol]):
                inner = (each.label, *labels) if each.label else labels
                work.append(_Operator(terminals, inner, each.positive[0].body + rest[1:]))
        elif terminals:
            yield operator
