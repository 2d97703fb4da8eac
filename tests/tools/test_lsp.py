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
from glrbool.lsp import queries
from glrbool.lsp.analysis import Analysis
from glrbool.lsp.positions import Positions
from glrbool.lsp.workspace import Workspace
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
        diagnostics = lsp.PublishDiagnosticsClientCapabilities(related_information=True)
        documents = lsp.TextDocumentClientCapabilities(publish_diagnostics=diagnostics)
        capabilities = lsp.ClientCapabilities(general=general, text_document=documents)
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
def test_columns_count_the_units_of_the_encoding(tmp_path, encoding, column):
    main = tmp_path / "main.bg"
    files = Workspace({main: MAIN, tmp_path / "parts.bg": PARTS}, encoding=encoding)
    ((cycle, fix),) = queries.quick_fixes(files, main, ((1, column), (1, column)))
    assert cycle.range == fix.replacements[0][0] == ((1, column), (1, column + 6))
    assert queries.definitions(files, main, (1, column))
    assert not queries.definitions(files, main, (1, column - 1))


def test_findings_and_quick_fixes(tmp_path):
    async def script(editor):
        (cycle,) = await editor.type("main.bg", MAIN, opens=True)
        assert (cycle.code, cycle.range.start) == ("negatively-fed-cycle", lsp.Position(1, 14))
        assert cycle.related_information[0].location.uri.endswith("parts.bg")
        context = lsp.CodeActionContext([cycle])
        (action,) = await editor.ask("codeAction", "main.bg", range=cycle.range, context=context)
        ((edit,),) = action.edit.changes.values()
        assert edit.range == cycle.range
        clean = lsp.Range(lsp.Position(0, 0), lsp.Position(0, 1))
        assert not await editor.ask("codeAction", "main.bg", range=clean, context=context)
        (example,) = await editor.type("main.bg", MAIN.replace("Chunk*", edit.new_text))
        assert (example.code, example.range.start.line) == ("failed-example", 2)

    session(tmp_path, "utf-8", script)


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


@pytest.mark.parametrize(
    ("importer", "why"),
    [
        (b'%import "lib.bg"\nS -> "\xe9" L', "not UTF-8"),
        (b'S -> "a"{99999999} L\n%import "lib.bg"', "cannot be read to its end"),
        (b'%import "lib.bg"\nS -> T<"a">\nT<M> -> M L', "has a parameter M"),
    ],
)
def test_a_rename_that_would_damage_an_importer_is_refused(tmp_path, importer, why):
    (tmp_path / "lib.bg").write_text('L -> "l"')
    (tmp_path / "use.bg").write_bytes(importer)
    with pytest.raises(queries.Refusal, match=why):
        queries.renaming(Workspace(), tmp_path / "lib.bg", (0, 0), "M")


def test_the_workspace_is_searched_in_full(tmp_path, monkeypatch):
    monkeypatch.setattr("glrbool.lsp.workspace._MAX_FOLDERS_OUTSIDE", 1)
    (tmp_path / "a/b").mkdir(parents=True)
    (tmp_path / "lib.bg").write_text('L -> "l"')
    (tmp_path / "a/b/use.bg").write_text('%import "../../lib.bg"\nS -> L', "utf-16")
    edits = queries.renaming(Workspace(folders=[tmp_path]), tmp_path / "lib.bg", (0, 0), "M")
    assert [each.replacements for each in edits][1:] == [[(((1, 5), (1, 6)), "M")]]


def test_a_fault_is_shown_at_its_own_import_even_after_a_missing_one(tmp_path):
    path = tmp_path / "main.bg"
    texts = {path: '%import "absent.bg"\n%import "lib.bg"\nS -> L', tmp_path / "lib.bg": "L -> ("}
    found = queries.problems(Workspace(texts), path)
    assert {each.code: each.range[0][0] for each in found} == {"bad-import": 0, "syntax": 1}


def test_a_place_in_a_bundled_grammar_is_in_its_installed_file(tmp_path):
    path = tmp_path / "main.bg"
    text = '%import "common"\nS -> List<"a"?, "">'
    (found, *_) = queries.problems(Workspace({path: text}), path)
    files = {location.path for location, _ in found.related} - {path}
    assert [(each.name, each.is_file()) for each in files] == [("common.bg", True)]


def test_only_three_things_end_a_line():
    positions = Positions("a\f\u2028😀b\r\nc\rd", "utf-16")
    assert [positions.of(n) for n in (4, 6, 7, 9)] == [(0, 5), (0, 6), (1, 0), (2, 0)]
    assert [positions.offset(*each) for each in [(0, 5), (0, 99), (9, 0)]] == [4, 5, 10]


@pytest.mark.parametrize("name", bundled_names())
def test_pygments_knows_every_bundled_grammar(name):
    grammar = Grammar.bundled(name)
    tokens = list(get_lexer_for_filename("g.bg").get_tokens(grammar.source.text))
    assert (Name.Function, grammar.start) in tokens and Error not in dict(tokens)
    plain = [each for each in grammar.terminals.values() if not each.dependence]
    spelled = {each.spelling for each in plain if each.spelling[0] == "/"}
    assert spelled - {"/./s"} <= {text for kind, text in tokens if kind is String.Regex}
