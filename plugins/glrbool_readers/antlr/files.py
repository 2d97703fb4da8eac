"""From a `.g4` file, with its lexer grammar and its imports, to one list of rules."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from glrbool.plugin import Builder
from glrbool_readers.antlr.elements import NO_MODES, Alternative, BodyReader, Commands
from glrbool_readers.antlr.scanning import statements
from glrbool_readers.expressions import Expression, joined
from glrbool_readers.tokens import Cursor, Omissions, Span, Token, Unreadable

_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
_MODIFIERS = ("fragment", "public", "private", "protected")
_ABOUT_CODE = ("returns", "locals", "throws", "catch", "finally")


class Rule(NamedTuple):
    builder: Builder  # the builder of the file that holds the rule
    name: str
    span: Span
    alternatives: list[Alternative]
    is_fragment: bool
    commands: Commands

    @property
    def body(self) -> Expression:
        return joined("choice", [each.body for each in self.alternatives])


@dataclass
class AntlrGrammar:
    """The rules of all the files, by name. Of two lexer rules that tie, the earlier one wins."""

    parser: dict[str, Rule] = field(default_factory=dict)
    lexer: dict[str, Rule] = field(default_factory=dict)
    is_complete: bool = True


def gather(builder: Builder) -> AntlrGrammar | None:
    """Reads a file and all that it imports. Returns None if an error left some rule unread."""
    grammar, seen = AntlrGrammar(), set[str]()

    def include(name: Token, importer: _File, caseless: bool) -> None:
        if name.text not in seen:
            seen.add(name.text)
            if opened := importer.builder.open(f"{name.text}.g4", name.span):
                take(_File(opened, caseless))
            else:
                grammar.is_complete = False

    def take(file: _File) -> None:
        """Add a file's rules before those of its imports, which they override."""
        seen.add(file.name)
        grammar.is_complete &= file.is_complete
        for rule in file.rules.values():
            rules = grammar.lexer if rule.name[0].isupper() else grammar.parser
            rules.setdefault(rule.name, rule)
        for name in file.imports:
            include(name, file, file.caseless)

    take(root := _File(builder, False))
    if root.kind == "parser":
        guess = Token("name", re.sub("(Parser)?$", "Lexer", root.name, count=1), root.span)
        include(root.vocabulary or guess, root, False)
    return grammar if grammar.is_complete else None


class _File:
    def __init__(self, builder: Builder, caseless: bool) -> None:
        self.builder = builder
        self.caseless = caseless
        self.kind, self.name, self.span = "", "", (0, 0)
        self.vocabulary: Token | None = None
        self.imports: list[Token] = []
        self.rules: dict[str, Rule] = {}
        self.is_complete = True
        self._omissions = Omissions(builder)
        for tokens in statements(builder):
            was_read = False
            with suppress(Unreadable):
                self._statement(Cursor(builder, tokens, tokens[0]))
                was_read = True
            self.is_complete &= was_read
        if self.is_complete and not self.name:
            builder.error((0, 0), "this is not an ANTLR grammar", "start it with `grammar Name;`")
            self.is_complete = False
        self._omissions.report()

    def _statement(self, cursor: Cursor) -> None:
        self.caseless = self._preamble(cursor, self.caseless)
        if cursor.next.kind == "end":
            return
        first = self._name(cursor)
        if first.text in ("lexer", "parser", "grammar") and not self.name:
            self.kind = first.text
            if first.text != "grammar":
                self._name(cursor)
            _, self.name, self.span = self._name(cursor)
        elif first.text == "import":
            while name := cursor.take("name"):
                self.imports.append(self._name(cursor) if cursor.take("=") else name)
                cursor.take(",")
        elif first.text == "mode" and cursor.take("name"):
            message = "lexer modes cannot be read"
            self.builder.error(cursor.since(first), message, NO_MODES, "unsupported")
        else:
            self._rule(cursor, first)
        if not cursor.take(";"):
            raise cursor.unexpected("`;`")

    def _name(self, cursor: Cursor) -> Token:
        if name := cursor.take("name"):
            return name
        raise cursor.unexpected("a name")

    def _preamble(self, cursor: Cursor, caseless: bool) -> bool:
        """Skip the options, actions and arguments before a statement or before a rule's `:`.

        Returns whether case is ignored from here on, given that `caseless` held so far.
        """
        while True:
            first = cursor.next
            if first.text in ("options", "tokens", "channels") and cursor.peek().kind == "code":
                cursor.take("name")
                block = cursor.take("code") or first
                settings = dict(re.findall(r"(\w+)\s*=\s*'?([\w.]+)", _COMMENT.sub("", block.text)))
                caseless = settings.get("caseInsensitive", str(caseless).lower()) == "true"
                if "tokenVocab" in settings:
                    self.vocabulary = Token("name", settings["tokenVocab"], block.span)
            elif cursor.take("@"):
                while cursor.take("name", "::"):
                    pass
                cursor.take("code")
                self._omissions.add("actions", cursor.since(first))
            elif first.kind == "arguments" or first.text in _ABOUT_CODE:
                cursor.take(first.kind)
                while (
                    first.text == "throws"
                    and cursor.next.text != "options"
                    and cursor.take("name", ",", ".")
                ):
                    pass
                cursor.take("arguments")
                cursor.take("code")
                self._omissions.add("arguments, results and exceptions", first.span)
            else:
                return caseless

    def _rule(self, cursor: Cursor, name: Token) -> None:
        is_fragment = False
        while name.text in _MODIFIERS and cursor.next.kind == "name":
            is_fragment |= name.text == "fragment"
            name = self._name(cursor)
        caseless = self._preamble(cursor, self.caseless)
        if not cursor.take(":"):
            raise cursor.unexpected("`:`")
        reader = BodyReader(cursor, self._omissions, name.text[0].isupper(), caseless)
        alternatives = reader.alternatives()
        if name.text in self.rules:
            self.builder.error(name.span, f"{name.text} is defined twice", "join the two with `|`")
        rule = Rule(self.builder, name.text, name.span, alternatives, is_fragment, reader.commands)
        self.rules.setdefault(name.text, rule)
