"""The helpers for numba: lanes against NumPy, the cache, and what we assume of numba itself."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

from nnld.common import compiled
from nnld.common.compiled import WIDTH, inlined, kernel, lanes, popcount, unpack

RANDOM = np.random.default_rng(0)
TYPES = [np.int32, np.float32, np.float64]


def samples(dtype):
    """Pairs of rows with ties and both signs, whose sums and products are exact."""
    rows = RANDOM.integers(-4, 5, (200, 2, WIDTH))
    return (rows if dtype is np.int32 else rows / 4).astype(dtype)


@numba.njit
def apply_all(a, b, out, numbers):
    x, y = lanes.load(a, 0), lanes.load(b, 0)
    lanes.store(out[0], 0, x + y)
    lanes.store(out[1], 0, x - y)
    lanes.store(out[2], 0, x * y)
    lanes.store(out[3], 0, 3 - x)
    lanes.store(out[4], 0, lanes.maximum(x, y))
    lanes.store(out[5], 0, lanes.minimum(x, 0))
    lanes.store(out[6], 0, lanes.where(x > y, x, 7))
    lanes.store(out[7], 0, lanes.where((x < y) & (y > 0) | (x >= 1) & (y <= 0), y, x))
    lanes.store(out[8], 0, lanes.spread(a[2]))
    lanes.store(out[9], 0, lanes.spread_last(x))
    numbers[0], numbers[1] = lanes.largest(x), lanes.total(x)
    numbers[2], numbers[3] = lanes.count(x == y), lanes.first(x == y)


@pytest.mark.parametrize("dtype", TYPES)
def test_lanes_compute_what_numpy_does(dtype):
    out, numbers = np.empty((10, WIDTH), dtype), np.empty(4)
    for a, b in samples(dtype):
        apply_all(a, b, out, numbers)
        expected = [a + b, a - b, a * b, 3 - a, np.maximum(a, b), np.minimum(a, 0)]
        expected += [np.where(a > b, a, 7), np.where((a < b) & (b > 0) | (a >= 1) & (b <= 0), b, a)]
        assert out.tolist() == np.array([*expected, [a[2]] * WIDTH, [a[-1]] * WIDTH]).tolist()
        first = np.argmax(a == b) if (a == b).any() else WIDTH - 1
        assert numbers.tolist() == [a.max(), a.sum(), (a == b).sum(), first]


@numba.njit
def mix(ints, singles, doubles):
    """Works on entries 3..10 of each array, so that no address is aligned."""
    i, s, d = lanes.load(ints, 3), lanes.load(singles, 3), lanes.load(doubles, 3)
    lanes.store(ints, 3, lanes.running_sum(i) + lanes.truncate(s) + lanes.lane_numbers())
    lanes.store(singles, 3, s / 3.0 + i + lanes.single(d))
    lanes.store(doubles, 3, d / s + i)


def test_mixed_types_widen_and_leave_their_neighbours_alone():
    ints = RANDOM.integers(-99, 99, 14).astype(np.int32)
    singles, doubles = RANDOM.normal(0, 9, 14).astype(np.float32), RANDOM.normal(size=14)
    expected, part = [ints.copy(), singles.copy(), doubles.copy()], slice(3, 3 + WIDTH)
    i, s, d = ints[part], singles[part], doubles[part]
    expected[0][part] = i.cumsum() + np.trunc(s) + np.arange(WIDTH)
    expected[1][part] = s / np.float32(3) + i.astype(np.float32) + d.astype(np.float32)
    expected[2][part] = d / s + i
    mix(ints, singles, doubles)
    assert [x.tolist() for x in (ints, singles, doubles)] == [x.tolist() for x in expected]


def test_popcount():
    count = numba.njit(lambda word: popcount(word))
    assert [count(word) for word in (0, 7, 2**62, -1)] == [0, 3, 1, 64]


def test_numba_still_honours_the_private_options_of_inlined():
    @inlined
    def allocates():
        return np.zeros(1)[0]

    @inlined
    def first(array):
        return array[0]

    try:
        numba.njit(lambda: allocates())()
    except numba.errors.NumbaError:
        pass
    else:
        pytest.fail("numba ignores `_nrt`: parts of kernels now count references, and are slow")
    assert numba.njit(lambda array: first(array))(np.ones(1)) == 1
    (code,) = first.inspect_llvm().values()
    (part,) = first.overloads.values()
    assert not part.library.get_pointer_to_function(part.fndesc.llvm_func_name), (
        "numba makes machine code of each part again: compiling is slower"
    )
    assert "cpython" not in code, "numba ignores `no_cpython_wrapper`: compiling is slower"
    assert "cfunc" not in code, "numba ignores `no_cfunc_wrapper`: compiling is slower"


class Pair(NamedTuple):
    factor: int
    values: np.ndarray


def test_a_part_reads_and_writes_through_an_unpacked_tuple():
    @inlined
    def scale(pair):
        for i in range(len(pair.values)):
            pair.values[i] *= pair.factor

    whole, values = numba.njit(lambda packed: scale(unpack(Pair, packed))), np.arange(3.0)
    references = sys.getrefcount(values)
    whole((5, values))
    assert (values.tolist(), sys.getrefcount(values)) == ([0, 5, 10], references)
    with pytest.raises(KeyError, match="only a kernel can call scale"):
        scale(Pair(5, values))


PART = """
from nnld.common.compiled import inlined, lanes
from .constants import OFFSET

@inlined
def part():
    return lanes.total(lanes.lane_numbers()) + OFFSET + 0
"""
PROGRAM = """
from nnld.common.compiled import kernel
from nnld.part import part

@kernel
def whole():
    return part()

print(whole())
"""


@pytest.fixture
def run():
    """Return a function that runs a small program: its result, and what it says on stderr."""
    package = Path(compiled.__file__).parents[2]
    shutil.copytree(package / "common", "nnld/common", ignore=shutil.ignore_patterns("__pycache__"))
    files = {"__init__": "", "constants": "OFFSET = 100", "part": PART, "program": PROGRAM}
    for name, text in files.items():
        Path("nnld", f"{name}.py").write_text(text)

    def run(first="pass"):
        command = [sys.executable, "-Bc", f"{first}; import nnld.program"]
        environment = os.environ | {"XDG_CACHE_HOME": "home", "NUMBA_CACHE_DIR": ""}
        done = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
        return int(done.stdout), [line.split()[0] for line in done.stderr.splitlines()]

    return run


@pytest.mark.long
def test_the_cache_notices_edits_to_lanes_and_to_other_files(run):
    def edit(name, old, new):
        file = Path("nnld", name)
        file.write_text(file.read_text().replace(old, new))

    assert [run(), run()] == [(128, ["compiling"]), (128, [])]
    edit("constants.py", "100", "150")
    assert run() == (178, ["compiling"])
    edit("part.py", "+ 0", "+ 50")
    assert run() == (228, ["compiling"])
    edit("common/compiled/lanes.py", "(list(range(width)))", "([1] * width)")
    assert run() == (208, ["compiling"])


@pytest.mark.long
def test_a_full_or_read_only_cache_costs_only_time(run):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert run(full) == (128, ["compiling", "compiled"])
    assert run() == (128, ["compiling"])
    assert run("import os; os.access = lambda *_: False") == (128, [])  # root may write anywhere


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-9], flip_a_bit])
def test_a_damaged_cache_is_written_anew(pattern, damage, monkeypatch):
    def cache_hits():
        def seven():
            return 7

        function = kernel(seven)
        assert function() == 7
        return function.stats.cache_hits.total()

    monkeypatch.setattr(numba.config, "CACHE_DIR", "cache")
    assert [cache_hits(), cache_hits()] == [0, 1]
    (file,) = Path("cache").rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [cache_hits(), cache_hits()] == [0, 1]
