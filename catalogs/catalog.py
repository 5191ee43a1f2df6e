"""`Catalog`: it checks its arguments, and asks `beliefs`, `upkeep` and the kinds."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import cast

from ..common import (
    MAX_BASE,
    InputError,
    LimitError,
    PathLike,
    Progress,
    callback,
    choice,
    flag,
    instance,
    integer,
    path_of,
    seconds,
    worker_count,
)
from . import upkeep
from .beliefs import Beliefs
from .checking import Checked, as_record
from .keys import Key, Kind
from .kinds import Record
from .kinds.count import CountRecord
from .kinds.nets import NetRecord, Prover
from .kinds.perm import ArrayRecord, Objective, best_known_array
from .kinds.rule import RuleRecord
from .kinds.sets import SetRecord
from .kinds.star import StarRecord
from .options import MAX_SIZE, require_applicable
from .record import SignLike, as_sign
from .storage import LOCK_SECONDS
from .upkeep import CheckReport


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
        self.folder = path_of("folder", folder)
        self._shipped = flag("shipped", shipped)
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: a catalog is a folder, but this is a file")
        self._beliefs = Beliefs(self.folder, self._shipped)

    def __repr__(self) -> str:
        return f"Catalog({str(self.folder)!r}, shipped={self._shipped})"

    def get(self, key: Key) -> Record | None:
        """Return the best record of a cell, if any. The cell's own file has to be readable.

        Parameters
        ----------
        key : Key
            The cell.

        Raises
        ------
        InputError
            If the file of this cell in `folder` is damaged, so that `add` could not update it.
        """
        kind, d, m, variant = instance("key", key, Key)
        key = Key(choice("kind", kind, Kind), _size("d", d), _size("m", m), str(variant))
        self._beliefs.written(key)
        return self._beliefs.best(key)

    def array(
        self, m: int, d: int, objective: Objective = "spectrum", *, base: int = 2
    ) -> ArrayRecord | None:
        """Return the best known permutation array. This is the usual call for one.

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
            The least spectrum is known for every size that an array can have, so with the shipped
            catalog that is always there. For another objective, None if no record is stored.

        See Also
        --------
        best_array : Also answers for a bias or D* that is not stored, with no proof.
        greedy_array : The bare array of least spectrum.
        nnld.search_array : Searches, for any objective.
        """
        objective = choice("objective", objective, Objective)
        base = integer("base", base, least=2, most=MAX_BASE)
        m, d = _size("m", m), _size("d", d)
        if self._shipped and objective == "spectrum":
            with suppress(LimitError):
                return best_known_array(m, d, objective, base, self._beliefs)[0]
        key = Key("perm", d, m, objective, base=base)
        return cast(ArrayRecord | None, self._beliefs.best(key))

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
        return cast(
            NetRecord | None, self._beliefs.best(Key("nets", _size("d", d), _size("m", m), family))
        )

    def count(self, m: int) -> CountRecord | None:
        """Return the stored count of two-dimensional NNLD nets, if there is one.

        Parameters
        ----------
        m : int
            The size of the matrices.
        """
        return cast(CountRecord | None, self._beliefs.best(Key("count", 2, _size("m", m))))

    def rule(self, m: int, d: int) -> RuleRecord | None:
        """Return the best stored rule for the face bracket, if there is one.

        Parameters
        ----------
        m, d : int
            The rule has 2^m points in d dimensions.
        """
        return cast(
            RuleRecord | None, self._beliefs.best(Key("rule", _size("d", d), _size("m", m)))
        )

    def searched_set(self, m: int, d: int, sign: SignLike) -> SetRecord | None:
        """Return the best stored one-sided set, if any. `best_set` also knows nets and products.

        Parameters
        ----------
        m, d : int
            The set has 2^m points in d dimensions.
        sign : {"nnld", "closed-npld"}
            "npld" is short for the second.
        """
        key = Key("sets", _size("d", d), _size("m", m), as_sign("sign", sign))
        return cast(SetRecord | None, self._beliefs.best(key))

    def star(self, n: int, d: int) -> StarRecord | None:
        """Return the stored set of least star discrepancy, if any. `nnld.search_star` finds one.

        Parameters
        ----------
        n, d : int
            The set has n points in d dimensions.
        """
        key = Key("star", _size("d", d), _size("n", n))
        return cast(StarRecord | None, self._beliefs.best(key))

    def cells(self, kind: Kind | None = None) -> list[Key]:
        """Return the cells that have a record, stored or derived, in their order.

        Parameters
        ----------
        kind : str, optional
            Only cells of this kind, such as "nets".
        """
        return self._beliefs.cells(_kind_or_none(kind))

    def records(self, kind: Kind | None = None) -> list[Record]:
        """Return the best record of every cell, in the order of `cells`.

        Parameters
        ----------
        kind : str, optional
            Only records of this kind.
        """
        return self._beliefs.records(_kind_or_none(kind))

    def add(
        self,
        record: Record | Checked,
        *,
        workers: int | None = None,
        lock_seconds: float = LOCK_SECONDS,
    ) -> bool:
        """Verify a record, and store what is better in it than in `folder`.

        Parameters
        ----------
        record : Record or Checked
            Of any kind.
        workers : int, optional
            The cores to verify with, by default all.
        lock_seconds : float
            How long to wait for another writer.

        Returns
        -------
        bool
            Whether `folder` changed.

        Raises
        ------
        CheckError
            If the record is wrong, or if a known witness, shipped or derived, beats its bound.
        InputError
            If the file of its cell is damaged. It is never overwritten. Or if the folder
            stays locked; the message then says where the record is kept.
        """
        offered = record if isinstance(record, Checked) else as_record("record", record)
        lock_seconds = seconds("lock_seconds", lock_seconds)
        return upkeep.add(self._beliefs, offered, worker_count(workers), lock_seconds)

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
            Called after each record with the share of the estimated time that is done.

        Returns
        -------
        list of Key
            The cells that changed.

        Raises
        ------
        CheckError, InputError
            At the end, naming each record that is wrong or damaged. All others have been taken.
        """
        other = path_of("other", other)
        progress = callback("progress", progress)
        return upkeep.merge(self._beliefs, other, worker_count(workers), progress)

    def check(
        self,
        *,
        kind: Kind | None = None,
        max_m: int | None = None,
        d: int | None = None,
        m: int | None = None,
        n: int | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
        prover: Prover | None = None,
    ) -> CheckReport:
        """Recompute every stored record, and compare its bounds with all else that is known.

        The whole shipped catalog takes about an hour of one core. A check that will take over
        a minute says so first, in the log "nnld".

        Parameters
        ----------
        kind : str, optional
            Only records of this kind.
        max_m : int, optional
            Skip larger records, which take longest. Of cells that go by n, those with n > 2^max_m.
        d, m, n : int, optional
            Skip the records of other dimensions, numbers of digits, or numbers of points.
        workers : int, optional
            The cores to use, by default all.
        progress : callable, optional
            Called after each record with the share of the estimated time that is done.
        prover : callable, optional
            With `nnld.search.refutation_steps` the check is deep: a bound on rho whose refutation
            is too large to store is proved again, and streamed through the checker. A record in
            `folder` then notes that it passed.

        Returns
        -------
        CheckReport
            A wrong record is one of its `failures`, and no error.
        """
        kind = _kind_or_none(kind)
        workers = worker_count(workers)
        max_m = None if max_m is None else integer("max_m", max_m, least=0)
        d, m, n = _size_or_none("d", d), _size_or_none("m", m), _size_or_none("n", n)
        progress = callback("progress", progress)
        prover = callback("prover", prover)
        require_applicable(kind, m=m)

        def is_wanted(key: Key) -> bool:
            has_m = m is None or (key.size_name == "m" and key.m == m)
            has_size = d in (None, key.d) and has_m and n in (None, key.n)
            return has_size and (max_m is None or key.digits <= max_m)

        return upkeep.audit(self._beliefs, kind, is_wanted, workers, progress, prover)

    def prune(self) -> list[Key]:
        """Remove from `folder` the beaten bounds, and the nets and bounds that other cells give.

        No cell has a worse rho, bias or bound afterwards, and a stored refutation gives way only to
        another or to a theorem. A file that is damaged or wrong is left as it is.

        Returns
        -------
        list of Key
            The cells whose files were changed or removed.
        """
        return upkeep.prune(self._beliefs)


def beliefs_of(catalog: Catalog) -> Beliefs:
    """Return what the kinds may ask of a catalog, or raise `InputError` if it is none."""
    return instance("catalog", catalog, Catalog)._beliefs


def _size(name: str, value: int) -> int:
    return integer(name, value, most=MAX_SIZE)


def _size_or_none(name: str, value: int | None) -> int | None:
    return None if value is None else _size(name, value)


def _kind_or_none(kind: Kind | None) -> Kind | None:
    return None if kind is None else choice("kind", kind, Kind)
