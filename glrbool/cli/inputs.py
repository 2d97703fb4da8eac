"""Turning files, standard input or `-s TEXT` into what a parser reads."""

import os
import re
import sys
from ast import literal_eval

import click

from glrbool.cli.settings import Settings
from glrbool.cli.terminal import tell
from glrbool.grammar.analysis import trimmed
from glrbool.grammar.model import Grammar
from glrbool.host.files import FileError, decode, read_file, read_stream
from glrbool.runtime.source import Source, split_words

STANDARD_INPUT = "-"
_ESCAPE = re.compile(r"\\(?:[fnrtv]|x[0-9a-fA-F]{2}|[0-3]?[0-7]{1,2})")
_ADVICE = "name the file's encoding with --encoding, such as --encoding cp1252"


def input_names(settings: Settings, files: tuple[str, ...]) -> tuple[str, ...]:
    if settings.string is not None and files:
        raise click.UsageError("give files or -s TEXT, not both")
    return files or (STANDARD_INPUT,)


def refuse_text_flags(settings: Settings, grammar: Grammar, *names: str) -> None:
    """Raise a usage error if the grammar has `%bytes`, and one of these flags was given.

    A setting from a configuration file is for all of a project's grammars, so it is no error.
    """
    for name in names if grammar.lexis.reads_bytes else ():
        if getattr(settings, name) and name not in settings.configured:
            raise click.UsageError(
                f"--{name} is for text, but the grammar has %bytes, so its input is read as it is"
            )


class Inputs:
    """Reads the inputs for one grammar.

    Text editors add a final line break, and some write CRLF. If no terminal of the grammar can
    match a line feed, final line breaks are removed. If none can match a carriage return, CRLF
    becomes LF. `--exact` turns both off. Under `%bytes`, nothing is decoded or changed.
    """

    def __init__(self, settings: Settings, grammar: Grammar) -> None:
        refuse_text_flags(settings, grammar, "encoding", "words")
        self._settings = settings
        self._reads_bytes = grammar.lexis.reads_bytes
        terminals = [*trimmed(grammar).terminals.values(), *grammar.ignore]
        self._keep_returns = settings.exact or any(t.can_contain("\r") for t in terminals)
        self._keep_ending = settings.exact or any(t.can_contain("\n") for t in terminals)
        self._terminals = terminals
        self._whitespace_literals = {
            t.literal for t in terminals if re.search(r"\s", t.literal or "")
        }

    def read(self, name: str) -> Source:
        settings = self._settings
        if self._reads_bytes:
            return Source.of_bytes(*self._data(name))
        if settings.string is not None:
            text, name = settings.string, "<string>"
        else:
            data, name = self._data(name)
            text = decode(data, name, settings.encoding, _ADVICE)
            text = text if self._keep_returns else text.replace("\r\n", "\n")
            end = len(text)
            while not self._keep_ending and text.endswith("\n", 0, end):
                end -= 2 if text.endswith("\r\n", 0, end) else 1
            text = text[:end]
        if not settings.words:
            return Source(text, name)
        has_escapes = self._whitespace_literals and "\\" in text
        return split_words(text, name, self._unescape if has_escapes else None)

    def _data(self, name: str) -> tuple[bytes, str]:
        """An input's bytes, and its name in messages."""
        settings = self._settings
        if settings.string is not None:  # this undoes Python's decoding of the arguments
            return os.fsencode(settings.string), "<string>"
        if name != STANDARD_INPUT:
            return read_file(name, settings.limits, "max_input"), name
        if sys.stdin is None:
            raise FileError("standard input is closed; give a file, or -s TEXT")
        if sys.stdin.isatty():
            tell("reading standard input until its end; or give a file, or -s TEXT")
        return read_stream(sys.stdin.buffer, "<stdin>", settings.limits, "max_input"), "<stdin>"

    def _unescape(self, word: str) -> str:
        r"""Under `--words`, turn a word such as `\n` or `'\n'` into the literal that it stands for.

        The input is split at white space, so a literal that contains white space can only be
        written with escapes. A word that a terminal matches as it stands is left alone.
        """
        if "\\" not in word or any(re.fullmatch(t.pattern, word) for t in self._terminals):
            return word
        inner = word[1:-1] if word[0] == word[-1] in "'\"" else word
        meant = _ESCAPE.sub(lambda found: literal_eval(f"'{found[0]}'"), inner)
        return meant if meant in self._whitespace_literals else word
