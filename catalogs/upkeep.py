"""Working on a folder: `Catalog.add`, `merge`, `prune` and `check`, which have the contracts."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..common import CheckError, InputError, NnldError, Progress
from .beliefs import Beliefs, adds_to, as_stored, combine, read_record
from .checking import Checked, check_once, check_record, rests_on_trust
from .keys import Key, Kind
from .kinds import KINDS, Record
from .kinds.nets import NetRecord, Prover, check_deeply, pruned_net, stored_net, unfounded_claim
from .storage import LOCK_SECONDS, LockError, files_in, locked, write_document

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
            record = read_record(path)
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
        path = beliefs.folder / key.path
        if not KINDS[key.kind].has_bounds or beliefs.own(key) is None:  # verifies, outside the lock
            continue
        with locked(beliefs.folder / _LOCK):
            kept = beliefs.own(key)
            if kept is None:  # it has been moved or spoilt since
                continue
            if isinstance(kept, NetRecord):
                kept = pruned_net(kept, path, beliefs)
            if kept is None:
                path.unlink()
            elif kept != beliefs.written(key):
                write_document(path, kept)
            else:
                continue
        changed.append(key)
    return sorted(changed)


@dataclass(frozen=True)
class CheckReport:
    """The outcome of `Catalog.check`.

    Attributes
    ----------
    passed : int
        How many records passed.
    failures : list of str
        A line for each that did not, which names the file.
    on_trust : int
        How many of those that passed have a bound that this check did not recompute.
    skipped : int
        How many were not of the size asked for.
    streamed : list of str
        The claims whose refutations a deep check wrote and replayed.

    Examples
    --------
    >>> from nnld import Catalog
    >>> Catalog().check(kind="count", max_m=3)
    CheckReport(passed=3, failures=[], on_trust=0, skipped=3, streamed=[])
    """

    passed: int
    failures: list[str]
    on_trust: int
    skipped: int
    streamed: list[str] = field(default_factory=list)


def audit(
    beliefs: Beliefs,
    kind: Kind | None,
    is_wanted: Callable[[Key], bool],
    workers: int,
    progress: Progress | None,
    prover: Prover | None,
) -> CheckReport:
    """Recompute the wanted records, and hold all of them against what else is known."""
    files = [path for folder in beliefs.folders for path in files_in(folder, kind)]
    passed, on_trust, skipped = 0, 0, 0
    failures: list[str] = []
    streamed: list[str] = []
    for done, path in enumerate(files, 1):
        try:
            record = read_record(path, trusting=True)
            if is_wanted(record.key):
                check_record(record, workers=workers)
            read_record(path)  # the digest comes second, as a wrong figure says more
            _compare_with_other_cells(beliefs, record)
            if not is_wanted(record.key):
                skipped += 1
                continue
            if prover and isinstance(record, NetRecord):
                streamed += _check_deeply(beliefs, path, record, prover)
            elif rests_on_trust(record):
                on_trust += 1
            passed += 1
        except CheckError as error:
            failures.append(f"{path}: {error}")
        except InputError as error:
            failures.append(str(error))
        finally:
            if progress:
                progress(done / len(files))
    return CheckReport(passed, failures, on_trust, skipped, streamed)


def _compare_with_other_cells(beliefs: Beliefs, record: Record) -> None:
    beliefs.require_unbeaten(record)
    fault = unfounded_claim(record, beliefs) if isinstance(record, NetRecord) else None
    if fault:
        raise CheckError(f"{record.key}: {fault}")


def _check_deeply(beliefs: Beliefs, path: Path, record: NetRecord, prover: Prover) -> Iterator[str]:
    for claim, noted in check_deeply(stored_net(record), path, beliefs, prover):
        if path == beliefs.folder / record.key.path:
            add(beliefs, Checked(noted), workers=None)
        yield str(claim)
