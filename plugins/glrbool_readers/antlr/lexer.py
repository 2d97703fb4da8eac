"""ANTLR's lexer as `%longest`, tokens and negations.

The longest match wins, and then the earlier rule. So a token `ID` whose text an earlier rule may
match too is `ID -> _ID & ~ _ahead_of_ID`, where `_ID` is the terminal.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from glrbool.plugin import Builder
from glrbool_readers.antlr.files import AntlrGrammar, Rule
from glrbool_readers.antlr.lazy import LazyRules
from glrbool_readers.antlr.overlap import PositionAutomaton
from glrbool_readers.emitter import Emitter
from glrbool_readers.expressions import Expression, characters_of, joined
from glrbool_readers.tokens import Span

ANY_TOKEN = "_token"


class _Rival(NamedTuple):
    """A competitor for the longest match.

    It is a lexer rule, or else a literal that only parser rules mention, for which `rule` is None.
    `literal` is set if the rival matches just one text.
    """

    rule: Rule | None
    literal: Expression | None


class Lexer:
    def __init__(self, builder: Builder, grammar: AntlrGrammar) -> None:
        self._builder = builder
        self._rules = grammar.lexer
        self._bodies = {name: rule.body for name, rule in self._rules.items()}
        self._literal = cache(self._find_literal)
        self._lazy = LazyRules(self._bodies)
        self._uses_any = False
        competing = [rule for rule in self._rules.values() if not rule.is_fragment]
        self._aliases = {r.body.text: r for r in competing[::-1] if _is_literal(r.body)}
        used = [each for rule in grammar.parser.values() for each in rule.body.walk()]
        self._named = {each.text for each in used if each.kind == "name"}
        implicit = {
            each.text: each._replace(span=(0, 0))
            for each in filter(_is_literal, used)
            if each.text not in self._aliases
        }
        self._implicit = list(implicit.values())
        self._types: dict[str, list[Rule]] = {}
        for rule in competing:
            if not rule.commands.is_skipped:
                self._types.setdefault(rule.commands.type or rule.name, []).append(rule)
        self._earlier_rivals = self._find_earlier_rivals(competing)

    def _find_literal(self, name: str) -> Expression | None:
        """The literal that a rule amounts to, if any: `S E L E C T` is `"select"i`."""
        body = self._bodies[name]
        pieces = []
        for part in body.parts if body.kind == "sequence" else [body]:
            inner = self._bodies.get(part.text, part) if part.kind == "name" else part
            cases = characters_of(inner)
            letters = "".join(cases) if cases and len(cases) <= 2 else ""
            if letters[1:] and letters.isascii() and letters[0].lower() == letters[1]:
                inner = Expression("folded", inner.span, text=letters[1])
            elif len(letters) == 1:
                inner = Expression("text", inner.span, text=letters)
            if not _is_literal(inner):
                return None
            pieces.append(inner)
        kinds = {each.kind for each in pieces if each.text.lower() != each.text.upper()} or {"text"}
        text = "".join(each.text for each in pieces)
        return Expression(kinds.pop(), body.span, text=text) if len(kinds) == 1 else None

    def _find_earlier_rivals(self, competing: list[Rule]) -> dict[str, list[_Rival]]:
        """For each token, the earlier rivals that may match the same text."""
        rivals = [_Rival(None, each) for each in self._implicit]
        rivals += [_Rival(rule, self._literal(rule.name)) for rule in competing]
        automata = [
            PositionAutomaton(r.literal or self._body(r.rule), self._bodies) for r in rivals
        ]
        ahead: dict[str, list[_Rival]] = {}
        by_text: dict[str | None, list[int]] = {}
        for index, (rule, literal) in enumerate(rivals):
            key = literal and literal.text.lower()
            earlier = [*by_text.get(None, ()), *by_text.get(key, ())] if key else range(index)
            by_text.setdefault(key, []).append(index)
            if rule and not rule.commands.is_skipped:
                overlapping = (n for n in sorted(earlier) if automata[n].overlaps(automata[index]))
                ahead[rule.name] = list(map(rivals.__getitem__, overlapping))
        return ahead

    def _body(self, rule: Rule | None) -> Expression:
        assert rule is not None
        return self._bodies[rule.name]

    def _keeps_its_name(self, name: str) -> bool:
        """Whether a rule's body can be emitted under the rule's own name.

        It can if no earlier rival overlaps it, and no `type(...)` command involves the name.
        Otherwise the body is `_Name`, and `Name` is the token type that the parser sees.
        """
        rule = self._rules[name]
        own = [rule] if name in self._earlier_rivals else []
        return self._types.get(name, []) == own and not self._earlier_rivals.get(name)

    def _body_name(self, name: str) -> str:
        return name if name not in self._rules or self._keeps_its_name(name) else f"_{name}"

    def in_parser(self, atom: Expression) -> Expression:
        """What a parser rule has in place of a literal, a token's name or the wildcard."""
        nothing = Expression("characters", atom.span)
        if atom.kind == "characters":
            self._uses_any = True
            return _name(ANY_TOKEN, atom.span)
        if atom.kind == "name":
            return atom if atom.text in self._types else nothing
        if not (rule := self._aliases.get(atom.text)):
            return atom
        if self._keeps_its_name(rule.name) and rule.name in self._types.keys() - self._named:
            return rule.body._replace(span=atom.span)
        return self.in_parser(_name(rule.name, atom.span))

    def emit(self) -> None:
        """Adds the lexer's rules and directives. Call it after the parser's rules are added."""
        root = self._builder
        root.directive("%longest", (0, 0))
        for literal in self._implicit:
            self._declare(root, "%token", literal)
        work = [rule.name for rule in self._rules.values() if not rule.is_fragment]
        bodies: dict[str, Expression] = {}
        for name in work:  # grows by the fragments in use
            if name not in bodies and name in self._rules:
                bodies[name] = self._literal(name) or self._lazy.body_of(name)
                parts = [bodies[name], *self._lazy.greedy.values()]
                work += (each.text for p in parts for each in p.walk() if each.kind == "name")
        types = {rules[0].name: type for type, rules in self._types.items()}
        for name, rule in self._rules.items():
            if name in types and not (types[name] == name and self._keeps_its_name(name)):
                self._emit_type(types[name])
            if name in bodies:
                self._emit_rule(rule, bodies[name])
            if name in self._lazy.greedy:
                self._emit_body(rule, f"_any_{name}", self._lazy.greedy[name])
        if self._uses_any:
            names = [_name(type, (0, 0)) for type in self._types]
            tokens = [*self._implicit, *names] or [Expression("characters", (0, 0))]
            Emitter(root, {}, merges=False).rule(ANY_TOKEN, (0, 0), joined("choice", tokens))

    def _emit_body(self, rule: Rule, name: str, body: Expression) -> None:
        used = (each.text for each in body.walk() if each.kind == "name")
        Emitter(rule.builder, {each: self._body_name(each) for each in (name, *used)}).rule(
            name, rule.span, body
        )

    def _emit_rule(self, rule: Rule, body: Expression) -> None:
        builder, name, span = rule[:3]
        self._emit_body(rule, name, body)
        if rule.is_fragment:
            return
        if rule.commands.is_skipped:
            self._declare(builder, "%ignore", _name(self._body_name(name), span))
            return
        terminal = self._terminal(_Rival(rule, self._literal(name)), span)
        if skipped := self._earlier_skipped_rules(rule):
            names = (self._body_name(each) for each in (name, *skipped))
            difference = joined("difference", [_name(each, span) for each in names])
            Emitter(builder, {}).rule(terminal.text, span, difference)
        self._declare(builder, "%token", terminal)

    def _earlier_skipped_rules(self, rule: Rule) -> list[str]:
        """The skipped rules that come before a rule and overlap it.

        ANTLR lets them win a tie, but under `%longest` ignored text loses every tie. So their
        texts are subtracted from the token itself, which becomes `_unskipped_Name`.
        """
        ahead = (each.rule for each in self._earlier_rivals[rule.name])
        return [each.name for each in ahead if each and each.commands.is_skipped]

    def _terminal(self, rival: _Rival, span: Span) -> Expression:
        if rival.rule and self._earlier_skipped_rules(rival.rule):
            return _name(f"_unskipped_{rival.rule.name}", span)
        if rival.literal:
            return rival.literal._replace(span=span)
        assert rival.rule is not None
        return _name(self._body_name(rival.rule.name), span)

    def _emit_type(self, type: str) -> None:
        """Adds the rule for a token type: each of its terminals, less the earlier rivals."""
        builder, _, span, *_ = self._types[type][0]
        emitter = Emitter(builder, {}, merges=False)
        winners_by_helper = {}
        for rule in self._types[type]:
            parts = [self._terminal(_Rival(rule, self._literal(rule.name)), span)]
            if winners := list(self._winners(rule, span)):
                winners_by_helper[f"_ahead_of_{rule.name}"] = winners
                parts.append(_name(f"_ahead_of_{rule.name}", span))
            emitter.rule(type, span, joined("difference", parts))
        for name, winners in winners_by_helper.items():
            emitter.rule(name, span, joined("choice", winners))

    def _winners(self, rule: Rule, span: Span) -> Iterator[Expression]:
        for rival in self._earlier_rivals[rule.name]:
            if not (rival.rule and rival.rule.commands.is_skipped):
                yield self._terminal(rival, span)

    def _declare(self, builder: Builder, directive: str, terminal: Expression) -> None:
        (symbol,) = Emitter(builder, {}).symbols(terminal)
        builder.directive(directive, terminal.span, [(symbol, terminal.span)])


def _is_literal(expression: Expression) -> bool:
    return expression.kind in ("text", "folded") and bool(expression.text)


def _name(name: str, span: Span) -> Expression:
    return Expression("name", span, text=name)
