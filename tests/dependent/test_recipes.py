"""The grammars of docs/recipes.md, on data that Python's own modules write or read.

tests/project/test_docs.py runs the examples on the page.
"""

import email.policy
import http.client
import io
import re
import struct
import tarfile
import wave
import zlib
from email.message import EmailMessage
from functools import cache
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import pytest
from markdown_it import MarkdownIt
from support.helpers import count, lines_run

from glrbool import Grammar, Parser, lint

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text("utf-8")
PAYLOADS = [b"", b"a", b"\r\n0\r\n\r\n", b"$1\r\nLIST", bytes(range(256)) * 2]


def new_parser(heading):
    section = PAGE.partition(f"\n## {heading}\n")[2]
    kind, code = re.search(r"^```(bg|python)\n(.*?)^```$", section, re.M | re.S).groups()
    if kind == "bg":
        return Parser(Grammar.from_text(code))
    exec(code, names := {})
    return names["parser"]


recipe = cache(new_parser)


def only_tree(heading, text):
    assert count(recipe(heading), text) == 1
    return recipe(heading).parse(text)


def nodes(tree, name):
    return [node for node in tree.subtrees() if node.name == name]


def data_of(parts):
    return [bytes(part["data"]) for part in parts]


def resp(values, size):
    return b"*%d\r\n" % size + b"".join(b"$%d\r\n%b\r\n" % (len(each), each) for each in values)


def test_resp():
    array, after = only_tree("RESP", resp([*PAYLOADS, b"z"], len(PAYLOADS))).children
    assert data_of(array["items"]) == PAYLOADS and data_of([after]) == [b"z"]
    assert not recipe("RESP").accepts(resp(PAYLOADS, len(PAYLOADS) + 1))


def chunked(pieces):
    sent = []
    connection = http.client.HTTPConnection("unused")
    connection.sock = SimpleNamespace(sendall=sent.append)
    connection.request("POST", "/", iter(pieces))
    return b"".join(sent).partition(b"\r\n\r\n")[2]


def test_chunked_http():
    assert data_of(only_tree("Chunked HTTP", chunked(PAYLOADS))["chunks"]) == PAYLOADS[1:]


def multipart(texts, boundary="cut"):
    message = EmailMessage(email.policy.SMTP)
    for text in texts:
        message.add_attachment(text)
    message.set_boundary(boundary)
    return message.as_bytes()


@pytest.mark.parametrize("boundary", ["cut", "=" * 60])
def test_mime(boundary):
    data = multipart(["", f"--{boundary}s\n --{boundary}", f"--{boundary}-\n--other--"], boundary)
    parts = []
    for node in only_tree("MIME boundaries", data).children:
        name = getattr(node, "name", "")
        if name == "Closing":
            break
        if name == "Delimiter":
            parts.append(b"")
        elif parts:
            parts[-1] += bytes(node)
    theirs = email.message_from_bytes(data, policy=email.policy.SMTP).iter_parts()
    assert [part.removeprefix(b"\r\n") for part in parts] == [part.as_bytes() for part in theirs]
    assert not recipe("MIME boundaries").accepts(data.removesuffix(b"--\r\n"))


def test_fences_against_markdown_it():
    lines = ["```", "```` a", "  ~~~", "~~~~`", "````` ", "    ```", "```a`", ""]
    for chosen in product(lines, repeat=3):
        text = "".join(f"{line}\n" for line in chosen)
        theirs = [each for each in MarkdownIt().parse(text) if each.type == "fence"]
        heights = [each.content.count("\n") for each in theirs]
        if all(f.map[1] - f.map[0] == n + 2 for f, n in zip(theirs, heights, strict=True)):
            ours = nodes(only_tree("Markdown fences", text), "Fence")
            assert [each["body"].text.count("\n") for each in ours] == heights, text
            assert [each["info"].text for each in ours] == [each.info for each in theirs]
        else:
            assert not recipe("Markdown fences").accepts(text), text


def test_raw_strings():
    tree = only_tree("Rust raw strings", 'f(r"\\", "r#\\"", for"", cr##""#\n"##, r#"r""#, br"")')
    assert [each["body"].text for each in nodes(tree, "Raw")] == ["\\", '"#\n', 'r"', ""]


def test_dollar_quotes():
    tree = only_tree("SQL dollar quotes", "DO $a$;$$ $ab$ $a$; SELECT '$$', x$$, $$$$, $é$$1$é$")
    assert [each["body"].text for each in nodes(tree, "Dollar")] == [";$$ $ab$ ", "", "$1"]
    assert len(nodes(tree, "Statement")) == 2


def png(payloads):
    bodies = [b"IDAT" + each for each in payloads]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(f">I{len(each)}sI", len(each) - 4, each, zlib.crc32(each)) for each in bodies
    )


def test_png():
    chunks = only_tree("PNG", png(PAYLOADS))["chunks"]
    assert data_of(chunks) == PAYLOADS
    assert all(zlib.crc32(bytes(c)[4:-4]) == int.from_bytes(bytes(c["crc"])) for c in chunks)


def riff_chunk(name, data):
    return name + struct.pack("<I", len(data)) + data + b"\0" * (len(data) % 2)


def riff(payloads):
    """Each payload is in a list of its own, and again after that list."""
    chunks = [riff_chunk(b"data", each) for each in payloads]
    lists = b"".join(riff_chunk(b"LIST", b"rec " + each) + each for each in chunks)
    return riff_chunk(b"RIFF", b"AVI " + lists)


def test_riff():
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((1, 2, 8000, 0, "NONE", ""))
        writer.writeframes(PAYLOADS[-1])
    (sound,) = only_tree("RIFF", file.getvalue()).children
    assert sound["form"].text == "WAVE" and data_of(sound["chunks"])[1] == PAYLOADS[-1]
    chunks = only_tree("RIFF", riff(PAYLOADS)).children[0]["chunks"]
    assert [data_of(each["chunks"]) for each in chunks[::2]] == [[each] for each in PAYLOADS]
    assert data_of(chunks[1::2]) == PAYLOADS


def tar(payloads, style=tarfile.USTAR_FORMAT):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w", format=style) as archive:
        for number, data in enumerate(payloads):
            member = tarfile.TarInfo(str(number))
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


@pytest.mark.parametrize("style", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_tar(style):
    members = only_tree("tar", tar(PAYLOADS, style))["members"]
    assert data_of(members) == PAYLOADS
    assert [each["name"].text.rstrip("\0") for each in members] == list("01234")
    assert not recipe("tar").accepts(tar(PAYLOADS, style)[:1500])
    assert lint(recipe("tar").grammar) == []


GROWING = {
    "RESP": lambda n: resp([b"a"] * n, n) + resp([b"a", b"b"], 1) * n,
    "Chunked HTTP": lambda n: chunked([b"a"] * n),
    "MIME boundaries": lambda n: multipart(["--cuts"] * (n // 4)),
    "Markdown fences": lambda n: "a\n````\n```\n````\n" * n,
    "Rust raw strings": lambda n: 'r#"a"b"#, ' * n,
    "SQL dollar quotes": lambda n: "DO $a$ $$ $a$;" * n,
    "PNG": lambda n: png([b"a"] * n),
    "RIFF": lambda n: riff([b"a"] * n),
    "tar": lambda n: tar([b"a"] * n),
}


def test_every_recipe_is_tested():
    assert re.findall(r"^## (.*)", PAGE, re.M)[1:] == list(GROWING)


@pytest.mark.parametrize("heading", GROWING)
def test_ten_times_the_input_is_about_ten_times_the_work(in_python, heading):
    parser, make = new_parser(heading), GROWING[heading]
    parser.parse(make(20))  # builds the table's rows
    small, large = (lines_run(lambda n=n: parser.parse(make(n))) for n in (20, 200))
    assert large < 13 * small
