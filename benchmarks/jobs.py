"""The jobs that are timed in several versions, as lines of Python that use public names alone.

Each table is a function that writes its input files into a folder, and yields its jobs. So every
version gets the same input. The lines can use `nnld`, and the functions of `worker.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nnld.common import Floats
from nnld.pointsets import sobol_net, write

from . import cases, first_use
from .families import FAMILIES, faure_net, near_ties, random, scrambled_sobol, sobol


@dataclass(frozen=True)
class Job:
    """A call to time. `answer` takes from its `result` what all versions must agree on."""

    name: str
    call: str
    setup: str = ""
    answer: str = "result"
    is_threaded: bool = False  # then the wall clock is read, and else the processor's


_NOTHING = "None"  # the answer of a job whose result may rightly change between versions
_WARM = "from nnld.verify import *; load_kernels()"
_BOTH_EXTREMES = "result.min, result.max"
_BOTH_BOUNDS = "result.min_lower, result.max_upper"


def _given(array: NDArray[Any], folder: Path) -> str:
    """Save an array, and return the setup that loads the kernels, and the array as `x`."""
    name = f"input{len(list(folder.iterdir()))}.npy"
    np.save(folder / name, array)
    return f"{_WARM}; import numpy; x = numpy.load({name!r})"


def _star_job(name: str, points: Floats, folder: Path) -> Job:
    return Job(name, "star_discrepancy(x, 1)", _given(points, folder))


def _star(folder: Path) -> Iterator[Job]:
    for d, n in cases.SMALL:
        batch = np.array([scrambled_sobol(n, d, seed) for seed in range(cases.BATCH)])
        yield _star_job(f"D*, d={d}, n={n}", batch[0], folder)
        name = f"D*, d={d}, n={n}, {len(batch)} sets"
        yield Job(name, "star_discrepancies(x, 1)", _given(batch, folder), "result.round(12)")
    for d, m in cases.STAR:
        yield _star_job(f"D*, d={d}, n=2^{m}", sobol(2**m, d), folder)


def _threads(folder: Path) -> Iterator[Job]:
    n, d = cases.STAR_THREADED
    setup = _given(sobol(n, d), folder)
    yield Job(f"D*, d={d}, n={n}, 2 threads", "star_discrepancy(x, 2)", setup, is_threaded=True)
    setup = _given(np.random.default_rng(0).random(cases.BATCH_THREADED), folder)
    name = "D*, {} sets, n={}, d={}, 2 threads".format(*cases.BATCH_THREADED)
    yield Job(name, "star_discrepancies(x, 2)", setup, "result.round(12)", is_threaded=True)


def _near_ties(folder: Path) -> Iterator[Job]:
    for n, d in cases.NEAR_TIES:
        yield _star_job(f"D*, near ties, n={n}, d={d}", near_ties(n, d), folder)


def _few_points(folder: Path) -> Iterator[Job]:
    for family, sizes in cases.FEW_POINTS.items():
        for n, d in sizes:
            setup = _given(FAMILIES[family](n, d), folder)
            case = f"{family}, n={n}, d={d}"
            yield Job(f"enclose, {case}", "enclose(x, 60, 1)", setup, _BOTH_BOUNDS)
            yield Job(f"enclose_star, {case}", "enclose_star(x, 60, 1)", setup, "result.upper")


def _high(folder: Path) -> Iterator[Job]:
    for family, n, d in cases.HIGH:
        yield _star_job(f"D*, {family}, n={n}, d={d}", FAMILIES[family](n, d), folder)


def _kinds(folder: Path) -> Iterator[Job]:
    for family, make in FAMILIES.items():
        for n, d in cases.KINDS:
            yield _star_job(f"D*, {family}, n={n}, d={d}", make(n, d), folder)


def _extremes(folder: Path) -> Iterator[Job]:
    for d, n in [*cases.SMALL, *((d, 2**m) for d, m in cases.STAR)]:
        setup = _given(sobol(n, d), folder)
        yield Job(f"extremes, d={d}, n={n}", "extremes(x, 1)", setup, _BOTH_EXTREMES)
        yield Job(f"is_nnld, d={d}, n={n}", "is_nnld(x, workers=1)", setup)


def _inputs(folder: Path) -> Iterator[Job]:
    for name, make in (cases.USUAL | cases.LARGE).items():
        points = make()
        if isinstance(points, np.ndarray):
            setup = _given(points, folder)
        else:
            setup = _given(points.numerators, folder)
            setup += f"; x = nnld.PointSet(x, {list(points.denominators)})"
        yield Job(f"extremes, {name}", "extremes(x, 1)", setup, _BOTH_EXTREMES)


def _search(_folder: Path) -> Iterator[Job]:
    for d, n in cases.SEARCHED:
        call = f"nnld.search.search_star({n}, {d}, steps=5000, runs=1, seed=0, workers=1)"
        yield Job(f"search_star, d={d}, n={n}, 5000 steps", call, _WARM, _NOTHING)


def _repair(folder: Path) -> Iterator[Job]:
    for n, d in cases.REPAIRED:
        setup = _given(random(n, d), folder)
        for sign in "nnld", "npld":
            call = f"nnld.search.repair(x, {sign!r}, workers=1)"
            yield Job(f"repair to {sign}, d={d}, n={n}", call, setup, _NOTHING)


def _t_values(folder: Path) -> Iterator[Job]:
    for d, m in [*cases.T_VALUES, *cases.OTHER_SOBOL_NETS]:
        setup = _given(sobol_net(m, d).matrices, folder)
        yield Job(f"t_value, Sobol', d={d}, m={m}", "t_value(x)", setup)
    yield Job("t_value of a DigitalNet", "t_value(x)", f"{_WARM}; x = nnld.sobol_net(6, 3)")
    for base, d, m in cases.FAURE_NETS:
        setup = _given(faure_net(base, d, m).matrices, folder)
        yield Job(f"t_value, Faure, base {base}, d={d}, m={m}", f"t_value(x, {base})", setup)
    for base, d, m in cases.RANDOM_NETS:
        setup = _given(np.random.default_rng(0).integers(base, size=(d, m, m)), folder)
        yield Job(f"t_value, random, base {base}, d={d}, m={m}", f"t_value(x, {base})", setup)


def _projections(_folder: Path) -> Iterator[Job]:
    for d, order in (100, 2), (20, 3):
        setup = f"{_WARM}; x = nnld.sobol_net(20, {d})"
        call = f"projection_t_values(x, {order}, workers=1)"
        yield Job(f"t of all projections, d={d}, order {order}", call, setup, "result.t.sum()")
        call = f"worst_projections(x, {order})"
        answer = "[(worst.axes, worst.t) for worst in result]"
        yield Job(f"the worst projections, d={d}, order {order}", call, setup, answer)


def _readers(folder: Path) -> Iterator[Job]:
    files = {
        "16 rows of decimals": "few.csv",
        "10^5 rows of two 17-digit decimals": "many.csv",
        "10^6 rows of two 17-digit decimals": "most.csv",
        "10^5 rows of two floats in NumPy's format": "many.npy",
        "16 rows of fractions": "few.txt",
        "3^10 rows of two fractions": "many.txt",
        "10^4 rows of four fractions, in four bases": "mixed.txt",
        "a net with d=100, m=20": "sobol.dnet",
    }
    for name, n in ("few.csv", 16), ("many.csv", 10**5), ("most.csv", 10**6):
        np.savetxt(folder / name, random(n, 2), "%.17g", ",")
    np.save(folder / "many.npy", random(10**5, 2))
    _write_fractions(folder / "few.txt", 16, [16, 27])
    _write_fractions(folder / "many.txt", 3**10, [3**10, 3**10])
    _write_fractions(folder / "mixed.txt", 10**4, [2**14, 3**9, 5**6, 7**5])
    write(folder / "sobol.dnet", sobol_net(20, 100))
    for what, name in files.items():
        if name.endswith(".dnet"):
            answer = "result.content.matrices.sum()"
        else:
            answer = "result.content.n, result.content.to_floats().sum()"
        yield Job(f"reading {what}", f"nnld.pointsets.read({name!r})", answer=answer)


def _write_fractions(path: Path, n: int, denominators: list[int]) -> None:
    numerators = np.random.default_rng(0).integers(denominators, size=(n, len(denominators)))
    common = np.gcd(numerators, denominators)
    terms = np.stack([numerators // common, denominators // common], axis=-1)
    np.savetxt(path, terms.reshape(n, -1), " ".join(["%d/%d"] * len(denominators)))


def _catalog(_folder: Path) -> Iterator[Job]:
    """A record may be improved, so only what is proved best is compared."""
    setup = "from nnld.catalogs import *"
    queries = {
        "Catalog().array(m=12, d=3)": "result.rho",
        "Catalog().array(m=60, d=7)": "result.rho",
        "Catalog().net(m=12, d=3)": "result.rho",
        "Catalog().net(m=30, d=6)": _NOTHING,
        "Catalog().star(n=50, d=3)": _NOTHING,
        "best_set(Catalog(), m=10, d=3, sign='npld')": _NOTHING,
        "select(Catalog(), family='any', d=3, t=2)": "[record.m for record in result]",
        "select(Catalog())": _NOTHING,
    }
    for query, answer in queries.items():
        yield Job(query, query, setup, answer)
    for query in "array(m=12, d=3)", "net(m=12, d=3)":
        program = f"import nnld; print(nnld.Catalog().{query}.rho)"
        yield Job(f"a new process for Catalog().{query}", f"python('-c', {program!r})")


def _commands(folder: Path) -> Iterator[Job]:
    """The wording of a command may change, so what is compared is one of its JSON keys."""
    first_use.write_inputs(folder)
    keys = {
        "--help": None,
        "catalog --help": None,
        "catalog show perm --m 12 --d 3": "rho",
        "catalog show nets --m 12 --d 3": "rho",
        "catalog show sets --m 10 --d 3 --sign npld": None,
        "catalog show star --n 50 --d 3": None,
        "catalog list": None,
        "catalog list --d 4 --min-rho 6 --fewest": None,
        "catalog list --grid --d 3..4 --m 7..8": None,
        "points nets --m 8 --d 3": None,
        "verify hammersley16.txt": "nnld",
        "discrepancy hammersley16.txt": "star_discrepancy",
        "tvalue sobol32x4.dnet": "t",
    }
    for line, key in keys.items():
        if key:
            call = f"command('{line} --json')"
            yield Job(f"nnld {line} --json", call, "import json", f"json.loads(result)[{key!r}]")
        else:
            yield Job(f"nnld {line}", f"command({line!r})", answer=_NOTHING)


def _first_use(folder: Path) -> Iterator[Job]:
    first_use.write_inputs(folder)
    for line in first_use.COMMANDS:
        yield Job(f"nnld {line}", f"first_command({line!r})", answer=_NOTHING)


TABLES: dict[str, Callable[[Path], Iterator[Job]]] = {
    "star": _star,
    "threads": _threads,
    "near-ties": _near_ties,
    "few-points": _few_points,
    "high": _high,
    "kinds": _kinds,
    "extremes": _extremes,
    "inputs": _inputs,
    "search": _search,
    "repair": _repair,
    "t-values": _t_values,
    "projections": _projections,
    "readers": _readers,
    "catalog": _catalog,
    "commands": _commands,
    "first-use": _first_use,
}
