"""Applies the fixes that checks offer, for `lint --fix` and for editors.

A fix must not change the language. That cannot be decided in general, so before a fix is applied
the old and the new grammar are compared on the examples and on short strings. Short strings
cannot show the loss of a long keyword that competes under `%longest`, so the terminals that compete
are compared too.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain, count
from typing import NamedTuple

from glrbool.diagnostics import Diagnostic, GrammarError
from glrbool.grammar.model import Grammar
from glrbool.host.checking import run_checks
from glrbool.host.conditions import named_conditions, named_scanners
from glrbool.host.registry import Registry
from glrbool.pipeline import Choices
from glrbool.rewrite.tokens import make_tokens
from glrbool.runtime.excerpts import listing, quote
from glrbool.runtime.limits import Limits
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import node_name
from glrbool.tools.alphabets import samples
from glrbool.tools.words import engine_for_any, search

_MAX_FIXES = 200  # for one file, in case a plugin's check offers new fixes for ever
_MAX_STRINGS = 3_000
_LONGEST_STRING = 8


class Fixed(NamedTuple):
    """The grammar after fixing, and the number of fixes that were `made`."""

    grammar: Grammar
    made: int
    refusals: list[tuple[Diagnostic, str]]  # each fix that was not made, and why


class _BudgetSpent(Exception):
    pass


def edited(text: str, edits: Iterable[tuple[int, int, str]]) -> str:
    """The text with `(start, end, replacement)` edits applied. Raises `ValueError` for bad edits.

    If the text has CRLF line ends, so do the lines that the edits add.
    """
    line_end = "\r\n" if "\r\n" in text else "\n"
    limit = len(text)
    for start, end, replacement in sorted(edits, reverse=True):
        if not 0 <= start <= end <= limit:
            raise ValueError("its edits overlap, or lie outside the file")
        lines = replacement.split("\n") if "\r" not in replacement else [replacement]
        text, limit = text[:start] + line_end.join(lines) + text[end:], start
    return text


def fix(
    grammar: Grammar, load: Callable[[str], Grammar], plugins: Registry, limits: Limits
) -> Fixed:
    """Apply every fix for the grammar's own file that passes the comparison. No file is written.

    `load` turns a new text of that file into a grammar. The checks run again after each fix,
    because a fix moves the later offsets and may uncover another fault.
    """
    made, refused = 0, dict[tuple[str, str], tuple[Diagnostic, str]]()
    for _ in range(_MAX_FIXES):
        found = run_checks(grammar, plugins, blocking_only=False)
        own = (each for each in found if each.edits and each.path == grammar.source.name)
        if not (first := next((each for each in own if _key(each) not in refused), None)):
            break
        try:
            grammar, made = mended(grammar, first, load, plugins, limits), made + 1
        except ValueError as error:
            refused[_key(first)] = first, str(error)
    return Fixed(grammar, made, list(refused.values()))


def mended(
    grammar: Grammar,
    found: Diagnostic,
    load: Callable[[str], Grammar],
    plugins: Registry,
    limits: Limits,
) -> Grammar:
    """The grammar with one diagnostic's edits applied.

    Raises `ValueError`, with the reason, if the edits are invalid or change the language.
    """
    try:
        new = load(edited(grammar.source.text, found.edits))
        _require_same_language(grammar, new, plugins, limits)
    except GrammarError as error:
        raise ValueError(f"it cannot be checked: {error.diagnostics[0].message}") from None
    return new


def _key(found: Diagnostic) -> tuple[str, str]:
    """Identifies a fix without its offsets, which change when another fix is applied."""
    return found.code, found.message + "".join(text for _, _, text in found.edits)


def _require_same_language(old: Grammar, new: Grammar, plugins: Registry, limits: Limits) -> None:
    """Raise `ValueError` if the grammars differ on one of the examples or on a short string.

    A `@name` whose function no plugin offers gets the same arbitrary function in both grammars.
    """
    if new.source.text == old.source.text:
        raise ValueError("its edits change nothing")
    names = {*named_conditions(old), *named_conditions(new)} - {*plugins.names("condition")}
    conditions = dict.fromkeys(names, lambda text: len(text) % 3)
    names = {*named_scanners(old), *named_scanners(new)} - {*plugins.names("scanner")}
    choices = Choices("slr", 1, "fast", limits, {}, conditions, dict.fromkeys(names, _any_scanner))
    engines = [engine_for_any(each, choices, plugins) for each in (old, new)]
    tried = count()

    def spend(*_: int) -> None:
        if next(tried) > _MAX_STRINGS:
            raise _BudgetSpent

    examples = ((e.text, [x.recognise(Source(e.text)) for x in engines]) for e in old.examples)
    strings = search(engines, samples([old, new], _LONGEST_STRING), _LONGEST_STRING, spend)
    with suppress(_BudgetSpent):
        for text, answers in chain(examples, strings):
            if answers[0] != answers[1]:
                raise ValueError(f"it would change the language, as {quote(text, 40)} shows")
    if changed := sorted(_rivals(old) ^ _rivals(new)):
        raise ValueError(f"it would change what competes under %longest: {listing(changed, 'and')}")


def _any_scanner(text: str, start: int, *fields: str) -> int | None:
    """Takes one or two characters. It never takes none, which is an error in some sequences."""
    end = start + 1 + sum(map(len, fields)) % 2
    return end if end <= len(text) else None


def _rivals(grammar: Grammar) -> set[str]:
    """The terminals and tokens that compete for the longest match, as the user spells them."""
    grammar = make_tokens(grammar)
    return {node_name(grammar.spell(symbol)) for symbol in grammar.lexis.rivals}
