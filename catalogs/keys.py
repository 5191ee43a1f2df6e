"""The name of a cell of the catalog."""

from __future__ import annotations

from pathlib import PurePosixPath
from typing import Literal, NamedTuple

from ..common import integer

Kind = Literal["perm", "nets", "count", "rule", "sets", "star"]

_OF_ANY_SIZE: tuple[Kind, ...] = ("star",)
"""The kinds whose cells are named by their number of points n. The others have n = base^m."""

IN_BASE = "-base"
"""Stands in a variant before a base other than 2."""


class _Parts(NamedTuple):
    kind: Kind
    d: int
    m: int
    variant: str = ""


class Key(_Parts):
    """The name of a cell of the catalog.

    Attributes
    ----------
    kind : str
        What the cell holds, such as "perm" or "nets".
    d, m : int
        The dimension, and the number of digits of the index. Where `size_name` is "n", `m` is the
        number of points itself.
    variant : str
        The family of a net, the sign of a set, or the objective of an array. A base other than 2
        is part of it, as in "bias-base3".
    base : int
        The base of the points.

    Examples
    --------
    >>> print(Key("nets", 3, 8, "any").path)
    nets/d03-m08-any.json
    >>> key = Key("perm", 3, 4, "bias", base=3)
    >>> key.variant, key.plain_variant, key.base, key.n
    ('bias-base3', 'bias', 3, 81)
    """

    # A key stays a tuple of four: programs unpack it, and its digest names a checkpoint. So the
    # base travels in the variant.
    __slots__ = ()

    def __new__(cls, kind: Kind, d: int, m: int, variant: str = "", *, base: int = 2) -> Key:
        is_usual = type(base) is int and base == 2  # spares a check, as keys are made very often
        if not is_usual and integer("base", base, least=2) != 2:
            variant = f"{variant}{IN_BASE}{base}"
        return super().__new__(cls, kind, d, m, variant)

    @property
    def base(self) -> int:
        """The base of the points."""
        digits = self.variant.partition(IN_BASE)[2]
        return int(digits) if digits.isdecimal() else 2

    @property
    def plain_variant(self) -> str:
        """The variant without its base."""
        return self.variant.partition(IN_BASE)[0]

    @property
    def size_name(self) -> Literal["m", "n"]:
        """Whether the size of the cell is a number of digits, "m", or of points, "n"."""
        return "n" if self.kind in _OF_ANY_SIZE else "m"

    @property
    def n(self) -> int:
        """The number of points."""
        return self.m if self.size_name == "n" else int(self.base**self.m)

    @property
    def digits(self) -> int:
        """The least number of digits that can index the points."""
        return (self.m - 1).bit_length() if self.size_name == "n" else self.m

    @property
    def path(self) -> PurePosixPath:
        """Where the cell's record lies within a catalog."""
        name = f"d{self.d:02}-{self.size_name}{self.m:02}-{self.variant}".rstrip("-")
        return PurePosixPath(self.kind, f"{name}.json")

    @property
    def fields(self) -> dict[str, object]:
        """The key as JSON data."""
        return {"kind": self.kind, "d": self.d, self.size_name: self.m, "variant": self.variant}

    def __str__(self) -> str:
        return f"{self.kind} d={self.d} {self.size_name}={self.m} {self.variant}".rstrip()
