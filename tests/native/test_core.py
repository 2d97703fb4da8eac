"""The C core with no Python around it: under the sanitizers, with failures, and at size."""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from support.helpers import fast_engine, parser_for
from support.shaped import LINEAR
from support.twins import COUNTED, FAMILIES, counted_inputs, python_twin, sample

from glrbool.emit.c_tables import all_tables
from glrbool.native.packing import packed
from glrbool.native.tables import Tables

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")

SEEDS = int(os.environ.get("GLRBOOL_TEST_SEEDS", 2))
DEPENDENT = [  # as in `LINEAR`
    (COUNTED[0], "lalr", lambda n: "3:a,:,0:," * n),
    ('E -> "<" x:/[a-z]+/ ">" E* "</" =x ">"', "lalr", lambda n: "<ab>" * n + "</ab>" * n),
    ('S -> "a"* "<" ... ">"', "lr0", lambda n: "a" * 10 * n + "<" + "a" * 10 * n + ">"),
]


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    program = tmp_path_factory.mktemp("core") / "driver"
    source = Path(__file__).with_name("core_driver.c")
    command = ["cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", source, "-o", program]
    command += ["-DGLRBOOL_CHECKED", "-DYOUNG_NODES=16"]
    if subprocess.run([*command, "-fsanitize=address,undefined"]).returncode:
        subprocess.run(command, check=True)  # some systems have no sanitizers

    def run(cases, *arguments):
        data = b""
        for tables, texts in cases:
            first, *rest = (
                packed([len(each)]) + each for each in [all_tables(tables), *map(str.encode, texts)]
            )
            data += b"".join([first, packed([len(rest)]), *rest])
        environment = os.environ | {"UBSAN_OPTIONS": "halt_on_error=1", "LD_PRELOAD": ""}
        out = subprocess.check_output([program, *arguments], input=data, env=environment)
        return [tuple(map(int, line.split())) for line in out.splitlines()]

    return run


@pytest.mark.builds
def test_failures_are_reported_and_leak_nothing_and_long_inputs_cost_linear_work(driver):
    """It is one test so that the driver is compiled by one process."""
    cases, verdicts = [], []
    for family in FAMILIES:
        for seed in range(SEEDS):
            parser, texts = sample(family, seed)
            tables = Tables(fast_engine(parser).program)
            texts = [text for text in texts if isinstance(text, str)][-2:]
            if not any(t.needs_host(n) for t in tables.family for n in t.tried_matchers()):
                cases.append((tables, texts))
                verdicts += map(python_twin(parser).accepts, texts)
    assert len(cases) > len(FAMILIES) and set(verdicts) == {True, False}
    assert [verdict for verdict, _ in driver(cases, "fail")] == verdicts

    cases, verdicts = [], []
    for rules in COUNTED:
        parser, texts = parser_for(rules), counted_inputs(random.Random(rules), rules, 100)
        cases.append((Tables(fast_engine(parser).program), texts))
        verdicts += map(python_twin(parser).accepts, texts)
    assert [verdict for verdict, _ in driver(cases)] == verdicts

    for grammar, table, make in [*LINEAR, *DEPENDENT]:
        tables = Tables(fast_engine(parser_for(grammar, table=table)).program)
        texts = [make(n) + fault for fault in ("", "\0") for n in (1000, 10_000)]
        (accepted, small), (_, large), (_, rejected), (_, longer) = driver([(tables, texts)])
        assert accepted and large < 15 * (small + 1) and longer < 15 * (rejected + 1), grammar
