"""The bundled checks. docs/checks.md describes each."""

from glrbool import hookimpl
from glrbool.plugin import Check
from glrbool_lint.closers import line_break_closer, optional_before_ellipsis
from glrbool_lint.contradictions import contradiction
from glrbool_lint.cycles import infinite_ambiguity, negatively_fed_cycle
from glrbool_lint.directives import operator_loses_level, unused_directive
from glrbool_lint.keywords import keyword_boundary, token_stops_in_keyword
from glrbool_lint.layout import comment_joins_lines
from glrbool_lint.usage import (
    empty_language,
    posix_class,
    swallowed_terminal,
    unused_precedence,
    unused_rule,
)


@hookimpl
def glrbool_checks() -> dict[str, Check]:
    return {
        "negatively-fed-cycle": Check(negatively_fed_cycle, blocking=True),
        "unused-rule": Check(unused_rule),
        "empty-language": Check(empty_language),
        "infinite-ambiguity": Check(infinite_ambiguity),
        "contradiction": Check(contradiction),
        "swallowed-terminal": Check(swallowed_terminal),
        "posix-class": Check(posix_class),
        "unused-precedence": Check(unused_precedence),
        "unused-directive": Check(unused_directive),
        "operator-loses-level": Check(operator_loses_level),
        "keyword-boundary": Check(keyword_boundary),
        "token-stops-in-keyword": Check(token_stops_in_keyword),
        "comment-joins-lines": Check(comment_joins_lines),
        "line-break-closer": Check(line_break_closer),
        "optional-before-ellipsis": Check(optional_before_ellipsis),
    }
