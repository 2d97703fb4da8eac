"""How much one ambiguity, negation or error slows the parse of the rest of an input."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks import inputs
from benchmarks.measuring import Bench, in_python
from glrbool import Grammar, ParseError, Parser

_COMMENTS = """
File -> (Comment | /[a-z]+/)*
Comment -> "{-" (Char* & ~ Char* "-}" Char*) "-}"
Char -> /./s
%ignore /\\s+/
"""
_CSV = """
File -> Header? Row*
Header -> Name ("," Name)* "\\n"
Row -> Field ("," Field)* "\\n"
Name -> /[a-z]+/
Field -> /[a-z0-9]+/
"""
_SUMS = 'L -> (E ";")*  E -> E "+" E | "1"'


def _engines(grammar: Grammar) -> Iterator[tuple[str, Parser, int]]:
    """The name and parser of each engine, and a factor for the size of its inputs."""
    yield "C", Parser(grammar), 10
    yield "Python", in_python(grammar), 1


def _rejecting(parser: Parser, text: str) -> object:
    """The parse's error. A `Bench` takes None for a failed run, so the text must be rejected."""
    try:
        parser.parse(text)
    except ParseError as error:
        return error
    return None


def _growth(
    bench: Bench, grammar: Grammar, title: str, run: Callable[[Parser, int], object]
) -> None:
    for engine, parser, scale in _engines(grammar):
        sizes = (500 * scale, 5000 * scale)
        bench.compare({f"{engine}: {title}, {n:,}": partial(run, parser, n) for n in sizes})


def local_growth(bench: Bench) -> None:
    """shapes that sweeps and absorbing conjuncts keep linear"""
    comments = Grammar.from_text(_COMMENTS)
    _growth(bench, comments, "comments", lambda p, n: p.parse("{- a b -} word " * n))
    xml = Grammar.from_file(bench.path("xml"))
    _growth(bench, xml, "XML depth", lambda p, n: p.parse("<a>text" * n + "</a>" * n))
    early = "<a><!-- a -- b -->{}</a>".format
    _growth(bench, xml, "early fault", lambda p, n: _rejecting(p, early("<b>text</b>" * n)))


def local_ambiguity(bench: Bench) -> None:
    """one place with two readings"""
    for engine, parser, scale in _engines(Grammar.from_text(_SUMS)):
        text = "1+1+1;" + "1+1;1;" * 10_000 * scale
        bench.compare(
            {
                f"{engine}: parse": partial(parser.parse, text),
                f"{engine}: forest and count": lambda p=parser, t=text: p.forest(t).count(),
            }
        )
    for engine, parser, scale in _engines(Grammar.from_text(_CSV)):
        rows = "1,22,abc,4,e5\n" * 5000 * scale
        firsts = {"one reading": "1,b\n", "a header or a row": "a,b\n"}
        bench.compare(
            {
                f"{engine}: CSV, {n}": partial(parser.parse, line + rows)
                for n, line in firsts.items()
            }
        )


def rejections(bench: Bench) -> None:
    """an input, and the same with a fault near its end"""
    chance = bench.chance()
    cases = {
        "json": (lambda n: inputs.json_text(chance, 100_000 * n), ":"),
        "blocks": (lambda n: inputs.blocks(chance, 50_000 * n), ")"),
        "xml": (lambda n: inputs.xml_text(chance, 50_000 * n), "</list>"),
        "anbncn": (lambda n: "".join(letter * 3000 * n for letter in "abc"), "c"),
        "declarations": (lambda n: inputs.program(chance, 400 * n), "zzzzz = 1;"),
    }
    for name, (make, fault) in cases.items():
        for engine, parser, scale in _engines(Grammar.bundled(name)):
            text = make(scale)
            bench.compare(
                {
                    f"{engine}: {name}, accepted": partial(parser.parse, text),
                    f"{engine}: {name}, rejected": partial(_rejecting, parser, text + fault),
                }
            )
