"""Changing a folder: `Catalog.add`, `merge` and `prune`, which have the contracts."""

from __future__ import annotations

import secrets
from contextlib import suppress
from pathlib import Path

from ...common import CheckError, InputError, NnldError, Progress
from ..base import Checked, Key
from ..kinds import KINDS, Record
from ..storage import LOCK_SECONDS, LockError, files_in, locked, read_record, write_document
from .beliefs import Beliefs
from .checks import check_once
from .combining import adds_to, as_stored, combine

_LOCK = ".lock"
_SPARE = f"unmerged-{secrets.token_hex(4)}"  # this process needs no lock to write there


def add(
    beliefs: Beliefs,
    offered: Record | Checked,
    workers: int | None,
    lock_seconds: float = LOCK_SECONDS,
) -> bool:
    """Verify a record, and store what is better in it. Return whether the folder changed."""
    given = offered.record if isinstance(offered, Checked) else offered
    new, key = as_stored(given), given.key

    def improved() -> Record | None:
        old = beliefs.written(key)
        best = combine(beliefs.own(key), new)
        return None if old is not None and best == as_stored(old) else best

    if not isinstance(offered, Checked):
        check_once(given, workers, beliefs.shipped(key))
    beliefs.require_unbeaten(given)
    spare = beliefs.folder / _SPARE
    best = improved()  # asked before the lock too, as the old record may need verifying
    if best is not None:
        try:
            with locked(beliefs.folder / _LOCK, lock_seconds):
                best = improved()
                if best is not None:
                    write_document(beliefs.folder / key.path, best)
        except LockError as error:
            write_document(spare / key.path, new)
            raise LockError(
                f"{error}; what was found is kept for nnld catalog merge {spare} "
                f"--catalog {beliefs.folder}"
            ) from None
    with suppress(OSError):  # an earlier offer may have been kept there
        (spare / key.path).unlink()
        (spare / key.kind).rmdir()
        spare.rmdir()
    return best is not None


def merge(beliefs: Beliefs, other: Path, workers: int, progress: Progress | None) -> list[Key]:
    """Add each record of another folder that is news. Raise at the end if any was refused."""
    files = files_in(other)
    if not files:
        raise InputError(f"{other}: there is no catalog record here")
    changed: list[Key] = []
    refused: list[NnldError] = []
    for done, path in enumerate(files, 1):
        try:
            record = read_record(path, Record)
            beliefs.require_unbeaten(record)
            is_news = adds_to(beliefs.own(record.key), as_stored(record))
            if is_news and add(beliefs, record, workers):
                changed.append(record.key)
        except CheckError as error:
            refused.append(CheckError(f"{path}: {error}"))
        except InputError as error:
            refused.append(error)
        if progress:
            progress(done / len(files))
    if refused:
        rest = f"These were left out; the other records improved {len(changed)} cells."
        raise type(refused[0])("\n".join([*map(str, refused), rest]))
    return sorted(changed)


def prune(beliefs: Beliefs) -> list[Key]:
    """Remove beaten bounds, and what follows from other cells. Return the cells that changed."""
    changed = []
    # The largest go first, so that of two cells that give each other the smaller is kept.
    for key in reversed(Beliefs(beliefs.folder, shipped=False).cells(None)):
        kind, path = KINDS[key.kind], beliefs.folder / key.path
        if not kind.has_bounds or beliefs.own(key) is None:  # verifies, outside the lock
            continue
        with locked(beliefs.folder / _LOCK):
            kept = kind.pruned(beliefs.own(key), path, beliefs)
            if kept is None:
                path.unlink()
            elif kept != beliefs.written(key):
                write_document(path, kept)
            else:
                continue
        changed.append(key)
    return sorted(changed)
