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
from .quality import (
    Backend,
    Depths,
    Quality,
    compositions,
    net_quality,
    point_quality,
    t_value,
    worst_projections,
)

__all__ = [
    "Quality",
    "array_bias",
    "array_rho",
    "best_permutation_rho",
    "bias",
    "net_quality",
    "point_quality",
    "spectrum",
    "t_value",
    "worst_projections",
]
