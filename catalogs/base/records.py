"""What all records share, and the kinds of evidence."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Literal, Self, get_args

import msgspec
from msgspec import Meta

from ...common import Floats, InputError, integer
from ...pointsets import PointSet, safe_rounding
from .digests import digest_of
from .keys import Key
from .origins import Origin
from .signs import Sign

if TYPE_CHECKING:
    from ..kinds import Record

Evidence = Literal[
    "checked witness",
    "rank certificate",
    "replayed refutation",
    "theorem",
    "streamed refutation",
    "derived",
    "exhaustive run",
    "solver's claim",
]
"""Strongest first. The last two are only reported: nothing that can be checked comes with them."""

WEAKNESS = {evidence: rank for rank, evidence in enumerate(get_args(Evidence))}

Optimality = Literal["proved", "reported", "open"]
"""Whether the witness meets a proved bound, a bound that is only reported, or neither."""

Exact = Annotated[str, Meta(pattern=r"^-?[0-9]+(/[1-9][0-9]*)?$", max_length=4000)]
Natural = Annotated[int, Meta(ge=0)]


def exact_or_none(value: str | None) -> Fraction | None:
    """Return a figure that a record may leave out."""
    return None if value is None else Fraction(value)


class Part(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A part of a stored file."""


class BaseRecord(Part, frozen=True, tag_field="kind"):
    """What a record of any kind can tell."""

    if TYPE_CHECKING:  # a field of every record, but not at the same place among its arguments

        @property
        def origin(self) -> Origin: ...

    @property
    def sign(self) -> Sign | None:
        """The sign that the points are known to have: "nnld", "npld" for closed NPLD, or None."""
        return None

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        raise NotImplementedError

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        raise NotImplementedError

    @property
    def optimality(self) -> Optimality:
        """Whether it is "proved" that the record is best, only "reported", or "open"."""
        raise NotImplementedError

    @property
    def optimal(self) -> bool:
        """Whether the record is proved best."""
        return self.optimality == "proved"

    @property
    def digest(self) -> str:
        """The digest to cite the record by. It covers all but the body of a proof."""
        return digest_of(self._cited())

    def _cited(self) -> Self:
        return self

    def points(self, base: int | None = None) -> PointSet:
        """Return the exact points.

        Parameters
        ----------
        base : int, optional
            Any base for a permutation array, by default that of the record. All else exists in
            base 2 only.

        Returns
        -------
        PointSet
            ``base**m`` points in d dimensions.

        Raises
        ------
        InputError
            If the record has no points in this base, or too many.
        """
        return self._points(None if base is None else integer("base", base, least=2))

    def to_floats(self, base: int | None = None) -> Floats:
        """Return the points as floats that keep their sign.

        A value that is no float is rounded down if the set is NNLD, and up if it is closed NPLD.

        Parameters
        ----------
        base : int, optional
            As for `points`.

        Returns
        -------
        ndarray
            Of shape ``(base**m, d)``.

        Raises
        ------
        InputError
            If the record has no points in this base, or too many.
        """
        return self.points(base).to_floats(safe_rounding(self))

    def _points(self, base: int | None) -> PointSet:
        raise InputError(f"{self.key}: this record holds no points")

    def _require_base_2(self, base: int | None) -> None:
        if base not in (None, 2):
            raise InputError(
                f"{self.key}: these points exist in base 2 only, not in base {base}; "
                "a permutation array serves any base"
            )

    def __repr__(self) -> str:
        return f"<{self.key}: {self.standing}>"  # the whole record can run to thousands of lines


@dataclass(frozen=True)
class Checked:
    """A record that `check_record` has accepted, here or in a worker. Only these are stored."""

    record: Record
