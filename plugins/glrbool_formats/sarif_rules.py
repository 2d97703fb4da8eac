"""From a diagnostic's code to the descriptions that SARIF gives for its rule."""

from typing import NamedTuple


class Description(NamedTuple):
    summary: str
    details: str
    help: str


_DESCRIPTIONS = {
    "bad-dependence": Description(
        "A terminal that depends on earlier text cannot work where it is written.",
        "It lacks its field or its closer, or it reads characters where text is skipped or cut.",
        "Move the terminal, its field or its closer as the message says.",
    ),
    "bad-directive": Description(
        "A directive cannot be applied.",
        "Its arguments are of the wrong kind, or it cannot be combined with another directive.",
        "Correct the directive as the message says.",
    ),
    "bad-import": Description(
        "An %import cannot be read.",
        "The file is missing or unreadable, or it imports the file that imports it.",
        "Name a file relative to the importing file, or a bundled grammar.",
    ),
    "bad-lookahead": Description(
        "A ! is used where it has no meaning.",
        "A ! takes terminals, and must follow something that cannot be empty.",
        "Move the !, or write terminals after it.",
    ),
    "bad-precedence": Description(
        "A level of precedence is not valid.",
        "It names a label that no alternative has, or a member that already has a level.",
        "Give each terminal or label one level.",
    ),
    "bad-regex": Description(
        "A regex cannot be used.",
        "Python's re refuses it, or it matches empty text in only some places.",
        "Correct the regex as the message says.",
    ),
    "bad-template": Description(
        "A template is defined or used wrongly.",
        "Its parameters must be different names, and each use needs an argument for each.",
        "Correct the template or its use as the message says.",
    ),
    "comment-joins-lines": Description(
        "An ignored comment takes its line break.",
        "Under `%indent`, a line that ends in such a comment is joined to the next line.",
        "End the comment before its line break.",
    ),
    "contradiction": Description(
        "The conjuncts of an alternative cannot hold together.",
        "No text satisfies them all, so the alternative never matches.",
        "Remove the alternative, or correct one of its conjuncts.",
    ),
    "empty-language": Description(
        "A rule can match nothing at all.",
        "Its recursion never ends, or its conjuncts never start alike.",
        "Add an alternative that ends the recursion, or correct the conjuncts.",
    ),
    "infinite-ambiguity": Description(
        "A cycle gives one input infinitely many trees.",
        "A rule derives itself without consuming text. Parsing works, but the count is infinite.",
        "Make each turn of the cycle consume text. `glrbool lint --fix` can often do so.",
    ),
    "keyword-boundary": Description(
        "A keyword can run into a name.",
        "Nothing requires a space after the keyword, so `letx` can be read as `let x`.",
        r"Add `%word /\w/` or `%longest`.",
    ),
    "line-break-closer": Description(
        "The closer of `...` is only a line break, though more terminals follow.",
        "The text ends at the first line break, whether or not those terminals match after it.",
        "Put the line break and the terminals after it in one group.",
    ),
    "negatively-fed-cycle": Description(
        "A rule can derive itself, and a negation feeds that cycle.",
        "On such a cycle a match can go on justifying itself after the negation has failed.",
        "Make each turn of the cycle consume text. `glrbool lint --fix` can often do so.",
    ),
    "not-a-byte": Description(
        "A grammar with %bytes asks for Unicode.",
        "A literal, regex or example has a character above U+00FF, a category, or the flag u.",
        "Write the bytes themselves, as escapes.",
    ),
    "not-checked": Description(
        "A grammar could not be checked.",
        "A limit was reached or a plugin failed, so the grammar may have other faults.",
        "Raise the limit, or repair or disable the plugin that the message names.",
    ),
    "operator-loses-level": Description(
        "An operator of several terminals binds with the level of its first terminal.",
        "The level of its label or of its last terminal does not hold for its left operand.",
        "Make the operator one terminal, or rank the alternatives only by their labels.",
    ),
    "optional-before-ellipsis": Description(
        "An optional item right before `...` gives two trees.",
        "The item may be left out, and `...` then takes the item's text.",
        "Say with a ! what the text of `...` cannot start with, or require the item.",
    ),
    "posix-class": Description(
        "A regex has a POSIX class, which Python's re does not.",
        "A class such as [[:alpha:]] is read as a set of letters and punctuation, and then a ].",
        "List the characters, as in [A-Za-z], or use a Unicode category.",
    ),
    "swallowed-terminal": Description(
        "%ignore takes a terminal's text first.",
        "The start of the terminal is always skipped, so the terminal can never match.",
        "Narrow the %ignore pattern.",
    ),
    "syntax": Description(
        "The grammar is not written in its notation.",
        "The file has a syntax error, so the other checks could not run.",
        "Correct the text at the marked place as the message says.",
    ),
    "token-stops-in-keyword": Description(
        "A token that forbids a keyword still takes a part of it.",
        "A token is the longest text in its language, so one that forbids `if` takes its `i`.",
        "Make a token of the positive part, and exclude keywords outside the token.",
    ),
    "undefined-name": Description(
        "A name has no rule.",
        "Neither the file nor a file that it imports defines the name.",
        "Correct the spelling, add a rule, or %import the file that has one.",
    ),
    "unknown-check": Description(
        "%allow names no check.",
        "No installed check has this code, so the directive hides nothing.",
        "Use one of the codes that `glrbool plugins` lists.",
    ),
    "unreadable": Description(
        "A file cannot be read.",
        "The file is missing or cannot be decoded, so it was not checked.",
        "Correct the path, or save the file as UTF-8.",
    ),
    "unsupported": Description(
        "A grammar uses a feature that glrbool cannot express.",
        "The grammar is in another notation, and leaving the feature out would change it.",
        "Rewrite that part of the grammar as the message says.",
    ),
    "unused-directive": Description(
        "An argument of a directive has no effect.",
        "The directive names a terminal that no rule has, or one to which it cannot apply.",
        "Spell the argument as the rules do, or remove it.",
    ),
    "unused-precedence": Description(
        "A level of precedence settles nothing.",
        "Precedence affects only alternatives that start or end with their own rule.",
        "Remove the level, or correct the alternatives that it was meant for.",
    ),
    "unused-rule": Description(
        "The start symbol does not lead to a rule.",
        "The rule has no effect on the language.",
        "Use the rule, remove it, or write `%allow unused-rule` followed by its name.",
    ),
}


def describe_rule(code: str) -> Description:
    """The descriptions for a code. A code from another plugin gets general ones."""
    return _DESCRIPTIONS.get(code) or Description(
        code.replace("-", " "),
        f"These are the findings of the check {code}.",
        "Correct the grammar as the message says.",
    )
