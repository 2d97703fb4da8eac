"""From a file's draft, and those that it imports, to a checked `Grammar`."""

from collections.abc import Iterator
from dataclasses import replace

from glrbool.diagnostics import Diagnostic, Place
from glrbool.grammar.analysis import reachable
from glrbool.grammar.model import PRIME, Grammar, Terminal
from glrbool.linking.assembly import Assembly
from glrbool.linking.byte_terminals import require_bytes
from glrbool.linking.dependence import link_dependent_terminals
from glrbool.linking.directives import LAYOUT_PATTERN, Directive, read_lexis
from glrbool.linking.draft import Alternative, Definition, Draft, Term
from glrbool.linking.expansion import Expansion
from glrbool.linking.faults import Faults
from glrbool.linking.fields import inline_fields
from glrbool.linking.layout import check_layout
from glrbool.linking.levels import link_levels
from glrbool.linking.missing import Missing
from glrbool.linking.names import Target
from glrbool.linking.not_before import attach_not_before
from glrbool.runtime.excerpts import printable


def link(root: Draft, start: str | None, faults: Faults) -> Grammar:
    """Link `root` with its imports. `start`, if given, overrides the file's start symbol.

    Raises `GrammarError` with all the errors in `faults`, including those that the readers found.
    """
    return _Linker(root, faults).grammar(start)


class _Linker:
    def __init__(self, root: Draft, faults: Faults) -> None:
        self._root = root
        self._files = root.files()
        self._faults = faults
        reads_bytes = any(d.name == "%bytes" for draft in self._files for d in draft.directives)
        self._assembly = Assembly(faults, reads_bytes)
        self._own = [name for name, each in root.definitions.items() if not each.parameters]
        self._written = sum(len(each.alternatives) for each in root.definitions.values())
        self._declare_layout()
        self._expansion = Expansion(root, self._assembly, faults)

    def grammar(self, chosen: str | None) -> Grammar:
        root, faults = self._root, self._faults
        assembly, expansion = self._assembly, self._expansion
        for name in self._own:
            expansion.rule(Target(root, name))
        start = self._start(chosen)
        directives = self._directives()
        lexis = read_lexis(directives, assembly.rules, assembly.terminals, faults)
        for example in root.examples if lexis.reads_bytes else ():
            require_bytes(example.text, "example", example.place, faults)
        ignore = [expansion.terminal(draft, each) for draft in self._files for each in draft.ignore]
        levels = link_levels(root, expansion, assembly, faults)
        rules, terminals, owners = assembly.in_use(self._written)
        grammar = Grammar(
            start=start,
            rules=tuple(rules),
            terminals=terminals,
            ignore=tuple(dict.fromkeys(ignore)),
            precedence=levels,
            examples=tuple(root.examples),
            helpers=owners,
            places=assembly.places,
            notes=(),
            source=root.source,
            forms=assembly.forms,
            lexis=lexis,
            allowed=tuple(dict.fromkeys(self._allowed())),
        )
        self._report_missing(grammar)
        faults.raise_any()
        grammar = replace(grammar, notes=tuple(faults.notes))
        grammar = attach_not_before(grammar, assembly.conditions, faults)
        check_layout(grammar, faults)
        faults.raise_any()
        grammar = link_dependent_terminals(inline_fields(grammar, assembly.fields), faults)
        faults.raise_any()
        return grammar

    def _declare_layout(self) -> None:
        """Define the three names of `%indent`, each as a rule for one layout terminal.

        Files that give the same `%indent` share these rules.
        """
        declared: set[str] = set()
        for draft in self._files:
            given = (each.arguments[:3] for each in draft.directives if each.name == "%indent")
            for name, span in (argument for arguments in given for argument in arguments):
                place = Place(draft.source, *span)
                if name in declared:
                    continue
                if name in draft.definitions or name in draft.terminals:
                    message = f"%indent declares its first three names, so {name} cannot be one"
                    help = "give three new names: Newline, Indent and Dedent"
                    self._faults.error(place, message, help)
                    continue
                declared.add(name)
                symbol = name + PRIME
                self._assembly.terminals[symbol] = Terminal(name, LAYOUT_PATTERN, role="layout")
                self._assembly.places[symbol] = place
                alternative = Alternative((Term((symbol,), span),), None, 0)
                draft.definitions[name] = Definition(span, alternatives=[alternative])

    def _start(self, chosen: str | None) -> str:
        """The start symbol: the user's choice, or else that of `%start`, or else the first rule."""
        root, expansion = self._root, self._expansion
        for draft, context in expansion.contexts.items():
            layout = (name + PRIME for name in draft.definitions)
            context.symbols.update((s, s) for s in layout if s in self._assembly.terminals)
        declared = root.start and expansion.translate(expansion.contexts[root], [root.start])[0]
        target = expansion.names.find(root, chosen) if chosen is not None else None
        if target and not target.definition.parameters:
            return expansion.rule(target)
        if chosen is not None and (self._own or self._files[1:]):
            first = f"the first is {self._own[0]}" if self._own else ""
            help = expansion.hint(root, chosen) or first
            message = f"there is no rule {printable(chosen)} to start from"
            if target:
                message, help = f"{chosen} is a template", "start from a rule that uses it"
            self._faults.add(Diagnostic("undefined-name", "error", message, 1, 1, help=help))
        elif not self._own and not self._faults.errors and not (declared and self._files[1:]):
            message, help = "the grammar has no rules", 'write one, such as: Start -> "a"'
            if root.imported or root.definitions:
                message = "the grammar has no rule of its own to start from"
                help = "write one, or name an imported rule with `%start Name`"
            self._faults.error(Place(root.source, 0, 0), message, help)
        return declared or next(iter(self._own), "")

    def _directives(self) -> list[Directive]:
        """Translate the directives of all the files, and finish the expansion of the rules.

        `%token` and `%lexical` only mark rules. They apply to each instance of a template, and do
        not bring in an imported rule that nothing uses. The exception is a token under `%longest`,
        which competes with the other terminals even if no rule uses it.
        """
        expansion = self._expansion
        given = [(draft, each) for draft in self._files for each in draft.directives]
        longest = any(each.name in ("%longest", "%indent") for _, each in given)

        def marked(draft: Draft, name: str, symbol: str) -> Target | None:
            target = name in ("%token", "%lexical") and expansion.names.find(draft, symbol)
            return target or None

        for draft, (name, _, arguments) in given:
            for symbol, _ in arguments:
                target = marked(draft, name, symbol)
                if not target or (longest and not target.definition.parameters):
                    expansion.translate(expansion.contexts[draft], [symbol])
        expansion.finish()
        instances: dict[Target, list[str]] = {}
        for (target, _), head in expansion.made.items():
            instances.setdefault(target, []).append(head)

        def symbols(draft: Draft, name: str, symbol: str) -> list[str]:
            if target := marked(draft, name, symbol):
                return instances.get(target, [])
            return [expansion.contexts[draft].symbols[symbol]]

        return [
            Directive(
                name,
                Place(draft.source, *span),
                tuple(
                    (each, Place(draft.source, *where))
                    for symbol, where in arguments
                    for each in symbols(draft, name, symbol)
                ),
            )
            for draft, (name, span, arguments) in given
        ]

    def _allowed(self) -> Iterator[tuple[str, ...]]:
        """The entries of `Grammar.allowed`.

        An `%allow` without names covers the whole grammar if it is in the root file, and only that
        file's rules if it is in an imported one.
        """
        expansion = self._expansion
        for draft in self._files:
            for code, where, names in draft.allowed:
                self._assembly.places.setdefault(f"%allow {code}", Place(draft.source, *where))
                targets = {expansion.names.find(draft, name): (name, span) for name, span in names}
                if None in targets:
                    name, span = targets[None]
                    help = expansion.hint(draft, name) or "after the code, %allow takes rules"
                    place = Place(draft.source, *span)
                    self._faults.error(place, f"{name} has no rule", help, "undefined-name")
                if draft is self._root and not names:
                    yield (code,)
                elif heads := [
                    head
                    for (target, _), head in expansion.made.items()
                    if (target in targets if names else target.draft is draft)
                ]:
                    yield code, *heads

    def _report_missing(self, grammar: Grammar) -> None:
        root, expansion, faults = self._root, self._expansion, self._faults
        # Look-aheads are not attached to rules yet, so `reachable` does not see their symbols.
        looks = self._assembly.conditions.values()
        reached = reachable(grammar) if expansion.missing else frozenset()
        reached |= reachable(grammar, [s for c in looks if c.text in reached for s in c.symbols])
        missing = dict(expansion.missing)
        templates = (each for each in root.definitions.values() if each.parameters)
        for definition in templates:  # an unused template is never expanded, so check it here
            for name in filter(root.is_name, root.uses(definition)):
                known = name in definition.parameters or expansion.names.find(root, name)
                if not known and name not in (each.name for each in missing.values()):
                    missing[name] = Missing(name, expansion.contexts[root].first_use(name), root)
        for head, each in missing.items():
            hint = expansion.hint(each.draft, each.name)
            each.report(faults, root, grammar.start, hint, is_reached=head in reached)
