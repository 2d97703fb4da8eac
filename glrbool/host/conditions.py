"""From the `@name` conditions of a grammar to the functions that test them."""

from collections.abc import Callable

from glrbool.diagnostics import Diagnostic, GrammarError, blaming, suggest
from glrbool.grammar.analysis import trimmed
from glrbool.grammar.model import Condition, Grammar
from glrbool.host.registry import Registry
from glrbool.runtime.scan.lexicon import Functions


def named_conditions(grammar: Grammar) -> dict[str, Condition]:
    """For each `@name` in the rules that the start symbol reaches, a condition that uses it."""
    conditions = (each for rule in trimmed(grammar).rules[::-1] for each in rule.conditions)
    return {each.arguments[0]: each for each in conditions if each.test == "named"}


def find_conditions(grammar: Grammar, given: Functions, plugins: Registry) -> Functions:
    """The function for each `@name`: the caller's from `given`, or else a plugin's.

    Raises `GrammarError` if a name has no function.
    """
    for name, function in given.items():
        if not callable(function):
            raise TypeError(f"the condition {name} must be a function, not {function!r}")
    offered = plugins.names("condition")
    functions, faults = dict(given), []
    for name, use in named_conditions(grammar).items():
        if name not in given and name in offered:
            functions[name] = _blamed(name, plugins.get("condition", name))
        elif name not in given:
            help = suggest(name, [*given, *offered]) or (
                f'pass Parser(grammar, conditions={{"{name}": function}}), '
                "or install a plugin with the hook glrbool_conditions"
            )
            message = f"the condition @{name} has no function"
            faults.append(
                Diagnostic.at(use.place, "missing-condition", message, severity="error", help=help)
            )
    if faults:
        raise GrammarError(sorted(faults, key=lambda each: (each.line, each.column)))
    return functions


def _blamed(name: str, function: Callable[[str], object]) -> Callable[[str], object]:
    """Wrap a plugin's function, so that its exceptions become errors that name the condition."""

    def call(text: str) -> bool:
        with blaming("condition", name):
            return bool(function(text))

    return call
