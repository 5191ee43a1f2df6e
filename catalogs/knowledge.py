"""What a catalog believes, from its files and the rules.

- A shipped record is believed. Any other is verified, once, when an answer would first rest on it.
- A bound that is only reported never counts as proved, and falls to any witness that beats it.
- What is damaged, wrong or beaten is set aside with a warning, and the rest still answers.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Generic, TypeVar, cast, get_args

from msgspec.structs import replace

from ..common import CheckError, InputError
from .checks import check_once
from .combining import WEAKNESS, adds_to, as_stored, combine, net_rank, warn
from .deriving import carried_bound, carried_net, distance, loss, permutation_net
from .documents import read_document
from .groups import greedy_array
from .ledger import is_verified
from .measuring import array_record
from .records import (
    ArrayRecord,
    Family,
    Key,
    Kind,
    NetRecord,
    Objective,
    Origin,
    Record,
    RhoBound,
    array_key,
    claim_of,
    theorem_rho,
)

SHIPPED = Path(__file__).parent / "data"

BY_GREEDY_RULE = Origin("the greedy rule, with no search", {})

R = TypeVar("R", bound=Record, covariant=True)


def files_of(folder: Path, kind: Kind | None = None) -> list[Path]:
    """Return the record files of a folder."""
    kinds = [kind] if kind else get_args(Kind)
    found = (path for name in kinds for path in (folder / name).glob("*.json"))
    # Hidden files are not ours: macOS, for one, writes "._name" beside copied files.
    return sorted((path for path in found if not path.name.startswith(".")), key=str)


def read_record(path: Path, *, trusting: bool = False) -> Record:
    """Return the record of a file, unverified; `trusting` ignores the digest."""
    record: Record = read_document(path, Record, trusting=trusting)
    if path.parts[-2:] != record.key.path.parts:
        raise InputError(
            f"{path}: holds the cell {record.key}, whose file is {record.key.path}; "
            "rename it or move it away"
        )
    return record


@dataclass
class _File(Generic[R]):
    path: Path
    record: R
    is_shipped: bool
    is_sound: bool | None = None  # None until an answer would rest on it


class Knowledge:
    """The answers that `folder` gives, with the shipped catalog or without.

    Reported bounds are held against the shipped witnesses in either case.
    """

    def __init__(self, folder: Path, shipped: bool) -> None:
        is_shipped = folder.resolve() == SHIPPED.resolve()
        self._folder, self._trusted = folder, folder if is_shipped else SHIPPED
        self._all_folders = [folder] if is_shipped else [SHIPPED, folder]
        self.folders = self._all_folders if shipped else [folder]
        self._files: dict[Path, tuple[object, _File[Record] | None]] = {}
        self._warned: set[str] = set()
        self._listed: dict[Path, list[_File[Record]]] | None = None

    @contextmanager
    def at_rest(self) -> Iterator[None]:
        """Within this, the files of nets are listed once, and not for each query."""
        self._listed = {}
        try:
            yield
        finally:
            self._listed = None

    def stored_keys(self, kind: Kind | None) -> set[Key]:
        """Return the cells that have a readable file."""
        return {file.record.key for file in self._of_kind(kind, self.folders)}

    def shipped(self, key: Key) -> Record | None:
        """Return the shipped file's record of a cell."""
        return next((file.record for file in self._of_cell(key, [self._trusted])), None)

    def own(self, key: Key) -> Record | None:
        """Return what is believed of the file of a cell in `folder`."""
        files = filter(self._is_sound, self._of_cell(key, [self._folder]))
        return next(map(self._without_beaten_bounds, files), None)

    def stored(self, key: Key) -> Record | None:
        """Return the best of what is believed of the files of a cell, with no rule applied."""
        best = None
        for file in self._of_cell(key, self.folders):
            record = self._without_beaten_bounds(file)
            if adds_to(best, record) and self._is_sound(file):
                best = combine(best, record)
        return best

    def net(self, key: Key, *, without: Path | None = None) -> NetRecord:
        """Return the best net of any cell, and its bounds, from all cells and the rules."""
        files = [file for file in self._nets(self.folders) if file.path != without]
        witness = self._best_net(key, files)
        bound = self._proved_bound(key, files) or witness.bound
        reported = self._reported_bound(key, files, bound.rho)
        bounded = replace(witness, bound=bound, reported=(reported,) if reported else ())
        return combine(bounded, bounded)  # raises if two verified records contradict each other

    def follows_from_stored_proofs(self, key: Key, rho: int, without: Path) -> bool:
        """Return whether another file's refutation, or a theorem, gives the upper bound `rho`."""
        files = [file for file in self._nets(self.folders) if file.path != without]
        bound = self._proved_bound(key, files, streamed=False)
        return (bound.rho if bound else theorem_rho(key)) <= rho

    def objection(self, record: Record) -> str | None:
        """Return which known witness beats a reported bound of a record in stored form, if any."""
        if isinstance(record, NetRecord) and record.reported:
            claim = record.reported[0]
            stronger = self._by_rho(record.key, self._nets(self._all_folders), claim.rho + 1)
            if file := next(filter(self._is_sound, stronger), None):
                return (
                    f"the reported bound rho <= {claim.rho} contradicts the net with rho = "
                    f"{file.record.rho} of the cell {file.record.key}"
                )
        if isinstance(record, ArrayRecord) and record.bound and record.objective != "spectrum":
            for rival in self._arrays(record.m, record.d, record.base, self._all_folders):
                score = replace(rival.record, objective=record.objective).score
                if score < record.bound.score and self._is_sound(rival):
                    return (
                        f"the reported bound on the objective {record.objective} contradicts the "
                        f"array of the cell {rival.record.key}"
                    )
        return None

    def _best_net(self, key: Key, files: list[_File[NetRecord]]) -> NetRecord:
        """Choose by rho and then by bias; a net is carried over only where that gains rho."""
        best = permutation_net(self._least_bias_array(key.m, key.d), cast(Family, key.variant))
        own = [file for file in files if file.record.key == key]
        for file in sorted(own, key=lambda file: net_rank(file.record)):
            if net_rank(file.record) <= net_rank(best) and self._is_sound(file):
                best = file.record
                break
        for file in self._by_rho(key, files, best.rho + 1):
            if self._is_sound(file):
                # A test shows that no shipped net gains on the way, which keeps `show` quick.
                best = carried_net(file.record, key, measure=not file.is_shipped)
                break
        return replace(best, bound=RhoBound(theorem_rho(key), "theorem", best.origin))

    def _least_bias_array(self, m: int, d: int) -> ArrayRecord:
        files = self._arrays(m, d, 2, self.folders)
        for file in sorted(files, key=lambda file: Fraction(file.record.bias or 1)):
            if self._is_sound(file):
                return file.record
        return array_record(greedy_array(m, d), "spectrum", BY_GREEDY_RULE)

    @staticmethod
    def _by_rho(key: Key, files: list[_File[NetRecord]], least: int) -> list[_File[NetRecord]]:
        """Return the files whose nets give a cell at least this rho, the best and nearest first."""
        losses = ((loss(file.record.key, key), file) for file in files)
        rated = [(file.record.rho - lost, file) for lost, file in losses if lost is not None]
        rated.sort(key=lambda x: (-x[0], distance(x[1].record.key, key), net_rank(x[1].record)))
        return [file for rho, file in rated if rho >= least]

    def _proved_bound(
        self, key: Key, files: list[_File[NetRecord]], *, streamed: bool = True
    ) -> RhoBound | None:
        """Return the tightest proved bound, if it is below the theorem's."""
        bounds = [(file.record.bound, file) for file in files]
        if streamed:
            reports = ((bound, file) for file in files for bound in file.record.reported)
            bounds += [(bound, file) for bound, file in reports if _was_streamed(bound, file)]
        for bound, file in _tightest_first(key, bounds, theorem_rho(key)):
            if self._is_sound(file):
                return carried_bound(bound, file.record.key, key)
        return None

    def _reported_bound(
        self, key: Key, files: list[_File[NetRecord]], proved: int
    ) -> RhoBound | None:
        """Return the tightest reported bound below the proved one that no witness beats."""
        bounds = [(bound, file) for file in files for bound in file.record.reported]
        for bound, file in _tightest_first(key, bounds, proved):
            if self._is_sound(file) and bound in self._without_beaten_bounds(file).reported:
                # Whatever another machine says that it streamed is only reported here.
                report = replace(bound, evidence="exhaustive run")
                return carried_bound(report, file.record.key, key)
        return None

    def _without_beaten_bounds(self, file: _File[R]) -> R:
        record: Record = file.record
        while not file.is_shipped and (objection := self.objection(record)):
            self._warn(
                f"{file.path}: {objection}, and is set aside; "
                f"nnld catalog prune --catalog {self._folder} removes it"
            )
            if isinstance(record, NetRecord):
                record = replace(record, reported=record.reported[1:])
            else:
                record = replace(record, bound=None)
        return cast(R, record)

    def _is_sound(self, file: _File[Record]) -> bool:
        if file.is_sound is None and not file.is_shipped:
            try:
                check_once(file.record, None, self.shipped(file.record.key))
                file.is_sound = True
            except CheckError as error:
                self._warn(f"{file.path}: {error}; the record is set aside, so move it away")
                file.is_sound = False
        return file.is_shipped or bool(file.is_sound)

    def _nets(self, folders: list[Path]) -> list[_File[NetRecord]]:
        listed = {} if self._listed is None else self._listed
        for folder in folders:
            if folder not in listed:
                listed[folder] = list(self._of_kind("nets", [folder]))
        return cast(list[_File[NetRecord]], [file for f in folders for file in listed[f]])

    def _arrays(self, m: int, d: int, base: int, folders: list[Path]) -> list[_File[ArrayRecord]]:
        keys = (array_key(m, d, objective, base) for objective in get_args(Objective))
        files = [file for key in keys for file in self._of_cell(key, folders)]
        return cast(list[_File[ArrayRecord]], files)

    def _of_kind(self, kind: Kind | None, folders: list[Path]) -> Iterator[_File[Record]]:
        for folder in folders:
            yield from filter(None, (self._file(path, folder) for path in files_of(folder, kind)))

    def _of_cell(self, key: Key, folders: list[Path]) -> Iterator[_File[Record]]:
        return filter(None, (self._file(folder / key.path, folder) for folder in folders))

    def _file(self, path: Path, folder: Path) -> _File[Record] | None:
        """Read a file, unless it is unchanged since the last time."""
        try:
            status = path.stat()
        except (FileNotFoundError, NotADirectoryError):
            return None
        stamp = status.st_ino, status.st_size, status.st_mtime_ns
        if path not in self._files or self._files[path][0] != stamp:
            is_shipped, file = folder == self._trusted, None
            try:
                # The digests of the shipped files are left to `check`, for a quicker start.
                file = _File(path, as_stored(read_record(path, trusting=is_shipped)), is_shipped)
            except InputError as error:
                self._warn(str(error))
            self._files[path] = stamp, file
        return self._files[path][1]

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(message)


def _was_streamed(bound: RhoBound, file: _File[NetRecord]) -> bool:
    """Return whether the checker has accepted the bound's refutation, here or before shipping."""
    if bound.evidence != "streamed refutation":
        return False
    return file.is_shipped or is_verified(claim_of(file.record.key, bound.rho))


def _tightest_first(
    key: Key, bounds: Iterable[tuple[RhoBound, _File[NetRecord]]], below: int
) -> list[tuple[RhoBound, _File[NetRecord]]]:
    """Return the bounds that give a cell one under `below`; in a tie the strongest and nearest."""
    rated = []
    for bound, file in bounds:
        lost = loss(key, file.record.key)
        if lost is not None and bound.rho + lost < below:
            order = bound.rho + lost, WEAKNESS[bound.evidence], distance(key, file.record.key)
            rated.append((order, bound, file))
    return [(bound, file) for _, bound, file in sorted(rated, key=lambda entry: entry[0])]
