"""What a kind of record has to supply, and what it may ask of a catalog."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import msgspec
from msgspec.structs import replace

from ...common import CheckError, InputError, brief
from ...pointsets import DigitalNet, PermutationArray, PointSet
from ..figures import Bound, Description, Entry, Figure, Heading, Problem, Rows, fields_of_figures
from ..keys import Key, Kind
from ..record import NO_ORIGIN, BaseRecord

R = TypeVar("R", bound=BaseRecord)


@dataclass
class StoredFile(Generic[R]):
    """A readable file of a catalog. Ask `Sources.is_sound` before anything rests on it."""

    path: Path
    key: Key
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
    """How the records of one kind are judged and shown. A simple kind needs just what is abstract.

    Whatever is shown is computed here, from a checked record.
    """

    noun: ClassVar[str]
    """One record in a word, such as "net"."""

    headings: ClassVar[dict[str, Heading]]
    """For each variant, in the order of the site."""

    variant_name: ClassVar[str] = ""
    """What a flag and a plan call the variant, such as "family"."""

    objective: ClassVar[str] = "value"
    """What a search lowers."""

    only_d: ClassVar[int | None] = None
    serves_any_base: ClassVar[bool] = False
    has_rho: ClassVar[bool] = False
    has_bounds: ClassVar[bool] = False

    scope: ClassVar[str] = ""
    """Among what its bounds hold, if not among all point sets."""

    # Judging a witness.

    @abstractmethod
    def check_shape(self, record: R) -> None:
        """Raise `CheckError` or `InputError` if the parts of a record do not fit together.

        This is asked of each of a user's files on reading, so it must be quick. A record that
        passes may still be false, but it can be ranked and held against others.
        """

    @abstractmethod
    def check_witness(self, record: R, workers: int) -> None:
        """Recompute every figure from the object alone; raise `CheckError` at a difference."""

    @abstractmethod
    def check_seconds(self, record: R) -> float:
        """Return roughly how long one core takes to check a record of the right shape."""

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

    # Bounds, for a kind whose records state them.

    def check_bounds(self, record: R) -> None:
        """Raise `CheckError` if a bound disagrees with the witness, a theorem or its evidence."""

    def rests_on_trust(self, record: R) -> bool:
        """Return whether the record has a bound that cannot be recomputed from it alone."""
        return False

    def objection(self, record: R, sources: Sources) -> str | None:
        """Return which known witness beats a bound of the record, if any."""
        return None

    def without_tightest_bound(self, record: R) -> R:
        """Return a record in stored form without the bound that `objection` has named."""
        raise NotImplementedError

    # Showing a record.

    @abstractmethod
    def figures(self, record: R) -> list[Figure]:
        """Return the figures, in the order in which people read them."""

    @abstractmethod
    def bounds(self, record: R) -> list[Bound]:
        """Return what the witness shows and what rules out better, each with its reasons."""

    @abstractmethod
    def entry(self, record: R, sources: Sources) -> Entry:
        """Return what the site's grid shows."""

    @abstractmethod
    def results(self, sources: Sources) -> Iterator[str | Rows]:
        """Yield the kind's part of the page of results: paragraphs of Markdown, and tables."""

    def comparisons(self, record: R, sources: Sources) -> list[Figure]:
        """Return figures of other cells to hold the record against, for its page."""
        return []

    def points(self, record: R) -> PointSet | None:
        """Return the points that the figures are about, if any."""
        return record.points()

    def array(self, record: R) -> PermutationArray | None:
        """Return the permutation array of the record, if it has one."""
        return None

    def net(self, record: R) -> DigitalNet | None:
        """Return the digital net of the record, if it has one."""
        return None

    def evidence(self, record: R) -> dict[str, str | None]:
        """Return the evidence for each claim, with the claim that settles a cell last."""
        return {"witness": "checked witness"}

    def fields(self, record: R) -> dict[str, Any]:
        """Return the JSON of the record, to which its figures are then added."""
        fields = msgspec.to_builtins(record._cited(), str_keys=True)
        return {**fields, "evidence": self.evidence(record)}

    def bulk(self, record: R) -> dict[str, Any]:
        """Return the JSON fields that are too long to print, and that a download has."""
        return {}

    def problems(self, still_open: Iterable[R]) -> list[Problem]:
        """Return the questions that a night can work on; by default one for each column."""
        keys = [record.key for record in still_open if record.key.base == 2]  # a plan has no base
        keys.sort(key=lambda key: (key.variant, key.d, key.m))
        return [
            Problem(f"Can the {self.objective} be lowered for d={d}?", list(column))
            for (_, d), column in groupby(keys, lambda key: (key.variant, key.d))
        ]

    def look_up(self, key: Key, sources: Sources, *, thorough: bool = False) -> Description:
        """Return what is known of a cell. If `thorough`, figures may take seconds to compute."""
        record = sources.best(key)
        if record is None:
            size = f"{key.size_name}={key.m}, d={key.d}"
            raise InputError(f"the catalog has no {self.noun} for {size}; see nnld catalog list")
        return self.describe(record).with_fields(stored=self.is_stored(record))

    def is_stored(self, record: R) -> bool:
        """Return whether the witness is in a file of its own cell, and not derived from another."""
        return True

    def describe(self, record: R) -> Description:
        """Return all that is shown of a record."""
        key = record.key
        figures = self.figures(record)
        fields = {"kind": key.kind, key.size_name: key.m, "d": key.d} | self.fields(record)
        fields |= fields_of_figures(figures)
        for name in self.bulk(record):
            del fields[name]
        fields |= {"optimal": record.optimal, "optimality": record.optimality}
        return Description(
            cell=key,
            figures=figures,
            optimality=record.optimality,
            fields=fields | {"digest": record.digest},
            bounds=tuple(self.bounds(record)),
            scope=self.scope,
            origin=record.origin,
            array=self.array(record),
            net=self.net(record),
        )
