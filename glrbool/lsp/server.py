"""From the requests of the Language Server Protocol to the workspace, and back."""

import asyncio
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from glrbool.diagnostics import Diagnostic, Place
from glrbool.host.files import real_path
from glrbool.lsp.analysis import Analysis
from glrbool.lsp.mentions import Mention, outline
from glrbool.lsp.positions import Positions
from glrbool.lsp.workspace import Refusal, Workspace

_PAUSE = 0.15  # seconds without a key, after which a file is checked
_SEVERITIES = {"error": lsp.DiagnosticSeverity.Error, "warning": lsp.DiagnosticSeverity.Warning}
_positions = lru_cache(16)(Positions)

Asked = lsp.DefinitionParams | lsp.ReferenceParams | lsp.RenameParams | lsp.CompletionParams


class Server(LanguageServer):
    def __init__(self, files: Workspace, version: str) -> None:
        super().__init__("glrbool", version, lsp.TextDocumentSyncKind.Full)
        self.files = files
        self.uris: dict[Path, str] = {}  # of the open files, as the client spells them
        self.changes = 0
        for method, (handler, options) in _FEATURES.items():
            self.feature(method, options)(handler)

    def positions(self, text: str) -> Positions:
        encoding = self.workspace.position_encoding or "utf-16"
        return _positions(text, lsp.PositionEncodingKind(encoding).value)

    def range(self, text: str, start: int, end: int) -> lsp.Range:
        positions = self.positions(text)
        return lsp.Range(lsp.Position(*positions.of(start)), lsp.Position(*positions.of(end)))

    def location(self, path: Path, place: Place) -> lsp.Location:
        where = self.range(place.source.text, place.start, place.end)
        return lsp.Location(self.uris.get(path) or path.as_uri(), where)

    def asked(self, params: Asked) -> tuple[Path, int]:
        path, position = _path_of(params.text_document.uri), params.position
        positions = self.positions(self.files.analysis(path).text)
        return path, positions.offset(position.line, position.character)

    def diagnostic(self, analysis: Analysis, found: Diagnostic) -> lsp.Diagnostic:
        """A finding in another file is shown at its `%import`."""
        is_own = bool(found.marks) and found.path == str(analysis.path)
        span = found.marks[0][0][1:] if is_own else analysis.import_of(found)
        lines = [found.message]
        if is_own:
            lines.append(found.marks[0][1])
        elif found.marks:
            lines = [f"in {found.path}: {found.message}"]
        if found.help:
            lines.append(f"help: {found.help}")
        others = found.marks[1:] if is_own else found.marks
        return lsp.Diagnostic(
            self.range(analysis.text, *span),
            "\n".join(filter(None, lines)),
            _SEVERITIES[found.severity],
            found.code,
            source="glrbool",
            related_information=[
                lsp.DiagnosticRelatedInformation(
                    self.location(real_path(p.source.name), p), label or "here"
                )
                for p, label in others
            ],
        )

    async def changed(self, uri: str, text: str | None) -> None:
        """Every open file is checked again, since it may import this one."""
        path, self.changes = _path_of(uri), self.changes + 1
        self.files.set_text(path, text)
        self.uris = {each: old for each, old in self.uris.items() if each != path}
        if text is None:
            self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))
        else:
            self.uris = {path: uri} | self.uris
        changes = self.changes
        await asyncio.sleep(_PAUSE)
        for path, uri in self.uris.items():
            if changes == self.changes:
                analysis = await asyncio.to_thread(self.files.analysis, path)
                findings = await asyncio.to_thread(getattr, analysis, "findings")
                found = [self.diagnostic(analysis, each) for each in findings]
            if changes == self.changes:
                self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, found))


def _path_of(uri: str) -> Path:
    """A text that is in no file yet gets a name in the current folder."""
    return real_path(to_fs_path(uri) or uri.replace("/", "_"))


def _initialized(ls: Server, params: lsp.InitializedParams) -> None:
    uris = [each.uri for each in ls.workspace.folders.values()] or [ls.workspace.root_uri]
    ls.files.folders = [_path_of(uri) for uri in uris if uri]


async def _opened(ls: Server, params: lsp.DidOpenTextDocumentParams) -> None:
    await ls.changed(params.text_document.uri, params.text_document.text)


async def _edited(
    ls: Server, params: lsp.DidChangeTextDocumentParams | lsp.DidSaveTextDocumentParams
) -> None:
    uri = params.text_document.uri
    await ls.changed(uri, ls.workspace.get_text_document(uri).source)


async def _closed(ls: Server, params: lsp.DidCloseTextDocumentParams) -> None:
    await ls.changed(params.text_document.uri, None)


def _quick_fixes(ls: Server, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    uri = params.text_document.uri
    analysis, actions = ls.files.analysis(_path_of(uri)), []
    for found in analysis.findings:
        shown = ls.diagnostic(analysis, found)
        is_here = shown.range.start <= params.range.end and params.range.start <= shown.range.end
        if is_here and (fix := analysis.fix_for(found)):
            edits = [lsp.TextEdit(ls.range(analysis.text, *e[:2]), e[2]) for e in fix]
            action = lsp.CodeAction(f"Fix {found.code}", lsp.CodeActionKind.QuickFix, [shown], True)
            action.edit = lsp.WorkspaceEdit({uri: edits})
            actions.append(action)
    return actions


def _locations(ls: Server, mentions: list[Mention]) -> list[lsp.Location]:
    return [ls.location(each.path, each.place) for each in mentions]


def _definition(ls: Server, params: lsp.DefinitionParams) -> list[lsp.Location]:
    return _locations(ls, [each for each in ls.files.mentions(*ls.asked(params)) if each.is_head])


def _references(ls: Server, params: lsp.ReferenceParams) -> list[lsp.Location]:
    mentions, with_heads = ls.files.mentions(*ls.asked(params)), params.context.include_declaration
    return _locations(ls, [each for each in mentions if with_heads or not each.is_head])


def _rename(ls: Server, params: lsp.RenameParams) -> lsp.WorkspaceEdit:
    try:
        mentions = ls.files.renaming(*ls.asked(params), params.new_name)
    except Refusal as refusal:
        raise JsonRpcException(str(refusal), lsp.LSPErrorCodes.RequestFailed.value) from None
    changes: dict[str, list[lsp.TextEdit]] = {}
    for each in _locations(ls, mentions):
        changes.setdefault(each.uri, []).append(lsp.TextEdit(each.range, params.new_name))
    return lsp.WorkspaceEdit(changes)


def _completion(ls: Server, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    path, offset = ls.asked(params)
    start, words = ls.files.completions(path, offset)
    typed, kinds = ls.range(ls.files.analysis(path).text, start, offset), lsp.CompletionItemKind
    return [
        lsp.CompletionItem(
            word,
            kind=kinds.Keyword if word[0] == "%" else kinds.Function,
            detail=remark,
            text_edit=lsp.TextEdit(typed, word),
        )
        for word, remark in words.items()
    ]


def _symbols(ls: Server, params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
    text = ls.files.analysis(_path_of(params.text_document.uri)).text
    return [
        lsp.DocumentSymbol(
            name.text,
            lsp.SymbolKind.Function,
            ls.range(text, name.span[0], [arrow, *body][-1].span[1]),
            ls.range(text, *name.span),
        )
        for name, _, _, arrow, body in outline(text)[0]
    ]


_FEATURES: dict[str, tuple[Callable[..., object], object]] = {
    lsp.INITIALIZED: (_initialized, None),
    lsp.TEXT_DOCUMENT_DID_OPEN: (_opened, None),
    lsp.TEXT_DOCUMENT_DID_CHANGE: (_edited, None),
    lsp.TEXT_DOCUMENT_DID_SAVE: (_edited, None),
    lsp.TEXT_DOCUMENT_DID_CLOSE: (_closed, None),
    lsp.TEXT_DOCUMENT_CODE_ACTION: (_quick_fixes, None),
    lsp.TEXT_DOCUMENT_DEFINITION: (_definition, None),
    lsp.TEXT_DOCUMENT_REFERENCES: (_references, None),
    lsp.TEXT_DOCUMENT_RENAME: (_rename, None),
    lsp.TEXT_DOCUMENT_COMPLETION: (_completion, lsp.CompletionOptions(["%"])),
    lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL: (_symbols, None),
}
