"""The tables that the core asks for, each made from a program when it is first needed."""

import threading
from enum import IntEnum
from functools import cache

from glrbool.native.packing import Packer, packed_lists, unpacked
from glrbool.native.syntax_table import SyntaxTable
from glrbool.regex.automata import Unsupported
from glrbool.regex.deterministic import determinised
from glrbool.runtime.glr.loading import load_program
from glrbool.runtime.glr.program import Program
from glrbool.runtime.syntax import AutomatonSpec, ConditionSpec, StoredProgram, TerminalSpec


class TableKind(IntEnum):
    SYNTAX = 0
    ROW = 1
    LOOKAHEAD = 2
    STARTERS = 3
    MATCHER = 4


class Method(IntEnum):
    BY_AUTOMATON = 0
    BY_GRAMMAR = 1
    BY_HOST = 2


_MATCHER_HEADER_SIZE = 7


class Tables:
    """Those of one program. `family` numbers it, and the parsers of its tokens, from 0."""

    def __init__(self, program: Program, family: "list[Tables] | None" = None) -> None:
        self.program = program
        self.syntax = SyntaxTable(program.syntax)
        self.family = [] if family is None else family
        self.number = len(self.family)
        self.family.append(self)
        spec = program.syntax.spec
        self.matchers: list[TerminalSpec | ConditionSpec] = [*spec.terminals, *spec.ignore]
        self.matchers += self.syntax.conditions
        self.lookaheads: list[frozenset[int]] = []
        self._numbers: dict[frozenset[int], int] = {}
        self._numbering = threading.Lock()
        self._tokens: dict[str, int] = {}
        for each in *spec.terminals, *spec.ignore:
            if isinstance(each.token, StoredProgram) and each.spelling not in self._tokens:
                inner = load_program(each.token, program.lexicon.functions)
                self._tokens[each.spelling] = Tables(inner, self.family).number
        self.get = cache(self._make)

    def tried_matchers(self) -> set[int]:
        """Those that the core may ask for."""
        return {number for number in range(1, len(self.matchers)) if self._is_tried(number)}

    def _is_tried(self, number: int) -> bool:
        subject = self.matchers[number]
        if isinstance(subject, ConditionSpec):
            return subject.test in ("regex", "named")
        is_ignored = number >= len(self.program.lexicon.terminals)
        return is_ignored or (not subject.single and subject.role in ("pattern", "token"))

    def needs_host(self, matcher: int) -> bool:
        return unpacked(self.get(TableKind.MATCHER, matcher, False))[0] == Method.BY_HOST

    def _make(self, kind: int, index: int, only_ascii: bool) -> bytes:
        """With `only_ascii`, an automaton may be wrong about other characters."""
        match kind:
            case TableKind.SYNTAX:
                return self.syntax.data
            case TableKind.ROW:
                return self._row(index)
            case TableKind.LOOKAHEAD:
                return packed_lists(sorted(self.lookaheads[index]))
            case TableKind.STARTERS:
                return self._starters(chr(index))
        return self._matcher(self.matchers[index], only_ascii)

    def _row(self, state: int) -> bytes:
        """The core reads one terminal ahead under any table: more would only prune sooner."""
        transitions, kernel, reductions = self.program.row(state)
        symbols, conjuncts = sorted(transitions), sorted(reductions)
        lookaheads = (self._number(self.program.firsts(reductions[c])) for c in conjuncts)
        targets = map(transitions.__getitem__, symbols)
        return packed_lists(symbols, targets, kernel, conjuncts, lookaheads)

    def _number(self, terminals: frozenset[int]) -> int:
        with self._numbering:
            if terminals not in self._numbers:
                self.lookaheads.append(terminals)
                self._numbers[terminals] = len(self.lookaheads) - 1
            return self._numbers[terminals]

    def _starters(self, character: str) -> bytes:
        lexicon = self.program.lexicon
        ignored = enumerate(lexicon.ignore, len(lexicon.terminals))
        return packed_lists(
            [
                *sorted(lexicon.starting_with(character)),
                *(number for number, each in ignored if lexicon.opens(each, character)),
            ]
        )

    def _matcher(self, subject: TerminalSpec | ConditionSpec, only_ascii: bool) -> bytes:
        try:
            if isinstance(subject, ConditionSpec):
                if subject.test != "regex":
                    raise Unsupported
                return _automaton(*determinised(subject.subject, True, only_ascii))
            if isinstance(subject.token, StoredProgram):
                return _without_automaton(Method.BY_GRAMMAR, self._tokens[subject.spelling])
            if subject.token:
                return _automaton(subject.token, (0,))
            return _automaton(*determinised(subject.pattern, False, only_ascii))
        except Unsupported:
            return _without_automaton(Method.BY_HOST, 0)


def _without_automaton(method: Method, grammar: int) -> bytes:
    return Packer(_MATCHER_HEADER_SIZE).finish(method, grammar, 0, 0, 0, 0, 0)


def _automaton(spec: AutomatonSpec, starts: tuple[int, ...]) -> bytes:
    moves = (
        2 * (1 + target) + (accepting >> index & 1)
        for targets, accepting in zip(spec.moves, spec.accepting, strict=True)
        for index, target in enumerate([*targets, -1])
    )
    packer = Packer(_MATCHER_HEADER_SIZE)
    lists = map(packer.list, [spec.edges, spec.classes, starts, moves])
    return packer.finish(Method.BY_AUTOMATON, 0, len(spec.moves[0]), *lists)
