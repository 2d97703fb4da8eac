"""Readers for ABNF, the W3C's EBNF and yacc. The `antlr` package adds ANTLR 4.

Each reader cuts a file into tokens (tokens.py), parses each rule into an `Expression`
(expressions.py), and hands the expressions to glrbool's `Builder` (emitter.py).
"""

from glrbool import hookimpl
from glrbool.plugin import Reader
from glrbool_readers.abnf import read_abnf
from glrbool_readers.w3c import read_w3c
from glrbool_readers.yacc import read_yacc


@hookimpl
def glrbool_readers() -> dict[str, Reader]:
    return {
        "abnf": Reader(read_abnf, [".abnf"]),
        "w3c": Reader(read_w3c, [".ebnf"]),
        "yacc": Reader(read_yacc, [".y", ".yy"]),
    }
