"""What is said of a record, as data. The terminal, JSON, tables and the site each render it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from ..common import Interval, exact_text, to_decimal
from ..pointsets import DigitalNet, PermutationArray
from .keys import Key
from .record import BaseRecord, Evidence, Optimality, Origin

Value: TypeAlias = int | Fraction | Interval | str | None
"""None stands for a value that was not computed."""


@dataclass(frozen=True)
class Figure:
    """A value that a record states or implies."""

    label: str  # for people; one without a label is for programs only
    value: Value
    name: str = ""  # its key in JSON and its column in a table; one without is for people only
    term: str = ""  # the word of the glossary that explains it


def fields_of_figures(figures: Iterable[Figure]) -> dict[str, object]:
    """Return the figures that have a name as JSON data. A fraction becomes a text like "11/64"."""
    named = {figure.name: figure.value for figure in figures if figure.name}
    return {name: str(v) if isinstance(v, Fraction) else v for name, v in named.items()}


def value_text(value: Value) -> str:
    """Return a value as people read it. A range is rounded outward."""
    if isinstance(value, tuple):
        return f"{to_decimal(value[0], side=-1)} to {to_decimal(value[1], side=1)}"
    if isinstance(value, Fraction):
        return exact_text(value)
    return "not computed" if value is None else str(value)


RHO_LEGEND = (
    "best rho; a..b: open between these proved bounds; (+k): k more than any permutation net; "
    "[c?]: at most c is reported, but not proved"
)


def rho_text(figures: Iterable[Figure]) -> str | None:
    """Return rho as `RHO_LEGEND` describes; None if it is not among the figures."""
    known = {figure.name: figure.value for figure in figures if isinstance(figure.value, int)}
    if "rho" not in known:
        return None
    rho = known["rho"]
    upper = known["rho_upper"]
    text = str(rho) if rho == upper else f"{rho}..{upper}"
    if rho > known.get("permutation_rho", rho):
        text += f" (+{rho - known['permutation_rho']})"
    return f"{text} [{known['rho_reported']}?]" if "rho_reported" in known else text


@dataclass(frozen=True)
class Reason:
    """One step of an argument: in `cell`, the best `quantity` stands in `relation` to `value`."""

    cell: Key
    quantity: str
    relation: Literal["<=", "=", ">="]
    value: int | Fraction | str
    evidence: Evidence
    detail: str = ""  # which theorem or reduction, where the evidence alone does not tell

    @property
    def place(self) -> str:
        """The size of the cell."""
        return f"d={self.cell.d}, {self.cell.size_name}={self.cell.m}"

    @property
    def claim(self) -> str:
        """What is claimed. Its decimal is rounded so that it stays true."""
        side = {"<=": 1, "=": 0, ">=": -1}[self.relation]
        value = self.value
        text = exact_text(value, side=side) if isinstance(value, Fraction) else value
        return f"{self.quantity} {self.relation} {text}"

    @property
    def why(self) -> str:
        """The evidence in words."""
        return self.detail or self.evidence

    def __str__(self) -> str:
        return f"{self.place}: {self.claim} ({self.why})"


class Chain(tuple[str, ...]):
    """The `reasons` of a record in words, with the data that they were made from.

    Only code can make a chain. A file's own words are read as a plain tuple, which has no links, so
    no view can take them for a reason.
    """

    links: tuple[Reason, ...]

    def __new__(cls, links: Iterable[Reason]) -> Chain:
        links = tuple(links)
        chain = super().__new__(cls, map(str, links))
        chain.links = links
        return chain

    def __reduce__(self) -> tuple[type[Chain], tuple[tuple[Reason, ...]]]:
        return Chain, (self.links,)


def links_of(reasons: tuple[str, ...]) -> tuple[Reason, ...]:
    """Return the reasons that were computed here; none for any other words."""
    return reasons.links if isinstance(reasons, Chain) else ()


@dataclass(frozen=True)
class Bound:
    """One side of what is known of a cell. Its last reason is the bound itself."""

    side: Literal["lower", "upper", "exact", "reported"]
    reasons: tuple[Reason, ...]


def bounds_of_least(record: BaseRecord, quantity: str, value: Fraction) -> list[Bound]:
    """Return the bounds of a witness that lowers a quantity, and is proved best only for d=1."""
    bounds = [Bound("upper", (Reason(record.key, quantity, "<=", value, "checked witness"),))]
    if record.optimal:
        why = "evenly spaced points are best on one axis"
        bounds.append(Bound("lower", (Reason(record.key, quantity, ">=", value, "theorem", why),)))
    return bounds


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
