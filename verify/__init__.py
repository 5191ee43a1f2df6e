"""Exact verdicts: extremes of the local discrepancy, t-values, replay of refutations."""

from .arrays import array_bias, array_rho, best_permutation_rho, bias, spectrum
from .boxes import box_at
from .discrepancy import enclose, extremes, supremum
from .factors import Factor, cartesian_factors
from .reference import reference_closed_npld, reference_extremes
from .refutation import Refutation, replay
from .report import Report, verify_points
from .results import Box, Enclosure, Extremes
from .signs import box_above, box_below, is_nnld, is_npld
from .tvalues import Quality, net_quality, point_quality, t_value, worst_projections

__all__ = [
    "array_bias",
    "array_rho",
    "best_permutation_rho",
    "bias",
    "spectrum",
    "box_at",
    "enclose",
    "extremes",
    "supremum",
    "Factor",
    "cartesian_factors",
    "reference_closed_npld",
    "reference_extremes",
    "Refutation",
    "replay",
    "Report",
    "verify_points",
    "Box",
    "Enclosure",
    "Extremes",
    "box_above",
    "box_below",
    "is_nnld",
    "is_npld",
    "Quality",
    "net_quality",
    "point_quality",
    "t_value",
    "worst_projections",
]
