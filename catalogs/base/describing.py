"""What a kind of record must say to be shown: its figures, its grids and its open problems."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import msgspec

from ...common import InputError
from ...pointsets import DigitalNet, PermutationArray, PointSet
from .figures import Bound, Figure, fields_of_figures
from .keys import Key
from .kind import Sources
from .origins import Origin
from .records import BaseRecord, Optimality

R = TypeVar("R", bound=BaseRecord)


@dataclass(frozen=True)
class Description:
    """All that is shown of one result."""

    cell: Key | None  # None for a result that is made of several cells
    figures: list[Figure]
    optimality: Optimality
    fields: dict[str, Any]  # as JSON data, with the figures that have a name
    bounds: tuple[Bound, ...] = ()
    scope: str = ""  # among what the bounds hold, if not among all point sets
    origin: Origin | None = None
    array: PermutationArray | None = None
    net: DigitalNet | None = None
    account: tuple[Figure, ...] = ()  # how a search came to it
    notes: tuple[str, ...] = ()

    def with_fields(self, **changes: Any) -> Description:
        """Return the description with further JSON fields, which replace figures of their name."""
        figures = [replace(f, value=changes.get(f.name, f.value)) for f in self.figures]
        optimality = changes.get("optimality", self.optimality)
        return replace(self, figures=figures, optimality=optimality, fields=self.fields | changes)


class Heading(NamedTuple):
    """The words above a grid of the site."""

    name: str
    title: str
    explanation: str


class Entry(NamedTuple):
    """What a grid of the site shows of one cell."""

    text: str
    remark: str = ""
    lead: int = 0  # in rho, over the permutation nets


class Problem(NamedTuple):
    """An open question about some cells that differ only in their size."""

    question: str
    cells: list[Key]


class Rows(NamedTuple):
    """The content of a table."""

    names: list[str]
    rows: list[list[object]]


def by_size(shown: Mapping[Key, object]) -> Rows:
    """Return a table with a row for each size and a column for each d."""
    places = {(key.m, key.d): value for key, value in shown.items()}
    sizes, dimensions = (sorted({place[k] for place in places}) for k in (0, 1))
    size_name = next((key.size_name for key in shown), "m")
    rows: list[list[object]] = [[m, *(places.get((m, d)) for d in dimensions)] for m in sizes]
    return Rows([size_name, *(f"d={d}" for d in dimensions)], rows)


class View(ABC, Generic[R]):
    """How one kind is shown. Whatever a view says is computed here, from a checked record."""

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
    scope: ClassVar[str] = ""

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
        """Return whether the witness is in a file of its own cell."""
        return True

    def describe(self, record: R) -> Description:
        """Return all that is shown of a record."""
        key, figures = record.key, self.figures(record)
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
