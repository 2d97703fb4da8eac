"""What may come next at a graph, found by steps that assume terminals instead of scanning them."""

from collections.abc import Callable
from copy import copy
from functools import cache, partial

from glrbool.runtime.explain.expectation import Expectation
from glrbool.runtime.glr.graph import Graph
from glrbool.runtime.glr.liveness import Liveness, is_alive
from glrbool.runtime.scan.scanner import Matches, Scanner
from glrbool.runtime.syntax import END, Syntax

# The terminals that one `!` names. `!/./s` names none, since it forbids any text.
NotBefore = tuple[int, ...]


def all_wanted(graph: Graph) -> frozenset[int]:
    """END, and every terminal that a state of the next layer wants."""
    return frozenset([END]).union(*(state.wanted for state in graph.layers[min(graph.layers)]))


def assumed_matches(graph: Graph, terminals: frozenset[int]) -> Matches:
    """Matches that all lead to one position beyond the input, where no real layer can be."""
    beyond = graph.scanner.stop + 1
    return dict.fromkeys(terminals, (beyond, beyond))


def step_assuming(
    graph: Graph, terminals: frozenset[int], failing: frozenset[NotBefore] | None = None
) -> Graph:
    """A branch of the graph after one more step, taken as if all of `terminals` matched.

    If `failing` is given, each `!` at this position fails if it is listed there and holds
    otherwise, whatever text really comes next.
    """
    trial = graph.branch()
    trial.failures = []
    if failing is not None:
        trial.scanner = _deciding_not_before(graph.scanner, min(graph.layers), failing)
    trial.step(assumed_matches(graph, terminals))
    return trial


def _deciding_not_before(scanner: Scanner, here: int, failing: frozenset[NotBefore]) -> Scanner:
    """A copy of the scanner that answers the two questions that a `!` asks from `failing`."""
    terminals = scanner.lexicon.terminals

    def match_any(position: int, among: NotBefore | None = None) -> Matches:
        # A test for a gap comes from the rewriting of %lexical, and is not a `!`.
        if position != here or not among or terminals[among[0]].role == "gap":
            return scanner.match_any(position, among)
        return dict.fromkeys(among if among in failing else (), (here, here))

    twin = copy(scanner)
    vars(twin).update(match_any=match_any, is_at_end=lambda _: () not in failing)
    return twin


def not_befores(syntax: Syntax) -> set[NotBefore]:
    """Every `!` of a grammar."""
    terminals = syntax.spec.terminals
    rules = (syntax.rules[number] for each in syntax.boolean_rules_of.values() for number in each)
    tests = {c.terminals for rule in rules for c in rule.conditions if c.test == "next"}
    return {each for each in tests if not each or terminals[each[0]].role != "gap"}


def _always_fails(scanner: Scanner, not_before: NotBefore, number: int) -> bool:
    """Whether a `!` fails in front of every match of the terminal `number`.

    It does if it names that terminal, or one character with which that literal starts. In a cut
    text, the character must be the whole literal.
    """
    lexicon = scanner.lexicon
    terminal = lexicon.terminals[number]
    if not not_before:
        return terminal.role != "layout"
    if number in not_before:
        return True
    if not terminal.literal or (scanner.starts and not terminal.single):
        return False
    starting = lexicon.starting_with(terminal.literal[0])
    return any(each in starting and lexicon.terminals[each].single for each in not_before)


def expectation_of(graph: Graph, failing: frozenset[NotBefore] = frozenset()) -> Expectation:
    """The terminals that positive conjuncts want at the next layer, and whether input may end.

    A `!` at that position fails for the terminals that it certainly forbids, and those in
    `failing` fail for every terminal. All others are taken to hold.
    """
    if not graph.layers:
        return Expectation(graph.position, [], False, [])
    syntax, scanner, wanted = graph.syntax, graph.scanner, all_wanted(graph)
    trial = cache(partial(step_assuming, graph, wanted))
    tops = list(trial(failing).layers.get(scanner.stop + 1, {}).values())
    shifted = {node.state.symbol for node in tops}
    tests, expected = not_befores(syntax), []
    has_conjunction = any(len(rule.positive) > 1 for rule in syntax.rules)
    needed = cache(lambda own: _needed_terminals(trial(own)))
    for terminal in sorted(wanted - {END}):
        own = failing.union(each for each in tests if _always_fails(scanner, each, terminal))
        if terminal not in needed(own) or syntax.spec.terminals[terminal].role == "gap":
            continue
        if has_conjunction:  # every positive conjunct must be able to take the terminal's text
            alike = (each for each in shifted if _may_overlap(scanner, terminal, each))
            if not is_alive(step_assuming(graph, frozenset([terminal, *alike]), own)):
                continue
        expected.append(terminal)
    return Expectation(min(graph.layers), expected, trial(failing).can_end, tops)


def _needed_terminals(trial: Graph) -> set[int]:
    """The terminals that an assumed step shifted for a positive conjunct of a needed rule."""
    nodes = list(trial.layers.get(trial.scanner.stop + 1, {}).values())
    if nodes and trial.syntax.has_parallel_conjuncts:
        needed = Liveness(trial).needs(negative=False).arcs
        nodes = [node for node in nodes if node in needed]
    return {node.state.symbol for node in nodes}


def _may_overlap(scanner: Scanner, one: int, other: int) -> bool:
    for left, right in (one, other), (other, one):
        if literal := scanner.lexicon.terminals[left].literal:
            return right in scanner.lexicon.starting_with(literal[0])
    return True


class _LivenessWithout(Liveness):
    """Treats a rule as closed wherever `is_closed(rule, start)` says so."""

    def __init__(self, graph: Graph, is_closed: Callable[[int, int], bool]) -> None:
        self._is_closed = is_closed
        super().__init__(graph)

    def _is_open(self, number: int, start: int) -> bool:
        return not self._is_closed(number, start) and super()._is_open(number, start)


def has_allowed_reading(graph: Graph) -> bool:
    """Whether some parse reaches the next layer without a rule that forbids the text up to it.

    With `Name -> Letter+ & ~ "if"`, the text `if` could still grow into a name. That does not
    count, but the start of a rule `"if" Condition` does.
    """
    trial = step_assuming(graph, all_wanted(graph))
    rules = graph.syntax.rules
    forbidden = {
        (failure.rule, failure.start)
        for failure in trial.failures or ()
        if rules[failure.rule].texts[-1]
        and all(failure.matched[: len(rules[failure.rule].positive)])
    }
    return trial.can_end or _LivenessWithout(trial, lambda *span: span in forbidden).alive
