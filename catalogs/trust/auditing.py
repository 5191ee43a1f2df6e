"""`Catalog.check`: judging every claim of every file, also those that queries ignore."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...common import CheckError, InputError, Progress
from ..base import Checked, Key, Kind, Prover
from ..kinds import KINDS, Record
from ..storage import files_in, read_record
from .beliefs import Beliefs
from .checks import check_record, rests_on_trust
from .combining import as_stored
from .updating import add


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
            record = read_record(path, Record, trusting=True)
            if is_wanted(record.key):
                check_record(record, workers=workers)
            read_record(path, Record)  # the digest comes second, as a wrong figure says more
            _compare_with_other_cells(beliefs, record)
            if not is_wanted(record.key):
                skipped += 1
                continue
            if prover and KINDS[record.key.kind].deep_evidence:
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
    fault = KINDS[record.key.kind].unfounded(record, beliefs)
    if fault:
        raise CheckError(f"{record.key}: {fault}")


def _check_deeply(beliefs: Beliefs, path: Path, record: Record, prover: Prover) -> Iterator[str]:
    proved = KINDS[record.key.kind].check_deeply(as_stored(record), path, beliefs, prover)
    for claim, noted in proved:
        if path == beliefs.folder / record.key.path:
            add(beliefs, Checked(noted), workers=None)
        yield str(claim)
