"""How to read a file, and what was read."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, get_args

from ...common import (
    MAX_BASE,
    MAX_DIGITS,
    MAX_DIMENSION,
    MAX_POINTS,
    InputError,
    LimitError,
    brief,
    integer,
    located,
)
from ..arrays import PermutationArray
from ..lattices import Lattice
from ..nets import DigitalNet
from ..pointset import PointSet

Format = Literal[
    "table", "npy", "dnet", "lattice", "plattice", "soboljk", "sobol", "latnet", "col", "matrices",
    "array", "json",
]  # fmt: skip
Separator = Literal["comma", "semicolon", "tab", "space"]
Content = PointSet | DigitalNet | Lattice | PermutationArray


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a file may leave open. With None it is recognised from the content, where that is safe.

    Attributes
    ----------
    format : the layout
    base : of digit matrices and arrays, and of `m` for tables and lattices
    m : keep the first ``base**m`` points
    d : keep the first d coordinates
    header : whether a table's first row, below any title, holds column names
    index : whether a table's first column holds row names
    separator : between a table's cells. Commas within cells are decimal commas.
    part : which of several sets in one table, from 1; 0 joins them
    interlace : interlace the components of a LatNet Builder net
    denominator : snap the points to multiples of 1/denominator
    """

    format: Format | None = None
    base: int | None = None
    m: int | None = None
    d: int | None = None
    header: bool | None = None
    index: bool | None = None
    separator: Separator | None = None
    part: int | None = None
    interlace: bool = False
    denominator: int | None = None

    def __post_init__(self) -> None:
        for name, kind in (("format", Format), ("separator", Separator)):
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise InputError(f"{name} must be one of {get_args(kind)}, not {brief(value)}")
        ranges = {
            "base": (2, MAX_BASE),
            "m": (1, MAX_DIGITS),
            "d": (1, MAX_DIMENSION),
            "part": (0, None),
            "denominator": (1, None),
        }
        for name, (least, most) in ranges.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, integer(name, value, least=least, most=most))


@dataclass(frozen=True)
class Source:
    """What a file holds. `notes` say what was skipped, assumed or moved in reading it."""

    name: str
    format: Format
    content: Content
    base: int | None = None
    notes: list[str] = field(default_factory=list)

    def points(self) -> PointSet:
        """Return the points. An array is taken in base 2 unless a base was given."""
        if isinstance(self.content, PointSet):
            return self.content
        with located(self.name):
            if isinstance(self.content, PermutationArray):
                return self.content.points(self.base or 2)
            if self.content.n > MAX_POINTS:
                raise LimitError(
                    f"it describes {brief(self.content.n)} points, more than the limit of "
                    f"{MAX_POINTS}; choose the first b^m of them with --m"
                )
            return self.content.points()
