"""From the drafts of a file and its imports to every place where a rule's name is written."""

from collections.abc import Iterable, Iterator, Mapping
from importlib import resources
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, get_args

from glrbool.diagnostics import Diagnostic, Place
from glrbool.grammar.model import Associativity
from glrbool.host.files import real_path
from glrbool.host.loading import Origin
from glrbool.linking.builder import Builder
from glrbool.linking.draft import Draft, Reference, Span
from glrbool.linking.faults import Faults
from glrbool.linking.names import Names
from glrbool.notation.lexer import Lexeme
from glrbool.notation.splitting import Block, split
from glrbool.runtime.limits import Limits
from glrbool.runtime.source import Source


class Symbol(NamedTuple):
    """Identifies a rule: the file that defines it, and its name in that file."""

    path: Path
    name: str


class Mention(NamedTuple):
    """One occurrence of a rule's name, at `place` in the file `path`.

    `is_head` says that this occurrence defines the rule. `is_editable` is false in a bundled
    grammar and in a file of another notation, which a rename must not change.
    """

    path: Path
    place: Place
    symbol: Symbol
    is_head: bool
    is_editable: bool


class _IgnoredFaults(Faults):
    def add(self, error: Diagnostic) -> None:
        pass


def outline(text: str) -> tuple[list[Block], list[list[Lexeme]]]:
    """The rules and the directives of a `.bg` text. Syntax errors are ignored."""
    return split(Builder(Source(text), None, Limits(), _IgnoredFaults(Limits())))


def find_mentions(
    drafts: Mapping[Origin, Draft], syntaxes: Mapping[Origin, str]
) -> Iterator[Mention]:
    """The mentions in all the drafts of a `Loader`, whose notations are in `syntaxes`."""
    names = Names()
    paths = {draft: path_of_origin(origin) for origin, draft in drafts.items()}
    for origin, draft in drafts.items():
        is_bg = syntaxes[origin] == "bg"
        is_editable = is_bg and isinstance(origin, Path)
        for name, span, is_head in (_names_in_bg if is_bg else _names_from_reader)(draft):
            target = names.find(draft, name)
            if target and target.draft in paths:
                place = Place(draft.source, *span)
                symbol = Symbol(paths[target.draft], target.name)
                is_own_head = is_head and target.draft is draft
                yield Mention(paths[draft], place, symbol, is_own_head, is_editable)


def path_of_origin(origin: Origin) -> Path:
    """The real path of a file, or of the installed file of a bundled grammar."""
    if isinstance(origin, Path):
        return real_path(origin)
    return real_path(str(resources.files("glrbool.grammars") / f"{origin}.bg"))


def _names_in_bg(draft: Draft) -> Iterator[tuple[str, Span, bool]]:
    """Each name of a rule in a `.bg` file, with its span and whether it is a definition.

    Names of fields, labels, conditions, scanners, template parameters and checks are left out.
    """
    blocks, directives = outline(draft.source.text)
    labels = {each.label for rule in draft.definitions.values() for each in rule.alternatives}
    tokens = {name for d in draft.directives if d.name == "%token" for name, _ in d.arguments}
    for block in blocks:
        yield block.name.text, block.name.span, True
        body = _without_scanner_arguments(block.body)
        kinds = ["", *(each.kind for each in body), ""]
        parameters = {each.text for each in block.parameters}
        for before, each, after in zip(kinds, body, kinds[2:], strict=False):
            is_other = before in ("=>", "@", "=") or after == ":" or each.text in parameters
            if each.kind == "name" and not is_other:
                yield each.text, each.span, False
    for directive, *arguments in directives:
        is_level = directive.text[1:] in get_args(Associativity)
        names = arguments[1:] if directive.text == "%allow" else arguments
        for each in names:
            if each.kind == "name" and not (is_level and each.text in labels - tokens):
                yield each.text, each.span, directive.text == "%indent"


def _without_scanner_arguments(body: Iterable[Lexeme]) -> list[Lexeme]:
    """A body without the field names in each `@name(field, ...)`."""
    kept: list[Lexeme] = []
    is_inside = False
    for each in body:
        if is_inside and each.kind in ("name", ","):
            continue
        follows_name = [last.kind for last in kept[-2:]] == ["@", "name"]
        is_inside = each.kind == "(" and follows_name and kept[-1].span[1] == each.span[0]
        kept.append(each)
    return kept


def fields_before(text: str) -> list[str]:
    """The names of the fields in the alternative with which a half-written text ends."""
    blocks = outline(text)[0]
    body = blocks[-1].body if blocks else []
    scopes: list[list[str]] = [[]]  # a list for each group that is open
    for before, each in pairwise([*body[:1], *body]):
        if each.kind == "(":
            scopes.append([])
        elif each.kind == ")" and scopes[1:]:
            scopes.pop()
        elif each.kind in ("|", "&"):
            scopes[-1].clear()
        elif each.kind == ":" and before.kind == "name":
            scopes[-1].append(before.text)
    return [name for names in scopes for name in names]


def _names_from_reader(draft: Draft) -> Iterator[tuple[str, Span, bool]]:
    """The same for a file in another notation, from the spans that its reader recorded."""
    yield from ((name, each.span, True) for name, each in draft.definitions.items())
    for name in filter(draft.is_name, draft.spans):
        yield from ((name, span, False) for span in draft.spans[name])
    for part in draft.parts.values():
        if isinstance(part, Reference):
            yield part.name, part.span, False
