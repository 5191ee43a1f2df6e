"""Sets of any n points whose star discrepancy is small."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Annotated, Any, ClassVar

from msgspec import Meta

from ...common import InputError, to_decimal
from ...pointsets import PointSet
from ...verify import StarEnclosure, enclose_star, star_discrepancy
from ..figures import Bound, Entry, Figure, Heading, Rows, bounds_of_least, by_size
from ..keys import Key
from ..record import BaseRecord, Exact, Optimality, Origin
from ..storage import note_verified
from .base import RecordKind, Sources, require_same
from .points import decoded, extremes_seconds, packed, unpacked

MAX_STAR_N = 2**14
MAX_STAR_D = 100
MAX_STAR_DENOMINATOR = 2**62


class StarRecord(BaseRecord, frozen=True, tag="star"):
    """A set of n points whose star discrepancy is small. Its local discrepancy has both signs.

    Attributes
    ----------
    n, d : int
        The set has n points in d dimensions.
    star_discrepancy : str
        D*, as an exact fraction.
    origin : Origin
        What found the set.
    denominator : int
        Of all coordinates.
    numerators : list of str
        For each axis, base64 of the n numerators, as in `SetRecord`. `points` gives them as a
        `PointSet`.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> record = Catalog().star(n=100, d=5)
    >>> record.to_floats().shape, Fraction(record.star_discrepancy) < 0.06
    ((100, 5), True)
    """

    n: Annotated[int, Meta(ge=1, le=MAX_STAR_N)]
    d: Annotated[int, Meta(ge=1, le=MAX_STAR_D)]
    star_discrepancy: Exact
    origin: Origin
    denominator: Annotated[int, Meta(ge=1, le=MAX_STAR_DENOMINATOR)]
    numerators: list[str]

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("star", self.d, self.n)

    @property
    def score(self) -> Fraction:
        """What the search minimises: n D*."""
        return self.n * Fraction(self.star_discrepancy)

    @property
    def optimality(self) -> Optimality:
        """Either "proved", for the midpoints of n equal parts of the only axis, or "open"."""
        return "proved" if self.d == 1 and self.score == Fraction(1, 2) else "open"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        return f"D* {to_decimal(Fraction(self.star_discrepancy))}"

    def _points(self, base: int | None) -> PointSet:
        if base not in (None, 2):  # 2 is the default of every function that takes a base
            raise InputError(f"{self.key}: these points are no net, so they take no base")
        return unpacked(self.numerators, self.denominator, self.n, self.d)


class StarKind(RecordKind[StarRecord]):
    """The set of less D* is the better. Grids show n D*, which varies far less with n."""

    noun = "set of small D*"
    objective = "star discrepancy"
    headings: ClassVar[dict[str, Heading]] = {
        "": Heading("Small D*", "Sets of small star discrepancy", "n times D*; smaller is better.")
    }

    def check_shape(self, record: StarRecord) -> None:
        decoded(record.numerators, record.denominator, record.n, record.d)

    def check_witness(self, record: StarRecord, workers: int) -> None:
        computed = star_discrepancy(record.points(), workers)
        require_same("star_discrepancy", record.star_discrepancy, str(computed))

    def check_seconds(self, record: StarRecord) -> float:
        return extremes_seconds(record.n, record.d)

    def rank(self, record: StarRecord) -> Fraction:
        return record.score

    def figures(self, record: StarRecord) -> list[Figure]:
        return [
            Figure("points", f"{record.n} in dimension {record.d}"),
            Figure("D*", Fraction(record.star_discrepancy), "star_discrepancy", "D*"),
            Figure("n D*", record.score, "score", "score"),
        ]

    def bounds(self, record: StarRecord) -> list[Bound]:
        return bounds_of_least(record, "D*", Fraction(record.star_discrepancy))

    def bulk(self, record: StarRecord) -> dict[str, Any]:
        return {"denominator": record.denominator, "numerators": record.numerators}

    def entry(self, record: StarRecord, sources: Sources) -> Entry:
        return Entry(f"{float(record.score):.2f}" + ("" if record.optimal else " ?"))

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        yield "## Sets of small star discrepancy"
        yield r"D\*, rounded up; none is proved least. [The search](star.md) has published values."
        values = {r.key: Fraction(r.star_discrepancy) for r in sources.records("star")}
        yield by_size({key: to_decimal(value, 4, side=1) for key, value in values.items()})


def measure_star(
    points: PointSet,
    made_by: Origin,
    time_limit: float | None,
    workers: int,
    watch: Callable[[StarEnclosure], None] | None = None,
) -> tuple[StarEnclosure, StarRecord | None]:
    """Return bounds on D*, and a verified record if they meet and a record can hold the points."""
    found = enclose_star(points, time_limit, workers, watch=watch)
    denominator = math.lcm(*points.denominators)
    if not found.is_exact or denominator > MAX_STAR_DENOMINATOR:
        return found, None
    numerators = packed(points, denominator)
    record = StarRecord(points.n, points.d, str(found.lower), made_by, denominator, numerators)
    note_verified(StarKind().witness(record))  # a check would only repeat this computation
    return found, record
