"""What a run is doing, in a file that other terminals and later runs can read.

Each run keeps one file in ``checkpoints/runs``, and holds a lock beside it for as long as it lives.
"""

from __future__ import annotations

import secrets
import socket
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Literal

import msgspec
from msgspec.structs import replace

from ...catalogs import Catalog, Key, Kind, read_document, write_document
from ...common import instance

RunState = Literal["running", "finished", "stopped", "failed", "killed"]
CellState = Literal["running", "open", "settled", "failed"]

_SILENT_SECONDS = 120.0  # after which a run whose lock cannot be tried counts as killed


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
        and the `total_seconds` of all runs; for an exhaustive search the `estimated_share_done`,
        else None; and the `cause` if it failed.
    left_out : dict
        For each worker that was left out, the cause.
    error : str or None
        Why the run failed, if it did.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from nnld.search import Plan, run_overnight
    >>> with TemporaryDirectory() as folder:
    ...     catalog = Catalog(folder, shipped=False)
    ...     _ = run_overnight(Plan(count=[{"m": 3}]), time_limit=0, catalog=catalog, workers=1)
    ...     [status] = read_status(catalog)
    >>> status.state, [(str(cell.key), cell.state) for cell in status.cells]
    ('finished', [('count d=2 m=3', 'open')])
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


class StatusFile:
    """The file of a new run. The run counts as alive until `close`, or the end of its process."""

    def __init__(self, catalog: Catalog) -> None:
        from filelock import FileLock

        name = f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(4)}.json"
        self._path = _folder(catalog) / name
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = FileLock(self._path.with_suffix(".lock"))
        self._lock.acquire()

    def write(self, status: RunStatus) -> None:
        """Replace what the file says."""
        write_document(self._path, status)

    def close(self) -> None:
        """Let the run count as ended."""
        self._lock.release()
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


def seconds_by_cell(catalog: Catalog) -> dict[Key, float]:
    """Return the time that workers have spent on each cell, in all runs so far."""
    seconds: dict[Key, float] = defaultdict(float)
    for path in _paths(catalog):
        for cell in read_document(path, RunStatus).cells:
            seconds[cell.key] += cell.seconds
    return seconds


def _folder(catalog: Catalog) -> Path:
    return catalog.folder / "checkpoints" / "runs"


def _paths(catalog: Catalog) -> list[Path]:
    return list(_folder(catalog).glob("[!.]*.json"))


def _as_it_is_now(path: Path) -> RunStatus:
    status: RunStatus = read_document(path, RunStatus)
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
    from filelock import FileLock, Timeout

    if status.host == socket.gethostname():  # locks need not reach across machines
        try:
            with FileLock(lock, timeout=0.2):
                return False
        except Timeout:
            return True
        except OSError:
            pass  # the folder is someone else's
    return time.time() - status.updated < _SILENT_SECONDS
