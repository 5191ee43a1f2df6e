"""How to read a file, and what was read."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ...common import (
    MAX_BASE,
    MAX_DIGITS,
    MAX_DIMENSION,
    MAX_POINTS,
    LimitError,
    brief,
    choice,
    flag,
    instance,
    integer,
    located,
)
from ..arrays import PermutationArray
from ..lattices import Lattice
from ..nets import DigitalNet
from ..pointset import PointSet

Format = Literal[
    "table", "npy", "dnet", "lattice", "plattice", "soboljk", "sobol", "latnet", "col", "matrices",
    "array", "json", "brackets", "npz", "mat", "col-msb", "cmx", "vector",
]  # fmt: skip
Separator = Literal["comma", "semicolon", "tab", "space"]
Stack = Literal["first", "last"]
Content = PointSet | DigitalNet | Lattice | PermutationArray
OptionValue = str | int | bool | None
"""The value of a field of `ReadOptions`."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a file may leave open. With None it is recognised from the content, where that is safe.

    Parameters
    ----------
    format : str, optional
        The layout, such as "table", "dnet" or "matrices".
    base : int, optional
        The base of digit matrices and arrays, and of `m` for tables and lattices.
    m : int, optional
        Keep the first ``base**m`` points.
    d : int, optional
        Keep the first d coordinates.
    header : bool, optional
        Whether a table starts with a header: its first row, and further rows that are no points.
    index : bool, optional
        Whether a table's first column holds row names.
    separator : {"comma", "semicolon", "tab", "space"}, optional
        What stands between a table's fields. Commas within fields are decimal commas.
    part : int, optional
        Which of several sets in one file, from 1; 0 joins them.
    interlace : bool, default False
        Interlace the components of a LatNet Builder net.
    denominator : int, optional
        Snap the points to multiples of 1/denominator.
    transpose : bool, optional
        Whether each column of a table is a point. With None it is not, and a table with more
        columns than rows gets a note.
    key : str, optional
        The name of the array to read from a .npz, .mat or JSON file.
    stack : {"first", "last"}, optional
        Which index of a three-dimensional array counts the sets or matrices.
    ignore_counts : bool, default False
        Do not hold the file to the sizes that its comments and titles state.

    Raises
    ------
    InputError
        If a value has the wrong type or is outside its range.

    Examples
    --------
    >>> ReadOptions(format="matrices", base=3).base
    3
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
    transpose: bool | None = None
    key: str | None = None
    stack: Stack | None = None
    ignore_counts: bool = False

    def __post_init__(self) -> None:
        for name, kind in (("format", Format), ("separator", Separator), ("stack", Stack)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, choice(name, value, kind))
        for name in ("header", "index", "interlace", "transpose", "ignore_counts"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, flag(name, value))
        if self.key is not None:
            instance("key", self.key, str)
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
    """What `read` found in a file. It cannot be indexed: take `content` or `points()`.

    Attributes
    ----------
    name : str
        The name of the file.
    format : str
        The layout in which it was read.
    content : PointSet, DigitalNet, Lattice or PermutationArray
        What the file describes.
    base : int or None
        The base that the caller gave.
    notes : list of str
        What was skipped, assumed or moved in reading.

    Examples
    --------
    >>> import nnld
    >>> notes = nnld.write("net.dnet", nnld.sobol_net(3, 2))
    >>> source = nnld.read("net.dnet")
    >>> source.format, source.content.m, source.points().n
    ('dnet', 3, 8)
    """

    name: str
    format: Format
    content: Content
    base: int | None = None
    notes: list[str] = field(default_factory=list)

    def points(self) -> PointSet:
        """Return the points that the file describes. An array is in base 2 unless one was given."""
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
