"""From the drafts of several files to one set of rules, with each use of a template written out.

A rule is made only when something uses it, so the unused rules of an imported file cost nothing.
Where several rules have one name, as the instances of a template do, the later ones are called
`Name.2`, `Name.3` and so on.
"""

from collections import Counter, deque
from collections.abc import Iterable, Sequence

from glrbool.diagnostics import Place, TemplateUse, suggest
from glrbool.grammar.model import PRIME, Form, Terminal
from glrbool.grammar.terminals import regex_terminal
from glrbool.linking.assembly import Assembly, PlacedTerm
from glrbool.linking.draft import (
    Alternative,
    Call,
    Dependent,
    Draft,
    Field,
    Group,
    Look,
    Reference,
    Repeat,
    Span,
    Term,
)
from glrbool.linking.faults import Faults
from glrbool.linking.missing import Missing
from glrbool.linking.names import Names, Target, neighbours
from glrbool.runtime.source import Source
from glrbool.runtime.syntax import node_name

Parameter = tuple[Target, str]  # a template, and the name of one of its parameters

_NOTHING = r"[^\s\S]"  # a regex that never matches
_INSTANCE_SIZE = 100  # what an instance counts towards `max_grammar`, besides its names


class Context:
    """Where a draft's symbols are translated: in a file, or in one instance of a template."""

    def __init__(self, draft: Draft, source: Source, template: Target | None = None) -> None:
        self.draft = draft
        self.source = source
        self.template = template
        # From the draft's symbols to the grammar's. A parameter is mapped to its argument.
        self.symbols: dict[str, str] = {}

    def place(self, span: Span) -> Place:
        return Place(self.source, *span)

    def first_use(self, symbol: str) -> Place:
        """Where a symbol is first used. In a template, the first use after the template's head."""
        spans = self.draft.spans.get(symbol) or [(0, 0)]
        after = self.template.definition.span if self.template else (0, 0)
        return self.place(min((span for span in spans if span >= after), default=spans[0]))


class Expansion:
    """Translates drafts into an `Assembly`. `rule` asks for a rule, and `finish` makes it."""

    def __init__(self, root: Draft, assembly: Assembly, faults: Faults) -> None:
        self.names = Names()
        self.contexts = {draft: Context(draft, draft.source) for draft in root.files()}
        # The grammar's name for each rule, or for each template with its arguments.
        self.made: dict[tuple[Target, tuple[str, ...]], str] = {}
        self.missing: dict[str, Missing] = {}  # by the name of the placeholder rule
        self._root = root
        self._extensions = self.names.extensions(root)
        self._assembly = assembly
        self._faults = faults
        self._queue: deque[tuple[str, Target, Context]] = deque()
        self._copies: Counter[str] = Counter()
        self._reserved = {name for name, each in root.definitions.items() if not each.parameters}
        # For each parameter, the parameters that it is passed to, and whether it is passed inside
        # a larger argument.
        self._passed: dict[Parameter, set[tuple[Parameter, bool]]] = {}

    def finish(self) -> None:
        """Make the rules that have been asked for, and those that they use."""
        while self._queue:
            head, target, context = self._queue.popleft()
            self._add(head, context, target.definition.alternatives)
            for extension in self._extensions.get(target, ()):
                self._add(
                    head, self.contexts[extension.draft], extension.definition.alternatives[1:]
                )

    def _add(self, head: str, context: Context, alternatives: Iterable[Alternative]) -> None:
        is_own = context is self.contexts[self._root]
        for terms, label, number in alternatives:
            self.translate(context, [symbol for term in terms for symbol in term.symbols])
            self._assembly.rule(head, self._terms(context, terms), label, number if is_own else 0)

    def rule(self, target: Target, arguments: tuple[str, ...] = (), at: Place | None = None) -> str:
        """The symbol for a rule, or for a template with `arguments` that is used `at` a place.

        The first request queues the rule's alternatives for `finish`.
        """
        if (target, arguments) not in self.made:
            definition, context = target.definition, self.contexts[target.draft]
            if arguments and at:
                self._assembly.grow(_INSTANCE_SIZE + sum(map(len, arguments)), at)
                context = Context(target.draft, TemplateUse(target.draft.source, at), target)
                context.symbols.update(zip(definition.parameters, arguments, strict=True))
            is_own = target.draft is self._root and not arguments
            head = target.name if is_own else self._fresh(target.name)
            form: Form = "collapsing" if definition.collapses else "rule"
            place = context.place(definition.span)
            self._assembly.declare(head, place, "inlined" if head.startswith("_") else form)
            self.made[target, arguments] = head
            self._queue.append((head, target, context))
        return self.made[target, arguments]

    def _fresh(self, name: str) -> str:
        """`name` if no other rule has it, and otherwise the next free `name.2`, `name.3`, ..."""
        base = node_name(name)
        while name in self._reserved or name in self._assembly.rules:
            self._copies[base] += 1
            name = f"{base}.{self._copies[base] + 1}"
        return name

    def translate(self, context: Context, symbols: Sequence[str]) -> list[str]:
        """The grammar's symbols for some of a draft's. Their helpers are made on the way."""
        known = context.symbols
        for symbol in context.draft.within([each for each in symbols if each not in known]):
            if symbol not in known:
                known[symbol] = self._symbol(context, symbol)
                if context.template:  # nested arguments can make names exponentially long
                    self._assembly.grow(
                        len(known[symbol]), context.place(context.template.definition.span)
                    )
        return [known[symbol] for symbol in symbols]

    def terminal(self, draft: Draft, symbol: str) -> Terminal:
        """The terminal that a directive names. For a regex such as `/x*/`, its non-empty part."""
        self.translate(self.contexts[draft], [symbol])
        terminals = self._assembly.terminals
        return terminals.get(symbol) or terminals[symbol + PRIME]

    def _terms(self, context: Context, terms: Iterable[Term]) -> list[PlacedTerm]:
        return [
            PlacedTerm(
                [context.symbols[symbol] for symbol in symbols], context.place(span), negated
            )
            for symbols, span, negated in terms
        ]

    def _symbol(self, context: Context, symbol: str) -> str:
        """Translate one symbol, whose parts have already been translated."""
        draft, assembly = context.draft, self._assembly
        if symbol in draft.terminals:
            return assembly.terminal(draft.terminals[symbol], context.first_use(symbol))
        if symbol in draft.conditions:
            return assembly.condition(draft.conditions[symbol])
        if symbol not in draft.parts:
            return symbol and self._use(context, symbol, (), context.first_use(symbol))
        part = draft.parts[symbol]
        inner, place = [context.symbols[each] for each in part.symbols], context.place(part.span)
        match part:
            case Group():
                return assembly.group([self._terms(context, t) for t in part.alternatives], place)
            case Repeat():
                return assembly.repeat(inner[0], part.least, part.most, place)
            case Field():
                return assembly.field(part.name, inner[0], place)
            case Look():
                return assembly.not_before(inner, place)
            case Dependent():
                return assembly.dependent(part.dependence._replace(item="".join(inner)), place)
            case Reference():
                target = self.names.elsewhere(draft, part.name)
                is_rule = target and not target.definition.parameters
                return (
                    self.rule(target)
                    if target and is_rule
                    else self._placeholder(context, symbol, place)
                )
            case Call():
                self._require_finite(context, part)
                return self._use(context, part.name, tuple(inner), place)

    def _use(self, context: Context, name: str, arguments: tuple[str, ...], place: Place) -> str:
        """Translate a use of a rule or a template. After an error, the symbol is ""."""
        if context.template and name in context.template.definition.parameters:
            message = f"{name} is a parameter, so it takes no arguments"
            self._faults.error(
                place, message, "apply the template before passing it", "bad-template"
            )
            return ""
        target = self.names.find(context.draft, name)
        if target is None:
            return self._placeholder(context, name, place)
        parameters = target.definition.parameters
        if len(parameters) == len(arguments):
            return self.rule(target, arguments, place)
        wanted = f"{len(parameters) or 'no'} argument{'s' * (len(parameters) != 1)}"
        self._faults.error(
            place,
            f"{name} takes {wanted}, and is given {len(arguments) or 'none'}",
            f"write {name}<{', '.join(parameters)}>" if parameters else f"write {name} alone",
            "bad-template",
            [(Place(target.draft.source, *target.definition.span), "its rule")],
        )
        return ""

    def _placeholder(self, context: Context, name: str, place: Place) -> str:
        """Make a rule that matches nothing, in place of an undefined name.

        Whether the name is an error depends on whether the start reaches it, which is known only
        later.
        """
        part = context.draft.parts.get(name)
        wanted = part.name if isinstance(part, Reference) else name
        head = self._fresh("prose" if part and place.text.startswith("<") else wanted)
        self._assembly.declare(head, place, "rule")
        nothing = self._assembly.terminal(regex_terminal(_NOTHING, ""), place)
        self._assembly.rule(head, [PlacedTerm([nothing], place)])
        self.missing[head] = Missing(wanted, place, context.draft, part is not None)
        return head

    def _require_finite(self, context: Context, call: Call) -> None:
        """Refuse a template that would expand for ever, such as `T<X> -> X | T<(X X)>`.

        Expansion ends unless some parameter is passed back to itself inside a larger argument.
        """
        callee = self.names.find(context.draft, call.name)
        if not context.template or not callee:
            return
        own = set(context.template.definition.parameters)
        for argument, parameter in zip(call.symbols, callee.definition.parameters, strict=False):
            for passed in own.intersection(context.draft.within([argument])):
                source, step = (context.template, passed), ((callee, parameter), argument != passed)
                if step in self._passed.setdefault(source, set()):
                    continue
                self._passed[source].add(step)
                if self._comes_back_larger(source):
                    self._faults.error(
                        context.place(call.span),
                        f"{call.name} expands for ever: its argument grows with each use",
                        "pass the parameter on unchanged, or make the growing part a rule",
                        "bad-template",
                    )
                    self._faults.raise_any()

    def _comes_back_larger(self, parameter: Parameter) -> bool:
        seen, stack = {(parameter, False)}, [(parameter, False)]
        while stack:
            here, grown = stack.pop()
            fresh = {(to, grown or grows) for to, grows in self._passed.get(here, ())} - seen
            seen |= fresh
            stack += fresh
        return (parameter, True) in seen

    def hint(self, draft: Draft, name: str) -> str:
        """A "did you mean" for an undefined name, among the rules that the file can see; or ""."""
        return suggest(name, [n for each in (draft, *neighbours(draft)) for n in each.definitions])
