"""From a `.bg` file to calls on a `Builder`: first its rules, and then its directives.

Reading goes on after an error, so that one run reports all the errors.
"""

from typing import cast, get_args

from glrbool.diagnostics import suggest
from glrbool.grammar.model import Associativity
from glrbool.linking.builder import Builder
from glrbool.notation.lexer import Lexeme, unquote
from glrbool.notation.rules import read_rule, read_terminal
from glrbool.notation.splitting import split

_LEVELS = get_args(Associativity)
DIRECTIVES = {  # for each directive, the kinds of lexeme that it takes and an example
    "%start": ({"name"}, "Name"),
    "%import": ({"literal"}, '"common"'),
    "%ignore": ({"regex", "literal", "name"}, "/\\s+/"),
    "%token": ({"name", "literal"}, "Name"),
    "%word": ({"regex"}, "/\\w/"),
    "%longest": (set(), ""),
    "%indent": ({"name", "literal"}, 'Newline Indent Dedent "(" ")"'),
    "%lexical": ({"name"}, "Name"),
    "%caseless": ({"literal"}, '"select" "from"'),
    "%bytes": (set(), ""),
    "%allow": ({"name"}, "unused-rule Name"),
    "%accept": ({"literal"}, '"text"'),
    "%reject": ({"literal"}, '"text"'),
    **{f"%{level}": ({"literal", "regex", "name"}, '"+" label') for level in _LEVELS},
}


def read_bg(builder: Builder) -> None:
    blocks, directives = split(builder)
    for block in blocks:
        read_rule(builder, block)
    starts = [directive[0] for directive in directives if directive[0].text == "%start"]
    for again in starts[1:]:
        builder.error(again.span, "the start symbol is already given", "keep one %start")
    for name, *arguments in directives:
        _read_directive(builder, name, arguments)


def _read_directive(builder: Builder, name: Lexeme, arguments: list[Lexeme]) -> None:
    if name.text not in DIRECTIVES:
        help = suggest(name.text, DIRECTIVES) or f"the directives are {', '.join(DIRECTIVES)}"
        builder.error(name.span, f"{name.text} is not a directive", help)
        return
    kinds, example = DIRECTIVES[name.text]
    usage = f"write it on a line of its own, as in: {name.text} {example}".rstrip()
    if arguments and arguments[-1].kind == ";":
        arguments.pop()
    extra = arguments[1:] if name.text in ("%start", "%word") else []
    wrong = [each for each in arguments if each.kind not in kinds] + extra
    if wrong or not (arguments or name.text in ("%longest", "%caseless", "%bytes")):
        if not wrong:
            builder.error(name.span, f"{name.text} has nothing after it", usage)
        elif wrong[0].kind != "stray":
            builder.error(wrong[0].span, f"{name.text} cannot take `{wrong[0].text}`", usage)
    elif name.text == "%start":
        builder.declare_start(arguments[0].text, arguments[0].span)
    elif name.text == "%allow":
        rules = [(each.text, each.span) for each in arguments[1:]]
        builder.allow(arguments[0].text, arguments[0].span, rules)
    elif name.text == "%import":
        for each in arguments:
            builder.include(unquote(builder, each), each.span)
    elif name.text in ("%accept", "%reject"):
        for each in arguments:
            builder.example(unquote(builder, each), name.text == "%accept", each.span)
    else:
        _read_symbols(builder, name, arguments, usage)


def _read_symbols(builder: Builder, name: Lexeme, arguments: list[Lexeme], usage: str) -> None:
    """Read a directive whose arguments are symbols: a level of precedence, `%token`, and so on."""
    is_level, members = name.text[1:] in _LEVELS, []
    for each in arguments:
        if each.kind == "name":
            members.append((each.text, each.span))
            # A level may name a label, and `%indent` declares its names. Neither uses a rule.
            if not is_level and name.text != "%indent":
                builder.name(each.text, each.span)
        elif symbol := read_terminal(builder, each):
            members.append((symbol, each.span))
            if name.text == "%ignore":
                builder.ignore(symbol)
        else:
            builder.error(each.span, f"{name.text} cannot take the empty string", usage)
    if is_level:
        builder.precedence(cast(Associativity, name.text[1:]), members)
    else:
        builder.directive(name.text, name.span, members)
