"""From the `@name` conditions and `@name(...)` scanners of a grammar to their functions."""

from collections.abc import Callable, Mapping
from typing import Any

from glrbool.diagnostics import Diagnostic, GrammarError, Place, blaming, suggest
from glrbool.grammar.analysis import trimmed
from glrbool.grammar.model import Grammar
from glrbool.host.registry import Registry
from glrbool.runtime.scan.lexicon import Functions
from glrbool.runtime.scan.steps import scanner_key


def named_conditions(grammar: Grammar) -> dict[str, Place]:
    """The first use of each `@name` in the rules that the start symbol reaches."""
    conditions = (each for rule in trimmed(grammar).rules[::-1] for each in rule.conditions)
    return {each.arguments[0]: each.place for each in conditions if each.test == "named"}


def named_scanners(grammar: Grammar) -> dict[str, Place]:
    """A use of each `@name(...)` in the rules that the start symbol reaches."""
    if not any(each.dependence for each in grammar.terminals.values()):
        return {}
    return {
        each.dependence.argument: grammar.places[symbol]
        for symbol, each in reversed([*trimmed(grammar).terminals.items()])
        if each.dependence and each.dependence.kind == "scanner"
    }


def find_functions(
    grammar: Grammar, conditions: Functions, scanners: Functions, plugins: Registry
) -> Functions:
    """The function for each condition and scanner: the caller's, or else a plugin's.

    Raises `GrammarError` if a name has no function.
    """
    faults: list[Diagnostic] = []
    functions = _find("condition", named_conditions(grammar), conditions, plugins, faults)
    for name, each in _find("scanner", named_scanners(grammar), scanners, plugins, faults).items():
        functions[scanner_key(name)] = each
    if faults:
        raise GrammarError(sorted(faults, key=lambda each: (each.line, each.column)))
    return functions


def _find(
    kind: str,
    uses: Mapping[str, Place],
    given: Functions,
    plugins: Registry,
    faults: list[Diagnostic],
) -> dict[str, Callable[..., Any]]:
    for name, function in given.items():
        if not callable(function):
            raise TypeError(f"the {kind} {name} must be a function, not {function!r}")
    offered, functions = plugins.names(kind), dict(given)
    for name, place in uses.items():
        if name not in given and name in offered:
            functions[name] = _blamed(kind, name, plugins.get(kind, name))
        elif name not in given:
            help = suggest(name, [*given, *offered]) or (
                f'pass Parser(grammar, {kind}s={{"{name}": function}}), '
                f"or install a plugin with the hook glrbool_{kind}s"
            )
            message = f"the {kind} @{name} has no function"
            faults.append(
                Diagnostic.at(place, f"missing-{kind}", message, severity="error", help=help)
            )
    return functions


def _blamed(kind: str, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a plugin's function, so that its exceptions become errors that name it."""

    def call(*arguments: Any) -> Any:
        with blaming(kind, name):
            result = function(*arguments)
            return bool(result) if kind == "condition" else result

    return call
