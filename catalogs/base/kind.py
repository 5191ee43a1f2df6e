"""What a kind of record must say: how it is checked, and which of two records is better."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from msgspec.structs import replace

from ...common import CheckError, brief
from ...verify import Claim, Step
from .keys import Key, Kind
from .origins import NO_ORIGIN
from .records import BaseRecord, Evidence

R = TypeVar("R", bound=BaseRecord)

Prover = Callable[[Claim], Iterable[Step]]
"""Yields a refutation, node by node. It is not trusted: each node goes through the checker."""


@dataclass
class StoredFile(Generic[R]):
    """A readable file of a catalog. Ask `Sources.is_sound` before anything rests on it."""

    path: Path
    written: R  # all that the file says
    record: R  # without the claims that queries ignore
    is_shipped: bool
    is_sound: bool | None = None  # None until an answer would rest on it


class Sources(Protocol):
    """What a kind may ask of a catalog. With `everywhere`, the shipped files always count."""

    has_shipped: bool
    """Whether queries include the shipped catalog, and the cells that have no file."""

    def files(self, kind: Kind, *, everywhere: bool = False) -> list[StoredFile[Any]]:
        """Return the files of a kind."""

    def files_of(self, key: Key, *, everywhere: bool = False) -> list[StoredFile[Any]]:
        """Return the files of a cell."""

    def is_sound(self, file: StoredFile[Any]) -> bool:
        """Return whether a file is shipped or passes its check; warn if not."""

    def unbeaten(self, file: StoredFile[R]) -> R:
        """Return the record of a file without the bounds that a known witness beats."""

    def stored(self, key: Key) -> Any:
        """Return the best of what is believed of the files of a cell, or None."""

    def best(self, key: Key) -> Any:
        """Return the best record of a cell, stored or derived, or None."""

    def records(self, kind: Kind | None) -> list[Any]:
        """Return the best record of every cell, in the order of their keys."""


def require_same(name: str, stated: object, computed: object) -> None:
    """Raise `CheckError` unless a record states what was computed."""
    if stated != computed:
        raise CheckError(f"{name} is stated as {brief(stated, 80)}, but is {brief(computed, 80)}")


class RecordKind(ABC, Generic[R]):
    """How one kind is judged. A record that is only a witness needs just the abstract methods."""

    @abstractmethod
    def check_witness(self, record: R, workers: int) -> None:
        """Recompute every figure from the object alone; raise `CheckError` at a difference."""

    @abstractmethod
    def rank(self, record: R) -> Any:
        """Return what orders the witnesses of a cell, the best first."""

    def score(self, record: R) -> Fraction:
        """Return the positive number that rounds lower, by which a night measures its gains."""
        rank = self.rank(record)
        return Fraction(rank[0] if isinstance(rank, tuple) else rank)

    def merit(self, record: R) -> object:
        """Return what has to change for a record to count as an improvement."""
        return self.rank(record)

    def combine(self, old: R, new: R, on_beaten: Callable[[str], None]) -> R:
        """Return the best of both; `old` in a tie. `on_beaten` is told of each bound dropped."""
        return min(old, new, key=self.rank)

    def witness(self, record: R) -> R:
        """Return the record with only the object and its figures left."""
        return replace(record, origin=NO_ORIGIN)

    # The rest is for kinds whose records state bounds.

    has_bounds: ClassVar[bool] = False

    deep_evidence: ClassVar[tuple[Evidence, ...]] = ()
    """The evidence that only `check_deeply` can confirm."""

    def check_bounds(self, record: R) -> None:
        """Raise `CheckError` if a bound disagrees with the witness, a theorem or its evidence."""

    def proofs(self, record: R) -> list[tuple[Any, Callable[[Any], object]]]:
        """Return each stored proof with its checker, which raises `CheckError`."""
        return []

    def rests_on_trust(self, record: R) -> bool:
        """Return whether the record has a bound that cannot be recomputed from it alone."""
        return False

    def as_stored(self, record: R) -> R:
        """Return a record in the form that a file holds: nothing in it rests on another cell."""
        return record

    def objection(self, record: R, sources: Sources) -> str | None:
        """Return which known witness beats a bound of the record, if any."""
        return None

    def without_tightest_bound(self, record: R) -> R:
        """Return a record in stored form without the bound that `objection` has named."""
        raise NotImplementedError

    def unfounded(self, written: R, sources: Sources) -> str | None:
        """Return what does not hold among the claims that `as_stored` drops, if anything."""
        return None

    def check_deeply(
        self, record: R, path: Path, sources: Sources, prover: Prover
    ) -> Iterator[tuple[Claim, R]]:
        """Prove what a file only reports. Yield each claim, and the record that notes it."""
        yield from ()

    def pruned(self, record: R, path: Path, sources: Sources) -> R | None:
        """Return a file's record without what other cells give; None if they give all of it."""
        return record

    # The rest is for kinds whose cells follow from one another.

    def derived_cells(self) -> Iterable[Key]:
        """Return the cells that have a record even with no file."""
        return ()

    def best(self, key: Key, sources: Sources) -> R | None:
        """Return the best record of a cell."""
        record: R | None = sources.stored(key)
        return record
