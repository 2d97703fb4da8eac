"""The server: it follows the editor's files, and publishes their diagnostics."""

import asyncio
import json
import logging
from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import unquote

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from glrbool.host.loading import Origin
from glrbool.host.registry import Registry
from glrbool.lsp import queries
from glrbool.lsp.documents import Document, Documents
from glrbool.lsp.lifecycle import Protocol
from glrbool.lsp.positions import Range
from glrbool.lsp.workers import JobFailed, Workers
from glrbool.lsp.workspace import Workspace
from glrbool.runtime.limits import Limits

_PAUSE = 0.15  # seconds without a change, after which a file is checked
_SEVERITIES = {"error": lsp.DiagnosticSeverity.Error, "warning": lsp.DiagnosticSeverity.Warning}


class Server(LanguageServer):
    protocol: Protocol

    def __init__(self, plugins: Registry, limits: Limits, version: str) -> None:
        super().__init__("glrbool", version, lsp.TextDocumentSyncKind.Full, protocol_cls=Protocol)
        self.plugins = plugins
        self.documents = Documents()
        self.workers = Workers(limits)
        self._limits = limits
        # The latest check of each open document, by decoded URI.
        self._checks: dict[str, asyncio.Task[list[queries.Problem]]] = {}
        logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_no_refusal)
        for method, handler in _HANDLERS.items():
            self.feature(method)(handler)

    @property
    def encoding(self) -> str:
        """The position encoding that was agreed with the client."""
        return lsp.PositionEncodingKind(self.workspace.position_encoding or "utf-16").value

    def snapshot(self, uri: str) -> Workspace:
        """The current state of the editor, for a question about one document."""
        documents = self.documents.seen_from(uri)
        texts: dict[Origin, str] = {path: each.text for path, each in documents.items()}
        folders = self.documents.folders
        return Workspace(texts, folders, self.plugins.disabled, self._limits, self.encoding)

    def locations(self, uri: str, found: list[queries.Location]) -> list[lsp.Location]:
        documents = self.documents.seen_from(uri)
        uris = {path: self.documents.uri_of(path, documents) for path in {e.path for e in found}}
        return [lsp.Location(uris[each.path], to_range(each.range)) for each in found]

    def diagnostic(self, uri: str, problem: queries.Problem) -> lsp.Diagnostic:
        where, severity = to_range(problem.range), _SEVERITIES[problem.severity]
        shown = lsp.Diagnostic(where, problem.message, severity, problem.code, source="glrbool")
        if self.protocol.capability("textDocument.publishDiagnostics.relatedInformation"):
            locations = self.locations(uri, [location for location, _ in problem.related])
            labels = [label for _, label in problem.related]
            shown.related_information = list(
                map(lsp.DiagnosticRelatedInformation, locations, labels)
            )
        return shown

    def recheck(self, changed: str = "") -> None:
        """Check the document with the URI `changed`, and every document that may import a file.

        A document's earlier check is stopped, so only diagnostics of current texts are published.
        """
        own = self.documents.get(changed)
        others = [d for d in self.documents.open.values() if d is not own and self._may_import(d)]
        for document in filter(None, [own, *others]):
            self.stop_check(document.uri)
            self._checks[unquote(document.uri)] = asyncio.create_task(self._check(document))

    def stop_check(self, uri: str) -> None:
        if check := self._checks.pop(unquote(uri), None):
            check.cancel()

    def is_clean(self, uri: str, where: Range) -> bool:
        """Whether the document's current text has been checked, and has no problem in a range."""
        check = self._checks.get(unquote(uri))
        if check is None or not check.done():
            return False
        return not any(e.touches(where) or e.code == "not-checked" for e in check.result())

    def extensions(self) -> list[str]:
        """The extensions of the files that a grammar can import, other than `.bg`."""
        offers = (self.plugins.offers("reader", name) for name in self.plugins.names("reader"))
        return sorted({each for offer in offers for _, r in offer for each in r.extensions})

    def _may_import(self, document: Document) -> bool:
        return "%import" in document.text or document.path.suffix.lower() in self.extensions()

    async def _check(self, document: Document) -> list[queries.Problem]:
        await asyncio.sleep(_PAUSE)
        job = partial(queries.problems, self.snapshot(document.uri), document.path)
        try:
            problems = await self.workers.run("checks", job)
        except JobFailed as error:
            problems = [queries.Problem(((0, 0), (0, 0)), "not-checked", "warning", str(error))]
        found = [self.diagnostic(document.uri, each) for each in problems]
        params = lsp.PublishDiagnosticsParams(document.uri, found, document.version)
        self.text_document_publish_diagnostics(params)
        return problems

    def report_server_error(self, error: Exception, source: Any) -> None:
        """Answer a message that is not JSON, and log the rest, which pygls would pop up."""
        if isinstance(error, json.JSONDecodeError | UnicodeDecodeError):
            self.protocol.refuse(None, lsp.ErrorCodes.ParseError, f"this is not JSON: {error}")
        else:
            logging.getLogger(__name__).error("%s", error)


def _is_no_refusal(record: logging.LogRecord) -> bool:
    """pygls logs a traceback for every error response, even for a rename that is only refused."""
    return not (record.exc_info and isinstance(record.exc_info[1], JsonRpcException))


def to_range(where: Range) -> lsp.Range:
    return lsp.Range(lsp.Position(*where[0]), lsp.Position(*where[1]))


def _initialize(ls: Server, params: lsp.InitializeParams) -> None:
    uris = [each.uri for each in params.workspace_folders or ()]
    ls.documents.set_folders(uris or [ls.workspace.root_uri])
    ls.workers.keep_spare()


def _initialized(ls: Server, params: lsp.InitializedParams) -> None:
    """Ask to be told when a grammar changes on disk, if the client can tell."""
    if ls.protocol.capability("workspace.didChangeWatchedFiles.dynamicRegistration"):
        watchers = [{"globPattern": f"**/*{each}"} for each in (".bg", *ls.extensions())]
        method = lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES
        registration = lsp.Registration("grammars", method, {"watchers": watchers})
        ls.client_register_capability(lsp.RegistrationParams([registration]))


def _shutdown(ls: Server, params: None) -> None:
    for document in ls.documents.open.values():
        ls.stop_check(document.uri)


def _folders_changed(ls: Server, params: lsp.DidChangeWorkspaceFoldersParams) -> None:
    ls.documents.change_folders(params.event)


def _opened(ls: Server, params: lsp.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    ls.documents.put(item.uri, item.text, item.version)
    ls.recheck(item.uri)


def _changed(ls: Server, params: lsp.DidChangeTextDocumentParams) -> None:
    ls.documents.change(params, ls.encoding)
    ls.recheck(params.text_document.uri)


def _saved(ls: Server, params: lsp.DidSaveTextDocumentParams) -> None:
    ls.recheck(params.text_document.uri)


def _closed(ls: Server, params: lsp.DidCloseTextDocumentParams) -> None:
    if document := ls.documents.get(params.text_document.uri):
        ls.stop_check(document.uri)
        ls.documents.close(document.uri)
        ls.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(document.uri, []))
        ls.recheck()


def _disk_changed(ls: Server, params: lsp.DidChangeWatchedFilesParams) -> None:
    ls.recheck()


_HANDLERS: dict[str, Callable[..., None]] = {
    lsp.INITIALIZE: _initialize,
    lsp.INITIALIZED: _initialized,
    lsp.SHUTDOWN: _shutdown,
    lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS: _folders_changed,
    lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES: _disk_changed,
    lsp.TEXT_DOCUMENT_DID_OPEN: _opened,
    lsp.TEXT_DOCUMENT_DID_CHANGE: _changed,
    lsp.TEXT_DOCUMENT_DID_SAVE: _saved,
    lsp.TEXT_DOCUMENT_DID_CLOSE: _closed,
}
