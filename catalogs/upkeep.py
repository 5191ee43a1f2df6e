"""Working on a folder: `Catalog.add`, `merge`, `prune` and `check`, which have the contracts."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path

from ..common import CheckError, InputError, LongJobNotice, NnldError, Progress, counted
from .beliefs import Beliefs, adds_to, as_stored, combine, read_record
from .checking import (
    Checked,
    check_once,
    check_record,
    check_shape,
    rests_on_trust,
    seconds_to_check_once,
)
from .keys import Key, Kind
from .kinds import KINDS, Record
from .kinds.nets import (
    NetRecord,
    Prover,
    check_deeply,
    deep_seconds,
    pruned_net,
    stored_net,
    unfounded_claim,
)
from .storage import LOCK_SECONDS, LockError, files_in, locked, write_document

_LOCK = ".lock"
_SPARE = f"unmerged-{secrets.token_hex(4)}"  # this process needs no lock to write there

_FILE_SECONDS = 0.005  # to read a file, and to hold it against the others


def add(
    beliefs: Beliefs,
    offered: Record | Checked,
    workers: int | None,
    lock_seconds: float = LOCK_SECONDS,
) -> bool:
    """Verify a record, and store what is better in it. Return whether the folder changed."""
    if not isinstance(offered, Checked):
        offered = check_once(offered, workers, beliefs.shipped(offered.key))
    given = offered.record
    key = given.key
    new = as_stored(given)

    def improved() -> Record | None:
        old = beliefs.written(key)
        best = combine(beliefs.own(key), new)
        return None if old is not None and best == as_stored(old) else best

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

    def seconds_of(record: Record) -> float:
        own = beliefs.own_file(record.key)
        if own and not adds_to(own.record, as_stored(record)):
            return 0.0
        return seconds_to_check_once(record, beliefs.shipped(record.key))

    advice = "Ctrl-C keeps what has been taken, and the same command resumes"
    changed: list[Key] = []
    refused: list[NnldError] = []
    for path in _in_turn(files, seconds_of, "merge", advice, progress):
        try:
            record = read_record(path)
            check_shape(record)
            beliefs.require_unbeaten(record)
            is_news = adds_to(beliefs.own(record.key), as_stored(record))
            if is_news and add(beliefs, record, workers):
                changed.append(record.key)
        except CheckError as error:
            refused.append(CheckError(f"{path}: {error}"))
        except InputError as error:
            refused.append(error)
    if refused:
        rest = f"These were left out; the other records improved {counted(len(changed), 'cell')}."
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

    def seconds_of(record: Record) -> float:
        if not is_wanted(record.key):
            return 0.0
        seconds = KINDS[record.key.kind].check_seconds(record)
        if prover and isinstance(record, NetRecord):
            seconds += deep_seconds(record)
        return seconds

    advice = "--kind, --d and --max-m choose fewer records, and the largest take longest"
    passed = on_trust = skipped = 0
    failures: list[str] = []
    streamed: list[str] = []
    for path in _in_turn(files, seconds_of, "check", advice, progress):
        try:
            record = read_record(path, trusting=True)
            if is_wanted(record.key):
                check_record(record, workers=workers)
            else:
                check_shape(record)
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


def _in_turn(
    files: list[Path],
    seconds_of: Callable[[Record], float],
    job: str,
    advice: str,
    progress: Progress | None,
) -> Iterator[Path]:
    """Yield the files of a job. Say first if it is long, and report the share of its time done."""
    elapsed = list(accumulate(_FILE_SECONDS + _seconds_for(path, seconds_of) for path in files))
    if elapsed:
        LongJobNotice(f"on one core this {job}", advice).expect(elapsed[-1])
    for path, seconds in zip(files, elapsed, strict=True):
        yield path
        if progress:
            progress(seconds / elapsed[-1])


def _seconds_for(path: Path, seconds_of: Callable[[Record], float]) -> float:
    try:
        record = read_record(path, trusting=True)
        check_shape(record)
    except (CheckError, InputError):
        return 0.0  # the job itself will name the fault
    return seconds_of(record)
