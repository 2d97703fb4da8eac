"""From the directives about tokens (`%token`, `%word`, `%indent`, ...) to a checked `Lexis`."""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import NamedTuple

from glrbool.diagnostics import Place
from glrbool.grammar.model import Lexis, Terminal
from glrbool.linking.faults import Faults
from glrbool.regex.facts import regex_facts

# The pattern of a layout token, which is never run. It names the characters that layout is made
# of, and its empty look-ahead tells the analyses of regexes that a match depends on its context.
LAYOUT_PATTERN = r"[\n ](?=)"


class Directive(NamedTuple):
    """A directive whose arguments have been translated to the grammar's symbols."""

    name: str
    place: Place
    arguments: tuple[tuple[str, Place], ...]

    @property
    def symbols(self) -> list[str]:
        return [symbol for symbol, _ in self.arguments]


def read_lexis(
    directives: Sequence[Directive],
    rules: Container[str],
    terminals: Mapping[str, Terminal],
    faults: Faults,
) -> Lexis:
    def fault(place: Place, message: str, help: str) -> None:
        faults.error(place, message, help, "bad-directive")

    def given(name: str) -> list[Directive]:
        return [each for each in directives if each.name == name]

    def symbols(name: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(s for each in given(name) for s in each.symbols))

    for name in "%word", "%indent":
        for again in given(name)[1:]:
            if again.symbols != given(name)[0].symbols:
                fault(again.place, f"{name} is already given", f"keep one {name}")
    word = next(map(terminals.get, symbols("%word")), None)
    if given("%word") and not (word and regex_facts(word.pattern).single):
        message = "%word takes a regex that matches one character, and looks at no other"
        fault(given("%word")[0].place, message, r"write a class, as in: %word /\w/")
    indents = given("%indent")
    layout, brackets = _layout(indents[0], terminals, fault) if indents else ((), ())
    longest = bool(given("%longest") or layout)
    if longest and given("%lexical"):
        cause = "%indent, which implies %longest" if layout else "%longest"
        help = "make the rule a %token; or cut the text by %word, and not by longest match"
        fault(given("%lexical")[0].place, f"%lexical cannot be combined with {cause}", help)
    for each in given("%token") + given("%ignore") + given("%lexical"):
        for symbol, place in each.arguments:
            if symbol in layout:
                fault(place, f"{symbol} has no text, so {each.name} cannot take it", "remove it")
    all_caseless = any(not each.arguments for each in given("%caseless"))
    return Lexis(
        tokens=tuple(filter(rules.__contains__, symbols("%token"))),
        ignored=tuple(filter(rules.__contains__, symbols("%ignore"))),
        literals=tuple(terminals[s] for s in symbols("%token") if s in terminals),
        word=word,
        longest=longest,
        layout=layout,
        brackets=brackets,
        lexical=symbols("%lexical"),
        caseless=() if all_caseless else symbols("%caseless") or None,
        reads_bytes=bool(given("%bytes")),
    )


def _layout(
    indent: Directive, terminals: Mapping[str, Terminal], fault: Callable[[Place, str, str], None]
) -> tuple[tuple[str, ...], tuple[Terminal, ...]]:
    """The three names and the brackets of an `%indent`."""
    names, brackets = indent.symbols[:3], indent.symbols[3:]
    paired = len(brackets) % 2 == 0 and set(brackets[::2]).isdisjoint(brackets[1::2])
    if len(names) < 3 or not paired or not all(map(terminals.__contains__, brackets)):
        message = "%indent takes three names, and then pairs of brackets that differ"
        fault(indent.place, message, 'write, for example: %indent Newline Indent Dedent "(" ")"')
        return tuple(names), ()
    return tuple(names), tuple(map(terminals.__getitem__, brackets))
