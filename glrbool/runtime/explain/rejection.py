"""Finds out why an input was rejected, in a second pass that costs about one more parse.

The *error position* is the last position at which the start symbol can still be completed. A
Boolean rule is the *cause* if it failed on a span around that position, and the parse would have
gone on had the rule held. The pass is the same whichever engine rejected the input.

The failure that got furthest wins. In `else c`, the rule `Name -> ... & ~ "else"` fails on `else`,
but the rule `"else" ":" ...` takes that word and fails after it. So the error is the missing
colon. A forbidden span is the error only if no other parse got past the span.
"""

from collections.abc import Callable

from glrbool.runtime.errors import ParseError
from glrbool.runtime.explain.assuming import (
    all_wanted,
    assumed_matches,
    expectation_of,
    has_allowed_reading,
    step_assuming,
)
from glrbool.runtime.explain.messages import Finding, describe_forbidden, describe_unexpected
from glrbool.runtime.glr.driver import Driver
from glrbool.runtime.glr.graph import Failure, Graph
from glrbool.runtime.glr.liveness import Liveness, is_alive
from glrbool.runtime.glr.program import Program
from glrbool.runtime.glr.sweeps import Sweeper
from glrbool.runtime.scan.scanner import Scanner
from glrbool.runtime.syntax import END

_MOST_TRIALS = 64  # failed rules to try as the cause


def explain_rejection(program: Program, scanner: Scanner) -> ParseError:
    start = beginning(program, scanner)
    graph_at_error = last_live_graph(start, scanner.stop)
    finding, _ = diagnose(graph_at_error, lambda position: advanced(start, position))
    return finding.error(scanner.source)


def diagnose(
    graph_at_error: Graph, before: Callable[[int], Graph]
) -> tuple[Finding, Failure | None]:
    """The error at a graph that is about to die, and the failed rule that caused it, if any.

    `before(position)` gives the graph that has finished the layers before that position.
    """
    syntax, scanner = graph_at_error.syntax, graph_at_error.scanner
    expectation, cause = expectation_of(graph_at_error), None
    can_go_on = bool(expectation.terminals) or expectation.can_end
    if syntax.boolean_rules_of:
        cause = _decisive_failure(graph_at_error) or _empty_failure(graph_at_error)
        if cause is None and not can_go_on:
            cause = _any_failure(graph_at_error)
    if cause is None or not all(cause.matched[: len(syntax.rules[cause.rule].positive)]):
        return describe_unexpected(syntax, scanner, expectation, cause), cause
    ends_here = cause.start < cause.end == expectation.position
    if ends_here and can_go_on and has_allowed_reading(graph_at_error):
        return describe_unexpected(syntax, scanner, expectation, cause), None
    expectation = expectation_of(swept(before(cause.start)))._replace(position=cause.start)
    return describe_forbidden(syntax, scanner, expectation, cause), cause


def beginning(program: Program, scanner: Scanner) -> Graph:
    """A graph at the start of the input, set up to stop only where the input is at fault."""
    graph = Graph(program.with_follow_lookaheads, scanner)
    graph.long_lookahead = False  # a longer look-ahead would stop the parse before the fault
    return graph


def advanced(graph: Graph, limit: int) -> Graph:
    """A branch of `graph` that has finished the layers before the position `limit`."""
    graph = graph.branch()
    Driver(graph).run(limit)
    return graph


def swept(graph: Graph) -> Graph:
    if graph.syntax.has_parallel_conjuncts:
        Liveness(graph).sweep()
    return graph


def last_live_graph(graph: Graph, high: int) -> Graph:
    """The graph just before the phase in which it dies, or at `high`. Found by bisection."""
    graph, low = graph.branch(), min(graph.layers)
    while low < high:
        middle = (low + high + 1) // 2
        probe = advanced(graph, middle)
        if is_alive(probe):
            graph, low = probe, min(probe.layers)
        else:
            high = middle - 1
    return swept(graph)


def _decisive_failure(graph: Graph) -> Failure | None:
    """A rule that fails at or after the error position, and so ends the parse.

    Stacks that began before the error position are dead, but they are kept, to see their rules
    fail.
    """
    error_position = min(graph.layers)
    graph = graph.branch()
    sweeper, trials = Sweeper(graph, error_position + 1), 0
    while graph.layers and trials < _MOST_TRIALS:
        before = graph.branch()
        before.failures = None
        failures = graph.failures = []
        graph.step()
        suspects = [each for each in _in_order(graph, failures) if each.start <= error_position]
        trials += len(suspects)
        if len(suspects) == 1 or (suspects and _goes_on(before, None)):
            for failure in suspects:
                if _goes_on(before, failure):
                    return failure
        sweeper.sweep_if_due()
    return None


def _goes_on(graph: Graph, assumed: Failure | None) -> bool:
    """Whether the parse would survive its next step if the rule of `assumed` held.

    With None, every rule is assumed to hold.
    """
    trial = graph.branch()
    trial.assumption = lambda rule, start: assumed is None or assumed[:2] == (rule, start)
    trial.step()
    return trial.accepted or is_alive(trial)


def _any_failure(graph: Graph) -> Failure | None:
    """A needed rule that fails here whatever comes next."""
    needed = Liveness(graph).needs(negative=False).calls
    failures = step_assuming(graph, all_wanted(graph)).failures or []
    rules = graph.syntax.rules
    return next(
        (f for f in _in_order(graph, failures) if (rules[f.rule].head, f.start) in needed), None
    )


def _empty_failure(graph: Graph) -> Failure | None:
    """A needed rule that forbids the empty string here, where the input would go on after it."""
    syntax, position = graph.syntax, min(graph.layers)
    ahead = set(graph.scanner.match_any(position)) if position < graph.scanner.stop else {END}
    trial = graph.branch()
    layer = trial.step(assumed_matches(graph, all_wanted(graph)))
    needed = Liveness(trial).needs(negative=False).calls | {(syntax.spec.start, position)}
    for number, rule in enumerate(syntax.rules):
        if not rule.negative or rule.head in syntax.nullable or (rule.head, position) not in needed:
            continue
        matched = [syntax.derives_empty(syntax.bodies[c]) for c in rule.positive + rule.negative]
        targets = [s.after(rule.head) for s in layer if rule.head in s.row.transitions]
        forbidden = all(matched[: len(rule.positive)]) and any(matched[len(rule.positive) :])
        if forbidden and any(
            state.shiftable & ahead or (state is graph.program.accepting and END in ahead)
            for state in targets
        ):
            return Failure(number, position, position, tuple(matched))
    return None


def _in_order(graph: Graph, failures: list[Failure]) -> list[Failure]:
    """Sort failures: negations before conjuncts that disagree, then inner rules before outer."""

    def order(failure: Failure) -> tuple[bool, int, int, int]:
        rule = graph.syntax.rules[failure.rule]
        mismatch = not all(failure.matched[: len(rule.positive)])
        return mismatch, -failure.start, graph.syntax.spec.ranks[rule.head], failure.rule

    # The conditions that rewriting puts around gaps have no text. The user did not write them, so
    # they would explain nothing.
    written = {each for each in failures if graph.syntax.rules[each.rule].texts[-1]}
    return sorted(written, key=order)
