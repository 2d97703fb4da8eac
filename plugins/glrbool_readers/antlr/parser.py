"""ANTLR's parser rules. The order of a left-recursive rule's alternatives becomes precedence."""

from collections import Counter

from glrbool.plugin import Builder
from glrbool_readers.antlr.files import AntlrGrammar, Rule
from glrbool_readers.antlr.lexer import Lexer
from glrbool_readers.emitter import Emitter
from glrbool_readers.end_of_input import EndOfInput
from glrbool_readers.expressions import ANY_CHARACTER, Expression


def emit_parser(builder: Builder, grammar: AntlrGrammar, lexer: Lexer) -> None:
    """Adds the parser rules. A lexer grammar gets one rule, `tokens`, for any run of its tokens."""
    if not grammar.parser:
        token = lexer.in_parser(Expression("characters", (0, 0), characters=ANY_CHARACTER))
        Emitter(builder, {}).rule("tokens", (0, 0), Expression("repeat", (0, 0), (token,)))
    first = next(iter(grammar.parser), "tokens")
    builder.declare_start(first, (0, 0))
    ends = EndOfInput({name: rule.body for name, rule in grammar.parser.items()}, builder.start)
    alternatives = (each for rule in grammar.parser.values() for each in rule.alternatives)
    labels = Counter([*(each.label for each in alternatives), *grammar.lexer])
    for rule in grammar.parser.values():
        emitter, levels = Emitter(rule.builder, {}, merges=False), []
        is_left_recursive = any(_has_own_name_at(rule, each.body, 0) for each in rule.alternatives)
        for number, (body, label, is_right) in enumerate(rule.alternatives, 1):
            if is_left_recursive and (
                _has_own_name_at(rule, body, 0) or _has_own_name_at(rule, body, -1)
            ):
                label = label or f"{rule.name}_{number}"
                if labels[label] > 1:  # a level needs a label of its own
                    labels[label] += 1
                    label = f"{label}.{labels[label] - 1}"
                levels.append((is_right, label, body.span))
            for each in ends.removed_from(rule.name, body):
                emitter.rule(rule.name, rule.span, _with_tokens(each, lexer), label)
        for is_right, label, span in reversed(levels):
            rule.builder.precedence("right" if is_right else "left", [(label, span)])
        if levels:  # ANTLR gives every such alternative a level, even where none is needed
            rule.builder.allow("unused-precedence", rule.span)


def _has_own_name_at(rule: Rule, body: Expression, index: int) -> bool:
    """Whether an alternative of several parts has its own rule's name at `index`, 0 or -1."""
    part = body.parts[index] if body.kind == "sequence" else body
    part = part.parts[0] if part.kind == "field" else part
    return body.kind == "sequence" and (part.kind, part.text) == ("name", rule.name)


def _with_tokens(expression: Expression, lexer: Lexer) -> Expression:
    kind, _, parts, text, characters, *_ = expression
    if parts:
        return expression._replace(parts=tuple(_with_tokens(part, lexer) for part in parts))
    is_token = bool(characters or (text and (kind != "name" or text[0].isupper())))
    return lexer.in_parser(expression) if is_token else expression
