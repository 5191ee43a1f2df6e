"""Hypothesis strategies, for testing conjectures. They need the extra ``testing``."""

from .strategies import arrays, coordinates, monotone_functions, nets, point_sets

__all__ = ["arrays", "coordinates", "monotone_functions", "nets", "point_sets"]
