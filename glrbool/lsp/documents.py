"""The files and folders that the editor has open, and the mapping between URIs and paths."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from lsprotocol import types as lsp
from pygls.uris import to_fs_path

from glrbool.host.files import real_path
from glrbool.lsp.positions import Positions


class Document(NamedTuple):
    uri: str  # as the editor spells it
    path: Path
    text: str
    version: int


class Documents:
    """`open` is keyed by decoded URI, since a client may percent-encode one URI in several ways."""

    def __init__(self) -> None:
        self.open: dict[str, Document] = {}
        self.folders: list[Path] = []

    def set_folders(self, uris: Sequence[str | None]) -> None:
        self.folders = [path for uri in uris if uri and (path := _file_path(uri))]

    def change_folders(self, event: lsp.WorkspaceFoldersChangeEvent) -> None:
        removed = {_file_path(each.uri) for each in event.removed}
        kept = [each.as_uri() for each in self.folders if each not in removed]
        self.set_folders([*kept, *(each.uri for each in event.added)])

    def put(self, uri: str, text: str, version: int) -> None:
        path = self.path_of(uri)
        self.close(uri)  # so that `open` has the latest change last
        self.open[unquote(uri)] = Document(uri, path, text, version)

    def change(self, params: lsp.DidChangeTextDocumentParams, encoding: str) -> None:
        """Apply the changes in order. Whole texts were asked for, but a range is understood too."""
        if document := self.get(params.text_document.uri):
            text = document.text
            for change in params.content_changes:
                start, end = 0, len(text)
                if isinstance(change, lsp.TextDocumentContentChangePartial):
                    positions, ends = (
                        Positions(text, encoding),
                        (change.range.start, change.range.end),
                    )
                    start, end = (positions.offset(each.line, each.character) for each in ends)
                text = text[:start] + change.text + text[end:]
            self.put(document.uri, text, params.text_document.version)

    def close(self, uri: str) -> None:
        self.open.pop(unquote(uri), None)

    def get(self, uri: str) -> Document | None:
        return self.open.get(unquote(uri))

    def path_of(self, uri: str) -> Path:
        """A document that is no file gets a made-up path in the first folder, for its imports."""
        if document := self.get(uri):
            return document.path
        folder = self.folders[0] if self.folders else Path.cwd()
        return _file_path(uri) or folder / quote(unquote(uri), safe=":")

    def seen_from(self, uri: str) -> dict[Path, Document]:
        """The documents that take part in a question about `uri`, by real path.

        A view such as `git:` shows another version of a file, and so takes part only in its own
        questions. If one file is open under two URIs, `uri` wins, or else the latest to change.
        """
        shared = [d for d in self.open.values() if d.uri.startswith(("file:", "untitled:"))]
        return {real_path(each.path): each for each in (*shared, self.get(uri)) if each}

    def uri_of(self, path: Path, documents: dict[Path, Document]) -> str:
        """The URI for a real path, in the editor's spelling even if that goes through a link."""
        if path in documents:
            return documents[path].uri
        for folder in self.folders:
            if path.is_relative_to(real := real_path(folder)):
                return (folder / path.relative_to(real)).as_uri()
        return path.as_uri()


def _file_path(uri: str) -> Path | None:
    path = to_fs_path(uri.replace("file://localhost/", "file:///", 1))
    return Path(os.path.abspath(path)) if path and "\0" not in path else None
