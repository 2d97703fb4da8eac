"""From a program to the tables that the core asks for, which core/tables/format.h describes."""

from functools import cache
from itertools import count

from glrbool.native.layout import MATCHER_TABLE, Method, TableKind
from glrbool.native.packing import Packer, packed, packed_lists, unpacked
from glrbool.native.step_tables import Subject
from glrbool.native.syntax_table import SyntaxTable
from glrbool.regex.automata import Unsupported
from glrbool.regex.deterministic import determinised
from glrbool.runtime.glr.loading import load_program
from glrbool.runtime.glr.program import Program
from glrbool.runtime.syntax import AutomatonSpec, ConditionSpec, Step, StoredProgram, TerminalSpec


class Tables:
    """The C core's tables for one compiled grammar, each built when the core first asks for it.

    A token that is not regular has a grammar of its own. `family` lists the `Tables` of the main
    grammar and of all such tokens, and the core names a grammar by its index in that list.
    """

    def __init__(self, program: Program, family: "list[Tables] | None" = None) -> None:
        self.program = program
        self.syntax = SyntaxTable(program.syntax)
        self.family = [] if family is None else family
        self.number = len(self.family)
        self.family.append(self)
        spec = program.syntax.spec
        self.matchers: list[Subject] = [*spec.terminals, *spec.ignore]
        self.matchers += [*self.syntax.conditions, *self.syntax.steps.matchers]
        self.lookaheads: dict[int, frozenset[int]] = {}
        self._numbers: dict[frozenset[int], int] = {}
        self._numbering = count()
        self._tokens: dict[str, int] = {}
        for each in (each for each in self.matchers if isinstance(each, TerminalSpec)):
            if isinstance(each.token, StoredProgram) and each.spelling not in self._tokens:
                inner = load_program(each.token, program.lexicon.functions)
                self._tokens[each.spelling] = Tables(inner, self.family).number
        self.get = cache(self._make)

    def tried_matchers(self) -> set[int]:
        """The numbers of the matchers that the core may ask for."""
        return {number for number in range(1, len(self.matchers)) if self._is_tried(number)}

    def _is_tried(self, number: int) -> bool:
        subject = self.matchers[number]
        if isinstance(subject, ConditionSpec):
            return subject.test in ("regex", "named")
        if isinstance(subject, Step) or subject.steps:
            return True
        if subject.role == "layout":
            return False
        is_symbol = number < len(self.program.lexicon.terminals)
        return not is_symbol or (not subject.single and subject.role in ("pattern", "token"))

    def needs_host(self, matcher: int) -> bool:
        """Whether a matcher calls back to Python, for want of an automaton or a grammar."""
        table = unpacked(self.get(TableKind.MATCHER, matcher, False))
        return bool(MATCHER_TABLE.column(table, "method")[0] == Method.BY_HOST)

    def _make(self, kind: int, index: int, only_ascii: bool) -> bytes:
        """Builds a table. With `only_ascii`, an automaton need only be right about ASCII text."""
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
        """Keeps only the first terminal of each look-ahead: the rest would only prune sooner."""
        transitions, kernel, reductions = self.program.row(state)
        symbols, conjuncts = sorted(transitions), sorted(reductions)
        lookaheads = (self._number(self.program.firsts(reductions[c])) for c in conjuncts)
        targets = map(transitions.__getitem__, symbols)
        return packed_lists(symbols, targets, kernel, conjuncts, lookaheads)

    def _number(self, terminals: frozenset[int]) -> int:
        """Numbers a look-ahead. There is no lock, which a forked child could inherit while held.

        If two threads race, both use the number that was stored first.
        """
        if terminals not in self._numbers:
            number = next(self._numbering)
            self.lookaheads[number] = terminals
            self._numbers.setdefault(terminals, number)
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

    def _matcher(self, subject: Subject, only_ascii: bool) -> bytes:
        try:
            if isinstance(subject, Step):
                raise Unsupported
            if isinstance(subject, ConditionSpec):
                if subject.test != "regex":
                    raise Unsupported
                return _automaton(*determinised(subject.subject, True, only_ascii))
            if isinstance(subject.token, StoredProgram):
                return _without_automaton(Method.BY_GRAMMAR, self._tokens[subject.spelling])
            if isinstance(subject.token, Step):
                return self.syntax.steps.table((subject.token,))
            if subject.steps:
                return self.syntax.steps.table(subject.steps)
            if subject.token:
                return _automaton(subject.token, (0,))
            return _automaton(*determinised(subject.pattern, False, only_ascii))
        except Unsupported:
            return _without_automaton(Method.BY_HOST, 0)


def _without_automaton(method: int, grammar: int) -> bytes:
    unused = dict.fromkeys(MATCHER_TABLE.fields, 0)
    return packed(MATCHER_TABLE(**unused | {"method": method, "grammar": grammar}))


def _automaton(spec: AutomatonSpec, starts: tuple[int, ...]) -> bytes:
    moves = (
        2 * (1 + target) + (accepting >> index & 1)
        for targets, accepting in zip(spec.moves, spec.accepting, strict=True)
        for index, target in enumerate([*targets, -1])
    )
    packer = Packer(MATCHER_TABLE.size)
    header = MATCHER_TABLE(
        method=Method.BY_AUTOMATON,
        grammar=0,
        steps=0,
        class_count=len(spec.moves[0]),
        edges=packer.list(spec.edges),
        classes=packer.list(spec.classes),
        starts=packer.list(starts),
        moves=packer.list(moves),
    )
    return packer.finish(*header)
