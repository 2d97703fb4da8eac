"""A Pygments lexer for `.bg`, which Pygments finds by its entry point."""

from pygments.lexer import RegexLexer, default
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

_NAME = r"[^\W\d][\w\u0300-\u1dff]*(?:-\w+)*(?:\.[0-9]+\b)?"


class BooleanGrammarLexer(RegexLexer):
    name = "Boolean grammar"
    aliases = ["bg", "glrbool"]  # noqa: RUF012
    filenames = ["*.bg"]  # noqa: RUF012
    tokens = {  # noqa: RUF012
        "root": [
            (r"\s+", Text.Whitespace),
            (r"#.*", Comment.Single),
            (r"%\w+", Keyword),
            (r"""(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')(?:i\b)?|ε\b""", String),
            (r"/(?:\\.|\[\^?+\]?+(?:\\.|[^\]\\\n])*\]|[^/\\\n])++/[a-z]*", String.Regex),
            (rf"{_NAME}(?=(?:<[^<>\n]*>)?\s*(?:->|→|::=))", Name.Function),
            (rf"=>\s*{_NAME}", Name.Label),
            (rf"{_NAME}:(?!:)", Name.Attribute),
            (rf"@{_NAME}(?=\()", Name.Decorator, "fields"),
            (rf"@{_NAME}", Name.Decorator),
            (rf"={_NAME}", Name.Attribute),
            (rf"\{{[ \t]*{_NAME}[\w:+ \t-]*\}}", Name.Attribute),
            (_NAME, Name),
            (r"\{[0-9, \t]*\}", Number),
            (r"->|→|::=|=>|\.\.\.|[|&~¬?*+!@]", Operator),
            (r"[()<>,;]", Punctuation),
        ],
        "fields": [  # of a scanner
            (r"\s+", Text.Whitespace),
            (_NAME, Name.Attribute),
            (r"[(,]", Punctuation),
            default("#pop"),
        ],
    }
