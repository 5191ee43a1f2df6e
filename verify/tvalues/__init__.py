"""The t-value of any net, and the figures that follow from a permutation array."""

from .arrays import (
    MAX_BIAS_DIMENSION,
    array_bias,
    array_rho,
    best_permutation_rho,
    bias,
    product_terms,
    row_numbers,
    spectrum,
    spectrum_terms,
)
from .counting import Depths, compositions
from .projections import ProjectionTValues, projection_t_values, worst_projections
from .quality import Backend, Quality, net_quality, point_quality, t_value

__all__ = [
    "ProjectionTValues",
    "Quality",
    "array_bias",
    "array_rho",
    "best_permutation_rho",
    "bias",
    "net_quality",
    "point_quality",
    "projection_t_values",
    "spectrum",
    "t_value",
    "worst_projections",
]
