"""Checks for a keyword that can run into a name, and for a token that takes part of a keyword."""

import re
from collections.abc import Iterator
from dataclasses import replace

from glrbool import Diagnostic, Grammar, GrammarError, ParseError, Parser
from glrbool.plugin import (
    Lookaheads,
    Rule,
    Terminal,
    cut_at_fields,
    listing,
    quote,
    reachable,
    scopes,
)

_MOST_TRIED = 200  # the most keywords that are tried on one token


def _is_keyword(terminal: Terminal) -> bool:
    return len(terminal.text) > 1 and terminal.text.isalpha()


def _positive(grammar: Grammar) -> Grammar:
    """The grammar without its negations and conditions."""
    return grammar.with_rules(replace(rule, negative=(), conditions=()) for rule in grammar.rules)


def keyword_boundary(grammar: Grammar) -> Iterator[Diagnostic]:
    """Finds keywords that need no space after them, so that `letx` is read as `let x`.

    A grammar without `%ignore` is not checked: it spells out what stands between its words.
    """
    lexis = grammar.lexis
    if lexis.longest or not (grammar.ignore or lexis.ignored):
        return
    outer = cut_at_fields(scopes(grammar)[0])  # so that `=name` starts as its field does
    keywords = {
        symbol
        for symbol, each in outer.terminals.items()
        if _is_keyword(each) and not (lexis.word and re.match(lexis.word.pattern, each.text[-1]))
    }
    if not keywords:
        return
    positive = _positive(outer)
    used, sets, found = reachable(positive), Lookaheads(positive, 1), dict[str, str]()
    for rule in outer.rules:
        if rule.head in used and outer.owner(rule.head) not in lexis.lexical:
            for keyword, name in _adjacent_names(outer, sets, rule, keywords):
                found.setdefault(keyword, name)
    if found:
        first, *_ = symbols = sorted(found, key=lambda symbol: grammar.places[symbol].start)
        word, others = outer.terminals[first].text, listing(symbols[1:], "and", 4)
        yield Diagnostic.at(
            grammar.places[first],
            "keyword-boundary",
            f"{first} can run into {found[first]}, so {quote(word + 'x')} is read as two words"
            + f"; so can {others}" * bool(others),
            symbols=symbols,
            help=r"add `%word /\w/`, or `%longest`",
        )


def _adjacent_names(
    grammar: Grammar, sets: Lookaheads, rule: Rule, keywords: set[str]
) -> Iterator[tuple[str, str]]:
    """Each keyword of a rule, paired with each regex that may follow it and start with a letter."""
    looks_ahead = any(each.test == "next" for each in rule.conditions)
    for head, body in rule.positive:
        for index, symbol in enumerate(body):
            if symbol in keywords and not (looks_ahead and index == len(body) - 1):
                for (after,) in sorted(filter(None, sets.first(body[index + 1 :], head))):
                    terminal = grammar.terminals[after]
                    if not terminal.text and "x" in terminal.first_set:
                        yield symbol, terminal.spelling


def token_stops_in_keyword(grammar: Grammar) -> Iterator[Diagnostic]:
    """Finds tokens like `/[a-z]/+ & ~ "if"`, which still match the `i` of `if`."""
    lexis, used = grammar.lexis, reachable(grammar)
    if not lexis.tokens:
        return
    rivals = reachable(_positive(grammar)) if lexis.longest else frozenset()
    for token in filter(used.__contains__, lexis.tokens):
        inside = reachable(grammar, [token])
        negating = [rule for rule in grammar.rules if rule.negative and rule.head in inside]
        forbidden = [s for r in negating for c in r.negative if not c.body[1:] for s in c.body]
        terminals = (
            grammar.terminals.get(s) for s in sorted(reachable(grammar, forbidden) - rivals)
        )
        words = [each.text for each in terminals if each and _is_keyword(each)]
        for word, taken in _partly_matched(grammar, token, words[:_MOST_TRIED]):
            yield Diagnostic.at(
                negating[0].places[len(negating[0].positive)],
                "token-stops-in-keyword",
                f"the token {token} is the longest text that is allowed, so it still takes the "
                f"{quote(taken)} of {quote(word)}",
                symbols=[token],
                help=f"make a token Word of the positive part, and write `{token} -> Word & ~ ...`",
                witness=word,
            )
            break


def _partly_matched(grammar: Grammar, token: str, words: list[str]) -> Iterator[tuple[str, str]]:
    """Each word that only the token's negations exclude, with the prefix that it still matches."""
    lexis = type(grammar.lexis)(tokens=(token,))
    alone = replace(grammar, start=token, ignore=(), precedence=(), lexis=lexis)
    try:
        parsers = [Parser(each, table="slr") for each in (alone, _positive(alone)) if words]
    except GrammarError:  # another check reports the grammar's error
        return
    for word in words:
        try:
            parsers[0].parse(word)
        except ParseError as error:
            if error.offset and parsers[1].accepts(word):
                yield word, word[: error.offset]
