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
    "Box",
    "Enclosure",
    "Extremes",
    "Factor",
    "Quality",
    "Refutation",
    "Report",
    "array_bias",
    "array_rho",
    "best_permutation_rho",
    "bias",
    "box_above",
    "box_at",
    "box_below",
    "cartesian_factors",
    "enclose",
    "extremes",
    "is_nnld",
    "is_npld",
    "net_quality",
    "point_quality",
    "reference_closed_npld",
    "reference_extremes",
    "replay",
    "spectrum",
    "supremum",
    "t_value",
    "verify_points",
    "worst_projections",
]
