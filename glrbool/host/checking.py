"""From a grammar to the diagnostics of the plugins' checks, except those that `%allow` hides."""

import re
from collections.abc import Iterable, Iterator

from glrbool.diagnostics import Diagnostic, GrammarError, PluginError, TemplateUse, blaming, suggest
from glrbool.grammar.analysis import reachable
from glrbool.grammar.model import Grammar
from glrbool.host.registry import Registry, registry

_UNKNOWN = "unknown-check"  # built in, because it must know the names of all other checks


def lint(
    grammar: Grammar, *, plugins: Iterable[object] = (), disable: Iterable[str] = ()
) -> list[Diagnostic]:
    """Run every check on a grammar, and return the diagnostics in the order of their places.

    Diagnostics that the grammar hides with `%allow` are left out. `plugins` are plugin objects to
    use as well as the installed plugins, and `disable` names checks or plugins to turn off.
    """
    return run_checks(grammar, registry(plugins, disable), blocking_only=False)


def require_sound(grammar: Grammar, plugins: Registry) -> None:
    """Raise a `GrammarError` with the errors that the blocking checks find."""
    found = run_checks(grammar, plugins, blocking_only=True)
    if errors := [each for each in found if each.severity == "error"]:
        raise GrammarError(errors)


def run_checks(grammar: Grammar, plugins: Registry, *, blocking_only: bool) -> list[Diagnostic]:
    """The diagnostics of every check, or with `blocking_only` of the checks that `Parser` runs."""
    found: list[Diagnostic] = []
    for name in plugins.names("check"):
        offered = [check for _, check in plugins.offers("check", name)]
        if blocking_only and not any(check.blocking for check in offered):
            continue
        check = plugins.get("check", name)
        with blaming("check", name):
            results = list(check.run(grammar))
        for result in results:
            if not isinstance(result, Diagnostic) or result.severity not in ("error", "warning"):
                raise PluginError(f"the check `{name}` gave {result!r}, not an error or a warning")
            if result.severity == "error" and not check.blocking:
                raise PluginError(f"the check `{name}` gave an error, so it needs blocking=True")
        found += (each for each in results if not _is_allowed(grammar, name, each))
    if not (blocking_only or _UNKNOWN in plugins.disabled or grammar.allows(_UNKNOWN)):
        found += _unknown_checks(grammar, plugins)
    return _worth_showing(grammar, found)


def _is_allowed(grammar: Grammar, check: str, found: Diagnostic) -> bool:
    """Whether an `%allow` hides a diagnostic.

    `%allow code Name` applies if the diagnostic lists that rule among its symbols, or if the
    diagnostic's place is inside that rule's text.
    """
    if not (found.allowable and grammar.allowed):
        return False
    enclosing_rules = [
        grammar.owner(rule.head)
        for own, _ in found.marks[:1]
        for rule in grammar.rules
        for source, start, end in rule.places
        if source is own.source and start <= own.start < end
    ]
    return any(
        grammar.allows(code, [*found.symbols, *enclosing_rules]) for code in (check, found.code)
    )


def _unknown_checks(grammar: Grammar, plugins: Registry) -> Iterator[Diagnostic]:
    """A warning for each code after `%allow` that is not the name of a check."""
    known = [*plugins.known("check"), *plugins.disabled, *registry().names("check")]
    for code in dict.fromkeys(each[0] for each in grammar.allowed if each[0] not in known):
        message = f"there is no check called {code}"
        help = suggest(code, known) or "`glrbool plugins` lists the checks"
        yield Diagnostic.at(grammar.places[f"%allow {code}"], _UNKNOWN, message, help=help)


def _worth_showing(grammar: Grammar, found: list[Diagnostic]) -> list[Diagnostic]:
    """Sort the diagnostics, those in the grammar's own file first, and drop the unhelpful ones.

    A diagnostic about unused rules of an imported file is dropped. A fault in a template is found
    once for each use of the template, and is kept only once.
    """
    own, used = grammar.source.name, reachable(grammar) if found else ()
    kept: dict[object, Diagnostic] = {}
    for each in found:
        rules = [symbol for symbol in each.symbols if symbol in grammar.nonterminals]
        if each.path in (own, "") or not rules or any(symbol in used for symbol in rules):
            # Instances of a template differ in the number after their names, as in `List.2`.
            message = re.sub(r"(?<=\w)\.[0-9]+\b", "", each.message)
            in_template = each.marks and isinstance(each.marks[0][0].source, TemplateUse)
            key = (each.path, each.line, each.column, message) if in_template else id(each)
            kept.setdefault(key, each)
    return sorted(
        kept.values(), key=lambda e: ("" if e.path == own else e.path, e.line, e.column, e.code)
    )
