"""What a catalog believes, from its files.

- A shipped record is believed. Any other is verified, once, when an answer would first rest on it.
- A bound that is only reported never counts as proved, and falls to any witness that beats it.
- What is damaged, wrong or beaten is set aside with a warning, and the rest still answers.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from ...common import CheckError, InputError
from ..base import BaseRecord, Key, Kind, StoredFile
from ..kinds import KINDS, Record
from ..storage import SHIPPED, files_in, read_record
from .checks import check_once
from .combining import adds_to, as_stored, combine, warn

R = TypeVar("R", bound=BaseRecord)


class Beliefs:
    """The answers that `folder` gives, with the shipped catalog or without.

    These are the `Sources` of every kind, which has the docstrings of the methods that they share.
    """

    def __init__(self, folder: Path, shipped: bool) -> None:
        is_shipped = folder.resolve() == SHIPPED.resolve()
        self.folder, self.has_shipped = folder, shipped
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
                listed[folder, kind] = list(filter(None, files))
        return [file for folder in folders for file in listed[folder, kind]]

    def files_of(self, key: Key, *, everywhere: bool = False) -> list[StoredFile[Any]]:
        folders = self._all_folders if everywhere else self.folders
        return list(filter(None, (self._file(folder / key.path, folder) for folder in folders)))

    def is_sound(self, file: StoredFile[Any]) -> bool:
        if file.is_sound is None and not file.is_shipped:
            try:
                check_once(file.record, None, self.shipped(file.record.key))
                file.is_sound = True
            except CheckError as error:
                self._warn(f"{file.path}: {error}; the record is set aside, so move it away")
                file.is_sound = False
        return file.is_shipped or bool(file.is_sound)

    def unbeaten(self, file: StoredFile[R]) -> R:
        record, kind = file.record, KINDS[file.record.key.kind]
        while not file.is_shipped and (objection := kind.objection(record, self)):
            self._set_aside(file, objection)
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
        kind = KINDS[key.kind]
        for file in self.files_of(key):
            fault = None if file.is_shipped else kind.unfounded(file.written, self)
            if fault:
                self._set_aside(file, fault)
        return kind.best(key, self)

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
        keys = {file.record.key for name in names for file in self.files(name)}
        if self.has_shipped:
            keys.update(key for name in names for key in KINDS[name].derived_cells())
        return sorted(keys)

    def shipped(self, key: Key) -> Record | None:
        """Return the shipped file's record of a cell."""
        file = self._file(self._trusted / key.path, self._trusted)
        return file.record if file else None

    def own(self, key: Key) -> Record | None:
        """Return what is believed of the file of a cell in `folder`."""
        file = self._file(self.folder / key.path, self.folder)
        return self.unbeaten(file) if file and self.is_sound(file) else None

    def written(self, key: Key) -> Record | None:
        """Return all that a cell's file in `folder` says; raise `InputError` if it is damaged."""
        path = self.folder / key.path
        return read_record(path, Record) if path.exists() else None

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
            is_shipped, file = folder == self._trusted, None
            try:
                # The digests of the shipped files are left to `check`, for a quicker start.
                written = read_record(path, Record, trusting=is_shipped)
                file = StoredFile(path, written, as_stored(written), is_shipped)
            except InputError as error:
                self._warn(str(error))
            self._read[path] = stamp, file
        return self._read[path][1]

    def _set_aside(self, file: StoredFile[Any], fault: str) -> None:
        way_out = f"nnld catalog prune --catalog {self.folder} removes it"
        self._warn(f"{file.path}: {fault}, and is set aside; {way_out}")

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(message)
