"""Generators of inputs for the bundled formats and the recipes.

Each takes a seeded `Random` and a number of items, such as rows or chunks.
"""

import io
import struct
import tarfile
import zlib
from random import Random

from benchmarks import inputs
from benchmarks.inputs import word


def _lines(chance: Random) -> str:
    return "".join(f"{word(chance)} {word(chance)}\n" for _ in range(chance.randint(0, 4)))


def _data(chance: Random) -> bytes:
    return chance.randbytes(chance.randint(1, 40))


def bencode(chance: Random, items: int) -> bytes:
    """A torrent of many files."""

    def string(text: str) -> str:
        return f"{len(text)}:{text}"

    def file() -> str:
        path = "".join(string(word(chance)) for _ in range(chance.randint(1, 3)))
        return f"d6:lengthi{chance.randint(1, 10**7)}e4:pathl{path}ee"

    files = "".join(file() for _ in range(items))
    pieces = string(chance.randbytes(20 * items).decode("latin-1"))
    return f"d4:infod5:filesl{files}e6:pieces{pieces}ee".encode("latin-1")


def _table(chance: Random, rows: int, columns: int) -> str:
    def field() -> str:
        return chance.choice([word(chance), word(chance), f'"{word(chance)}, ""a"""', ""])

    return "".join(",".join(field() for _ in range(columns)) + "\r\n" for _ in range(rows))


def csv_rows(chance: Random, items: int) -> str:
    return _table(chance, items, 4)


def csv_columns(chance: Random, items: int) -> str:
    return _table(chance, 4, items)


def heredoc(chance: Random, items: int) -> str:
    def command() -> str:
        tag, other = word(chance).upper(), word(chance).upper()
        return chance.choice(
            [
                f'cat <<{tag} >"$out"\n{_lines(chance)}{tag}\n',
                f"cat <<-'{tag}' | wc # <<\n{_lines(chance)}\t{tag}\n",
                f"cat <<{tag}; cat <<{other}\n{_lines(chance)}{tag}\n{_lines(chance)}{other}\n",
                f"echo {word(chance)} $((1 << 2))\n",
            ]
        )

    return "".join(command() for _ in range(items))


def xml(chance: Random, items: int) -> str:
    return inputs.xml_text(chance, 30 * items)


def xml_nested(chance: Random, items: int) -> str:
    names = [word(chance) for _ in range(items)]
    return "".join([*(f"<{name}>" for name in names), *(f"</{name}>" for name in names[::-1])])


def lua(chance: Random, items: int) -> str:
    def long_string() -> str:
        level = "=" * chance.randint(0, 3)
        return f"[{level}[{_lines(chance)}]{level}]"

    return "".join(f"_{word(chance)} = {long_string()} --{long_string()}\n" for _ in range(items))


def resp(chance: Random, items: int) -> bytes:
    def command() -> bytes:
        values = [b"SET", word(chance).encode(), _data(chance)]
        return b"*3\r\n" + b"".join(b"$%d\r\n%b\r\n" % (len(each), each) for each in values)

    return b"".join(command() for _ in range(items))


def chunked(chance: Random, items: int) -> bytes:
    pieces = (_data(chance) for _ in range(items))
    return b"".join(b"%x\r\n%b\r\n" % (len(each), each) for each in pieces) + b"0\r\n\r\n"


def mime(chance: Random, items: int) -> bytes:
    parts = "".join(f"--cut\n\n{word(chance)}\n--cutlery\n" for _ in range(items))
    text = f'Content-Type: multipart/mixed; boundary="cut"\n\n{parts}--cut--\n'
    return text.replace("\n", "\r\n").encode()


def fences(chance: Random, items: int) -> str:
    marks = (chance.choice("`~") * chance.randint(4, 6) for _ in range(items))
    return "".join(f"{word(chance)}\n{each}c\n{_lines(chance)}```\n{each}\n" for each in marks)


def raw_strings(chance: Random, items: int) -> str:
    hashes = ("#" * chance.randint(1, 3) for _ in range(items))
    return "".join(f'let a = r{each}"{word(chance)} " {word(chance)}"{each};\n' for each in hashes)


def dollar_quotes(chance: Random, items: int) -> str:
    tags = (f"${word(chance)}$" for _ in range(items))
    return "".join(f"DO {tag} $$ {_lines(chance)}; {tag};\n" for tag in tags)


def png(chance: Random, items: int) -> bytes:
    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(b"IDAT" + _data(chance)) for _ in range(items))


def riff(chance: Random, items: int) -> bytes:
    def chunk(name: bytes, data: bytes) -> bytes:
        return name + struct.pack("<I", len(data)) + data + b"\0" * (len(data) % 2)

    records = (chunk(b"LIST", b"rec " + chunk(b"00dc", _data(chance))) for _ in range(items))
    return chunk(b"RIFF", b"AVI " + b"".join(records))


def tar(chance: Random, items: int) -> bytes:
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as writer:
        for _ in range(items):
            data, member = _data(chance), tarfile.TarInfo(word(chance))
            member.size = len(data)
            writer.addfile(member, io.BytesIO(data))
    return archive.getvalue()
