"""A numba that lacks one of our shortcuts, or in which one fails, gives the same answers.

Each test changes numba in a fresh interpreter, in a way that a later release might.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from nnld import hammersley, sobol_net, write
from nnld.common.compiled import shortcuts
from nnld.search import load_all_kernels

PREAMBLE = """
import sys
import numba
from numba.core import caching, codegen, compiler, cpu, event, imputils, runtime, serialize
from numba.core.compiler import CompileResult

def for_numba_alone(owner, name):
    '''Give a function parameters that only numba's own calls fit.'''
    function = getattr(owner, name)
    def changed(*arguments, **options):
        if sys._getframe(1).f_globals["__name__"].startswith("nnld."):
            raise TypeError(f"{name} takes other arguments")
        return function(*arguments, **options)
    setattr(owner, name, changed)

def drop_option(name):
    '''Refuse an option when a function of ours is compiled, as numba does an unknown one.'''
    apply = cpu.CPUTargetOptions._apply
    def strict(self, flags, options):
        if name in options and options.get("nogil"):
            raise KeyError(f"Unrecognized options: {name}")
        return apply(self, flags, options)
    cpu.CPUTargetOptions._apply = strict

def rename_reduce():
    reduce = CompileResult._reduce
    caching.CompileResultCacheImpl.reduce = lambda self, result: reduce(result)
    del CompileResult._reduce

# Numba loads much of itself late, and those parts must find the names that are then removed.
from numba.core.registry import cpu_target
cpu_target.target_context.refresh()
"""

# It uses every shortcut. One kernel calls two others, and is itself called by an older name.
PROGRAM = """
import json
from typing import NamedTuple
import numpy as np
from nnld.common.compiled import inlined, kernel, lanes, popcount, shortcuts, unpack

class Pair(NamedTuple):
    factor: int
    values: np.ndarray

@inlined
def scaled(pair):
    return lanes.load(pair.values, 0) * pair.factor

@kernel
def total(packed):
    return lanes.total(scaled(unpack(Pair, packed)))

@kernel
def ones(word):
    return popcount(word)

@kernel
def whole(packed):
    packed[1][0] += 1
    return total(packed) + ones(7)

held, packed = [whole], (2, np.arange(8.0))
answers = [held[0](packed), held[0](packed), whole(packed)]
is_loaded = whole.stats.cache_hits.total() > 0
print(json.dumps({"answers": answers, "is_loaded": is_loaded, "lost": shortcuts.lost}))
"""
ANSWERS = [61, 63, 65]

# The quick suite has one of each sort: missing, failing to compile, and failing to store.
long = pytest.mark.long
CHANGES = [
    "del codegen.JITCodeLibrary",
    "drop_option('no_cfunc_wrapper')",
    "for_numba_alone(CompileResult, '_reduce')",
    pytest.param("for_numba_alone(compiler.Compiler, 'compile_extra')", marks=long),
    pytest.param("for_numba_alone(cpu.CPUContext, 'insert_user_function')", marks=long),
    pytest.param("drop_option('_nrt')", marks=long),
    pytest.param("drop_option('no_cpython_wrapper')", marks=long),
    pytest.param("drop_option('forceinline')", marks=long),
    pytest.param("del imputils.impl_ret_borrowed", marks=long),
    pytest.param("for_numba_alone(imputils, 'impl_ret_borrowed')", marks=long),
    pytest.param("del caching.NullCache", marks=long),
    pytest.param("rename_reduce()", marks=long),
    pytest.param("for_numba_alone(serialize, 'dumps')", marks=long),
    pytest.param("for_numba_alone(type(runtime.rtsys), 'initialize')", marks=long),
    pytest.param("for_numba_alone(codegen.CPUCodegen, 'magic_tuple')", marks=long),
    pytest.param("for_numba_alone(event, 'register')", marks=long),
]


def python(change, program, **variables):
    """Run a program after a change to numba, with a kernel cache of this test's own."""
    Path("program.py").write_text(program)
    Path("change.py").write_text(f"{PREAMBLE}\n{change}\n")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").absolute())} | variables
    command = [sys.executable, "-c", "import change, program"]
    return subprocess.run(command, capture_output=True, text=True, env=environment)


def result_of(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_installed_numba_has_every_shortcut():
    result = result_of(python("", PROGRAM))
    assert result["answers"] == ANSWERS
    assert result["lost"] == {}


@long
def test_no_kernel_of_ours_needs_the_public_way():
    load_all_kernels()
    assert shortcuts.lost == {}


@pytest.mark.parametrize("change", CHANGES)
def test_the_public_way_gives_the_same_answers_and_is_stored(change):
    first, second = (result_of(python(change, PROGRAM)) for _ in range(2))
    assert first["lost"], "the change has touched no shortcut"
    assert first["answers"] == second["answers"] == ANSWERS
    assert second["is_loaded"]


@long
def test_a_kernel_that_is_stored_but_will_not_load_is_stored_in_the_public_way():
    change = "for_numba_alone(CompileResult, '_rebuild')"
    results = [result_of(python(change, PROGRAM)) for _ in range(3)]
    assert [result["answers"] for result in results] == [ANSWERS] * 3
    assert results[-1]["is_loaded"]


@pytest.mark.parametrize(
    "change",
    ["del CompileResult._reduce", pytest.param("caching.Cache.load_overload = None", marks=long)],
)
def test_kernels_run_even_if_no_cache_works(change):
    result = result_of(python(f"del caching.NullCache; {change}", PROGRAM))
    assert result["answers"] == ANSWERS


def commands(*lines):
    """Return a program that runs commands on the compiled path, until one fails."""
    return f"""
from nnld.cli.main import main
from nnld.common import prefer_kernels
prefer_kernels()
for line in {lines!r}:
    try:
        main(line.split())
    except SystemExit as stop:
        if stop.code:
            raise
"""


@pytest.mark.parametrize(
    "change",
    [
        pytest.param("sys.modules['numba'] = None", marks=long),
        "del numba.extending.register_model",
        pytest.param("compiler.compile_extra = None", marks=long),
    ],
)
def test_a_kernel_that_cannot_be_built_is_a_fault_of_ours_in_one_line(change):
    write("net.dnet", sobol_net(5, 4))
    done = python(change, commands("tvalue net.dnet"))
    assert done.returncode == 4, done.stderr
    [error] = [line for line in done.stderr.splitlines() if not line.startswith("note: compiling")]
    assert re.match(rf"error: .* cannot be built with numba {numba.__version__} ", error)
    assert f"tested with numba 0.61 and {shortcuts.NEWEST_TESTED_NUMBA}" in error


VERIFYING = [
    "verify plane.txt --json",
    "discrepancy small.txt --json",
    "discrepancy space.txt --json",
    "tvalue net.dnet --order 2 --json",
]
SEARCHING = [
    "compile --json",
    "discrepancy wide.txt --json",
    "search nets --m 6 --d 4 --fresh --json",
    "search count --m 3 --json",
    "search sets --m 4 --d 3 --sign nnld --steps 10 --fresh --workers 1 --json",
    "search star --n 12 --d 3 --steps 50 --fresh --workers 1 --json",
]

# Once llvmlite has dropped typed pointers, a pointer will not know what it points to.
UNTYPED = """
from llvmlite import ir

def demand(method, keyword):
    function = getattr(ir.IRBuilder, method)
    def strict(*arguments, **options):
        if sys._getframe(1).f_globals["__name__"].startswith("nnld.") and keyword not in options:
            sys.exit(f"{method} lacks a type")
        return function(*arguments, **options)
    setattr(ir.IRBuilder, method, strict)

demand("load", "typ")
demand("gep", "source_etype")
"""
NO_SHORTCUTS = "drop_option('no_cfunc_wrapper')", {}
OPAQUE_POINTERS = UNTYPED, {"LLVMLITE_ENABLE_IR_LAYER_TYPED_POINTERS": "0"}


def findings(output):
    """Return the JSON objects that commands have printed, but for when and where they ran."""
    incidental = ("seconds", "folders", "origin", "improved")
    objects = [json.loads(line) for line in output.splitlines()]
    return [{key: found[key] for key in found if key not in incidental} for found in objects]


@pytest.mark.parametrize(
    "lines",
    [pytest.param(VERIFYING, marks=long), pytest.param(SEARCHING, marks=pytest.mark.slow)],
    ids=["verifying", "searching"],
)
@pytest.mark.parametrize(
    ("change", "variables"), [NO_SHORTCUTS, OPAQUE_POINTERS], ids=["public", "opaque pointers"]
)
def test_commands_give_the_same_answers(nnld, change, variables, lines):
    write("plane.txt", hammersley(9))
    write("small.txt", sobol_net(4, 3).points())
    write("space.txt", sobol_net(9, 4).points())
    write("wide.txt", sobol_net(6, 12).points())
    write("net.dnet", sobol_net(12, 6))
    done = python(change, commands(*lines), NNLD_CATALOG="other", **variables)
    assert done.returncode == 0, done.stderr
    assert findings(done.stdout) == findings("".join(nnld(*line.split()).out for line in lines))


def test_our_instructions_ask_no_pointer_for_its_type():
    result = result_of(python(UNTYPED, PROGRAM, **OPAQUE_POINTERS[1]))
    assert result["answers"] == ANSWERS
    assert result["lost"] == {}
