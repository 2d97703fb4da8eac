"""Fixtures for all tests, and the settings that make Hypothesis repeatable."""

import gc
import os
import subprocess
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(params=["fast", "networkx"])
def engine(request):
    return request.param


@pytest.fixture
def in_python(monkeypatch):
    """Turns the C core off, for tests that look inside the Python engine.

    test_native.py checks that the C core gives the same results.
    """
    monkeypatch.setattr("glrbool.pipeline.NATIVE", False)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    from click.testing import CliRunner

    from glrbool.cli import glrbool

    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=None):
        done = CliRunner().invoke(glrbool, list(map(str, arguments)), stdin, catch_exceptions=False)
        return Run(done.exit_code, done.stdout, done.stderr)

    return run


@pytest.fixture
def process(tmp_path):
    """Runs the command line as a user's shell would."""

    def run(*arguments, stdin=b"", **environment):
        done = subprocess.run(
            [sys.executable, "-m", "glrbool", *map(str, arguments)],
            cwd=tmp_path,
            input=stdin,
            env=os.environ | environment,
            capture_output=True,
            timeout=120,
        )
        assert b"Traceback" not in done.stderr
        return Run(done.returncode, done.stdout.decode(), done.stderr.decode())

    return run


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """A plain `pytest` uses several cores, if pytest-xdist is there."""
    if not config.invocation_params.args and hasattr(config.option, "numprocesses"):
        config.option.numprocesses = None if hasattr(config, "workerinput") else "auto"
        config.option.maxprocesses = 4
    return (yield)


@pytest.fixture(autouse=True)
def short_search_for_witnesses(monkeypatch):
    """Cuts the search for a cycle's witness short, which would be slow on random grammars."""
    monkeypatch.setattr("glrbool.tools.witnesses._MOST_WORK", 100)


@pytest.fixture(scope="session", autouse=True)
def quicker_runs(tmp_path_factory):
    """Spare the tests two costs that have nothing to do with them.

    Where Python is told not to write bytecode, each process that a test starts would compile
    glrbool again. And each full garbage collection would go through all the collected tests.
    """
    gc.freeze()
    with pytest.MonkeyPatch.context() as patch:
        if sys.dont_write_bytecode:
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
            patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        yield
