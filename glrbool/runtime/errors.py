"""The errors that parsing raises."""

from typing import Any, Self


class GlrboolError(Exception):
    """The base of every error that glrbool raises on purpose."""

    # The settings that caused the error, named as in a configuration file.
    _settings: tuple[str, ...] = ()

    def _blaming(self, *settings: str) -> Self:
        self._settings = settings
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # The constructors of subclasses do not take `args`, so unpickling must not call them.
        return type(self).__new__, (type(self), *self.args), self.__dict__


class LimitError(GlrboolError):
    """The work would exceed one of the `Limits`."""


class InputError(GlrboolError):
    """An error at a place in the input. `message` is one line; `str()` adds the excerpt."""

    def __init__(self, report: str, message: str, offset: int, line: int, column: int) -> None:
        super().__init__(report)
        self.message = message
        self.offset = offset
        self.line = line
        self.column = column


class ParseError(InputError):
    """The input is not in the language. `expected` holds the terminals that would fit."""

    expected: tuple[str, ...] = ()


class AmbiguityError(InputError):
    """The input has several trees: `rule` reads the text from `offset` to `end` in two ways."""

    rule: str = ""
    end: int = 0


class AmbiguityWarning(UserWarning):
    """What `parse(input, ambiguity="warn")` issues in place of an `AmbiguityError`."""
