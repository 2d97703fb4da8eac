"""From a grammar to a report on the classes that it belongs to, such as LALR(1).

Each installed table strategy and each installed engine defines some classes.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from glrbool.diagnostics import GrammarError, PluginError
from glrbool.grammar.model import PRIME, Grammar, Rule
from glrbool.host.registry import Registry
from glrbool.pipeline import Choices, Pipeline
from glrbool.rewrite.tokens import make_tokens
from glrbool.runtime.errors import LimitError
from glrbool.runtime.excerpts import listing
from glrbool.runtime.limits import deadline
from glrbool.tables.conflicts import Conflict
from glrbool.tables.report import Grid, Report

_MAX_LOOKAHEADS = 50_000  # a k that could give more look-aheads than this is not tried
_DEFAULT_TIMEOUT = 15  # seconds for each class
_EMPTY = '""'


class Verdict(NamedTuple):
    """Whether the grammar is in one class, and if not then why."""

    title: str
    plugin: str
    member: bool | None  # None if it could not be decided
    reason: str = ""


def classify(title: str, grammar: Grammar, choices: Choices, plugins: Registry) -> Report:
    """A report with a verdict for each class. `title` is the name to show for the grammar."""
    if choices.limits.timeout is None:
        choices = choices._replace(limits=replace(choices.limits, timeout=_DEFAULT_TIMEOUT))
    outer = make_tokens(grammar)
    rules = outer.rules
    negating = next((rule for rule in rules if rule.negative), None)
    joining = next((rule for rule in rules if rule.conjuncts[1:] or rule.conditions), None)
    joint = "several conjuncts" if joining and joining.conjuncts[1:] else "a condition"
    verdicts = [
        Verdict("context-free", "", not joining, _rule_has(grammar, joining, joint)),
        Verdict("conjunctive", "", not negating, _rule_has(grammar, negating, "a negation")),
        Verdict("Boolean", "", True),
    ]
    if dependence := _first_dependence(outer):
        verdicts = [Verdict(each.title, "", False, each.reason or dependence) for each in verdicts]
    for name in plugins.names("table"):
        verdicts += _by_table(choices, plugins, grammar, name, not joining, bool(dependence))
    for name in plugins.names("engine"):
        verdicts += _by_engine(choices, plugins, grammar, name)
    kind = "Boolean" if negating else "conjunctive" if joining else "context-free"
    answers = {True: "yes", False: "no", None: "unknown"}
    rows = [[v.title, v.plugin, answers[v.member], v.reason] for v in verdicts]
    classes = [
        {"class": v.title, "plugin": v.plugin or None, "member": v.member, "reason": v.reason}
        for v in verdicts
    ]
    grid = Grid("", ["class", "plugin", "in it", "why not"], rows)
    summary = f"{title} is {kind}."
    if dependence:
        summary = f"{title} is {kind} apart from its terminals that depend on earlier text."
    return Report(
        summary, {"kind": "dependent" if dependence else kind, "classes": classes}, [grid]
    )


def _first_dependence(grammar: Grammar) -> str:
    """Names the first terminal that uses a field. `... "*/"` uses none, and is like a regex."""
    uses = [
        (grammar.places[symbol].line, each.spelling)
        for symbol, each in grammar.terminals.items()
        if each.dependence and each.dependence.fields
    ]
    return "{1} on line {0} depends on earlier text".format(*min(uses)) if uses else ""


def _rule_has(grammar: Grammar, rule: Rule | None, what: str) -> str:
    return f"{grammar.owner(rule.head)} has {what} on line {rule.place.line}" if rule else ""


def _by_table(
    choices: Choices,
    plugins: Registry,
    grammar: Grammar,
    name: str,
    context_free: bool,
    depends: bool,
) -> Iterator[Verdict]:
    """A strategy's verdicts for k = 1, 2, ..., up to the first table that has no conflict.

    The verdicts also stop at the largest k that the strategy and the limits allow.
    """
    for k in range(1, choices.limits.max_k + 1):
        title = f"{name}, k = {k}"
        if k > 1 and not _supports_k(choices, plugins, name, k):
            return
        if k > 1 and len(grammar.terminals) ** k > _MAX_LOOKAHEADS:
            advice = f"too many terminals to try; run `glrbool table --table {name} -k {k}`"
            yield Verdict(title, name, None, advice)
            return
        try:
            pipeline = Pipeline(grammar, choices._replace(table=name, k=k, engine="fast"), plugins)
            with deadline(choices.limits):
                table = pipeline.new_table()
                title, conflict = table.title, next(table.conflicts(), None)
                reason = _describe(conflict, k) if conflict else ""
        except (LimitError, PluginError) as error:
            yield Verdict(title, name, None, str(error))
            return
        if not context_free:
            yield Verdict(title, name, False, "it is not context-free")
            return
        if depends:
            but = f"and has a conflict {reason}" if conflict else "but its table has no conflict"
            yield Verdict(title, name, False, f"it is not context-free, {but}")
            return
        yield Verdict(title, name, conflict is None, reason)
        if conflict is None:
            return


def _supports_k(choices: Choices, plugins: Registry, name: str, k: int) -> bool:
    """Whether a strategy builds tables with this k, which is found by trying a tiny grammar."""
    try:
        Pipeline(
            Grammar.from_text('S -> "a"'), choices._replace(table=name, k=k, engine="fast"), plugins
        )
    except PluginError:
        return False
    return True


def _describe(conflict: Conflict, k: int) -> str:
    conjuncts = (each.conjunct for each in conflict.reductions)
    moves = [f"reduce {_plain([head])} -> {_plain(body) or _EMPTY}" for head, body in conjuncts]
    if conflict.shifts:
        moves.append("shift")
    place = f"after {' '.join(conflict.example)}" if conflict.example else "at the start"
    return f"{place}, on {_plain([*conflict.lookaheads[0], '$'][:k])}: {listing(moves, most=3)}"


def _plain(symbols: Iterable[str]) -> str:
    """Symbols without the numbers that keep the helpers of dependent terminals apart."""
    return " ".join(re.sub(rf"{PRIME}[0-9]+(?:{PRIME}prefix)?\Z", "", each) for each in symbols)


def _by_engine(
    choices: Choices, plugins: Registry, grammar: Grammar, name: str
) -> Iterator[Verdict]:
    """An engine's verdicts. A grammar is in a class if the engine does not refuse it.

    The engine's attribute `classes` maps the title of each class to the options that select it.
    """
    try:
        classes = getattr(plugins.get("engine", name), "classes", {name: {}})
        for title, options in classes.items():
            try:
                Pipeline(grammar, choices._replace(engine=name, options=options), plugins)
            except GrammarError as error:
                yield Verdict(title, name, False, error.diagnostics[0].message)
            else:
                yield Verdict(title, name, True)
    except (LimitError, PluginError) as error:
        yield Verdict(name, name, None, str(error))
