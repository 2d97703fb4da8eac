"""The language server, in a session with pygls's client."""

import asyncio
import sys

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient
from pygments.lexers import get_lexer_for_filename
from pygments.token import Error, Name, String

from glrbool import Grammar
from glrbool.host.imports import bundled_names
from glrbool.host.registry import registry
from glrbool.lsp.analysis import Analysis
from glrbool.lsp.positions import Positions
from glrbool.runtime.limits import Limits

MAIN = """%import "parts.bg" "common"
Doc -> "😀" Chunk* Chunk:List<Chunk, ","> Number => Chunk
%accept "no"
"""
PARTS = 'Chunk -> /[ab]/* & ~ "ab"\r\nPair<Chunk> -> Chunk Chunk\r\n%token Pair\r\n'


class Editor:
    def __init__(self, folder):
        self.folder, self.client, self.published = (
            folder,
            LanguageClient("test", "1"),
            asyncio.Queue(),
        )
        self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda p: self.published.put_nowait(p)
        )

    async def start(self, encoding):
        await self.client.start_io(sys.executable, "-m", "glrbool", "lsp")
        general = lsp.GeneralClientCapabilities(position_encodings=[encoding])
        capabilities = lsp.ClientCapabilities(general=general)
        await self.client.initialize_async(
            lsp.InitializeParams(capabilities, root_uri=self.folder.as_uri())
        )
        self.client.initialized(lsp.InitializedParams())

    def id(self, name):
        return lsp.TextDocumentIdentifier((self.folder / name).as_uri())

    async def type(self, name, text, *, opens=False):
        """The diagnostics that follow."""
        uri = self.id(name).uri
        if opens:
            item = lsp.TextDocumentItem(uri, "bg", 1, text)
            self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        else:
            change = [lsp.TextDocumentContentChangeWholeDocument(text)]
            document = lsp.VersionedTextDocumentIdentifier(2, uri)
            self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, change))
        while (found := await self.published.get()).uri != uri:
            pass
        return found.diagnostics

    async def ask(self, method, name, line=0, column=0, **more):
        kind = lsp.METHOD_TO_TYPES[f"textDocument/{method}"][2]
        place = (
            {}
            if "range" in more or method == "documentSymbol"
            else {"position": lsp.Position(line, column)}
        )
        params = kind(text_document=self.id(name), **place, **more)
        return await self.client.protocol.send_request_async(f"textDocument/{method}", params)


def session(folder, encoding, script):
    async def run():
        editor = Editor(folder)
        await editor.start(encoding)
        try:
            await asyncio.wait_for(script(editor), 60)
        finally:
            await editor.client.shutdown_async(None)
            editor.client.exit(None)
            await editor.client.stop()

    (folder / "main.bg").write_text(MAIN, "utf-8")
    (folder / "parts.bg").write_bytes(PARTS.encode())
    asyncio.run(run())


def places(locations):
    return sorted(
        (e.uri.rpartition("/")[2], e.range.start.line, e.range.start.character) for e in locations
    )


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 14), ("utf-16", 12), ("utf-32", 11)])
def test_findings_and_quick_fixes(tmp_path, encoding, column):
    async def script(editor):
        (cycle,) = await editor.type("main.bg", MAIN, opens=True)
        assert (cycle.code, cycle.range.start) == ("negatively-fed-cycle", lsp.Position(1, column))
        assert cycle.related_information[0].location.uri.endswith("parts.bg")
        context = lsp.CodeActionContext([cycle])
        (action,) = await editor.ask("codeAction", "main.bg", range=cycle.range, context=context)
        ((edit,),) = action.edit.changes.values()
        assert edit.range == cycle.range
        (example,) = await editor.type("main.bg", MAIN.replace("Chunk*", edit.new_text))
        assert (example.code, example.range.start.line) == ("failed-example", 2)

    session(tmp_path, encoding, script)


def test_names_across_imports(tmp_path):
    async def script(editor):
        await editor.type("parts.bg", PARTS, opens=True)
        uses = await editor.ask("references", "parts.bg", 0, 2, context=lsp.ReferenceContext(False))
        assert places(uses) == [("main.bg", 1, 12), ("main.bg", 1, 30)]
        renamed = (await editor.ask("rename", "parts.bg", 0, 2, new_name="Piece")).changes
        assert sorted(map(len, renamed.values())) == [1, 2]
        await editor.type("main.bg", MAIN, opens=True)
        assert places(await editor.ask("definition", "main.bg", 1, 13)) == [("parts.bg", 0, 0)]
        assert places(await editor.ask("definition", "main.bg", 1, 44))[0][0] == "common.bg"
        for column, name, why in (
            (13, "Doc", "already"),
            (13, "a b", "not a name"),
            (44, "N", "bundled"),
        ):
            with pytest.raises(JsonRpcException, match=why):
                await editor.ask("rename", "main.bg", 1, column, new_name=name)
        await editor.type("parts.bg", "Chunk -> (")
        (elsewhere, *_) = await editor.type("main.bg", MAIN)
        assert "parts.bg" in elsewhere.message and elsewhere.range.start == lsp.Position(0, 8)

    session(tmp_path, "utf-16", script)


def test_completion_and_outline_in_half_typed_text(tmp_path):
    async def script(editor):
        assert await editor.type(
            "new.bg", '%import "parts.bg"\nA -> (Ch\nB -> "x\n%all\n%allow ', opens=True
        )
        for line, column, wanted in (
            (1, 8, {"Chunk", "B"}),
            (3, 4, {"%allow"}),
            (4, 7, {"unused-rule"}),
        ):
            assert wanted <= {
                each.label for each in await editor.ask("completion", "new.bg", line, column)
            }
        assert [each.name for each in await editor.ask("documentSymbol", "new.bg")] == ["A", "B"]

    session(tmp_path, "utf-16", script)


def test_every_prefix_of_a_grammar_is_analysed(tmp_path):
    (tmp_path / "parts.bg").write_text(PARTS)
    text = MAIN + "%left Chunk\n%indent N I D\n%allow unused-rule Doc\nT<X> -> X{2} !X & @f\n"
    for size in range(len(text)):
        analysis = Analysis(tmp_path / "main.bg", text[:size], {}, registry(), Limits())
        assert all(each.code != "not-checked" for each in analysis.findings)
        assert {m.symbol.name for m in analysis.mentions} <= analysis.visible_names().keys()


def test_only_three_things_end_a_line():
    positions = Positions("a\f\u2028😀b\r\nc\rd", "utf-16")
    assert [positions.of(n) for n in (4, 7, 9)] == [(0, 5), (1, 0), (2, 0)]
    assert [positions.offset(*each) for each in [(0, 5), (0, 99), (9, 0)]] == [4, 5, 10]


@pytest.mark.parametrize("name", bundled_names())
def test_pygments_knows_every_bundled_grammar(name):
    grammar = Grammar.bundled(name)
    tokens = list(get_lexer_for_filename("g.bg").get_tokens(grammar.source.text))
    assert (Name.Function, grammar.start) in tokens and Error not in dict(tokens)
    spelled = {each.spelling for each in grammar.terminals.values() if each.spelling[0] == "/"}
    assert spelled - {"/./s"} <= {text for kind, text in tokens if kind is String.Regex}
