"""The editor's requests, such as rename, from the protocol's types to `queries` and back."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from glrbool.lsp import queries
from glrbool.lsp.mentions import outline
from glrbool.lsp.positions import Position, Positions
from glrbool.lsp.server import Server, to_range
from glrbool.lsp.workers import JobFailed

_Result = TypeVar("_Result")
_QUICK_FIX = lsp.CodeActionKind.QuickFix


def add_requests(server: Server) -> None:
    server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions([_QUICK_FIX]))(_quick_fixes)
    server.feature(lsp.TEXT_DOCUMENT_DEFINITION)(_definition)
    server.feature(lsp.TEXT_DOCUMENT_REFERENCES)(_references)
    server.feature(lsp.TEXT_DOCUMENT_RENAME)(_rename)
    server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(["%"]))(_completion)
    server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)(_symbols)


async def _ask(ls: Server, query: Callable[..., _Result], uri: str, *arguments: Any) -> _Result:
    """Run a query about one document in a worker, on the editor's current texts."""
    job = partial(query, ls.snapshot(uri), ls.documents.path_of(uri), *arguments)
    try:
        return await ls.workers.run("requests", job)
    except JobFailed as error:
        raise JsonRpcException(str(error), lsp.LSPErrorCodes.RequestFailed.value) from None


def _pair(position: lsp.Position) -> Position:
    return position.line, position.character


def _workspace_edit(ls: Server, uri: str, edits: list[queries.FileEdit]) -> lsp.WorkspaceEdit:
    """The edits in the protocol's form. They are refused if a file has changed meanwhile.

    If the client can check versions, it gets them too, since the user may still be typing.
    """
    now, documents = ls.snapshot(uri), ls.documents.seen_from(uri)
    changes, versioned = {}, []
    for path, text, replacements in edits:
        if now.text(path) != text:
            message = f"{path.name} has changed since the request was made"
            raise JsonRpcException(message, lsp.LSPErrorCodes.ContentModified.value)
        target = ls.documents.uri_of(path, documents)
        changes[target] = [lsp.TextEdit(to_range(where), new) for where, new in replacements]
        version = documents[path].version if path in documents else None
        document = lsp.OptionalVersionedTextDocumentIdentifier(target, version)
        versioned.append(lsp.TextDocumentEdit(document, changes[target]))
    if ls.protocol.capability("workspace.workspaceEdit.documentChanges"):
        return lsp.WorkspaceEdit(document_changes=versioned)
    return lsp.WorkspaceEdit(changes)


async def _quick_fixes(ls: Server, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    if params.context.only and not {"", _QUICK_FIX} & {*params.context.only}:
        return []
    uri, where = params.text_document.uri, (_pair(params.range.start), _pair(params.range.end))
    if ls.is_clean(uri, where):  # some editors ask at every move of the cursor
        return []
    return [
        lsp.CodeAction(
            f"Fix {problem.code}",
            kind=_QUICK_FIX,
            diagnostics=[ls.diagnostic(uri, problem)],
            is_preferred=True,
            edit=_workspace_edit(ls, uri, [edit]),
        )
        for problem, edit in await _ask(ls, queries.quick_fixes, uri, where)
    ]


async def _definition(ls: Server, params: lsp.DefinitionParams) -> list[lsp.Location]:
    uri = params.text_document.uri
    return ls.locations(uri, await _ask(ls, queries.definitions, uri, _pair(params.position)))


async def _references(ls: Server, params: lsp.ReferenceParams) -> list[lsp.Location]:
    uri, with_definitions = params.text_document.uri, params.context.include_declaration
    found = await _ask(ls, queries.references, uri, _pair(params.position), with_definitions)
    return ls.locations(uri, found)


async def _rename(ls: Server, params: lsp.RenameParams) -> lsp.WorkspaceEdit:
    uri = params.text_document.uri
    edits = await _ask(ls, queries.renaming, uri, _pair(params.position), params.new_name)
    return _workspace_edit(ls, uri, edits)


async def _completion(ls: Server, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    uri, kinds = params.text_document.uri, lsp.CompletionItemKind
    typed, words = await _ask(ls, queries.completions, uri, _pair(params.position))
    return [
        lsp.CompletionItem(
            word,
            kind=kinds.Keyword if word[0] == "%" else kinds.Function,
            detail=remark,
            text_edit=lsp.TextEdit(to_range(typed), word),
        )
        for word, remark in words.items()
    ]


async def _symbols(
    ls: Server, params: lsp.DocumentSymbolParams
) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
    """The outline needs only the lexer, whose time is bounded, so a thread is enough."""
    uri, kind = params.text_document.uri, lsp.SymbolKind.Function
    text = ls.snapshot(uri).text(ls.documents.path_of(uri))
    blocks, _ = await asyncio.to_thread(outline, text)
    positions = Positions(text, ls.encoding)
    symbols = [
        lsp.DocumentSymbol(
            name.text,
            kind,
            to_range(positions.range(name.span[0], [arrow, *body][-1].span[1])),
            to_range(positions.range(*name.span)),
        )
        for name, _, _, arrow, body in blocks
    ]
    if ls.protocol.capability("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"):
        return symbols
    return [
        lsp.SymbolInformation(location=lsp.Location(uri, each.range), name=each.name, kind=kind)
        for each in symbols
    ]
