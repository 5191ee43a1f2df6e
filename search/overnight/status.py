"""What a run is doing, in a file that other terminals and later runs can read.

Each run keeps one file in ``checkpoints/runs``, and holds a lock beside it for as long as it lives.
"""

from __future__ import annotations

import secrets
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Literal

import msgspec
from msgspec.structs import replace

from ...catalogs import (
    Catalog,
    Key,
    Kind,
    LockError,
    has_locks,
    locked,
    read_document,
    write_document,
)
from ...common import instance
from ..jobs import Pace
from .priorities import Recent

RunState = Literal["running", "finished", "stopped", "failed", "killed"]
CellState = Literal["running", "open", "settled", "failed"]

_SILENT_SECONDS = 120.0  # after which a run whose lock cannot be tried counts as killed
_BEHIND = ".behind.json"  # ends the name of a run that ended in order, but could not say so


class CellStatus(msgspec.Struct, frozen=True):
    """Where one cell stands. `RunStatus` describes the fields."""

    kind: Kind
    d: int
    m: int
    variant: str
    state: CellState
    standing: str
    improved: bool
    workers: int
    seconds: float
    total_seconds: float
    estimated_share_done: float | None
    cause: str | None
    estimated_seconds_left: float | None = None
    ruled_out: str | None = None
    gain: float | None = None
    last_gain: float | None = None
    recent: Recent = Recent()
    pace: Pace = Pace()

    @property
    def key(self) -> Key:
        """The name of the cell."""
        return Key(self.kind, self.d, self.m, self.variant)


class RunStatus(msgspec.Struct, frozen=True):
    """A run at one moment, as `read_status` returns it and `run_overnight` shows it to `watch`.

    Attributes
    ----------
    state : {"running", "finished", "stopped", "failed", "killed"}
        "stopped" is by Ctrl-C or SIGTERM; "killed" is any end that left no last word.
    host : str
        The machine of the run.
    started, updated : float
        When the run began, and the moment that is described, as by `time.time`.
    until : float or None
        When its time is up, if ever.
    workers : int
        How many tasks its fit workers can run at once.
    tasks : int
        How many tasks have brought a result.
    cells : list
        The cells that were open at the start. Each has its `key`; its `state`, which is "running",
        "open", "settled" or "failed"; its bounds in words as `standing`; whether it has
        `improved`; the `workers` on it now; the `seconds` that workers spent on it in this run,
        and the `total_seconds` of all runs; and the `cause` if it failed. An exhaustive search
        has the `estimated_share_done`, the `estimated_seconds_left` on one core, and what it has
        `ruled_out`. Any other has its `gain` in this run, as a share of its score. `last_gain` is
        when the cell last improved. `recent` and `pace` are what the next run goes on from.
    left_out : dict
        For each worker that was left out, the cause.
    error : str or None
        Why the run failed, if it did.
    seconds : float or None
        For how long it has run, without any time for which the machine slept.
    seed : int or None
        From which the seeds of its rounds are made.
    compiling : bool
        Whether a worker is compiling or loading kernels, for which the run is given more time.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from nnld.search import Plan, run_overnight
    >>> with TemporaryDirectory() as folder:
    ...     catalog = Catalog(folder, shipped=False)
    ...     _ = run_overnight(Plan(count=[{"m": 3}]), time_limit=0, catalog=catalog, workers=1)
    ...     [status] = read_status(catalog)
    >>> status.state, [(str(cell.key), cell.state) for cell in status.cells]
    ('failed', [('count d=2 m=3', 'open')])
    """

    state: RunState
    host: str
    started: float
    updated: float
    until: float | None
    workers: int
    tasks: int
    cells: list[CellStatus]
    left_out: dict[str, str]
    error: str | None
    seconds: float | None = None
    seed: int | None = None
    compiling: bool = False


class StatusFile:
    """The file of a new run. The run counts as alive until `close`, or the end of its process."""

    def __init__(self, catalog: Catalog, log: Callable[[str], None] = print) -> None:
        name = f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(4)}.json"
        self._path = _folder(catalog) / name
        self._log = log
        self._is_behind = False
        self._lock = ExitStack()
        self._lock.enter_context(locked(self._path.with_suffix(".lock")))

    def write(self, status: RunStatus) -> None:
        """Replace what the file says. A failure is no reason to stop working."""
        was_behind, self._is_behind = self._is_behind, False
        try:
            write_document(self._path, status)
        except OSError as error:
            self._is_behind = True
            if not was_behind:
                self._log(f"{self._path}: {error.strerror}; nnld status will lag behind")

    def close(self) -> None:
        """Let the run count as ended."""
        if self._is_behind:  # a new name needs no room on the disk
            with suppress(OSError):
                self._path.rename(self._path.with_suffix(_BEHIND))
        self._lock.close()
        with suppress(OSError):
            self._path.with_suffix(".lock").unlink()


def read_status(catalog: Catalog | None = None) -> list[RunStatus]:
    """Return the status of each run that is active on a catalog, or else of the last one.

    Parameters
    ----------
    catalog : Catalog, optional
        By default ``Catalog()``.

    Returns
    -------
    list of RunStatus
        The newest first. It is empty if there has been no run.

    Raises
    ------
    InputError
        If the file of a run is damaged.

    Examples
    --------
    >>> read_status(Catalog("a-new-folder"))
    []
    """
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    runs = sorted(map(_as_it_is_now, _paths(catalog)), key=lambda run: run.started, reverse=True)
    active = [run for run in runs if run.state == "running"]
    return active or sorted(runs, key=lambda run: run.updated)[-1:]


def history(catalog: Catalog) -> dict[Key, CellStatus]:
    """Return the last status of each cell, with the `total_seconds` of all runs so far."""
    runs: list[RunStatus] = [read_document(path, RunStatus) for path in _paths(catalog)]
    cells: dict[Key, CellStatus] = {}
    for run in sorted(runs, key=lambda run: run.updated):
        for cell in run.cells:
            earlier = cells[cell.key].total_seconds if cell.key in cells else 0.0
            cells[cell.key] = replace(cell, total_seconds=earlier + cell.seconds)
    return cells


def _folder(catalog: Catalog) -> Path:
    return catalog.folder / "checkpoints" / "runs"


def _paths(catalog: Catalog) -> list[Path]:
    return list(_folder(catalog).glob("[!.]*.json"))


def _as_it_is_now(path: Path) -> RunStatus:
    status: RunStatus = read_document(path, RunStatus)
    if status.state == "running" and path.name.endswith(_BEHIND):
        return ended(status, "failed", "it could not write its last status; is the disk full?")
    if status.state != "running" or _is_alive(status, path.with_suffix(".lock")):
        return status
    status = read_document(path, RunStatus)  # it may have ended in order just now
    return ended(status, "killed") if status.state == "running" else status


def ended(status: RunStatus, state: RunState, error: str | None = None) -> RunStatus:
    """Return the status of a run that has come to this end, and so has no more workers."""
    cells = [
        replace(cell, workers=0, state="open" if cell.state == "running" else cell.state)
        for cell in status.cells
    ]
    return replace(status, state=state, error=error, workers=0, cells=cells)


def _is_alive(status: RunStatus, lock: Path) -> bool:
    if status.host == socket.gethostname() and has_locks():  # locks need not reach other machines
        try:
            with locked(lock, seconds=0.2):
                return False
        except LockError:
            return True
        except OSError:
            pass  # the folder is someone else's
    return time.time() - status.updated < _SILENT_SECONDS
