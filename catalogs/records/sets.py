"""The record of a one-sided set of any points."""

from __future__ import annotations

import base64
from fractions import Fraction
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from ...common import InputError, ceil_div, choice
from ...pointsets import PointSet
from .base import BaseRecord, Exact, Key, Optimality, Origin

Sign = Literal["nnld", "npld"]
"""The sign of a local discrepancy. "npld" is closed NPLD, as a lower bound on an integral needs."""

SIGN_NAMES: dict[Sign, str] = {"nnld": "NNLD", "npld": "closed NPLD"}

SignLike = Literal["nnld", "closed-npld", "npld"]
"""What users may write. For a set that is to have a sign, "npld" is short for "closed-npld"."""

MAX_SET_M = 20
MAX_SET_D = 10

_WORD = 8  # bytes


class SetRecord(BaseRecord, frozen=True, tag="sets"):
    """An NNLD or a closed NPLD set of 2^m points, whose bias is small in size.

    Attributes
    ----------
    m, d : int
        The set has 2^m points in d dimensions.
    sign : {"nnld", "npld"}
        "npld" is closed NPLD.
    bias, star_discrepancy : str
        Exact fractions; D* is None where it was not computed.
    origin : Origin
        What found the set.
    denominator : int
        Of all coordinates.
    numerators : list of str
        For each axis, base64 of the 2^m numerators. Each has as many bytes as the denominator
        needs, the most significant first. `points` gives them as a `PointSet`.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> record = Catalog().searched_set(m=10, d=3, sign="npld")
    >>> record.to_floats().shape, Fraction(record.bias) < 0
    ((1024, 3), True)
    """

    m: Annotated[int, Meta(ge=1, le=MAX_SET_M)]
    d: Annotated[int, Meta(ge=1, le=MAX_SET_D)]
    sign: Sign
    bias: Exact
    star_discrepancy: Exact | None
    origin: Origin
    denominator: Annotated[int, Meta(ge=1, le=2**53)]
    numerators: list[str]

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("sets", self.d, self.m, self.sign)

    @property
    def score(self) -> Fraction:
        """What the search minimises: n times the size of the bias."""
        return abs(Fraction(self.bias)) * (1 << self.m)

    @property
    def optimality(self) -> Optimality:
        """Either "proved", for evenly spaced points on the only axis, or "open"."""
        return "proved" if self.d == 1 and self.score == Fraction(1, 2) else "open"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        return f"n times the size of the bias {float(self.score):.4f}"

    def _points(self, base: int | None) -> PointSet:
        self._require_base_2(base)
        n, width = 1 << self.m, _width(self.denominator)
        try:
            axes = [base64.b64decode(text, validate=True) for text in self.numerators]
        except ValueError as error:
            raise InputError(f"the numerators are not in base64 ({error})") from None
        if list(map(len, axes)) != [n * width] * self.d:
            raise InputError(f"the numerators must be {self.d} texts of {n * width} bytes each")
        words = np.zeros((self.d, n, _WORD), np.uint8)
        words[:, :, -width:] = np.frombuffer(b"".join(axes), np.uint8).reshape(self.d, n, width)
        return PointSet(words.view(">i8")[:, :, 0].T.astype(np.int64), self.denominator)


def as_sign(name: str, value: SignLike) -> Sign:
    """Return a sign as records hold it, or raise `InputError`."""
    return "nnld" if choice(name, value, SignLike) == "nnld" else "npld"


def packed(points: PointSet, denominator: int) -> list[str]:
    """Return the `numerators` of a record, for a multiple of all denominators of the points."""
    scaled = points.numerators * [denominator // q for q in points.denominators]
    words = np.ascontiguousarray(scaled.T, ">i8")[:, :, None].view(np.uint8)
    return [base64.b64encode(axis[:, -_width(denominator) :].tobytes()).decode() for axis in words]


def _width(denominator: int) -> int:
    return ceil_div(denominator.bit_length(), 8)
