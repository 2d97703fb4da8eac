"""A GLR parser generator for Boolean grammars. Plugin authors also use `glrbool.plugin`."""

from glrbool.diagnostics import Diagnostic, GrammarError, PluginError
from glrbool.engines.gss.trace import Trace
from glrbool.grammar.model import Grammar
from glrbool.host.checking import lint
from glrbool.host.hookspecs import hookimpl
from glrbool.host.rendering import render
from glrbool.native.engine import NATIVE
from glrbool.parser import Parser
from glrbool.runtime.errors import (
    AmbiguityError,
    AmbiguityWarning,
    GlrboolError,
    LimitError,
    ParseError,
)
from glrbool.runtime.forest.forest import Forest
from glrbool.runtime.limits import Limits
from glrbool.runtime.repair.result import Repair
from glrbool.runtime.source import Words
from glrbool.runtime.transformer import Transformer
from glrbool.runtime.tree import Token, Tree

__version__ = "0.2.0"

__all__ = [
    "NATIVE",
    "AmbiguityError",
    "AmbiguityWarning",
    "Diagnostic",
    "Forest",
    "GlrboolError",
    "Grammar",
    "GrammarError",
    "LimitError",
    "Limits",
    "ParseError",
    "Parser",
    "PluginError",
    "Repair",
    "Token",
    "Trace",
    "Transformer",
    "Tree",
    "Words",
    "hookimpl",
    "lint",
    "render",
]
