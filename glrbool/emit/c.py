"""Writing a parser in C: the core's own source, the grammar's tables, and a header."""

import posixpath
import re
from collections.abc import Iterator
from importlib import metadata, resources

from glrbool.diagnostics import Diagnostic, GrammarError, Place
from glrbool.emit.c_tables import stored_arrays
from glrbool.grammar.model import Grammar
from glrbool.native.step_tables import Subject
from glrbool.native.tables import Tables
from glrbool.runtime.glr.program import Program
from glrbool.runtime.syntax import ConditionSpec, Step, TerminalSpec

MARK = "/* A parser made by glrbool"

_BANNER = (
    MARK
    + """ {version}. Do not edit it: run `glrbool generate` again.
 * It is C99, and needs only the standard library. */

"""
)
_INCLUDE = re.compile(r'(?m)^#include "(.*)"$')
_PUBLIC = re.compile(r"\bNAME_(\w+)")


def name_fault(name: str) -> str | None:
    """Why `name` cannot be the prefix of a parser's public names, or None if it can."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        return "the functions take the file's name, so it must be a name in C"
    source = _joined("standalone/api.c", "")
    public = {f"{name}_{each}" for each in _PUBLIC.findall(source)}
    taken = public.intersection(re.findall(r"\w+", _PUBLIC.sub("", source)))
    return f"the parser's own code has a {min(taken)}, so choose another name" if taken else None


def generate_c(grammar: Grammar, program: Program, name: str) -> tuple[str, str]:
    """The source and the header. The source repeats the header's text, so it compiles alone."""
    tables = Tables(program)
    if faults := list(dict.fromkeys(_needing_python(grammar, tables))):
        raise GrammarError(faults)
    banner = _BANNER.format(version=metadata.version("glrbool"))
    return (
        banner + _joined("standalone/api.c", stored_arrays(tables), name),
        banner + _joined("standalone/api.h", "", name),
    )


def _joined(first: str, stored: str, name: str = "NAME") -> str:
    """A file of glrbool/native, with each file that it includes written out at its first mention.

    `stored` is the text that stands for stored.h, and `name` starts the public names.
    """
    seen = set()

    def expanded(path: str) -> str:
        if path in seen:
            return ""
        seen.add(path)
        if path == "standalone/stored.h":
            return stored

        def included(found: re.Match[str]) -> str:
            return expanded(posixpath.normpath(posixpath.join(path, "..", found[1]))) + "\n"

        text = resources.files("glrbool.native").joinpath(path).read_text("utf-8")
        return _INCLUDE.sub(included, _PUBLIC.sub(rf"{name}_\1", text))

    return re.sub(r"\n{3,}", "\n\n", expanded(first))


def _needing_python(grammar: Grammar, tables: Tables) -> Iterator[Diagnostic]:
    for each in tables.family:
        for number in sorted(each.tried_matchers()):
            if not each.needs_host(number):
                continue
            subject = each.matchers[number]
            if isinstance(subject, Step):
                message = f"the scanner @{subject.argument} is a Python function"
                help = "say it with `=name`, `X{name}` or `...`, or generate Python"
            elif isinstance(subject, ConditionSpec) and subject.test == "named":
                message = f"the condition @{subject.subject} is a Python function"
                help = "say it with rules or a regex, or test it on the tree"
            else:
                message = "this regex has no automaton that glrbool can find"
                help = (
                    "write it as rules under %token, or do without back-references, atomic "
                    "groups, `$`, looking more than one character away, large counts, and "
                    "repeating what may be empty"
                )
            yield Diagnostic.at(
                _place(grammar, subject),
                "needs-python",
                f"{message}, so generated C cannot run it",
                severity="error",
                help=help,
            )


def _place(grammar: Grammar, subject: Subject) -> Place:
    if isinstance(subject, Step):
        return next(
            grammar.places[terminal.spelling]
            for terminal in grammar.terminals.values()
            if (own := terminal.dependence)
            and (own.kind, own.argument) == ("scanner", subject.argument)
        )
    if isinstance(subject, TerminalSpec):
        return grammar.places.get(subject.spelling) or grammar.places[grammar.start]
    conditions = (each for rule in grammar.rules for each in rule.conditions)
    return next(
        each.place
        for each in conditions
        if (each.test, "".join(each.arguments)) == (subject.test, subject.subject)
    )
