"""What a new user waits for: whole processes, each with an empty cache of kernels."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from nnld.catalogs import Table
from nnld.common import CheckError
from nnld.pointsets import hammersley, sobol_net, write

from .rows import duration, verdict

_RUNS = 3
_UNIT = ["-c", "import numba, scipy.stats"]
_README = """
import nnld
points = nnld.hammersley(4)
nnld.is_nnld(points), nnld.star_discrepancy(points)
nnld.Catalog().array(m=9, d=3).to_floats()
"""
COMMANDS = {  # with the most units that each may take
    "verify hammersley16.txt": 1,
    "discrepancy random48x4.txt": 1,
    "tvalue sobol32x4.dnet": 1,
    "catalog show perm --m 3 --d 3 --base 3": 1,
    "discrepancy random1024x4.txt": 7,
    "repair random16x2.txt --sign nnld -o out.txt": 8,
}


def first_use_table() -> Table:
    """Small jobs from an empty cache, in units of the time that importing numba and SciPy takes."""
    jobs = {f"nnld {line}": (["-m", "nnld.cli", *line.split()], n) for line, n in COMMANDS.items()}
    jobs["the README's first Python lines"] = ["-c", _README], 1
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder)
        unit = _median_time(_UNIT, folder)
        rows = [["the unit", duration(unit), "1.0", ""]]
        for job, (arguments, most) in jobs.items():
            seconds = _median_time(arguments, folder)
            judged = verdict(most, seconds <= most * unit)
            rows.append([job, duration(seconds), f"{seconds / unit:.1f}", judged])
    return Table(["job", "time", "units", "target"], rows)


def write_inputs(folder: Path) -> None:
    """Write the files that `COMMANDS` name."""
    write(folder / "hammersley16.txt", hammersley(4))
    write(folder / "sobol32x4.dnet", sobol_net(5, 4))
    random = np.random.default_rng(0)
    for n, d in (16, 2), (48, 4), (1024, 4):
        np.savetxt(folder / f"random{n}x{d}.txt", random.random((n, d)), "%.6f")


def _median_time(arguments: list[str], folder: Path) -> float:
    times = []
    for _ in range(_RUNS):
        caches = dict.fromkeys(["NUMBA_CACHE_DIR", "NNLD_CACHE"], tempfile.mkdtemp(dir=folder))
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            env=os.environ | caches,
            capture_output=True,
            text=True,
            check=False,
        )
        times.append(time.perf_counter() - started)
        if done.returncode:
            raise CheckError(f"{' '.join(arguments)} failed: {done.stderr[-200:]}")
    return statistics.median(times)
