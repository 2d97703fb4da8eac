"""The built wheel, and the borders between the core and its plugins."""

import ast
import inspect
import os
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import pytest

import glrbool
import glrbool.plugin
import glrbool.testing

ROOT = Path(__file__).parents[2]


def imports(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from ((node.module, alias.name) for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((alias.name, None) for alias in node.names)


def test_the_core_imports_no_plugin():
    assert [
        module for module, _ in imports(ROOT / "glrbool") if module.startswith("glrbool_")
    ] == []


def test_a_plugin_imports_only_public_names_and_itself():
    public = {(m.__name__, name) for m in (glrbool, glrbool.plugin) for name in m.__all__}
    for folder in (ROOT / "plugins").iterdir():
        ours = {each for each in imports(folder) if each[0].startswith("glrbool")}
        assert {each for each in ours - public if each[0].partition(".")[0] != folder.name} == set()


def test_help_does_not_load_networkx():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "glrbool", "-h"], capture_output=True
    )
    assert b"new-plugin" in done.stdout and b" networkx" not in done.stderr


@pytest.mark.slow
def test_the_wheel_holds_every_file_and_runs_elsewhere_with_no_compiler(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    expected = set()
    for folder, target in ("glrbool", "glrbool"), ("grammars", "glrbool/grammars"), ("plugins", ""):
        built = shutil.ignore_patterns("__pycache__", "*.so", "*.pyd")
        shutil.copytree(ROOT / folder, source / folder, ignore=built)
        files = (path for path in (source / folder).rglob("*") if path.is_file())
        expected |= {Path(target, path.relative_to(source / folder)).as_posix() for path in files}
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, source)
    pip = [
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "-q",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*pip, "-w", tmp_path, source], check=True, env=os.environ | {"CC": "false"})
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info" not in name} == expected
        wheel.extractall(site)
    code = (
        "import glrbool, glrbool_lalr; print(glrbool_lalr.__file__, glrbool.__file__);"
        "assert glrbool.Parser(glrbool.Grammar.bundled('anbncn')).accepts('abc');"
        "assert not glrbool.NATIVE"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    out = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True
    )
    assert out.count(str(site)) == 2


def test_the_version_is_the_installed_one():
    assert glrbool.__version__ == metadata.version("glrbool")


def test_every_public_name_has_a_docstring():
    missing = []
    for module in glrbool, glrbool.plugin, glrbool.testing:
        for name in module.__all__:
            value = getattr(module, name)
            members = inspect.getmembers(value) if inspect.isclass(value) else []
            for member, each in [(name, value), *members]:
                each = getattr(each, "fget", None) or getattr(each, "func", each)
                code = inspect.isclass(each) or inspect.isfunction(each) or inspect.ismethod(each)
                if code and member[0] != "_" and each.__module__.startswith("glrbool"):
                    made_up = (each.__doc__ or f"{member}(").startswith(f"{member}(")
                    missing += [f"{name}.{member}"] * made_up
    assert not missing, " ".join(missing)


@pytest.mark.builds
def test_a_frozen_app_runs_with_no_extra_flags(tmp_path):
    pytest.importorskip("PyInstaller", reason="PyInstaller is not installed")
    (tmp_path / "app.py").write_text(
        "from glrbool import NATIVE, Grammar, Parser, render\n"
        "from glrbool.cli import glrbool\n"
        "assert '<style>' in render(Parser(Grammar.bundled('anbncn')).parse('abc'), 'html')\n"
        "assert Parser(Grammar.from_text('a = %x78', syntax='abnf')).accepts('x')\n"
        "glrbool(['generate', 'json', '-o', 'made.py'], standalone_mode=False)\n"
        f"assert NATIVE is {glrbool.NATIVE}\n"
        "glrbool(['generate', 'json', '-o', 'made.c'])\n"
    )
    freeze = [sys.executable, "-m", "PyInstaller", "--log-level", "ERROR", "app.py"]
    subprocess.run(freeze, cwd=tmp_path, check=True)
    subprocess.run([tmp_path / "dist" / "app" / "app"], cwd=tmp_path, check=True)
    assert "def parse" in (tmp_path / "made.py").read_text("utf-8")
    assert "int made_accepts(" in (tmp_path / "made.c").read_text("utf-8")
