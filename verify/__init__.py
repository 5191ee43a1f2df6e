"""Exact verdicts: extremes of the local discrepancy, t-values, replay of refutations."""

from .reference import reference_closed_npld, reference_extremes
from .results import Box, Extremes

__all__ = ["Box", "Extremes", "reference_closed_npld", "reference_extremes"]
