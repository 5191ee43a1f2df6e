"""What a catalog believes, from its files.

- A shipped record is believed. Any other is verified, once, when an answer would first rest on it.
  Its shape is checked as soon as it is read, as it has to be ranked before that.
- A bound that is only reported never counts as proved, and falls to any witness that beats it.
- What is damaged, wrong or beaten is set aside with a warning, and the rest still answers.
"""

from __future__ import annotations

import atexit
import gc
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from ..common import CheckError, InputError
from .checking import check_once, check_shape
from .keys import Key, Kind
from .kinds import KINDS, Record
from .kinds.base import StoredFile
from .kinds.nets import NetRecord, derived_cells, known_net, stored_net, unfounded_claim
from .record import BaseRecord
from .storage import SHIPPED, files_in, read_document

R = TypeVar("R", bound=BaseRecord)

# All catalogs of a process share these: a query for one net looks at every shipped net.
_shipped_files: dict[tuple[Path, object], StoredFile[Record]] = {}
atexit.register(_shipped_files.clear)  # or Python searches their proofs for cycles before it ends


class CatalogWarning(UserWarning):
    """A record or a bound was set aside, because it is damaged, wrong, or beaten by a witness.

    Examples
    --------
    To have an error instead:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", CatalogWarning)
    """


def warn(message: str) -> None:
    """Issue a `CatalogWarning`."""
    warnings.warn(message, CatalogWarning, stacklevel=2)


def combine(old: R | None, new: R) -> R:
    """Return the best of both records. In a tie `old` stays, so the result then equals it.

    A reported bound that a witness beats is dropped, with a warning.
    """
    return new if old is None else KINDS[new.key.kind].combine(old, new, warn)


def adds_to(old: Record | None, new: Record) -> bool:
    """Return whether `new`, if it is true, improves on `old` or contradicts it."""
    if old is None:
        return True
    try:
        return bool(KINDS[new.key.kind].combine(old, new, lambda message: None) != old)
    except CheckError:
        return True


def is_improvement(before: Record | None, after: Record) -> bool:
    """Return whether a record has a better witness or a tighter bound than an earlier one."""
    merit = KINDS[after.key.kind].merit
    return before is None or merit(combine(before, after)) != merit(before)


def as_stored(record: Record) -> Record:
    """Return a record in the form that a file holds: nothing in it rests on another cell."""
    return stored_net(record) if isinstance(record, NetRecord) else record


def read_record(path: Path, *, trusting: bool = False) -> Record:
    """Return the record of a file, with not even its shape checked; `trusting` skips the digest."""
    record: Record = read_document(path, Record, trusting=trusting)
    if path.parts[-2:] != record.key.path.parts:
        raise InputError(
            f"{path}: holds the cell {record.key}, whose file is {record.key.path}; "
            "rename it or move it away"
        )
    return record


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Stored proofs are many small lists. Searching those for cycles triples the time to read."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Beliefs:
    """The answers that `folder` gives, with the shipped catalog or without.

    These are the `Sources` of every kind, which has the docstrings of the methods that they share.
    """

    def __init__(self, folder: Path, shipped: bool) -> None:
        is_shipped = folder.resolve() == SHIPPED.resolve()
        self.folder = folder
        self.has_shipped = shipped
        self._trusted = folder if is_shipped else SHIPPED
        self._all_folders = [folder] if is_shipped else [SHIPPED, folder]
        self.folders = self._all_folders if shipped else [folder]
        self._read: dict[Path, tuple[object, StoredFile[Record] | None]] = {}
        self._warned: set[str] = set()
        # While many cells are asked for at once, each folder is listed only once.
        self._listed: dict[tuple[Path, Kind], list[StoredFile[Record]]] | None = None

    def files(self, kind: Kind, *, everywhere: bool = False) -> list[StoredFile[Any]]:
        listed = {} if self._listed is None else self._listed
        folders = self._all_folders if everywhere else self.folders
        for folder in folders:
            if (folder, kind) not in listed:
                files = (self._file(path, folder) for path in files_in(folder, kind))
                with _no_garbage_collection():
                    listed[folder, kind] = list(filter(None, files))
        return [file for folder in folders for file in listed[folder, kind]]

    def files_of(self, key: Key, *, everywhere: bool = False) -> list[StoredFile[Any]]:
        folders = self._all_folders if everywhere else self.folders
        path = key.path
        return list(filter(None, (self._file(folder / path, folder) for folder in folders)))

    def is_sound(self, file: StoredFile[Any]) -> bool:
        if file.is_sound is None and not file.is_shipped:
            try:
                check_once(file.record, None, self.shipped(file.key))
                file.is_sound = True
            except CheckError as error:
                self._set_record_aside(file.path, error)
                file.is_sound = False
        return file.is_shipped or bool(file.is_sound)

    def unbeaten(self, file: StoredFile[R]) -> R:
        record = file.record
        kind = KINDS[file.key.kind]
        while not file.is_shipped and (objection := kind.objection(record, self)):
            self._set_claim_aside(file, objection)
            record = kind.without_tightest_bound(record)
        return record

    def stored(self, key: Key) -> Record | None:
        best = None
        for file in self.files_of(key):
            record = self.unbeaten(file)
            if adds_to(best, record) and self.is_sound(file):
                best = combine(best, record)
        return best

    def best(self, key: Key) -> Record | None:
        if key.kind != "nets":  # only nets follow from other cells
            return self.stored(key)
        for file in self.files_of(key):
            fault = None if file.is_shipped else unfounded_claim(file.written, self)
            if fault:
                self._set_claim_aside(file, fault)
        return known_net(key, self)

    def records(self, kind: Kind | None) -> list[Any]:
        return self.records_of(self.cells(kind))

    def records_of(self, keys: Iterable[Key]) -> list[Record]:
        """Return the best records of those cells that have one."""
        self._listed = {}
        try:
            return [record for record in map(self.best, keys) if record is not None]
        finally:
            self._listed = None

    def cells(self, kind: Kind | None) -> list[Key]:
        """Return the cells that have a readable file or are derived, in their order."""
        names = [kind] if kind else list(KINDS)
        keys = {file.key for name in names for file in self.files(name)}
        if self.has_shipped and "nets" in names:
            keys.update(derived_cells())
        return sorted(keys)

    def shipped(self, key: Key) -> Record | None:
        """Return the shipped file's record of a cell."""
        file = self._file(self._trusted / key.path, self._trusted)
        return file.record if file else None

    def own_file(self, key: Key) -> StoredFile[Record] | None:
        """Return the file of a cell in `folder`, unverified."""
        return self._file(self.folder / key.path, self.folder)

    def own(self, key: Key) -> Record | None:
        """Return what is believed of the file of a cell in `folder`."""
        file = self.own_file(key)
        return self.unbeaten(file) if file and self.is_sound(file) else None

    def written(self, key: Key) -> Record | None:
        """Return all that a cell's file in `folder` says; raise `InputError` if it is damaged."""
        path = self.folder / key.path
        return read_record(path) if path.exists() else None

    def require_unbeaten(self, record: Record) -> None:
        """Raise `CheckError` if a known witness, shipped or not, beats a bound of a record."""
        objection = KINDS[record.key.kind].objection(record, self)
        if objection:
            raise CheckError(f"{record.key}: {objection}")

    def _file(self, path: Path, folder: Path) -> StoredFile[Record] | None:
        """Read a file, unless it is unchanged since the last time."""
        try:
            status = path.stat()
        except (FileNotFoundError, NotADirectoryError):
            return None
        stamp = status.st_ino, status.st_size, status.st_mtime_ns
        if path not in self._read or self._read[path][0] != stamp:
            is_shipped = folder == self._trusted
            file = _shipped_files.get((path, stamp)) if is_shipped else None
            file = file or self._read_anew(path, is_shipped)
            if file and is_shipped:
                _shipped_files[path, stamp] = file
            self._read[path] = stamp, file
        return self._read[path][1]

    def _read_anew(self, path: Path, is_shipped: bool) -> StoredFile[Record] | None:
        try:
            # The digests and shapes of the shipped files are left to `check`, for a quicker start.
            written = read_record(path, trusting=is_shipped)
            if not is_shipped:
                check_shape(written)
        except InputError as error:
            self._warn(str(error))
            return None
        except CheckError as error:
            self._set_record_aside(path, error)
            return None
        return StoredFile(path, written.key, written, as_stored(written), is_shipped)

    def _set_record_aside(self, path: Path, error: CheckError) -> None:
        self._warn(f"{path}: {error}; the record is set aside, so move it away")

    def _set_claim_aside(self, file: StoredFile[Any], fault: str) -> None:
        way_out = f"nnld catalog prune --catalog {self.folder} removes it"
        self._warn(f"{file.path}: {fault}, and is set aside; {way_out}")

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(message)
