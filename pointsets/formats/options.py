"""How to read a file, and what was read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Literal

from ...common import (
    MAX_BASE,
    MAX_DIGITS,
    MAX_DIMENSION,
    MAX_POINTS,
    Interval,
    LimitError,
    brief,
    choice,
    flag,
    instance,
    integer,
    located,
)
from ..arrays import PermutationArray
from ..exact import as_sides
from ..lattices import Lattice
from ..nets import DigitalNet
from ..pointset import PointSet

Format = Literal[
    "table", "npy", "dnet", "lattice", "plattice", "soboljk", "sobol", "latnet", "col", "matrices",
    "array", "json", "brackets", "npz", "mat", "col-msb", "cmx", "vector", "levels",
]  # fmt: skip
Separator = Literal["comma", "semicolon", "tab", "space"]
Stack = Literal["first", "last"]
Content = PointSet | DigitalNet | Lattice | PermutationArray
OptionValue = str | int | bool | Sequence[object] | None
"""The value of a field of `ReadOptions`."""

_CHECKS: dict[str, Callable[[str, object], object]] = {  # any other option is True or False
    "format": partial(choice, literal=Format),
    "separator": partial(choice, literal=Separator),
    "stack": partial(choice, literal=Stack),
    "key": partial(instance, kind=str),
    "base": partial(integer, least=2, most=MAX_BASE),
    "m": partial(integer, most=MAX_DIGITS),
    "n": partial(integer, most=MAX_POINTS),
    "d": partial(integer, most=MAX_DIMENSION),
    "part": partial(integer, least=0),
    "denominator": integer,
    "box": lambda _, box: as_sides(box),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a file may leave open. With None it is recognised from the content, where that is safe.

    Parameters
    ----------
    format : str, optional
        The layout, such as "table", "dnet" or "matrices".
    base : int, optional
        The base of digit matrices and arrays, and of `m` for tables and lattices.
    m, n, d : int, optional
        Keep the first ``base**m`` points, the first n points, or the first d coordinates.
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
        Whether each column of a table is a point, or each matrix is stored column by column.
    key : str, optional
        The name of the array to read from a .npz, .mat or JSON file.
    stack : {"first", "last"}, optional
        Which index of a three-dimensional array counts the sets or matrices.
    ignore_counts : bool, default False
        Do not hold the file to the sizes and the base that its comments and titles state.
    field : bool, optional
        Whether the digits of a net are in GF(base), and not integers modulo the base.
    box : (low, high), such a pair for each axis, or str, optional
        The box in which the points lie, such as "-1:1". They are scaled to the unit cube.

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
    n: int | None = None
    field: bool | None = None
    box: tuple[Interval, ...] | None = None

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            check = _CHECKS.get(option.name, flag)
            if value is not None:
                object.__setattr__(self, option.name, check(option.name, value))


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
        The base that the caller gave, or that the file states.
    notes : list of str
        What was skipped, assumed or moved in reading, with the flags for other readings.
    read_as : str
        What the file was taken for, as the commands print it after "read as".

    Examples
    --------
    >>> import nnld
    >>> notes = nnld.write("net.dnet", nnld.sobol_net(3, 2))
    >>> nnld.read("net.dnet").read_as
    "2 generator matrices of 3 by 3 (LDData's dnet): 8 points in base 2"
    """

    name: str
    format: Format
    content: Content
    base: int | None = None
    notes: list[str] = field(default_factory=list)
    read_as: str = ""

    def points(self) -> PointSet:
        """Return the points that the file describes. An array is in base 2 unless one was given."""
        with located(self.name):
            whole = self.content
            if isinstance(whole, PermutationArray):
                whole = whole.net(self.base or 2)
            if whole.n > MAX_POINTS:
                raise LimitError(
                    f"it describes {brief(whole.n)} points, more than the limit of "
                    f"{MAX_POINTS}; take the first of them with --n N, or b^m with --m"
                )
            return whole if isinstance(whole, PointSet) else whole.points()
