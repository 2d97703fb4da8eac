"""Makes short texts that a terminal matches, for repairs to insert and for error messages."""

import string
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice

from glrbool.runtime.scan.steps import number_in
from glrbool.runtime.syntax import (
    EMPTY_FIELD,
    AutomatonSpec,
    Step,
    Steps,
    StoredProgram,
    Syntax,
    TerminalSpec,
)

PLAIN_CHARACTERS = "xyz012 " + string.ascii_letters + string.digits + string.punctuation + "\n\t\r"
MOST_SAMPLES = 3
LONGEST_SAMPLE = 200


def guess_samples(terminal: TerminalSpec) -> list[str]:
    """Texts that the terminal probably matches. A negation or a look-around may rule some out."""
    if isinstance(terminal.token, AutomatonSpec):
        return list(islice(_accepted_by(terminal.token), MOST_SAMPLES))
    if isinstance(terminal.token, StoredProgram):
        return _derived_by(Syntax(terminal.token.spec))
    if isinstance(terminal.token, Step):
        found = (sample_of_steps(each, []) for each in terminal.token.choices[:MOST_SAMPLES])
        return list(filter(None, found))
    return list(terminal.samples)


def sample_of_steps(steps: Steps, fields: Sequence[str]) -> str:
    """A short text that some steps probably match, given the texts of the steps before them."""
    texts = list(fields)
    for step in steps:
        own = "".join(texts[each] for each in step.fields if each != EMPTY_FIELD)
        if step.kind == "terminal":
            own = next(iter(guess_samples(step.terminals[0])), "")
        elif step.kind == "count":
            item = sample_of_steps(step.choices[0], texts) if step.choices else "a"
            own = item * min((number_in(own, step.argument) or 0) + step.addend, LONGEST_SAMPLE)
        texts.append(own if step.kind in ("terminal", "count", "same") else "")
    return "".join(texts[len(fields) :])


def _accepted_by(spec: AutomatonSpec) -> Iterator[str]:
    """Texts that an automaton accepts, shortest first. Each state is visited only a few times."""
    characters: dict[int, list[str]] = {}
    for each in PLAIN_CHARACTERS + "".join(map(chr, spec.edges)):
        kind = spec.classes[bisect_right(spec.edges, ord(each)) - 1]
        characters.setdefault(kind, []).append(each)
    visits, queue = [0] * len(spec.moves), [(0, "")]
    for state, text in queue:  # grows
        if text and spec.accepting[state] >> len(spec.moves[0]):
            yield text
        for kind, members in characters.items():
            target = spec.moves[state][kind]
            for each in list(dict.fromkeys(members))[:MOST_SAMPLES]:
                if target >= 0 and visits[target] < MOST_SAMPLES and len(text) < LONGEST_SAMPLE:
                    visits[target] += 1
                    queue.append((target, text + each))


def _derived_by(syntax: Syntax) -> list[str]:
    """Short texts for a token's grammar, from each of the start symbol's first few rules."""
    found = []
    for rule in syntax.rules_of.get(syntax.spec.start, [])[:MOST_SAMPLES]:
        body = syntax.bodies[syntax.rules[rule].positive[0]]
        terminals = islice(syntax.shortest_terminals(body), LONGEST_SAMPLE)
        choices = [guess_samples(syntax.spec.terminals[each]) or [""] for each in terminals]
        found += ["".join(c[n % len(c)] for c in choices) for n in range(MOST_SAMPLES)]
    return list(filter(None, dict.fromkeys(found)))
