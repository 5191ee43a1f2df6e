"""The local discrepancy: its extremes, its sign, and the boxes that witness them."""

from .boxes import box_at
from .extrema import enclose, extremes, supremum
from .factors import Factor, cartesian_factors
from .methods import methods_used
from .reference import reference_closed_npld, reference_extremes
from .report import Findings, Property, Report, decide_signs, verdicts_and_violations, verify_points
from .results import Box, BoxKind, Enclosure, Extremes, StarEnclosure
from .scan import scan_extremes
from .signs import box_above, box_below, is_nnld, is_npld
from .star import SetsLike, enclose_star, star_discrepancies, star_discrepancy

__all__ = [
    "Box",
    "Enclosure",
    "Extremes",
    "Factor",
    "Report",
    "StarEnclosure",
    "box_above",
    "box_at",
    "box_below",
    "cartesian_factors",
    "enclose",
    "enclose_star",
    "extremes",
    "is_nnld",
    "is_npld",
    "methods_used",
    "reference_closed_npld",
    "reference_extremes",
    "star_discrepancies",
    "star_discrepancy",
    "supremum",
    "verify_points",
]
