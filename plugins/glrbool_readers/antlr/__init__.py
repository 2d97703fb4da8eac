"""The `antlr` plugin, which reads ANTLR 4 grammars that have no predicates and no lexer modes."""

from glrbool import hookimpl
from glrbool.plugin import Builder, Reader
from glrbool_readers.antlr.files import gather
from glrbool_readers.antlr.lexer import Lexer
from glrbool_readers.antlr.parser import emit_parser


def read_antlr(builder: Builder) -> None:
    if grammar := gather(builder):
        lexer = Lexer(builder, grammar)
        emit_parser(builder, grammar, lexer)
        lexer.emit()


@hookimpl
def glrbool_readers() -> dict[str, Reader]:
    return {"antlr": Reader(read_antlr, [".g4"])}
