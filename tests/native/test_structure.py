"""The C core's files stand alone and in order, and Python takes the tables' layout from them."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from glrbool.native import layout

NATIVE = Path(layout.__file__).parent
CORE = NATIVE / "core"
PARTS = ["support", "tables", "scan", "graph", "trees", "parse", "explain"]
STRICT = ["cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def included(path):
    names = re.findall(r'(?m)^#include "(.*)"', path.read_text("utf-8"))
    return {(path.parent / name).resolve() for name in names}


@needs_compiler
def test_each_file_compiles_alone():
    python = Path(sysconfig.get_paths()["include"])
    files = sorted(NATIVE.rglob("*.c"))
    if not (python / "Python.h").exists():
        files = [each for each in files if each.parent.name != "binding"]
    subprocess.run([*STRICT, "-fsyntax-only", "-isystem", python, *files], check=True)


def test_a_part_includes_only_headers_of_its_own_and_of_lower_parts():
    assert {each.parent.name for each in CORE.glob("*/*.c")} == set(PARTS)
    for path in CORE.glob("*/*.[ch]"):
        allowed = {"core", *PARTS[: PARTS.index(path.parent.name) + 1]}
        for other in included(path):
            assert other.parent.name in allowed and other.suffix == ".h", path


def test_the_unit_has_every_file():
    assert included(CORE / "unit.h") == {each.resolve() for each in CORE.rglob("*.c")}


@needs_compiler
def test_python_reads_the_layout_as_the_compiler_does(tmp_path):
    header = CORE / "tables" / "format.h"
    structs, enums = layout.read_header(header.read_text("utf-8"))
    claims = [f"{key} == {value}" for members in enums.values() for key, value in members.items()]
    for name, struct in structs.items():
        claims.append(f"sizeof({name}) == {4 * struct.size}")
        claims += [f"offsetof({name}, {f}) == {4 * n}" for n, f in enumerate(struct.fields)]
    assert len(claims) > 100
    source = tmp_path / "claims.c"
    lines = (f"typedef char claim_{n}[{claim} ? 1 : -1];\n" for n, claim in enumerate(claims))
    source.write_text(f'#include <stddef.h>\n#include "{header}"\n' + "".join(lines))
    subprocess.run([*STRICT, "-fsyntax-only", source], check=True)


def test_a_record_needs_exactly_its_fields():
    assert layout.LINK(rest=2, member=1) == (1, 2)
    for values in {"member": 1}, {"member": 1, "next": 2}, {"member": 1, "rest": 2, "next": 3}:
        with pytest.raises(KeyError):
            layout.LINK(**values)
    with pytest.raises(ValueError, match="plain int32_t"):
        layout.read_header("typedef struct { int32_t pair[2]; } Wrong;")


@pytest.mark.skipif(os.name != "posix", reason="the stand-in compiler is a shell script")
def test_every_build_compiles_again_and_optimises_whatever_cflags_says(tmp_path):
    compiler, log = tmp_path / "cc", tmp_path / "log"
    compiler.write_text(f'#!/bin/sh\necho "$@" >> "{log}"\n')
    compiler.chmod(0o755)
    built = tmp_path / "glrbool" / "native" / f"_core{sysconfig.get_config_var('EXT_SUFFIX')}"
    built.parent.mkdir(parents=True)
    built.touch()  # newer than every source
    command = [sys.executable, "-W", "ignore", "-c", "import setuptools; setuptools.setup()", "-q"]
    command += ["build_ext", "--build-lib", tmp_path, "--build-temp", tmp_path]
    environment = os.environ | {"CC": str(compiler), "CFLAGS": "-g"}
    subprocess.run(command, cwd=Path(__file__).parents[2], env=environment, check=True)
    (compiling,) = [line.split() for line in log.read_text().splitlines() if "module.c" in line]
    assert "-O3" in compiling and "-g" in compiling
