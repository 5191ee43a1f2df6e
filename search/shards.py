"""A long search as a tree of shards, each a few seconds of work that can be done anywhere.

A shard that runs out of its budget hands on what is left as child shards. Budgets count work and
not time, so a search splits the same way on every machine, however often it is interrupted.

Of the finished shards only sums are kept. The others are the search's frontier. The generation of
a shard is the number of its ancestors. A checkpoint holds the sums and the frontier, and lets the
search resume.
"""

from __future__ import annotations

import shutil
import zlib
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import msgspec

from ..catalogs import digest_of, read_document, write_document
from ..common import MAX_JSON_BYTES, CheckError, InputError

Name = Annotated[str, msgspec.Meta(pattern=r"^[0-9a-z-]+$")]

KnownRows = tuple[tuple[int, ...], ...]
"""For each coordinate the known rows of its matrix, as bit masks."""

# With fewer free shards than this the oldest goes next, which spreads the search over the whole
# tree. With more the newest does, which keeps the frontier from growing with the tree.
_BREADTH = 64
# A frontier of more bytes than this is worked off one shard at a time, so that it fits its file.
_MOST_BYTES = MAX_JSON_BYTES // 4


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
        self._path = folder / f"{settings}.json"
        self._settings = settings
        self._stamp: tuple[int, int, int] | None = None  # of the file as it was last seen
        self._shards = 0  # how many were finished in it then

    def read(self) -> Checkpoint | None:
        """Return the stored checkpoint, if there is one."""
        stamp = self._stamp_now()
        stored = None
        if stamp is not None:
            stored = read_document(self._path, Checkpoint)
            if stored.settings != self._settings:
                raise InputError(f"{self._path}: holds the search {stored.settings}; move it away")
        self._stamp = stamp
        self._shards = stored.tally.shards if stored else 0
        return stored

    def write(self, checkpoint: Checkpoint) -> None:
        """Store a checkpoint, unless the stored one has come as far."""
        if self._stamp_now() != self._stamp:
            self.read()
        if checkpoint.tally.shards > self._shards:
            write_document(self._path, checkpoint)
            self._stamp = self._stamp_now()
            self._shards = checkpoint.tally.shards
            shutil.rmtree(self.format_1_folder, ignore_errors=True)

    def _stamp_now(self) -> tuple[int, int, int] | None:
        try:
            status = self._path.stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size


class Siblings(msgspec.Struct, frozen=True, array_like=True):
    """The partial nets that add one of `options` to `rows` as the next row of `coordinate`."""

    rows: KnownRows
    coordinate: int
    options: tuple[int, ...]


class Shard(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A part of the search whose settings have the hash `settings`."""

    settings: str
    name: Name
    nodes: tuple[Siblings, ...] = ()


class ShardResult(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What a shard found, and the shards that it leaves."""

    settings: str
    name: Name
    seconds: float
    children: tuple[Shard, ...] = ()
    visited: int = 0
    total: int = 0
    permutation: int = 0
    witness: KnownRows | None = None


@dataclass(frozen=True)
class Merged:
    """The sums over all shards of a search."""

    visited: int
    total: int
    permutation: int


def root_shard(settings: Mapping[str, object], *nodes: Siblings) -> Shard:
    """Return the shard of a whole search."""
    return Shard(digest_of(settings)[:24], "s", nodes)


def _check_settings(root: Shard, result: ShardResult) -> None:
    shards: list[Shard | ShardResult] = [result, *result.children]
    for shard in shards:
        if shard.settings != root.settings:
            raise CheckError(
                f"shard {shard.name} is mismatched: "
                f"its settings are {shard.settings}, not {root.settings}"
            )


class ShardTree:
    """The progress of one search. With a `folder` it resumes from there, and `save` stores it.

    Taking and finishing a shard touch no file, and cost the same in a search of any size.
    """

    def __init__(self, root: Shard, folder: Path | None) -> None:
        self.root = root
        self._file = CheckpointFile(folder, root.settings) if folder else None
        self._restore(Checkpoint(root.settings, Tally(), [_pack(root, generation=0)]))
        if self._file:
            self._replay(self._file.format_1_folder)
            stored = self._file.read()
            if stored and stored.tally.shards >= self._tally.shards:
                self._restore(stored)

    @property
    def seconds(self) -> float:
        """The time that the finished shards took."""
        return self._tally.seconds

    @property
    def visited(self) -> int:
        """The nodes that the finished shards visited."""
        return self._tally.visited

    @property
    def witness(self) -> KnownRows | None:
        """The first net that a shard has found, if any."""
        return self._tally.witness

    @property
    def is_exhausted(self) -> bool:
        """Whether every shard is done."""
        return not self._frontier

    @property
    def free(self) -> int:
        """How many shards wait to be taken."""
        return len(self._free)

    def take(self) -> Shard | None:
        """Return a free shard; None if there is none to be had until a taken one is finished."""
        if not self._free or (self._taken and self._bytes > _MOST_BYTES):
            return None
        is_narrow = len(self._free) < _BREADTH and self._bytes <= _MOST_BYTES
        name = self._free.popleft() if is_narrow else self._free.pop()
        self._taken.add(name)
        return Shard(self.root.settings, name, _unpack(self._frontier[name]))

    def release(self, name: str) -> None:
        """Give back a shard that was taken but not finished."""
        self._taken.remove(name)
        self._free.append(name)

    def finish(self, result: ShardResult) -> None:
        """Add the result of a taken shard to the sums, and its children to the frontier."""
        _check_settings(self.root, result)
        if result.name not in self._taken:
            raise CheckError(f"shard {result.name} is repeated, or is no part of this search")
        self._is_whole = False  # Ctrl-C may come at any line, and half a change is never saved
        self._taken.remove(result.name)
        parent = self._frontier.pop(result.name)
        tally = self._tally
        children = [_pack(child, parent.generation + 1) for child in result.children]
        self._frontier.update((child.name, child) for child in children)
        self._free.extend(child.name for child in children)
        self._bytes += sum(len(child.nodes) for child in children) - len(parent.nodes)
        tally.seconds += result.seconds
        tally.visited += result.visited
        tally.total += result.total
        tally.permutation += result.permutation
        tally.witness = tally.witness or result.witness
        if parent.generation == len(tally.generations):
            tally.generations.append(Generation())
        tally.generations[parent.generation].add(len(children))
        self._is_whole = True

    def save(self) -> None:
        """Store the progress. Shards that are taken are stored as still to be done."""
        if self._file and self._is_whole:
            frontier = list(self._frontier.values())
            self._file.write(Checkpoint(self.root.settings, self._tally, frontier))

    def merged(self) -> Merged:
        """Return the sums of an exhausted search; refuse if any shard is missing from them."""
        tally = self._tally
        made = 1 + sum(generation.children for generation in tally.generations)
        if made != tally.shards or not self.is_exhausted:
            raise CheckError(f"shards are missing: {tally.shards} of {made} are finished")
        return Merged(tally.visited, tally.total, tally.permutation)

    def share_done(self) -> float | None:
        """Estimate the share of all shards that is finished; None while too few have ended.

        Each shard to come is taken to have the mean number of children of its generation so far.
        """
        generations = self._tally.generations
        finished = self._tally.shards
        # Of a whole binary tree half the shards are childless. With far fewer, no end is in sight.
        if 3 * sum(generation.childless for generation in generations) <= finished:
            return None
        subtree = [1.0] * (len(generations) + 1)  # the expected size, by the generation of its top
        for number, generation in reversed(list(enumerate(generations))):
            subtree[number] += generation.children / generation.shards * subtree[number + 1]
        to_come = sum(subtree[shard.generation] for shard in self._frontier.values())
        return finished / (finished + to_come)

    def _restore(self, checkpoint: Checkpoint) -> None:
        self._tally = checkpoint.tally
        self._frontier = {shard.name: shard for shard in checkpoint.frontier}
        self._free = deque(self._frontier)
        self._taken: set[str] = set()
        self._bytes = sum(len(shard.nodes) for shard in checkpoint.frontier)
        self._is_whole = True

    def _replay(self, folder: Path) -> None:
        """Take in a checkpoint of format 1: a folder with a file for each finished shard."""
        while self._free:
            name = self._free.pop()
            self._taken.add(name)
            path = folder / f"{name}.json"
            if path.exists():
                result: ShardResult = read_document(path, ShardResult)
                if (result.settings, result.name) != (self.root.settings, name):
                    raise InputError(f"{path}: holds shard {result.name} of {result.settings}")
                self.finish(result)
        for name in sorted(self._taken):
            self.release(name)


def _pack(shard: Shard, generation: int) -> PackedShard:
    return PackedShard(shard.name, generation, zlib.compress(msgspec.json.encode(shard.nodes), 1))


def _unpack(shard: PackedShard) -> tuple[Siblings, ...]:
    return msgspec.json.decode(zlib.decompress(shard.nodes), type=tuple[Siblings, ...])
