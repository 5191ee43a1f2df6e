"""A catalog on disk: a file for each cell, in the user's folder and in the shipped one."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import cast, get_args

from ..common import CheckError, InputError, PathLike, brief, integer
from .checks import Checked, check_record, rests_on_trust
from .combining import combine
from .documents import read_document, write_document
from .records import ArrayRecord, CountRecord, Key, Kind, NetRecord, Objective, Record, RuleRecord

SHIPPED = Path(__file__).parent / "data"


@dataclass(frozen=True)
class CheckReport:
    """The outcome of `Catalog.check`."""

    passed: int
    failures: list[str]
    on_trust: int  # of those passed, the records with a bound that cannot be recomputed
    skipped: int


class Catalog:
    """The best known results. Queries see the better of `folder` and the shipped catalog.

    Parameters
    ----------
    folder : path, optional
        Where results are written; by default $NNLD_CATALOG, or else ``./nnld-catalog``. It is
        made on the first write.
    shipped : bool
        Whether queries include the shipped catalog.

    Examples
    --------
    >>> Catalog().net(m=8, d=3).rho
    6
    """

    def __init__(self, folder: PathLike | None = None, *, shipped: bool = True) -> None:
        self.folder = Path(folder or os.environ.get("NNLD_CATALOG") or "nnld-catalog")
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: a catalog is a folder, but this is a file")
        is_shipped = self.folder.resolve() == SHIPPED.resolve()
        self._folders = [SHIPPED] * (shipped and not is_shipped) + [self.folder]

    def __repr__(self) -> str:
        return f"Catalog({str(self.folder)!r}, shipped={len(self._folders) > 1})"

    def get(self, key: Key) -> Record | None:
        """Return the best record of a cell, if there is one."""
        best = None
        for folder in self._folders:
            if (folder / key.path).exists():
                best = combine(best, _read(folder / key.path))
        return best

    def array(self, m: int, d: int, objective: Objective = "spectrum") -> ArrayRecord | None:
        """Return the best stored permutation array."""
        if objective not in get_args(Objective):
            raise InputError(f"objective must be spectrum, bias or star, not {brief(objective)}")
        return cast(ArrayRecord | None, self._cell("perm", d, m, objective))

    def net(self, m: int, d: int, *, nonsingular: bool = False) -> NetRecord | None:
        """Return the best stored NNLD net in base 2, with the upper bound on its rho."""
        family = "nonsingular" if nonsingular else "any"
        return cast(NetRecord | None, self._cell("nets", d, m, family))

    def count(self, m: int) -> CountRecord | None:
        """Return the stored count of two-dimensional NNLD nets."""
        return cast(CountRecord | None, self._cell("count", 2, m))

    def rule(self, m: int, d: int) -> RuleRecord | None:
        """Return the best stored rule of 2^m points for the face bracket."""
        return cast(RuleRecord | None, self._cell("rule", d, m))

    def _cell(self, kind: Kind, d: int, m: int, variant: str = "") -> Record | None:
        return self.get(
            Key(kind, integer("d", d, most=10**9), integer("m", m, most=10**9), variant)
        )

    def records(self, kind: Kind | None = None) -> list[Record]:
        """Return the best record of every cell, in the order of the keys."""
        best: dict[Key, Record] = {}
        for record in map(_read, self._files(kind)):
            best[record.key] = combine(best.get(record.key), record)
        return [best[key] for key in sorted(best)]

    def _files(self, kind: Kind | None = None) -> list[Path]:
        if kind not in (None, *get_args(Kind)):
            raise InputError(f"kind must be one of {get_args(Kind)}, not {brief(kind)}")
        kinds = [kind] if kind else get_args(Kind)
        found = (path for f in self._folders for k in kinds for path in (f / k).glob("*.json"))
        # Hidden files are not ours: macOS, for one, writes "._name" beside copied files.
        return sorted(path for path in found if not path.name.startswith("."))

    def add(self, record: Record | Checked, *, workers: int | None = None) -> bool:
        """Verify a record and store what is better in it; return whether `folder` changed."""
        from filelock import FileLock

        new = record.record if isinstance(record, Checked) else record
        path = self.folder / new.key.path

        def improved() -> Record | None:
            old = _read(path) if path.exists() else None
            best = combine(old, new)
            return None if best == old else best

        if not isinstance(record, Checked):
            if improved() is None:
                return False
            check_record(new, workers=workers)
        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder / ".lock"):
            if best := improved():
                write_document(path, best)
        return best is not None

    def merge(
        self,
        other: PathLike,
        *,
        workers: int | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> list[Key]:
        """Take what is better in another catalog folder, verifying it; return the cells changed.

        Stops with an error at a record that is damaged or wrong; what was taken until then stays.
        """
        records = Catalog(other, shipped=False).records()
        if not records:
            raise InputError(f"{other}: there is no catalog record here")
        changed = []
        for done, record in enumerate(records, 1):
            try:
                changed += [record.key] * self.add(record, workers=workers)
            except CheckError as error:
                raise CheckError(f"{Path(other) / record.key.path}: {error}") from None
            if progress:
                progress(done / len(records))
        return changed

    def check(
        self,
        *,
        kind: Kind | None = None,
        max_m: int | None = None,
        workers: int | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> CheckReport:
        """Recompute every record, or those of one kind or with m up to `max_m`."""
        passed, failures, skipped, files = [], [], 0, self._files(kind)
        for done, path in enumerate(files, 1):
            try:
                record = _read(path, trusting=True)  # a wrong figure says more than a wrong digest
                is_wanted = max_m is None or record.m <= max_m
                if is_wanted:
                    check_record(record, workers=workers)
                _read(path)
                self.get(record.key)  # the folders must not contradict each other
                passed += [record] * is_wanted
                skipped += not is_wanted
            except CheckError as error:
                failures.append(f"{path}: {error}")
            except InputError as error:
                failures.append(str(error))
            if progress:
                progress(done / len(files))
        return CheckReport(len(passed), failures, sum(map(rests_on_trust, passed)), skipped)


def _read(path: Path, *, trusting: bool = False) -> Record:
    record: Record = read_document(path, Record, trusting=trusting)
    if path.parts[-2:] != record.key.path.parts:
        raise InputError(f"{path}: holds the cell {record.key}, whose file is {record.key.path}")
    return record
