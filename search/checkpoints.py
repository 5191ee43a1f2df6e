"""The file that lets a search resume: the sums of its finished shards, and all the others."""

from __future__ import annotations

import shutil
from pathlib import Path

import msgspec

from ..catalogs import read_document, write_document
from ..common import InputError

KnownRows = tuple[tuple[int, ...], ...]
"""For each coordinate the known rows of its matrix, as bit masks."""


class Generation(msgspec.Struct, array_like=True):
    """The finished shards at one depth of the tree: their number, and how they split."""

    shards: int = 0
    children: int = 0
    childless: int = 0

    def add(self, children: int) -> None:
        """Count one more shard, which left this many children."""
        self.shards += 1
        self.children += children
        if children == 0:
            self.childless += 1


class Tally(msgspec.Struct, forbid_unknown_fields=True):
    """All that is kept of the finished shards of a search."""

    seconds: float = 0.0
    visited: int = 0
    total: int = 0
    permutation: int = 0
    witness: KnownRows | None = None
    generations: list[Generation] = []

    @property
    def shards(self) -> int:
        """How many shards are finished."""
        return sum(generation.shards for generation in self.generations)


class PackedShard(msgspec.Struct, frozen=True, array_like=True):
    """A shard of the frontier. Its nodes are JSON compressed by zlib, to save memory and time."""

    name: str
    generation: int
    nodes: bytes


class Checkpoint(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The whole state of the search whose settings have the hash `settings`."""

    settings: str
    tally: Tally
    frontier: list[PackedShard]


class CheckpointFile:
    """Where one search keeps its checkpoint. Other runs may write there too."""

    def __init__(self, folder: Path, settings: str) -> None:
        self.format_1_folder = folder / settings
        self._path, self._settings = folder / f"{settings}.json", settings
        self._stamp: tuple[int, int, int] | None = None  # of the file as it was last seen
        self._shards = 0  # how many were finished in it then

    def read(self) -> Checkpoint | None:
        """Return the stored checkpoint, if there is one."""
        stamp, stored = self._stamp_now(), None
        if stamp is not None:
            stored = read_document(self._path, Checkpoint)
            if stored.settings != self._settings:
                raise InputError(f"{self._path}: holds the search {stored.settings}; move it away")
        self._stamp, self._shards = stamp, stored.tally.shards if stored else 0
        return stored

    def write(self, checkpoint: Checkpoint) -> None:
        """Store a checkpoint, unless the stored one has come as far."""
        if self._stamp_now() != self._stamp:
            self.read()
        if checkpoint.tally.shards > self._shards:
            write_document(self._path, checkpoint)
            self._stamp, self._shards = self._stamp_now(), checkpoint.tally.shards
            shutil.rmtree(self.format_1_folder, ignore_errors=True)

    def _stamp_now(self) -> tuple[int, int, int] | None:
        try:
            status = self._path.stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size
