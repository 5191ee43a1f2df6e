"""What a first job waits for: the switch to the kernels, the clock, and compiling ahead."""

import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import nnld as package
from nnld.common import (
    choose_plain_path,
    clock,
    clock_stopped,
    deadline_after,
    loading,
    plain_work,
    time_left,
)
from nnld.common.compiled import kernel
from nnld.verify import load_kernels

ROOT = Path(package.__file__).parent


def heavy_imports(*arguments):
    """Run Python with an empty cache, and return which of the slow packages it loaded."""
    command = [sys.executable, "-X", "importtime", *arguments]
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "NNLD_CACHE": "cache"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr[-2000:]
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    return imported & {"numba", "galois", "scipy", "ortools"}


SMALL_COMMANDS = """
from nnld.cli.main import main
import sys
for command in sys.argv[1:]:
    try:
        main(command.split())
    except SystemExit as stop:
        assert not stop.code, command
"""


def test_small_commands_load_neither_numba_nor_galois():
    package.write("points.txt", package.hammersley(4))
    package.write("net.dnet", package.sobol_net(5, 4))
    np.save("digits.npy", np.random.default_rng(0).integers(0, 4, (3, 3, 3)))
    commands = [
        "verify points.txt",
        "discrepancy points.txt",
        "repair points.txt --sign nnld -o same.txt",
        "tvalue points.txt --base 2",
        "tvalue net.dnet --order 2 --projections 3",
        "tvalue digits.npy --base 4 --field",
        "catalog show nets --m 5 --d 3",
        "catalog show perm --m 3 --d 3 --base 3",
        "catalog show sets --m 5 --d 3 --sign closed-npld",
    ]
    assert not heavy_imports("-c", SMALL_COMMANDS, *commands)


def test_the_first_python_lines_load_neither():
    lines = """
import nnld
points = nnld.hammersley(4)
assert nnld.is_nnld(points) and str(nnld.star_discrepancy(points)) == "11/64"
assert nnld.Catalog().array(m=9, d=3).to_floats().shape == (512, 3)
"""
    assert not heavy_imports("-c", lines)


def test_plain_work_ends_when_it_has_paid_for_the_kernels(monkeypatch):
    seconds = iter(range(100))
    monkeypatch.setattr(time, "thread_time", seconds.__next__)
    monkeypatch.setattr(loading, "_allowance", 2.5)
    jobs = 0
    while choose_plain_path():
        with plain_work():
            jobs += 1
    assert jobs == 3


def test_one_large_job_or_load_kernels_ends_it_too(monkeypatch):
    monkeypatch.setattr(loading, "_allowance", 1.0)
    assert [choose_plain_path(seconds) for seconds in (0.5, 2, 0.5)] == [True, False, False]
    monkeypatch.setattr(loading, "_allowance", math.inf)
    load_kernels()
    assert not choose_plain_path()


def test_the_clock_stands_until_the_last_of_its_stops_ends():
    with clock_stopped():
        before = clock()
        with clock_stopped():
            time.sleep(0.01)
        time.sleep(0.01)
        assert clock() == before
    after = clock()
    time.sleep(0.01)
    assert before <= after < clock()


def test_compiling_takes_nothing_from_a_time_limit(monkeypatch):
    def nothing():
        return 0

    def slowly(*arguments):
        now[0] += 100
        return compile_now(*arguments)

    now, nothing.__module__ = [time.monotonic()], "nnld.test"
    compiled = kernel(nothing)
    compile_now, compiled._compiler.compile = compiled._compiler.compile, slowly
    monkeypatch.setattr("numba.config.CACHE_DIR", "cache")
    monkeypatch.setattr(sys.modules["nnld.common.clock"], "_state", (0.0, None))
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    started, deadline = now[0], deadline_after(5)
    assert (compiled(), now[0] - started) == (0, pytest.approx(100))
    assert time_left(deadline) == pytest.approx(5)


UNCOMPILED = """
import importlib, json, sys
from nnld.search import load_all_kernels
load_all_kernels()
names = [name.split(":") for name in sys.argv[1:]]
kernels = [getattr(importlib.import_module(module), name) for module, name in names]
ready = [kernel for kernel in kernels if kernel.signatures]
for caller in ready:  # what a kernel calls is part of its code
    used = [caller.py_func.__globals__.get(name) for name in caller.py_func.__code__.co_names]
    ready += [value for value in used if hasattr(value, "py_func") and value not in ready]
print(json.dumps([kernel.__name__ for kernel in kernels if kernel not in ready]))
"""


def kernels():
    for layer in ("pointsets", "verify", "catalogs", "search", "bounds"):
        for file in (ROOT / layer).rglob("*.py"):
            module = ".".join(["nnld", *file.relative_to(ROOT).with_suffix("").parts])
            for text in file.read_text().split("\n@kernel\ndef ")[1:]:
                yield f"{module}:{text.partition('(')[0]}"


def test_the_command_compiles_every_kernel(nnld):
    names = list(kernels())
    assert "nnld.search.sets.mending:_go_on" in names
    assert json.loads(subprocess.check_output([sys.executable, "-c", UNCOMPILED, *names])) == []
    folders = nnld("compile", "--json").json["folders"]
    stored = [file.name for folder in folders for file in Path(folder).glob("*.nbc")]
    for name in names:
        assert any(file.startswith(name.replace(":", ".")) for file in stored), name


def test_the_command_fails_if_nothing_can_be_stored(nnld, monkeypatch):
    monkeypatch.setattr("nnld.common.compiled.storing.failures", ["cache: No space left on device"])
    outcome = nnld("compile")
    assert outcome.status == 2
    assert "No space left" in outcome.err
