"""A catalog on disk: a file for each cell, in the user's folder and in the shipped one."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import cast, get_args

from msgspec.structs import replace

from ..common import (
    CheckError,
    InputError,
    NnldError,
    PathLike,
    Progress,
    callback,
    choice,
    flag,
    instance,
    integer,
    path_of,
    worker_count,
)
from ..verify import Claim, Step
from .checks import Checked, as_record, check_once, check_record, check_stream, rests_on_trust
from .combining import adds_to, as_stored, combine, net_rank
from .documents import write_document
from .knowledge import SHIPPED as SHIPPED
from .knowledge import Knowledge, files_of, read_record
from .records import (
    MAX_ARRAY_BASE,
    MAX_NET_M,
    ArrayRecord,
    CountRecord,
    Family,
    Key,
    Kind,
    NetRecord,
    Objective,
    Record,
    RhoBound,
    RuleRecord,
    SetRecord,
    Sign,
    array_key,
    claim_of,
    theorem_rho,
)

MAX_DERIVED_D = 8
"""Up to this dimension, and up to `MAX_NET_M`, every cell of nets has a record, stored or not."""

Prover = Callable[[Claim], Iterable[Step]]
"""Yields a refutation, node by node. It is not trusted: each node goes through the checker."""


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
    >>> Catalog().check(kind="count", max_m=3)
    CheckReport(passed=3, failures=[], on_trust=0, skipped=3, streamed=[])
    """

    passed: int
    failures: list[str]
    on_trust: int
    skipped: int
    streamed: list[str] = field(default_factory=list)


class Catalog:
    """The best known results. Queries see the better of `folder` and the shipped catalog.

    An answer rests only on records that are shipped or have been verified on this machine; a record
    from elsewhere is verified when it is first needed. One that is damaged or wrong is set aside
    with a `CatalogWarning`.

    Parameters
    ----------
    folder : path, optional
        Where results are written; by default $NNLD_CATALOG, or else ``./nnld-catalog``. It is
        made on the first write.
    shipped : bool
        Whether queries include the shipped catalog, and cells of nets that have no file.

    Examples
    --------
    >>> Catalog().net(m=8, d=3).rho
    6
    """

    def __init__(self, folder: PathLike | None = None, *, shipped: bool = True) -> None:
        if folder is None or (isinstance(folder, str) and not folder):
            folder = os.environ.get("NNLD_CATALOG") or "nnld-catalog"
        self.folder, self._shipped = path_of("folder", folder), flag("shipped", shipped)
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: a catalog is a folder, but this is a file")
        self._known = Knowledge(self.folder, self._shipped)

    def __repr__(self) -> str:
        return f"Catalog({str(self.folder)!r}, shipped={self._shipped})"

    def get(self, key: Key) -> Record | None:
        """Return the best record of a cell, and insist that the cell's own file is readable.

        Parameters
        ----------
        key : Key
            The cell.

        Returns
        -------
        Record or None
            None if nothing is known.

        Raises
        ------
        InputError
            If the file of this cell in `folder` is damaged, so that `add` could not update it.
        """
        kind, d, m, variant = instance("key", key, Key)
        key = Key(choice("kind", kind, Kind), _size("d", d), _size("m", m), str(variant))
        self._read_own(key)
        return self._best(key)

    def array(
        self, m: int, d: int, objective: Objective = "spectrum", *, base: int = 2
    ) -> ArrayRecord | None:
        """Return the best stored permutation array. `best_array` serves any size.

        Parameters
        ----------
        m, d : int
            The numbers of rows and of columns.
        objective : {"spectrum", "bias", "star"}
            What is least among the arrays of largest rho.
        base : int
            The base of the bias and of D*.

        Returns
        -------
        ArrayRecord or None
            None if there is none.
        """
        objective = choice("objective", objective, Objective)
        base = integer("base", base, least=2, most=MAX_ARRAY_BASE)
        key = array_key(_size("m", m), _size("d", d), objective, base)
        return cast(ArrayRecord | None, self._best(key))

    def net(self, m: int, d: int, *, nonsingular: bool = False) -> NetRecord | None:
        """Return the best known NNLD digital net in base 2, with the upper bound on its rho.

        Parameters
        ----------
        m, d : int
            The net has 2^m points in d dimensions.
        nonsingular : bool
            Whether all matrices must be nonsingular.

        Returns
        -------
        NetRecord or None
            Stored, or derived from other cells. Never None for m <= 32 and d <= 8, if the shipped
            catalog is included.
        """
        family = "nonsingular" if flag("nonsingular", nonsingular) else "any"
        return cast(NetRecord | None, self._best(Key("nets", _size("d", d), _size("m", m), family)))

    def count(self, m: int) -> CountRecord | None:
        """Return the stored count of two-dimensional NNLD nets.

        Parameters
        ----------
        m : int
            The size of the matrices.

        Returns
        -------
        CountRecord or None
            None if there is none.
        """
        return cast(CountRecord | None, self._best(Key("count", 2, _size("m", m))))

    def rule(self, m: int, d: int) -> RuleRecord | None:
        """Return the best stored rule for the face bracket.

        Parameters
        ----------
        m, d : int
            The rule has 2^m points in d dimensions.

        Returns
        -------
        RuleRecord or None
            None if there is none.
        """
        return cast(RuleRecord | None, self._best(Key("rule", _size("d", d), _size("m", m))))

    def searched_set(self, m: int, d: int, sign: Sign) -> SetRecord | None:
        """Return the best stored one-sided set. `best_set` also knows nets and products.

        Parameters
        ----------
        m, d : int
            The set has 2^m points in d dimensions.
        sign : {"nnld", "npld"}
            "npld" is closed NPLD.

        Returns
        -------
        SetRecord or None
            None if there is none.
        """
        key = Key("sets", _size("d", d), _size("m", m), choice("sign", sign, Sign))
        return cast(SetRecord | None, self._best(key))

    def cells(self, kind: Kind | None = None) -> list[Key]:
        """Return the cells that have a record, stored or derived.

        Parameters
        ----------
        kind : {"perm", "nets", "count", "rule", "sets"}, optional
            Only cells of this kind.

        Returns
        -------
        list of Key
            In their order.
        """
        keys = self._known.stored_keys(_kind_or_none(kind))
        if self._shipped and kind in (None, "nets"):
            sizes = product(range(1, MAX_DERIVED_D + 1), range(1, MAX_NET_M + 1), get_args(Family))
            keys |= {Key("nets", d, m, family) for d, m, family in sizes}
        return sorted(keys)

    def records(self, kind: Kind | None = None) -> list[Record]:
        """Return the best record of every cell.

        Parameters
        ----------
        kind : {"perm", "nets", "count", "rule", "sets"}, optional
            Only records of this kind.

        Returns
        -------
        list of Record
            In the order of `cells`.
        """
        return records_of(self, self.cells(kind))

    def _best(self, key: Key) -> Record | None:
        if key.kind != "nets" or key.variant not in get_args(Family):
            return self._known.stored(key)
        is_derived = self._shipped and key.m <= MAX_NET_M and key.d <= MAX_DERIVED_D
        return self._known.net(key) if is_derived or self._known.stored(key) else None

    def _read_own(self, key: Key) -> Record | None:
        path = self.folder / key.path
        return read_record(path) if path.exists() else None

    def add(self, record: Record | Checked, *, workers: int | None = None) -> bool:
        """Verify a record, and store what is better in it than in `folder`.

        Parameters
        ----------
        record : Record or Checked
            Of any kind.
        workers : int, optional
            The cores to verify with, by default all.

        Returns
        -------
        bool
            Whether `folder` changed.

        Raises
        ------
        CheckError
            If the record is wrong, or if a known witness, shipped or derived, beats its bound.
        InputError
            If the file of its cell is damaged. It is never overwritten.
        """
        given = record.record if isinstance(record, Checked) else as_record("record", record)
        new, workers = as_stored(given), worker_count(workers)

        def improved() -> Record | None:
            old = self._read_own(new.key)
            best = combine(self._known.own(new.key), new)
            return None if old is not None and best == as_stored(old) else best

        if not isinstance(record, Checked):
            check_once(given, workers, self._known.shipped(new.key))
        self._require_agreement(new)
        if improved() is None:  # asked before the lock too, as the old record may need verifying
            return False
        with self._lock():
            if best := improved():
                write_document(self.folder / new.key.path, best)
        return best is not None

    def _require_agreement(self, record: Record) -> None:
        if objection := self._known.objection(as_stored(record)):
            raise CheckError(f"{record.key}: {objection}")

    @contextmanager
    def _lock(self) -> Iterator[None]:
        from filelock import FileLock

        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder / ".lock"):
            yield

    def merge(
        self, other: PathLike, *, workers: int | None = None, progress: Progress | None = None
    ) -> list[Key]:
        """Take what is better in another catalog, verifying each record that is taken.

        Parameters
        ----------
        other : path
            A catalog folder.
        workers : int, optional
            The cores to verify with, by default all.
        progress : callable, optional
            Called with the share of the records that are done.

        Returns
        -------
        list of Key
            The cells that changed.

        Raises
        ------
        CheckError, InputError
            At the end, naming each record that is wrong or damaged. All others have been taken.
        """
        files, workers = files_of(path_of("other", other)), worker_count(workers)
        progress = callback("progress", progress)
        if not files:
            raise InputError(f"{other}: there is no catalog record here")
        changed: list[Key] = []
        refused: list[NnldError] = []
        for done, path in enumerate(files, 1):
            try:
                record = read_record(path)
                self._require_agreement(record)
                is_news = adds_to(self._known.own(record.key), as_stored(record))
                if is_news and self.add(record, workers=workers):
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

    def check(
        self,
        *,
        kind: Kind | None = None,
        max_m: int | None = None,
        d: int | None = None,
        m: int | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
        prover: Prover | None = None,
    ) -> CheckReport:
        """Recompute every stored record, and compare its bounds with all else that is known.

        Parameters
        ----------
        kind : {"perm", "nets", "count", "rule", "sets"}, optional
            Only records of this kind.
        max_m : int, optional
            Skip larger records, which take longest.
        d, m : int, optional
            Skip the records of other sizes.
        workers : int, optional
            The cores to use, by default all.
        progress : callable, optional
            Called with the share of the records that are done.
        prover : callable, optional
            With `nnld.search.refutation_steps` the check is deep: a bound on rho whose refutation
            is too large to store is proved again, and streamed through the checker. A record in
            `folder` then notes that it passed.

        Returns
        -------
        CheckReport
            A wrong record is one of its `failures`, and no error.
        """
        kind, workers = _kind_or_none(kind), worker_count(workers)
        max_m = None if max_m is None else integer("max_m", max_m, least=0)
        d, m = (None if size is None else _size(name, size) for name, size in (("d", d), ("m", m)))
        progress, prover = callback("progress", progress), callback("prover", prover)
        files = [path for folder in self._known.folders for path in files_of(folder, kind)]
        passed, on_trust, skipped = 0, 0, 0
        failures: list[str] = []
        streamed: list[str] = []
        for done, path in enumerate(files, 1):
            try:
                record = read_record(path, trusting=True)  # a wrong figure says more than a digest
                is_wanted = max_m is None or record.m <= max_m
                is_wanted &= d in (None, record.key.d) and m in (None, record.m)
                if is_wanted:
                    check_record(record, workers=workers)
                read_record(path)
                self._require_agreement(record)
                if not is_wanted:
                    skipped += 1
                    continue
                if prover and isinstance(record, NetRecord):
                    streamed += map(str, self._stream(path, as_stored(record), prover))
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

    def _stream(self, path: Path, record: NetRecord, prover: Prover) -> Iterator[Claim]:
        """Prove the tightest reported bound of a record, unless it follows from other cells."""
        key = record.key
        for bound in record.reported[:1]:
            if self._known.net(key, without=path).rho_upper > bound.rho:
                claim = claim_of(key, bound.rho)
                check_stream(claim, prover(claim))
                if path == self.folder / key.path:
                    passed = replace(bound, evidence="streamed refutation")
                    self.add(Checked(replace(record, reported=(passed,))))
                yield claim

    def prune(self) -> list[Key]:
        """Remove from `folder` the beaten bounds, and the nets and bounds that the rules give.

        No cell has a worse rho, bias or bound afterwards, and a stored refutation gives way only to
        another or to a theorem. A file that is damaged or wrong is left as it is.

        Returns
        -------
        list of Key
            The cells whose files were changed or removed.
        """
        changed = []
        for key in sorted(Knowledge(self.folder, shipped=False).stored_keys(None), reverse=True):
            if key.kind not in ("perm", "nets") or self._known.own(key) is None:
                continue
            path = self.folder / key.path
            with self._lock():
                kept = self._known.own(key)
                if isinstance(kept, NetRecord):
                    kept = self._beyond_the_rules(kept, path)
                if kept is None:
                    path.unlink()
                elif kept != read_record(path):
                    write_document(path, kept)
                else:
                    continue
            changed.append(key)
        return sorted(changed)

    def _beyond_the_rules(self, record: NetRecord, path: Path) -> NetRecord | None:
        """Return a record without the bounds that other cells give; None if they give all of it."""
        key, derived = record.key, self._known.net(record.key, without=path)
        reported = tuple(bound for bound in record.reported if bound.rho < derived.rho_upper)
        record = replace(record, reported=reported)
        if self._known.follows_from_stored_proofs(key, record.bound.rho, without=path):
            if not reported and net_rank(derived)[:2] <= net_rank(record)[:2]:
                return None
            return replace(record, bound=RhoBound(theorem_rho(key), "theorem", record.origin))
        return record


def records_of(catalog: Catalog, keys: Iterable[Key]) -> list[Record]:
    """Return the best records of those cells that have one, looking through the folders once."""
    with catalog._known.at_rest():
        return [record for record in map(catalog._best, keys) if record is not None]


def derived_net(catalog: Catalog, key: Key) -> NetRecord:
    """Return what the stored cells and the rules give for a cell of nets of any size."""
    return catalog._known.net(key)


def _size(name: str, value: int) -> int:
    return integer(name, value, most=10**9)


def _kind_or_none(kind: Kind | None) -> Kind | None:
    return None if kind is None else choice("kind", kind, Kind)
