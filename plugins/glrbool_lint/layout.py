"""The check for a comment that takes the line break which `%indent` needs to see."""

import re
import string
from collections.abc import Iterator

from glrbool import Diagnostic, Grammar


def comment_joins_lines(grammar: Grammar) -> Iterator[Diagnostic]:
    if not grammar.lexis.layout:
        return
    names = [each.spelling for each in grammar.ignore if _is_comment_with_break(each.pattern)]
    names += [name for name in grammar.lexis.ignored if _rule_is_comment_with_break(grammar, name)]
    for name in dict.fromkeys(names):
        yield Diagnostic.at(
            grammar.places[name],
            "comment-joins-lines",
            f"%ignore {name} takes the line break after a comment, so %indent joins the two lines",
            symbols=[name],
            help=r"end the comment before its line break, as in: %ignore /#[^\n]*/",
        )


def _is_comment_with_break(pattern: str) -> bool:
    """Whether a regex takes an opener, free text and a line break.

    A continuation line, such as a backslash and a line break, has no free text.
    """
    own = re.match(r"(?:\\\W|[^\\.^$*+?{\[(|])*", pattern)
    openers = [each * count for each in string.punctuation for count in (1, 2, 3)]
    openers += [re.sub(r"\\(.)", r"\1", own[0])] if own else []
    return any(re.fullmatch(pattern, f"{opener} some text\n") for opener in openers)


def _rule_is_comment_with_break(grammar: Grammar, name: str) -> bool:
    """Whether an alternative is such a regex, or is an opener, more, and a line break."""
    for rule in grammar.nonterminals.get(name, ()):
        body = rule.positive[0].body
        if body and (last := grammar.terminals.get(body[-1])):
            is_break = len(body) > 2 and re.fullmatch(last.pattern, "\n")
            if is_break or _is_comment_with_break(last.pattern):
                return True
    return False
