"""Searches for a short input on which a negatively fed cycle causes a wrong result.

The algorithm of Okhotin (2006) is only proved for grammars without such cycles. The check that
reports a cycle shows the input, called a *witness*, as evidence that the cycle matters.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from glrbool.compile.numbering import NumberedGrammar
from glrbool.compile.token_parsers import slr_table, terminal_compiler
from glrbool.diagnostics import GrammarError
from glrbool.grammar.feeding import fed_cycles
from glrbool.grammar.model import Grammar
from glrbool.host.conditions import named_conditions, named_scanners
from glrbool.pipeline import rewritten
from glrbool.rewrite.folding import unfolded
from glrbool.runtime.fast import FastEngine
from glrbool.runtime.glr.loading import make_lexicon
from glrbool.runtime.glr.program import Program
from glrbool.runtime.limits import Limits
from glrbool.runtime.scan.cut_scanner import scanner_for
from glrbool.runtime.source import Source
from glrbool.tools.alphabets import Alphabet, samples
from glrbool.tools.prefixes import may_go_on

if TYPE_CHECKING:
    from glrbool.engines.gss.stack import Action, Arc

# The budget of a search. Each action on the stack costs 1, and each string tried costs 10 or more.
_MOST_WORK = 10_000
_DISTINCT_SAMPLES = 8  # of one class, for back-references; the budget ends before more are needed
_MAX_RULES = 2_000


class Witness(NamedTuple):
    """A `text` on which the algorithm of Okhotin (2006) goes wrong, with an SLR(1) table.

    `fault` says how: the algorithm wrongly "accepts" or "rejects" the text, or its reduction phase
    "never ends". In a "paradox" the grammar itself has no meaning, because the rule `symbol`
    matches some span exactly if it does not match that span.
    """

    text: str
    fault: Literal["accepts", "rejects", "never ends", "paradox"]
    symbol: str = ""


class _Endless(Exception):
    """A reduction phase loops. The argument is the set of (arc, symbol) that come and go."""


class _OutOfWork(Exception):
    pass


class _LoopDetector:
    """Observes the actions on the stack, and raises `_Endless` if a reduction phase loops.

    A phase loops if its rounds keep returning to the same set of arcs. `work` counts the actions,
    and `symbols` collects the symbols that were reduced or invalidated.
    """

    def __init__(self, work: int) -> None:
        self.work = work
        self.symbols: set[int] = set()
        self._round = 0
        self._arcs: set[tuple[Arc, int]] = set()
        self._history: list[frozenset[tuple[Arc, int]]] = []

    def __call__(self, action: "Action", arc: "Arc", symbol: int, round: int) -> None:
        self.work += 1
        if self.work > _MOST_WORK:
            raise _OutOfWork
        if action == "shift":
            self._arcs, self._history = set(), []
        elif round != self._round:
            if self._history.count(now := frozenset(self._arcs)) > 1:
                period = self._history[-self._history[::-1].index(now) - 1 :]
                raise _Endless(frozenset.union(*period) - frozenset.intersection(*period))
            self._history.append(now)
        self._round = round
        if action != "shift":
            self._arcs ^= {(arc, symbol)}
            self.symbols.add(symbol)


def find_witness(grammar: Grammar, members: Collection[str]) -> Witness | None:
    """A shortest input on which a negatively fed cycle makes Okhotin's algorithm go wrong.

    `members` are the nonterminals of the cycle, and one of them must take part in the parse. The
    search is bounded, so None does not prove that there is no such input. The result has the
    `text`, and the `fault`: "accepts", "rejects", "never ends", or "paradox" in the rule `symbol`.
    """
    has_functions = named_conditions(grammar) or named_scanners(grammar)
    if len(grammar.rules) <= _MAX_RULES and not has_functions:
        with suppress(GrammarError, _OutOfWork):
            return _search(rewritten(grammar), samples([grammar], _DISTINCT_SAMPLES), members)
    return None


def _program(grammar: Grammar) -> Program:
    limits = Limits()
    terminals = terminal_compiler(limits)
    numbered = NumberedGrammar(unfolded(grammar), terminals, on_trial=True)
    rows = numbered.rows(slr_table(numbered.grammar, limits))
    return Program(numbered.syntax, make_lexicon(numbered.syntax.spec, {}), rows, 1)


def _accepts(program: Program, text: str) -> bool:
    return FastEngine(program, Limits()).recognise(Source(text))


def _search(grammar: Grammar, alphabet: Alphabet, members: Collection[str]) -> Witness | None:
    """Try strings breadth first, and extend those that the grammar without `~` could continue."""
    from glrbool.engines.gss.stack import Stack  # not at the top: importing networkx is slow

    has_meaning = not any(cycle.self_negating for cycle in fed_cycles(grammar))
    program = _program(grammar)
    without_negation = _program(grammar.with_rules(replace(r, negative=()) for r in grammar.rules))
    names, texts, work = program.syntax.spec.names, [""], 0
    for text in texts:  # the list grows during the loop
        # If few prefixes can be extended, they soon get long. So length must count as work too.
        work += max(10, len(text) ** 2 // 16)
        if work > _MOST_WORK:
            break
        goes_on = may_go_on(without_negation, text)
        if not (goes_on or _accepts(without_negation, text)):
            continue
        detector = _LoopDetector(work)
        try:
            accepts = Stack(program, scanner_for(program.lexicon, Source(text)), detector).run()
        except _Endless as endless:
            spans = {(names[s], a.position) for (a, _), s in endless.args[0] if names[s] in members}
            if len(spans) == 1 and not has_meaning:
                return Witness(text, "paradox", spans.pop()[0])
            if spans:
                return Witness(text, "never ends")
        else:
            takes_part = any(names[symbol] in members for symbol in detector.symbols)
            if has_meaning and takes_part and accepts != _accepts(program, text):
                return Witness(text, "accepts" if accepts else "rejects")
        work = detector.work
        texts += alphabet.extensions(text) if goes_on else ()
    return None
