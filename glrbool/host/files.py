"""Reading text files in whatever encoding they were saved, and writing files atomically."""

import codecs
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import Limits

_BYTE_ORDER_MARKS = [  # UTF-32 is first, since its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_CHUNK = 1 << 20


class FileError(GlrboolError):
    """A file cannot be read, decoded or written."""

    def __init__(self, message: str, line: int = 1, column: int = 1) -> None:
        super().__init__(message)
        self.line = line
        self.column = column


def real_path(path: Path | str) -> Path:
    """The canonical path of a file. Unlike `Path.resolve`, it never raises for a loop of links."""
    return Path(os.path.realpath(path))


def read_stream(stream: BinaryIO, name: str, limits: Limits, limit: str) -> bytes:
    """Read a stream to its end, or raise `LimitError` once it is certainly too long.

    `limit` names a field of `limits` that counts characters. The bytes are not decoded yet, so each
    character is allowed four bytes, and a byte-order mark four more.
    """
    data = bytearray()
    while chunk := stream.read(_CHUNK):
        data += chunk
        limits.enforce(limit, len(data) // 4 - 1, f"the number of characters in {name}")
    return bytes(data)


def read_file(path: str | os.PathLike[str], limits: Limits, limit: str) -> bytes:
    try:
        with open(path, "rb") as stream:
            return read_stream(stream, str(path), limits, limit)
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from None


def decode(data: bytes, name: str, encoding: str | None, advice: str) -> str:
    """Decode a file by its byte-order mark, or else by `encoding`, or else as UTF-8.

    A failure is a `FileError` that gives the place in the file `name`, followed by `advice`.
    """
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    codec = marked or encoding or "utf-8"
    try:
        return data.decode(codec)
    except LookupError:
        raise FileError(f"`{codec}` is not the name of a text encoding") from None
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding, "replace")
        line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
        raise FileError(
            f"{name}:{line}:{column}: byte 0x{error.object[error.start]:02x} is not valid "
            f"{codec.removesuffix('-sig').upper()}; {advice}",
            line,
            column,
        ) from None
    except UnicodeError as error:
        raise FileError(f"{name}: {error}; {advice}") from None


def encoded_alike(data: bytes, old: str, new: str, encoding: str | None) -> bytes:
    """Encode the text `new` in the same way as `data` encodes the text `old`.

    So an edited file keeps its encoding, and its byte-order mark if it has one.
    """
    for codec in "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", encoding or "utf-8":
        for mark in "", "\ufeff":
            with suppress(UnicodeError):
                if (mark + old).encode(codec) == data:
                    return (mark + new).encode(codec)
    raise FileError("the file has changed since it was read, or its encoding cannot hold the fix")


def write_whole(path: Path, text: str | bytes) -> None:
    """Replace a file atomically, so that a failure leaves the old file as it was."""
    data = text.encode() if isinstance(text, str) else text
    try:
        if path.exists() and not path.is_file():  # write into a device or a pipe, never replace it
            path.write_bytes(data)
            return
        target = path.resolve()
        temporary = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
        try:
            temporary.write_bytes(data)
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}") from None
