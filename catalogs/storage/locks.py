"""Locks on files, with a limit to the wait."""

from __future__ import annotations

import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...common import InputError

LOCK_SECONDS = 30.0
"""How long a writer waits by default. Another one holds the lock for milliseconds."""

_SILENT_SECONDS = 1.0  # of waiting, after which the user is told


class LockError(InputError):
    """A lock is held for too long, or the file system has none."""


def has_locks() -> bool:
    """Return whether locks are in use: the user may have turned them off."""
    return os.environ.get("NNLD_LOCKS") != "off"


@contextmanager
def locked(path: Path, seconds: float = LOCK_SECONDS) -> Iterator[None]:
    """Hold the lock `path`, and make its folder if need be; raise `LockError` after `seconds`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        if has_locks() and not _acquire(held, path, min(seconds, _SILENT_SECONDS)):
            _require_locks(path.parent)
            if seconds > _SILENT_SECONDS:
                logging.getLogger("nnld").warning(f"waiting up to {seconds:.0f} s for {path}")
            if not _acquire(held, path, max(seconds - _SILENT_SECONDS, 0)):
                raise LockError(f"{path}: another process holds this lock, and may have hung")
        yield


def _acquire(held: ExitStack, path: Path, seconds: float) -> bool:
    from filelock import FileLock, Timeout

    try:
        held.enter_context(FileLock(path, timeout=seconds))
    except (Timeout, NotImplementedError):
        return False
    except OSError as error:
        if error.filename:  # the file could not be opened, which is no fault of its lock
            raise
        return False
    return True


def _require_locks(folder: Path) -> None:
    """Try a lock that nobody can hold. Some versions of filelock take ENOLCK for a held lock."""
    probe = folder / f".{secrets.token_hex(8)}.lock"
    with ExitStack() as held:
        works = _acquire(held, probe, 0)
    with suppress(OSError):
        probe.unlink()
    if not works:
        raise LockError(
            f"{folder}: this file system has no locks; give --catalog a folder on a local disk, "
            "or set NNLD_LOCKS=off if only one process writes here at a time"
        )
