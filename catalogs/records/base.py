"""What all records share: the name of their cell, their origin, and the kinds of evidence."""

from __future__ import annotations

from pathlib import PurePosixPath
from typing import Annotated, Literal, NamedTuple

import msgspec
from msgspec import Meta

from ...common import Floats, InputError, integer
from ...pointsets import PointSet

Kind = Literal["perm", "nets", "count", "rule", "sets"]
Evidence = Literal[
    "checked witness",
    "replayed refutation",
    "theorem",
    "streamed refutation",
    "derived",
    "exhaustive run",
    "solver's claim",
]
"""Strongest first. The last two are only reported: nothing that can be checked comes with them."""

Optimality = Literal["proved", "reported", "open"]
"""Whether the witness meets a proved bound, a bound that is only reported, or neither."""

Exact = Annotated[str, Meta(pattern=r"^-?[0-9]+(/[1-9][0-9]*)?$", max_length=4000)]
Natural = Annotated[int, Meta(ge=0)]


class Key(NamedTuple):
    """The name of a cell of the catalog.

    Attributes
    ----------
    kind : {"perm", "nets", "count", "rule", "sets"}
        What the cell holds.
    d, m : int
        The dimension, and the number of digits of the index.
    variant : str
        The family of a net; the sign of a set; or the objective of an array, such as "bias", or
        "bias-base3" for a base other than 2.

    Examples
    --------
    >>> print(Key("nets", 3, 8, "any").path)
    nets/d03-m08-any.json
    """

    kind: Kind
    d: int
    m: int
    variant: str = ""

    @property
    def path(self) -> PurePosixPath:
        """Where the cell's record lies within a catalog."""
        name = f"d{self.d:02}-m{self.m:02}-{self.variant}".rstrip("-")
        return PurePosixPath(self.kind, f"{name}.json")

    def __str__(self) -> str:
        return f"{self.kind} d={self.d} m={self.m} {self.variant}".rstrip()


class Part(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A part of a stored file."""


class BaseRecord(Part, frozen=True, tag_field="kind"):
    """What a record of any kind can tell."""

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
        """Return the points as the nearest floats, which in base 2 are exact.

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
        return self.points(base).to_floats()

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


class Origin(Part, frozen=True):
    """The command, and the versions of the packages, that made a claim."""

    command: str
    versions: dict[str, str]
