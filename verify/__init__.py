"""Exact verdicts: extremes of the local discrepancy, t-values, replay of refutations."""

from .boxes import box_at
from .discrepancy import enclose, extremes
from .factors import Factor, cartesian_factors
from .reference import reference_closed_npld, reference_extremes
from .results import Box, Enclosure, Extremes
from .signs import box_above, box_below, is_nnld, is_npld
