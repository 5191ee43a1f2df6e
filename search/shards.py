"""A long search as a tree of shards, each a few seconds of work that can be done anywhere.

A shard that runs out of its budget hands on what is left as child shards. Budgets count work and
not time, so a search splits the same way on every machine, however often it is interrupted.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import msgspec

from ..catalogs import digest_of, read_document, write_document
from ..common import CheckError, InputError

Rows = tuple[tuple[int, ...], ...]
"""For each coordinate the known rows of its matrix, as bit masks."""

Name = Annotated[str, msgspec.Meta(pattern=r"^[0-9a-z-]+$")]


class Siblings(msgspec.Struct, frozen=True, array_like=True):
    """The partial nets that add one of `options` to `rows` as the next row of `coordinate`."""

    rows: Rows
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
    witness: Rows | None = None


@dataclass(frozen=True)
class Merged:
    """The sums over all shards of a search."""

    visited: int
    total: int
    permutation: int


def root_shard(settings: dict[str, Any], *nodes: Siblings) -> Shard:
    """Return the shard of a whole search."""
    return Shard(digest_of(settings)[:24], "s", nodes)


def merge_shards(root: Shard, results: Iterable[ShardResult]) -> Merged:
    """Add up a finished search; refuse missing, repeated or mismatched shards by name."""
    by_name: dict[str, ShardResult] = {}
    for result in results:
        _check_settings(root, result)
        if result.name in by_name:
            raise CheckError(f"shard {result.name} is repeated")
        by_name[result.name] = result
    used, waiting = [], [root]
    while waiting:
        if (name := waiting.pop().name) not in by_name:
            raise CheckError(f"shard {name} is missing")
        used.append(by_name.pop(name))
        waiting += used[-1].children
    if by_name:
        raise CheckError(f"shard {min(by_name)} is mismatched: it is no part of this search")
    return Merged(*(sum(getattr(r, key) for r in used) for key in Merged.__annotations__))


def _check_settings(root: Shard, result: ShardResult) -> None:
    shards: list[Shard | ShardResult] = [result, *result.children]
    for shard in shards:
        if shard.settings != root.settings:
            raise CheckError(
                f"shard {shard.name} is mismatched: "
                f"its settings are {shard.settings}, not {root.settings}"
            )


class ShardTree:
    """The progress of one search. With a `folder`, each result is kept there as it arrives."""

    def __init__(self, root: Shard, folder: Path | None) -> None:
        self.root, self.seconds = root, 0.0
        self.witness: Rows | None = None
        self._folder = folder and folder / root.settings
        self._results: list[ShardResult] = []
        self._open = {root.name: root}
        self._taken: set[str] = set()
        self._catch_up()

    @property
    def is_exhausted(self) -> bool:
        """Whether every shard is done."""
        return not self._open

    def take(self) -> Shard | None:
        """Return the oldest free shard, after picking up what other runs have stored."""
        self._catch_up()
        shard = next((s for name, s in self._open.items() if name not in self._taken), None)
        self._taken.update([shard.name] if shard else [])
        return shard

    def release(self, name: str) -> None:
        """Give back a shard that was taken but not finished."""
        self._taken.discard(name)

    def finish(self, result: ShardResult) -> None:
        """Store and take in the result of a shard that was taken."""
        if self._folder:
            write_document(self._folder / f"{result.name}.json", result)
        self._absorb(result)

    def merged(self) -> Merged:
        """Return the sums of an exhausted search."""
        return merge_shards(self.root, self._results)

    def _absorb(self, result: ShardResult) -> None:
        _check_settings(self.root, result)
        del self._open[result.name]
        self._taken.discard(result.name)
        self._open.update((child.name, child) for child in result.children)
        # The nodes of the children can be large, and the merge needs only their names.
        names = tuple(Shard(child.settings, child.name) for child in result.children)
        self._results.append(msgspec.structs.replace(result, children=names))
        self.seconds += result.seconds
        self.witness = self.witness or result.witness

    def _catch_up(self) -> None:
        waiting = [name for name in self._open if name not in self._taken]
        while self._folder and waiting:
            path = self._folder / f"{waiting.pop(0)}.json"
            if path.exists():
                result: ShardResult = read_document(path, ShardResult)
                if (result.settings, result.name) != (self.root.settings, path.stem):
                    raise InputError(f"{path}: holds shard {result.name} of {result.settings}")
                self._absorb(result)
                waiting += [child.name for child in result.children]
