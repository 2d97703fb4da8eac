"""The API for plugins, beyond what `glrbool` exports. docs/plugin-reference.md describes it."""

from glrbool.dependent.cutting import cut_at_fields
from glrbool.diagnostics import Place
from glrbool.engines.interface import Engine, Input, Match, require_context_free
from glrbool.grammar.analysis import (
    Link,
    components,
    cycles,
    empty_rules,
    link_graph,
    links,
    nullable,
    productive,
    reachable,
    useful_rules,
)
from glrbool.grammar.feeding import fed_cycles
from glrbool.grammar.model import Conjunct, Rule, Terminal
from glrbool.grammar.scopes import scopes
from glrbool.host.hookspecs import Check
from glrbool.host.numerals import digits
from glrbool.linking.builder import Builder, Reader, Term
from glrbool.regex.characters import CharacterSet
from glrbool.regex.samples import regex_samples
from glrbool.rewrite.precedence import idle_levels
from glrbool.runtime.excerpts import columns, listing, printable, quote
from glrbool.runtime.limits import checkpoint
from glrbool.runtime.tree import field_indices
from glrbool.tables.automaton import Automaton, Item
from glrbool.tables.conflicts import Conflict
from glrbool.tables.lookahead import Lookahead, Lookaheads
from glrbool.tables.report import Grid, Report
from glrbool.tables.table import Table
from glrbool.tools.witnesses import find_witness

__all__ = [
    "Automaton",
    "Builder",
    "CharacterSet",
    "Check",
    "Conflict",
    "Conjunct",
    "Engine",
    "Grid",
    "Input",
    "Item",
    "Link",
    "Lookahead",
    "Lookaheads",
    "Match",
    "Place",
    "Reader",
    "Report",
    "Rule",
    "Table",
    "Term",
    "Terminal",
    "checkpoint",
    "columns",
    "components",
    "cut_at_fields",
    "cycles",
    "digits",
    "empty_rules",
    "fed_cycles",
    "field_indices",
    "find_witness",
    "idle_levels",
    "link_graph",
    "links",
    "listing",
    "nullable",
    "printable",
    "productive",
    "quote",
    "reachable",
    "regex_samples",
    "require_context_free",
    "scopes",
    "useful_rules",
]
