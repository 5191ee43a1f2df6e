"""What the records of all kinds share: evidence, a sign, an origin and a digest."""

from __future__ import annotations

import datetime
import hashlib
import json
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

import msgspec
from msgspec import Meta

from .. import __version__
from ..common import Floats, InputError, choice, integer
from ..pointsets import PointSet, safe_rounding
from .keys import Key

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

Sign = Literal["nnld", "npld"]
"""The sign of a local discrepancy. "npld" is closed NPLD, as a lower bound on an integral needs."""

SignLike = Literal["nnld", "closed-npld", "npld"]
"""What users may write. For a set that is to have a sign, "npld" is short for "closed-npld"."""

SIGN_NAMES: dict[Sign, str] = {"nnld": "NNLD", "npld": "closed NPLD"}
SIGN_WORDS = {"nnld": "nnld", "npld": "closed-npld"}
"""As flags and plans spell them."""


def as_sign(name: str, value: SignLike) -> Sign:
    """Return a sign as records hold it, or raise `InputError`."""
    return "nnld" if choice(name, value, SignLike) == "nnld" else "npld"


def digest_of(value: Any) -> str:
    """Return the SHA-256 of a struct or of plain data, as compact JSON with sorted keys."""
    plain = msgspec.to_builtins(value, str_keys=True)
    text = json.dumps(plain, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


# Defaults are left out of a file, so that an origin without them keeps the digest that was cited.
class Origin(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A file's own account of how a claim was made. Nothing checks it, and nothing rests on it.

    Attributes
    ----------
    command : str
        What makes it again.
    versions : dict
        Of nnld and the packages that it ran on.
    seed, steps : int or None
        The seed and the effort of a search that draws random numbers.
    date : str or None
        The day, in UTC.
    started_from : str or None
        The digest of the record that the search set out to improve.
    """

    command: str
    versions: dict[str, str]
    seed: int | None = None
    steps: int | None = None
    date: str | None = None
    started_from: str | None = None


NO_ORIGIN = Origin("", {})


def origin(
    command: str,
    *,
    seed: int | None = None,
    steps: int | None = None,
    started_from: str | None = None,
) -> Origin:
    """Return the origin of a claim that `command` makes now."""
    today = datetime.datetime.now(datetime.UTC).date().isoformat()
    return Origin(command, _versions(), seed, steps, today, started_from)


@cache
def _versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"nnld": __version__} | {name: version(name) for name in ("numba", "numpy", "ortools")}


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
