"""The language server against LSP 3.17, with a client that can also break the protocol's rules."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from itertools import count
from pathlib import Path

import pytest

PATIENCE = 120  # seconds; it only turns a hang into a failure
NOWHERE = {"line": 0, "character": 0}
FIXABLE = 'S -> ("a"?)*\r\n'
CAPABLE = {
    "workspace": {
        "didChangeWatchedFiles": {"dynamicRegistration": True},
        "workspaceEdit": {"documentChanges": True},
    },
    "textDocument": {
        "documentSymbol": {
            "hierarchicalDocumentSymbolSupport": True,
            "symbolKind": {"valueSet": [99]},
        }
    },
}
# A check that cannot be interrupted while the file `gate` is missing, and that leaves its pid.
PLUGIN = """
import os, time, glrbool, glrbool.plugin
print("noise on standard output")

def check(grammar):
    if "crash" in grammar.source.text:
        os._exit(9)
    if "stuck" in grammar.source.text:
        open(f"{os.getpid()}.pid", "w").close()
        while not os.path.exists("gate"):
            time.sleep(0.01)
    return []

@glrbool.hookimpl
def glrbool_checks():
    return {"awkward": glrbool.plugin.Check(check)}
"""


class Editor:
    def __init__(self, folder, timeout=10 * PATIENCE):
        self.folder, self.ids, self.inbox, self.unread = folder, count(1), queue.Queue(), []
        info = folder / ".site/awkward-1.0.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: awkward\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text("[glrbool]\nawkward = awkward\n")
        (info.parent / "awkward.py").write_text(PLUGIN)
        (folder / "glrbool.toml").write_text(f"timeout = {timeout}")
        with open(folder / "log", "w") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "glrbool", "lsp"],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": str(info.parent)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
            )
        threading.Thread(target=self.listen, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()

    def listen(self):
        with self.process.stdout as out:
            while header := out.readline():
                while out.readline().strip():
                    pass
                self.inbox.put(json.loads(out.read(int(header.removeprefix(b"Content-Length:")))))

    def write(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def tell(self, method, params=None, **more):
        message = {"jsonrpc": "2.0", "method": method, "params": params or {}, **more}
        self.write(json.dumps(message).encode())

    def take(self, wanted):
        while not (found := [each for each in self.unread if wanted(each)]):
            self.unread.append(self.inbox.get(timeout=PATIENCE))
        self.unread.remove(found[0])
        return found[0]

    def send(self, method, params=None):
        self.tell(method, params, id=(id := next(self.ids)))
        return id

    def answer(self, id):
        """The result, or else the error's code."""
        message = self.take(lambda m: "method" not in m and m["id"] == id)
        return message["error"]["code"] if "error" in message else message["result"]

    def ask(self, method, params=None):
        return self.answer(self.send(method, params))

    def start(self, capabilities=None, **more):
        params = {"rootUri": self.folder.as_uri(), "capabilities": capabilities or {}, **more}
        assert "capabilities" in self.ask("initialize", params)
        self.tell("initialized")

    def send_about(self, method, uri, line=0, character=0, **more):
        """Each request ignores the parameters that are for the others."""
        position = {"line": line, "character": character}
        params = {
            "textDocument": {"uri": uri},
            "position": position,
            "range": {"start": NOWHERE, "end": {"line": 9, "character": 0}},
            "context": {"includeDeclaration": True, "diagnostics": [], "triggerKind": 1},
            "newName": "M",
        }
        return self.send(f"textDocument/{method}", params | more)

    def about(self, *arguments, **more):
        return self.answer(self.send_about(*arguments, **more))

    def open(self, where, text):
        uri = where.as_uri() if isinstance(where, Path) else where
        item = {"uri": uri, "languageId": "bg", "version": 1, "text": text}
        self.tell("textDocument/didOpen", {"textDocument": item})
        return uri

    def change(self, uri, *changes):
        document = {"uri": uri, "version": 2}
        self.tell("textDocument/didChange", {"textDocument": document, "contentChanges": changes})

    def codes(self, uri, version=1):
        """The codes of the next diagnostics for a document, which must be for this version."""
        params = self.take(lambda m: m.get("params", {}).get("uri") == uri)["params"]
        assert params.get("version") == version
        return [each["code"] for each in params["diagnostics"]]

    def stuck_worker(self):
        """The pid of the next worker that gets stuck in the plugin's check."""
        eventually(lambda: any(self.folder.glob("*.pid")))
        (path := next(self.folder.glob("*.pid"))).unlink()
        return int(path.stem)


def eventually(holds):
    for _ in range(PATIENCE * 50):
        if holds():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def has_ended(pid):
    """An orphan may stay a zombie, in a container whose first process reaps none."""
    try:
        os.kill(pid, 0)
        return Path("/proc").is_dir() and ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return True


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Editor(tmp_path_factory.mktemp("workspace")) as editor:
        editor.start()
        yield editor


@pytest.fixture
def editor(shared):
    """A running server whose client has no capabilities, and has no file open."""
    opened, open = [], shared.open
    shared.open = lambda *arguments: opened.append(open(*arguments)) or opened[-1]
    yield shared
    del shared.open
    for uri in opened:
        shared.tell("textDocument/didClose", {"textDocument": {"uri": uri}})


def test_the_lifecycle(tmp_path):
    with Editor(tmp_path) as editor:
        uri = editor.open(tmp_path / "early.bg", 'S -> "a"')
        assert editor.about("documentSymbol", uri) == editor.ask("shutdown") == -32002
        assert editor.ask("initialize", {"processId": "none"}) == -32602
        editor.start(CAPABLE)
        assert editor.about("documentSymbol", uri) == []
        assert editor.ask("initialize", {"capabilities": {}}) == -32600
        assert editor.ask("textDocument/rename") == -32602
        assert editor.ask("$/unknown") == editor.ask("textDocument/unknown") == -32601
        for body, code in (b"{", -32700), (b"\xff", -32700), (b"[]", -32600):
            editor.write(body)
            assert editor.answer(None) == code

        asked = editor.take(lambda m: m.get("method") == "client/registerCapability")
        (registration,) = asked["params"]["registrations"]
        assert {"globPattern": "**/*.abnf"} in registration["registerOptions"]["watchers"]
        editor.write(json.dumps({"jsonrpc": "2.0", "id": asked["id"], "result": None}).encode())
        (tmp_path / "lib.bg").write_text('L -> "l"')
        uri = editor.open(tmp_path / "g.bg", '%import "lib.bg"\nS -> L # stuck')
        worker = editor.stuck_worker()
        assert "selectionRange" in editor.about("documentSymbol", uri)[0]
        changes = editor.about("rename", uri, 1, 5)["documentChanges"]
        assert [each["textDocument"].get("version") for each in changes] == [1, None]

        pending = editor.send_about("codeAction", uri)
        assert editor.ask("shutdown") is None and editor.answer(pending) == -32800
        assert editor.about("documentSymbol", uri) == editor.ask("shutdown") == -32600
        editor.tell("exit")
        assert editor.process.wait(PATIENCE) == 0 and has_ended(worker)
        assert editor.unread == [] and editor.inbox.empty()


def test_exit_without_shutdown_is_status_1(tmp_path):
    with Editor(tmp_path) as editor:
        editor.tell("exit")
        assert editor.process.wait(PATIENCE) == 1


@pytest.mark.parametrize("how", ["end of input", "killed", "editor gone"])
@pytest.mark.slow
def test_no_process_outlives_a_session_that_breaks_off(tmp_path, how):
    with Editor(tmp_path) as editor, subprocess.Popen("cat", stdin=subprocess.PIPE) as parent:
        editor.start(processId=parent.pid)
        editor.open(tmp_path / "g.bg", 'S -> "stuck"')
        worker = editor.stuck_worker()
        endings = {"killed": editor.process.kill, "editor gone": parent.communicate}
        endings.get(how, editor.process.stdin.close)()
        status = editor.process.wait(PATIENCE)
        assert status == {"end of input": 0, "killed": -9, "editor gone": 1}[how]
        eventually(lambda: has_ended(worker))
    assert "Traceback" not in (tmp_path / "log").read_text()


@pytest.mark.slow
def test_a_check_that_cannot_be_interrupted_ends_after_the_timeout(tmp_path):
    with Editor(tmp_path, timeout=0.5) as editor:
        editor.start()
        assert editor.codes(editor.open(tmp_path / "g.bg", 'S -> "stuck"')) == ["not-checked"]


@pytest.mark.slow
def test_slow_work_holds_up_nothing_and_is_stopped_when_it_is_unwanted(editor, tmp_path):
    slow = editor.open(tmp_path / "slow.bg", 'S -> "stuck"')
    check = editor.stuck_worker()
    request = editor.send_about("codeAction", slow)
    action = editor.stuck_worker()
    assert editor.codes(editor.open(tmp_path / "other.bg", "S -> X")) == ["undefined-name"]
    assert editor.about("definition", slow)
    editor.tell("$/cancelRequest", {"id": request})
    assert editor.answer(request) == -32800
    editor.change(slow, {"text": "S -> X"})
    assert editor.codes(slow, version=2) == ["undefined-name"]
    eventually(lambda: has_ended(check) and has_ended(action))
    editor.tell("textDocument/didClose", {"textDocument": {"uri": slow}})
    assert editor.codes(slow, version=None) == []


def test_the_server_survives_a_check_that_crashes(editor, tmp_path):
    uri = editor.open(tmp_path / "g.bg", 'S -> "crash"')
    assert editor.codes(uri) == ["not-checked"]
    place = {"start": {"line": 0, "character": 5}, "end": {"line": 0, "character": 99}}
    editor.change(uri, {"range": place, "text": "X"})
    assert editor.codes(uri, version=2) == ["undefined-name"]


def test_an_edit_is_refused_if_its_file_changed_meanwhile(editor, tmp_path):
    (path := tmp_path / "g.bg").write_text(FIXABLE + "# stuck")
    request = editor.send_about("codeAction", path.as_uri())
    editor.stuck_worker()
    path.write_text("\n" + FIXABLE)
    (gate := editor.folder / "gate").touch()
    answer = editor.answer(request)
    gate.unlink()
    assert answer == -32801


def test_every_request_works_on_a_file_that_is_not_open(editor, tmp_path):
    (path := tmp_path / "a b%41é.bg").write_text(FIXABLE, "utf-8-sig")
    uri, here = path.as_uri(), {"start": NOWHERE, "end": {"line": 0, "character": 1}}
    for method in "definition", "references":
        assert editor.about(method, uri) == [{"uri": uri, "range": here}]
    assert editor.about("rename", uri) == {"changes": {uri: [{"range": here, "newText": "M"}]}}
    assert [each["label"] for each in editor.about("completion", uri)] == ["S"]
    assert editor.about("documentSymbol", uri)[0]["location"]["uri"] == uri
    assert list(editor.about("codeAction", uri)[0]["edit"]["changes"]) == [uri]
    assert editor.about("codeAction", uri, context={"diagnostics": [], "only": ["source"]}) == []
    path.unlink()
    for method in "definition", "references", "completion", "documentSymbol", "codeAction":
        assert editor.about(method, uri) == []
    assert editor.about("rename", uri) == -32803
    assert "Traceback" not in (editor.folder / "log").read_text()


def test_an_import_is_the_open_text_or_else_what_is_on_disk_now(editor, tmp_path):
    def definition():
        return [each["range"]["start"]["line"] for each in editor.about("definition", main, 1, 5)]

    lib = tmp_path / "lib.bg"
    main = editor.open(tmp_path / "main.bg", '%import "lib.bg"\nS -> L')
    assert editor.codes(main) == ["bad-import"] and definition() == []
    editor.open(lib, 'L -> "never saved"')
    assert editor.codes(main) == [] and definition() == [0]
    editor.tell("textDocument/didClose", {"textDocument": {"uri": lib.as_uri()}})
    assert editor.codes(main) == ["bad-import"]
    lib.write_text('\n\nL -> "l"')
    assert definition() == [2]
    editor.tell("workspace/didChangeWatchedFiles", {"changes": [{"uri": lib.as_uri(), "type": 1}]})
    assert editor.codes(main) == []
    lib.write_text('\nL -> "l"')
    editor.tell("textDocument/didSave", {"textDocument": {"uri": lib.as_uri()}})
    lib.write_text('\n\n\nL -> "l"')
    (edit,) = editor.about("rename", main, 1, 5)["changes"][lib.as_uri()]
    assert edit["range"]["start"]["line"] == 3


def test_answers_use_the_clients_own_uris(editor):
    (editor.folder / "near.bg").write_text('L -> "l"')
    text = '%import "near.bg"\nS -> L'
    odd = (editor.folder / "oé.bg").as_uri().replace("o%C3%A9", "%6f%c3%a9")
    uris = [editor.open(each, text) for each in ("untitled:Untitled-1", odd, "git:/g.bg?HEAD")]
    assert [editor.codes(each) for each in uris] == [[], [], []]
    changes = editor.about("rename", (editor.folder / "oé.bg").as_uri(), 1, 5)["changes"]
    assert changes.keys() == {*uris[:2], (editor.folder / "near.bg").as_uri()}


def test_rename_follows_the_workspace_folders(editor, tmp_path):
    for name in "one", "two":
        (tmp_path / name).mkdir()
    (tmp_path / "link").symlink_to("two")
    (tmp_path / "two/use.bg").write_text('%import "../one/lib.bg"\nS -> L')
    lib = editor.open(tmp_path / "one/lib.bg", 'L -> "l"')
    folder = [{"uri": (tmp_path / "link").as_uri(), "name": "two"}]
    for added, removed, others in (
        (folder, [], [(tmp_path / "link/use.bg").as_uri()]),
        ([], folder, []),
    ):
        event = {"added": added, "removed": removed}
        editor.tell("workspace/didChangeWorkspaceFolders", {"event": event})
        assert list(editor.about("rename", lib)["changes"]) == [lib, *others]
