"""From elements to steps: the small programs that match dependent terminals at run time.

A sequence of steps has no choices in it. So an element that can be read in several ways, such as
`/=*/`, which is empty or `/=+/`, gives one sequence for each way.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from glrbool.dependent.elements import DependenceError, Element, ElementReader, Reading, readings
from glrbool.grammar.analysis import terminal_choice
from glrbool.grammar.model import Grammar
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.syntax import EMPTY_FIELD, Step, Steps

MOST_WAYS = 256  # sequences that one closer, token or conjunct may be written out as

Chosen = Mapping[Element, Reading]  # the elements whose reading is already settled
Slots = Mapping[Element, int]  # for each field, the number of the step that matches it


def too_many_ways(symbol: str) -> DependenceError:
    return DependenceError(
        symbol,
        f"the terminals around {symbol} can be read in more than {MOST_WAYS} ways",
        "join alternatives and options into regexes, or move some into a rule of their own",
    )


class StepWriter:
    def __init__(self, grammar: Grammar, chosen: Chosen) -> None:
        self._grammar = grammar
        self._chosen = chosen

    def sequences(
        self, elements: Sequence[Element], slots: Slots, before: int = 0
    ) -> Iterator[tuple[Steps, Slots]]:
        """The steps for each way to read the elements, when `before` steps have already run."""
        if not elements:
            yield (), slots
            return
        for first, known in self._ways(elements[0], slots, before):
            for rest, final in self.sequences(elements[1:], known, before + len(first)):
                yield first + rest, final

    def _ways(self, element: Element, slots: Slots, before: int) -> Iterator[tuple[Steps, Slots]]:
        grammar, chosen = self._grammar, self._chosen.get(element)
        if element.look:
            under = (s for each in element.look.symbols for s in terminal_choice(grammar, [each]))
            terminals = tuple(grammar.terminals[s] for s in under if s in grammar.terminals)
            yield (Step("not", terminals),), slots
        elif chosen and not chosen.terminal:
            yield (), {**slots, element: EMPTY_FIELD}
        elif element.token:
            yield (Step("terminal", (element.token,)),), slots
        elif element.dependence:
            yield (self.dependent(element, slots, before),), {**slots, element: before}
        elif element.alternatives and not element.is_field:
            for alternative in element.alternatives:
                yield from self.sequences(alternative, slots, before)
        else:
            for each in [chosen] if chosen else readings(grammar, element.symbol):
                steps = (self._terminal(each),) if each.terminal else ()
                yield steps, {**slots, element: before if steps else EMPTY_FIELD}

    def _terminal(self, reading: Reading) -> Step:
        """Text is skipped before an ordinary rule even in a lexical one, so the step says so."""
        grammar, terminal = self._grammar, self._grammar.terminals[reading.terminal]
        heads = [rule.head for rule in reading.rules if rule.head not in grammar.helpers]
        heads = heads[:-1] if terminal.role == "token" else heads  # a token's rule is only its name
        if heads and heads[-1] in grammar.lexis.lexical:
            terminal = replace(terminal, skips=False)
        in_ordinary_rule = any(head not in grammar.lexis.lexical for head in heads)
        return Step("terminal", (terminal,), in_ordinary_rule=in_ordinary_rule)

    def dependent(self, element: Element, slots: Slots, before: int) -> Step:
        """The step that matches a dependent terminal."""
        dependence = element.dependence
        assert dependence is not None
        inner = [element.item] if element.item else element.closer
        ways = self.sequences(inner, slots, before) if inner else iter(())
        choices = tuple(dict.fromkeys(steps for steps, _ in islice(ways, MOST_WAYS + 1)))
        if len(choices) > MOST_WAYS:
            raise too_many_ways(element.symbol)
        return Step(
            dependence.kind,
            fields=tuple(slots[each] for each in element.fields),
            choices=tuple(filter(None, choices)) if element.item else choices,
            argument=dependence.argument,
            addend=dependence.addend,
        )


def token_step(grammar: Grammar) -> Step | None:
    """A step that matches a token without a parser, if its rules are only sequences and choices.

    `grammar` holds the token's rules. With a recursion, a repetition, `&` or `~`, the result is
    None.
    """
    reader = ElementReader(grammar)

    def open_up(element: Element, enclosing: tuple[str, ...]) -> bool:
        checkpoint()
        rules = grammar.nonterminals.get(element.symbol, ())
        if element.dependence or element.alternatives or not rules:
            return True
        if element.symbol in enclosing or not all(rule.is_plain for rule in rules):
            return False
        element.alternatives = [reader.conjunct(rule, 0) for rule in rules]
        inner = (each for alternative in element.alternatives for each in alternative)
        return all(open_up(each, (*enclosing, element.symbol)) for each in inner)

    root = Element(grammar.start)
    if not open_up(root, ()):
        return None
    if any(each.look for field in root.within() if field.is_field for each in field.within()):
        return None  # a field is one step, which leaves no room for a `!` inside it
    ways = list(islice(StepWriter(grammar, {}).sequences([root], {}), MOST_WAYS + 1))
    if len(ways) > MOST_WAYS:
        return None
    return Step("longest", choices=tuple(dict.fromkeys(steps for steps, _ in ways)))
