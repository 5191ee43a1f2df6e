"""The local discrepancy: its extremes, its sign, and the boxes that witness them."""

from .boxes import box_at
from .extrema import enclose, extremes, supremum
from .factors import Factor, cartesian_factors
from .reference import reference_closed_npld, reference_extremes
from .report import Property, Report, verify_points
from .results import Box, BoxKind, Enclosure, Extremes
from .scan import scan_extremes
from .signs import box_above, box_below, is_nnld, is_npld

__all__ = [
    "Box",
    "Enclosure",
    "Extremes",
    "Factor",
    "Report",
    "box_above",
    "box_at",
    "box_below",
    "cartesian_factors",
    "enclose",
    "extremes",
    "is_nnld",
    "is_npld",
    "reference_closed_npld",
    "reference_extremes",
    "supremum",
    "verify_points",
]
